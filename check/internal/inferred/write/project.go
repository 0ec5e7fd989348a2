package write

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/check/internal/inferred/tree"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file fits a pattern to what XSD can say: attributes that depend on nothing, one
// type for each name in a content model, and a model that is deterministic.

// A record is the content of an element as XSD has it.
type record struct {
	attributes []use
	body       *tree.Pattern // Empty, Data or Children
}

type use struct {
	*tree.Pattern
	required bool
}

// largest returns the pattern that seems to admit most.
func largest(patterns []*tree.Pattern) *tree.Pattern {
	return slices.MaxFunc(patterns, func(p, q *tree.Pattern) int { return p.Size() - q.Size() })
}

func (x *xsd) record(p *tree.Pattern, owner string) record {
	r := record{body: x.b.Empty}
	switch one, least, _ := tree.Counted(p); {
	case one.Op == tree.Attribute || one.Op == tree.Wildcard:
		r.attributes = []use{{one, least > 0 && one.Op == tree.Attribute}}
	case p.Op == tree.Data:
		r.body = p
	case p.Op == tree.Children:
		r.body = x.b.Children(x.model(p.Items[0], owner), p.Node)
	case p.Op == tree.Sequence || p.Op == tree.Interleave:
		for _, item := range p.Items {
			part := x.record(item, owner)
			if r.attributes = append(r.attributes, part.attributes...); part.body != x.b.Empty {
				r.body = part.body
			}
		}
	case p.Op == tree.Repeat && x.Wider:
		return x.widest([]*tree.Pattern{one, x.b.Empty}, owner)
	case p.Op == tree.Choice && x.Wider:
		return x.widest(p.Items, owner)
	case p.Op == tree.Repeat || p.Op == tree.Choice:
		x.lose("a choice between the attributes or kinds of content of %s", owner)
		return x.record(largest(p.Items), owner)
	}
	return r
}

// widest returns a record that admits all that some patterns do.
func (x *xsd) widest(patterns []*tree.Pattern, owner string) record {
	x.lose("a choice between the attributes or kinds of content of %s", owner)
	all := x.record(patterns[0], owner)
	for _, p := range patterns[1:] {
		r := x.record(p, owner)
		for i, u := range all.attributes {
			all.attributes[i].required = u.required && slices.ContainsFunc(r.attributes, func(v use) bool { return v.required && v.Names.Overlaps(u.Names) })
		}
		for _, u := range r.attributes {
			if i := slices.IndexFunc(all.attributes, func(v use) bool { return v.Names.String() == u.Names.String() }); i >= 0 {
				all.attributes[i].Pattern = x.either(all.attributes[i].Pattern, u.Pattern)
			} else {
				all.attributes = append(all.attributes, use{Pattern: u.Pattern})
			}
		}
		all.body = x.eitherBody(all.body, r.body, owner)
	}
	return all
}

// either returns a pattern for the values of two.
func (x *xsd) either(p, q *tree.Pattern) *tree.Pattern {
	if p == q {
		return p
	}
	untyped := *p.Node
	untyped.Type, untyped.Value = nil, strlang.Union(p.Lang, q.Lang)
	return x.b.Leaf(p.Op, p.Names, &untyped)
}

func (x *xsd) eitherBody(p, q *tree.Pattern, owner string) *tree.Pattern {
	if p == q || p.Op == tree.Data && q.Op == tree.Data {
		return x.either(p, q)
	}
	models := []*tree.Pattern{p, q}
	for i, body := range models {
		switch body.Op {
		case tree.Data:
			models[i] = x.b.Text
		case tree.Children:
			models[i] = body.Items[0]
		}
	}
	return x.b.Children(x.model(x.b.Choice(models...), owner), cmp.Or(p.Node, q.Node))
}

// replaced returns a pattern with each of its elements changed.
func (x *xsd) replaced(p *tree.Pattern, change func(*tree.Pattern) *tree.Pattern) *tree.Pattern {
	if p.Op == tree.Child || p.Op == tree.Text {
		return change(p)
	}
	return x.b.With(p, func(item *tree.Pattern) *tree.Pattern { return x.replaced(item, change) })
}

func children(p *tree.Pattern) (all []*tree.Pattern) {
	p.Walk(func(part *tree.Pattern) {
		if part.Op == tree.Child && !slices.Contains(all, part) {
			all = append(all, part)
		}
	})
	return all
}

// model returns a content model that XSD allows. If it has Text, that is at the top, and means mixed.
func (x *xsd) model(p *tree.Pattern, owner string) *tree.Pattern {
	elements := x.replaced(p, func(part *tree.Pattern) *tree.Pattern {
		if part.Op == tree.Text {
			return x.b.Empty
		}
		return part
	})
	fitted := x.consistent(elements, owner)
	if narrow := x.deterministic(fitted, xmltree.NameSet{}, true); narrow != fitted {
		if x.lose("the order or the choices of the children of %s", owner); x.Wider {
			narrow = x.b.Repeat(x.b.Choice(children(fitted)...), 0, tree.Unbounded)
		}
		fitted = narrow
	}
	if p.Holds(tree.Text) {
		return x.b.Join(tree.Interleave, x.b.Text, fitted)
	}
	return fitted
}

// consistent leaves one element for each name.
func (x *xsd) consistent(p *tree.Pattern, owner string) *tree.Pattern {
	for _, first := range children(p) {
		clashes := func(q *tree.Pattern) bool { return q.Op == tree.Child && q.Element.Names.Overlaps(first.Element.Names) }
		rivals := slices.DeleteFunc(children(p), func(q *tree.Pattern) bool { return !clashes(q) })
		if len(rivals) < 2 {
			continue
		}
		x.lose("that %s differs from place to place in %s", tree.Label(first.Element.Names), owner)
		var results []*tree.Pattern
		for _, kept := range x.candidates(rivals) {
			results = append(results, x.replaced(p, func(q *tree.Pattern) *tree.Pattern {
				switch {
				case !clashes(q):
					return q
				case x.Wider || covers(q.Element, kept.Element):
					return kept
				}
				return x.b.None
			}))
		}
		p = largest(results)
	}
	return p
}

// candidates returns the elements that may stand for some rivals: any one of them, or for a wider schema all as one.
func (x *xsd) candidates(rivals []*tree.Pattern) []*tree.Pattern {
	if !x.Wider {
		return rivals
	}
	var all tree.Element
	for _, p := range rivals {
		all.Names, all.Forms = all.Names.Union(p.Element.Names), append(all.Forms, p.Element.Forms...)
	}
	return []*tree.Pattern{x.b.Child(all.Names, all.Forms...)}
}

// covers reports whether one element admits all that another does, because the other was narrowed from it.
func covers(wide, narrow *tree.Element) bool {
	return narrow.Names.Minus(wide.Names).IsEmpty() && !slices.ContainsFunc(narrow.Forms, func(f *tree.Form) bool {
		for f != nil && !slices.Contains(wide.Forms, f) {
			f = f.Parent
		}
		return f == nil
	})
}

// first returns the names that a pattern may start with.
func first(p *tree.Pattern) (set xmltree.NameSet) {
	if p.Op == tree.Child {
		return p.Element.Names
	}
	for _, item := range p.Items {
		if set = set.Union(first(item)); p.Op == tree.Sequence && !item.Nullable() {
			break
		}
	}
	return set
}

// deterministic drops the words that keep a reader from telling, by a name, where in the pattern it is.
// It also puts in order an interleave that xs:all cannot say.
func (x *xsd) deterministic(p *tree.Pattern, follow xmltree.NameSet, top bool) *tree.Pattern {
	items := slices.Clone(p.Items)
	switch {
	case p.Op == tree.Interleave && top && isAll(p):
		return p
	case p.Op == tree.Sequence || p.Op == tree.Interleave:
		for i, item := range slices.Backward(items) {
			if items[i] = x.deterministic(item, follow, false); !items[i].Nullable() {
				follow = xmltree.NameSet{}
			}
			follow = follow.Union(first(items[i]))
		}
		return x.b.Sequence(items...)
	case p.Op == tree.Choice:
		var taken xmltree.NameSet
		for i, item := range items {
			if items[i] = x.deterministic(item, follow, false); first(items[i]).Overlaps(taken) {
				items[i] = x.b.None
			}
			if taken = taken.Union(first(items[i])); items[i].Nullable() {
				taken = taken.Union(follow)
			}
		}
		return x.b.Choice(items...)
	case p.Op == tree.Repeat && p.Min != p.Max && first(p).Overlaps(follow):
		return x.deterministic(x.b.Repeat(items[0], p.Min, p.Min), follow, false)
	case p.Op == tree.Repeat:
		if body, _, _ := tree.Counted(items[0]); p.Max != 1 && body.Op != tree.Child {
			follow = follow.Union(again(items[0]))
		}
		return x.b.Repeat(x.deterministic(items[0], follow, false), p.Min, p.Max)
	}
	return p
}

// again returns the names with which a repeated pattern may start anew, but for those
// that lead to the very particle that would read them anyway, as in (a*, b?)*.
func again(p *tree.Pattern) (set xmltree.NameSet) {
	for _, child := range children(p) {
		places := 0
		p.Walk(func(part *tree.Pattern) {
			if part == child {
				places++
			}
		})
		if places > 1 {
			set = set.Union(child.Element.Names.Intersect(first(p)))
		}
	}
	return set
}

func isAll(p *tree.Pattern) bool {
	return !slices.ContainsFunc(p.Items, func(item *tree.Pattern) bool {
		one, _, most := tree.Counted(item)
		return one.Op != tree.Child || most != 1 || !one.Element.Names.Finite()
	})
}
