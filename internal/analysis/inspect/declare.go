package inspect

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Declaration is what a schema says of an element or an attribute.
type Declaration struct {
	Span  source.Span
	Names xmltree.NameSet
	Text  string // such as "<Sleeve>, optional in <CD>, holds xs:string"
}

// Declarations returns the declarations of the input nodes that a site can hold or,
// for a constructor, those of the output that its node must meet.
func (q *Query) Declarations(s Site) (all []Declaration) {
	seen := map[source.Span]bool{}
	add := func(span source.Span, names xmltree.NameSet, text func() string) {
		if span.File != nil && !seen[span] {
			seen[span], all = true, append(all, Declaration{span, names, text()})
		}
	}
	if c, ok := s.Expr.(*core.Construct); ok {
		for _, e := range q.Targets(c) {
			add(e.Span, e.Names, func() string { return tag(c.Kind, e.Names) + " must hold " + q.contentOf(e) })
		}
		for _, a := range q.attributeTargets(c) {
			add(a.Span, a.Names, func() string { return tag(c.Kind, a.Names) + " must hold " + a.Type.String() })
		}
		return all
	}
	for _, n := range declared(q.TypeOf(s)) {
		add(n.Span, n.Names, func() string { return tag(n.Kind, n.Names) + q.occurrence(s, n) + " holds " + q.holding(n) })
	}
	return all
}

// declared returns the elements and attributes of a type, with a document's root elements in its place.
func declared(t flow.Type) (nodes []*btt.Node) {
	for _, n := range t.Nodes {
		switch n.Kind {
		case xmltree.Document:
			for _, root := range n.Children() {
				nodes = append(nodes, root.Node)
			}
		case xmltree.Element, xmltree.Attribute:
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func (q *Query) holding(n *btt.Node) string {
	switch {
	case n.Type != nil:
		return n.Type.String()
	case n.Element != nil:
		return q.contentOf(n.Element)
	}
	return "anything"
}

// contentOf returns a content model, cut to fit a line.
func (q *Query) contentOf(e *grammar.Element) string {
	const most = 100
	if q.models[e.Content] == "" {
		q.models[e.Content] = e.Content.String()
	}
	model := []rune(q.models[e.Content])
	if len(model) > most {
		return string(model[:most]) + "…"
	}
	return string(model)
}

// occurrence says how often a node that a step selects is in its parent, as in ", optional in <CD>,".
func (q *Query) occurrence(s Site, n *btt.Node) string {
	step := lastStep(s.Expr)
	if step == nil || step.Axis != xdm.Child && step.Axis != xdm.Attribute {
		return ""
	}
	for _, parent := range q.Focus(step).Nodes {
		if parent.Kind == xmltree.Element && slices.ContainsFunc(parent.Children(), func(o btt.Occurrence) bool { return o.Node == n }) {
			same := func(other *btt.Node) bool {
				return other.Span == n.Span && other.Kind == n.Kind && other.Names.Overlaps(n.Names)
			}
			least, most, types := 0, 0, 0
			for _, o := range parent.Children() {
				if same(o.Node) {
					least, most, types = o.Min, o.Max, types+1
				}
			}
			if types > 1 {
				least, most = parent.Count(same)
			}
			return fmt.Sprintf(", %s in %s,", often(least, most), tag(parent.Kind, parent.Names))
		}
	}
	return ""
}

func often(least, most int) string {
	switch {
	case least == 0 && most == 1:
		return "optional"
	case least == 1 && most == 1:
		return "once"
	case most < 0:
		return fmt.Sprintf("%d or more times", least)
	case least == most:
		return fmt.Sprintf("%d times", least)
	}
	return fmt.Sprintf("%d to %d times", least, most)
}

// holders returns the element constructors whose content an expression may be, and whether it may be the result.
func (q *Query) holders(e core.Expr) (holders []*core.Construct, result bool) {
	seen := map[core.Expr]bool{e: true}
	for queue := []core.Expr{e}; len(queue) > 0; queue = queue[1:] {
		result = result || queue[0] == q.Program.Body
		if c, ok := q.Index.Parent(queue[0]).(*core.Construct); ok && c.Kind == xmltree.Element {
			holders = append(holders, c)
			continue
		}
		for _, next := range q.consumers(queue[0]) {
			if !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return holders, result
}

// consumers returns the expressions that the value of e goes to next.
func (q *Query) consumers(e core.Expr) (next []core.Expr) {
	var bound *core.Var
	switch outer := q.Index.Parent(e).(type) {
	case nil:
		for _, call := range q.Index.Calls(q.Index.BodyOf(e)) {
			next = append(next, call)
		}
		if i := slices.IndexFunc(q.Program.Globals, func(g *core.Global) bool { return g.Value == e }); i >= 0 {
			bound = q.Program.Globals[i].Var
		}
	case *core.Apply:
		bound = outer.Func.Params[slices.Index(outer.Args, e)]
	case *core.Let, *core.For:
		if next = []core.Expr{outer}; core.Children(outer)[0] == e {
			next, bound = nil, core.Binds(outer)[0]
		}
	default:
		next = []core.Expr{outer}
	}
	for _, use := range q.Index.Uses(bound) {
		next = append(next, use)
	}
	return next
}

// maxHolders bounds how far Targets climbs, since functions may recurse and be called from many places.
const maxHolders = 200

// Targets returns the declarations of the output that an element constructor may have to meet.
// Where the constructors around it do not settle that, they are all those with its name.
func (q *Query) Targets(c *core.Construct) []*grammar.Element {
	budget := maxHolders
	return q.targets(c, &budget)
}

func (q *Query) targets(c *core.Construct, budget *int) []*grammar.Element {
	out := q.Problem.Output
	if *budget--; out == nil || c.Kind != xmltree.Element || c.NameExpr != nil || *budget < 0 {
		return nil
	}
	named := func(all []*grammar.Element) []*grammar.Element {
		return slices.DeleteFunc(all, func(e *grammar.Element) bool {
			if name, single := e.Names.Single(); out.Grammar.Language == grammar.DTD && single {
				return name.Local != c.Name.Local || e.Prefix != c.Prefix
			}
			return !e.Names.Has(c.Name)
		})
	}
	parents, found := q.parentsAt(c, budget)
	for _, parent := range parents {
		for _, e := range slices.Concat(q.allowedIn(parent)[c.Name.Local], q.allowedIn(parent)[""]) {
			if !slices.Contains(found, e) {
				found = append(found, e)
			}
		}
	}
	if found = named(found); len(found) > 0 {
		return found
	}
	return named(slices.Concat(out.Roots, grammar.Descendants(out.Roots)))
}

// allowedAt returns the declarations of the elements that the output allows in the place of an expression.
func (q *Query) allowedAt(e core.Expr, budget *int) []*grammar.Element {
	parents, roots := q.parentsAt(e, budget)
	return append(roots, grammar.Children(parents)...)
}

// parentsAt returns the declarations of the elements that may hold an expression, and the roots if it may be the result.
func (q *Query) parentsAt(e core.Expr, budget *int) (parents, roots []*grammar.Element) {
	holders, result := q.holders(e)
	for _, holder := range holders {
		parents = append(parents, q.targets(holder, budget)...)
	}
	if result && q.Problem.Output != nil {
		roots = slices.Clone(q.Problem.Output.Roots)
	}
	return parents, roots
}

// allowedIn returns the children of a declaration by local name, with the wildcards under "".
func (q *Query) allowedIn(parent *grammar.Element) map[string][]*grammar.Element {
	if q.allowed[parent] == nil {
		q.allowed[parent] = map[string][]*grammar.Element{}
		for _, e := range parent.Content.Elements() {
			name, _ := e.Names.Single()
			q.allowed[parent][name.Local] = append(q.allowed[parent][name.Local], e)
		}
	}
	return q.allowed[parent]
}

// attributesAt returns the declarations of the attributes that the output allows in the place of an expression.
func (q *Query) attributesAt(e core.Expr) (all []*grammar.Attribute) {
	holders, _ := q.holders(e)
	for _, holder := range holders {
		for _, target := range q.Targets(holder) {
			target.Content.Walk(func(p *grammar.Pattern) {
				if p.Op == grammar.Attr && !slices.Contains(all, p.Attribute) {
					all = append(all, p.Attribute)
				}
			})
		}
	}
	return all
}

func (q *Query) attributeTargets(c *core.Construct) []*grammar.Attribute {
	if c.Kind != xmltree.Attribute || c.NameExpr != nil {
		return nil
	}
	return slices.DeleteFunc(q.attributesAt(c), func(a *grammar.Attribute) bool { return !a.Names.Has(c.Name) })
}
