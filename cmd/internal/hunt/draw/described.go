package draw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// Some problems say what their inputs are like. What they say is true of the input that shows their fault.

// A Description holds the flags --with, --without and --assume.
type Description struct{ With, Without, Assume []string }

// Flags returns them as arguments of xqtc.
func (d Description) Flags() (args []string) {
	for i, values := range [][]string{d.With, d.Without, d.Assume} {
		for _, value := range values {
			args = append(args, []string{"--with", "--without", "--assume"}[i], value)
		}
	}
	return args
}

// decorate gives the inputs of a problem features that they lack by default, wherever that is valid.
func (b *Batch) decorate(c chance, p *Problem) {
	with := oneOf(c, feature.Comments, feature.Comments, feature.SchemaLocation, feature.SimpleXSIType, feature.Extra)
	p.With = with.Names()
	for i, text := range p.Inputs {
		for range 6 {
			document := b.parse(text).Clone()
			addFeature(c, document, oneOf(c, slices.Collect(with.Each())...))
			if changed := xmltree.Serialize(document); len(b.validate(p.In, b.parse(changed))) == 0 {
				text = changed
			}
		}
		p.Inputs[i] = text
	}
}

func elementsOf(n *xmltree.Node) (all []*xmltree.Node) {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element {
			all = append(append(all, c), elementsOf(c)...)
		}
	}
	return all
}

func addFeature(c chance, document *xmltree.Node, f feature.Set) {
	n := oneOf(c, elementsOf(document)...)
	xsi := func(local, value string) {
		if name := (xmltree.Name{Space: xmltree.XSINamespace, Local: local}); n.Attr(name) == nil {
			n.Append(&xmltree.Node{Kind: xmltree.Attribute, Name: name, Prefix: "xsi", Value: value})
		}
	}
	declare := func(prefix, space string) {
		if _, bound := n.Resolve(prefix); !bound {
			n.Bindings = append(slices.Clip(n.Bindings), xmltree.Binding{Prefix: prefix, URI: space})
		}
	}
	switch f {
	case feature.SchemaLocation:
		xsi(oneOf(c, "schemaLocation", "noNamespaceSchemaLocation"), "a.xsd")
	case feature.SimpleXSIType:
		declare("xsd", xmltree.XSDNamespace)
		xsi("type", "xsd:"+oneOf(c, "string", "token", "int", "byte", "decimal", "date", "boolean"))
	case feature.UnusedNamespaces:
		declare("idle", "urn:idle")
	default:
		addComment(c, oneOf(c, n, n, n, n, document))
	}
}

// addComment puts a comment or an instruction among the children of a node, or into one of its texts.
func addComment(c chance, parent *xmltree.Node) {
	added := []*xmltree.Node{{Kind: xmltree.Comment, Value: oneOf(c, "", "1", "a b"), Parent: parent}}
	if c.oneIn(3) {
		added[0].Kind, added[0].Name.Local = xmltree.Instruction, oneOf(c, "a", "b")
	}
	at := c.IntN(len(parent.Children) + 1)
	if at > 0 && parent.Children[at-1].Kind == xmltree.Text && !c.oneIn(3) {
		before := parent.Children[at-1]
		if text := []rune(before.Value); len(text) > 1 {
			cut := 1 + c.IntN(len(text)-1)
			before.Value = string(text[:cut])
			added = append(added, &xmltree.Node{Kind: xmltree.Text, Value: string(text[cut:]), Parent: parent})
		}
	}
	parent.Children = slices.Insert(parent.Children, at, added...)
}

// narrow keeps only the first input of a problem, and says some things of it.
func (b *Batch) narrow(c chance, p *Problem) {
	g, roots, _, err := load.Schema(b.Reference(p.In), false, b.Workspace)
	if b.fail(err); err != nil {
		return
	}
	document := b.parse(p.Inputs[0])
	p.Inputs = p.Inputs[:1]
	if c.oneIn(2) {
		p.Without = (feature.Default &^ btt.Compile(g).Features(document, roots) & feature.Set(c.Uint32())).Names()
	}
	for range c.IntN(3) {
		p.Assume = append(p.Assume, truthOf(c, oneOf(c, elementsOf(document)...)))
	}
}

// truthOf returns a condition that is true of the document of an element.
func truthOf(c chance, n *xmltree.Node) string {
	path := ""
	for at := n; at.Kind == xmltree.Element; at = at.Parent {
		path = fmt.Sprintf("/Q{%s}%s%s", at.Name.Space, at.Name.Local, path)
	}
	if len(n.Attrs) > 0 && c.oneIn(2) {
		n = oneOf(c, n.Attrs...)
		path += fmt.Sprintf("/@Q{%s}%s", n.Name.Space, n.Name.Local)
	}
	value, children := n.StringValue(), len(elementsOf(n))
	quoted := `"` + strings.NewReplacer(`"`, `""`, "&", "&amp;", "\r", "&#xD;").Replace(value) + `"`
	return oneOf(c,
		path, path+" = "+quoted, fmt.Sprintf("%s[count(.//*) = %d]", path, children),
		fmt.Sprintf("some $x in %s satisfies string-length($x) le %d", path, len([]rune(value))),
		fmt.Sprintf("not(empty(%s)) or 1 idiv 0", path))
}
