package codes

// The warnings about a stylesheet's rules.
const (
	IdleTemplate Code = "idle-template"
	LeakedText   Code = "leaked-text"
)

// InXSLT returns the code that XSLT has for an error of XQuery's constructors. Any other stays as it is.
func InXSLT(code string) string {
	if own, ok := map[string]string{
		"XQTY0024": "XTDE0410", "XQTY0105": "XTDE0450", "XQDY0102": "XTDE0430", "XQDY0074": "XTDE0820", "XQDY0096": "XTDE0835",
		"XQDY0044": "XTDE0855", "XQDY0041": "XTDE0890", "XQDY0064": "XTDE0890", "XQDY0101": "XTDE0925",
	}[code]; ok {
		return own
	}
	return code
}
