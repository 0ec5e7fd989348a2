package witness

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/xquery"
)

// breaking favours the values that break quoting, if a problem has strings to parse. The long ones are for a cut that falls inside an escape.
func (h *hints) breaking(p *problem.Problem) *hints {
	if len(p.Assertions) > 0 {
		long := strings.Repeat(`"`, 130)
		h.edges = slices.Concat([]string{`"`, `\`, "<", "'", "&", "\t", "]]>", "---", "?>", long, "a" + long, strings.Repeat("&a", 60)}, h.edges)
	}
	return h
}

// A watch parses the strings that must fit a grammar, as a run gives them.
type watch struct {
	faults []*Fault
	latest map[core.Expr]*Fault // by the call that raises an error of its own for it
}

// watch makes a run report the strings of a stage.
func (e *execution) watch(ctx context.Context, stage int, inputs *xquery.Inputs) {
	if len(e.problem.Assertions) == 0 {
		return
	}
	e.strings.latest, inputs.Watch = map[core.Expr]*Fault{}, map[core.Expr]func(xdm.Sequence){}
	for value, a := range e.problem.Assertions {
		inputs.Watch[value] = func(items xdm.Sequence) {
			affects := func(t *taint) bool { return t.holds(value) || t.decides(value) }
			if e.noteUnknowns(inputs.Trace); e.stoodIn && e.mayDiffer(affects, func() bool { return e.Exposed(value) }) {
				return
			}
			atoms, _ := xdm.Atomize(items) // a function item is no string
			for _, atom := range atoms {
				e.parse(ctx, stage, a, atom.(xdm.Atomic))
			}
		}
	}
}

func (e *execution) parse(ctx context.Context, stage int, a problem.Assertion, value xdm.Atomic) {
	_, isCall := a.Site.(*core.Call)
	if t := value.Type(); isCall && t != xdm.Untyped && !t.DerivesFrom(xdm.String) {
		return // it is the address of a query, or the handle of a statement
	}
	text := value.String()
	e.Work += len(text) / parsedPerWork
	mismatch, err := a.Grammar.Parse(ctx, text)
	if errors.Is(err, cfg.ErrTooHard) {
		e.Work += hugeInputWork
	}
	if mismatch == nil {
		return
	}
	f := &Fault{
		ID: ID{Stage: stage, Code: codes.Code(a.Code), Span: a.Site.Span()}, Message: "the string is not " + a.Grammar.Name + ": " + mismatch.Reason,
		Offset: mismatch.Offset, Remark: mismatch.Reason, String: &text,
	}
	if codes.Is(a.Code, codes.Syntax) {
		e.strings.faults = append(e.strings.faults, f)
	} else {
		e.strings.latest[a.Site] = f
	}
}

// parsedPerWork is how many bytes are parsed for one unit of Work.
const parsedPerWork = 12

// explain adds the string and its place to the error of a function that parses.
func (w *watch) explain(f *Fault, raised *xquery.Error) {
	if seen := w.latest[raised.Expr]; seen != nil && seen.Code == f.Code {
		f.Message, f.Offset, f.Remark, f.String = seen.Message, seen.Offset, seen.Remark, seen.String
	}
}

// failStrings records the strings that did not fit, whatever else became of the run.
func (e *execution) failStrings() {
	for _, f := range e.strings.faults {
		e.fail(f)
	}
}
