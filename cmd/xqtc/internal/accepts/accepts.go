// Package accepts infers the strings that a function takes without failing.
//
// The function is run on a symbolic string. Each path has a guard, the regular language
// of the strings that may take it, and each value knows which strings give which result
// (value.go). A recursive function that consumes the string gives equations between
// languages (recursion.go), whose least solution is an automaton (solve.go).
//
// The invariant: every run is covered by an outcome whose guard holds its string. So the
// accepting guards hold all that is accepted, and the failing guards all that fails.
// The answer is exact when the two have nothing in common.
package accepts

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Past these limits an expression may give anything, and may fail.
const (
	maxSteps = 30_000
	maxCalls = 24 // that are nested, and not summarised
)

// A Result holds at least the strings that a function takes. Those on which it never ends are not taken.
type Result struct {
	Lang  *strlang.Lang
	Exact bool
	// Doubt is the first expression that was not followed exactly, if one is known.
	Doubt source.Span
}

// Infer returns the values of one parameter for which a function does not fail, for some values of the others.
// Its only error is that of the context.
func Infer(ctx context.Context, program *core.Program, f *core.Function, param int) (Result, error) {
	accepted, failing, result := strlang.Any(), strlang.Any(), Result{}
	calls := index.New(program, program.Body).Graph()
	for _, plan := range strategies() {
		r := &runner{ctx: ctx, program: program, strategy: plan, solved: map[string][]outcome{}, calls: calls}
		good, bad := split(r.start(f, param))
		accepted, failing = strlang.Intersect(accepted, good), strlang.Intersect(failing, bad)
		if result.Exact = strlang.Disjoint(accepted, failing); result.Doubt.File == nil {
			result.Doubt = r.doubt
		}
		if result.Exact || !r.sawIndex {
			break
		}
	}
	result.Lang = accepted
	return result, ctx.Err()
}

// A runner runs a function symbolically.
type runner struct {
	ctx     context.Context
	program *core.Program
	strategy

	steps, bases int
	solved       map[string][]outcome // by the key of an instance
	calls        *index.Graph
	sawIndex     bool // a recursive function was given an integer
	doubt        source.Span
}

func (r *runner) start(f *core.Function, param int) []outcome {
	c := frame{base: r.newBase(nil, "")}
	args := make([]value, len(f.Params))
	for i, t := range f.Types {
		args[i] = declared(t)
	}
	text := c.base.text
	if to := f.Types[param].Item.Atomic; to != nil && to != xdm.String && to != xdm.AnyAtomic {
		text = view("untyped", values.Cast(xdm.Untyped), text)
	}
	return then(r.coerce(text, f.Types[param], c, always()), func(v value, g guard) []outcome {
		args[param] = v
		return r.call(f, slices.Clone(args), c, g)
	})
}

// A guard is the strings that are in a language, and that meet each of some demands.
type guard struct {
	lang    *strlang.Lang
	demands []demand
}

func always() guard { return guard{lang: strlang.Any()} }

// An outcome is a value or a failure, with the strings that may lead to it.
type outcome struct {
	guard
	value value  // nil for a failure
	code  string // of a failure, if it is known
}

func (g guard) gives(v value) []outcome { return []outcome{{guard: g, value: v}} }

func (g guard) fails(code string) []outcome { return []outcome{{guard: g, code: code}} }

// where goes on with the strings that are also in a language, if there are any.
func (g guard) where(lang *strlang.Lang, next func(guard) []outcome) []outcome {
	if g.lang = strlang.Intersect(g.lang, lang); g.lang.IsEmpty() {
		return nil
	}
	return next(g)
}

func (g guard) givesIf(lang *strlang.Lang, v value) []outcome {
	return g.where(lang, func(g guard) []outcome { return g.gives(v) })
}

func (g guard) failsIf(lang *strlang.Lang, code string) []outcome {
	return g.where(lang, func(g guard) []outcome { return g.fails(code) })
}

// then goes on from each value. Paths that end alike are joined.
func then(outcomes []outcome, next func(value, guard) []outcome) (all []outcome) {
	for _, o := range outcomes {
		further := []outcome{o}
		if o.value != nil {
			further = next(o.value, o.guard)
		}
		for _, o := range further {
			i := slices.IndexFunc(all, func(p outcome) bool {
				return p.code == o.code && slices.Equal(p.demands, o.demands) && same(p.value, o.value)
			})
			if i < 0 {
				all = append(all, o)
			} else {
				all[i].lang = strlang.Union(all[i].lang, o.lang)
			}
		}
	}
	return all
}

// guards returns the strings that may lead to the outcomes that are wanted.
func guards(outcomes []outcome, wanted func(outcome) bool) *strlang.Lang {
	var langs []*strlang.Lang
	for _, o := range outcomes {
		if wanted(o) {
			langs = append(langs, o.lang)
		}
	}
	return strlang.Union(langs...)
}

// split returns the strings that may give a value, and those that may fail.
func split(outcomes []outcome) (good, bad *strlang.Lang) {
	return guards(outcomes, func(o outcome) bool { return o.value != nil }), guards(outcomes, func(o outcome) bool { return o.value == nil })
}

// unsure is the rule for what has no other.
func unsure(v value, g guard) []outcome { return append(g.gives(v), g.fails("")...) }
