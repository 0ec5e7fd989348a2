package narrow

import "github.com/xqtc/xqtc/logic"

// A role says where the formula of a variable is asked. Diagrams test the roles in this order.
type role int

const (
	label role = iota // an atom about the name or value of the node at hand
	below             // there is a first child, and the formula holds of it
	after             // there is a next sibling, and the formula holds of it
	here              // there is a node at hand, and the formula holds of it
)

type variable struct {
	role role
	f    *logic.Formula
}

func (v variable) before(w variable) bool {
	return v.role < w.role || v.role == w.role && v.f.ID() < w.f.ID()
}

// A bdd is a reduced, ordered decision diagram. They are interned, so equal functions are equal pointers.
type bdd struct {
	variable
	no, yes *bdd
}

// The constants. They test no variable.
var never, always = &bdd{variable: variable{role: here + 1}}, &bdd{variable: variable{role: here + 2}}

func constant(truth bool) *bdd {
	if truth {
		return always
	}
	return never
}

type diagrams struct {
	nodes  map[bdd]*bdd
	chosen map[[3]*bdd]*bdd
	work   func() // is called for each new result
}

func (d *diagrams) node(v variable, no, yes *bdd) *bdd {
	if no == yes {
		return no
	}
	key := bdd{v, no, yes}
	if d.nodes[key] == nil {
		d.nodes[key] = &key
	}
	return d.nodes[key]
}

func (d *diagrams) variable(v variable) *bdd { return d.node(v, never, always) }
func (d *diagrams) not(f *bdd) *bdd          { return d.choose(f, never, always) }
func (d *diagrams) and(f, g *bdd) *bdd       { return d.choose(f, g, never) }
func (d *diagrams) or(f, g *bdd) *bdd        { return d.choose(f, always, g) }

// choose returns "if test then yes else no".
func (d *diagrams) choose(test, yes, no *bdd) *bdd {
	switch {
	case test == always || yes == no:
		return yes
	case test == never:
		return no
	}
	key := [3]*bdd{test, yes, no}
	if d.chosen[key] == nil {
		d.work()
		top := test.variable
		for _, f := range key {
			if f.f != nil && f.before(top) {
				top = f.variable
			}
		}
		low, high := key, key
		for i, f := range key {
			if f.variable == top {
				low[i], high[i] = f.no, f.yes
			}
		}
		d.chosen[key] = d.node(top, d.choose(low[0], low[1], low[2]), d.choose(high[0], high[1], high[2]))
	}
	return d.chosen[key]
}

// replace puts a function in the place of each variable. One for which that is nil stays.
func (d *diagrams) replace(f *bdd, by func(variable) *bdd) *bdd {
	done := map[*bdd]*bdd{never: never, always: always}
	var visit func(f *bdd) *bdd
	visit = func(f *bdd) *bdd {
		if done[f] == nil {
			d.work()
			switch test := by(f.variable); test {
			case always:
				done[f] = visit(f.yes)
			case never:
				done[f] = visit(f.no)
			case nil:
				done[f] = d.choose(d.variable(f.variable), visit(f.yes), visit(f.no))
			default:
				done[f] = d.choose(test, visit(f.yes), visit(f.no))
			}
		}
		return done[f]
	}
	return visit(f)
}

// support returns the variables of one role that some functions test.
func support(r role, functions ...*bdd) (found []variable) {
	seen, listed := map[*bdd]bool{never: true, always: true}, map[variable]bool{}
	for todo := append([]*bdd{}, functions...); len(todo) > 0; todo = todo[1:] {
		if f := todo[0]; !seen[f] {
			if seen[f], todo = true, append(todo, f.no, f.yes); f.role == r && !listed[f.variable] {
				listed[f.variable], found = true, append(found, f.variable)
			}
		}
	}
	return found
}

// atEnd returns the value of a function where there is no node.
func atEnd(f *bdd) bool {
	for f.f != nil {
		f = f.no
	}
	return f == always
}
