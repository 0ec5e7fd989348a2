package draw

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/rule"
	schemas "github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// This form puts the test into a Schematron rule of the output schema.

// RuleForm names the problems whose output schema has rules, which Saxon and Jing do not apply.
const RuleForm = "rule"

func init() { addForm(3, form{name: RuleForm, draw: forbiddenByRule}) }

// In these, N stands for the name of an element of the result, and V for a value in it.
var (
	ruleContexts = []string{"/", "/*", "out", "*", "N", "N", "*/N", "out/*", "out//N", "N[1]", "N[@*]", "N | out", "*[N]", "@*", "N/@n", "N[. = V]", "N[. > 1]"}
	ruleTests    = []string{
		"N", "not(N)", "//N", ".//N", "*/*", "@*", "@n", "..", "../N", "../@n", "ancestor::N", "parent::out", "self::N", "N[2]", "N[1] = V", "*[last()]/self::N",
		"count(*) = 1", "count(//N) > 1", "count(N | */N) = count(//N)", "count(//*/..) > 1", "count(.//*//*) < 2", "count(@*) = count(*)",
		"@n = count(*)", "@n = count(N)", "@n != count(//N)", "/out/@n = sum(//@n)", "sum(*/@n) >= @n", "@n = @m", "@n < @m", "@n mod 2 = 0", "//@n = //@m",
		". = V", ". != V", "N = V", "@* = V", "string(N) = V", "normalize-space(.) = ''", "string-length(.) > 1", "contains(., V)", "number(.) = number(@n)",
		"name() = 'N'", "local-name(*) = 'N'", "text()", "node()", "comment()", "following-sibling::*", "preceding::N", "* = current()",
		"every $x in * satisfies $x/@n", "some $x in //N satisfies $x = V", "string-join(//*/name(), '') = 'outN'", "xs:decimal(@n) eq sum(*/xs:decimal(@n))",
	}
	placeholder = regexp.MustCompile(`[NV]\b`)
)

// forbiddenByRule draws a question about a result, and forbids one of the answers that were seen.
func forbiddenByRule(d *drawer, p *Problem) bool {
	content, number := d.subject("content", "content", "elems", "made"), d.subject("int", "num", "atom")
	body := oneOf(d.chance,
		"<out>{ "+content+" }</out>",
		`<out n="{ `+number+` }" m="{ `+oneOf(d.chance, number, d.subject("int", "str"))+` }">{ `+content+" }</out>",
		"let $all := "+d.subject("elems", "atoms")+` return <out n="{ count($all) }">{ $all`+oneOf(d.chance, "", "[1]", "[string()]")+
			` ! <a n="{ `+oneOf(d.chance, ".", "position()", "1")+` }">{ `+oneOf(d.chance, ".", "", "<a/>")+` }</a> }</out>`)
	out := d.element(p, body)
	if out == nil {
		return false
	}
	fill := func(choices []string) string {
		return placeholder.ReplaceAllStringFunc(oneOf(d.chance, choices...), func(which string) string {
			n := out
			for len(elementsIn(n)) > 0 && (n == out || d.oneIn(2)) {
				n = oneOf(d.chance, elementsIn(n)...)
			}
			if which == "N" {
				return n.Name.Local
			}
			return "'" + strings.Map(func(r rune) rune {
				return map[bool]rune{true: r, false: -1}[r >= ' ' && !strings.ContainsRune(`'"\`, r)]
			}, n.StringValue()) + "'"
		})
	}
	earlier := ""
	if d.oneIn(4) {
		earlier = fmt.Sprintf(`s:rule [ context = "%s" ] `, fill(ruleContexts))
	}
	text := fmt.Sprintf(`namespace s = "http://purl.oclc.org/dsdl/schematron"
s:schema [ queryBinding = "%s" s:pattern [ %ss:rule [ context = "%s" s:%s [ test = "%s" ] ] ] ]
start = element out { any }
any = attribute * { text }*, mixed { element * { any }* }
`, oneOf(d.chance, "xslt", "xslt2"), earlier, fill(ruleContexts), oneOf(d.chance, "assert", "report"), fill(ruleTests))
	return d.finish(p, body, Schema{".rnc", text, "out"})
}

// brokenRule returns a problem if a document breaks the Schematron inside a schema.
func (b *Bench) brokenRule(g *schemas.Grammar, document *xmltree.Node) []btt.Problem {
	rules, err := load.Rules(g, nil, b.Workspace)
	if err != nil {
		b.fail(err)
	} else if len(rule.Validate(context.Background(), rules, document, xquery.Inputs{Now: now, Confirm: true}).Failures) > 0 {
		return []btt.Problem{{Code: string(codes.Rule)}}
	}
	return nil
}
