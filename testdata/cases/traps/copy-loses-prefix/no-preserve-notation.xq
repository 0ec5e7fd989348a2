declare copy-namespaces no-preserve, no-inherit;
<z:r xmlns:z="urn:n">{ /*/a }</z:r>
