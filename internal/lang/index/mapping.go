package index

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// LastStep returns the step that e is, or with which it ends, or nil.
func LastStep(e core.Expr) *core.Step {
	if path, ok := e.(*core.Path); ok {
		e = path.Right
	}
	step, _ := e.(*core.Step)
	return step
}

// Unfiltered returns the number that a step, or a path that ends in one, would have with only its first n predicates.
func (x *Index) Unfiltered(e core.Expr, n int) Number {
	from, step := x.focus(e, nil), LastStep(e)
	if path, ok := e.(*core.Path); ok {
		from = x.Number(path.Left)
	}
	op, _ := x.Operation(step)
	return x.applied(x.with(Number(op), from), &core.Step{Predicates: step.Predicates[:n]}, nil)
}

// Mapping numbers an expression as a function of a variable or, if that is nil, of its focus. So $line/@qty in a
// loop over $line has the number of @qty in a predicate. The caller must see to position() and last().
func (x *Index) Mapping(e core.Expr, v *core.Var) Number {
	top := x.binders[v].Expr
	if v == nil {
		top = x.Focused(e)
	}
	var lets []*core.Let
	for at := e; at != top && at != nil; at = x.parents[at] {
		if let, ok := x.parents[at].(*core.Let); ok && at == let.Body {
			lets = append(lets, let)
		}
	}
	in := (*local)(nil).with(v, x.Identity())
	for _, let := range slices.Backward(lets) {
		in = in.with(let.Var, x.number(let.Value, in))
	}
	return x.number(e, in)
}

// Identity returns the Mapping that gives its argument.
func (x *Index) Identity() Number { return Number(x.intern(operation{name: "argument"})) }

// Stepping returns the Mapping of a step without its predicates.
func (x *Index) Stepping(step *core.Step) Number {
	op, _ := x.Operation(step)
	return x.with(Number(op), x.Identity())
}
