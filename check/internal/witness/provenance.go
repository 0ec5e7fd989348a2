package witness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/xquery"
)

// pair maps each node of a tree that was read back to the node that was written.
func pair(read, written *xmltree.Node, twins map[*xmltree.Node]*xmltree.Node) {
	twins[read] = written
	for _, a := range read.Attrs {
		if twins[a] = written.Attr(a.Name); twins[a] == nil {
			twins[a] = written
		}
	}
	for i, child := range read.Children {
		if len(read.Children) == len(written.Children) {
			pair(child, written.Children[i], twins)
		} else {
			each(child, func(n *xmltree.Node) { twins[n] = written })
		}
	}
}

// placeOf returns the expression that put a node in the result. A node of an
// input that is returned as it is has none, so the program's body stands for it.
func (e *execution) placeOf(n *xmltree.Node, program *core.Program) source.Span {
	for ; n != nil; n = n.Parent {
		if slices.Contains(program.Files, n.Span.File) {
			return n.Span
		}
	}
	return program.Body.Span()
}

// originOf returns the node of an input that a node, or else its text, came from.
func (e *execution) originOf(n *xmltree.Node, run *xquery.Trace) *xmltree.Node {
	if slices.Contains(e.inputs, top(n)) {
		return n
	}
	origin := run.Origin(n)
	if origin == nil && len(n.Children) == 1 && n.Children[0].Kind == xmltree.Text {
		origin = run.Origin(n.Children[0])
	}
	return origin
}

// remark says in a few words what is wrong with the offending node.
func remark(p btt.Problem) string {
	switch {
	case codes.Is(p.Code, codes.UnexpectedElement, codes.UnexpectedAttribute, codes.UnexpectedText):
		return "not allowed"
	case codes.Is(p.Code, codes.Rule):
		return "breaks the rule"
	case codes.Is(p.Code, codes.MissingElement, codes.MissingAttribute) && len(p.Expected) == 1:
		return "lacks " + p.Expected[0]
	}
	return strings.ReplaceAll(p.Code, "-", " ")
}

// Label says what the expression of a fault does to cause it, and where the input schema allows that.
func (r *Runner) Label(f *Fault) string {
	if f.node == nil {
		return ""
	}
	origin := f.origin
	if origin == nil {
		return "builds " + describe(f.node)
	}
	if origin.Kind == xmltree.Text {
		origin = origin.Parent
	}
	label := "copies " + describe(origin)
	if origin.Kind != f.node.Kind || origin.Name != f.node.Name {
		label = "takes its value from " + describe(origin)
	}
	if i := slices.Index(f.Trial.inputs, top(origin)); i >= 0 && r.schemas[i] != nil {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if in := r.problem.Inputs[i]; r.universes[i] == nil {
			r.universes[i] = btt.NewUniverse([]btt.Input{{Grammar: in.Grammar, Roots: in.Roots}})
		}
		label += declared(r.universes[i], origin)
	}
	return label
}

func describe(n *xmltree.Node) string {
	switch n.Kind {
	case xmltree.Element:
		return "<" + n.QName() + ">"
	case xmltree.Attribute:
		return "@" + n.QName()
	default:
		return "text"
	}
}

// declared says how often the schema lets a node occur, and where.
func declared(u *btt.Universe, n *xmltree.Node) string {
	parent, self := typeOf(u, n.Parent), typeOf(u, n)
	if self == nil || self.Span.File == nil {
		return ""
	}
	text := ""
	switch least, most := parent.Count(func(t *btt.Node) bool { return t.Kind == n.Kind && t.Names.Has(n.Name) }); {
	case n.Parent.Kind != xmltree.Element:
	case most != 1:
		text = ", repeatable in " + describe(n.Parent)
	case least == 0:
		text = ", optional in " + describe(n.Parent)
	}
	line, _ := self.Span.File.Position(self.Span.Start)
	return fmt.Sprintf("%s (%s:%d)", text, filepath.Base(self.Span.File.Path), line)
}

// typeOf finds a node's type by the names on the way down to it, or returns nil.
func typeOf(u *btt.Universe, n *xmltree.Node) *btt.Node {
	if n == nil {
		return nil
	}
	if n.Kind == xmltree.Document {
		return u.Input(0)
	}
	if parent := typeOf(u, n.Parent); parent != nil {
		for _, child := range parent.Children() {
			if child.Node.Kind == n.Kind && child.Node.Names.Has(n.Name) {
				return child.Node
			}
		}
	}
	return nil
}
