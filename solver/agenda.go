package solver

import "github.com/xqtc/xqtc/internal/files/arena"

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

	stock []*item // the first items of a run, which the next run uses again
	arena arena.Arena[item]
}

// reset empties the agenda. No item that it gave out may be used again.
func (a *agenda) reset() {
	if a.pushed >= widenAfter {
		a.bySize = nil
	}
	a.bySize, a.byBurden, a.pushed, a.credit, a.light = a.bySize[:0], nil, 0, 0, false
}

func (a *agenda) push(value item) {
	if a.pushed == len(a.stock) && a.pushed < widenAfter {
		a.stock = append(a.stock, a.arena.New())
	}
	var it *item
	if a.pushed < len(a.stock) {
		it = a.stock[a.pushed]
	} else {
		it = new(item)
	}
	*it = value
	a.pushed++
	a.bySize.push(entry{it.estimate, a.pushed, it})
	switch {
	case a.pushed < widenAfter:
	case a.pushed == widenAfter:
		for _, e := range a.bySize {
			a.byBurden.push(entry{burdenRank(e.item), e.number, e.item})
		}
	default:
		a.byBurden.push(entry{burdenRank(it), a.pushed, it})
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

// A queue is a binary heap, which gives out the newest item of the lowest rank. container/heap would allocate each entry.
type queue []entry

type entry struct {
	rank, number int
	item         *item
}

func (e entry) precedes(other entry) bool {
	return e.rank < other.rank || e.rank == other.rank && e.number > other.number
}

func (q *queue) push(e entry) {
	heap := append(*q, e)
	i := len(heap) - 1
	for ; i > 0 && e.precedes(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = e, heap
}

func (q *queue) pop() *item {
	for len(*q) > 0 {
		it := (*q)[0].item
		if q.dropFirst(); !it.taken {
			it.taken = true
			return it
		}
	}
	return nil
}

func (q *queue) dropFirst() {
	heap, n := *q, len(*q)-1
	last, i := heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].precedes(heap[child]) {
			child++
		}
		if !heap[child].precedes(last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *q = last, heap[:n]
}
