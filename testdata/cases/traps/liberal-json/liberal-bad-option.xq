<page><p>{ string(json-to-xml("1", map { "liberal": true(), "duplicates": "never" })) }</p></page>
