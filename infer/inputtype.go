package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
)

// InputType returns a formula of the inputs on which the query surely does not fail. For a query with one
// input document it is about that document's root element, and otherwise about the top of all the inputs.
func (in *Inference) InputType() *logic.Formula {
	b := in.c.b
	var safe []*logic.Formula
	for _, o := range in.Obligations {
		formulas := slices.Collect(o.Violations())
		safe = append(safe, b.Not(formulas[len(formulas)-1]))
	}
	f := b.And(safe...)
	if inputs := in.c.flow.Problem.Inputs; len(inputs) == 1 && inputs[0].Grammar != nil {
		return in.c.atOnlyChild(in.c.atOnlyChild(f, in.c.flow.Universe.Top().Kind), xmltree.Document)
	}
	return f
}

// atOnlyChild restates a formula about a node of some kind at its only child.
func (c *checker) atOnlyChild(f *logic.Formula, kind xmltree.Kind) *logic.Formula {
	switch op := f.Op(); {
	case op == logic.OpTrue || op == logic.OpFalse:
		return f
	case op == logic.OpAnd || op == logic.OpOr:
		return c.connect(op == logic.OpAnd, mapped(f.Args(), func(g *logic.Formula) *logic.Formula { return c.atOnlyChild(g, kind) }))
	case (op == logic.OpMove || op == logic.OpBox) && f.Dir() == logic.Down:
		return f.Body()
	case op == logic.OpKind:
		return c.local(constant((f.Kind() == kind) != f.Negated()))
	}
	return c.b.Move(logic.Up, f)
}
