declare function local:make($name as xs:QName) { element { $name } {} };
<any>{ for $c in /order/customer return local:make(QName($c, "a")) }</any>
