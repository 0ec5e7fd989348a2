package audit

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A typing is one run of a Universe's automaton over some inputs. The analyses must hold for any such run.
type typing struct {
	types map[*xmltree.Node]*btt.Node // of the nodes of the inputs and of top
	top   *xmltree.Node               // the inputs as formulas see them: under one root, with attributes in the automaton's order
	size  int
}

// A typed is a node with a type that it fits, and then its attributes and children in the order that they were read.
type typed struct {
	node   *xmltree.Node
	as     *btt.Node
	inside []*typed
}

// A typer remembers which nodes fit which types.
type typer map[candidate]*typed

type candidate struct {
	node *xmltree.Node
	as   *btt.Node
}

// typeInputs returns nil if the inputs are not of the Universe.
func typeInputs(u *btt.Universe, inputs witness.Inputs) *typing {
	t := &typing{types: map[*xmltree.Node]*btt.Node{}, top: &xmltree.Node{Kind: xmltree.Document}}
	t.types[t.top] = u.Top()
	for i, tree := range inputs {
		switch tree.Kind {
		case xmltree.Element:
			tree = &xmltree.Node{Kind: xmltree.Document, Children: []*xmltree.Node{tree}}
		case xmltree.Attribute:
			name, _ := u.Input(i).Names.Single()
			tree = &xmltree.Node{Kind: xmltree.Attribute, Name: name, Value: tree.Value}
		default:
		}
		run := typer{}.fit(tree, u.Input(i))
		if run == nil {
			return nil
		}
		t.add(run, t.top)
	}
	return t
}

func (t *typing) add(run *typed, parent *xmltree.Node) {
	n := run.node
	twin := &xmltree.Node{Kind: n.Kind, Name: n.Name, Value: n.Value, Parent: parent}
	if isComment(n) { // in a Universe it holds the whole text that it splits, or nothing
		if twin.Value = ""; !run.as.Value.Has("") {
			twin.Value = n.Parent.StringValue()
		}
	}
	parent.Children = append(parent.Children, twin)
	t.types[n], t.types[twin] = run.as, run.as
	t.size++
	for _, child := range run.inside {
		t.add(child, twin)
	}
}

func isComment(n *xmltree.Node) bool {
	return n.Kind == xmltree.Comment || n.Kind == xmltree.Instruction
}

// fit returns a run over a node with that type, or nil.
func (t typer) fit(n *xmltree.Node, as *btt.Node) *typed {
	named := n.Kind == xmltree.Element || n.Kind == xmltree.Attribute
	if n.Kind != as.Kind || named && !as.Names.Has(n.Name) {
		return nil
	}
	run, known := t[candidate{n, as}]
	if !known {
		r := &reader{typer: t, attrs: slices.Clone(n.Attrs), children: n.Children, failed: map[position]bool{}}
		if (as.Value == nil || isComment(n) || as.Value.Has(n.Value)) && r.from(as.Content()) {
			run = &typed{n, as, r.read}
		}
		t[candidate{n, as}] = run
	}
	return run
}

// A reader searches, depth first, for a way through the content of one node.
type reader struct {
	typer
	attrs    []*xmltree.Node // those that have been read come first
	children []*xmltree.Node
	read     []*typed
	failed   map[position]bool // or under way
}

type position struct {
	state *btt.State
	read  int
}

func (r *reader) from(s *btt.State) bool {
	at := len(r.read)
	if s.Final() && at == len(r.attrs)+len(r.children) {
		return true
	}
	if r.failed[position{s, at}] {
		return false
	}
	r.failed[position{s, at}] = true
	for _, edge := range s.Edges() {
		if run := r.next(edge.Node); run != nil {
			if r.read = append(r.read, run); r.from(edge.Next) {
				return true
			}
			r.read = r.read[:at]
		}
	}
	return slices.ContainsFunc(s.Skips(), r.from)
}

// next returns the run over the next child or, while there are some, over any attribute that is left.
func (r *reader) next(as *btt.Node) *typed {
	at := len(r.read)
	for i := at; i < len(r.attrs); i++ {
		if run := r.fit(r.attrs[i], as); run != nil {
			r.attrs[at], r.attrs[i] = r.attrs[i], r.attrs[at]
			return run
		}
	}
	if at -= len(r.attrs); at < 0 || at == len(r.children) {
		return nil
	}
	return r.fit(r.children[at], as)
}
