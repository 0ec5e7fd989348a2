package btt

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/xqtc/xqtc/btt/internal/nfa"
	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/btt/internal/queue"
	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// children holds the trees that have child elements against the rivals.
func (x *exploration) children(start opening) {
	content := x.shape.schema.productive(x.shape.content)
	if content.Op == grammar.Empty || content.Op == grammar.Text || x.paired(start, content) {
		return
	}
	theirs := make([]*grammar.Pattern, len(x.rivals))
	for i, r := range x.rivals {
		if theirs[i] = r.content; !start.fitting.has(i) {
			theirs[i] = pattern.NotAllowed
		}
	}
	i := bits.TrailingZeros64(uint64(start.fitting))
	x.used, x.irregular = nil, start.fitting != 1<<i
	if operands := pattern.Shuffled(theirs[i]); operands != nil && start.fitting == 1<<i {
		x.shuffled(start, content, theirs, operands)
		return
	}
	// Other elements of these types need only the same children, as if the models had been paired.
	if x.inAnyOrder(start, content, theirs); !x.irregular && x.wantsMore() {
		x.pairings[[2]*grammar.Pattern{content, theirs[i]}] = x.used
	}
}

// inAnyOrder takes the product. The automaton of a large interleave is vast, but two of its orders show most flaws.
func (x *exploration) inAnyOrder(start opening, content *grammar.Pattern, theirs []*grammar.Pattern) {
	if ordered := pattern.InOrder(content, false); ordered != content {
		flawed := x.product(start, ordered, theirs)
		if x.product(start, pattern.InOrder(content, true), theirs) || flawed {
			return
		}
	}
	x.product(start, content, theirs)
}

// shuffled holds the content against a lone rival's large interleave, one operand at a time.
// The operands share no name, so children fit the whole if each operand takes those that it names.
func (x *exploration) shuffled(start opening, content *grammar.Pattern, theirs, operands []*grammar.Pattern) {
	i := bits.TrailingZeros64(uint64(start.fitting))
	ordered := pattern.InOrder(content, false)
	theirs[i] = pattern.Free(operands...)
	x.product(start, ordered, theirs)
	for j, operand := range operands {
		e, least, most := pattern.Counted(operand)
		if operand.Op == grammar.Text || e != nil && counts(content, e).within(span{1, 1}.times(least, most)) {
			continue
		}
		theirs[i] = grammar.NewInterleave(operand, pattern.Free(slices.Delete(slices.Clone(operands), j, j+1)...))
		if e != nil {
			x.product(start, ordered, theirs)
		} else {
			x.inAnyOrder(start, content, theirs)
		}
	}
}

// counts bounds how many of the children may stand for a declaration of the rival.
func counts(content *grammar.Pattern, theirs *grammar.Element) span {
	return countIn(content, func(e *grammar.Element) span {
		switch _, single := e.Names.Single(); {
		case !e.Names.Overlaps(theirs.Names):
			return span{}
		case single:
			return span{1, 1}
		}
		return span{0, 1}
	})
}

// paired is the short way: one rival, one declaration for each name, and content models alike in form.
func (x *exploration) paired(start opening, content *grammar.Pattern) bool {
	if bits.OnesCount64(uint64(start.fitting)) != 1 {
		return false
	}
	theirs := x.rivals[bits.TrailingZeros64(uint64(start.fitting))].content
	key := [2]*grammar.Pattern{content, theirs}
	children, known := x.pairings[key]
	if !known {
		children = x.pair(content, theirs)
		x.pairings[key] = children
	}
	automata, first := x.nfa, (*nfa.Pos)(nil)
	for _, child := range children {
		if x.use(x.goal, child) {
			child.parent, child.embed = x.goal, func(g *sampler, tree *xmltree.Node) *xmltree.Node {
				if first == nil {
					first = automata.Start(pattern.InOrder(content, false))
				}
				n := start.tag(g)
				g.finish(n, first, child.shape.Element, tree)
				return n
			}
		}
	}
	if children != nil {
		x.conclude(start.fitting, x.filled(start.tag))
	}
	return children != nil
}

// pair matches each element of one content model with the only one of its name in another,
// and returns their goals. It is nil unless that shows the one model to be within the other.
func (x *exploration) pair(content, theirs *grammar.Pattern) []*goal {
	from, letters := x.shape.schema, &x.to.alphabet(theirs).elements
	var elements []*grammar.Element
	pattern.Leaves(content, func(p *grammar.Pattern) {
		if p.Op == grammar.Child {
			elements = append(elements, p.Element)
		}
	})
	image := make(map[*grammar.Element]*grammar.Element, len(elements))
	for _, e := range elements {
		found := x.named(letters, from, someName(e.Names), e.Prefix)
		_, single := e.Names.Single()
		if len(found) != 1 || !single && (x.to.Grammar.Language != grammar.XSD || !e.Names.Minus(found[0].Names).IsEmpty()) {
			return nil
		}
		image[e] = found[0]
	}
	if !pattern.Within(content, theirs, image) {
		return nil
	}
	goals := make([]*goal, 0, len(elements))
	for _, e := range elements {
		key := [2]*grammar.Element{e, image[e]}
		own, known := x.couples[key]
		if !known {
			for _, sh := range from.inputShapes(e) {
				own = append(own, x.inclusion.goal(sh, someName(e.Names), []*grammar.Element{image[e]}))
			}
			x.couples[key] = own
		}
		goals = append(goals, own...)
	}
	return goals
}

// A standing is the state of each rival's content model. Standings are interned.
type standing struct {
	states []*term.Term
	longer map[*term.Term]*standing
	first  map[term.Letter]bool // see isRefusedAgain
}

// A trail is a sequence of children, last first.
type trail struct {
	before *trail
	child  recipe
}

// A pairing is a state of the product, with the smallest children that reach it.
type pairing struct {
	pairingKey
	trail *trail
}

type pairingKey struct {
	pos      *nfa.Pos
	standing *standing
	started  bool // there has been an element
}

// A search walks the product of a content model with those of the rivals, smallest trees first.
type search struct {
	*exploration
	start     opening
	letters   []*index[*grammar.Element]
	standings standing
	queue     queue.Queue[pairing]
	costs     map[pairingKey]int
	steps     int
	found     bool
	names     map[*grammar.Element][]xmltree.Name // of the wildcards
	met       map[*goal]bool
	leapt     map[*grammar.Element]bool // it was refused, and a lone rival has a place for it further on
}

// recoveryCost puts the trails that hold a flaw behind those that do not.
const recoveryCost = 10_000

// What the steps of a search count for, against an ε-move.
const (
	childSteps = 8
	endSteps   = 16
)

// product searches for children that the content allows and the rivals' models do not, and reports whether it found any.
func (x *exploration) product(start opening, content *grammar.Pattern, theirs []*grammar.Pattern) bool {
	s := &search{exploration: x, start: start, costs: map[pairingKey]int{}, letters: make([]*index[*grammar.Element], len(x.rivals))}
	s.names, s.met, s.leapt = map[*grammar.Element][]xmltree.Name{}, map[*goal]bool{}, map[*grammar.Element]bool{}
	states := make([]*term.Term, len(x.rivals))
	for i, p := range theirs {
		states[i], s.letters[i] = x.to.terms.Compile(p), &x.to.alphabet(p).elements
	}
	budget := includesBudget
	if x.thorough {
		budget = compareBudget
	}
	s.push(pairing{pairingKey: pairingKey{pos: x.nfa.Start(content), standing: s.intern(states)}}, 0)
	for p, cost, ok := s.queue.Pop(); ok && x.wantsMore(); p, cost, ok = s.queue.Pop() {
		if s.steps > budget || x.ctx.Err() != nil {
			s.flawed(flaw{kind: "limit", reason: fmt.Sprintf("comparing its content models takes more than the limit of %d steps", budget)})
			return true
		}
		if cost == s.costs[p.pairingKey] {
			s.visit(p, cost)
		}
	}
	return s.found
}

func (s *search) flawed(f flaw) {
	s.found, s.irregular = true, true
	s.goal.flawed(f)
}

func (s *search) intern(states []*term.Term) *standing {
	at := &s.standings
	for i, t := range states {
		if at.longer == nil {
			at.longer = map[*term.Term]*standing{}
		}
		if at.longer[t] == nil {
			at.longer[t] = &standing{states: slices.Clone(states[:i+1])}
		}
		at = at.longer[t]
	}
	return at
}

// after returns the standing once each rival has taken a step, or nil if all of them fail.
func (s *search) after(from *standing, step func(int, *term.Term) *term.Term) *standing {
	states := make([]*term.Term, 0, maxRivals)
	alive := false
	for i, t := range from.states {
		if t != term.None {
			t = step(i, t)
		}
		states, alive = append(states, t), alive || t != term.None
	}
	if !alive {
		return nil
	}
	return s.intern(states)
}

// improves reports whether a cost is the least so far for a state of the product.
func (s *search) improves(key pairingKey, cost int) bool {
	s.steps++
	known, ok := s.costs[key]
	return !ok || cost < known
}

func (s *search) push(p pairing, cost int) {
	if s.improves(p.pairingKey, cost) {
		s.costs[p.pairingKey] = cost
		s.queue.Push(p, cost)
	}
}

func (s *search) visit(p pairing, cost int) {
	if p.pos.End() && p.started {
		s.steps += endSteps
		var fitting set
		for i, t := range p.standing.states {
			if t.Nullable() {
				fitting |= 1 << i
			}
		}
		if tree := s.tree(p.trail, p.pos); fitting == 0 {
			s.flawed(flaw{kind: string(codes.MissingElement), name: s.lacking(p.standing), tree: tree})
		} else {
			s.conclude(fitting, tree)
		}
	}
	for _, pos := range p.pos.Skips() {
		s.push(pairing{pairingKey{pos, p.standing, p.started}, p.trail}, cost)
	}
	for _, pos := range p.pos.Texts() {
		s.text(p, pos, cost)
	}
	for _, m := range p.pos.Moves() {
		for _, name := range s.childNames(m.Element) {
			s.child(p, m, name, cost)
		}
	}
}

// lacking names an element that a standing needs, to tell its flaws apart.
func (s *search) lacking(at *standing) (name xmltree.Name) {
	i := slices.IndexFunc(at.states, func(t *term.Term) bool { return t != term.None })
	if needed := among(s.letters[i].all, at.states[i].Needed()); needed != nil {
		name, _ = needed[0].Names.Single()
	}
	return name
}

func (s *search) childNames(e *grammar.Element) []xmltree.Name {
	if name, single := e.Names.Single(); single {
		return []xmltree.Name{name}
	}
	if s.names[e] == nil {
		var others []xmltree.NameSet
		for _, letters := range s.letters {
			others = append(others, namesOf(letters.all)...)
		}
		s.names[e] = witnesses(e.Names, "x", others...)
	}
	return s.names[e]
}

func (s *search) text(p pairing, pos *nfa.Pos, cost int) {
	longer := &trail{p.trail, func(*sampler) *xmltree.Node { return &xmltree.Node{Kind: xmltree.Text, Value: "text"} }}
	if next := s.after(p.standing, func(_ int, t *term.Term) *term.Term { return s.to.terms.Text(t) }); next != nil {
		s.push(pairing{pairingKey{pos, next, p.started}, longer}, cost+1)
	} else {
		s.flawed(flaw{kind: string(codes.UnexpectedText), tree: s.tree(longer, pos)})
	}
}

func (s *search) child(p pairing, m nfa.Move, name xmltree.Name, cost int) {
	if s.isRefusedAgain(p, m, name) {
		return
	}
	from, terms := s.shape.schema, s.to.terms
	s.steps += childSteps
	var candidates []*grammar.Element
	for i, t := range p.standing.states {
		candidates = possible(candidates, terms, t, s.named(s.letters[i], from, name, m.Element.Prefix))
	}
	if candidates == nil {
		s.refused(p, m, name, cost)
		return
	}
	for _, sh := range from.inputShapes(m.Element) {
		child := s.inclusion.goal(sh, name, candidates)
		if s.irregular = s.irregular || len(candidates) > 1; !s.met[child] {
			s.met[child], s.used = true, append(s.used, child)
		}
		if s.use(s.goal, child) {
			child.parent, child.embed = s.goal, func(g *sampler, tree *xmltree.Node) *xmltree.Node {
				return s.tree(&trail{p.trail, func(*sampler) *xmltree.Node { return tree }}, m.Next)(g)
			}
		}
		// What a wildcard admits may have any xsi:type. If it does not fit its new declaration without one, that says all.
		if child.newlyDeclared() && !child.explored {
			child.explored = true
			s.explore(child)
		}
		for _, o := range child.outcomes {
			matched := candidates
			if o.matched != firstN(len(candidates)) {
				matched = nil
				for i, e := range candidates {
					if o.matched.has(i) {
						matched = append(matched, e)
					}
				}
			}
			next := s.after(p.standing, func(_ int, t *term.Term) *term.Term { return term.Derive(terms, t, matched...) })
			if key, cost := (pairingKey{m.Next, next, true}), addSizes(cost, child.size); s.improves(key, cost) {
				s.push(pairing{key, &trail{p.trail, renaming(o.tree, name)}}, cost)
			}
		}
		if child.failed && child.newlyDeclared() {
			break
		}
	}
}

// renaming lets the tree of a goal stand for each name of a wildcard.
func renaming(tree recipe, name xmltree.Name) recipe {
	return func(g *sampler) *xmltree.Node {
		n := tree(g)
		n.Name = name
		return n
	}
}

// refused records a child that no rival takes here, and goes on as the validator would.
func (s *search) refused(p pairing, m nfa.Move, name xmltree.Name, cost int) {
	from, terms := s.shape.schema, s.to.terms
	longer := &trail{p.trail, s.stranger(from, m.Element, name)}
	s.flawed(flaw{kind: string(codes.UnexpectedElement), name: name, tree: s.tree(longer, m.Next)})
	next := s.after(p.standing, func(i int, t *term.Term) *term.Term {
		if ahead := term.Leap(terms, t, s.named(s.letters[i], from, name, m.Element.Prefix)...); ahead != term.None {
			if _, single := m.Element.Names.Single(); single && len(s.rivals) == 1 {
				s.leapt[m.Element] = true
			}
			return ahead
		}
		return t
	})
	if cost < recoveryCost*maxRecoveries {
		s.push(pairing{pairingKey{m.Next, next, true}, longer}, cost+recoveryCost)
	}
}

// isRefusedAgain reports whether a child comes too early, as it has before. That flaw is known, and so is what lies behind it.
// Where many fields have become required, each would come too early for each of those before it.
func (s *search) isRefusedAgain(p pairing, m nfa.Move, name xmltree.Name) bool {
	if !s.leapt[m.Element] {
		return false
	}
	if p.standing.first == nil {
		p.standing.first = p.standing.states[0].First()
	}
	return !slices.ContainsFunc(s.named(s.letters[0], s.shape.schema, name, m.Element.Prefix), func(e *grammar.Element) bool { return p.standing.first[e] })
}

// maxRecoveries bounds the flaws on one trail.
const maxRecoveries = 32

// stranger returns the smallest tree of an element that the other schema has no place for.
func (in *inclusion) stranger(from *Schema, e *grammar.Element, name xmltree.Name) recipe {
	return func(g *sampler) *xmltree.Node {
		n := g.tree(g.shape(e, room{}), name, room{})
		if in.to.Grammar.Language == grammar.DTD && from.Grammar.Language != grammar.DTD && name.Space != "" {
			n.Prefix = unusualPrefix
		}
		return n
	}
}

// tree returns the element with a trail of children, and the smallest that may follow from a position.
func (s *search) tree(t *trail, pos *nfa.Pos) recipe {
	tag := s.start.tag
	return func(g *sampler) *xmltree.Node {
		n := tag(g)
		var children []recipe
		for at := t; at != nil; at = at.before {
			children = append(children, at.child)
		}
		for _, child := range slices.Backward(children) {
			n.Append(child(g))
		}
		g.finish(n, pos, nil, nil)
		return n
	}
}

// finish appends the smallest children that lead from a position to the end.
// If via is not nil, one of them is the given tree for that element.
func (g *sampler) finish(n *xmltree.Node, from *nfa.Pos, via *grammar.Element, tree *xmltree.Node) {
	for _, e := range from.Shortest(via, g.sizes.ofElement) {
		if e == via {
			n.Append(tree)
			via = nil
		} else {
			n.Append(g.element(e, room{}))
		}
	}
}
