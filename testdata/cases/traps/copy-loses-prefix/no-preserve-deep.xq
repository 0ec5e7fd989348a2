declare copy-namespaces no-preserve, no-inherit;
document { /* }
