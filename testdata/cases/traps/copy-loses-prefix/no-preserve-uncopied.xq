declare copy-namespaces no-preserve, inherit;
/*
