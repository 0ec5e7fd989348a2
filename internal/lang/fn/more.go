package fn

// Until ids.go is generated again.
const (
	InScopePrefixes       ID = "fn:in-scope-prefixes"
	NamespaceUriForPrefix ID = "fn:namespace-uri-for-prefix"
)
