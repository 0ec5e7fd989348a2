package infer

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

type lettersKey struct {
	layout *layout
	it     *item
}

// lettersOf is remembered, since every field of a record asks it of the same item.
func (c *checker) lettersOf(l *layout, it *item) []*letter {
	letters, ok := c.letters[lettersKey{l, it}]
	if !ok {
		names := c.namesOf(c.typeOf(it), xmltree.Element, c.naming)
		_, listed, _ := names.Mentioned()
		c.spend(len(listed) / 8)
		letters = l.overlapping(names)
		c.letters[lettersKey{l, it}] = letters
	}
	return letters
}

// isElementNamed claims that an item may be an element with one of the names.
func (c *checker) isElementNamed(it *item, names xmltree.NameSet) *claim {
	return c.and(c.isKind(it, xmltree.Element).yes, c.namedIf(it, xmltree.Element, names))
}

// isWords is the condition that an item is text that is not blank.
func (c *checker) isWords(it *item) condition {
	text := c.isText(it)
	if text.yes == never {
		return known(false)
	}
	blanks := strlang.Over(strlang.Space())
	return c.both(text, condition{c.spelled(it, strlang.Complement(blanks)), c.spelled(it, blanks)})
}

// childFlaws are those of <a>{ b, c }</a> with element or mixed content: text, a stray name, a field that does not fit,
// or fields out of order. By the layout, content with none of these is valid.
func (c *checker) childFlaws(h *holder, sh *btt.Shape) (all []flaw) {
	l := c.layoutOf(sh.Model())
	fed := make([][]part, len(l.Fields)) // the parts that may give each field something
	ranks := make([][]int, len(h.parts))
	for i, p := range h.parts {
		texts := p.t.Atomic || p.t.OfKind(xmltree.Text).Max > 0
		if texts && l.Text == btt.NoText {
			all = append(all, c.anyOf(p, codes.UnexpectedText, h.label+" allows no text", "words", func(it *item) *claim { return c.isWords(it).yes }))
		}
		if texts && l.Text == btt.TextByModel {
			ranks[i] = []int{0}
		}
		if p.t.OfKind(xmltree.Element).Max > 0 {
			letters := l.overlapping(c.namesOf(p.t, xmltree.Element, c.naming))
			ranks[i] = append(ranks[i], mapped(letters, func(x *letter) int { return x.field })...)
			all = append(all, c.anyOf(p, codes.UnexpectedElement, h.label+" allows only the children that it declares", shapeTest{role: "stray", shape: sh}, func(it *item) *claim {
				return c.isElementNamed(it, l.strays)
			}))
			all = append(all, c.declarationFlaws(h, sh, l, p)...)
		}
		slices.Sort(ranks[i])
		ranks[i] = slices.Compact(ranks[i])
		for _, field := range ranks[i] {
			fed[field] = append(fed[field], p)
		}
	}
	for i := range l.Fields {
		all = append(all, c.fieldFlaw(h, l, i, fed[i]))
	}
	if l.Ordered {
		all = append(all, c.orderFlaws(h, l, ranks)...)
	}
	return all
}

// A fieldKey names the machine of one field.
type fieldKey struct {
	layout *layout
	field  int
	holder *holder // nil unless it has contested names
}

// A fieldMachine reads the children that belong to one field, and passes over the others.
type fieldMachine struct {
	*machine
	states  []*btt.ModelState // nil for the dead state
	numbers map[*btt.ModelState]int
}

const deadState = 1

func (f *fieldMachine) number(state *btt.ModelState) int {
	if state.Dead() {
		return deadState
	}
	if _, ok := f.numbers[state]; !ok {
		f.numbers[state] = len(f.states)
		f.states = append(f.states, state)
	}
	return f.numbers[state]
}

// fieldFlaw is that the children of one field, as in <a>{ line[@qty > 0] }</a> for line+, end its automaton in a state
// that does not accept. The parts that are left out give that field nothing.
func (c *checker) fieldFlaw(h *holder, l *layout, field int, parts []part) flaw {
	model := l.Fields[field]
	f := flaw{code: codes.MissingElement, message: fmt.Sprintf("%s must hold %s", h.label, model)}
	if len(parts) == 0 && model.Start().Accepting() {
		return f
	}
	if len(parts) > 0 {
		f.at, f.code = parts[len(parts)-1].expr, codes.UnexpectedElement
	}
	key := fieldKey{l, field, nil}
	if h.deep || !h.contested.IsEmpty() {
		key.holder = h
	}
	least, most, counted := model.Counts()
	if counted = counted && max(least, most) > largeCount && key.holder == nil && l.Text != btt.TextByModel; counted {
		f.count = most
	}
	f.holds = func(it *item) *claim {
		if counted && (c.roughCounts || it.env == typesOnly) {
			c.cut = true
			return c.miscounted(it, l, field, parts, least, most)
		}
		m := c.fieldMachine(key)
		var ways []*claim
		for _, o := range c.content(it, parts...)(m.machine, 0) {
			if o.to == deadState || !m.states[o.to].Accepting() {
				ways = append(ways, o.when)
			}
		}
		return c.or(ways...)
	}
	return f
}

// largeCount is the bound above which a field's children are first counted roughly.
const largeCount = 24

// miscounted claims that a field may have too few children, or too many. It counts the first few, and
// takes each part that gives any to give as many as it can.
func (c *checker) miscounted(it *item, l *layout, field int, parts []part, least, most int) *claim {
	names := xmltree.UnionOf(mapped(filtered(l.letters, func(x *letter) bool { return x.field == field }), func(x *letter) xmltree.NameSet { return x.names }))
	members := func(parts ...part) stream {
		return func(m *machine, q int) outcomes {
			return c.content(it, parts...)(c.wrap(machineKey{role: "field", inner: m, extra: fieldKey{l, field, nil}}, func(q int, it *item) outcomes {
				return c.stepIf(condition{c.isElementNamed(it, names), c.or(c.isKind(it, xmltree.Element).no, c.namedIf(it, xmltree.Element, names.Complement()))}, m, q, it)
			}), q)
		}
	}
	ways := []*claim{constant(least > largeCount)}
	if least > 0 && least <= largeCount {
		ways = append(ways, c.longer(members(parts...), least-1).no)
	}
	totals := stay(0)
	for _, p := range parts {
		totals = c.then(totals, func(total int) outcomes {
			return c.merge(outcomes{{total, always}, {min(total+min(p.t.Max, most+1), most+1), c.inhabited(members(p)).yes}})
		})
	}
	if most >= 0 {
		ways = append(ways, totals.when(most+1))
	}
	return c.or(ways...)
}

func (c *checker) fieldMachine(key fieldKey) *fieldMachine {
	if f := c.fields[key]; f != nil {
		return f
	}
	start := key.layout.Fields[key.field].Start()
	f := &fieldMachine{states: []*btt.ModelState{start, nil}, numbers: map[*btt.ModelState]int{start: 0}}
	c.fields[key] = f
	f.machine = &machine{closed: true, done: func(q int) bool { return q == deadState }, step: func(q int, it *item) outcomes {
		o := c.readElement(key, f, q, it)
		if key.layout.Text != btt.TextByModel {
			return o
		}
		return c.branch(c.isWords(it), func() outcomes { return stay(f.number(f.states[q].Text())) }, func() outcomes { return o })
	}}
	// With one name, only the number of children matters.
	f.symmetric = len(key.layout.Fields[key.field].Elements()) == 1 && key.layout.Text != btt.TextByModel
	return f
}

// maxRivals is the most competing patterns of which every subset is tried.
const maxRivals = 4

// readElement is a field's step on an item. The letter of an element with competing patterns is
// the set of those that it matches, guarded by "may violate each of the others".
func (c *checker) readElement(key fieldKey, f *fieldMachine, q int, it *item) outcomes {
	var ways outcomes
	var moving []xmltree.NameSet
	var targets []int
	byTarget := map[int][]xmltree.NameSet{}
	for _, x := range c.lettersOf(key.layout, it) {
		if x.field != key.field {
			continue
		}
		if h := key.holder; h != nil && (h.deep || h.contested.Overlaps(x.names)) {
			moving = append(moving, x.names)
			ways = append(ways, c.given(c.isElementNamed(it, x.names), func() outcomes { return c.contest(f, q, it, x.decls) })...)
		} else if to := f.number(f.states[q].Next(x.decls)); to != q {
			if byTarget[to] == nil {
				targets = append(targets, to)
			}
			moving, byTarget[to] = append(moving, x.names), append(byTarget[to], x.names)
		}
	}
	if len(moving) == 0 {
		return stay(q)
	}
	for _, to := range targets {
		ways = append(ways, outcome{to, c.isElementNamed(it, xmltree.UnionOf(byTarget[to]))})
	}
	return c.merge(ways, outcomes{{q, c.or(c.isKind(it, xmltree.Element).no, c.namedIf(it, xmltree.Element, xmltree.UnionOf(moving).Complement()))}})
}

func (c *checker) contest(f *fieldMachine, q int, it *item, decls []*grammar.Element) (ways outcomes) {
	state := f.states[q]
	decls = filtered(decls, func(decl *grammar.Element) bool { return !state.Next([]*grammar.Element{decl}).Dead() })
	invalid := mapped(decls, func(decl *grammar.Element) *claim { return c.invalid(it, decl) })
	// More matches never make content invalid, so among many rivals it is enough to try none and each alone.
	subsets := []int{0}
	for i := range decls {
		if len(decls) > maxRivals {
			subsets = append(subsets, 1<<min(i, 62))
			continue
		}
		for _, smaller := range subsets {
			subsets = append(subsets, smaller|1<<i)
		}
	}
	for _, subset := range subsets {
		var matched []*grammar.Element
		guard := always
		for i, decl := range decls {
			if subset>>min(i, 62)&1 == 1 {
				matched = append(matched, decl)
			} else if len(decls) <= maxRivals || subset == 0 {
				guard = c.and(guard, invalid[i])
			}
		}
		ways = append(ways, outcome{f.number(state.Next(matched)), guard})
	}
	return c.merge(ways)
}

// orderFlaws has a flaw for each field that may come after a later one. The ranks are the fields that each part may feed.
func (c *checker) orderFlaws(h *holder, l *layout, ranks [][]int) (all []flaw) {
	highest, doubted := -1, map[int]bool{}
	for i, fields := range ranks {
		before := highest
		if len(fields) > 0 {
			highest = max(highest, fields[len(fields)-1])
		}
		if h.parts[i].t.Max > 1 {
			before = highest
		}
		for _, field := range fields {
			if field < before && !doubted[field] {
				doubted[field] = true
				all = append(all, c.orderFlaw(h, l, ranks, field, h.parts[i]))
			}
		}
	}
	if len(all) == 0 && len(l.Fields) > 1 {
		return []flaw{{code: codes.UnexpectedElement}}
	}
	return all
}

func (c *checker) orderFlaw(h *holder, l *layout, ranks [][]int, field int, at part) flaw {
	const before, past, wrong = 0, 1, 2
	m := c.shared(machineKey{role: "order", extra: fieldKey{l, field, nil}}, func() *machine {
		return &machine{closed: true, done: func(q int) bool { return q == wrong }, step: func(q int, it *item) outcomes {
			sought := filtered(c.lettersOf(l, it), func(x *letter) bool { return q == before && x.field > field || q == past && x.field == field })
			return c.merge(outcomes{{q, always}, {q + 1, c.isElementNamed(it, xmltree.UnionOf(mapped(sought, func(x *letter) xmltree.NameSet { return x.names })))}})
		}}
	})
	message := fmt.Sprintf("in %s, %s must come before the later children", h.label, l.Fields[field])
	return flaw{at.expr, codes.UnexpectedElement, message, 0, func(it *item) *claim {
		var parts []part
		for i, fields := range ranks {
			if len(fields) > 0 && fields[len(fields)-1] >= field {
				parts = append(parts, h.parts[i])
			}
		}
		return c.content(it, parts...)(m, before).when(wrong)
	}}
}
