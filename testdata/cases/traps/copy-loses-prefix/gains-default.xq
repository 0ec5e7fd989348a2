<r xmlns="urn:t">{ /*/* }</r>
