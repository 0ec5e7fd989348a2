declare copy-namespaces no-preserve, inherit;
document { /r }
