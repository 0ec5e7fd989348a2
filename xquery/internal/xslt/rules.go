package xslt

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file chooses among template rules.

// A rule is a template with one alternative of its pattern or, if it says its priority, with all.
type rule struct {
	*template
	pattern  pattern
	priority float64
	modes    []xmltree.Name // nil for all
}

func (c *compiler) declareRules(t *template) {
	n, p := t.node, c.pattern(attribute(t.node, "match"))
	if t.tests = p.tests(); slices.ContainsFunc(p.alternatives, isAboutItem) {
		t.tests = nil
	}
	modes := []xmltree.Name{modeNamed(n, nil, "#default")}
	if a := attribute(n, "mode"); a != nil {
		if all := tokens(a); len(all) == 0 || len(slices.Compact(slices.Sorted(slices.Values(all)))) < len(all) {
			fail(a.Span, "XTSE0550", "the modes of a template must be one or more different names")
		}
		modes = nil
		for _, text := range tokens(a) {
			if text != "#all" || len(tokens(a)) > 1 {
				modes = append(modes, modeNamed(n, a, text))
			}
		}
	}
	if a := attribute(n, "priority"); a != nil {
		priority, err := strconv.ParseFloat(trimmed(a), 64)
		if err != nil || strings.Trim(trimmed(a), "0123456789.+-") != "" {
			fail(a.Span, "XTSE0530", "a priority must be a decimal number")
		}
		c.rules = append(c.rules, &rule{t, p, priority, modes})
		return
	}
	for _, e := range p.alternatives {
		c.rules = append(c.rules, &rule{t, pattern{n, []expr{e}}, defaultPriority(e), modes})
	}
}

func modeNamed(n, a *node, text string) xmltree.Name {
	if text == "#default" {
		if a = inherited(n, "default-mode"); a == nil {
			return xmltree.Name{}
		}
		text = trimmed(a)
	}
	if text == "#unnamed" {
		return xmltree.Name{}
	}
	return qname(a, text)
}

// rulesOf returns the rules of a mode, in the order in which they are tried.
func (c *compiler) rulesOf(mode xmltree.Name) []*rule {
	if _, known := c.ranked[mode]; !known {
		all := slices.DeleteFunc(slices.Clone(c.rules), func(r *rule) bool { return r.modes != nil && !slices.Contains(r.modes, mode) })
		slices.SortStableFunc(all, func(a, b *rule) int { return cmp.Or(a.precedence-b.precedence, cmp.Compare(a.priority, b.priority)) })
		slices.Reverse(all)
		c.ranked[mode] = all
	}
	return c.ranked[mode]
}

// applicable returns the rules that some node of the tests may come to.
func applicable(rules []*rule, of tests) (left []*rule) {
	for _, r := range rules {
		if of == nil || len(of.meet(r.pattern.tests())) > 0 {
			left = append(left, r)
		}
		if of != nil && r.isPlain() {
			of = of.without(r.pattern.tests())
		}
	}
	return left
}

// isPlain reports whether a rule matches all the nodes of its tests.
func (r *rule) isPlain() bool {
	return !slices.ContainsFunc(r.pattern.alternatives, func(e expr) bool {
		step, isStep := e.(*syntax.Step)
		_, isRoot := e.(*syntax.Root)
		return !isRoot && (!isStep || len(step.Predicates) > 0 || step.Test.TypeName != nil || step.Test.Inner != nil ||
			step.Axis != "child" && step.Axis != "attribute" || strings.HasPrefix(step.Test.Keyword, "schema"))
	})
}

// maxInline is the most rules that are tested where templates are applied. More are tested by one function for the mode.
const maxInline = 24

// dispatch processes the context item by the first of the rules that it matches, or else by the built-in one.
func (s scope) dispatch(rules []*rule, args []argument, at source.Span) expr {
	mode := s.mode
	if left := applicable(rules, s.focus.item.tests); len(left) <= maxInline {
		return s.chain(left, args, at)
	}
	whole := rules[0].node.Span
	s.rule = nil
	return s.call(routine{key: fmt.Sprintf("rules %v %p %d", mode, rules[0], len(rules)), label: describeMode(mode), span: startTag(rules[0].node), body: func(inner scope, args []argument) expr {
		inner.mode = mode
		return inner.chain(rules, args, source.Span{File: whole.File, Start: whole.Start, End: whole.Start + 1})
	}}, args, at)
}

func describeMode(mode xmltree.Name) string {
	if mode.Local == "" {
		return "the default mode"
	}
	return "the mode " + mode.Local
}

// narrowed returns the scope in which more is known of the context item. Its position is read as before.
func (s scope) narrowed(to tests, build func(scope) expr) expr {
	defer func(before tests) { s.focus.item.tests = before }(s.focus.item.tests)
	s.focus.item.tests = to
	return build(s)
}

func (s scope) chain(rules []*rule, args []argument, at source.Span) expr {
	if len(rules) == 0 {
		return s.builtIn(args, at)
	}
	r, left := rules[0], s.focus.item.tests
	matcher := scope{compiler: s.compiler, focus: s.focus}
	cond, then := matcher.matches(r.pattern), s.invoke(r.template, r, args, at)
	if cond == nil {
		return then
	}
	if r.isPlain() && left != nil {
		left = left.without(r.pattern.tests())
	}
	return branch(cond.Span(), cond, then, s.narrowed(left, func(s scope) expr { return s.chain(rules[1:], args, at) }))
}

// builtIn is the built-in rule of the current mode.
func (s scope) builtIn(args []argument, at source.Span) expr {
	n, how, mode := s.dot(at), cmp.Or(s.modes[s.mode], "text-only-copy"), s.mode
	containers, leaf := slices.Concat(elements, documents), nothing(at)
	switch how {
	case "fail":
		return raise(at, "XTDE0555", "no rule of "+describeMode(mode)+" matches this node")
	case "deep-copy":
		return s.copyOf(n, at, false)
	case "deep-skip":
		containers = documents
	case "shallow-copy":
		leaf = s.copyOf(n, at, false)
	case "text-only-copy":
		leaf = s.textOnly(n, at)
	}
	inside := n.tests.meet(containers)
	if len(inside) == 0 {
		return leaf
	}
	key := fmt.Sprint("built-in ", mode, " ", inside.within(documents))
	if len(s.rules) <= maxInline {
		key += at.String() // so that what it does is laid to the instruction that came to it
	}
	if s.rule = nil; !inside.within(documents) {
		inside = containers
	}
	label := core.BuiltInRule
	if how != "text-only-copy" {
		label = how
	}
	call := s.call(routine{key: key, label: label, span: at, tests: inside, body: func(inner scope, args []argument) expr {
		inner.mode = mode
		return inner.descend(how, args, at)
	}}, args, at)
	if cond := n.passes(containers, at); cond != nil {
		return branch(at, cond, call, leaf)
	}
	return call
}

// textOnly copies the text of a node that has no children.
func (s scope) textOnly(n value, at source.Span) expr {
	result := nothing(at)
	if n.tests == nil {
		result = quote(at, `if ($_1 instance of xs:anyAtomicType or $_1 instance of attribute()) then text { $_1 } else ()`, n.e)
	} else if len(n.tests.meet(attributes)) > 0 {
		result = when(at, n.passes(attributes, at), quote(at, `text { $_1 }`, n.e), result)
	}
	if len(n.tests.meet(texts)) == 0 {
		return result
	}
	return when(at, n.passes(texts, at), s.copyOf(value{e: n.e, kind: nodes, single: true, tests: texts}, at, false), result)
}

// when is a conditional whose condition, if nil, is true.
func when(at source.Span, cond, then, otherwise expr) expr {
	if cond == nil {
		return then
	}
	return branch(at, cond, then, otherwise)
}

// descend is the built-in rule for an element or a document.
func (s scope) descend(how string, args []argument, at source.Span) expr {
	inner := s
	if how == "shallow-copy" {
		inner.raw = false
	}
	parts := []expr{inner.applyTo(s.below("child", at), nil, args, at)}
	if strings.HasPrefix(how, "shallow") && !s.focus.item.tests.within(documents) {
		parts = slices.Insert(parts, 0, inner.applyTo(s.below("attribute", at), nil, args, at))
	}
	if how == "shallow-copy" {
		return s.shallowCopy(s.dot(at), at, core.Construct{CopiesNamespaces: true}, parts, parts[len(parts)-1:])
	}
	return list(at, parts...)
}

// below selects the children or the attributes of the context node.
func (s scope) below(axis string, at source.Span) value {
	step := &syntax.Step{At: place(at), Axis: axis, Test: syntax.ItemType{Keyword: "node"}}
	v := value{kind: nodes, tests: testsOf(step.Test, axis)}
	if axis == "attribute" {
		step.Test.Keyword = "attribute"
	}
	step.Predicates = s.unstripped(v.tests, at)
	v.e = binary(at, "/", s.dot(at).e, step)
	return v
}

// applyTo processes each item of a value in the current mode.
func (s scope) applyTo(selected value, sorts []*node, args []argument, at source.Span) expr {
	rules := s.rulesOf(s.mode)
	if len(sorts) == 0 && !s.raw && selected.tests.within(attributes) && s.copiesAll(applicable(rules, selected.tests), selected.tests) {
		return selected.e
	}
	return s.each(selected, sorts, at, func(inner scope) expr { return inner.dispatch(rules, args, at) })
}

// copiesAll reports whether the rules that apply to some attributes only copy them, as the identity template does.
func (s scope) copiesAll(rules []*rule, of tests) bool {
	if len(rules) == 0 {
		return lists("shallow-copy deep-copy", s.modes[s.mode])
	}
	r, only := rules[0], rules[0].node.Children
	if !r.isPlain() || !of.within(r.pattern.tests()) || len(only) != 1 || attribute(r.node, "as") != nil {
		return false
	}
	copies := is(only[0], "copy") && attribute(only[0], "select") == nil || is(only[0], "copy-of") && word(only[0], "select") == "."
	r.inlined = r.inlined || copies
	return copies
}

// applyTemplates returns the parts of an xsl:apply-templates: one, or two for "@*|node()".
func (s scope) applyTemplates(n *node) []expr {
	at, selected := startTag(n), attribute(n, "select")
	inner, args, clauses := s.arguments(n)
	if mode := cmp.Or(word(n, "mode"), "#default"); mode != "#current" {
		inner.mode = modeNamed(n, attribute(n, "mode"), mode)
	}
	var all []value
	if selected == nil {
		all = []value{s.below("child", at)}
	} else if first, rest := s.attributesFirst(selected); first == nil {
		all = []value{s.xpath(selected)}
	} else {
		all = []value{s.expressionOn(n).top(first), s.expressionOn(n).top(rest)}
	}
	var parts []expr
	for _, v := range all {
		parts = append(parts, under(inner.applyTo(v, childrenNamed(n, "sort"), args, at), clauses...))
	}
	return parts
}

// attributesFirst cuts a union of steps into its attributes and its children, unless their positions may matter.
func (s scope) attributesFirst(selected *node) (first, rest expr) {
	if s.counts || len(childrenNamed(selected.Parent, "sort")) > 0 {
		return nil, nil
	}
	whole := s.parse(selected, syntax.ParseExpr)
	for _, e := range alternatives(whole) {
		switch step, _ := e.(*syntax.Step); {
		case step != nil && step.Axis == "attribute":
			first = joined(whole.Span(), "|", first, e)
		case step != nil && step.Axis == "child":
			rest = joined(whole.Span(), "|", rest, e)
		default:
			return nil, nil
		}
	}
	if rest == nil {
		return nil, nil
	}
	return first, rest
}

// overridden translates xsl:next-match and xsl:apply-imports.
func (s scope) overridden(n *node) expr {
	current := s.rule
	if current == nil || s.focus == nil {
		return raise(startTag(n), "XTDE0560", "there is no current template rule")
	}
	rules := s.rulesOf(s.mode)
	if rules = rules[slices.Index(rules, current)+1:]; is(n, "apply-imports") {
		rules = slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.precedence >= current.precedence || r.precedence < current.lowest })
	}
	inner, args, clauses := s.arguments(n)
	return under(inner.chain(applicable(rules, s.focus.item.tests), args, startTag(n)), clauses...)
}

// start returns the body of the program.
func (s scope) start() expr {
	root := s.sheet.Document.Root()
	at, name := startTag(root), s.Template
	if initial := (xmltree.Name{Space: namespace, Local: "initial-template"}); name.Local == "" && len(s.rules) == 0 && s.named[initial] != nil {
		name, s.focus = initial, nil
	} else if s.NoSource {
		s.focus = nil
	}
	if name.Local != "" {
		if s.named[name] == nil {
			fail(at, "XTDE0040", "there is no template called %s", name)
		}
		return asDocument(at, s.invoke(s.named[name], nil, nil, at))
	}
	dot := s.newName(".", at)
	s = s.on(value{e: ref(dot, at), kind: nodes, single: true, tests: documents})
	s.mode = cmp.Or(s.Mode, modeNamed(root, nil, "#default"))
	rules := applicable(s.rulesOf(s.mode), documents)
	if len(rules) == 0 || !rules[0].isPlain() {
		return asDocument(at, under(s.chain(rules, nil, at), let(dot, quote(at, `.`))))
	}
	t := rules[0].template
	s.rule, t.used, t.inlined = rules[0], true, true
	dot.Source = startTag(t.node)
	return asDocument(dot.Source, under(s.template(t, nil), let(dot, quote(dot.Source, `.`))))
}

// asDocument puts a document around the result, unless that is plainly one element.
func asDocument(at source.Span, result expr) expr {
	inner := result
	for f, ok := inner.(*syntax.FLWOR); ok && !slices.ContainsFunc(f.Clauses, isLoop); f, ok = inner.(*syntax.FLWOR) {
		inner = f.Return
	}
	if made, ok := inner.(*syntax.Make); ok && made.Like.Kind == xmltree.Element {
		return result
	}
	return &syntax.Make{At: place(at), Like: core.Construct{Kind: xmltree.Document}, Content: []expr{result}}
}

func isLoop(c syntax.Clause) bool {
	_, ok := c.(*syntax.Let)
	return !ok
}
