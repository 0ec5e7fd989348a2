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
		if m.get(-1, func() int { return i }) != 0 {
			t.Fatal("a result that is in use was forgotten")
		}
	}
	if m.get(0, func() int { return -1 }) != -1 {
		t.Error("a result that is not in use was kept")
	}
	op, ok := Lookup(last, 1)
	if !ok || op.Post([]Set{Const(xdm.NewString("ab"))}).MayHold(xdm.NewString("a")) {
		t.Error("a derived function lost its rule")
	}
}
