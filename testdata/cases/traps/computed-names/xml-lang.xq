<any>{ attribute { QName("http://www.w3.org/XML/1998/namespace", "xml:lang") } { "en" } }</any>
