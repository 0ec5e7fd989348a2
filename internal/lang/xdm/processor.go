package xdm

import (
	"math/rand/v2"
	"slices"
)

// A Processor makes the choices that the standard leaves open. Whatever comes to such a choice must tell it,
// since a proof has to hold for every choice, and a counter-example has to fail under every choice.
type Processor interface {
	// Choose returns which of several ways to take. Way 0 is that of a plain run, and way 1 is Saxon's where that is known.
	Choose(ways int) int
	// Improvise notes that another processor may give any other result for the call at hand, or one in place of its error.
	Improvise()
}

// AllOrders is the number of ways that covers every order of a short list. The orders of a longer one are sampled.
const AllOrders = 4 * 3 * 2

// InSomeOrder returns a list, which it takes over, in the order that a processor chooses.
func InSomeOrder[T any](p Processor, list []T) []T {
	if len(list) < 2 {
		return list
	}
	ways := 1
	for n := 2; n <= len(list) && ways <= AllOrders; n++ {
		ways *= n
	}
	swap := func(i, j int) { list[i], list[j] = list[j], list[i] }
	switch way := p.Choose(ways); {
	case ways <= AllOrders:
		for i := range list {
			left := len(list) - i
			swap(i, i+way%left)
			way /= left
		}
	case way == 1:
		slices.Reverse(list)
	case way > 1:
		rand.New(rand.NewPCG(uint64(way), 0)).Shuffle(len(list), swap)
	}
	return list
}
