package btt

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Style is a kind of sample.
type Style uint8

// The styles of sample.
const (
	Smallest Style = iota // only what is required
	Random                // density and depth vary with the seed
	Fullest               // every optional part, and repeated ones twice, as far as the size allows
)

// SampleOptions says what Sample makes. Equal options give equal documents.
type SampleOptions struct {
	Style  Style
	Seed   uint64
	Size   int      // about how many nodes at most; 0 lets the seed choose
	Favour []string // local names of elements and attributes that should turn up
	Pool   []string // values to use often, where they are valid
	Odd    bool     // also use padding, whitespace between elements, empty and boundary values, xsi:nil and xsi:type
}

const (
	maxSampleSize  = 100_000 // nodes in the smallest document
	sampleAttempts = 8       // documents tried before giving up on IDs, keys and values
)

// Sample returns a valid, ranked document, with IDs and keys satisfied. With no roots, the grammar's Start applies.
func (s *Schema) Sample(roots []*grammar.Element, opts SampleOptions) (*xmltree.Node, error) {
	roots = s.rootsOr(roots)
	if len(roots) == 0 {
		return nil, errors.New("the schema declares no root element")
	}
	smallest := least(roots, s.sizes.ofElement)[0]
	if err := s.checkSize(smallest); err != nil {
		return nil, err
	}
	var doc *xmltree.Node
	for attempt := range sampleAttempts {
		g, root := s.newSampler(opts), smallest
		if g.Style != Smallest {
			root = pick(g, slices.DeleteFunc(slices.Clone(roots), func(e *grammar.Element) bool { return s.checkSize(e) != nil }))
		}
		if doc = g.document(root); s.Repair(doc, roots) {
			return doc, nil
		}
		// Other choices may avoid what could not be mended, and fewer of them leave less to mend.
		opts.Style, opts.Seed, opts.Size = Random, g.rng.Uint64(), 1<<((sampleAttempts-attempt)/2+1)
	}
	message := "found no valid document with the root <" + smallest.Label() + ">"
	if problems := s.Validate(doc, roots, ValidateOptions{Identity: true, Built: true}); problems != nil {
		return nil, source.Errorf(problems[0].Decl, "%s: %s", message, problems[0].Message)
	}
	return nil, source.Errorf(smallest.Span, "%s", message)
}

// Inhabited reports whether some finite document with one of the roots is valid, as far as its structure goes.
func (s *Schema) Inhabited(roots []*grammar.Element) bool {
	return slices.ContainsFunc(s.rootsOr(roots), func(e *grammar.Element) bool { return s.sizes.ofElement(e) != noSize })
}

func (s *Schema) checkSize(root *grammar.Element) error {
	why := ""
	switch size := s.sizes.ofElement(root); {
	case size == noSize:
		why = "no finite document is valid"
	case size >= entityPenalty:
		why = fmt.Sprintf("every document needs an unparsed entity, and so a DOCTYPE, or is over the limit of %d nodes", maxSampleSize)
	case size > maxSampleSize:
		why = fmt.Sprintf("the smallest document is over the limit of %d nodes", maxSampleSize)
	default:
		return nil
	}
	return source.Errorf(root.Span, "with the root <%s>, %s", root.Label(), why)
}

// A sampler makes trees that fit their shapes. IDs and keys are left to Repair.
type sampler struct {
	*Schema
	SampleOptions
	rng     *rand.Rand
	density float64 // the chance of an optional part
	depth   int     // below which trees are smallest
	aims    []route
	samples map[*datatype.Type][]string
	serial  map[string]int
}

func (s *Schema) newSampler(opts SampleOptions) *sampler {
	g := &sampler{Schema: s, SampleOptions: opts, rng: rand.New(rand.NewPCG(opts.Seed, 0x78717463))}
	g.samples, g.serial = map[*datatype.Type][]string{}, map[string]int{}
	size := 0
	switch opts.Style {
	case Random:
		size, g.density, g.depth = 10<<g.rng.IntN(5), 0.25+0.65*g.rng.Float64(), 3+g.rng.IntN(10)
	case Fullest:
		size, g.density, g.depth = 2000, 1, 12
	}
	if g.Size == 0 || opts.Style == Smallest {
		g.Size = size
	}
	return g
}

func (g *sampler) chance(p float64) bool { return g.rng.Float64() < p }

// pick returns a random item, or the first for the smallest sample.
func pick[T any](g *sampler, items []T) T {
	if g.Style == Smallest {
		return items[0]
	}
	return items[g.rng.IntN(len(items))]
}

// least returns the items with the lowest score.
func least[T any](items []T, score func(T) int) (best []T) {
	lowest := 0
	for _, item := range items {
		if s := score(item); best == nil || s < lowest {
			best, lowest = append(best[:0], item), s
		} else if s == lowest {
			best = append(best, item)
		}
	}
	return best
}

func (g *sampler) document(root *grammar.Element) *xmltree.Node {
	for _, local := range g.Favour {
		if aim := g.routeTo(root, local); aim.distance(root) < far {
			g.aims = append(g.aims, aim)
		}
	}
	return newDocument(g.element(root, room{nodes: g.Size, aim: g.someAim(1)}))
}

func newDocument(root *xmltree.Node) *xmltree.Node {
	doc := &xmltree.Node{Kind: xmltree.Document}
	doc.Append(root)
	return doc
}

// A room is what a subtree may spend, and what it should hold. The zero room gives the smallest tree.
type room struct {
	nodes int
	depth int
	aim   route
}

// someAim returns, with some chance, the way to one of the favoured names.
func (g *sampler) someAim(p float64) route {
	if len(g.aims) == 0 || !g.chance(p) {
		return nil
	}
	return pick(g, g.aims)
}

func (g *sampler) element(e *grammar.Element, r room) *xmltree.Node {
	if r.depth >= g.depth {
		r.nodes = 0
	}
	if r.aim.distance(e) == 0 {
		r.aim = nil
	}
	if r.aim == nil && r.nodes > 0 {
		r.aim = g.someAim(0.6)
	}
	if d := r.aim.distance(e); d == 0 || d == far {
		r.aim = nil
	}
	return g.tree(g.shape(e, r), g.name(e.Names), r)
}

func (g *sampler) shape(e *grammar.Element, r room) *Shape {
	shapes := g.inputShapes(e)
	if len(shapes) == 1 {
		return shapes[0]
	}
	if r.aim != nil {
		shapes = least(shapes, func(sh *Shape) int { return r.aim.within(g.productive(sh.content)) })
	}
	smallest := least(shapes, (*Shape).size)[0]
	limit := smallest.size() + max(r.nodes, 0)
	odd := g.Odd && g.chance(0.3)
	if odd {
		limit += 2 * xsiPenalty
	}
	return pick(g, slices.DeleteFunc(slices.Clone(shapes), func(sh *Shape) bool {
		return sh.size() > limit || !odd && sh != smallest && (sh.Nil || sh.XsiType != smallest.XsiType && smallest.XsiType.Local == "")
	}))
}

// tree returns an element of one shape.
func (g *sampler) tree(sh *Shape, name xmltree.Name, r room) *xmltree.Node {
	n := g.open(sh, name)
	r.nodes--
	g.optionalAttributes(n, sh, &r)
	switch {
	case sh.Value != nil:
		setValue(n, g.value(sh.Value, n))
	case !sh.Bare:
		w := word{sampler: g, room: r.nodes}
		w.add(g.productive(sh.content), r.aim)
		g.grow(n, w.pieces, room{nodes: w.room, depth: r.depth + 1})
	}
	return n
}

// open returns an element with its required attributes.
func (g *sampler) open(sh *Shape, name xmltree.Name) *xmltree.Node {
	n := &xmltree.Node{Kind: xmltree.Element, Name: name, Prefix: sh.Element.Prefix}
	for _, u := range sh.Attrs {
		if u.Required {
			a := g.attribute(n, u.Attribute, g.name(u.Attribute.Names))
			if u.Attribute == xsi().typed {
				spellQName(a, "", sh.XsiType)
			}
		}
	}
	return n
}

func (g *sampler) optionalAttributes(n *xmltree.Node, sh *Shape, r *room) {
	// Of many optional attributes, a random sample takes only a few.
	p := g.density
	if g.Style == Random {
		p *= min(1, float64(2+g.rng.IntN(4))/float64(len(sh.Attrs)+1))
	}
	for _, u := range sh.Attrs {
		if u.Required || u.isLocation() || attributeSize(u.Attribute) > 1 || (u == xsi().notNil || u == xsi().anyNil) && (!g.Odd || g.chance(0.8)) {
			continue
		}
		name := g.name(u.Attribute.Names)
		if n.Attr(name) == nil && (slices.Contains(g.Favour, name.Local) && g.chance(0.7) || r.nodes > 0 && g.chance(p)) {
			g.attribute(n, u.Attribute, name)
			r.nodes--
		}
	}
}

func (g *sampler) attribute(n *xmltree.Node, decl *grammar.Attribute, name xmltree.Name) *xmltree.Node {
	a := &xmltree.Node{Kind: xmltree.Attribute, Name: name, Prefix: decl.Prefix}
	if name.Space == xmltree.XMLNamespace {
		a.Prefix = "xml"
	}
	n.Append(a)
	a.Value = g.value(decl.Type, a)
	return a
}

// grow makes the children of n, and shares the room among them.
func (g *sampler) grow(n *xmltree.Node, pieces []piece, r room) {
	spaced := g.Odd && g.chance(0.25)
	space := func() {
		if spaced {
			n.Append(&xmltree.Node{Kind: xmltree.Text, Value: pick(g, []string{" ", "\n", "\n  "})})
		}
	}
	for i, p := range pieces {
		if p.element == nil {
			n.Append(&xmltree.Node{Kind: xmltree.Text, Value: g.value(datatype.Builtin("string"), n)})
			continue
		}
		space()
		size := g.sizes.ofElement(p.element)
		share := min(r.nodes, 2*r.nodes/(len(pieces)-i)+1)
		child := g.element(p.element, room{share, r.depth, p.aim})
		n.Append(child)
		if r.nodes > 0 {
			r.nodes -= max(countNodes(child)-size, 0)
		}
	}
	space()
}

func countNodes(n *xmltree.Node) int {
	count := 1 + len(n.Attrs)
	for _, c := range n.Children {
		if isElement(c) {
			count += countNodes(c)
		}
	}
	return count
}

// A piece is a child yet to be made: an element, or else text.
type piece struct {
	element *grammar.Element
	aim     route
}

// A word is a sequence of children, chosen from a content model.
type word struct {
	*sampler
	pieces []piece
	room   int // what is left once each piece has its smallest tree
}

// add appends a match of p. With an aim, one of the pieces is the nearest way to it.
func (w *word) add(p *grammar.Pattern, aim route) {
	switch p.Op {
	case grammar.Text:
		if w.Style != Smallest && w.chance(max(w.density, 0.7)) {
			w.pieces = append(w.pieces, piece{})
		}
	case grammar.Child:
		w.pieces = append(w.pieces, piece{p.Element, aim})
		w.room -= w.sizes.ofElement(p.Element)
	case grammar.Choice:
		w.add(w.choose(p.Items, aim), aim)
	case grammar.Repeat:
		w.repeat(p, aim)
	case grammar.Sequence, grammar.Interleave:
		w.group(p, aim)
	}
}

func (w *word) choose(items []*grammar.Pattern, aim route) *grammar.Pattern {
	if aim != nil {
		items = least(items, aim.within)
	}
	if i := slices.IndexFunc(items, func(p *grammar.Pattern) bool { return p.Op == grammar.Text }); i >= 0 && w.chance(0.4) {
		return items[i]
	}
	for range 4 {
		if item := pick(w.sampler, items); w.room > 0 && w.sizes.ofPattern(item) <= w.room {
			return item
		}
	}
	return pick(w.sampler, least(items, w.sizes.ofPattern))
}

func (w *word) repeat(p *grammar.Pattern, aim route) {
	item := p.Items[0]
	size, required := w.sizes.ofPattern(item), p.Min
	if size == 0 {
		required = 0
	}
	if aim != nil {
		required = max(required, 1)
	}
	wanted := required
	switch {
	case w.Style == Fullest:
		wanted = max(wanted, 2, min(len(item.Items), 8))
	case w.Odd && p.Max > 1 && p.Max <= w.room && w.chance(0.2):
		wanted = p.Max
	default:
		for more := w.density; w.room > 0 && w.chance(more); more = min(more, 0.6) {
			wanted++
		}
	}
	aimed := w.rng.IntN(max(required, 1))
	for i := 0; i < required || i < wanted && i != p.Max && w.room > 0 && size <= w.room+1; i++ {
		switch other := w.someAim(0.4); {
		case i == aimed && aim != nil:
			w.add(item, aim)
		case w.room > 0 && other != nil && other.within(item) < far:
			w.add(item, other)
		default:
			w.add(item, nil)
		}
	}
}

func (w *word) group(p *grammar.Pattern, aim route) {
	var aimed *grammar.Pattern
	if aim != nil {
		aimed = pick(w.sampler, least(p.Items, aim.within))
	}
	start := len(w.pieces)
	var parts [][]piece
	for _, item := range p.Items {
		if item == aimed {
			w.add(item, aim)
		} else {
			w.add(item, nil)
		}
		if p.Op == grammar.Interleave && w.Style == Random && len(w.pieces) > start {
			parts, w.pieces = append(parts, slices.Clone(w.pieces[start:])), w.pieces[:start]
		}
	}
	for len(parts) > 0 {
		i := w.rng.IntN(len(parts))
		w.pieces = append(w.pieces, parts[i][0])
		if parts[i] = parts[i][1:]; len(parts[i]) == 0 {
			parts = slices.Delete(parts, i, i+1)
		}
	}
}
