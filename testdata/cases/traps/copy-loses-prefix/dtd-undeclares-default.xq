<list xmlns="urn:d">{ /*/* }</list>
