declare copy-namespaces no-preserve, inherit;
<r xmlns="urn:t" xmlns:q="urn:t">{ <a xsi:type="q:B"/> }</r>
