package keys

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// mapSteps is the work for the keys of one map.
const mapSteps = 300_000

// Differ reports whether no two keys are equal that a map constructor has, or that a call of map:merge gets.
func Differ(a *flow.Analysis, e core.Expr) bool {
	return !isTrimmed(a) && attempt(func() bool {
		b := newBuilder(a, &budget{mapSteps})
		p := &prover{builder: b, kinds: newKinds(a), axioms: b.axioms()}
		if p.axioms.spelled {
			p.axioms.unique = nil // nothing here could say that the proof rests on that
		}
		shared, s := b.around(e)
		var ways []way
		if merge, ok := e.(*core.Call); ok {
			for _, w := range b.items(merge.Args[0], s) {
				require(w.it.entries != nil)
				for _, key := range b.keysOf(w.it.entries, w.it.env) {
					ways = append(ways, w.then(key))
				}
			}
		} else {
			ways = b.keysOf(e, s)
		}
		all := flow.Empty()
		for _, w := range ways {
			all = all.Or(w.it.t)
		}
		by, ok := sortOf(all, "")
		var rows []row
		for _, w := range guarded(shared, ways) {
			rows = append(rows, row{w, []*term{by.of(b.spell(w.it))}})
		}
		return len(rows) == 0 || ok && p.allApart(shared, rows)
	})
}

// keysOf returns the ways of the keys of a map constructor, or of a call of map:entry.
func (b *builder) keysOf(e core.Expr, s *env) (all []way) {
	keys := core.Children(e)[:len(core.Children(e))/2]
	for i, key := range keys {
		all = append(all, forked(b.converted(b.each(key, s), xdm.AnyAtomic), e, i)...)
	}
	return all
}

// around returns the env of an expression, and what holds there. It knows nothing of the callers of a function.
func (b *builder) around(e core.Expr) (facts []*fact, s *env) {
	outer := b.flow.Index.Parent(e)
	if outer == nil {
		f := b.flow.Index.BodyOf(e)
		if f == nil {
			return nil, b.start
		}
		return nil, b.knownByType(&env{round: b.start.round}, f.Params)
	}
	facts, s = b.around(outer)
	if let, ok := outer.(*core.Let); ok && e == let.Body {
		return facts, s.let(let.Var, let.Value)
	}
	if g, ok := index.GuardOf(outer, e); ok {
		more, _ := b.assuming(g.Cond, s, g.Truth)
		facts = slices.Concat(facts, more)
	}
	if index.Refocuses(outer, e) {
		s = s.at(nil)
		if children := core.Children(outer); len(children) == 2 && children[0] == b.flow.Index.FocusOf(e) {
			it := &value{term: function(outer), t: b.flow.Of(children[0]).Item()}
			facts = slices.Concat(facts, b.traits(it))
			s = s.at(&focus{it, func() *term { return function(fn.Position, it.term) }, func() *term { return function(fn.Last, it.term) }})
		}
	}
	return facts, b.knownByType(s, core.Binds(outer))
}

func (b *builder) knownByType(s *env, vars []*core.Var) *env {
	for _, v := range vars {
		s = s.with(binding{v: v, whole: &value{term: function(v), t: b.flow.Var(v)}})
	}
	return s
}
