package narrow

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/inferred/tree"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// words returns a pattern for those words of p that lead from q to a wanted state.
func (n *narrower) words(p *tree.Pattern, q state, wanted func(state) bool) *tree.Pattern {
	n.spend()
	switch ends := n.ends(p, q); {
	case !slices.ContainsFunc(ends, wanted):
		return n.b.None
	case !slices.ContainsFunc(ends, func(end state) bool { return !wanted(end) }):
		return p
	}
	switch p.Op {
	case tree.Child:
		return n.child(p, q, wanted)
	case tree.Attribute, tree.Data:
		var parts []*tree.Pattern
		for _, e := range n.edges(p, q) {
			if wanted(e.next) {
				parts = append(parts, n.b.Value(p, e.names, e.lang))
			}
		}
		return n.b.Choice(parts...)
	case tree.Wildcard:
		return n.wildcard(p, q, true)
	case tree.Children:
		return n.children(p, q)
	case tree.Sequence, tree.Interleave:
		return n.row(p.Op, p.Items, q, wanted)
	case tree.Repeat:
		return n.repeat(p, q, wanted)
	default:
		return n.b.With(p, func(item *tree.Pattern) *tree.Pattern { return n.words(item, q, wanted) })
	}
}

// child joins the goals of the moves that lead to a wanted state, and narrows each form once for all of them.
func (n *narrower) child(p *tree.Pattern, q state, wanted func(state) bool) *tree.Pattern {
	var joined []edge
	for _, e := range n.edges(p, q) {
		if !wanted(e.next) {
			continue
		}
		i := slices.IndexFunc(joined, func(j edge) bool {
			return j.form == e.form && j.inside.past == e.inside.past && j.names.String() == e.names.String()
		})
		if i < 0 {
			joined = append(joined, e)
		} else {
			joined[i].inside.goal = n.or(joined[i].inside.goal, e.inside.goal)
		}
	}
	var names []xmltree.NameSet
	forms := map[string][]*tree.Form{}
	for _, e := range joined {
		key := e.names.String()
		if forms[key] == nil {
			names = append(names, e.names)
		}
		if narrow := n.form(e.form, e.inside); narrow == e.form {
			forms[key] = append(slices.DeleteFunc(forms[key], func(f *tree.Form) bool { return f.Parent == e.form }), narrow)
		} else if !slices.Contains(forms[key], e.form) {
			forms[key] = append(forms[key], narrow)
		}
	}
	var parts []*tree.Pattern
	for _, some := range names {
		parts = append(parts, n.b.Child(some, forms[some.String()]...))
	}
	return n.b.Choice(parts...)
}

// wildcard keeps the attributes that leave the goal as it is. With report set, it says if the others could have been safe.
func (n *narrower) wildcard(p *tree.Pattern, q state, report bool) *tree.Pattern {
	names, lang := p.Names, p.Lang
	for _, e := range n.edges(p, q) {
		switch {
		case e.next.goal == q.goal || e.next.goal == always:
		case p.Names.Minus(e.names).IsEmpty():
			lang = strlang.Minus(lang, e.lang)
		default:
			names = names.Minus(e.names)
		}
		if report && e.next.goal != q.goal && e.next.goal != never {
			n.lose("a condition on attributes of any name")
		}
	}
	if lang.IsEmpty() || names.IsEmpty() {
		return n.b.Empty
	}
	return n.b.Value(p, names, lang)
}

// children returns the content that is accepted whatever its text, and then what is accepted with less text.
func (n *narrower) children(p *tree.Pattern, q state) *tree.Pattern {
	ways := n.ways(p, q)
	first := n.words(ways[0].pattern, ways[0].from, n.accepts)
	parts, covered := []*tree.Pattern{n.b.Children(first, p.Node)}, n.withoutText(first)
	for _, way := range ways[1:] {
		switch more := n.words(way.pattern, way.from, n.accepts); {
		case way.pattern.Op == tree.Data && !first.Nullable():
			parts = append(parts, more)
		case way.pattern.Op != tree.Data && more != covered:
			parts, covered = append(parts, n.b.Children(more, p.Node)), more
		}
	}
	bare := n.words(n.withoutText(p.Items[0]), q, n.accepts)
	if p.Holds(tree.Child) && (bare != n.withoutText(first) || len(parts) > 1) {
		n.lose("a condition on the text between elements")
	}
	return n.b.Choice(parts...)
}

// A branch is the states after one item from which the rest of a row is the same.
type branch struct {
	states []state
	rest   *tree.Pattern
}

// row is words for items that are read in order, and joined by op.
func (n *narrower) row(op tree.Op, items []*tree.Pattern, q state, wanted func(state) bool) *tree.Pattern {
	type position struct {
		i int
		q state
	}
	done := map[position]*tree.Pattern{}
	var from func(i int, q state) *tree.Pattern
	from = func(i int, q state) *tree.Pattern {
		switch {
		case i == len(items) && wanted(q):
			return n.b.Empty
		case i == len(items):
			return n.b.None
		case done[position{i, q}] == nil:
			rest := func(q state) *tree.Pattern { return from(i+1, q) }
			branches := n.branches(n.ends(items[i], q), rest)
			if n.Independent && len(branches) > 1 && n.depends(items[i], q, branches) {
				branches = n.independent(branches, rest)
			}
			var parts []*tree.Pattern
			for _, b := range branches {
				parts = append(parts, n.b.Join(op, n.words(items[i], q, b.holds), b.rest))
			}
			done[position{i, q}] = n.b.Choice(parts...)
		}
		return done[position{i, q}]
	}
	return from(0, q)
}

func (b branch) holds(q state) bool { return slices.Contains(b.states, q) }

func (n *narrower) branches(ends []state, rest func(state) *tree.Pattern) (all []branch) {
	for _, end := range ends {
		p := rest(end)
		if i := slices.IndexFunc(all, func(b branch) bool { return b.rest == p }); i >= 0 {
			all[i].states = append(all[i].states, end)
		} else if p != n.b.None {
			all = append(all, branch{[]state{end}, p})
		}
	}
	return all
}

// depends reports whether what follows an item hangs on an attribute, or on what is inside an element.
func (n *narrower) depends(item *tree.Pattern, q state, branches []branch) bool {
	clash, seen := item.Holds(tree.Attribute), map[string]*tree.Element{}
	for _, b := range branches {
		n.words(item, q, b.holds).Walk(func(p *tree.Pattern) {
			if p.Op == tree.Child {
				other := seen[p.Element.Names.String()]
				clash, seen[p.Element.Names.String()] = clash || other != nil && other != p.Element, p.Element
			}
		})
	}
	return clash
}

// independent makes one branch of several, whose rest suits them all. One that would leave no rest is given up.
func (n *narrower) independent(branches []branch, rest func(state) *tree.Pattern) []branch {
	n.lose("that one part of an element depends on another")
	kept, q := branches[0], branches[0].states[0]
	for _, b := range branches[1:] {
		both := q
		if other := b.states[0]; q == satisfied {
			both = other
		} else if other.past == q.past || other == satisfied {
			both.goal = n.and(q.goal, other.goal)
		} else {
			continue
		}
		if p := rest(both); p != n.b.None {
			kept, q = branch{slices.Concat(kept.states, b.states), p}, both
		}
	}
	return []branch{kept}
}
