package report

import (
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/check"
)

// mostPreviewed bounds the edited lines that are shown under a finding.
const mostPreviewed = 6

// fixHelp words a fix, and shows the lines as it leaves them.
func fixHelp(fix *check.Fix) string {
	lines := []string{"help: " + fix.Title + " (proved; --fix applies it)"}
	if !fix.Safe {
		lines[0] = "help: " + fix.Title + " (proved; it may drop or invent data, so --fix leaves it to you)"
	}
	for edits := fix.Edits; len(edits) > 0; {
		if edits[0].Place.EndLine != edits[0].Place.Line {
			return lines[0] // a Place does not hold the rest of its last line
		}
		n := 1
		for n < len(edits) && edits[n].Place.EndLine == edits[0].Place.Line {
			n++
		}
		for i, line := range strings.Split(editedLine(edits[:n]), "\n") {
			number := ""
			if i == 0 {
				number = fmt.Sprint(edits[0].Place.Line)
			}
			lines = append(lines, fmt.Sprintf("%4s | %s", number, head(strings.TrimSpace(line), shownBefore+shownWithin+shownAfter)))
		}
		edits = edits[n:]
	}
	if len(lines) > 1+mostPreviewed {
		lines = append(lines[:mostPreviewed], "     | …")
	}
	return strings.Join(lines, "\n")
}

// editedLine applies edits that lie within one line.
func editedLine(edits []check.Edit) string {
	var edited strings.Builder
	line, copied := []rune(edits[0].Place.Text), 0
	for _, e := range edits {
		edited.WriteString(string(line[copied:e.Place.Column-1]) + e.Text)
		copied = e.Place.EndColumn - 1
	}
	return edited.String() + string(line[copied:])
}

type jsonFix struct {
	Title string     `json:"title"`
	Safe  bool       `json:"safe"`
	Edits []jsonEdit `json:"edits"`
}

type jsonEdit struct {
	jsonPlace
	Text string `json:"text"`
}

func fixJSON(fix *check.Fix) *jsonFix {
	if fix == nil {
		return nil
	}
	out := &jsonFix{Title: fix.Title, Safe: fix.Safe}
	for _, e := range fix.Edits {
		out.Edits = append(out.Edits, jsonEdit{placeJSON(e.Place), e.Text})
	}
	return out
}
