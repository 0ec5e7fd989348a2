package source

import (
	"slices"
	"strings"
)

// An Edit replaces the text between two byte offsets.
type Edit struct {
	Start, End int
	Text       string
}

// Apply returns a text with some edits, which must not overlap.
func Apply(text string, edits []Edit) string {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b Edit) int { return a.Start - b.Start })
	var out strings.Builder
	at := 0
	for _, e := range edits {
		out.WriteString(text[at:e.Start])
		out.WriteString(e.Text)
		at = e.End
	}
	return out.String() + text[at:]
}

// WithLineEnds gives a text the line ends that the file's first line has.
func (f *File) WithLineEnds(text string) string {
	if !strings.ContainsAny(text, "\r\n") {
		return text
	}
	end := f.Text[f.Line(1).End:f.Line(2).Start]
	if end == "" {
		end = "\n"
	}
	return strings.NewReplacer("\r\n", end, "\r", end, "\n", end).Replace(text)
}
