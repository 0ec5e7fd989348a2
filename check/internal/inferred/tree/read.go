package tree

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Read returns the pattern of the root element of a document. Unless xsiType is
// set, it leaves out the forms with xsi:type of each element that has others.
func (b *Builder) Read(document *btt.Node, xsiType bool) *Pattern {
	r := &reader{Builder: b, forms: map[*btt.Node]*Form{}, xsiType: xsiType}
	var roots []*Pattern
	for _, o := range document.Children() {
		if o.Node.Kind == xmltree.Element {
			roots = append(roots, r.child(document, o.Node.Element))
		}
	}
	return b.Choice(roots...)
}

type reader struct {
	*Builder
	forms   map[*btt.Node]*Form
	xsiType bool
}

func (r *reader) child(parent *btt.Node, e *grammar.Element) *Pattern {
	var forms []*Form
	for _, o := range parent.Children() {
		n := o.Node
		if n.Element == e && (r.xsiType || n.Shape.XsiType.Local == "" || len(forms) == 0 || forms[0].Node.Shape.XsiType.Local != "") {
			forms = append(forms, r.form(n))
		}
	}
	return r.Child(e.Names, forms...)
}

func (r *reader) form(n *btt.Node) *Form {
	if r.forms[n] != nil {
		return r.forms[n]
	}
	f := r.NewForm(n, nil)
	r.forms[n] = f
	var parts []*Pattern
	var text *btt.Node
	for _, o := range n.Children() {
		switch child := o.Node; {
		case child.Kind == xmltree.Attribute && !child.Names.Finite():
			parts = append(parts, r.Leaf(Wildcard, child.Names, child))
		case child.Kind == xmltree.Attribute:
			parts = append(parts, r.Repeat(r.Leaf(Attribute, child.Names, child), o.Min, 1))
		case child.Kind == xmltree.Text && (text == nil || child.Value.Has("a")):
			text = child
		}
	}
	switch {
	case n.Shape.Value != nil && text != nil:
		parts = append(parts, r.Leaf(Data, xmltree.NameSet{}, text))
	case n.Shape.Value == nil && !n.Shape.Bare:
		parts = append(parts, r.Children(r.pattern(n, n.Shape.Pattern(), map[*grammar.Pattern]*Pattern{}), text))
	}
	f.Content = r.Sequence(parts...)
	return f
}

func (r *reader) pattern(n *btt.Node, p *grammar.Pattern, done map[*grammar.Pattern]*Pattern) *Pattern {
	if done[p] != nil {
		return done[p]
	}
	items := make([]*Pattern, len(p.Items))
	for i, item := range p.Items {
		items[i] = r.pattern(n, item, done)
	}
	switch p.Op {
	case grammar.Empty:
		done[p] = r.Empty
	case grammar.Text:
		done[p] = r.Text
	case grammar.Child:
		done[p] = r.child(n, p.Element)
	case grammar.Choice:
		done[p] = r.Choice(items...)
	case grammar.Sequence:
		done[p] = r.Sequence(items...)
	case grammar.Interleave:
		done[p] = r.Join(Interleave, items...)
	case grammar.Repeat:
		done[p] = r.Repeat(items[0], p.Min, p.Max)
	default:
		done[p] = r.None
	}
	return done[p]
}
