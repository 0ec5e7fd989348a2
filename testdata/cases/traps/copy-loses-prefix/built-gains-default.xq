let $a := <t:a xmlns:t="urn:t" xmlns="" xsi:type="A"/>
return <r xmlns="urn:t">{ $a }</r>
