<list>{ /*/* }</list>
