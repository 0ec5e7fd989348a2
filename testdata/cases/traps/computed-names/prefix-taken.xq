let $a := <x xmlns:p="urn:x" p:a=""/>/@*
return <yes>{ <p:e xmlns:p="urn:e">{ $a }</p:e>/@*/name() = "p:a" }</yes>
