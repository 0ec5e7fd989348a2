package xslt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file translates the instructions that make nodes.

// A part is a stretch of the content of an element or a document.
type part struct {
	e    expr
	from *node // the instruction, or the attribute of a literal element
	text bool
}

// content translates the children of an instruction that makes a node, after some leading parts. It returns the parts
// of a constructor, and the clauses of the variables among the children, which go before that constructor.
func (s scope) content(parts []part, all []*node) (content []expr, clauses []syntax.Clause) {
	s.raw, s.iteration = false, nil
	plain := s.spells(slices.DeleteFunc(slices.Clone(all), func(n *node) bool { return n.Name.Space != namespace || is(n, "attribute", "element") }))
	for _, n := range all {
		switch {
		case is(n, "variable"):
			var clause syntax.Clause
			s, clause = s.bind(n, s.valueOf(n))
			clauses = append(clauses, clause)
		case s.isGuard(n) && !slices.ContainsFunc(parts, func(p part) bool { return p.from.Kind == xmltree.Element }):
			clauses = append(clauses, s.guard(n))
		case s.spells([]*node{n}) && (plain || !is(n, "if", "choose")):
			parts = append(parts, part{s.spelledOne(n).e, n, true})
		default:
			for _, e := range s.instruction(n) {
				parts = append(parts, part{e: e, from: n})
			}
		}
	}
	overwrite(parts)
	// Values that follow one another are joined by a space, also from one instruction to the next.
	for i, p := range parts {
		if last := len(content) - 1; i > 0 && mayGiveValues(parts[i-1]) && mayGiveValues(p) {
			content[last] = list(p.from.Span, content[last], p.e)
			continue
		}
		if made, ok := p.e.(*syntax.Make); ok && p.from.Name.Space != namespace {
			made.Like.Nested = true
		}
		content = append(content, p.e)
	}
	return content, clauses
}

func mayGiveValues(p part) bool {
	_, made := p.e.(*syntax.Make)
	return !p.text && !made
}

// overwrite drops the attributes that a later one of the same name plainly replaces. The evaluator replaces any other,
// and a proof must show that there is none.
func overwrite(parts []part) {
	for i, later := range parts {
		for j, earlier := range parts[:i] {
			at := earlier.e.Span()
			switch name, fixed := attributeName(later.e); {
			case fixed && mayGive(earlier, name):
				parts[j].e = quote(at, `$_1[not($_2)]`, earlier.e, instance(at, quote(at, `.`), name.step(at)))
			case !fixed:
				if name, fixed = attributeName(earlier.e); fixed && mayGive(later, name) {
					parts[j].e = quote(at, `if (exists($_1[$_2])) then () else $_3`, later.e, instance(at, quote(at, `.`), name.step(at)), earlier.e)
				}
			}
		}
	}
}

func attributeName(e expr) (test, bool) {
	made, ok := e.(*syntax.Make)
	if !ok || made.Like.Kind != xmltree.Attribute || made.NameExpr != nil {
		return test{}, false
	}
	t := test{kind: xmltree.Attribute}
	t.name.Space, t.name.Local = made.Like.Name.Space, made.Like.Name.Local
	return t, true
}

// mayGive reports whether a part looks as if it may give an attribute of that name.
func mayGive(p part, name test) bool {
	if own, fixed := attributeName(p.e); fixed {
		return own == name
	}
	var gives func(n *node) bool
	gives = func(n *node) bool {
		switch {
		case is(n, "if", "choose", "when", "otherwise", "for-each"):
			return slices.ContainsFunc(n.Children, gives)
		case is(n, "attribute"):
			return strings.HasSuffix(":"+word(n, "name"), ":"+name.name.Local)
		case is(n, "copy-of", "sequence", "apply-templates"):
			return strings.Contains(word(n, "select"), "@*") || strings.Contains(word(n, "select"), "@"+name.name.Local)
		}
		return n.Kind == xmltree.Attribute && n.Name.Local == name.name.Local
	}
	return !p.text && !isChildLoop(p.e) && gives(p.from)
}

// isChildLoop reports whether an expression is a loop over children, as the second half of "@*|node()" is.
func isChildLoop(e expr) bool {
	f, ok := e.(*syntax.FLWOR)
	if !ok {
		return false
	}
	first, ok := f.Clauses[0].(*syntax.For)
	return ok && first.In.Span().Text() == "node()"
}

func (s scope) document(n *node, all []*node) expr {
	s.enclosing = nil
	content, clauses := s.content(nil, all)
	return under(&syntax.Make{At: place(n.Span), Like: core.Construct{Kind: xmltree.Document, BaseURI: s.static(n).BaseURI}, Content: content}, clauses...)
}

// listedNamespaces returns the namespaces whose prefixes a standard attribute lists, on an element or around it.
func listedNamespaces(n *node, local string) (uris []string) {
	for ; n != nil; n = n.Parent {
		a := standard(n, local)
		for _, prefix := range tokens(a) {
			if prefix != "#all" {
				uris = append(uris, uriOf(n, strings.TrimPrefix(prefix, "#default"), a.Span, "XTSE0808"))
				continue
			}
			for _, b := range n.InScope() {
				uris = append(uris, b.URI)
			}
		}
	}
	return uris
}

// copiedNamespaces returns those that a literal element takes from the stylesheet.
func (s scope) copiedNamespaces(n *node) (kept []xmltree.Binding) {
	for n.Parent.Parent != nil && len(n.Bindings) == 0 && standard(n, "exclude-result-prefixes") == nil && standard(n, "extension-element-prefixes") == nil {
		n = n.Parent
	}
	if kept, known := s.namespaces[n]; known {
		return kept
	}
	excluded := slices.Concat(listedNamespaces(n, "exclude-result-prefixes"), listedNamespaces(n, "extension-element-prefixes"), []string{namespace})
	for _, b := range n.InScope() {
		isResult := false
		for _, to := range s.aliases {
			isResult = isResult || to.URI == b.URI
		}
		if _, isAlias := s.aliases[b.URI]; isResult || !isAlias && !slices.Contains(excluded, b.URI) {
			kept = append(kept, b)
		}
	}
	s.namespaces[n] = slices.Clip(kept)
	return s.namespaces[n]
}

// like returns the constructor of a literal element or attribute.
func (s scope) like(n *node) core.Construct {
	c := core.Construct{Kind: n.Kind, Name: n.Name, Prefix: n.Prefix, Overwrites: true}
	if to, ok := s.aliases[n.Name.Space]; ok && (n.Kind == xmltree.Element || n.Prefix != "") {
		c.Name.Space, c.Prefix = to.URI, to.Prefix
	}
	return c
}

func (s scope) literalElement(n *node) expr {
	like, kept := s.like(n), s.copiedNamespaces(n)
	like.BaseURI, like.Scope, like.NoInherit = s.static(n).BaseURI, kept, !yes(standard(n, "inherit-namespaces"), true)
	for _, b := range kept {
		switch {
		case slices.Contains(s.enclosing, b):
			like.Inherited = append(like.Inherited, b)
		case b.Prefix != like.Prefix || b.URI == like.Name.Space:
			like.Bindings = append(like.Bindings, b)
		}
	}
	s.enclosing = kept
	parts := s.attributeSets(standard(n, "use-attribute-sets"))
	for _, a := range n.Attrs {
		switch {
		case a.Name.Space != namespace:
			parts = append(parts, part{e: &syntax.Make{At: place(a.Span), Like: s.like(a), Content: []expr{s.expand(a).e}}, from: a})
		case a.Name.Local == "type" || a.Name.Local == "validation" && trimmed(a) == "strict":
			s.unsupported(a.Span, "validation by a schema")
		case !lists(standardAttributes+" use-attribute-sets inherit-namespaces validation", a.Name.Local) && versionAt(n) <= latest:
			fail(a.Span, "XTSE0805", "a literal element cannot have the attribute %s", a.QName())
		}
	}
	content, clauses := s.content(parts, n.Children)
	return under(&syntax.Make{At: place(n.Span), Like: like, Content: content}, clauses...)
}

// attributeSets returns the attributes of the sets that an attribute lists. They see the focus, and only global variables.
func (s scope) attributeSets(a *node) (parts []part) {
	s.vars, s.iteration = nil, nil
	for _, text := range tokens(a) {
		if s.sets[qname(a, text)] == nil {
			fail(a.Span, "XTSE0710", "there is no attribute set %s", text)
		}
		for _, set := range s.sets[qname(a, text)] {
			if slices.Contains(s.expanding, set) {
				fail(a.Span, "XTSE0720", "the attribute set %s uses itself", text)
			}
			inner := s
			inner.expanding = append(slices.Clip(s.expanding), set)
			parts = append(parts, inner.attributeSets(attribute(set, "use-attribute-sets"))...)
			for _, n := range set.Children {
				parts = append(parts, part{e: inner.computed(n), from: n})
			}
		}
	}
	return parts
}

// computed translates the instructions that make one node of a kind.
func (s scope) computed(n *node) expr {
	at, kind := n.Span, n.Name.Local
	made := &syntax.Make{At: place(at), Like: core.Construct{Kind: xmltree.Kind(slices.Index(keywords[:], kind)), Overwrites: true}}
	switch kind {
	case "element":
		s.name(made, n)
		made.Like.NoInherit = !yes(attribute(n, "inherit-namespaces"), true)
		var clauses []syntax.Clause
		made.Content, clauses = s.content(s.attributeSets(attribute(n, "use-attribute-sets")), n.Children)
		return under(made, clauses...)
	case "attribute":
		s.name(made, n)
		made.Content = []expr{s.simpleContent(n).e}
		return made
	case "comment":
		return quote(at, `let $c := replace(replace(replace($_1, '--', '- -'), '--', '- -'), '-$', '- ')
			return if (matches($c, '--|-$')) then () else comment { $c }`, s.simpleContent(n).asString())
	case "namespace":
		return quote(at, `namespace { $_1 } { $_2 }`, s.valueTemplate(attribute(n, "name")), s.simpleContent(n).asString())
	}
	return quote(at, `let $c := replace($_2, '\?>', '? >') return if (contains($c, '?>')) then () else processing-instruction { $_1 } { $c }`,
		s.valueTemplate(attribute(n, "name")), s.simpleContent(n).asString())
}

// name gives a constructor the name that an xsl:element or an xsl:attribute says.
func (s scope) name(made *syntax.Make, n *node) {
	name, like := s.valueTemplate(attribute(n, "name")), &made.Like
	like.Scope, like.BaseURI = n.InScope(), s.static(n).BaseURI
	written, fixed := constant(name)
	prefix, local, isName := xmltree.SplitQName(strings.Trim(written, xmltree.Whitespace))
	if attribute(n, "namespace") == nil {
		uri, bound := n.Resolve(prefix)
		if prefix == "" && like.Kind == xmltree.Attribute {
			uri = ""
		}
		if like.Name, like.Prefix = (xmltree.Name{Space: uri, Local: local}), prefix; !fixed || !isName || !bound {
			like.Name, like.Prefix, made.NameExpr = xmltree.Name{}, "", name
		}
		return
	}
	space := s.valueTemplate(attribute(n, "namespace"))
	switch uri, known := constant(space); {
	case known && fixed && isName:
		if like.Name = (xmltree.Name{Space: uri, Local: local}); uri != "" && prefix != "xmlns" && prefix != "xml" {
			like.Prefix = prefix
		}
	case known && uri != "":
		made.NameExpr = callOf(name.Span(), "QName", space, name)
	default:
		made.NameExpr = quote(name.Span(), `let $uri := $_1, $name := normalize-space($_2)
			return QName($uri, if ($uri = '' and contains($name, ':')) then substring-after($name, ':') else $name)`, space, name)
	}
}

// copy translates xsl:copy.
func (s scope) copy(n *node) expr {
	if a := attribute(n, "select"); a != nil {
		v := s.xpath(a).plain()
		v.e, s.rule = callOf(v.e.Span(), "zero-or-one", v.e), nil
		return s.each(v, nil, startTag(n), func(inner scope) expr { return inner.copyDot(n) })
	}
	return s.copyDot(n)
}

func (s scope) copyDot(n *node) expr {
	v := s.dot(startTag(n))
	like := core.Construct{CopiesNamespaces: yes(attribute(n, "copy-namespaces"), true), NoInherit: !yes(attribute(n, "inherit-namespaces"), true)}
	s.enclosing = nil
	sets := s.attributeSets(attribute(n, "use-attribute-sets"))
	content, clauses := s.content(sets, n.Children)
	inDocument := content
	if len(sets) > 0 {
		inDocument = []expr{s.document(n, n.Children)}
	}
	return under(s.shallowCopy(v, n.Span, like, content, inDocument), clauses...)
}

// shallowCopy copies an item, and gives it new content if it is an element or a document.
func (s scope) shallowCopy(v value, at source.Span, like core.Construct, inElement, inDocument []expr) expr {
	leaves := value{e: v.e, kind: v.kind, single: true, tests: v.tests.without(slices.Concat(elements, documents))}
	result := s.copyOf(leaves, v.e.Span(), false)
	if len(v.tests.meet(documents)) > 0 {
		result = when(v.e.Span(), v.passes(documents, v.e.Span()), &syntax.Make{At: place(at), Like: core.Construct{Kind: xmltree.Document}, Content: inDocument}, result)
	}
	if len(v.tests.meet(elements)) == 0 {
		return result
	}
	if like.Kind, like.Overwrites = xmltree.Element, true; like.CopiesNamespaces {
		s.sheet.CopiesNamespaces = cmp.Or(s.sheet.CopiesNamespaces, at)
	}
	made := &syntax.Make{At: place(at), Like: like, NameExpr: callOf(v.e.Span(), "node-name", v.e), Content: inElement}
	return when(v.e.Span(), v.passes(elements, v.e.Span()), made, result)
}

func (s scope) copyInstruction(n *node) expr {
	v := s.xpath(attribute(n, "select"))
	if at := v.e.Span(); versionAt(n) < 2 && v.kind > textual {
		if v.kind == fragment || s.onlySaxon() {
			return v.actual()
		}
		return quote(at, `if ($_1) then text { $_2 } else $_3`, s.legacy(at), s.asString(v), v.actual())
	}
	return s.copyOf(v, n.Span, !yes(attribute(n, "copy-namespaces"), true))
}

// copyOf copies items. Those that become the content of a node are copied by that.
func (s scope) copyOf(v value, at source.Span, dropsNamespaces bool) expr {
	if !s.raw && !dropsNamespaces {
		return v.actual()
	}
	return s.copies(at, v.actual(), dropsNamespaces)
}

func (s scope) copies(at source.Span, e expr, dropsNamespaces bool) expr {
	n := quote(at, `$n`)
	like := core.Construct{Kind: xmltree.Element, CopiesNamespaces: !dropsNamespaces, NoPreserve: dropsNamespaces}
	element := &syntax.Make{At: place(at), Like: like, NameExpr: callOf(at, "node-name", n), Content: []expr{quote(at, `$n/@*`), quote(at, `$n/node()`)}}
	document := &syntax.Make{At: place(at), Like: core.Construct{Kind: xmltree.Document, NoPreserve: dropsNamespaces}, Content: []expr{n}}
	if !dropsNamespaces {
		s.sheet.CopiesNamespaces = cmp.Or(s.sheet.CopiesNamespaces, at)
	}
	return quote(at, `for $n in $_1 return if ($n instance of element()) then $_2 else if ($n instance of document-node()) then $_3
		else if ($n instance of attribute()) then attribute { node-name($n) } { $n } else if ($n instance of text()) then text { $n }
		else if ($n instance of comment()) then comment { $n } else $n`, e, element, document)
}
