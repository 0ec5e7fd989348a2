package xslt

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// number returns the string of an xsl:number.
func (s scope) number(n *node) expr {
	at := n.Span
	a := attribute(n, "value")
	if a == nil {
		return s.formatted(n, s.counted(n), word(n, "level") != "multiple")
	}
	if attribute(n, "select") != nil || attribute(n, "level") != nil || attribute(n, "count") != nil || attribute(n, "from") != nil {
		fail(startTag(n), "XTSE0975", "<%s> cannot have both a value and a node to count", n.QName())
	}
	v := s.xpath(a)
	switch {
	case v.kind == integer && v.isSmall():
		return s.formatted(n, v.e, true)
	case versionAt(n) < 2:
		return quote(at, `let $v := round($_1) return if ($v ge 0 and $v lt 1e18) then $_2 else $_3`,
			s.asNumber(v), s.formatted(n, quote(at, `xs:integer($v)`), true), s.written(quote(at, `$v`)))
	}
	return s.formatted(n, quote(at, `for $v in data($_1) let $i := xs:integer(round(if ($v instance of xs:decimal) then $v else number($v)))
		return if ($i ge 0) then $i else $_2`, v.actual(), raise(at, "XTDE0980", "a number to format is negative")), v.single)
}

// formatted writes a list of integers, of which there is at most one if single is set.
func (s scope) formatted(n *node, numbers expr, single bool) expr {
	at, format := n.Span, s.optionTemplate(n, "format", "1")
	if a := attribute(n, "start-at"); a != nil {
		numbers = quote(at, `let $starts := tokenize($_2) ! xs:integer(.) for $i at $p in $_1
			return $i - 1 + ($starts[$p], $starts[last()])[1]`, numbers, s.valueTemplate(a))
	}
	grouped := attribute(n, "grouping-separator") != nil && attribute(n, "grouping-size") != nil
	if text, fixed := constant(format); fixed && single && !grouped && attribute(n, "ordinal") == nil {
		if tokens, around := stdlib.NumberFormat(text); tokens[0] == "1" || lists("01 001 0001 a A i I", tokens[0]) {
			digits := callOf(at, "format-integer", numbers, literal(at, tokens[0]))
			if tokens[0] == "1" {
				digits = callOf(at, "string", numbers)
			}
			return callOf(at, "concat", literal(at, around[0]), digits, literal(at, around[len(around)-1]))
		}
	}
	size := quote(at, `0`)
	if grouped {
		size = quote(at, `xs:integer($_1)`, s.optionTemplate(n, "grouping-size", ""))
	}
	modifier := quote(at, `if (normalize-space($_1) = ('', 'no', 'false', '0')) then '' else ';o'`, s.optionTemplate(n, "ordinal", ""))
	return quote(at, `op:format-numbers($_1, $_2, $_3, $_4, $_5)`, numbers, format, modifier, s.optionTemplate(n, "grouping-separator", ""), size)
}

// counted returns the place of a node among those that an xsl:number counts.
func (s scope) counted(n *node) expr {
	at, self := n.Span, s.newName("node", n.Span)
	v := s.dot(at)
	if a := attribute(n, "select"); a != nil {
		v = s.xpath(a).plain()
	}
	v = value{e: quote(at, `$_1 treat as node()`, v.e), kind: nodes, tests: v.tests}
	counts, from := s.filter(attribute(n, "count"), at), s.filter(attribute(n, "from"), at)
	if counts == nil {
		counts = isLike(v.item(self), at)
	}
	var numbers expr
	switch level := word(n, "level"); {
	case level == "any" && from == nil:
		numbers = quote(at, `count(($_1/preceding::node() | $_1/ancestor-or-self::node())[$_2])[. gt 0]`, ref(self, at), counts)
	case level == "any":
		numbers = quote(at, `let $all := $_1/preceding::node() | $_1/ancestor-or-self::node(), $from := $all[$_3][last()]
			return count($all[$_2][not(. << $from)])[. gt 0]`, ref(self, at), counts, from)
	case level == "" || level == "single" || level == "multiple":
		above := quote(at, `$_1/ancestor-or-self::node()[$_2]`, ref(self, at), counts)
		if from != nil {
			above = quote(at, `let $from := $_2/ancestor-or-self::node()[$_3][1] return $_1[not(. << $from)]`, above, ref(self, at), from)
		}
		if level != "multiple" {
			above = quote(at, `($_1)[last()]`, above)
		}
		if attribute(n, "count") == nil && level != "multiple" {
			above = ref(self, at)
		}
		numbers = quote(at, `for $a in $_1 return count($a/preceding-sibling::node()[$_2]) + 1`, above, counts)
	default:
		fail(attribute(n, "level").Span, "XTSE0020", "level must be one of: single multiple any")
	}
	return under(numbers, let(self, v.e))
}

// filter returns the predicate that the context node matches the pattern of an attribute, or nil if there is none.
func (s scope) filter(a *node, at source.Span) expr {
	if a == nil {
		return nil
	}
	name := s.newName(".", at)
	cond := s.on(value{e: ref(name, at), kind: nodes, single: true}).matches(s.pattern(a))
	return under(when(at, cond, quote(at, `true()`), quote(at, `false()`)), let(name, quote(at, `.`)))
}

// isLike returns the predicate that the context node has the kind and the name of another.
func isLike(other value, at source.Span) (cond expr) {
	dot := &syntax.Context{At: place(at)}
	if ts := other.tests; len(ts) == 1 && wildcards(ts[0].name) == 0 {
		return instance(at, dot, ts[0].step(at))
	}
	for _, t := range other.tests.meet(anyNode) {
		t.name = elements[0].name
		cond = joined(at, "or", cond, binary(at, "and", instance(at, dot, t.step(at)), instance(at, other.e, t.step(at))))
	}
	return joined(at, "and", cond, quote(at, `deep-equal(node-name(.), node-name($_1))`, other.e))
}
