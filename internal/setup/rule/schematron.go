package rule

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// maxExpanded bounds the elements of a Schematron schema, with includes, extensions and abstract patterns written out.
const maxExpanded = 1_000_000

const xsltNamespace = "http://www.w3.org/1999/XSL/Transform"

// A Set is the rules of one Schematron schema, in one phase.
type Set struct {
	Rules []*Rule
	Files []*source.File // all that was read
}

// A subject is a rule element of Schematron: the nodes that some assertions are about.
type subject struct {
	pattern
	earlier []*subject // of the same pattern element; a node that one of them matches is theirs
}

// An assertion is an assert or a report.
type assertion struct {
	context *subject
	fails   *core.Program // true of a node that breaks it
	message []piece
}

// A piece of a message is text, or an expression.
type piece struct {
	text  string
	value *core.Program
}

// Read reads the Schematron schema of a file. An empty phase is its default one.
func Read(file *source.File, phase string, resolver *catalog.Resolver) (*Set, error) {
	return read(resolver, func(r *reader) {
		root := r.parse(file)
		if !is(root, "schema") {
			fail(root.Span, "this is not a Schematron schema: its root element is %s", root.Name)
		}
		switch binding := strings.ToLower(get(root, "queryBinding")); binding {
		case "", "xslt", "xslt1", "exslt", "xpath":
			r.older = true
		case "xslt2", "xslt3", "xpath2", "xpath3", "xpath31":
		default:
			fail(root.Span, "xqtc does not read the query binding %s; it reads those of XSLT and XPath", binding)
		}
		r.schema(r.children(root), cmp.Or(phase, get(root, "defaultPhase")), root.Span)
	})
}

// Embedded reads the Schematron inside a schema. Unless a schema element says otherwise, its binding is XSLT 1.
func Embedded(g *grammar.Grammar, resolver *catalog.Resolver) (*Set, error) {
	return read(resolver, func(r *reader) {
		var all []*xmltree.Node
		r.older = true
		for _, n := range g.Schematron {
			if !is(n, "schema") {
				all = append(all, r.expanded(n)...)
				continue
			}
			all = append(all, r.children(n)...)
			r.older = r.older && !strings.ContainsAny(get(n, "queryBinding"), "23")
		}
		r.schema(all, "", source.Span{})
	})
}

type reader struct {
	Set
	dialect
	resolver *catalog.Resolver
	roots    map[*source.File]*xmltree.Node
	abstract map[[2]string]*xmltree.Node // patterns and rules, by element name and id
	names    map[string]bool
	open     []*xmltree.Node // the includes and extensions under way
	size     int
}

type failure struct{ err error }

func fail(at source.Span, format string, args ...any) {
	panic(failure{source.Errorf(at, format, args...)})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return value
}

func read(resolver *catalog.Resolver, work func(*reader)) (set *Set, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case failure:
			set, err = nil, p.err
		default:
			panic(p)
		}
	}()
	r := &reader{resolver: resolver, roots: map[*source.File]*xmltree.Node{}, abstract: map[[2]string]*xmltree.Node{}, names: map[string]bool{}}
	work(r)
	return &r.Set, nil
}

func is(n *xmltree.Node, local string) bool { return grammar.IsSchematron(n) && n.Name.Local == local }

func get(n *xmltree.Node, name string) string {
	value, _ := n.Get(name)
	return strings.TrimSpace(value)
}

func need(n *xmltree.Node, name string) string {
	if get(n, name) == "" {
		fail(n.Span, "<%s> needs the attribute %s", n.QName(), name)
	}
	return get(n, name)
}

func (r *reader) parse(file *source.File) *xmltree.Node {
	for _, known := range r.Files {
		if known.Path == file.Path {
			return r.roots[known]
		}
	}
	r.Files, r.roots[file] = append(r.Files, file), must(xmltree.Parse(file, xmltree.ParseOptions{})).Root()
	return r.roots[file]
}

// children returns the elements in n, with those that it includes.
func (r *reader) children(n *xmltree.Node) (all []*xmltree.Node) {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element {
			all = append(all, r.expanded(c)...)
		}
	}
	return all
}

func (r *reader) expanded(n *xmltree.Node) []*xmltree.Node {
	if r.size++; r.size > maxExpanded {
		fail(n.Span, "the rules have more than %d elements once they are written out, which is the limit", maxExpanded)
	}
	if !is(n, "include") && (!is(n, "extends") || get(n, "href") == "") {
		return []*xmltree.Node{n}
	}
	defer r.enter(n)()
	location, id, _ := strings.Cut(need(n, "href"), "#")
	file := n.Span.File
	if location != "" {
		file = must(r.resolver.Read("", location, n.Span))
	}
	target := r.parse(file)
	if id != "" {
		if target = withID(target, id); target == nil {
			fail(n.Span, "%s has no element with the id %s", file.Path, id)
		}
	}
	if is(n, "extends") || is(target, "schema") {
		return r.children(target)
	}
	return r.expanded(target)
}

func (r *reader) enter(n *xmltree.Node) (leave func()) {
	if slices.Contains(r.open, n) {
		fail(n.Span, "this <%s> leads back to itself", n.QName())
	}
	r.open = append(r.open, n)
	return func() { r.open = r.open[:len(r.open)-1] }
}

func withID(n *xmltree.Node, id string) *xmltree.Node {
	if get(n, "id") == id {
		return n
	}
	for _, c := range n.Children {
		if found := withID(c, id); found != nil {
			return found
		}
	}
	return nil
}

// schema reads the children of a schema element. A rule that stands among them is a pattern by itself.
func (r *reader) schema(all []*xmltree.Node, phase string, at source.Span) {
	r.keys = map[string]*xmltree.Node{}
	for _, n := range all {
		switch {
		case is(n, "ns"):
			r.namespaces = append(r.namespaces, xmltree.Binding{Prefix: need(n, "prefix"), URI: need(n, "uri")})
		case n.Name == xmltree.Name{Space: xsltNamespace, Local: "key"}:
			r.keys[get(n, "name")] = n
		default:
			r.noteAbstract(n)
		}
	}
	active := r.phase(all, phase, at)
	top := (&scope{dialect: &r.dialect}).global(slices.Concat(all, active))
	for _, n := range all {
		isOn := func(a *xmltree.Node) bool { return is(a, "active") && get(a, "pattern") == get(n, "id") }
		switch {
		case get(n, "abstract") == "true", active != nil && !slices.ContainsFunc(active, isOn):
		case is(n, "pattern"):
			r.pattern(n, top)
		case is(n, "rule"):
			r.rule(n, top, nil)
		case is(n, "assert") || is(n, "report"):
			r.add(&Rule{Unread: "it stands in no rule", offenders: func(bool) core.Expr { return nil }}, n, nil)
		}
	}
}

func (r *reader) noteAbstract(n *xmltree.Node) {
	if get(n, "abstract") == "true" {
		r.abstract[[2]string{n.Name.Local, need(n, "id")}] = n
	}
	if is(n, "pattern") || is(n, "rules") {
		for _, c := range r.children(n) {
			r.noteAbstract(c)
		}
	}
}

// phase returns the children of a phase, or nil if all patterns are active.
func (r *reader) phase(all []*xmltree.Node, id string, at source.Span) []*xmltree.Node {
	if id == "" || id == "#ALL" || id == "ALL" {
		return nil
	}
	var ids []string
	for _, n := range all {
		if is(n, "phase") && get(n, "id") == id {
			return append(r.children(n), n)
		} else if is(n, "phase") {
			ids = append(ids, get(n, "id"))
		}
	}
	panic(failure{&source.Error{Span: at, Message: "there is no phase " + id, Hint: spell.Hint(id, ids)}})
}

func (r *reader) abstractOf(n *xmltree.Node, kind, id string) *xmltree.Node {
	found := r.abstract[[2]string{kind, id}]
	if found == nil {
		fail(n.Span, "there is no abstract %s with the id %s", kind, id)
	}
	return found
}

func (r *reader) pattern(n *xmltree.Node, outer *scope) {
	s, all := *outer, r.children(n)
	if id := get(n, "is-a"); id != "" {
		s.params = map[string]string{}
		for _, p := range all {
			if is(p, "param") {
				s.params["$"+need(p, "name")] = get(p, "value")
			}
		}
		all = append(all, r.children(r.abstractOf(n, "pattern", id))...)
	}
	if get(n, "documents") != "" {
		s.unread = "it is about other documents"
	}
	inner := s.global(all)
	var earlier []*subject
	for _, c := range all {
		if is(c, "rule") && get(c, "abstract") != "true" {
			earlier = append(earlier, r.rule(c, inner, slices.Clip(earlier)))
		}
	}
}

func (r *reader) rule(n *xmltree.Node, s *scope, earlier []*subject) *subject {
	c := &subject{pattern: s.pattern(s.attribute(n, "context"), n.Span), earlier: earlier}
	for _, before := range earlier {
		if before.unread != "" && c.unread == "" {
			c.unread = before.unread
		}
	}
	r.body(n, n, c, s)
	return c
}

// body reads the children of a rule, or of an abstract one that it extends. It returns the scope after them.
func (r *reader) body(n, rule *xmltree.Node, c *subject, s *scope) *scope {
	for _, child := range r.children(n) {
		switch {
		case is(child, "let"):
			s = s.local(child)
		case is(child, "extends"):
			leave := r.enter(child)
			s = r.body(r.abstractOf(child, "rule", need(child, "rule")), rule, c, s)
			leave()
		case is(child, "assert") || is(child, "report"):
			r.add(s.assertion(child, c), child, rule)
		}
	}
	return s
}

func (r *reader) add(rule *Rule, n, parent *xmltree.Node) {
	rule.Span, rule.Text = n.Span, cmp.Or(rule.Text, collapse(n.StringValue()), get(n, "test"))
	name := cmp.Or(get(n, "id"), nameAt(n.Span))
	for rule.Name = name; r.names[rule.Name]; { // an abstract pattern or rule is used again
		rule.Name += "'"
	}
	if get(n, "role")+get(n, "flag") == "" && parent != nil {
		n = parent
	}
	rule.Advice = advises(get(n, "role")) || advises(get(n, "flag"))
	r.Rules, r.names[rule.Name] = append(r.Rules, rule), true
}

func advises(role string) bool {
	role = strings.ToLower(role)
	return strings.HasPrefix(role, "warn") || strings.HasPrefix(role, "info")
}

func collapse(text string) string { return strings.Join(strings.Fields(text), " ") }

var parameter = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\$[\pL_][\pL\pN_.\-]*`) })

// filled replaces the parameters of an abstract pattern in a text.
func (s *scope) filled(text string) string {
	if s.params == nil {
		return text
	}
	return parameter().ReplaceAllStringFunc(text, func(name string) string {
		if value, ok := s.params[name]; ok {
			return value
		}
		return name
	})
}

func (s *scope) attribute(n *xmltree.Node, name string) string { return s.filled(need(n, name)) }

func (s *scope) assertion(n *xmltree.Node, c *subject) *Rule {
	fails := "not(" + s.closed(s.attribute(n, "test")) + ")"
	if is(n, "report") {
		fails = "boolean" + strings.TrimPrefix(fails, "not")
	}
	r := &Rule{assertion: &assertion{context: c, message: s.message(n)}}
	if r.Test = collapse(s.attribute(n, "test")); is(n, "report") {
		r.Test = "not(" + r.Test + ")"
	}
	r.fails, r.Unread = s.compile(fails, n.Span)
	r.Unread, r.Text = cmp.Or(s.unread, c.unread, r.Unread), r.wording(func(p piece) string { return "{" + p.text + "}" })
	r.offenders = func(sure bool) core.Expr {
		at := core.At{Source: n.Span}
		switch {
		case r.Unread == "":
			return where(c.own(sure), s.again(fails, n.Span))
		case !sure:
			return nil
		case c.unread != "" || s.unread != "":
			return where(&core.Context{At: at}, unknown(at, xdm.Boolean))
		}
		return where(c.own(sure), unknown(at, xdm.Boolean))
	}
	return r
}

func (s *scope) message(n *xmltree.Node) (pieces []piece) {
	for _, c := range n.Children {
		text := ""
		switch {
		case c.Kind == xmltree.Text:
			pieces = append(pieces, piece{text: s.filled(c.Value)})
		case is(c, "name"):
			text = cmp.Or(s.filled(get(c, "path")), "name()")
		case is(c, "value-of"):
			text = s.attribute(c, "select")
		default:
			pieces = append(pieces, s.message(c)...)
		}
		if text != "" {
			value, _ := s.compile(s.closed(text), c.Span)
			pieces = append(pieces, piece{text, value})
		}
	}
	return pieces
}

// wording returns the message, with a text for each expression in it.
func (a *assertion) wording(value func(piece) string) string {
	var text strings.Builder
	for _, p := range a.message {
		if p.value != nil {
			p.text = value(p)
		}
		text.WriteString(p.text)
	}
	return collapse(text.String())
}
