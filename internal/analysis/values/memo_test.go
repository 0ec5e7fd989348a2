package values

import (
	"testing"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func TestMemosForgetResultsButNoRules(t *testing.T) {
	last := KeepLast(1)
	var m memo[int, int]
	for i := range 2 * mostRemembered {
		m.get(i, func() int { return i })
	}
	if m.get(0, func() int { return -1 }) != -1 {
		t.Error("a full memo was not emptied")
	}
	op, ok := Lookup(last, 1)
	if !ok || op.Post([]Set{Const(xdm.NewString("ab"))}).MayHold(xdm.NewString("a")) {
		t.Error("a derived function lost its rule")
	}
}
