declare copy-namespaces preserve, no-inherit;
<t:r xmlns:t="urn:t">{ /*/* }</t:r>
