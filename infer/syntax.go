package infer

import (
	"slices"

	"github.com/xqtc/xqtc/infer/internal/strexpr"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/logic"
)

// syntaxObligations adds an obligation for each string that must fit a grammar. Abstract parsing proves
// it outright, or provided that some suspect values never occur, which is then a question for the solver.
func (c *checker) syntaxObligations() {
	if len(c.flow.Problem.Assertions) == 0 || c.forExamples {
		return
	}
	for _, e := range c.program.exprs {
		a, asserted := c.flow.Problem.Assertions[e]
		if !asserted {
			continue
		}
		verdict := strexpr.Prove(c.ctx, c.flow, e, a.Grammar)
		at := site{expr: a.Site}
		if !codes.Is(a.Code, codes.Syntax) {
			at.raises = codes.Code(a.Code)
		}
		o := c.oblige(at, codes.Code(a.Code), "the string must be "+a.Grammar.Name, !verdict.Fits || len(verdict.Suspects) > 0, func(in *env) *claim {
			if verdict.Fits {
				return always
			}
			return c.approximate(e, "is not shown to fit the grammar by the way it is built")
		})
		if o != nil {
			o.suspects, o.onlySuspects = verdict.Suspects, verdict.Fits
		}
	}
}

// occurs claims that a suspect value may be given.
func (c *checker) occurs(s cfg.Suspect, calls int) *claim {
	e := s.Origin.(core.Expr)
	want := c.flow.Atomized(c.flow.Of(e)).Values().Spelled(s.Values)
	return c.reach(site{expr: e, calls: calls}, func(in *env) *claim { return c.someHolds(c.atomsOf(e, in), want) })
}

// suspected claims what must be so, besides reaching it, for an obligation to be broken.
func (o *Obligation) suspected() *claim {
	if !o.onlySuspects {
		return always
	}
	return o.c.or(mapped(o.suspects, func(s cfg.Suspect) *claim { return o.c.occurs(s, o.site.calls) })...)
}

// suspectExamples yields, for each suspect, a formula of the inputs that give it and reach the string.
func (o *Obligation) suspectExamples(yield func(*logic.Formula) bool) {
	c := o.c
	for _, s := range o.suspects {
		var f *logic.Formula
		if c.withinBudget(func() { f = c.close(c.and(c.reach(o.site, o.broken), c.occurs(s, o.site.calls))) }) && !yield(f) {
			return
		}
	}
}

// onlyParses reports whether a call can fail only by a string that has an obligation of its own.
func (c *checker) onlyParses(e *core.Call) bool {
	if len(e.Args) == 0 {
		return false
	}
	a, asserted := c.flow.Problem.Assertions[e.Args[0]]
	return asserted && a.Site == e && !codes.Is(a.Code, codes.Syntax) && (len(e.Args) == 1 || harmlessOptions(e))
}

// harmlessOptions reports whether the options of parse-json or json-to-xml are constants that add no error.
func harmlessOptions(e *core.Call) bool {
	options, ok := e.Args[1].(*core.MakeMap)
	if !ok {
		return false
	}
	duplicates := []string{"use-first", "retain"}
	if e.Func.ID == fn.ParseJson {
		duplicates[1] = "use-last"
	}
	isOneOf := func(e core.Expr, texts ...string) bool {
		literal, ok := e.(*core.Literal)
		return ok && slices.Contains(texts, literal.Value.String())
	}
	for i, key := range options.Keys {
		value := options.Values[i]
		flag := flow.IsCall(value, fn.True) || flow.IsCall(value, fn.False)
		if harmless := flag && isOneOf(key, "liberal", "escape") || isOneOf(key, "duplicates") && isOneOf(value, duplicates...); !harmless {
			return false
		}
	}
	return true
}
