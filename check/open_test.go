package check_test

import (
	"testing"

	"github.com/xqtc/xqtc/check"
)

// TestFaultsOfOneProcessor checks that no verdict rests on a made-up prefix, or on the order of groups.
func TestFaultsOfOneProcessor(t *testing.T) {
	for text, want := range map[string]check.Verdict{
		`exactly-one(if (name(attribute Q{urn:x}k {}) = "ns0:k") then () else 1)`:           check.Unknown,
		`exactly-one((for $n in (1, 2) group by $k := $n return $k)[1][. = 2])`:             check.Unknown,
		`exactly-one((for $n in (1, 2) group by $k := $n order by $k return $k)[1][. = 2])`: check.Invalid,
	} {
		if r, err := audited(t, []string{"q.xq"}, check.Options{Overlay: map[string]string{"q.xq": text}}); err != nil || r.Verdict != want {
			t.Errorf("%s: got %+v, %v; want %s", text, r, err, want)
		}
	}
}
