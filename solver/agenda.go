package solver

import "container/heap"

// widenAfter is the number of items after which a search also takes models that are not small.
const widenAfter = 10_000

// An agenda holds the items to work on. It gives out the one that promises the smallest model.
// Where that takes long, most of the work goes to the items with the fewest obligations instead.
// Those are polynomially many, and lead to some model even when small dead ends abound.
type agenda struct {
	bySize, byBurden queue
	pushed           int
	credit           int  // how many items the work by burden may add before it is the other's turn
	light            bool // whether the last item was chosen by burden
}

func (a *agenda) push(it *item) {
	a.bySize.push(it.estimate, it)
	switch a.pushed++; {
	case a.pushed < widenAfter:
	case a.pushed == widenAfter:
		for _, b := range a.bySize.heap {
			for _, it := range b.items {
				a.byBurden.push(burdenRank(it), it)
			}
		}
	default:
		a.byBurden.push(burdenRank(it), it)
		if a.light {
			a.credit--
		} else {
			a.credit += 3
		}
	}
}

func burdenRank(it *item) int { return it.burden<<20 + min(it.estimate, 1<<20-1) }

// pop returns an item that has not been given out, or nil.
func (a *agenda) pop() *item {
	if a.light = a.credit > 0; a.light {
		return a.byBurden.pop()
	}
	return a.bySize.pop()
}

// A queue gives out the newest item of the lowest rank. Items are many, and ranks few.
type queue struct {
	byRank map[int]*bucket
	heap   buckets
}

type bucket struct {
	rank  int
	items []*item
}

func (q *queue) push(rank int, it *item) {
	b := q.byRank[rank]
	if b == nil {
		if b = (&bucket{rank: rank}); q.byRank == nil {
			q.byRank = map[int]*bucket{}
		}
		q.byRank[rank] = b
	}
	if len(b.items) == 0 {
		heap.Push(&q.heap, b)
	}
	b.items = append(b.items, it)
}

func (q *queue) pop() *item {
	for len(q.heap) > 0 {
		b := q.heap[0]
		it := b.items[len(b.items)-1]
		if b.items = b.items[:len(b.items)-1]; len(b.items) == 0 {
			heap.Pop(&q.heap)
		}
		if !it.taken {
			it.taken = true
			return it
		}
	}
	return nil
}

// buckets is a heap.Interface.
type buckets []*bucket

func (h *buckets) Len() int           { return len(*h) }
func (h *buckets) Less(i, j int) bool { return (*h)[i].rank < (*h)[j].rank }
func (h *buckets) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *buckets) Push(b any)         { *h = append(*h, b.(*bucket)) }

func (h *buckets) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
