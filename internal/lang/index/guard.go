package index

import (
	"iter"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Guard says that the effective boolean value of a condition is known. This file is the one place
// that takes guards apart. An analysis says only what a single test means for its own kind of facts.
type Guard struct {
	Cond  core.Expr
	Truth bool
}

// GuardOf returns the guard under which an expression evaluates one of its children, if there is one.
//
//	if ($c) then child else …    $c and child    $c or child
func GuardOf(parent, child core.Expr) (Guard, bool) {
	switch p := parent.(type) {
	case *core.If:
		return Guard{p.Cond, child == p.Then}, child != p.Cond
	case *core.Logical:
		return Guard{p.Left, p.And}, child == p.Right
	default:
		return Guard{}, false
	}
}

// A Form says how the parts of a guard make it up.
type Form uint8

// The forms.
const (
	Test  Form = iota // no parts: a comparison, a call, a path
	All               // each part holds: not($a), boolean($a), a true "and", a false "or"
	Any               // one of the two parts holds: a false "and", a true "or"
	Items             // the Truth of the one part is whether its Cond has items: exists($a), empty($a)
)

// Split takes one step into a guard. The parts say just what the guard does.
func (g Guard) Split() (Form, []Guard) {
	if e, ok := g.Cond.(*core.Logical); ok {
		parts := []Guard{{e.Left, g.Truth}, {e.Right, g.Truth}}
		if e.And == g.Truth {
			return All, parts
		}
		return Any, parts
	}
	if e, ok := g.Cond.(*core.Call); ok {
		switch id := e.Func.ID; id {
		case fn.Boolean, fn.Not:
			return All, []Guard{{e.Args[0], g.Truth == (id == fn.Boolean)}}
		case fn.Exists, fn.Empty:
			return Items, []Guard{{e.Args[0], g.Truth == (id == fn.Exists)}}
		}
	}
	return Test, nil
}

// Tests yields the guards of the forms Test and Items that all hold if g does. It sees through the variables of let clauses.
//
//	let $ok := not($i > 9) return if ($ok and (a or b)) then …    (: $i > 9 is false :)
func (x *Index) Tests(g Guard) iter.Seq[Guard] {
	return func(yield func(Guard) bool) {
		seen := map[Guard]bool{}
		for todo := []Guard{g}; len(todo) > 0; todo = todo[1:] {
			g := Guard{x.Defined(todo[0].Cond), todo[0].Truth}
			if seen[g] {
				continue
			}
			seen[g] = true
			if form, parts := g.Split(); form == All {
				todo = append(todo, parts...)
			} else if form != Any && !yield(g) {
				return
			}
		}
	}
}

// Guards yields the tests whose outcome is known wherever e is evaluated. Same tells which values they speak of.
func (x *Index) Guards(e core.Expr) iter.Seq[Guard] {
	return func(yield func(Guard) bool) {
		for e := e; e != nil; e = x.parents[e] {
			if g, ok := GuardOf(x.parents[e], e); ok {
				for test := range x.Tests(g) {
					if !yield(test) {
						return
					}
				}
			}
		}
	}
}

// An Order says that Small < Large or, unless Strict, that they may be equal.
type Order struct {
	Small, Large core.Expr
	Strict       bool
}

// Order reads a comparison by <, <=, > or >=, or their like for values. The caller must know that
// each side is one value, and not NaN: otherwise a false comparison says nothing.
//
//	not($i > $n)    (: $i <= $n :)
func (g Guard) Order() (Order, bool) {
	e, ok := g.Cond.(*core.Call)
	if !ok || e.Func.Relation < xdm.Lt {
		return Order{}, false
	}
	r := e.Func.Relation
	o := Order{e.Args[0], e.Args[1], (r == xdm.Lt || r == xdm.Gt) == g.Truth}
	if (r == xdm.Gt || r == xdm.Ge) == g.Truth {
		o.Small, o.Large = o.Large, o.Small
	}
	return o, true
}
