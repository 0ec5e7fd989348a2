package xslt

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A value is an expression, with what its text says of its items. That picks the conversions of XPath 1.0, so that
// few tests are left for the run.
type value struct {
	e      expr
	kind   kind
	single bool  // it has one item at most
	small  bool  // it is a position or a size
	tests  tests // its nodes pass one of these; nil if nothing is known
}

type kind uint8

const (
	unknown kind = iota
	nodes
	textual // nodes, strings or untyped values
	// Each of the rest is exactly one item.
	text
	boolean
	integer
	decimal
	double
	whole    // a double, which the expression gives as the integer of that value
	fragment // a document with only text, of which the expression gives the string
)

func scalar(e expr, k kind) value { return value{e: e, kind: k, single: true} }

func (v value) isNumber() bool { return v.kind >= integer && v.kind <= whole }

func (v value) isTextual() bool { return v.kind >= nodes && v.kind <= text || v.kind == fragment }

// at returns the value of a variable as it is read at a place.
func (v value) at(at source.Span) value {
	v.e = moved(v.e, at)
	return v
}

// actual returns an expression for the value itself.
func (v value) actual() expr {
	switch v.kind {
	case whole:
		return quote(v.e.Span(), `xs:double($_1)`, v.e)
	case fragment:
		return &syntax.Make{At: place(v.e.Span()), Like: core.Construct{Kind: xmltree.Document}, Content: []expr{v.e}}
	default:
		return v.e
	}
}

// plain returns the value with its actual expression.
func (v value) plain() value {
	switch v.e = v.actual(); v.kind {
	case whole:
		v.kind = double
	case fragment:
		v.kind, v.tests = nodes, documents
	default:
	}
	return v
}

// item returns what is known of a variable that takes each item of a value.
func (v value) item(name syntax.Name) value {
	v = v.plain()
	v.e, v.single = ref(name, name.Source), true
	return v
}

func (v value) first() expr {
	if v.single {
		return v.actual()
	}
	return callOf(v.e.Span(), "head", v.e)
}

func ofType(e expr, t syntax.SequenceType) value {
	v := value{e: e, single: t.Max == 0 || t.Max == 1}
	switch name := t.Item.Name; {
	case t.Item.Keyword == "" && name.URI == xmltree.XSDNamespace:
		v.kind = kindOf(xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.TypeNamed(name.Local)}, Min: t.Min, Max: t.Max})
	case t.Item.Keyword != "" && !lists("item function map array", t.Item.Keyword):
		v.kind, v.tests = nodes, testsOf(t.Item, "self")
	}
	return v
}

func kindOf(t xdm.SequenceType) kind {
	switch atomic, one := t.Item.Atomic, t.Min == 1 && t.Max == 1; {
	case t.Item.Node != nil:
		return nodes
	case atomic == nil:
	case atomic.DerivesFrom(xdm.String) && one:
		return text
	case atomic.DerivesFrom(xdm.String), atomic == xdm.Untyped, atomic == xdm.AnyURI:
		return textual
	case !one:
	case atomic == xdm.Boolean:
		return boolean
	case atomic.DerivesFrom(xdm.Integer):
		return integer
	case atomic == xdm.Decimal:
		return decimal
	case atomic == xdm.Double:
		return double
	}
	return unknown
}

// The conversions of XPath 1.0. A later processor has them in its compatibility mode, but reads and writes numbers as
// XML Schema does: "+1" and "1e3" are numbers, and a million is written "1.0E6".

// legacy returns the test for an XSLT 1.0 processor.
func (s scope) legacy(at source.Span) expr {
	if s.onlySaxon() {
		return quote(at, `false()`)
	}
	return quote(at, `op:is-xslt-1()`)
}

// asString is the function string of XPath 1.0.
func (s scope) asString(v value) expr {
	switch at := v.e.Span(); v.kind {
	case text, fragment:
		return v.e
	case double, whole:
		return s.written(v.actual())
	case unknown:
		return quote(at, `let $v := $_1 return if ($v instance of xs:double) then $_2 else string($v)`, v.first(), s.written(quote(at, `$v`)))
	default:
		return callOf(at, "string", v.first())
	}
}

// written returns the string of a double.
func (s scope) written(e expr) expr {
	if s.onlySaxon() {
		return callOf(e.Span(), "string", e)
	}
	return quote(e.Span(), `let $d := $_1, $s := string($d) return
		if (matches($s, 'E|F|^-0$') and $_2)
		then (if ($s = 'INF') then 'Infinity' else if ($s = '-INF') then '-Infinity' else string(op:as-written($d)))
		else $s`, e, s.legacy(e.Span()))
}

// asNumber is the function number of XPath 1.0.
func (s scope) asNumber(v value) expr {
	switch at := v.e.Span(); {
	case v.kind == double:
		return v.e
	case v.isTextual():
		return s.numberIn(v)
	case v.kind == unknown:
		return quote(at, `let $v := $_1 return if ($v instance of xs:numeric or $v instance of xs:boolean) then number($v) else $_2`,
			v.first(), s.numberIn(value{e: quote(at, `$v`), single: true, kind: textual}))
	}
	if l, ok := v.e.(*syntax.Literal); ok {
		return &syntax.Literal{At: l.At, Kind: syntax.Double, Text: l.Text}
	}
	return quote(v.e.Span(), `xs:double($_1)`, v.e)
}

// numberIn reads the first item of a value as a number.
func (s scope) numberIn(v value) expr {
	if s.onlySaxon() {
		return callOf(v.e.Span(), "number", s.asString(v))
	}
	return quote(v.e.Span(), `let $s := $_1 return if (matches($s, '[+eEI]') and $_2) then xs:double('NaN') else number($s)`, s.asString(v), s.legacy(v.e.Span()))
}

// asBoolean returns an expression whose effective boolean value is that of v.
func (v value) asBoolean() expr {
	if v.kind == whole {
		return v.e
	}
	return v.actual()
}

// operand converts an operand of arithmetic. A date or a duration stays as it is.
func (s scope) operand(v value) value {
	if at := v.e.Span(); v.kind == unknown {
		return value{single: true, e: quote(at, `let $o := $_1 return
			if ($o instance of xs:duration or $o instance of xs:date or $o instance of xs:dateTime or $o instance of xs:time) then $o else $_2`,
			v.first(), s.asNumber(value{e: quote(at, `$o`), single: true}))}
	}
	return scalar(s.asNumber(v), double)
}

// maxExact is the most digits of a literal that integers and doubles surely add alike.
const maxExact = 9

// isSmall reports whether a value is a whole number that is far from the limit of a double's precision.
func (v value) isSmall() bool {
	switch e := v.e.(type) {
	case *syntax.Literal:
		return v.kind == integer && len(e.Text) <= maxExact
	case *syntax.Call:
		return v.kind == integer && lists("count position last string-length", e.Name.Local)
	}
	return v.kind == whole || v.kind == integer && v.small
}

// arithmetic computes with doubles. Sums of counts, such as last() - 1, are computed as the integers that they are.
func (s scope) arithmetic(e *syntax.Binary, left, right value) value {
	divisor, _ := right.e.(*syntax.Literal)
	exact := e.Op == "+" || e.Op == "-" || e.Op == "mod" && left.kind == integer && divisor != nil && divisor.Text[0] != '0'
	if exact && left.isSmall() && right.isSmall() {
		return scalar(binary(e.Source, e.Op, left.e, right.e), whole)
	}
	left, right = s.operand(left), s.operand(right)
	v := value{e: binary(e.Source, e.Op, left.e, right.e), single: true}
	if left.kind == double && right.kind == double && e.Op != "idiv" {
		v.kind = double
	}
	return v
}

// comparison is a general comparison of XPath 1.0.
func (s scope) comparison(e *syntax.Binary, left, right value) expr {
	at, orders := e.Source, e.Op != "=" && e.Op != "!="
	compare := func(a, b expr) expr { return binary(at, e.Op, a, b) }
	switch {
	case left.kind == boolean || right.kind == boolean:
		truths := compare(callOf(at, "boolean", left.asBoolean()), callOf(at, "boolean", right.asBoolean()))
		if orders && left.kind > textual && right.kind > textual {
			return branch(at, s.legacy(at), compare(s.asNumber(left), s.asNumber(right)), truths)
		}
		return truths
	case left.kind == unknown || right.kind == unknown:
		return s.anyComparison(e, left, right)
	case left.isNumber() && right.isNumber():
		return compare(left.e, right.e)
	case !orders && left.isTextual() && right.isTextual():
		return compare(left.e, right.e)
	}
	return s.someNumber(left, func(a expr) expr { return s.someNumber(right, func(b expr) expr { return compare(a, b) }) })
}

// someNumber tests whether some item of a value, as a number, passes a test.
func (s scope) someNumber(v value, test func(expr) expr) expr {
	switch {
	case v.isNumber():
		return test(v.e)
	case v.kind > textual:
		return test(s.asNumber(v))
	}
	name := s.newName("item", v.e.Span())
	cond := test(s.asNumber(v.item(name)))
	return &syntax.Quantified{At: place(cond.Span()), Bindings: []*syntax.For{loop(name, v.e)}, Cond: cond}
}

// anyComparison is comparison where only the run knows the types.
func (s scope) anyComparison(e *syntax.Binary, left, right value) expr {
	at := e.Source
	compare := func(a, b string) expr { return binary(at, e.Op, quote(at, a), quote(at, b)) }
	number := func(name string) expr { return s.asNumber(value{e: quote(at, name), single: true}) }
	numeric := `$x instance of xs:numeric or $y instance of xs:numeric`
	if e.Op != "=" && e.Op != "!=" {
		numeric += ` or $x instance of xs:string or $y instance of xs:string or $x instance of xs:untypedAtomic or $y instance of xs:untypedAtomic`
	}
	return quote(at, `let $a := $_1, $b := $_2 return
		if ($a instance of xs:boolean or $b instance of xs:boolean) then $_3
		else some $x in data($a), $y in data($b) satisfies if ($_4) then $_5 else $_6`,
		left.actual(), right.actual(), compare(`boolean($a)`, `boolean($b)`),
		quote(at, numeric), binary(at, e.Op, number(`$x`), number(`$y`)), compare(`$x`, `$y`))
}

// argument converts a value for a parameter, as the compatibility mode does.
func (s scope) argument(v value, t xdm.SequenceType) expr {
	switch {
	case t.Max != 1:
		return v.actual()
	case t.Item.Atomic == xdm.String:
		return s.asString(v)
	case t.Item.Atomic == xdm.Double && v.isNumber():
		return v.e
	case t.Item.Atomic == xdm.Double, t.Item.Atomic == xdm.Numeric && !v.isNumber():
		return s.asNumber(v)
	}
	return v.first()
}
