package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Hop is one site on the way of a value.
type Hop struct {
	Site
	Role         string        // what the site does with the value
	Type         string        // what it holds; under a filter, the part of that with the name
	From         []int         // the hops that flow into it; all are earlier, but for recursion
	Declarations []Declaration // of the nodes that come into the query here
}

// Trace returns the way of a site's value, from the inputs to the site, which comes last.
// With a name, such as "Sleeve" or "@id", it keeps only the ways of the nodes so called
// and of what is made from them; it is empty if there are none.
func (q *Query) Trace(to Site, only string, most int) []Hop {
	t := &tracer{Query: q, only: only, most: most, sources: map[Site][]Site{}, carrying: map[Site]bool{}, numbers: map[Site]int{}}
	if t.gather(to); only != "" && !t.filter(to) {
		return nil
	}
	t.visit(to)
	for i := range t.hops {
		for _, source := range t.sources[t.hops[i].Site] {
			t.hops[i].From = append(t.hops[i].From, t.numbers[source])
		}
	}
	return t.hops
}

type tracer struct {
	*Query
	only     string
	most     int
	sources  map[Site][]Site
	order    []Site        // those in sources
	carrying map[Site]bool // the named nodes, or something made of them, get here
	numbers  map[Site]int
	hops     []Hop
}

// gather finds all that flows into a site. A use of a variable is left out unless a condition narrows it.
func (t *tracer) gather(s Site) {
	if _, seen := t.sources[s]; seen {
		return
	}
	var sources []Site
	for _, source := range t.Sources(s) {
		if ref, ok := source.Expr.(*core.VarRef); ok && t.Describe(source, t.most) == t.Describe(Site{Var: ref.Var}, t.most) {
			source = Site{Var: ref.Var}
		}
		if !slices.Contains(sources, source) {
			sources = append(sources, source)
		}
	}
	t.sources[s], t.order = sources, append(t.order, s)
	for _, source := range sources {
		t.gather(source)
	}
}

// filter drops the arrows that do not carry the named nodes, but for those that lead up to where they are selected.
// It reports whether any gets to the site.
func (t *tracer) filter(to Site) bool {
	carries := func(from, into Site) bool {
		return t.carrying[from] && (!passesItems(into) || t.named(from).Max == 0 || t.named(into).Max > 0)
	}
	for grown := true; grown; {
		grown = false
		for _, s := range slices.Backward(t.order) {
			if !t.carrying[s] && (t.named(s).Max > 0 || slices.ContainsFunc(t.sources[s], func(from Site) bool { return carries(from, s) })) {
				t.carrying[s], grown = true, true
			}
		}
	}
	for _, s := range t.order {
		if selects := t.named(s).Max > 0 && !passesItems(s); t.carrying[s] && !selects {
			t.sources[s] = slices.DeleteFunc(t.sources[s], func(from Site) bool { return !carries(from, s) })
		}
	}
	return t.carrying[to]
}

// passesItems reports whether a site's nodes are all among those of its sources.
func passesItems(s Site) bool {
	switch e := s.Expr.(type) {
	case nil, *core.VarRef, *core.Apply, *core.Filter, *core.Combine, *core.Treat, *core.Context, *core.Sequence:
		return true
	default:
		return handsOn(e)
	}
}

func (t *tracer) named(s Site) flow.Type { return t.part(s, t.only) }

// Holds reports whether a site may hold a node called NAME or @NAME that it does not build itself.
func (q *Query) Holds(s Site, name string) bool {
	_, builds := s.Expr.(*core.Construct)
	return !builds && q.part(s, name).Max > 0
}

// part returns the nodes of a site that are called NAME or @NAME, in any namespace.
func (q *Query) part(s Site, name string) flow.Type {
	test := xdm.NodeTest{Kind: xmltree.Element, Name: xdm.NameTest{AnySpace: true}}
	local, attribute := strings.CutPrefix(name, "@")
	if test.Name.Local = local[strings.LastIndexAny(local, ":}")+1:]; attribute {
		test.Kind = xmltree.Attribute
	}
	part := q.TypeOf(s).Passing(xdm.ItemType{Node: &test}, true)
	if path, ok := s.Expr.(*core.Path); ok && lastStep(path) != nil && part.Max > 1 {
		each := q.Step(q.Focus(path.Right), lastStep(path).Axis, test)
		return part.Counted(part.Min, min(part.Max, each.Times(q.Of(path.Left)).Max))
	}
	return part
}

func (t *tracer) visit(s Site) {
	if _, seen := t.numbers[s]; seen {
		return
	}
	t.numbers[s] = -1
	for _, source := range t.sources[s] {
		t.visit(source)
	}
	hop := Hop{Site: s, Role: t.Role(s), Type: t.Describe(s, t.most)}
	if _, root := s.Expr.(*core.Root); lastStep(s.Expr) != nil || !root && len(t.TypeOf(s).Nodes) > 0 && !slices.ContainsFunc(t.Sources(s), t.holdsInput) {
		hop.Declarations = t.Declarations(s)
	}
	if part := t.named(s); t.only != "" && part.Max > 0 {
		hop.Type = DescribeType(part, t.most)
		hop.Declarations = slices.DeleteFunc(hop.Declarations, func(d Declaration) bool {
			return !slices.ContainsFunc(part.Nodes, func(n *btt.Node) bool { return n.Span == d.Span })
		})
	}
	t.numbers[s], t.hops = len(t.hops), append(t.hops, hop)
}

func (q *Query) holdsInput(s Site) bool { return len(q.TypeOf(s).Nodes) > 0 }

// Role says in a few words what a site does.
func (q *Query) Role(s Site) string {
	switch e := s.Expr.(type) {
	case nil:
		return q.binding(s.Var)
	case *core.VarRef:
		return "reads " + nameOf(e.Var)
	case *core.Path, *core.Step, *core.Root:
		return "selects"
	case *core.Context:
		return "is the context item"
	case *core.Filter:
		return "filters"
	case *core.Apply:
		return "returns"
	case *core.Construct:
		return "builds"
	case *core.Literal:
		return "is a constant"
	case *core.Cast:
		if !e.Test {
			return "casts"
		}
	case *core.Call:
		if e.Func.ID == fn.Doc {
			return "reads the input"
		}
	default:
	}
	return "gives"
}

func (q *Query) binding(v *core.Var) string {
	b := q.Index.Binder(v)
	loop, loops := b.Expr.(*core.For)
	_, quantifies := b.Expr.(*core.Quantified)
	switch {
	case q.InputFor(v) >= 0:
		return "is an input"
	case b.Function != nil:
		return fmt.Sprintf("is parameter %d of %s()", b.Param+1, strings.TrimPrefix(b.Function.Prefix+":"+b.Function.Name.Local, ":"))
	case loops && loop.Pos == v:
		return "is the position"
	case loops || quantifies:
		return "is each item"
	}
	return "is bound"
}
