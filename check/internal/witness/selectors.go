package witness

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A selector is a step such as field[@tag = "008"]. Queries often take it for granted that one element at most passes.
type selector struct{ element, field, value string }

const (
	mostSelectors = 8 // for one element
	mostChosen    = 9 // that are tried twice over
)

// selectorsIn returns some selectors of the queries: the most used one of each element, then the next, and so on.
func selectorsIn(stages []*core.Program) (all []selector) {
	uses := map[selector]int{}
	for _, root := range expressions(stages) {
		core.Walk(root, func(e core.Expr) bool {
			if s, ok := selectorOf(e); ok {
				if uses[s]++; uses[s] == 1 {
					all = append(all, s)
				}
			}
			return true
		})
	}
	slices.SortStableFunc(all, func(a, b selector) int { return cmp.Compare(uses[b], uses[a]) })
	rank, taken := map[selector]int{}, map[string]int{}
	for _, s := range all {
		rank[s] = taken[s.element]
		taken[s.element]++
	}
	slices.SortStableFunc(all, func(a, b selector) int { return cmp.Compare(rank[a], rank[b]) })
	return slices.DeleteFunc(all, func(s selector) bool { return rank[s] >= mostSelectors })
}

func selectorOf(e core.Expr) (s selector, ok bool) {
	step, ok := e.(*core.Step)
	if !ok || len(step.Predicates) == 0 {
		return s, false
	}
	test, ok := step.Predicates[0].(*core.Call)
	if !ok || test.Func.Relation != xdm.Eq || len(test.Args) != 2 {
		return s, false
	}
	field, isStep := test.Args[0].(*core.Step)
	value, isLiteral := test.Args[1].(*core.Literal)
	if !isStep || !isLiteral {
		return s, false
	}
	s = selector{step.Test.Name.Local, field.Test.Name.Local, value.Value.String()}
	return s, s.element != "" && s.field != ""
}

// Selected runs a few full inputs, in which each selector of the query finds one element, and one of them two.
func (r *Runner) Selected(ctx context.Context, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		selectors := selectorsIn(r.problem.Stages())
		if len(selectors) == 0 || len(r.probes()) == 0 {
			return
		}
		// Some are for tables in the query, or for what it builds.
		selectors = slices.DeleteFunc(selectors, func(s selector) bool { return len(r.probes()[0].nodes(s.isField)) == 0 })
		for _, chosen := range selectors[:min(len(selectors), mostChosen)] {
			x.offer(r.probes()[0], x.populate(selectors, chosen))
		}
	})
}

// populate returns the edit that has one element pass each selector, and two pass the chosen one.
// The former gets past what a query demands of its input, such as one field with the tag 001.
func (x *explorer) populate(all []selector, chosen selector) func(Inputs) {
	return func(in Inputs) {
		done := map[string]bool{}
		var fields []*xmltree.Node
		var values []string
		for _, first := range all {
			found := in.nodes(first.isField)
			if done[first.element] || len(found) == 0 {
				continue
			}
			done[first.element] = true
			model := found[0].Parent
			remove(slices.DeleteFunc(elementsIn(model.Parent), func(n *xmltree.Node) bool { return n == model || n.Name != model.Name }))
			var copies []*xmltree.Node
			for _, s := range append(slices.Clip(all), chosen) {
				if s.element == first.element && s.field == first.field {
					twin := model.Clone()
					own := slices.Concat(twin.Attrs, twin.Children)
					field := own[slices.IndexFunc(own, func(n *xmltree.Node) bool { return n.Name == found[0].Name })]
					copies, fields, values = append(copies, twin), append(fields, field), append(values, s.value)
				}
			}
			replace(model, copies...)
		}
		x.assign(in, fields, func(i int, _ string) string { return values[i] })
	}
}

func (s selector) isField(n *xmltree.Node) bool {
	return n.Name.Local == s.field && isInner(n) && n.Parent.Name.Local == s.element && isInner(n.Parent) && holdsValue(n)
}
