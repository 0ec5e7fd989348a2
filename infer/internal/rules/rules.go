// Package rules has the backward rule of each construct of the core language, in a file for each family.
//
// Every rule is a case of one judgement, Run (run.go): when may the items of an expression take a machine from one
// state to another? Condition, May and Spelled ask it about truth, values and strings.
//
// The invariant: if evaluating an expression on some input takes the machine to a state, then the claim for that
// state is true of that input. What has no exact rule falls back on its flow type, and leaves a Gap.
package rules

import (
	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Rules applies the rules to one query, and remembers their results.
type Rules struct {
	*Kernel
	*query.Facts

	// MayFail claims that an expression may raise an error. It is the one thing that the rules ask of the obligations.
	MayFail     func(core.Expr, *Env) *Claim
	Trace       func(rule string, at source.Span) // may be nil
	ForExamples bool                              // only the sure cases of inexact rules are kept, which proves nothing

	// While a result is described: the languages that the query tests input values for, and whether the test at hand is only a guess.
	Tests    map[*btt.Node][]*strlang.Lang
	Guessing bool

	invocations           int  // of function items, inside one another
	unfolding, unfoldable int  // how many recursive calls are unfolded inside one another, and how many may be
	Folded                bool // some recursion could be unfolded further

	results
	keys       *keys
	tests      Memos[testKey, Condition]
	namedNodes Cache[namedKey, [2][]*btt.Node]
	ordinals   Cache[[2]int, *Item]
	places     Cache[placeKey, place]
	splits     Cache[string, bool] // see countSplit
}

// results are those that depend on how far recursion is followed.
type results struct {
	runs, unfolded Memos[runKey, Outcomes]
	conditions     Memos[conditionKey, Condition]
	values         Memos[valueKey, *Claim]
	spellings      Memos[spellingKey, *Claim]
}

// New returns the rules for the query of a kernel.
func New(k *Kernel) *Rules {
	return &Rules{Kernel: k, Facts: query.New(k.Flow), unfoldable: FewUnfoldings}
}

// UnfoldUpTo sets how far recursion is followed, and forgets what was worked out under another limit.
func (c *Rules) UnfoldUpTo(calls int) {
	c.unfoldable, c.Folded = calls, false
	c.Forget()
}

// Forget drops the results of the rules.
func (c *Rules) Forget() {
	c.ForgetSteps()
	c.results = results{}
}

// traced reports the rule that is applied to an expression.
func (c *Rules) traced(e core.Expr) {
	if c.Trace != nil {
		c.Trace(ruleName(e), e.Span())
	}
}

func ruleName(e core.Expr) string {
	switch e := e.(type) {
	case *core.Literal:
		return "literal"
	case *core.Sequence:
		return "sequence"
	case *core.VarRef, *core.Context:
		return "variable"
	case *core.Let:
		return "let"
	case *core.For, *core.Map:
		return "for"
	case *core.If:
		return "if"
	case *core.Logical, *core.Quantified, *core.InstanceOf:
		return "condition"
	case *core.MakeMap, *core.MakeArray, *core.Closure:
		return "function item"
	case *core.Lookup:
		return "lookup"
	case *core.Invoke:
		return "dynamic call"
	case *core.Root:
		return "root"
	case *core.Step:
		return e.Axis.String() + " axis"
	case *core.Path:
		return "path"
	case *core.Filter:
		return "predicate"
	case *core.Combine:
		return "set operator"
	case *core.Construct:
		return "constructor"
	case *core.Call:
		return string(e.Func.ID)
	case *core.Apply:
		return "function call"
	case *core.Cast:
		return "cast"
	case *core.Sort, *core.Keyed:
		return "order by"
	case *core.Group, *core.Tuple:
		return "group by"
	default:
		return "flow type"
	}
}
