package infer

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// Result returns a grammar that every result of the query is valid for, provided that it is one element.
// It has a declaration for each place where a constructor or a copy puts an element in another. Their
// content models start from the flow types, and lose whatever has a formula that is not possible.
func (in *Inference) Result(possible func(*logic.Formula) bool) (*grammar.Grammar, *Gap) {
	c := in.c
	d := &describer{c: c, possible: possible, decls: map[placedSort]*grammar.Element{}, subjects: map[sort]*subject{}, written: true}
	c.tests, c.judgements, c.roughCounts = map[*btt.Node][]*strlang.Lang{}, newJudgements(), false
	body := c.flow.Problem.Body
	result := &subject{at: body, parts: []part{{body, c.flow.Opened(c.flow.Of(body))}}}
	document := &core.Construct{Kind: xmltree.Document, Content: []core.Expr{body}}
	result.each = func(in *env, about func(*item) *claim) *claim {
		return about(c.item(item{kind: builtNode, expr: document, env: in}))
	}
	g := &grammar.Grammar{Language: grammar.RelaxNG, Inferred: true}
	for _, s := range d.occurring(result, 0) {
		g.Start = append(g.Start, d.declare(s, result))
	}
	for ; len(d.pending) > 0; d.pending = d.pending[1:] {
		d.pending[0]()
	}
	g.Carries = d.carries || len(c.carried()) > 0
	if g.Globals = g.Start; d.written && !g.Carries {
		g.Language = grammar.DTD
	}
	return g, d.gap
}

// maxQuestions is how many facts about a result are put to the solver.
const maxQuestions = 5000

// A describer builds the grammar of a result.
type describer struct {
	c         *checker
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
	parts []part
	// each claims something of one of the elements, when at is evaluated in an env.
	each func(in *env, about func(*item) *claim) *claim
	// general, if not nil, is all the elements of their constructor. It keeps the number of declarations finite.
	general *subject
	depth   int // of copies: how far they are inside what was copied, counting from 1
}

func (s *subject) whole() *subject { return cmp.Or(s.general, s) }

// may reports whether a claim may hold for some element of a subject.
func (d *describer) may(s *subject, about func(*item) *claim) bool {
	c := d.c
	if d.questions++; d.questions > maxQuestions {
		return true
	}
	broken := func(in *env) *claim { return s.each(in, about) }
	rough := always
	if c.withinBudget(func() { rough = broken(typesOnly) }); rough == never {
		return false
	}
	// Most facts are possible, so it does not pay to climb a ladder of formulas: only the callers of a function that is not recursive count.
	at := site{expr: s.at, calls: slices.Max(callDepths)}
	if c.inRecursion(s.at) {
		at.calls = 0
	}
	f := c.b.True()
	c.withinBudget(func() { f = c.b.And(c.close(c.reach(at, broken)), c.keysOfInputs().axiom) })
	return d.possible(f)
}

// sortsOf lists the sorts of element that a part of a subject's content may give.
func (d *describer) sortsOf(s *subject, i int) (sorts []sort) {
	p := s.parts[i]
	if p.t.Unknown || p.t.OfKind(xmltree.Comment).Max > 0 || p.t.OfKind(xmltree.Instruction).Max > 0 || p.t.OfKind(xmltree.Namespace).Max > 0 {
		d.gap = &Gap{Span: p.expr.Span(), Reason: "gives nodes that the inputs of the next stage are taken not to hold"}
	}
	if p.expr != nil && d.c.changesCopies(p.t) {
		d.gap = &Gap{Span: p.expr.Span(), Reason: "gives copies whose namespaces may differ from those of the originals"}
	}
	elements := p.t.OfKind(xmltree.Element)
	for _, n := range elements.Nodes {
		d.carries = d.carries || p.expr != nil && d.c.bringsAlong(n)
		sorts = append(sorts, sort{node: n, index: i})
	}
	for _, made := range elements.Built {
		names := d.c.builtNames(made, expanded)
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
	for _, part := range leaves(made.Content) {
		if attribute, ok := part.(*core.Construct); ok && attribute.Kind == xmltree.Attribute && !attribute.OmitEmpty {
			if kinds, few := d.c.flow.Spelling(attribute).Members(maxKinds); few && len(kinds) > 1 {
				return attribute, kinds
			}
		}
	}
	return nil, []string{""}
}

// isAny claims that an item may be of one of the sorts.
func (d *describer) isAny(it *item, sorts []sort) *claim {
	c := d.c
	if it.kind == inputNode {
		return c.among(it.at, filtered(it.at.nodes, func(n *btt.Node) bool { return slices.ContainsFunc(sorts, func(s sort) bool { return s.node == n }) }))
	}
	if it.kind != builtNode {
		return never
	}
	attribute, kinds := d.discriminator(it.constructor())
	return c.or(mapped(kinds, func(kind string) *claim {
		ofKind := filtered(sorts, func(s sort) bool { return s.made == it.constructor() && s.kind == kind })
		p := c.named(it, xmltree.UnionOf(mapped(ofKind, sort.names)), expanded)
		if attribute == nil || p == never {
			return p
		}
		return c.and(p, c.spelled(c.item(item{kind: builtNode, expr: attribute, env: it.env, lost: it.lost}), strlang.Literal(kind)))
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
func (d *describer) inside(s placedSort, parts []part) *subject {
	c := d.c
	return &subject{at: s.holder.at, parts: parts, depth: s.holder.depth, each: func(in *env, about func(*item) *claim) *claim {
		return s.holder.each(in, func(holder *item) *claim {
			return c.some(c.content(holder, s.holder.parts[s.index]), new(int), func(it *item) *claim {
				if is := d.isAny(it, []sort{s.sort}); is != never {
					return c.and(is, about(it))
				}
				return never
			})
		})
	}}
}

func (d *describer) declareBuilt(s placedSort) *grammar.Element {
	c := d.c
	decl := &grammar.Element{Names: s.names(), Prefix: s.made.Prefix, Span: s.made.Span()}
	d.written = d.written && s.made.NameExpr == nil
	for _, b := range c.needs(s.made, xmltree.AllNames()) {
		if b != unknownBinding && b.URI != "" {
			value := datatype.OfLanguage(strlang.Literal(b.URI))
			decl.Xmlns = append(decl.Xmlns, &grammar.Attribute{Names: xmltree.OneName(xmltree.Name{Local: b.Prefix}), Default: &b.URI, Type: value})
		}
	}
	h := c.holderOf(s.made, nil, decl)
	general := sort{made: s.made, name: s.name, kind: s.kind}
	if d.subjects[general] == nil {
		d.subjects[general] = &subject{at: s.made, parts: h.parts, each: func(in *env, about func(*item) *claim) *claim {
			it := c.item(item{kind: builtNode, expr: s.made, env: in})
			return c.and(d.isAny(it, []sort{general}), c.about(h, it, about))
		}}
	}
	made := d.inside(s, h.parts)
	made.general = d.subjects[general]
	each := made.each
	made.each = func(in *env, about func(*item) *claim) *claim {
		return each(in, func(it *item) *claim { return c.about(h, it, about) })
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
		if (from.t.Atomic || from.t.OfKind(xmltree.Text).Max > 0) && d.may(s, func(it *item) *claim {
			return d.c.some(d.c.content(it, from), "words", func(it *item) *claim { return d.c.isWords(it).yes })
		}) {
			return grammar.NewInterleave(grammar.NewText(), children)
		}
	}
	return children
}
