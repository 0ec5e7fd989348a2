package report

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/fatih/color"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
)

// shownExpression is the width of the column of expressions in a table of types.
const shownExpression = 44

// Outline writes the types of a query's variables, paths and calls, and of its result. Lists stop after most entries.
func Outline(w io.Writer, q *inspect.Query, most int, opts Options) error {
	p := &printer{out: bufio.NewWriter(w), color: opts.Color}
	var rows [][]string
	for _, s := range q.Outline(q.Program.File) {
		line, column := s.Span().File.Position(s.Span().Start)
		rows = append(rows, []string{fmt.Sprintf("%d:%d", line, column), shown(s), q.Describe(s, most)})
	}
	for _, row := range aligned(append(rows, []string{"", "the result", q.Describe(inspect.Site{Expr: q.Program.Body}, most)})) {
		p.printf("%s  %s  %s\n", p.paint(row[0], color.FgBlue), row[1], p.paint(row[2], color.FgGreen))
	}
	p.gaps(q)
	return p.out.Flush()
}

// Type writes the type of one site under its source, with the declarations behind it.
func Type(w io.Writer, q *inspect.Query, s inspect.Site, most int, opts Options) error {
	p := &printer{out: bufio.NewWriter(w), color: opts.Color}
	p.printf("%s\n", p.paint(Escape(q.Describe(s, most)), color.FgGreen))
	margin := p.excerpt(check.PlaceOf(s.Span()), "", color.FgGreen)
	for _, line := range inspect.Cited(q.Declarations(s), most) {
		p.remark(margin, line)
	}
	p.gaps(q)
	return p.out.Flush()
}

// gaps says where a query can be given more than its types show.
func (p *printer) gaps(q *inspect.Query) {
	for _, gap := range q.Problem.Gaps {
		p.printf("%s %s\n", p.paint("note:"), Escape(gap.Message))
	}
}

// Trace writes the way of a value as numbered steps, after the finding that it explains, if any.
func Trace(w io.Writer, f *check.Finding, hops []inspect.Hop, most int, opts Options) error {
	p := &printer{out: bufio.NewWriter(w), color: opts.Color}
	if f != nil {
		p.diagnostic(*f)
		p.printf("\n")
	}
	rows := make([][]string, len(hops))
	for i, hop := range hops {
		rows[i] = []string{strconv.Itoa(i + 1), hop.Span().String(), shown(hop.Site), hop.Role + ": " + hop.Type}
	}
	for i, row := range aligned(rows) {
		p.printf("%s  %s  %s  %s%s\n", p.paint(row[0]), p.paint(row[1], color.FgBlue), row[2], p.paint(row[3], color.FgGreen), origins(hops[i].From, i))
		for _, line := range inspect.Cited(hops[i].Declarations, most) {
			p.remark(strings.Repeat(" ", len(row[0])+1), line)
		}
	}
	return p.out.Flush()
}

// origins names the steps that flow into the i-th, unless that is just the one before.
func origins(from []int, i int) string {
	if len(from) == 0 || len(from) == 1 && from[0] == i-1 {
		return ""
	}
	numbers := make([]string, len(from))
	for j, n := range from {
		numbers[j] = strconv.Itoa(n + 1)
	}
	return "  (from " + strings.Join(numbers, ", ") + ")"
}

// shown returns a site's text for a table. Of a long path it keeps the end, which is what tells it from others.
func shown(s inspect.Site) string {
	span, anchor := s.Span(), s.Anchor()
	text := strings.Join(strings.Fields(source.Span{File: span.File, Start: span.Start, End: min(span.End, anchor.End+4*shownExpression)}.Text()), " ")
	if anchor.End-span.Start > shownExpression {
		return tail(strings.ToValidUTF8(text, ""), shownExpression)
	}
	return head(strings.ToValidUTF8(text, ""), shownExpression)
}

// aligned escapes the cells of a table, and pads all but the last of each row to the width of their column.
func aligned(rows [][]string) [][]string {
	widths := map[int]int{}
	for _, row := range rows {
		for i := range row {
			row[i] = Escape(row[i])
			widths[i] = max(widths[i], width(row[i]))
		}
	}
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			row[i] += strings.Repeat(" ", widths[i]-width(cell))
		}
	}
	return rows
}
