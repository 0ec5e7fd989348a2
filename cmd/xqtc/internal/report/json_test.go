package report

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"
)

func TestLongListsKeepTheirOrder(t *testing.T) {
	for _, length := range []int{0, 1, batchSize, 2*batchSize + 77} {
		want := make([]int, length)
		for i := range want {
			want[i] = i
		}
		var text bytes.Buffer
		var got struct{ List []int }
		if err := writeJSON(&text, map[string][]int{"list": {}}, "list", slices.Values(want)); err != nil {
			t.Fatal(err)
		}
		if err := json.Unmarshal(text.Bytes(), &got); err != nil || !slices.Equal(got.List, want) {
			t.Errorf("of %d items, %d came back in some order; %v", length, len(got.List), err)
		}
	}
}
