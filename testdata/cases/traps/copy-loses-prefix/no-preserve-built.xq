declare copy-namespaces no-preserve, inherit;
let $a := <a xmlns="urn:t" xmlns:q="urn:t" xsi:type="q:B"/>
return <r xmlns="urn:t">{ $a }</r>
