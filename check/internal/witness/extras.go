package witness

import (
	"context"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file gives inputs the features that they lack by default.

// unusedPrefix is declared for no use, so a repair does not take it away.
const unusedPrefix = "unused"

// Decorated runs a few inputs, each with one of the features that the problem adds to the default ones, wherever it is valid.
func (r *Runner) Decorated(ctx context.Context, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		for _, opts := range []btt.SampleOptions{{Style: btt.Fullest, Size: probeSize, Pool: []string{"11"}}, {}} {
			base := r.samples(opts)
			for _, edit := range x.decorations() {
				x.offer(base, edit)
			}
		}
	})
}

// decorations returns the edits that add those features.
func (x *explorer) decorations() (edits []func(Inputs)) {
	with := x.problem.With
	if with.Has(feature.Comments) {
		for _, kind := range []xmltree.Kind{xmltree.Comment, xmltree.Instruction} {
			edits = append(edits, x.comment(kind, splitText), x.comment(kind, putFirst), x.comment(kind, putLast), beforeRoot(kind))
		}
	}
	if with.Has(feature.SchemaLocation) {
		edits = append(edits, x.locate(true), x.locate(false))
	}
	if with.Has(feature.UnusedNamespaces) {
		edits = append(edits, x.declareUnused)
	}
	if with.Has(feature.SimpleXSIType) {
		edits = append(edits, x.retypeValues("token", "int", "date", "dateTime", "boolean", "double"), x.retypeValues("string", "decimal"))
	}
	return edits
}

// decorate makes one of those edits.
func (x *explorer) decorate(in Inputs) {
	if edits := x.decorations(); len(edits) > 0 {
		edits[x.random.IntN(len(edits))](in)
	}
}

func newComment(kind xmltree.Kind) *xmltree.Node {
	if kind == xmltree.Instruction {
		return &xmltree.Node{Kind: kind, Name: xmltree.Name{Local: "note"}}
	}
	return &xmltree.Node{Kind: kind, Value: " note "}
}

func putFirst(n *xmltree.Node, kind xmltree.Kind) []*xmltree.Node {
	return append([]*xmltree.Node{newComment(kind)}, n.Children...)
}

func putLast(n *xmltree.Node, kind xmltree.Kind) []*xmltree.Node {
	return append(slices.Clone(n.Children), newComment(kind))
}

func splitText(n *xmltree.Node, kind xmltree.Kind) (children []*xmltree.Node) {
	for _, c := range n.Children {
		if text := []rune(c.Value); c.Kind == xmltree.Text && len(text) > 1 {
			children = append(children, &xmltree.Node{Kind: xmltree.Text, Value: string(text[:1])}, newComment(kind))
			c = &xmltree.Node{Kind: xmltree.Text, Value: string(text[1:])}
		}
		children = append(children, c)
	}
	return children
}

// comment returns the edit that puts comments into every element that may have them.
func (x *explorer) comment(kind xmltree.Kind, place func(*xmltree.Node, xmltree.Kind) []*xmltree.Node) func(Inputs) {
	return func(in Inputs) {
		for _, n := range in.nodes(isElement) {
			setChildren(n, place(n, kind))
		}
		x.takeBack(in, func(p btt.Problem) []*xmltree.Node {
			if p.Parent == nil {
				return nil
			}
			return slices.DeleteFunc(slices.Clone(p.Parent.Children), func(c *xmltree.Node) bool { return c.Kind != kind })
		})
	}
}

// takeBack removes the nodes that are to blame for the problems of some inputs.
func (x *explorer) takeBack(in Inputs, blamed func(btt.Problem) []*xmltree.Node) {
	var nodes []*xmltree.Node
	for i, tree := range in {
		if tree.Kind != xmltree.Document {
			continue
		}
		for _, p := range x.schemas[i].Validate(tree, x.problem.Inputs[i].Roots, btt.ValidateOptions{Built: true, Quiet: true}) {
			nodes = append(nodes, blamed(p)...)
		}
	}
	remove(nodes)
}

func beforeRoot(kind xmltree.Kind) func(Inputs) {
	return func(in Inputs) {
		for _, tree := range in {
			if tree.Kind == xmltree.Document {
				setChildren(tree, putFirst(tree, kind))
			}
		}
	}
}

func xsiName(local string) xmltree.Name {
	return xmltree.Name{Space: xmltree.XSINamespace, Local: local}
}

// addXSI gives some elements an xsi attribute, where they have none and it is valid.
func (x *explorer) addXSI(in Inputs, elements []*xmltree.Node, attribute func(*xmltree.Node) (local, value string)) {
	added := map[*xmltree.Node]*xmltree.Node{}
	for _, n := range elements {
		if local, value := attribute(n); n.Attr(xsiName(local)) == nil {
			added[n] = &xmltree.Node{Kind: xmltree.Attribute, Name: xsiName(local), Prefix: "xsi", Value: value}
			n.Append(added[n])
		}
	}
	x.takeBack(in, func(p btt.Problem) []*xmltree.Node {
		return slices.DeleteFunc([]*xmltree.Node{added[p.Node], added[p.Node.Parent]}, func(a *xmltree.Node) bool {
			return a == nil || isElement(p.Node) && a.Parent != p.Node
		})
	})
}

// locate returns the edit that tells where the schema is, on the root or on every element.
func (x *explorer) locate(onlyRoot bool) func(Inputs) {
	return func(in Inputs) {
		elements := in.nodes(func(n *xmltree.Node) bool { return isElement(n) && (!onlyRoot || !isInner(n)) })
		x.addXSI(in, elements, func(n *xmltree.Node) (string, string) {
			if space := top(n).Root().Name.Space; space != "" {
				return "schemaLocation", space + " schema.xsd"
			}
			return "noNamespaceSchemaLocation", "schema.xsd"
		})
	}
}

// retypeValues returns the edit that gives each element with a value the first of some built-in types that is valid for it.
func (x *explorer) retypeValues(types ...string) func(Inputs) {
	return func(in Inputs) {
		var leaves []*xmltree.Node
		for i, tree := range in {
			if g := x.problem.Inputs[i].Grammar; g != nil && g.Language == grammar.XSD {
				bindAtRoot(tree, "xsd", xmltree.XSDNamespace)
				leaves = append(leaves, Inputs{tree}.nodes(func(n *xmltree.Node) bool { return isElement(n) && holdsValue(n) })...)
			}
		}
		for _, name := range types {
			x.addXSI(in, leaves, func(*xmltree.Node) (string, string) { return "type", "xsd:" + name })
		}
	}
}

func (x *explorer) declareUnused(in Inputs) {
	for i, tree := range in {
		if g := x.problem.Inputs[i].Grammar; g != nil && g.Language != grammar.DTD {
			bindAtRoot(tree, unusedPrefix, "urn:unused")
		}
	}
}

func bindAtRoot(document *xmltree.Node, prefix, space string) {
	root := document.Root()
	if _, bound := root.Resolve(prefix); !bound {
		root.Bindings = append(slices.Clip(root.Bindings), xmltree.Binding{Prefix: prefix, URI: space})
	}
}

// Parse reads the texts of inputs that have been run. It returns nil if they are not well formed.
func (r *Runner) Parse(texts []string) Inputs {
	inputs := make(Inputs, len(texts))
	for i, text := range texts {
		var err error
		if r.problem.Inputs[i].Atomic != nil {
			inputs[i] = &xmltree.Node{Kind: xmltree.Attribute, Value: text}
		} else if inputs[i], err = xmltree.ParseString(text); err != nil {
			return nil
		}
	}
	return inputs
}
