package xslt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A scope is what is known at one place of a stylesheet. It is passed by value.
type scope struct {
	*compiler
	vars    *variable
	focus   *focus     // nil where there is none
	tunnels []argument // in the order of their names
	mode    xmltree.Name
	rule    *rule // the current template rule, if anything may ask for it
	// raw says that the items are kept as they are. Otherwise they become the content of a node, so a copy needs no making.
	raw       bool
	probing   bool              // a message that terminates gives its text instead; see guard
	enclosing []xmltree.Binding // the namespaces of the literal element around
	iteration *iteration        // set where an instruction is the last of an xsl:iterate
	expanding []*node           // the attribute sets and keys that are being written out
}

// A variable is a name in scope, and those around it.
type variable struct {
	outer *variable
	name  xmltree.Name
	value value
}

// A focus is the context item, position and size of an instruction. The last two are computed only if they are read.
type focus struct {
	item                     value
	position, size           expr
	readsPosition, readsSize bool
	// The focus of a function has no position or size. The caller answers its questions about them.
	function  *syntax.Function
	questions []question
}

// An argument is the value that is given for a parameter.
type argument struct {
	name  xmltree.Name
	value value
}

func (s scope) with(name xmltree.Name, v value) scope {
	s.vars = &variable{s.vars, name, v}
	return s
}

// bind declares a variable, and returns the clause that gives it its value.
func (s scope) bind(n *node, v value) (scope, syntax.Clause) {
	name := s.newName(nameOf(n).Local, attribute(n, "name").Span)
	clause := let(name, v.e)
	v.e = ref(name, name.Source)
	return s.with(nameOf(n), v), clause
}

func (s scope) lookup(e *syntax.VarRef) value {
	name, names := expanded(e.Name), []string(nil)
	for v := s.vars; v != nil; v = v.outer {
		if v.name == name {
			return v.value.at(e.Source)
		}
		names = append(names, v.name.Local)
	}
	g := s.global(name)
	if g == nil {
		failHint(e.Source, "XPST0008", spell.Hint(name.Local, append(names, namesIn(s.globals)...)), "the variable %s is not declared", e.Name)
	}
	return g.at(e.Source)
}

// on returns the scope whose focus is one item.
func (s scope) on(item value) scope {
	one := quote(item.e.Span(), "1")
	s.focus = &focus{item: item, position: one, size: one}
	return s
}

// globalScope is that of a global variable.
func (c *compiler) globalScope(n *node) scope {
	return scope{compiler: c}.on(value{e: &syntax.Context{At: place(startTag(n))}, kind: nodes, single: true})
}

// dot returns the context item, as it is read at a place.
func (s scope) dot(at source.Span) value {
	if s.focus == nil {
		return value{e: &syntax.Context{At: place(at)}, single: true}
	}
	v := s.focus.item
	if _, global := v.e.(*syntax.Context); global {
		v.e = s.sourceAt(at)
	}
	return v.at(at)
}

func (c *compiler) sourceAt(at source.Span) expr {
	c.usesSource = true
	return ref(c.source, at)
}

// tunnel returns the scope in which a value tunnels under a name.
func (s scope) tunnel(name xmltree.Name, v value) scope {
	s.tunnels = sorted(append(slices.DeleteFunc(slices.Clone(s.tunnels), func(a argument) bool { return a.name == name }), argument{name, v}))
	return s
}

func find(all []argument, name xmltree.Name) (value, bool) {
	if i := slices.IndexFunc(all, func(a argument) bool { return a.name == name }); i >= 0 {
		return all[i].value, true
	}
	return value{}, false
}

// valueOf returns the value that a variable, a parameter or an xsl:with-param says.
func (s scope) valueOf(n *node) value {
	t, selected := s.declaredType(n), attribute(n, "select")
	s.iteration, s.enclosing, s.probing = nil, nil, false
	switch {
	case selected != nil:
		return s.converted(s.xpath(selected), t)
	case t != nil:
		s.raw = true
		return s.converted(value{e: s.sequence(n, n.Children)}, t)
	case len(n.Children) == 0:
		return value{e: literal(startTag(n), ""), kind: text, single: true}
	case versionAt(n) < 2 && s.spells(n.Children):
		return value{e: s.spelled(n, n.Children).asString(), kind: fragment, single: true}
	}
	return value{e: s.document(n, n.Children), kind: nodes, single: true, tests: documents}
}

// declaredType returns what the "as" of an element says, or nil.
func (s scope) declaredType(n *node) *syntax.SequenceType {
	a := attribute(n, "as")
	if a == nil {
		return nil
	}
	return &s.parse(a, syntax.ParseType).(*syntax.TypeOp).Type
}

// converted applies the conversion rules of function calls, by passing a value to a function.
func (s scope) converted(v value, t *syntax.SequenceType) value {
	if t == nil {
		return v
	}
	e := v.actual()
	if t.Item.Keyword != "" && t.Item.Keyword != "function" {
		if t.Item.Keyword != "item" || t.Min > 0 || t.Max >= 0 {
			name := s.newName("value", e.Span())
			e = under(ref(name, e.Span()), &syntax.Let{At: name.At, Binding: syntax.Binding{Name: name, Type: t}, Value: e})
		}
		return ofType(e, *t)
	}
	parameter := syntax.Binding{Name: s.newName("value", t.Source), Type: t}
	f := &syntax.Function{At: t.At, Name: s.newName(`as="`+t.Source.Text()+`"`, t.Source), Params: []syntax.Binding{parameter}, Body: ref(parameter.Name, t.Source)}
	s.module.Functions = append(s.module.Functions, f)
	return ofType(&syntax.Call{At: place(e.Span()), Name: f.Name, Args: []expr{e}}, *t)
}
