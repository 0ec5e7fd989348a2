package inspect

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// Brief is the number of names or values from which a list is cut short.
const Brief = 6

// Describe words the type of a site, such as `element(Line)+` or `xs:date?`. Lists stop after most entries.
func (q *Query) Describe(s Site, most int) string {
	t := q.TypeOf(s)
	switch {
	case t.Live:
	case s.Var == nil && q.Reached(s.Expr):
		return "no value: it always raises an error"
	default:
		return "no value: it is never evaluated"
	}
	if t.OnlyAtoms() && t.Atomic && t.Atoms.NotMatching(xdm.Untyped).IsEmpty() {
		if declared := q.atomizedType(s); declared != nil {
			name, facets := splitType(declared)
			return name + Count(t.Min, t.Max) + remarks("untyped", facets)
		}
	}
	return DescribeType(t, most)
}

// DescribeType words a type that has values. Lists stop after most entries.
func DescribeType(t flow.Type, most int) string {
	if t.Max == 0 {
		return "empty-sequence()"
	}
	if t.Unknown && t.Atomic && t.Funcs {
		return "item()" + Count(t.Min, t.Max)
	}
	items := nodeItems(t, most)
	if t.Atomic {
		items = append(items, strings.Split(strings.Trim(t.Atoms.String(), "()"), " | ")...)
	}
	if t.Funcs {
		items = append(items, "function(*)")
	}
	text := abridged(items, " | ", most)
	if len(items) > 1 {
		text = "(" + text + ")"
	}
	text += Count(t.Min, t.Max)
	switch declared := simpleType(t); {
	case declared != nil:
		return text + " of " + declared.String()
	case t.OnlyAtoms():
		return text + remarks(atomValues(t.Atoms, most))
	}
	return text
}

// Count returns the occurrence indicator for a range of counts.
func Count(least, most int) string {
	switch {
	case least == 1 && most == 1:
		return ""
	case most >= flow.Many:
		most = -1
	}
	return strlang.Quantifier(least, most)
}

// nodeItems returns one item type for each kind of node in a type.
func nodeItems(t flow.Type, most int) (items []string) {
	if t.Unknown {
		return []string{"node()"}
	}
	byKind := map[xmltree.Kind][]xmltree.NameSet{}
	for _, n := range t.Nodes {
		if byKind[n.Kind] = append(byKind[n.Kind], n.Names); n.Kind == xmltree.Document {
			byKind[n.Kind] = byKind[n.Kind][:len(byKind[n.Kind])-1]
			for _, root := range n.Children() {
				byKind[n.Kind] = append(byKind[n.Kind], root.Node.Names)
			}
		}
	}
	for _, c := range t.Built {
		if byKind[c.Kind] = append(byKind[c.Kind], flow.StaticNames(c)); c.Kind == xmltree.Document {
			byKind[c.Kind] = []xmltree.NameSet{xmltree.AllNames()}
		}
	}
	if t.Text != nil {
		byKind[xmltree.Text] = nil
	}
	forms := [...]string{"document-node(element(%s))", "element(%s)", "attribute(%s)", "text()", "comment()", "processing-instruction()", "namespace-node()"}
	for kind, form := range forms {
		if sets, found := byKind[xmltree.Kind(kind)]; found {
			items = append(items, strings.Replace(form, "%s", abridged(labels(sets), " | ", most), 1))
		}
	}
	return items
}

// labels returns the distinct names in some sets, in order. A namespace shows only where local names collide.
func labels(sets []xmltree.NameSet) (all []string) {
	var names []xmltree.Name
	seen, locals, wild := map[xmltree.Name]bool{}, map[string]int{}, false
	for _, set := range sets {
		if !set.Finite() {
			wild = true
			continue
		}
		_, listed, _ := set.Mentioned()
		for _, name := range listed {
			if !seen[name] {
				seen[name], names = true, append(names, name)
				locals[name.Local]++
			}
		}
	}
	for _, name := range names {
		if locals[name.Local] == 1 {
			name.Space = ""
		}
		all = append(all, name.String())
	}
	if wild {
		all = append(all, "*")
	}
	return all
}

// Tags returns the names of some nodes as a message has them, such as "<Book> or <CD>".
func Tags(t flow.Type) string {
	var tags []string
	add := func(kind xmltree.Kind, names xmltree.NameSet) {
		if label := tag(kind, names); len(tags) <= Brief && !slices.Contains(tags, label) {
			tags = append(tags, label)
		}
	}
	for _, n := range t.Nodes {
		add(n.Kind, n.Names)
	}
	for _, c := range t.Built {
		add(c.Kind, flow.StaticNames(c))
	}
	if t.Text != nil {
		add(xmltree.Text, xmltree.NameSet{})
	}
	if len(tags) > Brief {
		return strings.Join(tags[:3], ", ") + " or the others"
	}
	return strings.Join(tags, " or ")
}

func tag(kind xmltree.Kind, names xmltree.NameSet) string {
	label := abridged(labels([]xmltree.NameSet{names}), "|", Brief)
	switch kind {
	case xmltree.Element:
		return "<" + label + ">"
	case xmltree.Attribute:
		return "@" + label
	case xmltree.Document:
		return "the document"
	case xmltree.Text:
		return "text"
	}
	return "a node"
}

// abridged joins a list, with a count in place of what comes after the first most.
func abridged(list []string, separator string, most int) string {
	if len(list)-1 <= most {
		return strings.Join(list, separator)
	}
	return fmt.Sprintf("%s%s… %d more", strings.Join(list[:most], separator), separator, len(list)-most)
}

func remarks(all ...string) string {
	if all = slices.DeleteFunc(all, func(s string) bool { return s == "" }); len(all) == 0 {
		return ""
	}
	return " (" + strings.Join(all, ", ") + ")"
}

// atomValues lists a few values or gives a range, where that says more than their type does.
func atomValues(s values.Set, most int) string {
	members, finite := s.Members(min(most, 1000))
	lo, hi, bounded := s.IntBounds()
	switch {
	case len(members) == 2 && s.NotMatching(xdm.Boolean).IsEmpty():
		return ""
	case bounded && lo < hi && s.NotMatching(xdm.Integer).IsEmpty():
		if hi >= flow.Many {
			return fmt.Sprintf("%d or more", lo)
		}
		return fmt.Sprintf("%d to %d", lo, hi)
	case !finite:
		return ""
	}
	shown := make([]string, len(members))
	for i, member := range members {
		if shown[i] = member.String(); member.Type().DerivesFrom(xdm.String) || member.Type() == xdm.Untyped {
			shown[i] = quoted(shown[i])
		}
	}
	return strings.Join(shown, ", ")
}

func quoted(text string) string { return strconv.Quote(source.Shorten(text, 40)) }

// simpleType returns the one simple type that the schema gives all the items of a type, or nil.
func simpleType(t flow.Type) (declared *datatype.Type) {
	if t.Atomic || t.Funcs || t.HasOtherNodes() {
		return nil
	}
	for _, n := range t.Nodes {
		switch {
		case isNil(n):
		case n.Type == nil || declared != nil && n.Type != declared && n.Type.String() != declared.String():
			return nil
		default:
			declared = n.Type
		}
	}
	return declared
}

func isNil(n *btt.Node) bool { return n.Shape != nil && n.Shape.Nil }

// splitType returns the name of a simple type, and what its description adds to that.
func splitType(t *datatype.Type) (name, facets string) {
	name, facets, _ = strings.Cut(t.String(), " (")
	if strings.Contains(name, " ") {
		return "(" + t.String() + ")", ""
	}
	return name, strings.TrimSuffix(facets, ")")
}

// atomizedType returns the simple type of the nodes that a site's untyped values were taken from, or nil.
func (q *Query) atomizedType(s Site) *datatype.Type {
	var nodes flow.Type
	seen := map[Site]bool{s: true}
	for queue := []Site{s}; len(queue) > 0; queue = queue[1:] {
		t := q.TypeOf(queue[0])
		if !t.Atomic {
			nodes = nodes.Or(t)
			continue
		}
		sources := q.Sources(queue[0])
		if _, casts := queue[0].Expr.(*core.Cast); casts || len(sources) == 0 {
			return nil
		}
		for _, source := range sources {
			if !seen[source] {
				seen[source], queue = true, append(queue, source)
			}
		}
	}
	return simpleType(nodes)
}

// nameOf returns a variable as the query spells it.
func nameOf(v *core.Var) string { return cmp.Or(v.Span.Text(), "$"+v.Name.Local) }
