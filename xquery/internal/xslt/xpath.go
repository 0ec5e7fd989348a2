package xslt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// An expression translates one XPath expression. Where the focus is still that of the instruction, it reads the
// variables that hold it.
type expression struct {
	scope
	element    *node
	compatible bool   // it has the conversions of XPath 1.0
	current    *focus // of current()
	inner      *value // the context item, inside a predicate or after a slash
	inPattern  bool
}

func (s scope) expressionOn(n *node) expression {
	return expression{scope: s, element: n, compatible: versionAt(n) < 2, current: s.focus}
}

// xpath translates the expression that an attribute holds.
func (s scope) xpath(a *node) value {
	return s.expressionOn(a.Parent).top(s.parse(a, syntax.ParseExpr))
}

// test translates a condition.
func (s scope) test(n *node) expr { return s.xpath(attribute(n, "test")).asBoolean() }

// top translates a whole expression, and gives it its static context if anything in it may read that.
func (x expression) top(e expr) value {
	if !x.inPattern {
		x.sheet.Written = append(x.sheet.Written, e.Span())
	}
	v := x.value(e)
	if static := x.static(x.element); static.Collation != "" || static.BaseURI != "" || readsNamespaces(e) {
		v.e = &syntax.Within{At: place(v.e.Span()), Static: static, Body: v.e}
	}
	return v
}

// contains reports whether an expression, or one inside it, passes a test.
func contains(e expr, test func(expr) bool) (found bool) {
	var c syntax.Copier
	c.Expr = func(e expr) expr {
		if found = found || test(e); !found {
			c.Copy(e)
		}
		return e
	}
	c.Expr(e)
	return found
}

func readsNamespaces(e expr) bool {
	return contains(e, func(e expr) bool {
		switch e := e.(type) {
		case *syntax.Call:
			return e.Name.Local == "QName" || len(e.Args) > 2 && e.Name.Local != "concat" && e.Name.Local != "substring" && e.Name.Local != "translate"
		case *syntax.TypeOp, *syntax.FunctionRef:
			return true
		}
		return false
	})
}

func (x expression) expr(e expr) expr {
	if e == nil {
		return nil
	}
	return x.value(e).actual()
}

// inside returns the translator for where the items of a value are the focus.
func (x expression) inside(v value) expression {
	v = v.plain()
	v.single = true
	x.inner = &v
	return x
}

func (x expression) context(at source.Span) value {
	if x.inner == nil {
		return x.dot(at)
	}
	v := *x.inner
	v.e = &syntax.Context{At: place(at)}
	return v
}

func (x expression) value(e expr) value {
	if x.inner == nil && x.focus != nil && x.focus.function != nil && isQuestion(e) {
		return x.ask(e)
	}
	switch e := e.(type) {
	case *syntax.Literal:
		return scalar(e, map[syntax.LiteralKind]kind{syntax.String: text, syntax.Integer: integer, syntax.Decimal: decimal, syntax.Double: double}[e.Kind])
	case *syntax.VarRef:
		return x.lookup(e)
	case *syntax.Context:
		return x.context(e.Source)
	case *syntax.Root:
		return x.root(e.Source)
	case *syntax.Step:
		return x.step(e)
	case *syntax.Filter:
		v := x.value(e.Base).plain()
		v.e = &syntax.Filter{At: e.At, Base: v.e, Predicate: x.inside(v).predicate(e.Predicate)}
		if v.single = v.single || isPosition(e.Predicate); v.kind > textual {
			v.kind = unknown
		}
		return v
	case *syntax.Binary:
		return x.binary(e)
	case *syntax.Unary:
		v := x.value(e.Operand).plain()
		if x.compatible {
			v = x.operand(v)
		} else if !v.isNumber() {
			v.kind = unknown
		}
		return value{e: &syntax.Unary{At: e.At, Minus: e.Minus, Operand: v.e}, kind: v.kind, single: true}
	case *syntax.Call:
		return x.call(e)
	case *syntax.FLWOR:
		return x.clauses(e)
	case *syntax.Quantified:
		q := &syntax.Quantified{At: e.At, Every: e.Every}
		for _, b := range e.Bindings {
			var clause syntax.Clause
			x, clause = x.clause(b)
			q.Bindings = append(q.Bindings, clause.(*syntax.For))
		}
		q.Cond = x.value(e.Cond).asBoolean()
		return scalar(q, boolean)
	case *syntax.Function:
		return x.inline(e)
	case *syntax.Direct, *syntax.Computed, *syntax.Switch, *syntax.Try, *syntax.Validate, *syntax.Pragma, *syntax.Interpolation:
		fail(e.Span(), "XPST0003", "this is XQuery, and a stylesheet holds only XPath")
	}
	return value{e: syntax.Copier{Expr: x.expr}.Copy(e)}
}

func isPosition(predicate expr) bool {
	l, ok := predicate.(*syntax.Literal)
	return ok && l.Kind == syntax.Integer || isCall(predicate, "last", 0)
}

func isCall(e expr, local string, arity int) bool {
	call, ok := e.(*syntax.Call)
	return ok && call.Name.Local == local && len(call.Args) == arity && isStandard(call.Name)
}

func (x expression) predicate(e expr) expr { return x.value(e).asBoolean() }

func (x expression) root(at source.Span) value {
	v := x.context(at)
	if x.inner == nil && slices.Equal(v.tests, documents) {
		return v
	}
	return value{e: x.from(&syntax.Root{At: place(at)}), kind: nodes, single: true, tests: documents}
}

// from gives a step the focus of the instruction, unless it has another.
func (x expression) from(step expr) expr {
	if x.inner != nil || x.focus == nil {
		return step
	}
	return binary(step.Span(), "/", x.dot(step.Span()).e, step)
}

func (x expression) step(e *syntax.Step) value {
	if e.Axis == "namespace" {
		return x.namespaces(e)
	}
	v := value{kind: nodes, tests: testsOf(e.Test, e.Axis), single: e.Axis == "self" || e.Axis == "parent"}
	v.single = v.single || e.Axis == "attribute" && len(v.tests) == 1 && wildcards(v.tests[0].name) == 0
	step := &syntax.Step{At: e.At, Axis: e.Axis, Test: e.Test}
	if e.Source.Text() != "//" && e.Axis != "self" {
		step.Predicates = x.unstripped(v.tests, e.Source)
	}
	for _, p := range e.Predicates {
		step.Predicates, v.single = append(step.Predicates, x.inside(v).predicate(p)), v.single || isPosition(p)
	}
	v.e = x.from(step)
	return v
}

// namespaces stands in for the namespace axis. Its nodes have their names and values, but no parent.
func (x expression) namespaces(e *syntax.Step) value {
	wanted := quote(e.Source, `true()`)
	if name := e.Test.Name; e.Test.Keyword == "" && name.Local != "*" {
		wanted = quote(e.Source, `. = $_1`, literal(e.Source, name.Local))
	} else if e.Test.Keyword != "" && !lists("node namespace-node", e.Test.Keyword) {
		wanted = quote(e.Source, `false()`)
	}
	v := value{kind: nodes, e: quote(e.Source, `for $e in $_1/self::*, $p in in-scope-prefixes($e)[$_2]
		return namespace { $p } { namespace-uri-for-prefix($p, $e) }`, x.context(e.Source).e, wanted)}
	for _, p := range e.Predicates {
		v.e = &syntax.Filter{At: e.At, Base: v.e, Predicate: x.inside(v).predicate(p)}
	}
	x.assume(e.Source, "nothing asks a namespace node for its parent or its identity")
	return v
}

// unstripped returns the predicate that a node is no text that xsl:strip-space takes out of the source, if that may matter.
// A run has none left. It tells a proof, which knows the source only by its schema.
func (s scope) unstripped(of tests, at source.Span) []expr {
	if s.sheet.Strips == nil || !s.seesText || len(of.meet(texts)) == 0 {
		return nil
	}
	strips := quote(at, `false()`)
	for _, r := range s.spaces {
		is := &syntax.Step{At: place(at), Axis: "parent", Test: test{kind: elements[0].kind, name: r.test}.step(at)}
		if r.strips {
			strips = binary(at, "or", is, strips)
		} else {
			strips = binary(at, "and", callOf(at, "not", is), strips)
		}
	}
	return []expr{quote(at, `not(. instance of text() and not(normalize-space(.)) and $_1
		and not(ancestor::*/@*:space) and root(.) is $_2)`, strips, s.sourceAt(at))}
}

func (x expression) binary(e *syntax.Binary) value {
	if v, ok := x.sameNode(e); ok {
		return v
	}
	left := x.value(e.Left)
	if e.Op == "/" || e.Op == "!" {
		right := x.inside(left).value(e.Right).plain()
		if right.kind > textual {
			right.kind = unknown
		}
		right.e, right.single = binary(e.Source, e.Op, left.actual(), right.e), left.single && right.single
		return right
	}
	right := x.value(e.Right)
	v := value{e: binary(e.Source, e.Op, left.actual(), right.actual())}
	switch e.Op {
	case "and", "or":
		return scalar(binary(e.Source, e.Op, left.asBoolean(), right.asBoolean()), boolean)
	case "|", "union", "intersect", "except":
		if v.kind = nodes; left.tests != nil && right.tests != nil {
			v.tests = slices.Concat(left.tests, right.tests)
		}
	case "=", "!=", "<", "<=", ">", ">=":
		if v = scalar(v.e, boolean); x.compatible {
			v.e = x.comparison(e, left, right)
		}
	case "+", "-", "*", "div", "idiv", "mod":
		if v.single = true; x.compatible {
			return x.arithmetic(e, left, right)
		}
	case "to":
		if x.compatible {
			v.e = binary(e.Source, e.Op, left.first(), right.first())
		}
	}
	return v
}

// sameNode reads generate-id(a) = generate-id(b) as the test of identity that it is.
func (x expression) sameNode(e *syntax.Binary) (value, bool) {
	var sides []expr
	for _, side := range []expr{e.Left, e.Right} {
		switch {
		case !lists("= != eq ne", e.Op) || !isCall(side, "generate-id", 0) && !isCall(side, "generate-id", 1):
			return value{}, false
		case isCall(side, "generate-id", 0):
			sides = append(sides, x.context(side.Span()).e)
		case x.compatible:
			sides = append(sides, x.value(side.(*syntax.Call).Args[0]).first())
		default:
			sides = append(sides, x.expr(side.(*syntax.Call).Args[0]))
		}
	}
	same := quote(e.Source, `let $a := $_1, $b := $_2 return if (exists($a)) then exists($b) and $a is $b else empty($b)`, sides...)
	if e.Op == "!=" || e.Op == "ne" {
		same = callOf(e.Source, "not", same)
	}
	return scalar(same, boolean), true
}

func (x expression) clauses(e *syntax.FLWOR) value {
	f := &syntax.FLWOR{At: e.At}
	for _, written := range e.Clauses {
		var clause syntax.Clause
		x, clause = x.clause(written)
		f.Clauses = append(f.Clauses, clause)
	}
	f.Return = x.expr(e.Return)
	return value{e: f}
}

func (x expression) clause(c syntax.Clause) (expression, syntax.Clause) {
	if c, ok := c.(*syntax.For); ok && c.Pos == nil && c.Type == nil && !c.AllowEmpty {
		name, in := x.newName(c.Name.Local, c.Name.Source), x.value(c.In)
		x.scope = x.with(expanded(c.Name), in.item(name))
		return x, &syntax.For{At: c.At, Binding: syntax.Binding{Name: name}, In: in.actual()}
	}
	l, ok := c.(*syntax.Let)
	if !ok || l.Type != nil {
		fail(c.Span(), "XPST0003", "this clause is XQuery, and a stylesheet holds only XPath")
	}
	name, v := x.newName(l.Name.Local, l.Name.Source), x.value(l.Value)
	clause := &syntax.Let{At: l.At, Binding: syntax.Binding{Name: name}, Value: v.e}
	v.e = ref(name, name.Source)
	x.scope = x.with(expanded(l.Name), v)
	return x, clause
}

func (x expression) inline(e *syntax.Function) value {
	f := *e
	f.Params, x.focus, x.inner = nil, nil, nil
	for _, p := range e.Params {
		name := x.newName(p.Name.Local, p.Name.Source)
		f.Params, x.scope = append(f.Params, syntax.Binding{Name: name, Type: p.Type}), x.with(expanded(p.Name), value{e: ref(name, name.Source)})
	}
	f.Body = x.expr(e.Body)
	return value{e: &f, single: true}
}
