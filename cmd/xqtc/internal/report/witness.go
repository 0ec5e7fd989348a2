package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fatih/color"

	"github.com/xqtc/xqtc/check"
)

// The measures of a counter-example on the page, in terminal cells and lines.
const (
	leftColumn   = 39  // the least width of the inputs, when the output stands beside them
	pageWidth    = 120 // past this, the output goes below the inputs
	packedWidth  = 32  // small siblings share a line up to this width
	longestLine  = 200
	longestWhole = 1000 // of a line of an input that is shown whole
	mostLines    = 40

	mostDeclarations = 3 // of namespaces; past this, only the root and the offending node show theirs
)

// A row is a line of a counter-example. A marked row has a remark, and the heading of an input has its exact text.
type row struct{ text, remark, copies string }

func (r row) width() int {
	if r.remark == "" {
		return width(r.text)
	}
	return width(r.text + "   <- " + r.remark)
}

// witness writes the inputs beside what they give, or above it where that is too wide.
func (p *printer) witness(f check.Finding) {
	left, right := inputRows(f.Witness), outputRows(f)
	if p.subject == Schemas {
		left, right = breakingRows(f.Witness), nil
	}
	column := max(leftColumn, widest(left)+3)
	if len(left) == 0 || column+widest(right) > pageWidth {
		left, right = append(left, right...), nil
	}
	for i := range max(len(left), len(right)) {
		line, used := "", 0
		if i < len(left) {
			line, used = p.row(left[i]), left[i].width()
		}
		if i < len(right) {
			line += strings.Repeat(" ", column-used) + p.row(right[i])
		}
		p.printf("  %s\n", line)
	}
}

func (p *printer) row(r row) string {
	if r.remark == "" {
		return r.text
	}
	return r.text + p.paint("   <- "+r.remark, color.FgRed)
}

func widest(rows []row) int {
	most := 0
	for _, r := range rows {
		most = max(most, r.width())
	}
	return most
}

// breakingRows shows the document that only the first of two schemas allows.
func breakingRows(w *check.Witness) []row {
	return append([]row{{text: "this document is valid only for the first schema", copies: w.Output}}, layout(w.Output, w.Offset, Escape(w.Remark))...)
}

func inputRows(w *check.Witness) []row {
	var rows []row
	for i, in := range w.Inputs {
		lead := "this"
		if i > 0 {
			lead = "and this"
		}
		valid, remark := " valid", ""
		if slices.Contains(w.Schemaless, in.Bind) {
			valid, remark = "", ", which has no schema,"
		}
		switch kind, name, _ := strings.Cut(in.Bind, ":"); kind {
		case "value":
			rows = append(rows, row{text: Escape(fmt.Sprintf("%s $%s: %q", lead, name, head(in.Text, longestLine))), copies: in.Text})
			continue
		case "var":
			lead += valid + " $" + name
		case "doc":
			lead += valid + " " + name
		default:
			lead += valid + " input"
		}
		shown, whole := layoutWhole(in.Text)
		if !whole {
			lead += ", as an excerpt"
		}
		rows = append(append(rows, row{text: Escape(lead + remark), copies: in.Text}), shown...)
	}
	return rows
}

func outputRows(f check.Finding) []row {
	w := f.Witness
	var rows []row
	for i, document := range w.Intermediate {
		rows = append(append(rows, row{text: fmt.Sprintf("gives, after stage %d", i+1)}), layout(document, -1, "")...)
	}
	lead := "gives"
	switch {
	case w.Stage > 0:
		lead = fmt.Sprintf("and stage %d gives", w.Stage+1)
	case len(w.Inputs) == 0:
		lead = "the query gives"
	}
	switch {
	case w.Output == "" && !w.IsString:
		return append(rows, row{text: Escape(lead + " " + w.Remark)})
	case w.IsString:
		at := min(max(w.Offset, 0), len(w.Output))
		before := tail(Escape(w.Output[:at]), shownBefore)
		return append(rows, row{text: lead + " this string"}, row{text: "  " + before + head(Escape(w.Output[at:]), shownAfter)},
			row{text: "  " + strings.Repeat(" ", width(before)) + "^", remark: Escape(w.Remark)})
	}
	return append(append(rows, row{text: lead + " this output"}), layout(w.Output, w.Offset, Escape(w.Remark))...)
}

// A piece is a tag, a run of text, or a whole element with no element in it.
type piece struct {
	text   string
	start  int
	change int // of depth: 1 for a start tag, -1 for an end tag
}

// layoutWhole lays out an input. If it is short, the rows are well-formed and hold all of it, for those who copy them.
func layoutWhole(xml string) (rows []row, whole bool) {
	if rows, whole = indent(xml, -1, "", false, longestWhole); whole && len(rows) <= mostLines {
		return rows, true
	}
	return layout(xml, -1, ""), false
}

// layout indents XML that xqtc wrote, and puts the remark beside the piece at an offset. A last row says what it leaves out.
func layout(xml string, offset int, remark string) []row {
	terse := strings.Count(xml, " xmlns") > mostDeclarations
	rows, whole := indent(xml, offset, remark, terse, longestLine)
	switch whole = whole && len(rows) <= mostLines; {
	case terse:
		return append(abridge(rows), row{text: "  (an excerpt, shown without inner xmlns)"})
	case !whole:
		return append(abridge(rows), row{text: "  (an excerpt; --witness-dir writes all of it)"})
	}
	return rows
}

// indent returns the rows of a document, and whether no piece was longer than most and cut.
func indent(xml string, offset int, remark string, terse bool, most int) (rows []row, whole bool) {
	depth, packing, whole := 1, false, true
	for _, piece := range pieces(xml) {
		depth += min(piece.change, 0)
		marked := piece.start <= offset && offset < piece.start+len(piece.text)
		text := piece.text
		if terse && !marked && piece.start > 0 {
			text = withoutDeclarations(text)
		}
		text = escapeWith(text, "&#x%X;", "")
		whole = whole && utf8.RuneCountInString(text) <= most
		if text = head(text, most); strings.TrimSpace(text) == "" {
			text = strings.ReplaceAll(text, " ", "&#x20;")
		}
		small := piece.change == 0 && !marked
		if last := len(rows) - 1; small && packing && width(rows[last].text+text)-2*depth <= packedWidth {
			rows[last].text += text
			continue
		}
		rows = append(rows, row{text: strings.Repeat("  ", max(depth, 0)) + text})
		if marked {
			rows[len(rows)-1].remark = remark
		}
		depth, packing = depth+max(piece.change, 0), small
	}
	return rows, whole
}

// withoutDeclarations drops the namespace declarations from the start tag that a piece begins with.
func withoutDeclarations(text string) string {
	tag := text[:pieceLength(text)]
	if !strings.HasPrefix(tag, "<") {
		return text
	}
	// Between the quotes of a tag are, in turn, a name with its equals sign and a value.
	parts, kept := strings.Split(tag, `"`), ""
	for ; len(parts) > 2; parts = parts[2:] {
		space := max(strings.LastIndexByte(parts[0], ' '), 0)
		if name := parts[0][space:]; name == " xmlns=" || strings.HasPrefix(name, " xmlns:") {
			kept += parts[0][:space]
		} else {
			kept += parts[0] + `"` + parts[1] + `"`
		}
	}
	return kept + strings.Join(parts, `"`) + text[len(tag):]
}

// abridge keeps the start and the end of a long document, and what is near the marked
// row or, with no mark, near the first values: shrinking leaves only those that matter.
func abridge(rows []row) []row {
	if len(rows) <= mostLines {
		return rows
	}
	const ends, near = 3, 8
	keep, room := make([]bool, len(rows)), mostLines-2*ends
	show := func(from, to int) {
		for i := max(from, 0); i < min(to, len(rows)); i++ {
			keep[i] = true
		}
	}
	show(0, ends)
	show(len(rows)-ends, len(rows))
	if mark := slices.IndexFunc(rows, func(r row) bool { return r.remark != "" }); mark >= 0 {
		show(mark-near, mark+near+1)
		room = 0
	}
	for i, r := range rows {
		if text := strings.TrimSpace(r.text); room > 0 && (strings.Contains(text[1:], "</") || strings.Contains(text, `="`)) {
			show(i-1, i+2)
			room -= 4
		}
	}
	var kept []row
	for i, r := range rows {
		if keep[i] {
			kept = append(kept, r)
		} else if keep[i-1] {
			kept = append(kept, row{text: "    …"})
		}
	}
	return kept
}

func pieces(xml string) []piece {
	var all []piece
	for at := 0; at < len(xml); {
		next := piece{text: xml[at : at+pieceLength(xml[at:])], start: at}
		at += len(next.text)
		switch {
		case strings.HasPrefix(next.text, "</"):
			next.change = -1
		case len(next.text) > 1 && next.text[0] == '<' && !strings.ContainsAny(next.text[1:2], "!?") && !strings.HasSuffix(next.text, "/>"):
			next.change = 1
		}
		if n := len(all); next.change < 0 && n >= 2 && all[n-2].change > 0 && all[n-1].text[0] != '<' {
			all = append(all[:n-2], piece{text: xml[all[n-2].start:at], start: all[n-2].start})
			continue
		}
		all = append(all, next)
	}
	return all
}

// pieceLength returns the length of the markup or the text that xml starts with.
func pieceLength(xml string) int {
	for _, pair := range [][2]string{{"<!--", "-->"}, {"<?", "?>"}} {
		if strings.HasPrefix(xml, pair[0]) {
			if inside, _, closed := strings.Cut(xml, pair[1]); closed {
				return len(inside) + len(pair[1])
			}
		}
	}
	if xml[0] != '<' {
		text, _, _ := strings.Cut(xml, "<")
		return len(text)
	}
	quoted := false
	for i := range len(xml) {
		if xml[i] == '"' {
			quoted = !quoted
		} else if xml[i] == '>' && !quoted {
			return i + 1
		}
	}
	return len(xml)
}
