<any>{ map:keys(map { /order/@id : 1 }) treat as xs:string }</any>
