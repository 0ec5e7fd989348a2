package report

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
)

// A paint says how one byte of a query is shown.
type paint struct {
	site    int32 // one more than its index; 0 outside every anchor
	status  uint8 // one more than the index in gravity of the worst finding on it
	comment bool
}

// gravity lists the statuses, the least grave first.
var gravity = [...]check.Status{check.Warning, check.Unproven, check.Confirmed}

// listing writes a query and its modules, a pane for the chosen expression, and the data that the script shows there.
func (p *page) listing(l check.Listing, findings []entry) {
	p.printf(`<section class="listing"><div class="source" tabindex="0" role="group" aria-label="Source; the arrow keys move between expressions"><div class="sheet">`)
	for i, module := range l.Files {
		if len(l.Files) > 1 {
			p.printf(`<h3>%s</h3>`, module.Path)
		}
		text := &source.File{Text: module.Text}
		paints := paintsOf(l, i, text, findings)
		onLine := map[int][]int{}
		for j, f := range findings {
			if f.Place.File == module.Path {
				onLine[f.Place.Line] = append(onLine[f.Place.Line], j)
			}
		}
		last, _ := text.Position(len(strings.TrimRight(module.Text, " \t\r\n")))
		for number := 1; number <= last; number++ {
			p.printf(`<div class="line"><span class="gutter">`)
			for _, j := range onLine[number] {
				word, _ := severity(findings[j].Status)
				p.printf(`<a class="pin %s" id="at-%s" href="#%[2]s" tabindex="-1" data-at="%d" aria-label="%s"></a>`,
					word, findings[j].anchor(), siteAt(findings[j].Place, paints), findings[j].Message)
			}
			p.printf(`%d</span>`, number)
			p.line(text.Line(number), paints, l.Sites)
			p.printf("</div>\n")
		}
	}
	p.printf(`<svg aria-hidden="true"></svg></div></div><aside aria-live="polite"><div class="chosen"></div>`+
		`<div class="legend"><p>Point at an expression to see its type. Choose it to see where its value comes from.</p>`+
		`<span class="proved">proved safe</span> <span class="error">fails</span> <span class="unproven">unproven</span> <span class="warning">warning</span>`+
		`</div></aside><script type="application/json">%s</script></section>`+"\n", siteData(l.Sites))
}

// siteAt returns the index of the first site at a place, or -1.
func siteAt(at check.Place, paints []paint) int32 {
	for i := at.Start; i < min(at.End, len(paints)); i++ {
		if paints[i].site > 0 {
			return paints[i].site - 1
		}
	}
	return -1
}

// paintsOf returns a paint for each byte of a listed file. A finding is marked on its first line.
func paintsOf(l check.Listing, index int, text *source.File, findings []entry) []paint {
	paints := make([]paint, len(text.Text))
	for _, comment := range l.Files[index].Comments {
		for i := comment[0]; i < comment[1]; i++ {
			paints[i].comment = true
		}
	}
	for number, site := range l.Sites {
		for i := site.Start; site.File == index && i < site.End; i++ {
			paints[i].site = int32(number + 1)
		}
	}
	for _, f := range findings {
		if f.Place.File == l.Files[index].Path {
			for i := f.Place.Start; i < min(f.Place.End, text.Line(f.Place.Line).End); i++ {
				paints[i].status = max(paints[i].status, uint8(slices.Index(gravity[:], f.Status)+1))
			}
		}
	}
	return paints
}

// line writes each run of like bytes as one span.
func (p *page) line(line source.Span, paints []paint, sites []inspect.ListedSite) {
	for start, end := line.Start, line.Start; start < line.End; start = end {
		for end < line.End && paints[end] == paints[start] {
			end++
		}
		paint, text := paints[start], line.File.Text[start:end]
		var classes []string
		if paint.comment {
			classes = append(classes, "comment")
		}
		if paint.status > 0 {
			word, _ := severity(gravity[paint.status-1])
			classes = append(classes, word)
		}
		switch {
		case paint.site > 0:
			site := sites[paint.site-1]
			if classes = append(classes, tokenClass(line.File.Text[site.Start:site.End], line.File.Text[site.End:])); site.Proved {
				classes = append(classes, "proved")
			}
			p.printf(`<span class="%s" data-site="%d">%s</span>`, strings.Join(classes, " "), paint.site-1, text)
		case classes != nil:
			p.printf(`<span class="%s">%s</span>`, strings.Join(classes, " "), text)
		default:
			p.printf("%s", text)
		}
	}
}

// tokenClass picks the colour of an anchor, from its text and what follows it.
func tokenClass(anchor, after string) string {
	switch c := anchor[0]; {
	case c == '$':
		return "variable"
	case c == '"' || c == '\'' || '0' <= c && c <= '9':
		return "constant"
	case c == '<' && len(anchor) > 1 && anchor[1] != '=' && anchor[1] != '<':
		return "tag"
	case strings.HasPrefix(after, "("):
		return "call"
	}
	return "word"
}

// siteData encodes sites for the script as [excerpt, type, declarations, sources], with each text as an index into a table.
// The encoder escapes "<", so no text can end the element that holds it.
func siteData(sites []inspect.ListedSite) markup {
	var data struct {
		Texts []string `json:"texts"`
		Sites [][4]any `json:"sites"`
	}
	numbers := map[string]int{}
	number := func(text string) int {
		if _, known := numbers[text]; !known {
			numbers[text], data.Texts = len(data.Texts), append(data.Texts, Escape(text))
		}
		return numbers[text]
	}
	for _, site := range sites {
		declarations := []int{}
		for _, line := range site.Declarations {
			declarations = append(declarations, number(line))
		}
		data.Sites = append(data.Sites, [4]any{number(site.Excerpt), number(site.Type), declarations, append([]int{}, site.From...)})
	}
	encoded, _ := json.Marshal(data) // numbers and strings cannot fail
	return markup(encoded)
}
