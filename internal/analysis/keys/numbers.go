package keys

import (
	"maps"
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file has the rules by which a world learns of its numbers.

// numerals returns the ways in which a class is written if it is a number, and else every string.
func (w *world) numerals(c class) *strlang.Lang {
	all := []*strlang.Lang{strlang.Any()}
	for _, n := range w.members[w.find(c)] {
		switch {
		case n.op == numeral:
			return strlang.Literal(strconv.Itoa(n.of.(int)))
		case n.op == position:
			all = append(all, positives())
		case n.op == count:
			all = append(all, naturals())
		case isNumber(n.op):
			all = append(all, decimals())
		}
	}
	return strlang.Intersect(all...)
}

// A form is a sum of multiples of classes. The zero class stands for 1.
type form map[class]int

// mostNested bounds how far sums are taken apart.
const mostNested = 6

// addNode adds a multiple of a node of a class to a form.
func (w *world) addNode(f form, c class, n node, by, depth int) {
	require(-largestNumeral*largestNumeral < by && by < largestNumeral*largestNumeral)
	switch {
	case n.op == numeral && -largestNumeral < by && by < largestNumeral:
		f[0] += by * n.of.(int)
	case n.op == sum && depth < mostNested:
		w.addClass(f, n.a, by, depth+1)
		w.addClass(f, n.b, by, depth+1)
	case n.op == times && depth < mostNested && -largestNumeral < by && by < largestNumeral:
		w.addClass(f, n.a, by*n.of.(int), depth+1)
	default:
		f[w.find(c)] += by
	}
}

// addClass takes a class by the plainest of its nodes.
func (w *world) addClass(f form, c class, by, depth int) {
	for _, op := range []op{numeral, position, count, sum, times} {
		if n, ok := w.member(c, op); ok {
			w.addNode(f, c, n, by, depth)
			return
		}
	}
	f[w.find(c)] += by
}

// aboutNumber draws on the nodes of a class having one number.
func (w *world) aboutNumber(c class) {
	all := slices.DeleteFunc(slices.Clone(w.members[c]), func(n node) bool { return !isNumber(n.op) })
	for i, n := range all {
		w.apply(stringOf, c)
		for _, m := range all[:i] {
			f := form{}
			w.addNode(f, c, n, 1, 0)
			w.addNode(f, c, m, -1, 0)
			w.isZero(f)
		}
	}
}

// isZero draws on a form being zero.
func (w *world) isZero(f form) {
	maps.DeleteFunc(f, func(_ class, by int) bool { return by == 0 })
	all := slices.Sorted(maps.Keys(f))
	if len(all) == 2 && all[0] != 0 && f[all[0]] == -f[all[1]] {
		w.merge(all[0], all[1])
	}
	opposite, divisor := form{}, 0
	for _, c := range all {
		if opposite[c] = -f[c]; c != 0 {
			if divisor = gcd(divisor, f[c]); !w.subset(w.lang(w.apply(stringOf, c)), integers()) {
				divisor = 1
			}
		}
	}
	w.absurd = w.absurd || divisor > 1 && f[0]%divisor != 0 || w.isPositive(f, 0) || w.isPositive(opposite, 0)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// isPositive reports whether a form is surely above zero. What it subtracts is replaced by a bound from above.
func (w *world) isPositive(f form, depth int) bool {
	least := f[0]
	for _, c := range slices.Sorted(maps.Keys(f)) {
		switch by := f[c]; {
		case c == 0 || by == 0:
		case by < 0:
			return depth < mostNested && slices.ContainsFunc(w.bounds(c), func(limit class) bool {
				w.spend(len(f))
				g := maps.Clone(f)
				delete(g, c)
				w.addClass(g, limit, by, 0)
				return w.isPositive(g, depth+1)
			})
		case w.subset(w.lang(w.apply(stringOf, c)), positives()):
			least += by
		case !w.subset(w.lang(w.apply(stringOf, c)), naturals()):
			return false
		}
	}
	return least > 0
}

// bounds returns the classes that a number is known not to exceed.
func (w *world) bounds(c class) (all []class) {
	for _, n := range w.members[w.find(c)] {
		if n.op == position {
			all = append(all, w.nodes[w.find(n.a)].b)
		}
	}
	for _, n := range w.members[w.find(w.yes)] {
		if n.op == atMost && w.equal(n.a, c) {
			all = append(all, n.b)
		}
	}
	return all
}
