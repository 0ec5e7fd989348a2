package keys

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file has the terms of the functions on strings and numbers.

// largestNumeral keeps sums of products far from overflow.
const largestNumeral = 1 << 24

func lazily(pattern string) func() *strlang.Lang {
	return sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(pattern) })
}

// How numbers are written, and what fn:generate-id gives.
var (
	positives   = lazily(`[1-9][0-9]*`)
	naturals    = lazily(`0|[1-9][0-9]*`)
	integers    = lazily(`0|-?[1-9][0-9]*`)
	decimals    = lazily(`0|-?([1-9][0-9]*(\.[0-9]*[1-9])?|0\.[0-9]*[1-9])`)
	scientific  = lazily(`-?[1-9]\.[0-9]+E[0-9]+`)
	identifiers = lazily(`[A-Za-z][A-Za-z0-9]*`)
)

func isString(o op) bool { return literal <= o && o <= generated }
func isNumber(o op) bool { return numeral <= o && o <= count }

func isText(t flow.Type) bool {
	return t.OnlyAtoms() && t.Values().NotMatching(xdm.String).NotMatching(xdm.Untyped).IsEmpty()
}

func allAre(t flow.Type, atom *xdm.Type) bool {
	return t.OnlyAtoms() && t.Values().NotMatching(atom).IsEmpty()
}

func isDecimal(v *value) bool { return v.isOne() && allAre(v.t, xdm.Decimal) }

func (b *builder) document(i int) *value {
	return inputNode(&term{op: document, of: i}, []*btt.Node{b.flow.Universe.Input(i)})
}

func constant(a xdm.Atomic, t flow.Type) *value {
	if a.Type() == xdm.String {
		return &value{term: text(a.String()), t: t}
	}
	if n, err := strconv.Atoi(a.String()); err == nil && a.Type() == xdm.Integer && -largestNumeral < n && n < largestNumeral {
		return &value{term: &term{op: numeral, of: n}, t: t}
	}
	return nil
}

// traits returns what the type of a value says of its term.
func (b *builder) traits(v *value) []*fact {
	switch {
	case v.isInput() && v.isOne():
		return []*fact{given(typed(v.term, v.t.Nodes))}
	case v.t.Max != 1 || !v.t.OnlyAtoms():
		return nil
	case !isDecimal(v):
		return []*fact{spelled(b.spell(v), b.flow.Optional(v.t).Lang())}
	}
	lang := decimals
	if lo, _, _ := v.t.Values().IntBounds(); allAre(v.t, xdm.Integer) {
		lang = []func() *strlang.Lang{integers, naturals, positives}[max(min(lo, 1), -1)+1]
	}
	if one, ok := v.t.Values().Const(); ok {
		return []*fact{spelled(b.spell(v), strlang.Literal(one.String()))}
	}
	return []*fact{spelled(b.spell(v), lang())}
}

// number returns the term of a value that is one decimal.
func (b *builder) number(v *value) *term {
	if isNumber(v.op) {
		return v.term
	}
	return view{primitive: "decimal"}.of(b.spell(v))
}

// convert applies the function conversion rules for an atomic type. With none, it changes nothing.
func (b *builder) convert(v *value, to *xdm.Type) *value {
	if to == nil {
		return v
	}
	if !v.t.OnlyAtoms() {
		atoms := &value{term: apply(atomOf, v.term, nil), t: b.flow.Atomized(v.t)}
		if atoms.isOne() && allAre(atoms.t, xdm.Untyped) {
			atoms.term = apply(spelt, function(xdm.Untyped), b.spell(v))
		}
		v = atoms
	}
	if to == xdm.AnyAtomic || allAre(v.t, to) {
		return v
	}
	t := b.flow.Coerced(v.t, xdm.SequenceType{Item: xdm.ItemType{Atomic: to}, Max: -1})
	if allAre(v.t, xdm.Untyped) && to != xdm.QName {
		return b.parsed(v, to, t)
	}
	return &value{term: function([2]any{"converted", to}, v.term), t: t}
}

// parsed returns what text gives as a value of a type.
func (b *builder) parsed(v *value, to *xdm.Type, t flow.Type) *value {
	whole, by := &value{term: function([2]any{"parsed", to}, v.term), t: t}, view{primitive: primitiveOf(to.Name)}
	switch {
	case v.t.Max > 1 || t.Max > 1:
	case to == xdm.String && v.isOne():
		whole.term = b.spell(v)
	case (to == xdm.String || to == xdm.Untyped) && !v.isOne():
		b.note(given(same(b.spell(whole), b.spell(v))))
	case !v.isOne() || to.Name == "normalizedString":
	case to == xdm.Untyped:
		whole.term = apply(spelt, function(to), b.spell(v))
	case by.primitive == "string":
		whole.term = apply(spelt, function(to), by.of(b.spell(v)))
	case by.primitive == "decimal":
		whole.term = by.of(b.spell(v))
	case by.primitive == "date" || by.primitive == "boolean":
		b.note(given(same(by.of(b.spell(whole)), by.of(b.spell(v)))))
	}
	return whole
}

func (b *builder) cast(e *core.Cast, s *env) *value {
	if e.Test || e.Type == xdm.QName {
		return nil
	}
	v, t := b.convert(b.value(e.Operand, s), xdm.AnyAtomic), b.flow.Of(e)
	var result *value
	switch {
	case isText(v.t) || (e.Type == xdm.String || e.Type == xdm.Untyped) && v.isOne():
		result = b.parsed(v, e.Type, t)
	case v.isOne() && primitiveOf(e.Type.Name) == "decimal" && allAre(v.t, xdm.Integer):
		result = &value{term: b.number(v), t: t}
	case v.isOne() && e.Type == xdm.Double && allAre(v.t, xdm.Integer):
		if extent, ok := v.t.Values().Extent(); ok && extent.IsSmall() {
			return b.floated(b.number(v), t)
		}
	}
	if result != nil {
		b.describe(result, s)
	}
	return result
}

// floated returns the double of a small integer, as XPath 1.0 has it. A large one is written with an exponent.
func (b *builder) floated(n *term, t flow.Type) *value {
	v := &value{term: apply(double, n, nil), t: t}
	written := b.spell(v)
	either := given(oneOf([]*fact{same(written, apply(stringOf, n, nil))}, []*fact{spelled(written, scientific()), same(function(double, written), n)}))
	either.a = v.term
	b.note(either)
	return v
}

func (b *builder) call(e *core.Call, s *env) *value {
	t := b.flow.Of(e)
	switch e.Func.ID {
	case fn.Data:
		return b.convert(b.value(e.Args[0], s), xdm.AnyAtomic)
	case fn.ZeroOrOne, fn.ExactlyOne, fn.OneOrMore:
		return b.value(e.Args[0], s)
	case fn.Head:
		return b.head(e, e.Args[0], s)
	case fn.MapEntry:
		return &value{term: b.generic(e, s), t: t, entries: e, env: s}
	case fn.Root:
		return b.root(b.value(e.Args[0], s))
	case fn.Doc:
		if i := b.flow.DocumentOf(e); i >= 0 && t.Min == 1 {
			return b.document(i)
		}
		return nil
	case fn.Tokenize:
		of := b.spell(b.convert(b.value(e.Args[0], s), xdm.AnyAtomic))
		if len(e.Args) == 1 || len(e.Args) == 2 && of.op == collapsed && slices.Contains([]string{" ", `\s`, `\s+`, " +"}, b.literal(e.Args[1])) {
			return &value{term: apply(words, apply(collapsed, of, nil), nil), t: t}
		}
		return nil
	}
	if result := b.stringCall(e, s); result != nil {
		return &value{term: result, t: t}
	}
	result := b.numberCall(e, s)
	if result == nil {
		return nil
	}
	v := &value{term: result, t: t}
	b.describe(v, s)
	return v
}

// literal returns the string that an expression always gives, or "".
func (b *builder) literal(e core.Expr) string {
	if t := b.flow.Of(e); t.Max == 1 {
		if one, ok := b.flow.Optional(t).Const(); ok && one != nil {
			return one.String()
		}
	}
	return ""
}

func (b *builder) stringCall(e *core.Call, s *env) *term {
	arg := func(i int) *term { return b.spell(b.convert(b.value(e.Args[i], s), xdm.AnyAtomic)) }
	if len(e.Args) == 0 || b.flow.Of(e.Args[0]).Funcs {
		return nil
	}
	switch e.Func.ID {
	case fn.String:
		return arg(0)
	case fn.NormalizeSpace:
		return apply(collapsed, arg(0), nil)
	case fn.Concat:
		var parts []*term
		for i := range e.Args {
			parts = append(parts, arg(i))
		}
		return joined(parts...)
	case fn.StringJoin:
		return b.stringJoin(e, s)
	case fn.GenerateId:
		return apply(generated, b.value(e.Args[0], s).term, nil)
	case fn.SubstringAfter:
		if prefix := b.literal(e.Args[1]); len(e.Args) == 2 && collationOf(e) == "" && prefix != "" && !strings.ContainsAny(prefix, xmltree.Whitespace) {
			return b.described(&term{op: after, of: prefix, a: arg(0)}, e, s)
		}
	case fn.Substring:
		if from, ok := b.flow.Integer(e.Args[1]); ok && len(e.Args) == 2 {
			return b.described(&term{op: after, of: from - 1, a: arg(0)}, e, s)
		}
	case fn.FormatInteger, fn.FormatNumber:
		// Padding with zeros keeps the number.
		v, picture := b.value(e.Args[0], s), b.literal(e.Args[1])
		plain := e.Func.ID == fn.FormatInteger || (e.Static == nil || len(e.Static.Formats) == 0) && strings.Trim(picture, "0") == ""
		if len(e.Args) == 2 && plain && picture != "" && strings.Trim(picture, "01") == "" && v.isOne() && allAre(v.t, xdm.Integer) && s.depth == 0 {
			padded := b.described(apply(stringOf, function(fork{picture, 0}, b.number(v)), nil), e, s)
			b.note(given(same(view{primitive: "decimal"}.of(padded), b.number(v))))
			return padded
		}
	}
	return nil
}

func (b *builder) described(t *term, e core.Expr, s *env) *term {
	b.describe(&value{term: t, t: b.flow.Of(e)}, s)
	return t
}

func (b *builder) stringJoin(e *core.Call, s *env) *term {
	items := []core.Expr{e.Args[0]}
	if list, ok := e.Args[0].(*core.Sequence); ok {
		items = list.Items
	}
	var parts []*term
	for i, item := range items {
		v := b.convert(b.value(item, s), xdm.AnyAtomic)
		if v.t.Max > 1 || len(items) > 1 && len(e.Args) > 1 && !v.isOne() {
			return nil
		}
		if i > 0 && len(e.Args) > 1 {
			parts = append(parts, b.spell(b.convert(b.value(e.Args[1], s), xdm.AnyAtomic)))
		}
		parts = append(parts, b.spell(v))
	}
	return joined(parts...)
}

func (b *builder) numberCall(e *core.Call, s *env) *term {
	switch id := e.Func.ID; id {
	case fn.Position:
		if s.focus != nil {
			return s.focus.position()
		}
	case fn.Last:
		if s.focus != nil {
			return s.focus.size()
		}
	case fn.Count:
		return b.ranked(b.length(e.Args[0], s), e.Args[0], s)
	case fn.OfOperator("as-written"):
		if v := b.value(e.Args[0], s); v.op == double {
			return v.a
		}
	case fn.Max:
		return b.greatest(e, s)
	case fn.OpAdd, fn.OpSubtract, fn.OpMultiply:
		// Other decimals may be rounded.
		x, y := b.value(e.Args[0], s), b.value(e.Args[1], s)
		if x.isOne() && y.isOne() && allAre(x.t, xdm.Integer) && allAre(y.t, xdm.Integer) {
			return arithmetic(id, b.number(x), b.number(y))
		}
	}
	return nil
}

func arithmetic(id fn.ID, x, y *term) *term {
	switch {
	case id == fn.OpAdd:
		return apply(sum, x, y)
	case id == fn.OpSubtract:
		return apply(sum, x, &term{op: times, of: -1, a: y})
	case x.op == numeral:
		return &term{op: times, of: x.of, a: y}
	case y.op == numeral:
		return &term{op: times, of: y.of, a: x}
	}
	return nil
}

// greatest notes that no item of its argument is above a maximum of integers.
func (b *builder) greatest(e *core.Call, s *env) *term {
	if s.depth > 0 || !allAre(b.flow.Of(e.Args[0]), xdm.Integer) {
		return nil
	}
	most := &value{term: b.generic(e, s), t: flow.Scalar(values.OfType(xdm.Integer))}
	b.note(law(most.term, func() (cases [][]*fact) {
		for _, w := range b.items(e.Args[0], s) {
			cases = append(cases, w.with(given(related(atMost, b.number(w.it), b.number(most)))).facts)
		}
		return cases
	}))
	return most.term
}
