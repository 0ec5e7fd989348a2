package rule

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xpath"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file finds the nodes that each assertion of XSD 1.1 is about, by their names and those of their ancestors.

// Bounds on the path to a declaration.
const (
	maxAncestors = 12
	maxPath      = 4000 // bytes
)

var xsi = []xmltree.Binding{{Prefix: "xsi", URI: xmltree.XSINamespace}}

// A form is a declaration under one of the types that it may have.
type form struct {
	*grammar.Element
	declared *grammar.Element // what the parent's pattern mentions
	selected int              // the alternative of declared that it comes from, or -1
	retyped  bool             // by xsi:type
}

// A site is where an assertion applies: to an element of a form, or to an attribute of it.
type site struct {
	form
	attribute *grammar.Attribute
	facet     *datatype.Type // the type that has the assertion as a facet, or nil
	inner     bool           // the facet is one of an item or a member of that type
}

// A family is the declarations that may be in the documents of some roots.
type family struct {
	roots   []*grammar.Element
	all     []*grammar.Element
	forms   map[*grammar.Element][]form
	parents map[*grammar.Element][]*grammar.Element
}

// Asserted returns the assertions that a document of a schema may meet, and a rule for each Doubt of its grammar.
func Asserted(g *grammar.Grammar, roots []*grammar.Element) (rules []*Rule) {
	if !g.Newer {
		return nil
	}
	f := newFamily(roots)
	sites, doubted := map[*datatype.Assertion][]site{}, map[source.Span]bool{}
	add := func(s site, assertions []*datatype.Assertion) {
		for _, a := range assertions {
			if sites[a] = append(sites[a], s); len(sites[a]) == 1 {
				offenders := func(sure bool) core.Expr { return f.offenders(a, sites[a], sure) }
				rules = append(rules, &Rule{Name: nameAt(a.Span), Text: collapse(a.Test), Test: collapse(a.Test), Span: a.Span, offenders: offenders})
			}
		}
	}
	doubt := func(e *grammar.Element) {
		if e.Doubt != "" && !doubted[e.Span] {
			doubted[e.Span] = true
			none := func(bool) core.Expr { return nil }
			rules = append(rules, &Rule{Name: nameAt(e.Span), Text: "in <" + e.Label() + ">, " + e.Doubt, Span: e.Span, offenders: none})
		}
	}
	for _, e := range f.all {
		doubt(e)
		for _, form := range f.forms[e] {
			doubt(form.Element)
			form.sites(add)
		}
	}
	return rules
}

// sites calls add for each place of the form that has assertions.
func (f form) sites(add func(site, []*datatype.Assertion)) {
	add(site{form: f}, f.Assertions)
	f.Content.Walk(func(p *grammar.Pattern) {
		s := site{form: f, attribute: p.Attribute, facet: p.Type}
		if p.Op == grammar.Attr {
			s.facet = p.Attribute.Type
		}
		if s.facet != nil {
			own, inner := s.facet.Assertions()
			add(s, own)
			s.inner = true
			add(s, inner)
		}
	})
}

func newFamily(roots []*grammar.Element) *family {
	f := &family{roots: roots, all: slices.Clone(roots), forms: map[*grammar.Element][]form{}, parents: map[*grammar.Element][]*grammar.Element{}}
	for i := 0; i < len(f.all); i++ {
		e := f.all[i]
		f.forms[e] = formsOf(e)
		for _, child := range f.children(e) {
			if f.parents[child] = append(f.parents[child], e); len(f.parents[child]) == 1 && !slices.Contains(roots, child) {
				f.all = append(f.all, child)
			}
		}
	}
	return f
}

func formsOf(e *grammar.Element) (all []form) {
	plain := []form{{e, e, -1, false}}
	if e.Alternatives != nil {
		plain = nil
	}
	for i, a := range e.Alternatives {
		plain = append(plain, form{a, e, i, false})
	}
	for _, p := range plain {
		if all = append(all, p); p.Subtypes == nil {
			continue
		}
		for _, name := range p.Subtypes() {
			if retyped := p.Retype(name); retyped != nil && retyped != p.Element {
				all = append(all, form{retyped, e, p.selected, true})
			}
		}
	}
	return all
}

func (f *family) children(e *grammar.Element) []*grammar.Element {
	var forms []*grammar.Element
	for _, form := range f.forms[e] {
		forms = append(forms, form.Element)
	}
	return grammar.Children(forms)
}

// path returns a path to the elements of a declaration, and whether it selects no others.
func (f *family) path(e *grammar.Element, depth int) (text string, exact bool) {
	name, single := e.Names.Single()
	if !single {
		return "//*", false
	}
	step := "/Q{" + name.Space + "}" + name.Local
	alone := func(among []*grammar.Element) bool {
		return !slices.ContainsFunc(among, func(other *grammar.Element) bool { return other != e && other.Names.Has(name) })
	}
	if alone(f.all) && (len(f.parents[e]) > 0 || !slices.Contains(f.roots, e)) {
		return "/" + step, true
	}
	var paths []string
	if exact = depth < maxAncestors; slices.Contains(f.roots, e) {
		paths, exact = append(paths, step), exact && alone(f.roots)
	}
	for _, parent := range f.parents[e] {
		if exact = exact && alone(f.children(parent)); exact {
			text, exact = f.path(parent, depth+1)
			paths = append(paths, text+step)
		}
	}
	if text = "(" + strings.Join(paths, " | ") + ")"; !exact || len(text) > maxPath {
		return "/" + step, false
	}
	return text, true
}

// offenders unites those of the sites. For a proof of the rule it needs them all.
func (f *family) offenders(a *datatype.Assertion, sites []site, sure bool) core.Expr {
	all := &core.Sequence{At: core.At{Source: a.Span}}
	for _, s := range sites {
		covered := s.retyped && slices.ContainsFunc(sites, func(plain site) bool {
			return !plain.retyped && plain.declared == s.declared && plain.selected == s.selected && plain.attribute == s.attribute
		})
		if covered {
			continue
		}
		nodes, exact := f.nodes(s, a.Span)
		test := f.typed(a, s)
		switch {
		case nodes != nil && test != nil && (exact || !sure):
			all.Items = append(all.Items, where(nodes, xpath.Call(fn.Not, test)))
		case !sure:
			return nil
		}
	}
	if len(all.Items) == 0 {
		return nil
	}
	return all
}

// nodes returns at least the nodes of a site, or nil, and whether it has no others.
func (f *family) nodes(s site, at source.Span) (nodes core.Expr, exact bool) {
	text, exact := f.path(s.declared, 0)
	if s.retyped {
		text, exact = text+"[@xsi:type]", false
	}
	if s.facet != nil && s.attribute == nil && s.Nil != nil {
		text += "[not(@xsi:nil/xs:boolean(.))]"
	}
	nodes = compiled(text, at, xsi)
	if exact = exact && (s.selected < 0 || s.declared.Doubt == ""); s.selected >= 0 && s.declared.Doubt == "" && nodes != nil {
		for i, alternative := range s.declared.Alternatives[:s.selected+1] {
			if test := alternative.Test; test != nil {
				nodes = where(nodes, xpath.Call(map[bool]fn.ID{true: fn.Boolean, false: fn.Not}[i == s.selected], compiled(test.Test, at, test.Scope)))
			}
		}
	}
	if s.attribute == nil || nodes == nil {
		return nodes, exact
	}
	name, single := s.attribute.Names.Single()
	step := compiled("@Q{"+name.Space+"}"+name.Local, at, nil)
	if !single || step == nil {
		return nil, false
	}
	return &core.Path{At: core.At{Source: at}, Left: nodes, Right: step}, exact
}

// compiled returns nil for a path that cannot be written, as where a namespace holds a brace.
func compiled(text string, at source.Span, scope []xmltree.Binding) core.Expr {
	program, err := xpath.Compile(text, at, scope)
	if err != nil {
		return nil
	}
	return program.Body
}
