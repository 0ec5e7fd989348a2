package strlang

import (
	"strconv"
	"testing"
)

// Each round mentions the language before it twice, as a chain of conditions on one value does.
func TestMembershipSharesOperands(t *testing.T) {
	l := Any()
	for i := range 60 {
		n := strconv.Itoa(100 + i)
		l = Union(Intersect(l, Complement(Concat(Literal(n), Any()))), Intersect(l, Complement(Concat(Any(), Literal(n)))))
	}
	for text, want := range map[string]bool{"100": false, "159": false, "100101": true, "160": true} {
		if l.Has(text) != want {
			t.Errorf("Has(%q) = %v", text, !want)
		}
	}
}
