package keys

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file knows the numbers that an item gets by counting others, as xsl:number does.

// list returns the term of a sequence in which positions are counted.
func (b *builder) list(e core.Expr, s *env) *term {
	return apply(listed, b.termOf(e, s), b.length(e, s))
}

// defining follows a variable to the expression that it stands for.
func (b *builder) defining(e core.Expr, s *env) (core.Expr, *env) {
	if ref, ok := e.(*core.VarRef); ok {
		if x := b.lookup(s, ref.Var); x != nil && x.e != nil && (x.to == nil || allAre(b.flow.Of(x.e), x.to)) {
			return b.defining(x.e, x.env)
		}
	}
	return e, s
}

// length returns the count of an expression, which sorting does not change, nor a loop that gives one item for each.
func (b *builder) length(e core.Expr, s *env) *term {
	isOne := func(body core.Expr) bool {
		for let, ok := body.(*core.Let); ok; let, ok = body.(*core.Let) {
			body = let.Body
		}
		if leaf, ok := body.(*core.Keyed); ok {
			body = leaf.Body
		}
		return b.flow.Of(body).Min == 1 && b.flow.Of(body).Max == 1 && !isClause(body)
	}
	e, s = b.defining(e, s)
	switch e := e.(type) {
	case *core.Sort:
		if loop, ok := e.Source.(*core.For); ok && isOne(loop.Body) {
			return b.length(loop.In, s)
		}
	case *core.For:
		if isOne(e.Body) {
			return b.length(e.In, s)
		}
	case *core.Map:
		if isOne(e.Right) {
			return b.length(e.Left, s)
		}
	case *core.Call:
		if e.Func.ID == fn.Reverse || e.Func.ID == fn.Sort {
			return b.length(e.Args[0], s)
		}
	default:
	}
	return apply(count, b.termOf(e, s), nil)
}

// isClause reports whether an expression may be part of the source of a Sort, where its type need not count its tuples.
func isClause(e core.Expr) bool {
	leaf := false
	core.Walk(e, func(e core.Expr) bool {
		_, isKeyed := e.(*core.Keyed)
		_, isTuple := e.(*core.Tuple)
		leaf = leaf || isKeyed || isTuple
		return !leaf
	})
	return leaf
}

// positions is the rule of 1 to count($items), and of index-of($items, $wanted): each number is the position of an item.
func (b *builder) positions(e *core.Call, s *env) (all []way, ok bool) {
	of, from := e.Args[0], s
	if e.Func.ID == fn.OpTo {
		last, env := b.defining(e.Args[1], s)
		if first, ok := b.flow.Integer(e.Args[0]); !ok || first != 1 || !flow.IsCall(last, fn.Count) {
			return nil, false
		}
		of, from = core.Children(last)[0], env
	}
	ways := b.items(of, from)
	if e.Func.ID == fn.IndexOf {
		by, ok := sortOf(b.flow.Atomized(b.flow.Of(of)).Or(b.flow.Atomized(b.flow.Of(e.Args[1]))), collationOf(e))
		if !ok || !by.exact || len(e.Args) > 2 || b.flow.Of(of).Funcs {
			return nil, false
		}
		var wanted *term
		notes := b.noting(func() { wanted = by.of(b.spell(b.convert(b.value(e.Args[1], s), xdm.AnyAtomic))) })
		ways = guarded(notes, b.converted(ways, xdm.AnyAtomic))
		for i, w := range ways {
			ways[i] = w.with(same(by.of(b.spell(w.it)), wanted))
		}
	}
	whole := b.list(of, from)
	for _, w := range ways {
		all = append(all, way{facts: w.facts, id: w.id, it: &value{term: apply(position, whole, w.id), t: b.flow.Of(e).Item()}})
	}
	return all, true
}

// ranked notes that count(preceding-sibling::a) tells apart the <a> of one parent, and count(preceding::a) those of a document.
func (b *builder) ranked(n *term, of core.Expr, s *env) *term {
	if s.depth > 0 {
		return n
	}
	if path, ok := of.(*core.Path); ok {
		of, s = path.Right, s.at(alone(b.quietly(path.Left, s)))
	}
	e, ok := of.(*core.Step)
	if !ok || s.focus == nil || !s.focus.it.isOne() || !s.focus.it.isInput() || slices.ContainsFunc(e.Predicates, b.flow.Positional) {
		return n
	}
	self := s.focus.it
	counted, scope := b.flow.Step(self.t, e.Axis, e.Test), apply(parentOf, self.term, nil)
	if root := b.root(self); e.Axis == xdm.Preceding && root != nil && !b.nests(b.flow.Step(root.t, xdm.Descendant, e.Test).Nodes) {
		scope = root.term
	} else if e.Axis != xdm.PrecedingSibling {
		return n
	}
	// The predicates are asked of the node itself, so flow must have seen them asked of its types.
	if len(flow.Common(self.t.Nodes, counted.Nodes)) < len(self.t.Nodes) || slices.ContainsFunc(e.Predicates, func(p core.Expr) bool { return !isKindTest(p) }) {
		return n
	}
	b.note(law(n, func() (cases [][]*fact) {
		ways, _ := b.steppedBy(e, xdm.Self, s, len(e.Predicates))
		kind := b.sifted(function(move{e.Axis, e.Test}), e.Predicates, flow.Anything(), s)
		for _, w := range ways {
			cases = append(cases, w.with(given(same(function("ranked", kind, scope, n), self.term))).facts)
		}
		return cases
	}))
	return n
}

// isKindTest reports whether an expression looks only at the kind and the name of a node.
func isKindTest(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Let, *core.If, *core.Logical, *core.InstanceOf, *core.Context, *core.VarRef:
	case *core.Step:
		return e.Axis == xdm.Self && len(e.Predicates) == 0
	case *core.Call:
		return e.Func.ID == fn.True || e.Func.ID == fn.False
	default:
		return false
	}
	return !slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !isKindTest(e) })
}

// numbered returns the term of what xsl:number makes of level="any", for a node that is itself counted, or nil:
//
//	count(($n/preceding::node() | $n/ancestor-or-self::node())[TEST])[. gt 0]
func (b *builder) numbered(e *core.Filter, s *env) *term {
	positive, ok := e.Predicate.(*core.Call)
	if !ok || s.depth > 0 || positive.Func.ID != fn.OpGt || !flow.IsCall(e.Base, fn.Count) {
		return nil
	}
	_, ofItem := positive.Args[0].(*core.Context)
	counted, isFilter := core.Children(e.Base)[0].(*core.Filter)
	if zero, ok := b.flow.Integer(positive.Args[1]); !ok || zero != 0 || !ofItem || !isFilter || !isKindTest(counted.Predicate) || b.flow.Positional(counted.Predicate) {
		return nil
	}
	union, ok := counted.Base.(*core.Combine)
	if !ok || union.Op != core.Union {
		return nil
	}
	from := wholeAxis(union.Left, xdm.Preceding)
	if other := wholeAxis(union.Right, xdm.AncestorOrSelf); from == nil || other == nil || !b.flow.Index.Same(from, other) {
		return nil
	}
	self := b.value(from, s)
	if !self.isInput() || !self.isOne() || self.t.OfKind(xmltree.Attribute).Max > 0 || b.root(self) == nil {
		return nil
	}
	if _, mayFail := b.assuming(counted.Predicate, s.at(alone(self)), false); mayFail {
		return nil
	}
	n, kind := b.termOf(e.Base, s), b.abstracted(counted.Predicate, flow.Anything(), s)
	b.note(spelled(apply(stringOf, n, nil), positives()), given(same(function("numbered", kind, b.root(self).term, n), self.term)))
	return n
}

// wholeAxis returns the x of x/axis::node(), or nil.
func wholeAxis(e core.Expr, axis xdm.Axis) core.Expr {
	if path, ok := e.(*core.Path); ok {
		if step, ok := path.Right.(*core.Step); ok && step.Axis == axis && step.Test.AnyKind && len(step.Predicates) == 0 {
			return path.Left
		}
	}
	return nil
}
