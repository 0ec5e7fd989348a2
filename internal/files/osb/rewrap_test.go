package osb

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/internal/files/source"
)

// An edit that is made inside the wrapper gives the query that the same edit gives outside it.
func TestRewrapCommutesWithUnwrap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		spellings := []string{"a", "é", "\r\n", "&lt;", "&#233;", "<![CDATA[<b>&\r\n]]>", "<!-- c -->"}
		body := strings.Join(rapid.SliceOf(rapid.SampledFrom(spellings)).Draw(t, "body"), "")
		file := &source.File{Text: "<!-- ñ -->\r\n<xqueryEntry><xquery>" + body + "</xquery></xqueryEntry>"}
		query, err := Unwrap(file)
		if err != nil {
			t.Fatal(err)
		}
		var offsets []int
		for i := range query.Text + " " {
			if i >= len(query.Text) && len(offsets) == 0 || strings.TrimSpace(query.Text[:i]) != "" {
				offsets = append(offsets, i)
			}
		}
		from := rapid.IntRange(0, len(offsets)-1).Draw(t, "from")
		edits := []source.Edit{{Start: offsets[from], End: offsets[rapid.IntRange(from, len(offsets)-1).Draw(t, "to")],
			Text: rapid.SampledFrom([]string{"", "x", "<y a='&amp;'/>", "$a[b[1]]>2"}).Draw(t, "text")}}
		got, err := Unwrap(&source.File{Text: source.Apply(file.Text, Rewrap(file, edits))})
		if err != nil {
			t.Fatal(err)
		}
		if want := source.Apply(query.Text, edits); got.Text != want {
			t.Fatalf("got %q, want %q", got.Text, want)
		}
	})
}
