package solver

import (
	"context"
	"io"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// SatBudget is the number of steps that Sat may take.
const SatBudget = 4 * DefaultBudget

// Sat decides whether a written formula holds at some element of some document of the input or,
// if that is nil, of any tree. The model is the only one of the Result's Inputs.
//
// The root element has no parent and no sibling. Moves pass over attributes, and over text, unless
// the formula speaks of them. A formula that does not parse or is not cycle-free is a *source.Error.
func Sat(ctx context.Context, formula *source.File, in *btt.Input) (Result, error) {
	p, err := readPuzzle(formula, in)
	if err != nil {
		return Result{}, err
	}
	s := New(p.b, p.universe)
	s.loose.work.reset(ctx, SatBudget)
	s.loose.textless = !p.schema && !p.text
	m, status := s.decide(p.atRoot(), (*search).rootElements)
	if status != Satisfiable {
		return s.result(nil, status), nil
	}
	document := &xmltree.Node{Kind: xmltree.Document}
	document.Append(m.root)
	if in != nil {
		schema := btt.Compile(in.Grammar)
		if !schema.Repair(document, in.Roots) && len(schema.Validate(document, in.Roots, btt.ValidateOptions{Built: true})) > 0 {
			return s.result(nil, OutOfBudget), nil
		}
	}
	xmltree.Rank(document)
	return Result{Status: status, Inputs: []*xmltree.Node{document}, Steps: s.loose.work.steps}, nil
}

// rootElements returns an edge for each root element of the first input.
func (s *search) rootElements() (edges []edge) {
	for _, child := range s.universe.Input(0).Children() {
		edges = append(edges, edge{node: s.automaton.node(child.Node), next: s.end})
	}
	return edges
}

// A puzzle is a written formula, with the trees of which it is asked.
type puzzle struct {
	b                *logic.Builder
	f                *logic.Formula
	attributes, text bool // whether f sees them
	schema           bool
	universe         *btt.Universe
}

func readPuzzle(formula *source.File, in *btt.Input) (*puzzle, error) {
	p := &puzzle{b: logic.NewBuilder(), schema: in != nil}
	var err error
	if p.f, err = logic.Parse(p.b, formula, logic.ParseOptions{AnyNamespace: p.schema}); err != nil {
		return nil, err
	}
	if err := logic.CycleFree(p.f); err != nil {
		return nil, err
	}
	p.attributes, p.text = logic.Sees(p.f)
	if in == nil {
		in = anyTree(p.attributes, p.text)
	}
	p.universe = btt.NewUniverse([]btt.Input{*in})
	return p, nil
}

// anyTree returns the type of all trees of elements, with attributes and text if asked.
func anyTree(attributes, text bool) *btt.Input {
	element := &grammar.Element{Names: xmltree.AllNames()}
	parts := []*grammar.Pattern{grammar.NewRepeat(grammar.NewChild(element), 0, grammar.Unbounded)}
	if attributes {
		attribute := &grammar.Attribute{Names: xmltree.AllNames(), Type: datatype.Builtin("string")}
		parts = append(parts, grammar.NewRepeat(grammar.NewAttr(attribute), 0, grammar.Unbounded))
	}
	if text {
		parts = append(parts, grammar.NewText())
	}
	element.Content = grammar.NewInterleave(parts...)
	roots := []*grammar.Element{element}
	return &btt.Input{Grammar: &grammar.Grammar{Language: grammar.RelaxNG, Start: roots, Globals: roots}, Roots: roots}
}

// atRoot returns the formula to ask at the root element, over all the nodes of a document.
func (p *puzzle) atRoot() *logic.Formula {
	b, f := p.b, p.f
	if p.schema && (!p.attributes || !p.text) {
		f = (&view{b: b, hidden: p.hidden(), seen: map[*logic.Formula]*logic.Formula{}}).translate(f)
	}
	return b.And(b.Somewhere(b.And(b.Kind(xmltree.Element), f)), p.distinctAttributes())
}

// hidden returns the formula of the nodes that the puzzle does not see.
func (p *puzzle) hidden() *logic.Formula {
	hidden := p.b.False()
	if !p.attributes {
		hidden = p.b.Kind(xmltree.Attribute)
	}
	if !p.text {
		hidden = p.b.Or(hidden, p.b.Kind(xmltree.Text))
	}
	return hidden
}

// distinctAttributes says that no element has two attributes of a name that the puzzle mentions.
func (p *puzzle) distinctAttributes() *logic.Formula {
	b, attribute := p.b, p.b.Kind(xmltree.Attribute)
	if !p.attributes {
		return b.True()
	}
	var twice []*logic.Formula
	logic.Walk(p.f, func(f *logic.Formula) bool {
		if f.Op() == logic.OpNamed && f.Names().Finite() {
			named := b.And(attribute, f)
			twice = append(twice, b.And(named, b.Move(logic.Next, atLeast(b, 1, named))))
		}
		return true
	})
	return b.Not(b.Somewhere(b.Or(twice...)))
}

// A view rewrites formulas so that their moves pass over hidden nodes, which are leaves.
type view struct {
	b      *logic.Builder
	hidden *logic.Formula
	seen   map[*logic.Formula]*logic.Formula
}

type viewKey struct{ f *logic.Formula }

func (v *view) translate(f *logic.Formula) *logic.Formula {
	if f.ID()&1 == 1 {
		return v.b.Not(v.translate(v.b.Not(f)))
	}
	if known := v.seen[f]; known != nil {
		return known
	}
	result := f
	switch f.Op() {
	case logic.OpAnd:
		args := slices.Clone(f.Args())
		for i, arg := range args {
			args[i] = v.translate(arg)
		}
		result = v.b.And(args...)
	case logic.OpVar:
		result = v.b.Var(viewKey{f}, f.Name(), func(*logic.Formula) *logic.Formula { return v.translate(f.Body()) })
	case logic.OpMove:
		result = v.move(f)
	}
	v.seen[f] = result
	return result
}

// move translates <1>φ and <2>φ to a move and then a walk on to the first visible sibling, <-2>φ to
// the same backwards, and <-1>φ to a walk back over hidden siblings and then the move.
func (v *view) move(f *logic.Formula) *logic.Formula {
	b, body, along := v.b, v.translate(f.Body()), logic.Next
	switch f.Dir() {
	case logic.Up:
		return b.Var(viewKey{f}, "Up", func(x *logic.Formula) *logic.Formula {
			return b.Or(b.Move(logic.Up, body), b.Move(logic.Prev, b.And(v.hidden, x)))
		})
	case logic.Prev:
		along = logic.Prev
	}
	return b.Move(f.Dir(), b.Var(viewKey{f}, "Visible", func(x *logic.Formula) *logic.Formula {
		return b.Or(b.And(b.Not(v.hidden), body), b.And(v.hidden, b.Move(along, x)))
	}))
}

// WriteMona writes what Sat would decide as a program for the MONA tool.
func WriteMona(w io.Writer, formula *source.File, in *btt.Input) error {
	p, err := readPuzzle(formula, in)
	if err != nil {
		return err
	}
	b := p.b
	if !p.schema && !p.attributes {
		return logic.WriteMona(w, p.f)
	}
	parts := []*logic.Formula{b.Box(logic.Up, b.False()), b.Box(logic.Prev, b.False()), p.atRoot()}
	if p.schema {
		parts = append(parts, firstOf(b, p.universe.Input(0).Content()))
	}
	return logic.WriteMona(w, b.And(parts...))
}

// firstOf returns "this node and its following siblings are a forest of st".
func firstOf(b *logic.Builder, st *btt.State) *logic.Formula {
	return b.Var(st, "State", func(*logic.Formula) *logic.Formula {
		var ways []*logic.Formula
		for _, s := range skipClosure(st) {
			for _, e := range s.Edges() {
				ways = append(ways, b.And(isOf(b, e.Node), moveInto(b, logic.Next, e.Next)))
			}
		}
		return b.Or(ways...)
	})
}

func isOf(b *logic.Builder, n *btt.Node) *logic.Formula {
	switch n.Kind {
	case xmltree.Text:
		return b.And(b.Kind(n.Kind), b.Value(n.Value))
	case xmltree.Attribute:
		return b.And(b.Kind(n.Kind), b.Named(n.Names), b.Value(n.Value))
	}
	return b.And(b.Kind(n.Kind), b.Named(n.Names), moveInto(b, logic.Down, n.Content()))
}

func moveInto(b *logic.Builder, dir logic.Dir, st *btt.State) *logic.Formula {
	if slices.ContainsFunc(skipClosure(st), (*btt.State).Final) {
		return b.Box(dir, firstOf(b, st))
	}
	return b.Move(dir, firstOf(b, st))
}

func skipClosure(st *btt.State) []*btt.State {
	closure, seen := []*btt.State{st}, map[*btt.State]bool{st: true}
	for i := 0; i < len(closure); i++ {
		for _, skip := range closure[i].Skips() {
			if !seen[skip] {
				seen[skip] = true
				closure = append(closure, skip)
			}
		}
	}
	return closure
}
