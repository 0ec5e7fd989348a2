package kernel

import "testing"

func TestMemosWorkEachResultOutOnce(t *testing.T) {
	var table Memos[[2]int, int]
	computed := 0
	var paths func(x, y int) int
	paths = func(x, y int) int {
		return table.get([2]int{x, y}, func() Memo[int] {
			if computed++; x == 0 || y == 0 {
				return Memo[int]{Value: 1}
			}
			return Memo[int]{Value: paths(x-1, y) + paths(x, y-1)}
		}).Value
	}
	if got := paths(16, 16); got != 601080390 || computed != 17*17-1 {
		t.Errorf("there are %d paths, by %d results", got, computed)
	}
	emptying := func() Memo[int] { table = Memos[[2]int, int]{}; return Memo[int]{Value: 7} }
	if table.get([2]int{-1, 0}, emptying); paths(-1, 0) != 7 || table.count != 1 {
		t.Errorf("a table that was emptied meanwhile has %d results", table.count)
	}
}
