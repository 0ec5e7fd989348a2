package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

// TestDeclaredContextItems checks queries and pipelines whose context item is not, or not only, what they are given.
func TestDeclaredContextItems(t *testing.T) {
	for text, want := range map[string]check.Verdict{
		`declare context item := 17; . + 1`:                                   check.Valid,
		`declare context item := (); 1`:                                       check.Invalid,
		`declare context item := (1, 2); . + 1`:                               check.Invalid,
		`declare context item external := (1 to 3)[5]; 1`:                     check.Invalid,
		`declare context item as element() external; exactly-one(self::*)`:    check.Valid,
		`declare context item as element() external; exactly-one(parent::*)`:  check.Invalid,
		`<a/> | declare context item := <b/>; exactly-one(a)`:                 check.Invalid,
		`<a/> | declare context item := <b><c/></b>; exactly-one(self::b)`:    check.Valid,
		`<a/> | declare context item external := <b/>; exactly-one(a)`:        check.Valid,
		`<r>{ <!--1--> }</r> | exactly-one(comment()[2])`:                     check.Invalid,
		`declare context item := 1; function-lookup(xs:QName("fn:count"), 1)`: check.Valid,
	} {
		var stages []string
		overlay := map[string]string{}
		for i, stage := range strings.Split(text, " | ") {
			stages = append(stages, fmt.Sprint(i, ".xq"))
			overlay[stages[i]] = stage
		}
		if r, err := audited(t, stages, check.Options{Overlay: overlay}); err != nil || r.Verdict != want {
			t.Errorf("%s: got %+v, %v; want %s", text, r, err, want)
		}
	}
}
