package write

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/check/internal/inferred/tree"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// declared is an element as XSD has it.
type declared struct {
	own      *typed
	derived  []*typed // those that xsi:type may select
	nillable bool
}

// typed is a record with the name of its type, if xsi:type may name it.
type typed struct {
	record
	name     xmltree.Name
	abstract bool
}

func isXsi(u use) bool {
	return u.Op == tree.Attribute && u.Names.Minus(xmltree.NamesIn(xmltree.XSINamespace)).IsEmpty()
}

// key is equal for records that are.
func (r record) key() string {
	text := fmt.Sprintf("%p", r.body)
	for _, u := range r.attributes {
		text += fmt.Sprintf(" %p %v", u.Pattern, u.required)
	}
	return text
}

// declare sorts the forms of an element by what xsi:type and xsi:nil say. A type keeps its name only
// where xsi:type is safe, since naming it is what lets a document use that.
func (x *xsd) declare(e *tree.Element) *declared {
	label := tree.Label(e.Names)
	var typeNames []xmltree.Name
	of := func(typeName xmltree.Name, nilled bool) (r record, found bool) {
		var contents []*tree.Pattern
		for _, f := range e.Forms {
			if sh := f.Node.Shape; sh.XsiType == typeName && sh.Nil == nilled {
				contents = append(contents, f.Content)
			} else if !slices.Contains(typeNames, sh.XsiType) && sh.XsiType.Local != "" {
				typeNames = append(typeNames, sh.XsiType)
			}
		}
		r = x.record(x.b.Choice(contents...), label)
		r.attributes = slices.DeleteFunc(r.attributes, isXsi)
		return r, contents != nil
	}
	plain, concrete := of(xmltree.Name{}, false)
	nilled, nillable := of(xmltree.Name{}, true)
	d := &declared{own: &typed{record: plain, abstract: !concrete}, nillable: nillable || !concrete && e.Forms[0].Node.Element.Nil != nil && hasNil(e)}
	if nilled.body = plain.body; nillable && (concrete && nilled.key() != plain.key() || narrowsNil(e)) && !x.Wider {
		d.nillable = false
		x.lose("that %s may be nil", label)
	}
	own := e.Forms[0].Node.Element.TypeName
	if same, found := of(own, false); own.Local != "" && own.Space != schemaNamespace && (!concrete || found && same.key() == plain.key()) {
		d.own.name = own
	}
	for _, name := range slices.Clone(typeNames) {
		r, found := of(name, false)
		if added, extends := x.extension(plain, r); found && extends && d.own.name.Local != "" && name != own {
			d.derived = append(d.derived, &typed{record: added, name: name})
		} else if name != d.own.name {
			x.lose("the xsi:type %s of %s", name.Local, label)
		}
	}
	return d
}

const schemaNamespace = "http://www.w3.org/2001/XMLSchema"

// narrowsNil reports whether only some spellings of xsi:nil are left.
func narrowsNil(e *tree.Element) bool {
	return slices.ContainsFunc(e.Forms, func(f *tree.Form) bool {
		_, whole := f.Content.Count(func(p *tree.Pattern) bool {
			return isXsi(use{Pattern: p}) && tree.Label(p.Names) == "nil" && p.Lang == p.Node.Value
		})
		return whole == 0
	})
}

func hasNil(e *tree.Element) bool {
	return slices.ContainsFunc(e.Forms, func(f *tree.Form) bool { return f.Node.Shape.Nil })
}

// extension returns what a record adds to a base, if it has all of that first.
func (x *xsd) extension(base, r record) (added record, extends bool) {
	added = record{slices.Clone(r.attributes), r.body}
	for _, u := range base.attributes {
		i := slices.IndexFunc(added.attributes, func(v use) bool { return v == u })
		if i < 0 {
			return added, false
		}
		added.attributes = slices.Delete(added.attributes, i, i+1)
	}
	if base.body == x.b.Empty || base.body == r.body && r.body.Op == tree.Data {
		return added, true
	} else if base.body.Op != tree.Children || r.body.Op != tree.Children || base.body.Holds(tree.Text) || r.body.Holds(tree.Text) {
		return added, false
	}
	parts := func(p *tree.Pattern) []*tree.Pattern {
		if p.Op == tree.Sequence || p.Op == tree.Empty {
			return p.Items
		}
		return []*tree.Pattern{p}
	}
	front, all := parts(base.body.Items[0]), parts(r.body.Items[0])
	if len(front) > len(all) || !slices.Equal(front, all[:len(front)]) {
		return added, false
	}
	added.body = x.b.Children(x.b.Sequence(all[len(front):]...), r.body.Node)
	return added, true
}

// namedType defines the type of an element, and those that extend it.
func (x *xsd) namedType(from *file, d *declared) string {
	key := d.own.name.Local + d.own.key()
	for _, t := range d.derived {
		key += " " + t.name.Local + t.key()
	}
	home := x.file(d.own.name.Space)
	base := x.define(from, home, "xs:complexType", key, d.own.name.Local, func(n *node) {
		if x.complex(home, n, d.own.record, d.own.name.Local); d.own.abstract {
			n.set("abstract", "true")
		}
	})
	for _, t := range d.derived {
		in := x.file(t.name.Space)
		x.define(from, in, "xs:complexType", [2]any{key, t.name}, t.name.Local, func(n *node) {
			if in != home {
				in.imports[home] = true
			}
			extension, kind := element("xs:extension", "base", base), "xs:complexContent"
			if t.body.Op == tree.Data {
				kind = "xs:simpleContent"
				x.attributes(in, extension, t.attributes)
			} else {
				x.complex(in, extension, t.record, t.name.Local)
			}
			n.add(element(kind).add(extension))
		})
	}
	return base
}

// complex fills a complex type.
func (x *xsd) complex(in *file, n *node, r record, owner string) *node {
	holder := n
	switch r.body.Op {
	case tree.Data:
		holder = element("xs:extension")
		x.simple(in, holder, "base", x.spec(r.body, owner))
		n.add(element("xs:simpleContent").add(holder))
	case tree.Children:
		model := r.body.Items[0]
		if model.Holds(tree.Text) {
			n.set("mixed", "true")
			model = x.b.Join(tree.Interleave, model.Items[min(1, len(model.Items)):]...)
		}
		if particle := x.particle(in, model); particle != nil && (particle.name == "xs:element" || particle.name == "xs:any") {
			n.add(element("xs:sequence").add(particle))
		} else {
			n.add(particle)
		}
	default:
	}
	x.attributes(in, holder, r.attributes)
	return n
}

func (x *xsd) attributes(in *file, n *node, uses []use) {
	var wild, declared xmltree.NameSet
	narrowed := false
	for _, u := range uses {
		if u.Op == tree.Wildcard {
			wild, narrowed = wild.Union(u.Names), narrowed || u.Lang != u.Node.Value
			continue
		}
		name, _ := u.Names.Single()
		if declared = declared.Union(u.Names); name.Space == "" || name.Space == in.space {
			n.add(x.attribute(in, u, name))
			continue
		}
		home := x.file(name.Space)
		n.add(element("xs:attributeGroup", "ref", x.define(in, home, "xs:attributeGroup", u, name.Local, func(group *node) {
			group.add(x.attribute(home, u, name))
		})))
	}
	if !wild.IsEmpty() {
		// A declared attribute is never held against the wildcard, and neither are those of xsi.
		if whole := wild.Union(declared).Union(xmltree.NamesIn(xmltree.XSINamespace)); whole.Complement().IsEmpty() {
			wild = whole
		}
		n.add(x.wildcard("xs:anyAttribute", in, wild, narrowed))
	}
}

func (x *xsd) attribute(in *file, u use, name xmltree.Name) *node {
	n := element("xs:attribute", "name", name.Local).add(x.annotation(x.documentation(u.Node)))
	if x.simple(in, n, "type", x.spec(u.Pattern, "@"+name.Local)); name.Space != "" {
		n.set("form", "qualified")
	}
	if a := u.Node.Attribute; u.required {
		n.set("use", "required")
	} else if a != nil && a.Default != nil && u.Lang == u.Node.Value && !x.Wider {
		n.set("default", *a.Default)
	}
	return n
}

// isPlain reports whether a type is referred to by a name.
func isPlain(s *datatype.Spec) bool {
	return s != nil && (s.Name != "" || s.Builtin != "" && len(s.Facets)+len(s.Values) == 0)
}

// simple gives a node a simple type: by a name in an attribute, or as a child where that is allowed.
func (x *xsd) simple(in *file, n *node, attribute string, s *datatype.Spec) {
	if s == nil {
		s = &datatype.Spec{Builtin: "string", Facets: []datatype.Facet{{Name: "pattern", Value: `[^\s\S]`}}}
	}
	fill := func(t *node) { t.add(x.derivation(in, s)) }
	switch key := s.Name + " " + tree.Describe(s); {
	case s.Builtin != "" && len(s.Facets)+len(s.Values) == 0:
		n.set(attribute, "xs:"+s.Builtin)
	case s.Name != "":
		n.set(attribute, x.define(in, in, "xs:simpleType", key, s.Name, fill))
	case n.name == "xs:extension":
		n.set(attribute, x.define(in, in, "xs:simpleType", s, "value", fill))
	default:
		n.add(element("xs:simpleType").add(x.derivation(in, s)))
	}
}

// derivation writes what is inside an xs:simpleType. Each pattern takes a step of its own, since those of one step are alternatives.
func (x *xsd) derivation(in *file, s *datatype.Spec) *node {
	var inner *node
	switch {
	case s.Item != nil:
		inner = element("xs:list")
		x.simple(in, inner, "itemType", s.Item)
	case s.Members != nil:
		inner = element("xs:union")
		for _, m := range s.Members {
			inner.add(element("xs:simpleType").add(x.derivation(in, m)))
		}
	}
	if inner != nil && len(s.Facets)+len(s.Values) == 0 {
		return inner
	}
	restrict := func(inner *node) *node {
		if inner == nil {
			return element("xs:restriction", "base", "xs:"+map[bool]string{true: "string", false: s.Builtin}[s.Builtin == "anySimpleType"])
		}
		return element("xs:restriction").add(element("xs:simpleType").add(inner))
	}
	step := restrict(inner)
	for _, f := range s.Facets {
		if f.Name == "pattern" && slices.ContainsFunc(step.children, func(n *node) bool { return n.name == "xs:pattern" }) {
			step = restrict(step)
		}
		step.add(element("xs:"+f.Name, "value", f.Value))
	}
	for _, v := range s.Values {
		step.add(element("xs:enumeration", "value", x.qualified(v)))
	}
	return step
}
