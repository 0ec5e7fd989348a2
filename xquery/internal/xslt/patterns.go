package xslt

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A pattern is parsed as an expression, and read from right to left: a/b[@c] is the test
//
//	$n instance of element(b) and $n/@c and (some $p in $n/.. satisfies $p instance of element(a))
type pattern struct {
	element      *node
	alternatives []expr
}

func (c *compiler) pattern(a *node) pattern {
	p := pattern{a.Parent, alternatives(c.parse(a, syntax.ParseExpr))}
	for _, e := range p.alternatives {
		if bad := notPattern(e, true); bad != nil {
			fail(bad.Span(), "XTSE0340", "this cannot stand in a pattern")
		}
	}
	return p
}

func alternatives(e expr) []expr {
	if b, ok := e.(*syntax.Binary); ok && (b.Op == "|" || b.Op == "union") {
		return append(alternatives(b.Left), alternatives(b.Right)...)
	}
	return []expr{e}
}

// notPattern returns the part of an expression that keeps it from being a pattern, or nil.
func notPattern(e expr, first bool) expr {
	switch e := e.(type) {
	case *syntax.Step:
		if lists("child attribute self descendant descendant-or-self namespace", e.Axis) {
			return nil
		}
	case *syntax.Root, *syntax.VarRef, *syntax.Context:
		if first {
			return nil
		}
	case *syntax.Call:
		if first && lists("key id doc root element-with-id", e.Name.Local) {
			return nil
		}
	case *syntax.Filter:
		return notPattern(e.Base, first)
	case *syntax.Binary:
		if bad := notPattern(e.Left, first); bad != nil {
			return bad
		} else if lists("/ | union intersect except", e.Op) {
			return notPattern(e.Right, first && e.Op != "/")
		}
	}
	return e
}

// tests returns at least the nodes that match.
func (p pattern) tests() tests {
	all := tests{}
	for _, e := range p.alternatives {
		all = append(all, patternTests(e).without(all)...)
	}
	return all
}

func patternTests(e expr) tests {
	switch e := e.(type) {
	case *syntax.Root:
		return documents
	case *syntax.Step:
		if e.Test.Keyword == "document-node" && !strings.HasPrefix(e.Source.Text(), "child") {
			return documents
		}
		return testsOf(e.Test, e.Axis)
	case *syntax.Filter:
		return patternTests(e.Base)
	case *syntax.Binary:
		if e.Op == "/" {
			return patternTests(e.Right)
		}
		return slices.Concat(patternTests(e.Left), patternTests(e.Right))
	}
	return anyNode
}

// defaultPriority is that of one alternative.
func defaultPriority(e expr) float64 {
	switch e := e.(type) {
	case *syntax.Root:
		return -0.5
	case *syntax.Context:
		return -1
	case *syntax.Filter:
		if isAboutItem(e) {
			return 1
		}
	case *syntax.Step:
		if len(e.Predicates) == 0 {
			return testPriority(e.Test)
		}
	case *syntax.Binary:
		if e.Op == "intersect" || e.Op == "except" {
			return defaultPriority(e.Left)
		}
	}
	return 0.5
}

func testPriority(t syntax.ItemType) float64 {
	named := t.Name != nil && t.Name.Prefix != "*" && t.Name.Local != "*"
	switch {
	case t.Inner != nil:
		return testPriority(*t.Inner)
	case named && t.TypeName != nil:
		return 0.25
	case named || t.TypeName != nil:
		return 0
	case t.Name != nil && (t.Name.Prefix != "*" || t.Name.Local != "*"):
		return -0.25
	}
	return -0.5
}

// isAboutItem reports whether a pattern is a full stop with any predicates, which any item may match.
func isAboutItem(e expr) bool {
	if f, ok := e.(*syntax.Filter); ok {
		return isAboutItem(f.Base)
	}
	_, ok := e.(*syntax.Context)
	return ok
}

// matches returns the condition that the context item matches a pattern. It is nil if that is certain.
func (s scope) matches(p pattern) (cond expr) {
	x := s.on(s.focus.item).expressionOn(p.element)
	x.inPattern = true
	for _, e := range p.alternatives {
		one := x.match(e, x.dot(e.Span()))
		if one == nil {
			return nil
		}
		if !x.compatible && mayFail(e) {
			one = quote(e.Span(), `try { boolean($_1) } catch * { false() }`, one)
			if step := lastStep(e); step != nil { // its test cannot fail, and outside the try it narrows the node's type
				one = joined(e.Span(), "and", x.dot(e.Span()).passes(patternTests(step), step.Source), one)
			}
		}
		cond = joined(e.Span(), "or", cond, &syntax.Within{At: place(e.Span()), Static: s.static(p.element), Body: one})
	}
	return cond
}

// lastStep returns the step on the child or the attribute axis that a pattern ends in, or nil.
func lastStep(e expr) *syntax.Step {
	if b, ok := e.(*syntax.Binary); ok && b.Op == "/" {
		e = b.Right
	}
	if step, ok := e.(*syntax.Step); ok && lists("child attribute", step.Axis) {
		return step
	}
	return nil
}

// mayFail reports whether a pattern may raise an error, which only means that it does not match.
func mayFail(e expr) bool {
	return contains(e, func(e expr) bool {
		switch e := e.(type) {
		case *syntax.Step, *syntax.Root, *syntax.Context, *syntax.Literal, *syntax.Filter:
			return false
		case *syntax.Call:
			return !isStandard(e.Name) || !lists("not exists empty position last count true false", e.Name.Local)
		case *syntax.Binary:
			return !lists("/ | union and or", e.Op) && (e.Op != "=" && e.Op != "!=" || !isText(e.Left) || !isText(e.Right))
		}
		return true
	})
}

func isText(e expr) bool {
	_, isStep := e.(*syntax.Step)
	_, isDot := e.(*syntax.Context)
	_, isString := constant(e)
	return isStep || isDot || isString
}

func (x expression) match(e expr, n value) expr {
	at := e.Span()
	switch e := e.(type) {
	case *syntax.Root:
		return n.passes(documents, at)
	case *syntax.Context:
		return nil
	case *syntax.Step:
		if e.Axis == "child" || e.Axis == "attribute" {
			return x.matchStep(e, n)
		}
	case *syntax.Filter:
		if isAboutItem(e) {
			return quote(at, `exists($_1[$_2])`, n.e, x.inside(n).expr(e))
		}
	case *syntax.Binary:
		if step, ok := e.Right.(*syntax.Step); ok && e.Op == "/" && (step.Axis == "child" || step.Axis == "attribute") {
			return joined(at, "and", x.matchStep(step, n), x.matchAbove(e.Left, n))
		}
	}
	// Any other pattern matches what it selects from some node at or above this one.
	return quote(at, `$_1 instance of node() and exists($_1 intersect $_1/ancestor-or-self::node()/$_2)`,
		n.e, x.inside(value{e: n.e, kind: nodes}).expr(e))
}

// matchAbove tests the parent of a node or, after two slashes, its ancestors.
func (x expression) matchAbove(e expr, n value) expr {
	at, axis := e.Span(), `$_1/..`
	if b, ok := e.(*syntax.Binary); ok && b.Right.Span().Text() == "//" {
		e, axis = b.Left, `$_1/ancestor::node()`
	}
	name := x.newName("above", at)
	above := value{e: ref(name, at), kind: nodes, single: true, tests: slices.Concat(elements, documents)}
	cond := x.match(e, above)
	if cond == nil {
		return callOf(at, "exists", quote(at, axis, n.e))
	}
	return &syntax.Quantified{At: place(at), Bindings: []*syntax.For{loop(name, quote(at, axis, n.e))}, Cond: cond}
}

func (x expression) matchStep(e *syntax.Step, n value) expr {
	at, wanted := e.Source, patternTests(e)
	cond := n.passes(wanted, at)
	if e.Test.TypeName != nil || e.Test.Inner != nil {
		cond = joined(at, "and", cond, instance(at, n.e, e.Test))
	}
	n.kind, n.tests = nodes, n.tests.meet(wanted)
	var all expr
	for _, p := range e.Predicates {
		own := x
		own.scope = x.on(n)
		v := own.value(p)
		if v.kind == unknown || v.isNumber() || own.focus.readsPosition || own.focus.readsSize {
			return joined(at, "and", cond, x.matchPosition(e, n))
		}
		all = joined(at, "and", all, v.asBoolean())
	}
	return joined(at, "and", cond, all)
}

// matchPosition tests predicates that may count a node among its siblings.
func (x expression) matchPosition(e *syntax.Step, n value) expr {
	at, first := e.Source, e.Predicates[0]
	if l, ok := first.(*syntax.Literal); len(e.Predicates) == 1 && e.Axis == "child" && (ok && l.Kind == syntax.Integer && l.Text == "1" || isCall(first, "last", 0)) {
		beside := &syntax.Step{At: e.At, Axis: "following-sibling", Test: e.Test, Predicates: x.unstripped(n.tests, at)}
		if ok {
			beside.Axis = "preceding-sibling"
		}
		return quote(at, `empty($_1/$_2)`, n.e, beside)
	}
	alone := *e
	alone.Axis, alone.Test = "self", syntax.ItemType{Keyword: "node"}
	inner := x.inside(value{e: n.e, kind: nodes})
	if n.tests.within(ofKinds(xmltree.Document)) {
		return quote(at, `exists($_1/$_2)`, n.e, inner.expr(&alone))
	}
	return quote(at, `if ($_1/..) then exists($_1 intersect $_1/../$_2) else exists($_1/$_3)`, n.e, inner.expr(e), inner.expr(&alone))
}
