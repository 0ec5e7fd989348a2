package xslt

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file translates the instructions that give only text. Where they are the content of a node, the text needs no
// node of its own: <a><xsl:value-of select="b"/></a> is <a>{ string(head(b)) }</a>.

// A spelling is an expression for some text.
type spelling struct {
	e     expr
	loose bool // it gives any number of values, which spaces join; otherwise one string
}

func (t spelling) asString() expr {
	if t.loose {
		return quote(t.e.Span(), `string-join($_1, ' ')`, t.e)
	}
	return t.e
}

// spells reports whether some instructions give only text.
func (s scope) spells(all []*node) bool {
	return !slices.ContainsFunc(all, func(n *node) bool {
		if is(n, "if", "choose", "when", "otherwise") {
			return !s.spells(n.Children)
		}
		return n.Kind != xmltree.Text && !is(n, "text", "value-of", "number", "variable")
	})
}

// spelled translates instructions that give only text.
func (s scope) spelled(parent *node, all []*node) spelling {
	var parts []spelling
	var clauses []syntax.Clause
	for _, n := range all {
		if is(n, "variable") {
			var clause syntax.Clause
			s, clause = s.bind(n, s.valueOf(n))
			clauses = append(clauses, clause)
		} else {
			parts = append(parts, s.spelledOne(n))
		}
	}
	t := concatenated(spanOf(parent, all), parts)
	return spelling{under(t.e, clauses...), t.loose}
}

func concatenated(at source.Span, parts []spelling) spelling {
	switch len(parts) {
	case 0:
		return spelling{e: literal(at, "")}
	case 1:
		return parts[0]
	}
	var args []expr
	for _, part := range parts {
		args = append(args, part.asString())
	}
	return spelling{e: callOf(at, "concat", args...)}
}

func (s scope) spelledOne(n *node) spelling {
	if a := attribute(n, "disable-output-escaping"); yes(a, false) {
		s.assume(a.Span, "the text for which output escaping is disabled holds no markup")
	}
	switch {
	case n.Kind == xmltree.Text && yes(inherited(n.Parent, "expand-text"), false):
		return s.expand(n)
	case n.Kind == xmltree.Text:
		return spelling{e: literal(n.Span, n.Value)}
	case is(n, "text"):
		return s.spelled(n, n.Children)
	case is(n, "number"):
		return spelling{e: s.number(n)}
	case is(n, "value-of"):
		return s.simpleContent(n)
	}
	branches, loose := n.Children, false
	if is(n, "if") {
		branches = []*node{n}
	}
	e := s.choose(n, branches, func(parent *node, all []*node) expr {
		t := s.spelled(parent, all)
		loose = loose || t.loose
		return t.e
	})
	return spelling{e, loose}
}

// simpleContent returns the text of an xsl:value-of, an xsl:attribute or their like.
func (s scope) simpleContent(n *node) spelling {
	at, selected, separator := n.Span, attribute(n, "select"), attribute(n, "separator")
	between := literal(at, "")
	switch {
	case separator != nil:
		between = s.valueTemplate(separator)
	case selected != nil && versionAt(n) < 2 && is(n, "value-of"):
		return spelling{e: s.asString(s.xpath(selected))}
	case selected != nil || !is(n, "value-of", "attribute") && versionAt(n) >= 2:
		between = literal(at, " ")
	}
	if selected == nil && s.spells(n.Children) {
		return s.spelled(n, n.Children)
	}
	s.raw, s.iteration = false, nil
	return join(s.selected(n), between)
}

// join returns the text of some items with a separator. Adjacent text nodes have none between them.
func join(v value, between expr) spelling {
	at := v.e.Span()
	separator, fixed := constant(between)
	switch {
	case v.kind == text || v.kind == fragment:
		return spelling{e: v.e}
	case v.single && v.kind != unknown:
		return spelling{e: callOf(at, "string", v.actual())}
	case fixed && separator == "":
	case !v.single && len(v.tests.meet(texts)) > 0:
		return spelling{e: quote(at, `let $v := $_1 return if (exists(tail($v[. instance of text()])) or exists($v[. instance of text()][. = '']))
			then op:simple-content(for $i in $v return if ($i instance of node()) then $i else data($i), $_2)
			else string-join($v, $_2)`, v.e, between)}
	case fixed && separator == " ":
		return spelling{callOf(at, "data", v.e), true}
	}
	return spelling{e: callOf(at, "string-join", v.e, between)}
}

// valueTemplate returns the string of an attribute that may hold expressions in braces.
func (s scope) valueTemplate(a *node) expr { return s.expand(a).asString() }

// optionTemplate is valueTemplate for an attribute that may be left out.
func (s scope) optionTemplate(n *node, local, otherwise string) expr {
	if a := attribute(n, local); a != nil {
		return s.valueTemplate(a)
	}
	return literal(startTag(n), otherwise)
}

func (s scope) expand(a *node) spelling {
	if !strings.ContainsAny(a.Value, "{}") {
		return spelling{e: literal(valueSpan(a), a.Value)}
	}
	var parts []spelling
	x := s.expressionOn(a.Parent)
	for i, e := range s.parse(a, parseTemplate).(*syntax.Interpolation).Parts {
		switch text, _ := constant(e); {
		case i%2 == 1 && x.compatible:
			parts = append(parts, spelling{e: s.asString(x.top(e))})
		case i%2 == 1:
			parts = append(parts, join(x.top(e), literal(e.Span(), " ")))
		case text != "":
			parts = append(parts, spelling{e: e})
		}
	}
	return concatenated(valueSpan(a), parts)
}
