package logic

import (
	"fmt"

	"github.com/xqtc/xqtc/internal/files/source"
)

// String returns the move as it is written between angle brackets.
func (d Dir) String() string { return [...]string{"1", "2", "-1", "-2"}[d] }

// An arrival is a formula together with the last move made on the way to it.
type arrival struct {
	f    *Formula
	last Dir
}

func (a arrival) successors() (next []arrival) {
	if a.f.op == OpMove {
		a.last = a.f.dir
	}
	for _, g := range a.f.operands() {
		next = append(next, arrival{g.positive(), a.last})
	}
	return next
}

// CycleFree returns a *source.Error unless f is cycle-free: on its way back to itself, every
// variable makes a move, and never one that undoes the move before. No recursion can then
// return to the node that it started from.
func CycleFree(f *Formula) error {
	var all []arrival
	Walk(f, func(g *Formula) bool {
		for dir := Down; dir <= Prev; dir++ {
			all = append(all, arrival{g, dir})
		}
		return true
	})
	standing := components(all, func(a arrival) []arrival {
		if a.f.op == OpMove {
			return nil
		}
		return a.successors()
	})
	for _, a := range all {
		if a.f.op == OpVar && standing[a] == standing[a.successors()[0]] {
			return notCycleFree(a.f, "refers to itself without a move in between")
		}
	}
	moving := components(all, arrival.successors)
	for _, a := range all {
		if a.f.op != OpMove || a.f.dir != a.last.Converse() || moving[a] != moving[a.successors()[0]] {
			continue
		}
		for _, x := range all {
			if x.f.op == OpVar && moving[x] == moving[a] {
				return notCycleFree(x.f, fmt.Sprintf("recurs through <%s> followed by <%s>, which undoes it", a.last, a.f.dir))
			}
		}
	}
	return nil
}

func notCycleFree(x *Formula, why string) error {
	err := source.Errorf(x.span, "the formula is not cycle-free: %s %s", x.name, why)
	err.Hint = "a recursion must move on at every turn; use one fixpoint for each direction"
	return err
}
