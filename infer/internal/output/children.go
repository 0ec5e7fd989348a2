package output

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

type lettersKey struct {
	layout *layout
	it     *Item
}

// lettersOf is remembered, since every field of a record asks it of the same item.
func (c *Checker) lettersOf(l *layout, it *Item) []*letter {
	return c.letters.Get(lettersKey{l, it}, func() []*letter {
		names := c.NamesOf(c.TypeOf(it), xmltree.Element, c.Naming)
		_, listed, _ := names.Mentioned()
		c.Spend(len(listed) / 8)
		return l.overlapping(names)
	})
}

// isElementNamed claims that an item may be an element with one of the names.
func (c *Checker) isElementNamed(it *Item, names xmltree.NameSet) *Claim {
	return c.And(c.IsKind(it, xmltree.Element).Yes, c.namedIf(it, xmltree.Element, names))
}

// IsWords is the condition that an item is text that is not blank.
func (c *Checker) IsWords(it *Item) Condition {
	text := c.isText(it)
	if text.Yes == Never {
		return Known(false)
	}
	blanks := strlang.Over(strlang.Space())
	return c.Both(text, Condition{Yes: c.Spelled(it, strlang.Complement(blanks)), No: c.Spelled(it, blanks)})
}

// childFlaws are those of <a>{ b, c }</a> with element or mixed content: text, a stray name, a field that does not fit,
// or fields out of order. By the layout, content with none of these is valid.
func (c *Checker) childFlaws(h *Holder, sh *btt.Shape) (all []flaw) {
	l := c.layoutOf(sh.Model())
	fed := make([][]Part, len(l.Fields)) // the parts that may give each field something
	ranks := make([][]int, len(h.Parts))
	for i, p := range h.Parts {
		texts := p.T.Atomic || p.T.OfKind(xmltree.Text).Max > 0
		if texts && l.Text == btt.NoText {
			all = append(all, c.anyOf(p, codes.UnexpectedText, h.label+" allows no text", "words", func(it *Item) *Claim { return c.IsWords(it).Yes }))
		}
		if texts && l.Text == btt.TextByModel {
			ranks[i] = []int{0}
		}
		if p.T.OfKind(xmltree.Element).Max > 0 {
			letters := l.overlapping(c.NamesOf(p.T, xmltree.Element, c.Naming))
			ranks[i] = append(ranks[i], Mapped(letters, func(x *letter) int { return x.field })...)
			all = append(all, c.anyOf(p, codes.UnexpectedElement, h.label+" allows only the children that it declares", shapeTest{role: "stray", shape: sh}, func(it *Item) *Claim {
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
	fits, placed := c.meets(h, l)
	for i := range l.Fields {
		if fits[i] {
			all = append(all, flaw{code: codes.UnexpectedElement})
		} else {
			all = append(all, c.fieldFlaw(h, l, i, fed[i]))
		}
	}
	if l.Ordered {
		all = append(all, c.orderFlaws(h, l, ranks, placed)...)
	}
	return all
}

// A fieldKey names the machine of one field.
type fieldKey struct {
	layout *layout
	field  int
	holder *Holder // nil unless it has contested names
}

// A fieldMachine reads the children that belong to one field, and passes over the others.
type fieldMachine struct {
	*Machine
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
func (c *Checker) fieldFlaw(h *Holder, l *layout, field int, parts []Part) flaw {
	model := l.Fields[field]
	f := flaw{code: codes.MissingElement, message: fmt.Sprintf("%s must hold %s", h.label, model)}
	if len(parts) == 0 && model.Start().Accepting() {
		return f
	}
	if len(parts) > 0 {
		f.at, f.code = parts[len(parts)-1].Expr, codes.UnexpectedElement
	}
	key := fieldKey{l, field, nil}
	if h.deep || !h.contested.IsEmpty() {
		key.holder = h
	}
	least, most, counted := model.Counts()
	if counted = counted && max(least, most) > largeCount && key.holder == nil && l.Text != btt.TextByModel; counted {
		f.count = most
	}
	f.holds = func(it *Item) *Claim {
		if counted && (c.RoughCounts || it.Env == TypesOnly) {
			c.Cut = true
			return c.miscounted(it, l, field, parts, least, most)
		}
		if it.Env == TypesOnly && len(parts) > manyParts {
			return Always
		}
		m := c.fieldMachine(key)
		var ways []*Claim
		for _, o := range c.Content(it, parts...)(m.Machine, 0) {
			if o.To == deadState || !m.states[o.To].Accepting() {
				ways = append(ways, o.When)
			}
		}
		return c.Or(ways...)
	}
	return f
}

// manyParts is the number above which the flow types are not tried on a flaw that the outline has left in doubt.
// Each field would run over all of them.
const manyParts = 24

// largeCount is the bound above which a field's children are first counted roughly.
const largeCount = 24

// miscounted claims that a field may have too few children, or too many. It counts the first few, and
// takes each part that gives any to give as many as it can.
func (c *Checker) miscounted(it *Item, l *layout, field int, parts []Part, least, most int) *Claim {
	names := xmltree.UnionOf(Mapped(Filtered(l.letters, func(x *letter) bool { return x.field == field }), func(x *letter) xmltree.NameSet { return x.names }))
	members := func(parts ...Part) Stream {
		return func(m *Machine, q int) Outcomes {
			return c.Content(it, parts...)(c.Wrap(MachineKey{Role: "field", Inner: m, Extra: fieldKey{l, field, nil}}, func(q int, it *Item) Outcomes {
				return c.StepIf(Condition{Yes: c.isElementNamed(it, names), No: c.Or(c.IsKind(it, xmltree.Element).No, c.namedIf(it, xmltree.Element, names.Complement()))}, m, q, it)
			}), q)
		}
	}
	ways := []*Claim{Constant(least > largeCount)}
	if least > 0 && least <= largeCount {
		ways = append(ways, c.Longer(members(parts...), least-1).No)
	}
	totals := Stay(0)
	for _, p := range parts {
		totals = c.Then(totals, func(total int) Outcomes {
			return c.Merge(Outcomes{{To: total, When: Always}, {To: min(total+min(p.T.Max, most+1), most+1), When: c.Inhabited(members(p)).Yes}})
		})
	}
	if most >= 0 {
		ways = append(ways, totals.When(most+1))
	}
	return c.Or(ways...)
}

func (c *Checker) fieldMachine(key fieldKey) *fieldMachine {
	if f := c.fields[key]; f != nil {
		return f
	}
	start := key.layout.Fields[key.field].Start()
	f := &fieldMachine{states: []*btt.ModelState{start, nil}, numbers: map[*btt.ModelState]int{start: 0}}
	c.fields[key] = f
	f.Machine = &Machine{Closed: true, Done: func(q int) bool { return q == deadState }, Step: func(q int, it *Item) Outcomes {
		o := c.readElement(key, f, q, it)
		if key.layout.Text != btt.TextByModel {
			return o
		}
		return c.Branch(c.IsWords(it), func() Outcomes { return Stay(f.number(f.states[q].Text())) }, func() Outcomes { return o })
	}}
	// With one name, only the number of children matters.
	f.Symmetric = len(key.layout.Fields[key.field].Elements()) == 1 && key.layout.Text != btt.TextByModel
	return f
}

// maxRivals is the most competing patterns of which every subset is tried.
const maxRivals = 4

// readElement is a field's step on an item. The letter of an element with competing patterns is
// the set of those that it matches, guarded by "may violate each of the others".
func (c *Checker) readElement(key fieldKey, f *fieldMachine, q int, it *Item) Outcomes {
	var ways Outcomes
	var moving []xmltree.NameSet
	var targets []int
	byTarget := map[int][]xmltree.NameSet{}
	letters := c.lettersOf(key.layout, it)
	c.Spend(len(letters) / 4)
	for _, x := range letters {
		if x.field != key.field {
			continue
		}
		if h := key.holder; h != nil && (h.deep || h.contested.Overlaps(x.names)) {
			moving = append(moving, x.names)
			ways = append(ways, c.Given(c.isElementNamed(it, x.names), func() Outcomes { return c.contest(f, q, it, x.decls) })...)
		} else if to := f.number(f.states[q].Next(x.decls)); to != q {
			if byTarget[to] == nil {
				targets = append(targets, to)
			}
			moving, byTarget[to] = append(moving, x.names), append(byTarget[to], x.names)
		}
	}
	if len(moving) == 0 {
		return Stay(q)
	}
	for _, to := range targets {
		ways = append(ways, Outcome{To: to, When: c.isElementNamed(it, xmltree.UnionOf(byTarget[to]))})
	}
	return c.Merge(ways, Outcomes{{To: q, When: c.Or(c.IsKind(it, xmltree.Element).No, c.namedIf(it, xmltree.Element, xmltree.UnionOf(moving).Complement()))}})
}

func (c *Checker) contest(f *fieldMachine, q int, it *Item, decls []*grammar.Element) (ways Outcomes) {
	state := f.states[q]
	decls = Filtered(decls, func(decl *grammar.Element) bool { return !state.Next([]*grammar.Element{decl}).Dead() })
	invalid := Mapped(decls, func(decl *grammar.Element) *Claim { return c.invalid(it, decl) })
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
		guard := Always
		for i, decl := range decls {
			if subset>>min(i, 62)&1 == 1 {
				matched = append(matched, decl)
			} else if len(decls) <= maxRivals || subset == 0 {
				guard = c.And(guard, invalid[i])
			}
		}
		ways = append(ways, Outcome{To: f.number(state.Next(matched)), When: guard})
	}
	return c.Merge(ways)
}

// orderFlaws has a flaw for each field that may come after a later one. The ranks are the fields that each part may feed.
func (c *Checker) orderFlaws(h *Holder, l *layout, ranks [][]int, placed []bool) (all []flaw) {
	highest, doubted := -1, map[int]bool{}
	for i, fields := range ranks {
		before := highest
		if len(fields) > 0 {
			highest = max(highest, fields[len(fields)-1])
		}
		if h.Parts[i].T.Max > 1 {
			before = highest
		}
		for _, field := range fields {
			if field < before && !doubted[field] && !placed[field] {
				doubted[field] = true
				all = append(all, c.orderFlaw(h, l, ranks, field, h.Parts[i]))
			}
		}
	}
	if len(all) == 0 && len(l.Fields) > 1 {
		return []flaw{{code: codes.UnexpectedElement}}
	}
	return all
}

func (c *Checker) orderFlaw(h *Holder, l *layout, ranks [][]int, field int, at Part) flaw {
	const before, past, wrong = 0, 1, 2
	m := c.Shared(MachineKey{Role: "order", Extra: fieldKey{l, field, nil}}, func() *Machine {
		return &Machine{Closed: true, Done: func(q int) bool { return q == wrong }, Step: func(q int, it *Item) Outcomes {
			sought := Filtered(c.lettersOf(l, it), func(x *letter) bool { return q == before && x.field > field || q == past && x.field == field })
			return c.Merge(Outcomes{{To: q, When: Always}, {To: q + 1, When: c.isElementNamed(it, xmltree.UnionOf(Mapped(sought, func(x *letter) xmltree.NameSet { return x.names })))}})
		}}
	})
	message := fmt.Sprintf("in %s, %s must come before the later children", h.label, l.Fields[field])
	return flaw{at.Expr, codes.UnexpectedElement, message, 0, func(it *Item) *Claim {
		parts := c.misordering(h, l, ranks, field)
		if it.Env == TypesOnly && len(parts) > manyParts {
			return Always
		}
		return c.Content(it, parts...)(m, before).When(wrong)
	}}
}

// misordering returns the parts that may put a field after a later one. Once a part surely gives a later one, others add nothing.
func (c *Checker) misordering(h *Holder, l *layout, ranks [][]int, field int) (parts []Part) {
	past := false
	for i, fields := range ranks {
		if len(fields) == 0 || fields[len(fields)-1] < field || past && !slices.Contains(fields, field) {
			continue
		}
		p := h.Parts[i]
		parts = append(parts, p)
		past = past || fields[0] > field && !p.T.Unknown && p.T.OfKind(xmltree.Element).Min > 0 &&
			!c.NamesOf(p.T, xmltree.Element, c.Naming).Overlaps(l.strays)
	}
	return parts
}
