package btt

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Break is a document that is valid for one schema and not for another. Both validators have seen it.
type Break struct {
	Document *xmltree.Node
	Problem  Problem     // what the second schema says of it; its nodes are in Document
	From     source.Span // the declaration that allows it in the first schema
}

// A Doubt is a place where inclusion was neither proved nor refuted.
type Doubt struct {
	Message string
	Span    source.Span
	Keyed   bool // it is only about IDs, IDREFs or keys
}

// Compare finds the breaking changes from one schema to another, nearest the root first, with a small
// document for each. No break and no doubt is a proof that every document of the first is valid for the
// second, IDs and keys included. With no roots, a grammar's Start applies.
func Compare(ctx context.Context, from *Schema, fromRoots []*grammar.Element, to *Schema, toRoots []*grammar.Element) ([]Break, []Doubt) {
	c := &comparison{inclusion: newInclusion(ctx, to), from: from, fromRoots: from.rootsOr(fromRoots), toRoots: to.rootsOr(toRoots)}
	c.thorough, c.seen, c.alike = true, map[breakKey]bool{}, map[breakKey]*likeness{}
	c.begin()
	for len(c.queue) > 0 && ctx.Err() == nil {
		c.step()
	}
	var declared []*goal
	for _, g := range c.all {
		if len(g.flaws) > 0 && g.newlyDeclared() {
			declared = append(declared, g)
			continue
		}
		for _, f := range g.flaws {
			if ctx.Err() == nil {
				c.confirm(g, f)
			}
		}
	}
	c.confirmDeclared(declared)
	c.attribute = source.Span{}
	c.settleConcerns()
	for _, l := range c.alike {
		if l.parents != nil {
			c.breaks[l.last].Problem.Message += fmt.Sprintf(" (likewise in %s)", listed(l.parents))
		}
	}
	if err := ctx.Err(); err != nil {
		c.doubts = append(c.doubts, Doubt{Message: "the comparison was cut short: " + context.Cause(ctx).Error()})
	}
	return c.breaks, c.doubts
}

type comparison struct {
	*inclusion
	from               *Schema
	fromRoots, toRoots []*grammar.Element
	breaks             []Break
	doubts             []Doubt
	seen               map[breakKey]bool
	alike              map[breakKey]*likeness
	attribute          source.Span // the first schema's declaration of what is being confirmed, if that is an attribute
}

// A breakKey is the same for problems that have one cause.
type breakKey struct {
	code     string
	name     xmltree.Name
	parent   xmltree.Name
	at       source.Span
	expected string
}

// begin makes the goals of the roots.
func (c *comparison) begin() {
	allowed := indexOf(c.toRoots)
	for _, e := range c.fromRoots {
		if c.from.sizes.ofElement(e) == noSize {
			continue
		}
		for _, name := range witnesses(e.Names, "x", namesOf(c.toRoots)...) {
			candidates := c.named(allowed, c.from, name, e.Prefix)
			if candidates == nil {
				c.confirm(&goal{shape: c.from.inputShapes(e)[0]}, flaw{kind: string(codes.WrongRoot), tree: c.stranger(c.from, e, name)})
			} else if !slices.ContainsFunc(candidates, func(to *grammar.Element) bool { return to.Declared() == e.Declared() }) {
				for _, sh := range c.from.inputShapes(e) {
					c.reach(c.goal(sh, name, candidates))
				}
			}
		}
	}
}

// confirm turns a flaw into a document, and has both schemas judge it.
func (c *comparison) confirm(g *goal, f flaw) {
	e := g.shape.Element
	if f.tree == nil {
		c.doubt(e.Span, "<"+e.Label()+"> may differ: "+f.reason)
		return
	}
	if codes.Is(f.kind, codes.UnexpectedElement) && c.seen[c.undeclared(f.name)] {
		return
	}
	size := 0
	for at := g; at != nil; at = at.parent {
		size = addSizes(size, at.size)
	}
	if size%entityPenalty > maxSampleSize || size >= hugeSize {
		c.doubt(e.Span, "<"+e.Label()+"> may differ, but a document that shows it would be over the limit of a million nodes")
		return
	}
	use, _ := g.shape.use(f.name)
	if c.attribute = (source.Span{}); use.Attribute != nil && use.Attribute.Names.Finite() {
		c.attribute = use.Attribute.Span
	}
	maker := c.from.newSampler(SampleOptions{})
	tree := f.tree(maker)
	for at := g; at.parent != nil; at = at.parent {
		tree = at.embed(maker, tree)
	}
	if doc := newDocument(tree); !c.from.Repair(doc, c.fromRoots) || !c.judge(doc, e.Span) {
		what := "<" + e.Label() + ">"
		if f.name.Local != "" {
			what = f.name.Local + " in " + what
		}
		c.doubt(e.Span, "the second schema may refuse "+what+", but no valid document was found that shows it")
	}
}

// maxNamed is how many elements are named in one message.
const maxNamed = 8

func listed(names []string) string {
	if len(names) > maxNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNamed], ", "), len(names)-maxNamed)
	}
	return strings.Join(names, ", ")
}

// confirmDeclared reports as one change the elements that a wildcard left open, and that now have a declaration.
func (c *comparison) confirmDeclared(goals []*goal) {
	for i, g := range goals {
		before := len(c.breaks)
		if c.ctx.Err() == nil {
			c.confirm(g, g.flaws[0])
		}
		if len(c.breaks) == before {
			continue
		}
		var names []string
		for _, other := range goals[i+1:] {
			if other.name != g.name {
				names = append(names, "<"+other.name.Local+">")
			}
		}
		if c.breaks = c.breaks[:before+1]; names != nil {
			c.breaks[before].Problem.Message += " (a wildcard of the first schema lets it hold anything; likewise " + listed(slices.Compact(slices.Sorted(slices.Values(names)))) + ")"
		}
		return
	}
}

func (c *comparison) doubt(at source.Span, message string) {
	c.addDoubt(Doubt{Message: message, Span: at})
}

func (c *comparison) addDoubt(d Doubt) {
	if !slices.Contains(c.doubts, d) {
		c.doubts = append(c.doubts, d)
	}
}

// judge records the problems of a document that are new, and reports whether it has any at all.
func (c *comparison) judge(doc *xmltree.Node, from source.Span) bool {
	problems := c.to.Validate(doc, c.toRoots, ValidateOptions{Identity: true, Built: true})
	for _, p := range problems {
		if key := c.keyOf(p); !c.seen[key] {
			c.seen[key] = true
			c.record(Break{doc, p, from})
		}
	}
	return problems != nil
}

// maxAlike is how many elements get a document of their own for one change to a DTD's parameter entity.
const maxAlike = 3

// A likeness gathers the breaks that differ only in the element where they occur.
type likeness struct {
	count   int
	last    int      // the index of the last that has a document
	parents []string // the elements that are only named, in that one's message
}

// likenessOf returns what the problems of one change to a shared definition have in common, and how many get a document.
func (c *comparison) likenessOf(p Problem) (key breakKey, shown int) {
	key = breakKey{code: p.Code, name: p.Node.Name}
	switch dtd := c.from.Grammar.Language == grammar.DTD; {
	case p.Parent == nil:
	case dtd && codes.Is(p.Code, codes.UnexpectedElement, codes.UnexpectedAttribute):
		return key, maxAlike
	case !dtd && codes.Is(p.Code, codes.UnexpectedAttribute) && c.attribute.File != nil:
		key.at = c.attribute
		return key, 1
	}
	return key, 0
}

func (c *comparison) record(b Break) {
	if key, shown := c.likenessOf(b.Problem); shown > 0 {
		if c.alike[key] == nil {
			c.alike[key] = &likeness{}
		}
		l := c.alike[key]
		if l.count++; l.count > shown {
			if name := tag(b.Problem.Parent); !slices.Contains(l.parents, name) {
				l.parents = append(l.parents, name)
			}
			return
		}
		l.last = len(c.breaks)
	}
	c.breaks = append(c.breaks, b)
}

func (c *comparison) keyOf(p Problem) breakKey {
	key := breakKey{code: p.Code, name: p.Node.Name, at: p.Decl}
	if p.Parent != nil {
		key.parent = p.Parent.Name
	}
	switch p.Code {
	case string(codes.MissingElement), string(codes.MissingAttribute):
		key.expected = strings.Join(p.Expected, " ")
	case string(codes.UnexpectedElement):
		// An element that a DTD no longer declares is one change, wherever it stood.
		if c.to.Grammar.Language == grammar.DTD && c.to.globals().withLocal(key.name.Local) == nil {
			return c.undeclared(key.name)
		}
	case string(codes.InvalidType):
		// So is an element that a strict wildcard no longer knows.
		if p.Node.Kind == xmltree.Element {
			return breakKey{code: p.Code, name: key.name}
		}
	case string(codes.InvalidValue):
		// So is a change to the declaration of an attribute that many elements share.
		if p.Decl.File != nil {
			key.parent = xmltree.Name{}
		}
	}
	return key
}

func (c *comparison) undeclared(name xmltree.Name) breakKey {
	return breakKey{code: string(codes.UnexpectedElement), name: name}
}
