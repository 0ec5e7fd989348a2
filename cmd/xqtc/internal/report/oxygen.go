package report

import (
	"bufio"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/xqtc/xqtc/check"
)

// Oxygen writes each finding as a linked message, which is what oXygen reads from an external validator.
// What a proof assumes is a warning, since a run with no message is shown as a success.
func Oxygen(w io.Writer, run *Run, _ Options) error {
	p := &printer{out: bufio.NewWriter(w)}
	for i, all := range entries(run, "") {
		file := run.Files[i]
		for _, e := range all {
			kind := map[check.Status]string{"": "F", check.Confirmed: "E", check.Unproven: "W", check.Warning: "W"}[e.Status]
			p.linked(kind, placeIn(file, e.Place), e.Code+": "+account(e.Finding, ". "))
		}
		if assumes := file.shownAssumes(); len(assumes) > 0 {
			p.linked("W", placeIn(file, check.Place{}), string(file.Verdict())+", "+Assuming(assumes))
		}
	}
	return p.out.Flush()
}

func (p *printer) linked(kind string, at check.Place, text string) {
	path, _ := filepath.Abs(at.File) // without the current folder there is no address to give
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	p.printf("Type: %s\nSystemID: %s\nLine: %d\n", kind, address.String(), max(at.Line, 1))
	if at.Line > 0 {
		p.printf("Column: %d\nEndLine: %d\nEndColumn: %d\n", at.Column, at.EndLine, at.EndColumn)
	}
	p.printf("Description: %s\n", Escape(text))
}
