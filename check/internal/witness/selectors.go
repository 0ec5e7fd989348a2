package witness

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A selector is a step such as field[@tag = "008"]. Queries often take it for granted that one element at most passes.
type selector struct{ element, field, value string }

// mostSelectors is how many are tried at the start of a search.
const mostSelectors = 8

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
	return all[:min(len(all), mostSelectors)]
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
	return selector{step.Test.Name.Local, field.Test.Name.Local, value.Value.String()}, true
}

// selectTwice returns the edit that makes an element pass a selector, and gives it a twin.
func (x *explorer) selectTwice(s selector) func(Inputs) {
	return func(in Inputs) {
		fields := in.nodes(func(n *xmltree.Node) bool {
			return n.Name.Local == s.field && isInner(n) && n.Parent.Name.Local == s.element && isInner(n.Parent) && holdsValue(n)
		})
		if len(fields) > 0 {
			x.assign(in, fields[:1], func(int, string) string { return s.value })
			multiply(fields[0].Parent, 1, recordSize)
		}
	}
}
