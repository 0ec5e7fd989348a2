package xslt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// spanOf returns the place of some children of an element or, with none, of its start tag.
func spanOf(parent *node, all []*node) source.Span {
	if len(all) == 0 || all[0].Span.File != all[len(all)-1].Span.File || all[0].Span.Start > all[len(all)-1].Span.End {
		return startTag(parent)
	}
	at := all[0].Span
	at.End = all[len(all)-1].Span.End
	return at
}

// sequence translates a sequence constructor: some children of an element.
func (s scope) sequence(parent *node, all []*node) expr {
	var items []expr
	var clauses []syntax.Clause
	last := s.iteration
	s.iteration = nil
	for i, n := range all {
		if is(n, "variable") {
			var clause syntax.Clause
			s, clause = s.bind(n, s.valueOf(n))
			clauses = append(clauses, clause)
			continue
		}
		if last == nil && i < len(all)-1 && s.isGuard(n) {
			if len(items) > 0 {
				items = append(items, s.sequence(parent, all[i:]))
				break
			}
			clauses = append(clauses, s.guard(n))
			continue
		}
		if i == len(all)-1 && is(n, "if", "choose", "try", "break", "next-iteration") {
			s.iteration, last = last, nil
		}
		items = append(items, s.instruction(n)...)
	}
	if last != nil {
		items = append(items, last.next(s, nil, startTag(parent)))
	}
	return under(list(spanOf(parent, all), items...), clauses...)
}

// selected translates the select attribute of an element, or else its content.
func (s scope) selected(n *node) value {
	if a := attribute(n, "select"); a != nil {
		return s.xpath(a)
	}
	return value{e: s.sequence(n, body(n))}
}

// instruction translates one child of a sequence constructor, into expressions whose items follow one another.
func (s scope) instruction(n *node) []expr {
	if is(n, "apply-templates") {
		return s.applyTemplates(n)
	}
	return []expr{s.single(n)}
}

func (s scope) single(n *node) expr {
	switch {
	case n.Kind == xmltree.Text, is(n, "text", "value-of", "number"):
		return quote(n.Span, `text { $_1 }`, s.spelledOne(n).asString())
	case n.Name.Space != namespace && isExtension(n):
		return s.fallback(n, "the extension element "+n.QName())
	case n.Name.Space != namespace:
		return s.literalElement(n)
	case attribute(n, "type") != nil || word(n, "validation") == "strict":
		return s.unsupported(startTag(n), "validation by a schema")
	}
	switch at := startTag(n); n.Name.Local {
	case "if":
		return s.choose(n, []*node{n}, s.sequence)
	case "choose":
		return s.choose(n, n.Children, s.sequence)
	case "call-template":
		return s.callTemplate(n)
	case "next-match", "apply-imports":
		return s.overridden(n)
	case "for-each":
		s.rule = nil
		return s.each(s.selected(n), childrenNamed(n, "sort"), at, func(inner scope) expr { return inner.sequence(n, body(n)) })
	case "perform-sort":
		s.raw = true
		return s.sort(s.selected(n), childrenNamed(n, "sort"), at).e
	case "for-each-group":
		return s.groups(n)
	case "analyze-string":
		return s.analyzeString(n)
	case "iterate":
		return s.iterate(n)
	case "next-iteration", "break":
		return s.endOfIteration(n)
	case "sequence", "fork":
		return s.selected(n).actual()
	case "copy-of":
		return s.copyInstruction(n)
	case "copy":
		return s.copy(n)
	case "element", "attribute", "comment", "processing-instruction", "namespace":
		return s.computed(n)
	case "document":
		return s.document(n, n.Children)
	case "result-document":
		if word(n, "href") == "" {
			return s.sequence(n, n.Children)
		}
		return quote(at, `if (count($_1/node()) lt 0) then error() else ()`, s.document(n, n.Children))
	case "message":
		return s.message(n)
	case "try":
		return s.try(n)
	case "where-populated":
		return quote(at, `$_1[if (. instance of element() or . instance of document-node()) then has-children(.)
			else if (. instance of map(*)) then map:size(.) gt 0 else . instance of function(*) or string(.) != '']`, s.sequence(n, n.Children))
	case "map":
		s.raw = true
		return quote(at, `map:merge($_1, map { 'duplicates': 'reject' })`, s.sequence(n, n.Children))
	case "map-entry":
		s.raw = true
		return quote(at, `map:entry($_1, $_2)`, s.xpath(attribute(n, "key")).actual(), s.selected(n).actual())
	case "fallback", "assert": // assertions are off unless a processor is told otherwise
		return nothing(at)
	}
	if isUnsupported(n) {
		return s.unsupported(startTag(n), n.QName())
	}
	if len(childrenNamed(n, "fallback")) == 0 {
		fail(startTag(n), "XTSE0010", "XSLT has no instruction %s", n.QName())
	}
	return s.fallback(n, "")
}

func isExtension(n *node) bool {
	return slices.Contains(listedNamespaces(n, "extension-element-prefixes"), n.Name.Space)
}

// fallback translates an instruction that the processor may lack. If it may also have it, what names it.
func (s scope) fallback(n *node, what string) expr {
	var items []expr
	for _, f := range childrenNamed(n, "fallback") {
		items = append(items, s.sequence(f, f.Children))
	}
	if what == "" {
		return list(startTag(n), items...)
	}
	if missing := s.unsupported(startTag(n), what); len(items) == 0 {
		return missing
	}
	return list(startTag(n), items...)
}

// choose translates xsl:when and xsl:otherwise elements, or one xsl:if. The function translates what a branch holds.
func (s scope) choose(n *node, branches []*node, content func(parent *node, all []*node) expr) expr {
	if len(branches) == 0 && (len(n.Children) > 0 || is(n, "if")) {
		return content(n, nil)
	}
	if len(branches) == 0 || is(branches[0], "otherwise") && (len(branches) > 1 || len(n.Children) == 1) {
		fail(startTag(n), "XTSE0010", "<%s> must hold xsl:when, and then at most one xsl:otherwise", n.QName())
	}
	first := branches[0]
	if is(first, "otherwise") {
		return content(first, first.Children)
	}
	return branch(spanOf(n, branches), s.test(first), content(first, first.Children), s.choose(n, branches[1:], content))
}

func (s scope) try(n *node) expr {
	t := &syntax.Try{At: place(n.Span), Body: s.ending(n)}
	for _, local := range []string{"code", "description", "value", "module", "line-number", "column-number"} {
		name := xmltree.Name{Space: "http://www.w3.org/2005/xqt-errors", Local: local}
		s = s.with(name, value{e: ref(nameAt(name, n.Span), n.Span)})
	}
	for _, c := range childrenNamed(n, "catch") {
		catch := syntax.Catch{At: place(startTag(c)), Body: s.ending(c)}
		errors := attribute(c, "errors")
		for _, text := range tokens(errors) {
			catch.Codes = append(catch.Codes, *nameStep(nameTest(errors, text, ""), errors.Span))
		}
		if errors == nil {
			catch.Codes = []syntax.Name{{At: catch.At, Prefix: "*", Local: "*"}}
		}
		t.Catches = append(t.Catches, catch)
	}
	if len(t.Catches) == 0 {
		fail(startTag(n), "XTSE0010", "<%s> needs an xsl:catch", n.QName())
	}
	return t
}

// ending is selected, for an element that may be the last of an iteration.
func (s scope) ending(n *node) expr {
	if s.iteration != nil && attribute(n, "select") != nil {
		return list(startTag(n), s.selected(n).actual(), s.iteration.next(s, nil, startTag(n)))
	}
	return s.selected(n).actual()
}
