package stdlib

import (
	"sync"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The arguments of dvm:lookup that vary once its table and columns are known.
const (
	KeyArgument     = 2
	DefaultArgument = 4
)

// Cells are two columns of a look-up table. They are the Derived of the function that reads them.
type Cells struct {
	ByKey map[string]string
	// Once and Op are where package values keeps its operation.
	Once sync.Once
	Op   any
}

// Reading returns dvm:lookup, or its like, for a call whose table and columns are known.
func Reading(lookup *xdm.Builtin, byKey map[string]string) *xdm.Builtin {
	b := *lookup
	b.Params, b.Variadic = b.Params[:DefaultArgument+1], false
	b.Deterministic, b.Total, b.Derived = true, true, &Cells{ByKey: byKey}
	b.Impl = func(_ xdm.Context, args []xdm.Sequence) (xdm.Sequence, error) {
		text := func(i int) string {
			if len(args[i]) == 0 {
				return ""
			}
			return args[i][0].(xdm.Atomic).String()
		}
		cell, found := byKey[text(KeyArgument)]
		if !found {
			cell = text(DefaultArgument)
		}
		return xdm.Sequence{xdm.NewString(cell)}, nil
	}
	return &b
}
