<any>{ for $l in /order/line group by $k := xs:untypedAtomic(if ($l/note) then "gift" else "plain") return $k treat as xs:string }</any>
