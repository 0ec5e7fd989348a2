package xdm

import "slices"

// An Array is an array item.
type Array struct{ Members []Sequence }

// Index turns a position, counted from 1, into an index of Members. It may lie up to slack past the last member.
func (a *Array) Index(position IntegerValue, slack int) (int, error) {
	i, ok := position.Int64()
	if !ok || i < 1 || i > int64(len(a.Members)+slack) {
		return 0, Errorf("FOAY0001", "position %s is outside an array of %d members", position, len(a.Members))
	}
	return int(i - 1), nil
}

// Get returns the member at a position, counted from 1.
func (a *Array) Get(position IntegerValue) (Sequence, error) {
	i, err := a.Index(position, 0)
	if err != nil {
		return nil, err
	}
	return a.Members[i], nil
}

// maxFlattened bounds the items and members that Flatten visits. Arrays share
// members, so a small one can stand for exponentially many.
const maxFlattened = 1 << 23

// Flatten replaces each array by its members, at any depth.
func Flatten(s Sequence) (Sequence, error) {
	if !slices.ContainsFunc(s, func(item Item) bool { _, ok := item.(*Array); return ok }) {
		return s, nil
	}
	var flat Sequence
	pending, visited := Agenda{s}, 0
	for item := pending.Next(); item != nil; item = pending.Next() {
		if array, ok := item.(*Array); ok {
			visited += len(array.Members)
			pending.Push(array.Members)
		} else {
			flat = append(flat, item)
		}
		if visited++; visited > maxFlattened {
			return nil, Limitf("flattening an array gives more than the limit of %d items", maxFlattened)
		}
	}
	return flat, nil
}

// An Agenda holds the items that a depth-first walk of arrays and maps has yet to visit, so that it needs no recursion.
type Agenda []Sequence

// Push puts the items of some sequences first, in their order.
func (a *Agenda) Push(sequences []Sequence) {
	for _, s := range slices.Backward(sequences) {
		*a = append(*a, s)
	}
}

// Next takes the first item, or returns nil when there is none.
func (a *Agenda) Next() Item {
	for top := len(*a) - 1; top >= 0; top-- {
		if s := (*a)[top]; len(s) > 0 {
			*a = append((*a)[:top], s[1:])
			return s[0]
		}
	}
	return nil
}
