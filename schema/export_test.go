package schema

import "github.com/xqtc/xqtc/schema/internal/xsd"

// NewLoader11 returns a Loader that takes every XSD for 1.1, as the W3C's tests of that version demand.
func NewLoader11() *Loader {
	l := NewLoader()
	l.readXSD = xsd.ReadNewer
	return l
}
