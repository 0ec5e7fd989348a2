package strexpr

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A sequence describes the strings of some items, joined by a separator. With a nil separator it describes any one of them.
// The zero sequence is that of an expression that gives no value.
type sequence struct {
	some *cfg.Term // if there are items
	none bool      // there may be none
}

func one(t *cfg.Term) sequence { return sequence{some: t} }

func (s sequence) or(t sequence) sequence { return sequence{cfg.Alt(s.some, t.some), s.none || t.none} }

// text returns the joined string, which is "" if there is no item.
func (s sequence) text() *cfg.Term {
	if s.none {
		return cfg.Alt(s.some, cfg.Cat())
	}
	return s.some
}

func (s sequence) then(t sequence, separator *strlang.Lang) sequence {
	if separator == nil {
		return sequence{cfg.Alt(s.some, t.some), s.none && t.none}
	}
	both := sequence{cfg.Cat(s.some, cfg.Leaf(separator, nil), t.some), s.none && t.none}
	if s.none {
		both.some = cfg.Alt(both.some, t.some)
	}
	if t.none {
		both.some = cfg.Alt(both.some, s.some)
	}
	return both
}

// maxUnrolled is the most rounds of a loop that are counted.
const maxUnrolled = 8

// times returns from least to most sequences like s, one after the other.
func (s sequence) times(least, most int, separator *strlang.Lang) sequence {
	none := sequence{none: true}
	switch {
	case most <= 0:
		return none
	case separator == nil:
		return sequence{s.some, s.none || least <= 0}
	case most > maxUnrolled && least <= 1:
		return sequence{cfg.Cat(s.some, cfg.Star(cfg.Cat(cfg.Leaf(separator, nil), s.some))), s.none || least <= 0}
	case most > maxUnrolled:
		return s.then(s.times(min(least, maxUnrolled)-1, most, separator), separator)
	}
	all := s.then(s.times(least-1, most-1, separator), separator)
	if least <= 0 {
		return all.or(none)
	}
	return all
}

// items returns the strings of the items of an expression.
func (b *builder) items(e core.Expr, at env, separator *strlang.Lang) sequence {
	t := b.typeOf(e, at)
	switch {
	case t.Max == 0:
		return sequence{none: t.Live}
	case b.spent(maxWork) || t.Funcs:
		return b.terminal(e, at, separator)
	}
	s, ok := b.rule(e, at, separator)
	if !ok {
		return b.terminal(e, at, separator)
	}
	if spelling := known(b.keyOf(e, at.scope).sameText, at.facts).spelling; t.Max == 1 && spelling != strlang.Any() {
		s.some = s.some.Within(spelling)
	}
	return sequence{s.some, s.none && t.Min == 0}
}

// terminal describes an expression by its type alone.
func (b *builder) terminal(e core.Expr, at env, separator *strlang.Lang) sequence {
	t := b.atomsOf(e, at)
	if !t.Live {
		return sequence{}
	}
	lang := t.Values().Lang()
	if s, constant := b.flow.Atomized(b.flow.Of(e)).Values().Lang().Single(); constant {
		return one(cfg.Text(s)).times(t.Min, t.Max, separator)
	}
	leaf := cfg.Leaf(lang, e)
	if t.Max == 1 && b.work < carefulWork && !b.flow.Of(e).Funcs {
		k := b.keyOf(e, at.scope).sameText
		if symbol := known(k, at.facts).symbol; symbol != 0 {
			leaf = leaf.Naming(symbol)
		} else {
			b.offerValues(k, lang)
		}
	}
	return one(leaf).times(t.Min, t.Max, separator)
}

// rule takes an expression apart, if there is a rule for it.
func (b *builder) rule(e core.Expr, at env, separator *strlang.Lang) (sequence, bool) {
	if v := b.bindingOf(e, at.scope); v != nil {
		return b.variable(e, v, at, separator)
	}
	switch e := e.(type) {
	case *core.Sequence:
		read := func(i int, at env) sequence { return b.items(e.Items[i], at, separator) }
		return b.together(len(e.Items), at, read, func(x, y sequence) sequence { return x.then(y, separator) }), true
	case *core.Let:
		return b.items(e.Body, b.enter(e, e.Body, at), separator), true
	case *core.If:
		return b.branch(e, at, func(e core.Expr, at env) sequence { return b.items(e, at, separator) }), true
	case *core.For:
		return b.loop(loop{e.Var, e.Pos, e.In, e.Body}, at, separator), true
	case *core.Map:
		return b.loop(loop{focus, nil, e.Left, e.Right}, at, separator), true
	case *core.Path:
		return b.path(e, at, separator)
	case *core.Filter:
		return b.filtered(e, at, separator), true
	case *core.Step:
		if len(e.Predicates) > 0 {
			return b.filtered(e, at, separator), true
		}
	case *core.Sort:
		return b.tuples(e.Source, at, separator).times(0, flow.Many, separator), true
	case *core.Group:
		return b.items(e.Body, b.enter(e, e.Body, at), separator).times(0, flow.Many, separator), true
	case *core.Try:
		var all sequence
		for _, child := range core.Children(e) {
			all = all.or(b.items(child, b.enter(e, child, at), separator))
		}
		return all, true
	case *core.Treat, *core.Pragma:
		return b.items(core.Children(e)[0], at, separator), true
	case *core.Cast:
		if !e.Test && (e.Type == xdm.String || e.Type == xdm.Untyped) {
			return b.items(e.Operand, at, nil), true
		}
	case *core.Construct:
		return b.constructed(e, at)
	case *core.Call:
		return b.call(e, at, separator)
	case *core.Apply:
		if e.Func.Body != nil && b.keepsStrings(e.Func.Body, e.Func.Result.Item.Atomic) {
			return b.apply(e, at, separator), true
		}
	default:
	}
	return sequence{}, false
}

// constructed is the rule for the string value of an element or a text node.
func (b *builder) constructed(e *core.Construct, at env) (sequence, bool) {
	parts := []*cfg.Term{}
	for _, part := range e.Content {
		t := b.flow.Of(part)
		switch spelt := flow.Spelt(e, t); {
		case spelt.Max == 0:
		case t.Funcs || t.Unknown || len(spelt.Nodes) < len(t.Nodes) || len(spelt.Built) < len(t.Built):
			return sequence{}, false
		default:
			parts = append(parts, b.items(part, at, flow.Separator(e, t)).text())
		}
	}
	return sequence{cfg.Cat(parts...), true}, e.Kind == xmltree.Element || e.Kind == xmltree.Text
}

func (b *builder) variable(e core.Expr, v *binding, at env, separator *strlang.Lang) (sequence, bool) {
	switch t := b.flow.Of(e); {
	case v.pool != nil && t.Atomic && !t.Values().Matching(xdm.String).IsEmpty():
		return sequence{b.drawFrom(v.pool, separator), true}, true
	case v.value == nil || !b.keepsStrings(v.value, v.to) || v.item && !t.Atomic && len(t.Built) == 0:
		return sequence{}, false
	case v.item:
		return one(b.items(v.value, at.in(v.scope), nil).some), true
	case b.work < carefulWork:
		return b.items(v.value, at.in(v.scope), separator), true
	}
	s, ok := v.known[separator]
	if !ok {
		// As a rule it is parsed once for all the uses that look alike from nearby.
		s = b.items(v.value, env{scope: v.scope}, separator)
		rule := cfg.Rule()
		rule.Add(s.some)
		if s.some = rule; v.known == nil {
			v.known = map[*strlang.Lang]sequence{}
		}
		v.known[separator] = s
	}
	return s, true
}

func (b *builder) branch(e *core.If, at env, read func(core.Expr, env) sequence) (s sequence) {
	truth := b.truth(e.Cond, at)
	if truth.Yes {
		inner := b.enter(e, e.Then, at)
		if truth.No {
			b.offerTest(at, inner)
		}
		s = read(e.Then, inner)
	}
	if truth.No {
		s = s.or(read(e.Else, b.enter(e, e.Else, at)))
	}
	return s
}

// tuples returns what any one tuple of a sorted FLWOR expression gives.
func (b *builder) tuples(e core.Expr, at env, separator *strlang.Lang) sequence {
	switch e := e.(type) {
	case *core.For, *core.Let, *core.Group:
		body := core.Children(e)[1]
		return b.tuples(body, b.enter(e, body, at), separator)
	case *core.If:
		return b.branch(e, at, func(e core.Expr, at env) sequence { return b.tuples(e, at, separator) })
	case *core.Keyed:
		return b.items(e.Body, at, separator)
	default:
		return b.items(e, at, separator)
	}
}

// path is a loop if it gives atomic values, as a/string() does. Nodes are sorted afterwards, so they come in any
// order.
func (b *builder) path(e *core.Path, at env, separator *strlang.Lang) (sequence, bool) {
	t := b.typeOf(e, at)
	if !t.HasNodes() {
		return b.loop(loop{focus, nil, e.Left, e.Right}, at, separator), true
	}
	filters := false
	core.Walk(e, func(e core.Expr) bool {
		step, isStep := e.(*core.Step)
		_, isFilter := e.(*core.Filter)
		filters = filters || isFilter || isStep && len(step.Predicates) > 0
		return !filters
	})
	if left, _ := b.definition(e.Left, at.scope); !filters && left == e.Left {
		return sequence{}, false
	}
	return one(b.items(e.Right, b.enter(e, e.Right, at), nil).some).times(t.Min, t.Max, separator), true
}

// filtered describes each item of $s[. != ""] by what the predicates say of it. They held of every item that is left.
func (b *builder) filtered(e core.Expr, at env, separator *strlang.Lang) sequence {
	t, item := b.typeOf(e, at), &binding{}
	b.bind(at, focus, item)
	spelling := known(b.keyOfBinding(item), b.assumePassed(item, e, at).facts).spelling
	var each *cfg.Term
	if filter, ok := e.(*core.Filter); ok && t.Atomic {
		each = b.items(filter.Base, at, nil).some
	} else {
		each = b.terminal(e, at, nil).some
	}
	if spelling != strlang.Any() {
		each = each.Within(spelling)
	}
	return one(each).times(t.Min, t.Max, separator)
}
