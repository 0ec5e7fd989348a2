package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A TextRule says where a Record allows text that is not blank.
type TextRule uint8

// The text rules.
const (
	NoText       TextRule = iota
	TextAnywhere          // mixed content
	TextByModel           // only in some places; there is one field, which knows them
)

// A Record is a Model cut into fields that share no name. Children are valid
// exactly when each belongs to a field, those of each field are valid for it,
// and the fields come in order if Ordered is set.
type Record struct {
	Fields  []*Model
	Ordered bool
	Text    TextRule
}

// Record cuts the model into as many fields as it can.
func (m *Model) Record() Record {
	rest, mixed := pattern.Unmix(m.content)
	if pattern.Holds(rest, grammar.Text) {
		return Record{Fields: []*Model{m}, Text: TextByModel}
	}
	r := Record{Ordered: rest.Op == grammar.Sequence}
	if mixed {
		r.Text = TextAnywhere
	}
	if rest.Op != grammar.Sequence && rest.Op != grammar.Interleave {
		r.Fields = []*Model{m.schema.model(rest)}
		return r
	}
	items := rest.Items
	last := lastSharing(items)
	for start, end := 0, 0; start < len(items); start = end + 1 {
		end = start
		for i := start; i <= end; i++ {
			end = max(end, last[i])
		}
		r.Fields = append(r.Fields, m.schema.model(pattern.Group(rest.Op, items[start:end+1]...)))
	}
	return r
}

// lastSharing returns, for each item, the last one that may share a name with it. Names count as shared if their local parts are.
func lastSharing(items []*grammar.Pattern) []int {
	elements := make([][]*grammar.Element, len(items))
	lastWith := map[string]int{}
	var wild []int
	for i, item := range items {
		pattern.Leaves(item, func(leaf *grammar.Pattern) {
			if leaf.Op != grammar.Child {
				return
			}
			elements[i] = append(elements[i], leaf.Element)
			if name, single := leaf.Element.Names.Single(); single {
				lastWith[name.Local] = i
			} else {
				wild = append(wild, i)
			}
		})
	}
	last := make([]int, len(items))
	for i := range items {
		for _, e := range elements[i] {
			if name, single := e.Names.Single(); single {
				last[i] = max(last[i], lastWith[name.Local])
			}
		}
	}
	for _, i := range slices.Compact(wild) {
		for j := range items {
			if slices.ContainsFunc(elements[i], func(a *grammar.Element) bool {
				return slices.ContainsFunc(elements[j], func(b *grammar.Element) bool { return a.Names.Overlaps(b.Names) })
			}) {
				last[min(i, j)] = max(last[min(i, j)], i, j)
			}
		}
	}
	return last
}

// Counts returns the bounds of a model that is any one of its elements, repeated. The most is negative if there is none.
func (m *Model) Counts() (least, most int, ok bool) {
	p := m.content
	if p.Op != grammar.Repeat {
		return 0, 0, false
	}
	item := p.Items[0]
	other := func(p *grammar.Pattern) bool { return p.Op != grammar.Child }
	return p.Min, p.Max, !other(item) || item.Op == grammar.Choice && !slices.ContainsFunc(item.Items, other)
}
