package infer

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// attributeFlaws has the flaws of <a id="{ @n }">{ @* }</a>: a name that is not declared, a wrong value, a required one
// missing. Repeats are an error of the constructor, so attributes can be invalid in no other way.
func (c *checker) attributeFlaws(h *holder, sh *btt.Shape) (all []flaw) {
	parts := h.with(xmltree.Attribute)
	if len(parts) > 0 {
		strays := xmltree.UnionOf(mapped(sh.Attrs, c.namesOfUse)).Complement()
		for _, p := range parts {
			all = append(all,
				c.anyOf(p, codes.UnexpectedAttribute, h.label+" allows only its declared attributes", shapeTest{role: "stray attribute", shape: sh}, func(it *item) *claim {
					return c.and(c.isKind(it, xmltree.Attribute).yes, c.namedIf(it, xmltree.Attribute, strays))
				}))
			all = append(all, c.attributeValueFlaws(h, sh, p)...)
		}
	}
	for i, u := range sh.Attrs {
		if !u.Required {
			continue
		}
		others := c.namesOfUse(u).Complement()
		all = append(all, flaw{nil, codes.MissingAttribute, fmt.Sprintf("%s needs the attribute %s", h.label, u.Attribute.Label()), 0, func(it *item) *claim {
			return c.every(c.content(it, parts...), shapeTest{role: "required", shape: sh, index: i}, func(it *item) *claim {
				return c.or(c.isKind(it, xmltree.Attribute).no, c.namedIf(it, xmltree.Attribute, others))
			})
		}})
	}
	return all
}

// namedIf is named, for an item that may be of another kind.
func (c *checker) namedIf(it *item, kind xmltree.Kind, names xmltree.NameSet) *claim {
	if c.typeOf(it).OfKind(kind).Max == 0 {
		return never
	}
	return c.named(it, names, c.naming)
}

func (c *checker) attributeValueFlaws(h *holder, sh *btt.Shape, p part) (all []flaw) {
	present := c.namesOf(p.t, xmltree.Attribute, c.naming)
	for i, u := range sh.Attrs {
		names := c.namesOfUse(u)
		if !names.Overlaps(present) {
			continue
		}
		if len(p.t.Built) == 0 && !p.t.Unknown && sh.XsiType.Local == "" && len(c.doubtful(p, u, c.sureValues(u))) == 0 {
			all = append(all, flaw{at: p.expr})
			continue
		}
		message := fmt.Sprintf("the attribute %s of %s must be %s", u.Attribute.Label(), h.label, u.Attribute.Type)
		all = append(all, c.anyOf(p, codes.InvalidValue, message, shapeTest{"attribute value", sh, h, i, p.expr}, func(it *item) *claim {
			if c.typeOf(it).OfKind(xmltree.Attribute).Max == 0 {
				return never
			}
			valid := c.validValues(h, sh, u, it)
			if it.kind != inputNode {
				return c.and(c.named(it, names, c.naming), c.misspelt(it, u.Attribute.Type, valid))
			}
			doubtful := c.among(it.at, flow.Common(it.at.nodes, c.doubtful(p, u, valid)))
			return c.and(doubtful, c.named(it, names, c.naming), c.at(it.at, c.b.Not(c.b.Value(valid))))
		}))
	}
	return all
}

type doubtKey struct {
	nodes     **btt.Node // the list is known by where it starts
	count     int
	attribute *grammar.Attribute
	valid     *strlang.Lang
}

// doubtful returns the input attributes of a part that have the name of a use, and may have a value that it does not allow.
func (c *checker) doubtful(p part, u btt.AttrUse, valid *strlang.Lang) []*btt.Node {
	names := c.namesOfUse(u)
	find := func() []*btt.Node {
		return filtered(p.t.Nodes, func(n *btt.Node) bool {
			return n.Kind == xmltree.Attribute && c.inputNames(n, c.naming).Overlaps(names) && !c.takesValue(n, u.Attribute.Type) && !strlang.Subset(n.Value, valid)
		})
	}
	if len(p.t.Nodes) < maxListed {
		return find()
	}
	key := doubtKey{&p.t.Nodes[0], len(p.t.Nodes), u.Attribute, valid}
	if _, ok := c.doubts[key]; !ok {
		c.doubts[key] = find()
	}
	return c.doubts[key]
}

// within reports whether a value of one type is valid for another wherever it is put, which a QName is not.
func within(from, to *datatype.Type) bool {
	return from != nil && !from.Has(datatype.QName) && !to.Has(datatype.QName) && from.Within(to)
}

// takesValue reports whether the value of an input node is valid for a type of the output, wherever it is put.
func (c *checker) takesValue(n *btt.Node, to *datatype.Type) bool {
	return !n.Type.Has(datatype.QName) && !to.Has(datatype.QName) && c.out.Takes(n, to)
}

// sureValues returns strings that are valid for an attribute, whatever the namespaces in scope.
func (c *checker) sureValues(u btt.AttrUse) *strlang.Lang {
	if u.Attribute.Type.Has(datatype.Entity) {
		return c.out.Sure(u.Attribute.Type)
	}
	return u.Under
}

var xsiType = xmltree.Name{Space: xmltree.XSINamespace, Local: "type"}

// validValues returns strings that are surely valid for an attribute. What xsi:type may say depends on the namespaces in scope.
func (c *checker) validValues(h *holder, sh *btt.Shape, u btt.AttrUse, it *item) *strlang.Lang {
	if !u.IsXsiType() {
		return c.sureValues(u)
	}
	if it.kind == inputNode {
		return c.copiedTypes(h, sh, u, it.at.nodes)
	}
	var spellings []string
	for prefix, space := range c.scopeOf(h) {
		if space == sh.XsiType.Space && prefix != "" {
			spellings = append(spellings, prefix+":"+sh.XsiType.Local)
		} else if space == sh.XsiType.Space {
			spellings = append(spellings, sh.XsiType.Local)
		}
	}
	slices.Sort(spellings)
	return strlang.Collapsed(strlang.Literals(spellings...))
}

// copiedTypes is validValues for an xsi:type that is copied from one of the nodes.
// Its prefix is known to be right only where the input's own schema has resolved it, and the whole element is copied.
func (c *checker) copiedTypes(h *holder, sh *btt.Shape, u btt.AttrUse, nodes []*btt.Node) *strlang.Lang {
	if h.made == nil && h.node.Shape.XsiType == sh.XsiType && !c.changesType(h.node) {
		return u.Over
	}
	if sh.XsiType.Space != "" || !h.decl.Names.Minus(xmltree.NamesIn("")).IsEmpty() {
		return u.Under
	}
	// An element in no namespace has no default one, so a name with no prefix is in none.
	unresolved := func(n *btt.Node) bool {
		return n.Kind == xmltree.Attribute && n.Names.Has(xsiType) && !(btt.AttrUse{Attribute: n.Attribute}).IsXsiType()
	}
	if slices.ContainsFunc(nodes, unresolved) || !c.onlyTypeNamed(sh.XsiType) {
		return padded(sh.XsiType.Local)
	}
	return u.Over
}

// onlyTypeNamed reports whether no input has a type of that local name in another namespace.
func (c *checker) onlyTypeNamed(name xmltree.Name) bool {
	for _, in := range c.flow.Problem.Inputs {
		if in.Grammar == nil {
			continue
		}
		for other := range in.Grammar.Types {
			if other.Local == name.Local && other != name {
				return false
			}
		}
	}
	return true
}
