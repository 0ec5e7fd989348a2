// Package arena allocates small values by the block, for trees and formulas whose parts live and die together.
// One value that is still in use keeps its whole block.
package arena

const largestBlock = 512

// An Arena hands out zeroed parts of ever larger blocks. The zero Arena is ready for use.
type Arena[T any] struct {
	free  []T
	block int
}

// Reserve makes the next block one of n values.
func (a *Arena[T]) Reserve(n int) { a.free = make([]T, n) }

// Take returns n values. To append to them copies them.
func (a *Arena[T]) Take(n int) []T {
	if n > len(a.free) {
		a.block = min(2*a.block+8, largestBlock)
		if n > a.block {
			return make([]T, n)
		}
		a.free = make([]T, a.block)
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

// New returns one value.
func (a *Arena[T]) New() *T { return &a.Take(1)[0] }

// Of returns a copy of some values.
func (a *Arena[T]) Of(values ...T) []T {
	taken := a.Take(len(values))
	copy(taken, values)
	return taken
}
