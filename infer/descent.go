package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// A flawSearch looks for one flaw from the top of the result downwards. That is dearer than climbing from the
// constructor, but it is exact where the element is made by recursion, or is made and then thrown away.
type flawSearch struct {
	goal   target
	flawed func(*item) *claim
	onWay  map[target]bool // the targets that may have the goal inside, and the goal itself
}

type flawSearchKey struct {
	flawSearch *flawSearch
	holder     target
}

// fromResult claims that the result may hold an element of the target that has a flaw.
func (c *checker) fromResult(goal target, flawed func(*item) *claim) *claim {
	q := &flawSearch{goal, flawed, map[target]bool{goal: true}}
	for queue := []target{goal}; len(queue) > 0; queue = queue[1:] {
		for _, parent := range c.parents[queue[0]] {
			if !q.onWay[parent] {
				q.onWay[parent], queue = true, append(queue, parent)
			}
		}
	}
	return c.seek(q, c.result, c.item(item{kind: builtNode, expr: c.result.made, env: c.initial}))
}

// seek claims that an element of a target may have the flaw, or hold an element that has.
func (c *checker) seek(q *flawSearch, holder target, it *item) *claim {
	if it.lost && (it.env == nil || it.env == typesOnly) {
		return c.approximate(it.expr, "makes an element that is known only by its type")
	}
	own := never
	if holder == q.goal {
		own = q.flawed(it)
	}
	inner := filtered(c.inside[holder], func(t target) bool { return q.onWay[t] })
	parts := filtered(leaves(holder.made.Content), func(e core.Expr) bool {
		built := c.flow.Opened(c.flow.Of(e)).Built
		return slices.ContainsFunc(inner, func(t target) bool { return slices.Contains(built, t.made) })
	})
	return c.or(own, c.some(c.partsOf(it, parts), flawSearchKey{q, holder}, func(child *item) *claim {
		var ways []*claim
		for _, t := range inner {
			if child.kind == builtNode && child.constructor() == t.made {
				if named := c.named(child, c.namesOfDecl(t.decl), c.naming); named != never {
					ways = append(ways, c.and(named, c.seek(q, t, child)))
				}
			}
		}
		return c.or(ways...)
	}))
}
