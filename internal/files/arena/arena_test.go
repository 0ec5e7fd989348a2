package arena

import (
	"slices"
	"testing"
)

func TestPartsDoNotOverlap(t *testing.T) {
	var a Arena[int]
	a.Reserve(5)
	var parts [][]int
	for n := range 2 * largestBlock {
		part := a.Of(slices.Repeat([]int{n}, n)...)
		parts = append(parts, part)
		_ = append(part, -1)
		if one := a.New(); *one != 0 {
			t.Fatalf("a new value is %d", *one)
		}
	}
	for n, part := range parts {
		if !slices.Equal(part, slices.Repeat([]int{n}, n)) {
			t.Fatalf("part %d has been overwritten", n)
		}
	}
}
