<any>{ for $l in /order/line group by $q := $l/@qty return <n>{ $q + 1 }</n> }</any>
