package problem

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// A Condition narrows the inputs to those on which the effective boolean value of Expr is true. An error counts as false.
// Expr has the focus and the global variables of the first stage, and shares no expression with it.
type Condition struct {
	Expr core.Expr
	// On, if it is set, is the Bind of the input whose document is the focus. Loading works it into Expr and clears it.
	On      string
	Text    string // as it was written
	Assumed bool   // the user says so, and no schema does: a verdict names it
	Woken   bool   // it is awake whatever it speaks of
}

// ConditionExprs returns the expression of each condition.
func (p *Problem) ConditionExprs() (all []core.Expr) {
	for _, c := range p.Conditions {
		all = append(all, c.Expr)
	}
	return all
}

// Features returns those that the inputs may have.
func (p *Problem) Features() feature.Set { return (feature.Default | p.With) &^ p.Without }

// Having returns the problem for inputs that may have just these features.
// Its grammars hold just those inputs, so all that reads a grammar obeys.
func (p *Problem) Having(features feature.Set) *Problem {
	q := *p
	q.With, q.Without, q.Inputs = features&feature.Extra, feature.Default&^features, slices.Clone(p.Inputs)
	for i := range q.Inputs {
		if in := &q.Inputs[i]; in.Grammar != nil {
			in.Grammar, in.Roots = in.Grammar.Having(features, in.Roots)
		}
	}
	return &q
}
