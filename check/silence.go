package check

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
)

const ignoreWord = "xqtc:ignore"

// An ignore is a comment (: xqtc:ignore CODE reason :). It silences one finding with that code:
// on its own line if there is code on it too, and otherwise on the next line.
type ignore struct {
	code, reason string
	line         int
	span         source.Span
}

// silence takes out the findings that comments accept, and warns of comments that do nothing.
func silence(r *Report, stages []*core.Program) {
	seen := map[string]bool{} // two stages may import one module
	for _, program := range stages {
		for _, comment := range program.Comments {
			if c, ok := parseIgnore(comment); ok && !seen[comment.String()] {
				seen[comment.String()] = true
				c.apply(r, comment.File == program.File)
			}
		}
	}
}

// apply warns of an idle comment only in a main module: one in a library may serve another query.
func (c ignore) apply(r *Report, main bool) {
	i := slices.IndexFunc(r.Findings, func(f Finding) bool {
		return f.Code == c.code && f.Place.File == c.span.File.Path && f.Place.Line == c.line
	})
	warning := Finding{Status: Warning, Code: string(codes.UnusedIgnore), Place: PlaceOf(c.span)}
	switch {
	case c.reason == "":
		warning.Message, warning.Help = "this comment gives no reason, so it silences nothing", "write (: xqtc:ignore CODE why it is fine :)"
	case i >= 0:
		r.Findings = slices.Delete(r.Findings, i, i+1)
		r.Accepted++
		return
	case main:
		warning.Message = "there is no " + c.code + " finding here to silence"
	default:
		return
	}
	r.Findings = append(r.Findings, warning)
}

// parseIgnore reads a comment, and reports whether it is an ignore.
func parseIgnore(comment source.Span) (c ignore, ok bool) {
	body := strings.TrimSuffix(strings.TrimPrefix(comment.Text(), "(:"), ":)")
	if body, ok = strings.CutPrefix(strings.TrimSpace(body), ignoreWord); ok {
		c.code, c.reason, _ = strings.Cut(strings.Join(strings.Fields(body), " "), " ")
		c.line, c.span = lineMeant(comment), comment
	}
	return c, ok
}

// lineMeant returns the line that a comment speaks of. Braces around it, as element content needs, are not code.
func lineMeant(comment source.Span) int {
	file := comment.File
	first, _ := file.Position(comment.Start)
	last, _ := file.Position(comment.End)
	const blank = " \t{}()"
	if strings.Trim(file.Text[file.Line(first).Start:comment.Start], blank) != "" {
		return first
	}
	if strings.Trim(file.Text[comment.End:file.Line(last).End], blank) != "" {
		return last
	}
	for last++; strings.HasPrefix(strings.TrimLeft(file.Line(last).Text(), blank+":"), ignoreWord); {
		last++
	}
	return last
}
