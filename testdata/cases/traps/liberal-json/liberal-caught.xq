<page>{ try { <p>{ string(json-to-xml("[1,]", map { "liberal": true() })) }</p> } catch * { <oops/> } }</page>
