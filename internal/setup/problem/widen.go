package problem

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// Widened returns a problem that covers all that the Gaps leave out, or nil if there are none or that cannot be done.
// Each variable of a Gap is there the result of an external function, so it is known by its declared type and not by
// its schema. A proof of that problem is a proof of p. A counter-example is none, since it gives the variable no value.
func (p *Problem) Widened() *Problem {
	if len(p.Gaps) == 0 || len(p.Then) > 0 {
		return nil
	}
	wide, program := *p, *p.Program
	wide.Program, wide.Inputs = &program, slices.Clone(p.Inputs)
	program.Globals, program.Functions = slices.Clone(program.Globals), slices.Clone(program.Functions)
	for _, gap := range p.Gaps {
		i := slices.IndexFunc(p.Program.Globals, func(g *core.Global) bool { return g.Var == gap.Var })
		if i < 0 || p.Program.Globals[i].Value != nil {
			return nil
		}
		f := &core.Function{Name: gap.Var.Name, Result: *gap.Type, Span: gap.Span, ResultSpan: gap.Span}
		program.Functions = append(program.Functions, f)
		program.Globals[i] = &core.Global{Var: gap.Var, Value: &core.Apply{At: core.At{Source: gap.Span}, Func: f}, Span: gap.Span}
		wide.Inputs = slices.DeleteFunc(wide.Inputs, func(in Input) bool { return in.Var == gap.Var })
	}
	return &wide
}
