// Package result infers a grammar for the result of a query, which types the input of the next stage of a pipeline.
//
// The invariant: the grammar starts from the flow types, and loses only what has a formula that is not possible.
// So every result that is one element is valid for it, unless a Gap says why not.
package result

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/oblige"
	"github.com/xqtc/xqtc/infer/internal/output"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// Grammar describes the result of a checker's query.
func Grammar(c *output.Checker, possible func(*logic.Formula) bool) (*grammar.Grammar, *Gap) {
	d := &describer{c: c, possible: possible, decls: map[placedSort]*grammar.Element{}, subjects: map[sort]*subject{}, written: true}
	c.Tests, c.RoughCounts = map[*btt.Node][]*strlang.Lang{}, false
	c.Forget()
	body := c.Flow.Problem.Body
	result := &subject{at: body, parts: []output.Part{{Expr: body, T: c.Flow.Opened(c.Flow.Of(body))}}}
	document := &core.Construct{Kind: xmltree.Document, Content: []core.Expr{body}}
	result.each = func(in *Env, about func(*Item) *Claim) *Claim {
		return about(c.Item(Item{Kind: BuiltNode, Expr: document, Env: in}))
	}
	g := &grammar.Grammar{Language: grammar.RelaxNG, Inferred: true}
	for _, s := range d.occurring(result, 0) {
		g.Start = append(g.Start, d.declare(s, result))
	}
	for ; len(d.pending) > 0; d.pending = d.pending[1:] {
		d.pending[0]()
	}
	g.Carries = d.carries || len(c.Carried()) > 0
	if g.Globals = g.Start; d.written && !g.Carries {
		g.Language = grammar.DTD
	}
	return g, d.gap
}

// maxQuestions is how many facts about a result are put to the solver.
const maxQuestions = 5000

// A describer builds the grammar of a result.
type describer struct {
	c         *output.Checker
	possible  func(*logic.Formula) bool
	questions int
	decls     map[placedSort]*grammar.Element
	subjects  map[sort]*subject
	pending   []func()
	written   bool // every name has a known prefix, as in a DTD
	carries   bool // a copy may bring namespace declarations along
	gap       *Gap
}

// A sort is a kind of element that one part of some content gives: what a constructor makes under one name, or copies of an input type.
type sort struct {
	made  *core.Construct
	name  xmltree.Name // zero where a computed name may be any
	kind  string       // the value of the constructor's discriminator attribute, if it has one
	node  *btt.Node
	index int // of the part
}

// A subject is some of the elements of a result, as the query meets them.
type subject struct {
	at    core.Expr
	parts []output.Part
	// each claims something of one of the elements, when at is evaluated in an env.
	each func(in *Env, about func(*Item) *Claim) *Claim
	// general, if not nil, is all the elements of their constructor. It keeps the number of declarations finite.
	general *subject
	depth   int // of copies: how far they are inside what was copied, counting from 1
}

func (s *subject) whole() *subject { return cmp.Or(s.general, s) }

// may reports whether a claim may hold for some element of a subject.
func (d *describer) may(s *subject, about func(*Item) *Claim) bool {
	c := d.c
	if d.questions++; d.questions > maxQuestions {
		return true
	}
	broken := func(in *Env) *Claim { return s.each(in, about) }
	rough := Always
	if c.WithinBudget(func() { rough = broken(TypesOnly) }); rough == Never {
		return false
	}
	// Most facts are possible, so it does not pay to climb a ladder of formulas: only the callers of a function that is not recursive count.
	at := oblige.Site{Expr: s.at, Calls: slices.Max(oblige.CallDepths)}
	if c.InRecursion(s.at) {
		at.Calls = 0
	}
	f := c.B.True()
	c.WithinBudget(func() { f = c.B.And(c.Close(c.Reach(at, broken)), c.KeysOfInputs().Axiom) })
	return d.possible(f)
}

// sortsOf lists the sorts of element that a part of a subject's content may give.
func (d *describer) sortsOf(s *subject, i int) (sorts []sort) {
	p := s.parts[i]
	if p.T.Unknown || p.T.OfKind(xmltree.Comment).Max > 0 || p.T.OfKind(xmltree.Instruction).Max > 0 || query.MayBind(p.T) {
		d.gap = &Gap{Span: p.Expr.Span(), Reason: "gives nodes that the inputs of the next stage are taken not to hold"}
	}
	if p.Expr != nil && d.c.ChangesCopies(p.T) {
		d.gap = &Gap{Span: p.Expr.Span(), Reason: "gives copies whose namespaces may differ from those of the originals"}
	}
	elements := p.T.OfKind(xmltree.Element)
	for _, n := range elements.Nodes {
		d.carries = d.carries || p.Expr != nil && d.c.BringsAlong(n)
		sorts = append(sorts, sort{node: n, index: i})
	}
	for _, made := range elements.Built {
		names := d.c.BuiltNames(made, query.Expanded)
		_, listed, _ := names.Mentioned()
		if !names.Finite() {
			listed = []xmltree.Name{{}}
		}
		_, kinds := d.discriminator(made)
		for _, name := range listed {
			for _, kind := range kinds {
				sorts = append(sorts, sort{made: made, name: name, kind: kind, index: i})
			}
		}
	}
	return sorts
}

// maxKinds is the most values of an attribute that tell elements of one constructor apart.
const maxKinds = 3

// discriminator returns the first attribute that a constructor always makes with one of a few values, and those values.
// Later stages often choose by such an attribute. With none, there is one kind of element.
func (d *describer) discriminator(made *core.Construct) (*core.Construct, []string) {
	for _, part := range query.Leaves(made.Content) {
		if attribute, ok := part.(*core.Construct); ok && attribute.Kind == xmltree.Attribute && !attribute.OmitEmpty {
			if kinds, few := d.c.Flow.Spelling(attribute).Members(maxKinds); few && len(kinds) > 1 {
				return attribute, kinds
			}
		}
	}
	return nil, []string{""}
}

// isAny claims that an item may be of one of the sorts.
func (d *describer) isAny(it *Item, sorts []sort) *Claim {
	c := d.c
	if it.Kind == InputNode {
		return c.Among(it.At, Filtered(it.At.Nodes, func(n *btt.Node) bool { return slices.ContainsFunc(sorts, func(s sort) bool { return s.node == n }) }))
	}
	if it.Kind != BuiltNode {
		return Never
	}
	attribute, kinds := d.discriminator(it.Constructor())
	return c.Or(Mapped(kinds, func(kind string) *Claim {
		ofKind := Filtered(sorts, func(s sort) bool { return s.made == it.Constructor() && s.kind == kind })
		p := c.Named(it, xmltree.UnionOf(Mapped(ofKind, sort.names)), query.Expanded)
		if attribute == nil || p == Never {
			return p
		}
		return c.And(p, c.Spelled(c.Item(Item{Kind: BuiltNode, Expr: attribute, Env: it.Env, Lost: it.Lost}), strlang.Literal(kind)))
	})...)
}

func (s sort) names() xmltree.NameSet {
	if s.name == (xmltree.Name{}) {
		return xmltree.AllNames()
	}
	return xmltree.OneName(s.name)
}

// A placedSort is a sort in one part of the content of the elements of a subject.
type placedSort struct {
	sort
	holder *subject
}

// declare returns the declaration of a sort that is found in the content of a parent.
func (d *describer) declare(s sort, parent *subject) *grammar.Element {
	key := placedSort{s, parent.whole()}
	if d.decls[key] == nil && s.made != nil {
		d.decls[key] = d.declareBuilt(key)
	} else if d.decls[key] == nil {
		d.decls[key] = d.declareCopy(key)
	}
	return d.decls[key]
}

// inside returns the subject of the elements of a placed sort.
func (d *describer) inside(s placedSort, parts []output.Part) *subject {
	c := d.c
	return &subject{at: s.holder.at, parts: parts, depth: s.holder.depth, each: func(in *Env, about func(*Item) *Claim) *Claim {
		return s.holder.each(in, func(holder *Item) *Claim {
			return c.Some(c.Content(holder, s.holder.parts[s.index]), new(int), func(it *Item) *Claim {
				return c.AndThen(d.isAny(it, []sort{s.sort}), func() *Claim { return about(it) })
			})
		})
	}}
}

func (d *describer) declareBuilt(s placedSort) *grammar.Element {
	c := d.c
	decl := &grammar.Element{Names: s.names(), Prefix: s.made.Prefix, Span: s.made.Span()}
	d.written = d.written && s.made.NameExpr == nil
	for _, b := range c.Needs(s.made, xmltree.AllNames()) {
		if b != query.UnknownBinding && b.URI != "" {
			value := datatype.OfLanguage(strlang.Literal(b.URI))
			decl.Xmlns = append(decl.Xmlns, &grammar.Attribute{Names: xmltree.OneName(xmltree.Name{Local: b.Prefix}), Default: &b.URI, Type: value})
		}
	}
	h := c.HolderOf(s.made, nil, decl)
	general := sort{made: s.made, name: s.name, kind: s.kind}
	if d.subjects[general] == nil {
		d.subjects[general] = &subject{at: s.made, parts: h.Parts, each: func(in *Env, about func(*Item) *Claim) *Claim {
			it := c.Item(Item{Kind: BuiltNode, Expr: s.made, Env: in})
			return c.And(d.isAny(it, []sort{general}), c.About(h, it, about))
		}}
	}
	made := d.inside(s, h.Parts)
	made.general = d.subjects[general]
	each := made.each
	made.each = func(in *Env, about func(*Item) *Claim) *Claim {
		return each(in, func(it *Item) *Claim { return c.About(h, it, about) })
	}
	d.pending = append(d.pending, func() {
		attributes, _ := d.attributes(made)
		if children, facts := d.children(made); slices.Contains(facts, true) {
			decl.Content = grammar.NewSequence(attributes, d.withText(made, children))
		} else {
			decl.Content = grammar.NewSequence(attributes, d.builtValue(made, h))
		}
	})
	return decl
}

// withText lets text stand among the children, if a subject may have any that is not blank.
func (d *describer) withText(s *subject, children *grammar.Pattern) *grammar.Pattern {
	for _, from := range s.parts {
		if (from.T.Atomic || from.T.OfKind(xmltree.Text).Max > 0) && d.may(s, func(it *Item) *Claim {
			return d.c.Some(d.c.Content(it, from), "words", func(it *Item) *Claim { return d.c.IsWords(it).Yes })
		}) {
			return grammar.NewInterleave(grammar.NewText(), children)
		}
	}
	return children
}
