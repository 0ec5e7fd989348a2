package infer

import "github.com/xqtc/xqtc/logic"

// Admitted returns a formula that is true of every input that meets the conditions of the problem.
func (in *Inference) Admitted() *logic.Formula {
	c := in.c
	f := c.B.True()
	c.WithinBudget(func() { f = c.B.And(c.Close(c.Admitted()), c.KeysOfInputs().Axiom) })
	return f
}

// Certain reports whether the rules say that the obligation is broken wherever it is reached.
func (o *Obligation) Certain() bool { return o.inner != nil && o.inner.Certain() }
