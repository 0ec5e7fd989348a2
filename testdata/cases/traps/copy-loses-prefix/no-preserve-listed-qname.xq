declare copy-namespaces no-preserve, no-inherit;
<r>{ /r/a }</r>
