package kernel

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// A table is a machine's transitions at one node, as formulas about that node.
// Threading it along a route gives the run equations.
type table struct {
	c        *Kernel
	expr     core.Expr
	work     int // spent on unfolding its equations
	rows     map[int]map[int]*logic.Formula
	targets  map[int][]int // of each row, sorted
	backward bool          // the route is taken against document order

	sources  map[int][]int
	ahead    map[int]map[int]bool // what can be reached from the states where walks start
	cyclic   map[int]bool
	reaching Cache[int, map[int]bool]
	between  Cache[[2]int, []int]
	formulas Cache[threadKey, *logic.Formula]
}

type threadKey struct {
	t        *table
	r        *route
	from, to int
}

// thread returns the formula "the nodes of the route may take the machine from one state to the other".
//
//	visit(q, q')      = the transition from q to q'
//	(a; b)(q, q')     = ∨ r. a(q, r) ∧ b(r, q')
//	move(d, a)(q, q') = <d> a(q, q'), or no neighbour and q = q'
func (t *table) thread(r *route, from, to int) *logic.Formula {
	b := t.c.B
	switch {
	case r.op == visit:
		return cmp.Or(t.rows[from][to], b.False())
	case t.work > t.c.Effort*maxWork || t.work > maxWork/100 && t.c.Ctx.Err() != nil:
		t.c.Approximate(t.expr, "feeds a content model with too many states")
		return b.True()
	case !t.reaches(from, to):
		return b.False()
	case from == to && t.rows[from][to] == b.True():
		return b.True()
	case from == to && !t.returns(from):
		return t.c.everywhereOn(r, t.thread(routes().axes[xdm.Self], from, to))
	}
	key := threadKey{t, r, from, to}
	if r.op == loop {
		return b.Var(key, "run", func(*logic.Formula) *logic.Formula { return t.thread(r.parts[0], from, to) })
	}
	return t.formulas.Get(key, func() *logic.Formula { return t.compose(r, from, to) })
}

func (t *table) compose(r *route, from, to int) *logic.Formula {
	b := t.c.B
	if r.op == sequence {
		first, second := r.parts[0], r.parts[1]
		if t.backward {
			first, second = second, first
		}
		var middle []int
		switch {
		case first.op == visit:
			middle = t.targets[from]
		case second.op == visit:
			middle = t.sources[to]
		default:
			middle = t.through(from, to)
		}
		t.work += 4 * len(middle)
		var ways []*logic.Formula
		for _, q := range middle {
			if t.reaches(q, to) && (first.op == visit || t.reaches(from, q)) {
				ways = append(ways, b.And(t.thread(first, from, q), t.thread(second, q, to)))
			}
		}
		return b.Or(ways...)
	}
	inner := t.thread(r.parts[0], from, to)
	if from == to {
		return b.Not(t.c.shift(r, b.Not(inner)))
	}
	return t.c.shift(r, inner)
}

func (t *table) reaches(from, to int) bool {
	if from == to {
		return true
	}
	if ahead := t.ahead[from]; ahead != nil {
		return ahead[to]
	}
	return t.reaching.Get(to, func() map[int]bool {
		_, set := Closure(to, func(q int) []int { t.work += 4; return t.sources[q] })
		return set
	})[from]
}

// returns reports whether a state can be left and reached again.
func (t *table) returns(q int) bool {
	if t.cyclic == nil {
		t.cyclic = t.afterCycles()
	}
	return t.cyclic[q] && slices.ContainsFunc(t.targets[q], func(next int) bool { return next != q && t.reaches(next, q) })
}

// afterCycles returns the states that are on or after a cycle of several states: those that a topological sort leaves over.
func (t *table) afterCycles() map[int]bool {
	left, waiting := map[int]bool{}, map[int]int{}
	var ready []int
	for q := range t.rows {
		left[q] = true
		if waiting[q] = len(Filtered(t.sources[q], func(from int) bool { return from != q })); waiting[q] == 0 {
			ready = append(ready, q)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		delete(left, ready[0])
		for _, next := range t.targets[ready[0]] {
			if next != ready[0] {
				if waiting[next]--; waiting[next] == 0 {
					ready = append(ready, next)
				}
			}
		}
	}
	return left
}

// through lists the states on the paths from one state to another.
func (t *table) through(from, to int) []int {
	return t.between.Get([2]int{from, to}, func() []int {
		states, _ := Closure(from, func(q int) []int {
			t.work++
			return Filtered(t.targets[q], func(next int) bool { return t.reaches(next, to) })
		})
		return states
	})
}

// reachable lists the states that can be reached from q.
func (t *table) reachable(q int) []int {
	states, seen := Closure(q, func(q int) []int { return t.targets[q] })
	t.ahead[q] = seen
	return states
}
