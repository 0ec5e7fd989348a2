declare copy-namespaces no-preserve, inherit;
<r xmlns="urn:t"><a xmlns:q="urn:t" xsi:type="q:B"/></r>
