<any>{ attribute { QName("http://www.w3.org/XML/1998/" || /order/@id, "p:a") } {} }</any>
