package btt

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt/internal/keypath"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// identities is what validation learns for the rules that span a document: IDs and keys.
// Only keys and their repair need types and runs, so those are kept only where a key is open.
type identities struct {
	keyed    int                              // how many open elements may have keys
	types    map[*xmltree.Node]*datatype.Type // of valid attributes and simple elements
	runs     map[*xmltree.Node]run
	defaults map[*xmltree.Node][]*xmltree.Node
	marks    []mark
	ids      map[string]*xmltree.Node
	scopes   []*keyScope // in the order in which their elements end
}

// A mark is one ID, IDREF or ENTITY in a value.
type mark struct {
	datatype.Reference
	node *xmltree.Node
	decl source.Span
}

// A keyScope is an element with one of its keys.
type keyScope struct {
	node  *xmltree.Node
	key   *grammar.Key
	inner int // scopes from this index up to this scope lie within node
	rows  []row
}

// A row is an element that a selector chose, with all its fields.
type row struct {
	node   *xmltree.Node
	fields []*xmltree.Node
	value  string // equal for rows whose fields have equal values
}

func newIdentities() identities {
	return identities{
		types:    map[*xmltree.Node]*datatype.Type{},
		runs:     map[*xmltree.Node]run{},
		defaults: map[*xmltree.Node][]*xmltree.Node{},
		ids:      map[string]*xmltree.Node{},
	}
}

func (v *validator) noteValue(n *xmltree.Node, t *datatype.Type, decl source.Span) {
	if v.keyed > 0 {
		v.types[n] = t
	}
	if t.Role() == datatype.Plain {
		return
	}
	for _, ref := range t.References(n.StringValue(), owner(n)) {
		v.marks = append(v.marks, mark{ref, n, decl})
	}
}

func (v *validator) noteElement(n *xmltree.Node, r run, inner int) {
	if v.keyed > 0 {
		v.runs[n] = r
	}
	for _, decl := range r.letters.attributes.all {
		if decl.Default == nil {
			continue
		}
		if name, single := decl.Names.Single(); single && n.Attr(name) == nil {
			a := &xmltree.Node{Kind: xmltree.Attribute, Name: name, Prefix: decl.Prefix, Value: *decl.Default, Parent: n, Span: n.Span}
			v.defaults[n] = append(v.defaults[n], a)
			v.noteValue(a, decl.Type, decl.Span)
		}
	}
	// A keyref comes after the keys that it may refer to.
	for _, references := range []bool{false, true} {
		for _, key := range r.declared.Keys {
			if references == (key.Refers != nil) {
				v.scopes = append(v.scopes, &keyScope{node: n, key: key, inner: inner})
			}
		}
	}
}

func (v *validator) checkIdentities() {
	v.checkIDs()
	for i, scope := range v.scopes {
		v.fill(scope)
		if scope.key.Refers == nil {
			v.checkUnique(scope)
		} else {
			v.checkKeyref(scope, v.scopes[scope.inner:i])
		}
	}
}

func (v *validator) checkIDs() {
	for _, m := range v.marks {
		if m.Role != datatype.ID || v.Grammar.Newer && m.node == v.root {
			continue
		}
		if first := v.ids[m.Text]; first == nil {
			v.ids[m.Text] = m.node
		} else if v.identified(first) != v.identified(m.node) {
			message := fmt.Sprintf("%s repeats the ID %s of %s", subject(m.node), quote(m.Text), place(owner(first)))
			v.report(Problem{Code: string(codes.DuplicateID), Message: message, Node: m.node, Parent: owner(m.node), Decl: m.decl},
				func(r *repairer) bool { return r.refresh(m.node) || remove(m.node) })
		}
	}
	for _, m := range v.marks {
		if m.Role == datatype.IDREF && v.ids[m.Text] == nil {
			message := fmt.Sprintf("%s refers to %s, but no element has that ID", subject(m.node), quote(m.Text))
			v.report(Problem{Code: string(codes.DanglingReference), Message: message, Node: m.node, Parent: owner(m.node), Decl: m.decl},
				func(r *repairer) bool { return r.resolve(m) })
		}
	}
}

// place names an element, with its line if it has one.
func place(n *xmltree.Node) string {
	if n.Span.File == nil {
		return "an earlier " + tag(n)
	}
	line, _ := n.Span.File.Position(n.Span.Start)
	return fmt.Sprintf("%s on line %d", tag(n), line)
}

func (s *Schema) pathsOf(key *grammar.Key) *keypath.Paths {
	return s.paths.get(key, func() *keypath.Paths { return keypath.Compile(key) })
}

func (v *validator) attributesOf(n *xmltree.Node) []*xmltree.Node {
	return append(slices.Clip(n.Attrs), v.defaults[n]...)
}

func (v *validator) keyFault(code string, key *grammar.Key, n *xmltree.Node, message string, mend func(*repairer) bool) {
	v.report(Problem{Code: code, Message: message, Node: n, Parent: n, Decl: key.Span}, mend)
}

// fill finds the rows of a scope that have every field.
func (v *validator) fill(scope *keyScope) {
	paths := v.pathsOf(scope.key)
	if paths.Err != nil {
		v.keyFault(string(codes.InvalidKey), scope.key, scope.node, fmt.Sprintf("the key %s cannot be checked: %v", scope.key.Name.Local, paths.Err), nil)
		return
	}
	for _, n := range paths.Selector.Select(scope.node, v.attributesOf) {
		if v.skipped(n) {
			continue
		}
		r := row{node: n}
		for i, path := range paths.Fields {
			if field, value := v.field(scope.key, i, path, n); field != nil {
				r.fields = append(r.fields, field)
				r.value += value + "\x00"
			}
		}
		if len(r.fields) == len(paths.Fields) {
			scope.rows = append(scope.rows, r)
		}
	}
}

// field returns the node that is one field of a selected element, and its value; or nil.
func (v *validator) field(key *grammar.Key, i int, path keypath.Path, n *xmltree.Node) (*xmltree.Node, string) {
	nodes := slices.DeleteFunc(path.Select(n, v.attributesOf), v.skipped)
	fail := func(why string, mend func(*repairer) bool) (*xmltree.Node, string) {
		v.keyFault(string(codes.InvalidKey), key, n, fmt.Sprintf("the field %s of the key %s %s in %s", key.Fields[i], key.Name.Local, why, tag(n)), mend)
		return nil, ""
	}
	switch {
	case len(nodes) == 0 && key.Required:
		return fail("is missing", func(r *repairer) bool { return r.addField(n, path.Locals[0]) || remove(n) })
	case len(nodes) == 0:
		return nil, ""
	case len(nodes) > 1:
		return fail("occurs more than once", removing(nodes[1]))
	}
	field, t := nodes[0], v.types[nodes[0]]
	switch r, assessed := v.runs[field]; {
	case assessed && key.Required && r.declared.Nil != nil:
		return fail("is nillable", removing(n))
	case t != nil:
		value, _ := t.Key(field.StringValue(), owner(field))
		return field, value
	case assessed && !r.nilled && len(r.letters.data) == 0:
		return fail("has no simple type", removing(n))
	}
	return nil, ""
}

func (r row) String() string {
	var values []string
	for _, field := range r.fields {
		values = append(values, quote(trimSpace(field.StringValue())))
	}
	return strings.Join(values, ", ")
}

func (v *validator) checkUnique(scope *keyScope) {
	seen := map[string]*xmltree.Node{}
	for _, r := range scope.rows {
		if first := seen[r.value]; first == nil {
			seen[r.value] = r.node
		} else {
			message := fmt.Sprintf("%s repeats %s of %s; the key %s must be unique", tag(r.node), r, place(first), scope.key.Name.Local)
			v.keyFault(string(codes.DuplicateKey), scope.key, r.node, message, func(m *repairer) bool {
				return slices.ContainsFunc(r.fields, m.refresh) || remove(r.node)
			})
		}
	}
}

// checkKeyref looks each row up among the keys of the scope's own element and of the elements within it.
func (v *validator) checkKeyref(scope *keyScope, inner []*keyScope) {
	table, own := map[string]row{}, map[string]row{}
	clashes := map[string]bool{}
	for _, other := range inner {
		if other.key != scope.key.Refers {
			continue
		}
		if v.portable {
			clear(table)
			clear(clashes)
		}
		for _, r := range other.rows {
			if other.node == scope.node {
				own[r.value] = r
			} else if first, ok := table[r.value]; ok && first.node != r.node {
				clashes[r.value] = true
			} else {
				table[r.value] = r
			}
		}
	}
	maps.DeleteFunc(table, func(value string, _ row) bool { return clashes[value] })
	maps.Copy(table, own)
	for _, r := range scope.rows {
		if _, ok := table[r.value]; !ok {
			message := fmt.Sprintf("%s refers to %s, but the key %s has no such value", tag(r.node), r, scope.key.Refers.Name.Local)
			v.keyFault(string(codes.DanglingReference), scope.key, r.node, message, func(m *repairer) bool { return m.point(scope, r, table) })
		}
	}
}
