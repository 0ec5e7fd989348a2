package witness

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A large mapping has many faults in its result, and one run shows them all if it raises no error. So a Pursuer
// first grows one input that has every field which the query reads, and keeps that running while it floods the fields.

// Fill runs such inputs. Later pursuits start from them.
func (p *Pursuer) Fill(ctx context.Context, budget int) iter.Seq[*Trial] {
	return p.runner.explore(ctx, budget, func(x *explorer) {
		defer func() { p.Work += budget - x.budget }()
		start := p.runner.smallest()
		if len(start) == 0 || slices.Contains(start, nil) {
			return
		}
		s := &pursuit{explorer: x, index: p.index, tried: map[wish]bool{}, eased: map[easing]bool{}}
		at := s.filled(x.survey(p.index, start.clone(), true))
		if p.reached = append(p.reached, at); at.failure != nil {
			return
		}
		s.offer(at.inputs)
		for _, value := range []string{strings.Repeat("a", 300), "", strings.Repeat("1", 300)} {
			if flooded := s.flooded(at, value); flooded != nil {
				s.offer(flooded.inputs)
			}
		}
	})
}

// flooded returns a run with one value in all fields, but for those that then cause an error. It is nil if there is none.
func (s *pursuit) flooded(at *survey, value string) *survey {
	spared := map[int]bool{}
	for i, n := range at.inputs.nodes(holdsValue) {
		if text := n.StringValue(); text != "" && slices.Contains(s.hints().constants, text) { // a predicate may select by it
			spared[i] = true
		}
	}
	for {
		next := s.attempt(at, anyRun, func(in Inputs) {
			s.assign(in, in.nodes(holdsValue), func(i int, old string) string {
				if spared[i] {
					return old
				}
				return value
			})
		})
		if next == nil || next.failure == nil {
			return next
		}
		_, fields := next.feeding(next.failed())
		before := len(spared)
		for i, n := range next.inputs.nodes(holdsValue) {
			if slices.Contains(fields, n) {
				spared[i] = true
			}
		}
		if len(spared) == before {
			return nil
		}
	}
}

func anyRun(*survey) bool { return true }

// filled grants the wishes of a run together, those for nodes first, and mends the errors that come of that.
// It goes on for as long as there are new wishes.
func (s *pursuit) filled(at *survey) *survey {
	granted := map[wish]bool{}
	for at = s.mended(at); s.going(); {
		wants := slices.DeleteFunc(slices.Clone(at.wishes().wants), func(w want) bool { return granted[w.wish] })
		nodes := slices.DeleteFunc(slices.Clone(wants), func(w want) bool { return w.change == newValue })
		edit := s.selecting(wants)
		if len(nodes) > 0 {
			wants, edit = nodes, s.granting(nodes, false)
		} else if len(wants) == 0 {
			break
		}
		for _, w := range wants {
			granted[w.wish] = true
		}
		if next := s.attempt(at, anyRun, edit); next != nil {
			if next = s.mended(next); next.score > at.score && (next.failure == nil || at.failure != nil) {
				at = next
			}
		}
	}
	return at
}

// selecting returns the edit that gives each predicate a record of its own, and each other test the constant that it asks for.
func (s *pursuit) selecting(wants []want) func(Inputs) {
	return func(in Inputs) {
		nodes := in.nodes(isNode)
		var fields []*xmltree.Node
		var values []string
		given := map[wish]bool{}
		for _, w := range wants {
			n, key := nodes[w.place], wish{parent: w.parent, name: w.name, text: w.text}
			if given[key] || w.text == "" || !slices.Contains(s.hints().constants, w.text) {
				continue
			}
			if given[key] = true; inPredicate(s.index, w.by) && n.Parent != nil && s.recordOf(n.Parent) == n.Parent {
				n = twinOf(n, w.text)
			} else if slices.Contains(s.hints().constants, n.StringValue()) && n.StringValue() != "" {
				continue
			}
			if n != nil && !slices.Contains(fields, n) {
				fields, values = append(fields, n), append(values, w.text)
			}
		}
		s.assign(in, fields, func(i int, _ string) string { return values[i] })
	}
}

// twinOf copies the record of a field, and returns the field of the copy. It is nil if some record has that value already.
func twinOf(field *xmltree.Node, value string) *xmltree.Node {
	record := field.Parent
	isNamesake := func(n *xmltree.Node) bool { return n.Name == field.Name && n.Kind == field.Kind }
	for _, n := range (Inputs{record.Parent}).nodes(isNamesake) {
		if n.Parent.Name == record.Name && n.StringValue() == value {
			return nil
		}
	}
	twin := record.Clone()
	replace(record, record, twin)
	return Inputs{twin}.nodes(isNamesake)[0]
}

// mended returns the run that is left when its errors have been eased, one after the other, as far as they can be.
func (s *pursuit) mended(at *survey) *survey {
	for at.failure != nil {
		next := s.ease(at, at.failed(), true)
		if next == nil {
			break
		}
		at = next
	}
	return at
}
