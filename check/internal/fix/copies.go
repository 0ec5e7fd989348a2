package fix

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// mostNested bounds the depth of a rebuilt copy, since types may be recursive.
const mostNested = 6

func xsi(local string) xmltree.Name { return xmltree.Name{Space: xmltree.XSINamespace, Local: local} }

// mendCopies rebuilds the copies of input nodes that do not fit: those whose names are in
// another namespace or spelt otherwise, and those that bring an xsi:type of the input's schema.
func (r *repair) mendCopies(holder *core.Construct, decl *grammar.Element) {
	eachLeaf(holder.Content, func(e core.Expr) {
		t := r.Of(e)
		if !t.OnlyInput() || t.Max == 0 || e.Span().File != r.file {
			return
		}
		r.mendCopy(e, holder, decl)
	})
}

func (r *repair) mendCopy(e core.Expr, holder *core.Construct, decl *grammar.Element) {
	b := &rebuilder{query: r.query, names: holder.Scope, margin: r.indent(e.Span().Start)}
	t, title, object := r.Of(e), "copy %s field by field", e
	parent, axis := wholesale(e)
	var items []string
	switch groups := byName(t.Nodes); {
	case axis == xdm.Attribute:
		title, object = "copy only the attributes of %s that the output allows", parent
		items = b.attributes(primary(parent), r.Of(parent).Nodes, decl)
	case parent != nil && r.Of(parent).Max == 1:
		items = b.children(primary(parent), r.Of(parent).Nodes, decl)
	case len(groups) > 1 && isPick(e) && r.Of(core.Children(e)[0]).Max == 1:
		parent, b.changed = core.Children(e)[0], true
		items = b.fields(primary(parent), r.Of(parent).Nodes, groups, decl)
	case len(groups) == 1 && groups[0][0].Kind == xmltree.Element:
		items = b.element(e.Span().Text(), groups[0], r.model(decl), t.Min == 1 && t.Max == 1 && primary(e) == e.Span().Text())
	}
	text := b.join(items)
	if !b.changed || b.failed || len(text) > mostWritten || len(items) == 0 && axis != xdm.Attribute {
		return
	}
	r.lossy, r.copied[e] = r.lossy || b.lossy, b.given
	_, inList := r.Index.Parent(e).(*core.Sequence)
	switch {
	case len(items) == 0:
		r.do(title, object.Span().Excerpt(), r.remove(e))
	case len(items) == 1 || inList || asElement(r.Index.Parent(e)) != nil:
		r.do(title, object.Span().Excerpt(), replace(e.Span(), text))
	default:
		r.do(title, object.Span().Excerpt(), replace(e.Span(), "("+text+")"))
	}
	for _, label := range b.dropped {
		r.do("leave out %s", label)
	}
}

// wholesale returns the parent in parent/@*, parent/* or parent/node(), and the axis.
func wholesale(e core.Expr) (core.Expr, xdm.Axis) {
	if path, ok := e.(*core.Path); ok {
		if s, ok := path.Right.(*core.Step); ok && len(s.Predicates) == 0 && (s.Axis == xdm.Child || s.Axis == xdm.Attribute) &&
			(s.Test.AnyKind || s.Test.Kind != xmltree.Text && s.Test.Name.AnyLocal && s.Test.Name.AnySpace) {
			return path.Left, s.Axis
		}
	}
	return nil, xdm.Child
}

// isPick reports whether an expression is parent/(a, b) or parent/(a | b), whose result is in the input's order.
func isPick(e core.Expr) bool {
	var names func(core.Expr) bool
	names = func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Step:
			return e.Axis == xdm.Child && len(e.Predicates) == 0 && !e.Test.AnyKind && e.Test.Kind == xmltree.Element
		case *core.Combine:
			return e.Op == core.Union && names(e.Left) && names(e.Right)
		case *core.Sequence:
			return !slices.ContainsFunc(e.Items, func(item core.Expr) bool { return !names(item) })
		default:
			return false
		}
	}
	path, ok := e.(*core.Path)
	return ok && names(path.Right)
}

// A rebuilder writes the code that copies input nodes field by field.
type rebuilder struct {
	*query
	names  scope
	margin string
	depth  int
	given  []*grammar.Element // the declarations of the outermost elements

	changed bool // the code differs in effect from a plain copy
	lossy   bool
	dropped []string
	failed  bool
}

func (b *rebuilder) drop(label string) {
	b.changed, b.lossy, b.dropped = true, true, append(b.dropped, label)
}

func (b *rebuilder) newLine() string { return "\n" + b.margin + strings.Repeat("    ", b.depth+1) }

func (b *rebuilder) join(items []string) string {
	const mostOnALine = 80
	if line := strings.Join(items, ", "); len(line) <= mostOnALine {
		return line
	}
	return strings.Join(items, ","+b.newLine())
}

// byName groups the types of nodes by kind and name. An element has one for each of its shapes.
func byName(nodes []*btt.Node) (groups [][]*btt.Node) {
	type key struct {
		kind  xmltree.Kind
		names string
	}
	index := map[key]int{}
	for _, n := range nodes {
		k := key{n.Kind, n.Names.String()}
		i, seen := index[k]
		if !seen {
			i, index[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], n)
	}
	return groups
}

// within returns the children of one kind of some nodes, by name.
func within(parents []*btt.Node, kind xmltree.Kind) [][]*btt.Node {
	var nodes []*btt.Node
	for _, parent := range parents {
		for _, child := range parent.Children() {
			if child.Node.Kind == kind {
				nodes = append(nodes, child.Node)
			}
		}
	}
	return byName(nodes)
}

// step returns a path to the children of that name.
func (b *rebuilder) step(from string, n *btt.Node) string {
	name, single := n.Names.Single()
	b.failed = b.failed || !single
	qname, ok := b.names.spell(name, n.Kind == xmltree.Attribute)
	if !ok {
		qname = "*:" + name.Local
	}
	if n.Kind == xmltree.Attribute {
		qname = "@" + qname
	}
	return from + "/" + qname
}

// attributes copies those that a declaration allows. An xsi:type is no data unless it can name a derived type.
func (b *rebuilder) attributes(from string, parents []*btt.Node, decl *grammar.Element) (items []string) {
	for _, group := range within(parents, xmltree.Attribute) {
		switch name, _ := group[0].Names.Single(); {
		case name == xsi("type"):
			b.changed = true
			b.lossy = b.lossy || slices.ContainsFunc(parents, func(n *btt.Node) bool {
				return n.Element != nil && n.Element.Subtypes != nil && len(n.Element.Subtypes()) > 1
			})
		case name == xsi("nil") && decl.Nil != nil, b.model(decl).attribute(name) != nil:
			items = append(items, b.step(from, group[0]))
		case name == xsi("nil"):
			b.changed = true
		default:
			b.drop("@" + group[0].Attribute.Label())
		}
	}
	return items
}

// children copies the content of an element.
func (b *rebuilder) children(from string, parents []*btt.Node, decl *grammar.Element) []string {
	if groups := within(parents, xmltree.Element); len(groups) > 0 {
		return b.fields(from, parents, groups, decl)
	}
	return []string{from + "/text()"}
}

// fields copies some children of an element, in the order of the declaration.
func (b *rebuilder) fields(from string, parents []*btt.Node, groups [][]*btt.Node, decl *grammar.Element) (items []string) {
	m, ranks := b.model(decl), map[string]int{}
	for _, group := range groups {
		for _, item := range b.element(b.step(from, group[0]), group, m, false) {
			items, ranks[item] = append(items, item), m.usage[counterpart(group[0], m)].rank
		}
	}
	for _, parent := range parents {
		if parent.Element == nil {
			continue // a document
		}
		parent.Element.Content.Walk(func(p *grammar.Pattern) {
			// Mixed content, and children that may alternate, would be regrouped.
			b.failed = b.failed || p.Op == grammar.Text
			b.lossy = b.lossy || p.Op == grammar.Repeat && p.Max != 1 && len(p.Elements()) > 1
		})
	}
	slices.SortStableFunc(items, func(x, y string) int { return ranks[x] - ranks[y] })
	return items
}

// counterpart returns the declaration that an input element stands for, or nil.
func counterpart(n *btt.Node, m *model) *grammar.Element {
	name, _ := n.Names.Single()
	if decl := m.named(name, ""); decl != nil {
		return decl
	}
	return m.meant(name, func(other xmltree.Name) bool { return !strings.EqualFold(other.Local, name.Local) })
}

// element copies the elements of one name that a path gives, or leaves them out if they have no counterpart.
func (b *rebuilder) element(path string, nodes []*btt.Node, m *model, exactlyOne bool) []string {
	if b.failed {
		return nil
	}
	decl := counterpart(nodes[0], m)
	if decl == nil {
		b.drop("<" + nodes[0].Element.Label() + ">")
		return nil
	}
	if b.depth == 0 {
		b.given = append(b.given, decl)
	}
	if !slices.ContainsFunc(nodes, func(n *btt.Node) bool { return !n.Names.Overlaps(decl.Names) || !btt.Includes(n, b.out, decl) }) {
		return []string{path}
	}
	name, single := decl.Names.Single()
	qname, xmlns, inner, ok := b.names.declare(name, false)
	if b.changed, b.failed = true, b.failed || !single || !ok || b.depth == mostNested; b.failed {
		return nil
	}
	loop, from := "for $"+name.Local+" in "+path+" return ", "$"+name.Local
	if exactlyOne {
		loop, from = "", path
	}
	outer := b.names
	b.names, b.depth = inner, b.depth+1
	content := b.join(slices.Concat(b.attributes(from, nodes, decl), b.children(from, nodes, decl)))
	if strings.Contains(content, "\n") {
		content = b.newLine() + content
	} else {
		content = " " + content
	}
	b.names, b.depth = outer, b.depth-1
	b.failed = b.failed || len(content) > mostWritten
	return []string{loop + "<" + qname + xmlns + ">{" + content + " }</" + qname + ">"}
}
