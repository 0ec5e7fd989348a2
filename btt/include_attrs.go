package btt

import (
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// unusualPrefix is given to a name that another schema leaves free to take any, to show that a DTD does not.
const unusualPrefix = "p"

// An opening is a start tag, with the rivals that allow it.
type opening struct {
	fitting set
	tag     recipe
}

// A cell is a set of values, with rivals that none of them fits.
type cell struct {
	over, sure *strlang.Lang // sure is the part that is known to be valid, and known to be refused
	refused    set
}

// A bound says which values a rival takes.
type bound struct {
	rival       int
	over, under *strlang.Lang
}

// cells splits values by the rivals that they may fail. A cell may overlap those with more refusals.
func cells(whole cell, bounds []bound) []cell {
	all := []cell{whole}
	for _, b := range bounds {
		for _, c := range all {
			if c.over != b.under && len(all) < 4*maxRivals && !strlang.Subset(c.over, b.under) {
				all = append(all, cell{strlang.Minus(c.over, b.under), strlang.Minus(c.sure, b.over), c.refused | 1<<b.rival})
			}
		}
	}
	if len(all) >= 4*maxRivals {
		for _, b := range bounds {
			whole.refused |= 1 << b.rival
		}
		return []cell{whole}
	}
	return all
}

// example returns a short value of the cell, and one that is not blank if there is one.
func (c cell) example() string {
	for _, lang := range []*strlang.Lang{strlang.Minus(c.sure, blank()), c.sure, c.over} {
		if text, ok := lang.Shortest(); ok {
			return text
		}
	}
	return ""
}

// attributes returns start tags such that every tag of the shape fits at least the rivals of one of them.
func (x *exploration) attributes() []opening {
	sh, name := x.shape, x.name
	plain := func(g *sampler) *xmltree.Node { return g.open(sh, name) }
	openings := x.narrow([]opening{{firstN(len(x.rivals)), plain}}, xmltree.Name{}, []change{{refused: x.unmet()}})
	for i, u := range sh.Attrs {
		if sh.schema.skips(u) {
			continue
		}
		for _, name := range x.attributeNames(u) {
			openings = x.narrow(openings, name, x.changes(u, i, name))
		}
	}
	return openings
}

// unmet returns the rivals that require an attribute which the shape never has, or a wildcard that it may leave empty.
func (x *exploration) unmet() (refused set) {
	for i, r := range x.rivals {
		for _, needed := range r.Attrs {
			if needed.Required && !slices.ContainsFunc(x.shape.Attrs, func(u AttrUse) bool {
				if needed.Attribute.Names.Finite() {
					return u.Attribute.Names.Overlaps(needed.Attribute.Names)
				}
				return u.Required && u.Attribute.Names.Minus(needed.Attribute.Names).IsEmpty()
			}) {
				refused |= 1 << i
			}
		}
	}
	return refused
}

// attributeNames returns names that stand for all that an attribute may have.
// Each rival may be failed by another attribute of a wildcard, so there are enough for all.
func (x *exploration) attributeNames(u AttrUse) []xmltree.Name {
	if name, single := u.Attribute.Names.Single(); single {
		return []xmltree.Name{name}
	}
	var others []xmltree.NameSet
	for _, r := range x.rivals {
		for _, theirs := range r.Attrs {
			others = append(others, theirs.Attribute.Names)
		}
	}
	names := witnesses(u.Attribute.Names, "x", others...)
	for i := 1; i < len(x.rivals); i++ {
		for _, name := range witnesses(u.Attribute.Names, "x"+strconv.Itoa(i)+"x", others...) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return slices.DeleteFunc(names, func(name xmltree.Name) bool { return name == xsiLocation || name == xsiNoLocation })
}

// A change to a start tag, and the rivals that refuse it.
type change struct {
	refused set
	apply   func(*sampler, *xmltree.Node)
}

// changes returns the ways in which one attribute can fail some rivals: by its absence, its name or its value.
func (x *exploration) changes(u AttrUse, index int, name xmltree.Name) (all []change) {
	var absent, unknown set
	var bounds []bound
	for i, r := range x.rivals {
		theirs, ok := x.counterpart(r, u, index, name)
		if !ok {
			unknown |= 1 << i
			continue
		}
		if theirs.Required && theirs.Attribute.Names.Finite() {
			absent |= 1 << i
		}
		if x.thorough {
			x.noteAttribute(u.Attribute, theirs.Attribute, name.Local)
		}
		// An xsi:type of the shape has chosen the rivals already. Any other is never sure to fit.
		if typed := xsi().typed; theirs.Attribute != typed && !x.within(u.Attribute.Type, theirs.Attribute.Type) || theirs.Attribute == typed && u.Attribute != typed {
			bounds = append(bounds, bound{i, theirs.Over, x.sure(theirs.Attribute.Type, theirs.Under)})
		}
	}
	if absent != 0 && (!u.Required || !u.Attribute.Names.Finite()) {
		all = append(all, change{refused: absent})
	}
	if unknown == 0 && bounds == nil {
		return all
	}
	foreign := x.to.Grammar.Language == grammar.DTD && x.shape.schema.Grammar.Language != grammar.DTD
	for i, c := range cells(cell{u.Over, u.Under, unknown}, bounds) {
		all = append(all, change{c.refused, func(g *sampler, n *xmltree.Node) {
			a := n.Attr(name)
			if a == nil {
				a = g.attribute(n, u.Attribute, name)
			}
			if foreign && a.Prefix == "" && name.Space != "" {
				a.Prefix = unusualPrefix
			}
			if i > 0 && u.Attribute != xsi().typed {
				a.Value = c.example()
			}
		}})
	}
	return all
}

// within reports whether a value of the shape is valid for a rival. Between two schemas, entities are only a concern.
func (x *exploration) within(t, other *datatype.Type) bool {
	if x.thorough {
		return t.Within(other)
	}
	return x.to.takes(x.shape.schema, t, other)
}

// sure narrows the strings that a rival takes to those that it takes in the result of a query.
func (x *exploration) sure(t *datatype.Type, under *strlang.Lang) *strlang.Lang {
	if x.thorough || !t.Has(datatype.Entity) {
		return under
	}
	return x.to.Sure(t)
}

// counterpart returns the attribute of a rival that takes a name. It is often at the same index as the shape's own.
func (x *exploration) counterpart(r rival, u AttrUse, index int, name xmltree.Name) (AttrUse, bool) {
	var theirs AttrUse
	ok := index < len(r.Attrs) && r.Attrs[index].Attribute.Names.Has(name)
	if ok {
		theirs = r.Attrs[index]
	} else {
		theirs, ok = r.use(name)
	}
	if ok && x.to.Grammar.Language == grammar.DTD && name.Space != "" && name.Space != xmltree.XMLNamespace {
		ok = x.shape.schema.Grammar.Language == grammar.DTD && u.Attribute.Prefix == theirs.Attribute.Prefix
	}
	return theirs, ok
}

// narrow tries each change on each opening. A tag that no rival allows is a flaw, and is left as it was.
func (x *exploration) narrow(openings []opening, name xmltree.Name, changes []change) []opening {
	result := openings
	for _, o := range openings {
		for i, c := range changes {
			if o.fitting&c.refused == 0 {
				continue
			}
			changed := opening{o.fitting &^ c.refused, func(g *sampler) *xmltree.Node {
				n := o.tag(g)
				if c.apply != nil {
					c.apply(g, n)
				}
				return n
			}}
			if changed.fitting == 0 {
				x.flawed(flaw{kind: "attribute " + strconv.Itoa(i), name: name, tree: x.filled(changed.tag)})
			} else {
				result, _ = keepMinimal(result, changed, func(o opening) set { return o.fitting })
			}
		}
	}
	return result
}

// filled gives a start tag the smallest content of the shape.
func (x *exploration) filled(tag recipe) recipe {
	sh, name := x.shape, x.name
	return func(g *sampler) *xmltree.Node {
		n := tag(g)
		for _, c := range g.tree(sh, name, room{}).Children {
			n.Append(c)
		}
		return n
	}
}

// checkXmlns makes sure that a DTD allows each namespace declaration that the shape may carry.
func (x *exploration) checkXmlns() {
	declares := func(prefix string, uri func() string) {
		x.flawed(flaw{kind: "xmlns", name: xmltree.Name{Local: prefix}, tree: x.filled(func(g *sampler) *xmltree.Node {
			n := g.open(x.shape, x.name)
			bind(n, prefix, uri())
			return n
		})})
	}
	for _, a := range x.shape.Element.Xmlns {
		over, under := a.Type.Lang()
		values := cell{over: over, sure: under}
		if theirs := xmlnsFor(x.rivals[0].Element, declaredPrefix(a)); theirs != nil {
			over, under := theirs.Type.Lang()
			split := cells(values, []bound{{0, over, under}})
			if values = split[len(split)-1]; values.refused == 0 {
				continue
			}
		}
		declares(declaredPrefix(a), values.example)
	}
	for _, theirs := range x.rivals[0].Element.Xmlns {
		if ours := xmlnsFor(x.shape.Element, declaredPrefix(theirs)); theirs.Required && (ours == nil || !ours.Required) {
			x.flawed(flaw{kind: "xmlns", name: xmltree.Name{Local: declaredPrefix(theirs)}, tree: x.filled(func(g *sampler) *xmltree.Node {
				return g.open(x.shape, x.name)
			})})
		}
	}
	qname := func(u AttrUse) bool { return u.Attribute.Type.Has(datatype.QName) && !u.IsXsiType() }
	if x.shape.Value.Has(datatype.QName) || slices.ContainsFunc(x.shape.Attrs, qname) {
		declares(unusualPrefix, func() string { return exampleSpace })
	}
}

// textOf returns the string values of the trees of a shape that hold no element.
func textOf(sh *Shape) (over, under *strlang.Lang) {
	lang := strlang.None()
	switch {
	case sh.Value != nil:
		return sh.Value.Lang()
	case !pattern.Nullable(sh.content):
	case sh.Bare:
		lang = strlang.Literal("")
	case pattern.Within(pattern.Text, sh.content, nil):
		lang = strlang.Any()
	default:
		lang = blank()
	}
	return lang, lang
}

// childless holds the trees that have no child element against the rivals, as languages of text.
func (x *exploration) childless(start opening) {
	over, under := textOf(x.shape)
	if over == strlang.None() {
		return
	}
	var bounds []bound
	for i, r := range x.rivals {
		if !start.fitting.has(i) {
			continue
		}
		if x.thorough {
			x.noteRoles(x.shape.Value, r.Value, x.name.Local, r.Element.Span)
		}
		if x.shape.Value == nil || r.Value == nil || !x.within(x.shape.Value, r.Value) {
			theirOver, theirUnder := textOf(r.Shape)
			bounds = append(bounds, bound{i, theirOver, x.sure(r.Value, theirUnder)})
		}
	}
	for _, c := range cells(cell{over: over, sure: under}, bounds) {
		tree := func(g *sampler) *xmltree.Node {
			n := start.tag(g)
			if x.shape.Value == nil && c.sure.Has("") {
				return n
			}
			setValue(n, c.example())
			return n
		}
		if fitting := start.fitting &^ c.refused; fitting == 0 {
			x.flawed(flaw{kind: string(codes.InvalidValue), tree: tree})
		} else {
			x.conclude(fitting, tree)
		}
	}
}
