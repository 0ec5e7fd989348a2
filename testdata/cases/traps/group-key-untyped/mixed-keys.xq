<any>{ for $l in /order/line group by $k := ($l/@due, "none")[1] return $k treat as xs:string }</any>
