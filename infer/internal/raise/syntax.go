package raise

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/oblige"
	"github.com/xqtc/xqtc/infer/internal/strexpr"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/cfg"
)

// parsingSteps is how many steps of abstract parsing take as long as one of inference.
const parsingSteps = 12

// syntaxObligations adds an obligation for each string that must fit a grammar. Abstract parsing proves
// it outright, or provided that some suspect values never occur, which is then a question for the solver.
func (c *checker) syntaxObligations() {
	if len(c.Flow.Problem.Assertions) == 0 || c.ForExamples {
		return
	}
	for _, e := range c.Program.Exprs {
		a, asserted := c.Flow.Problem.Assertions[e]
		if !asserted {
			continue
		}
		var verdict cfg.Verdict
		c.Aside(func() int {
			verdict = strexpr.Prove(c.Ctx, c.Flow, e, a.Grammar)
			return verdict.Steps / parsingSteps
		})
		at := oblige.Site{Expr: a.Site}
		if !codes.Is(a.Code, codes.Syntax) {
			at.Raises = codes.Code(a.Code)
		}
		o := c.Oblige(at, codes.Code(a.Code), "the string must be "+a.Grammar.Name, !verdict.Fits || len(verdict.Suspects) > 0, func(in *Env) *Claim {
			if verdict.Fits {
				return Always
			}
			return c.Approximate(e, "is not shown to fit the grammar by the way it is built")
		})
		if o != nil {
			o.Suspects, o.OnlySuspects = verdict.Suspects, verdict.Fits
		}
	}
}

// onlyParses reports whether a call can fail only by a string that has an obligation of its own.
func (c *checker) onlyParses(e *core.Call) bool {
	if len(e.Args) == 0 {
		return false
	}
	a, asserted := c.Flow.Problem.Assertions[e.Args[0]]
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
