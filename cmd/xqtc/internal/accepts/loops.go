package accepts

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A body is what a loop does with one item.
type body = func(item value, c frame, g guard) []outcome

// anyRounds is a loop over a sequence that is known only by its type. Each round sees the same base.
type anyRounds struct{ unknown }

func (u anyRounds) each(_ *runner, c frame, do body) []outcome {
	if u.wild || len(u.nodes) > 0 {
		return do(u.with(unknown{}, 1, 1), c, always())
	}
	return do(&scalar{all: u.atoms}, c, always())
}

func (u anyRounds) all(lang *strlang.Lang) *strlang.Lang {
	if u.least == 0 {
		return strlang.Any()
	}
	return lang
}

func (u anyRounds) until(_, lang *strlang.Lang) *strlang.Lang { return lang }

func roundsOf(v value) rounds {
	if over, ok := v.(rounds); ok {
		return over
	}
	return anyRounds{v.outline()}
}

// listed goes on with the items of a value, if they can be listed, and otherwise with its rounds.
func listed(in value, g guard, items func([]value, guard) []outcome, otherwise func(rounds) []outcome) []outcome {
	switch in := in.(type) {
	case constant:
		all := make([]value, len(in))
		for i := range in {
			all[i] = in[i : i+1]
		}
		return items(all, g)
	case *scalar:
		present := *in
		present.all = in.all.Present()
		if !in.all.HasAbsent() {
			return items([]value{in}, g)
		}
		return append(g.where(in.giving(values.Absent()), func(g guard) []outcome { return items(nil, g) }),
			g.where(in.giving(present.all), func(g guard) []outcome { return items([]value{&present}, g) })...)
	}
	return otherwise(roundsOf(in))
}

// quantify is "some" or "every". The first item that decides ends it.
func (r *runner) quantify(in value, every bool, c frame, g guard, test body) []outcome {
	return listed(in, g, func(items []value, g guard) []outcome {
		all := g.gives(boolean(every))
		for _, item := range items {
			all = then(all, func(sofar value, g guard) []outcome {
				if same(sofar, boolean(every)) {
					return test(item, c, g)
				}
				return g.gives(sofar)
			})
		}
		return all
	}, func(over rounds) []outcome {
		round := over.each(r, c, test)
		giving := func(b bool) *strlang.Lang {
			return guards(round, func(o outcome) bool { return same(o.value, boolean(b)) })
		}
		return slices.Concat(g.givesIf(over.all(giving(every)), boolean(every)),
			g.givesIf(over.until(giving(every), giving(!every)), boolean(!every)), failures(over, round, giving(every), g))
	})
}

// failures returns the ways in which a round may fail, after rounds that pass.
func failures(over rounds, round []outcome, passing *strlang.Lang, g guard) (all []outcome) {
	for _, o := range round {
		if o.value == nil {
			all = append(all, g.failsIf(over.until(passing, o.lang), o.code)...)
		}
	}
	return all
}

func (r *runner) iterate(v, position *core.Var, in, e core.Expr, c frame, g guard) []outcome {
	return then(r.eval(in, c, g), func(in value, g guard) []outcome {
		return r.loop(in, c, g, func(item, at value, inner frame, g guard) []outcome {
			inner.env = c.env
			if inner = inner.with(v, item); position != nil {
				inner = inner.with(position, at)
			}
			return r.eval(e, inner, g)
		})
	})
}

// loop runs a body for each item and its position.
func (r *runner) loop(in value, c frame, g guard, do func(item, position value, c frame, g guard) []outcome) []outcome {
	return listed(in, g, func(items []value, g guard) []outcome {
		all := g.gives(constant{})
		for i, item := range items {
			all = then(all, func(sofar value, g guard) []outcome {
				return then(do(item, integer(i+1), c, g), func(v value, g guard) []outcome { return g.gives(joined(sofar, v)) })
			})
		}
		return all
	}, func(over rounds) []outcome {
		anywhere := func(item value, c frame, g guard) []outcome {
			return do(item, &scalar{all: values.Integers(1, -1)}, c, g)
		}
		round := over.each(r, c, anywhere)
		good, _ := split(round)
		return append(failures(over, round, good, g), g.where(over.all(good), func(g guard) []outcome { return gathered(over, round, anywhere, g) })...)
	})
}

// gathered returns the value of a loop in which no round fails.
func gathered(over rounds, round []outcome, do body, g guard) []outcome {
	items, oneEach := unknown{}, true
	for _, o := range round {
		if o.value != nil {
			u := o.value.outline()
			items, oneEach = items.with(u, 1, flow.Many), oneEach && u.least == 1 && u.most == 1
		}
	}
	if l, ok := over.(*list); ok && oneEach {
		mapped := *l
		mapped.items, mapped.item = items, func(token value, c frame, g guard) []outcome {
			if l.item == nil {
				return do(token, c, g)
			}
			return then(l.item(token, c, g), func(item value, g guard) []outcome { return do(item, c, g) })
		}
		return g.gives(&mapped)
	}
	none := guards(round, func(o outcome) bool { return o.value != nil && o.value.outline().least == 0 })
	some := guards(round, func(o outcome) bool { return o.value != nil && o.value.outline().most > 0 })
	return append(g.givesIf(over.all(none), constant{}), g.givesIf(over.until(none, some), items)...)
}

func (r *runner) filter(in value, predicate core.Expr, c frame, g guard) []outcome {
	if flow.IsCall(predicate, fn.Last) {
		return r.itemAt(in, 0, c, g)
	}
	usesFocus := false
	flow.SameFocus(predicate, func(e core.Expr) {
		_, isContext := e.(*core.Context)
		usesFocus = usesFocus || isContext
	})
	if usesFocus || flow.ReadsPosition(predicate) {
		return r.keep(in, predicate, c, g)
	}
	return then(r.eval(predicate, c, g), func(v value, g guard) []outcome {
		position, ok := linearOf(v)
		switch {
		case !ok || position.of != nil || position.offset > maxTokens:
			return r.keep(in, predicate, c, g)
		case position.offset < 1:
			return g.gives(constant{})
		}
		return r.itemAt(in, position.offset, c, g)
	})
}

// keep returns the items that pass a predicate.
func (r *runner) keep(in value, predicate core.Expr, c frame, g guard) []outcome {
	return r.loop(in, c, g, func(item, _ value, inner frame, g guard) []outcome {
		inner.env = c.env
		return then(r.eval(predicate, inner.with(focus, item), g), func(v value, g guard) []outcome {
			if !v.outline().atoms.Matching(xdm.Numeric).IsEmpty() {
				return append(unsure(item, g), g.gives(constant{})...)
			}
			return branch(r.truth(v, inner, g), func(g guard) []outcome { return g.gives(item) }, func(g guard) []outcome { return g.gives(constant{}) })
		})
	})
}

// itemAt returns the item at a position or, for 0, the last.
func (r *runner) itemAt(in value, position int, c frame, g guard) []outcome {
	if l, ok := in.(*list); ok {
		return l.at(position, c, g)
	}
	return listed(in, g, func(items []value, g guard) []outcome {
		i := position - 1
		if position == 0 {
			i = len(items) - 1
		}
		if i < 0 || i >= len(items) {
			return g.gives(constant{})
		}
		return g.gives(items[i])
	}, func(rounds) []outcome {
		u := in.outline()
		return g.gives(u.with(unknown{}, min(u.least/max(position, 1), 1), 1))
	})
}

func countOf(v value) *scalar {
	switch v := v.(type) {
	case *list:
		return v.count()
	case *scalar:
		return &scalar{all: values.Integers(v.outline().least, 1), base: v.base, pre: func(want values.Set) *strlang.Lang {
			if want.MayHold(xdm.NewInteger(0)) {
				return v.giving(values.Absent())
			}
			return v.giving(v.all.Present())
		}}
	}
	u := v.outline()
	return &scalar{all: values.Integers(u.least, flow.Bound(u.most))}
}

// countIs tests whether the number of items is in a set.
func countIs(v value, want values.Set, g guard) []outcome {
	count := countOf(v)
	return append(g.givesIf(count.giving(want), boolean(true)), g.givesIf(count.giving(count.all.Minus(want)), boolean(false))...)
}
