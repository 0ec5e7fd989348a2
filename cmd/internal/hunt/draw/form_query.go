package draw

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// These forms put the test into the query, which writes <bad/> where nothing may stand.

func init() {
	addForm(8, form{name: "test", draw: testInQuery})
	addForm(2, form{name: "twins", draw: twins})
}

var nothingInside = xsd("out", "", `<xs:element name="out"><xs:complexType/></xs:element>`)

// testInQuery tests for the count, type, name or value that was seen.
func testInQuery(d *drawer, p *Problem) bool {
	subject := d.subject(allSorts...)
	seen, ok := d.observe(p, subject)
	if !ok {
		return false
	}
	test := d.countTest(len(seen))
	if len(seen) > 0 && !d.oneIn(3) && (!d.piped || d.oneIn(2)) {
		at := d.IntN(len(seen))
		test = d.itemTest(seen[at])
		shapes := []string{"some $it in § satisfies " + test, "§[" + strings.ReplaceAll(test, "$it", ".") + "]",
			strings.ReplaceAll(test, "$it", fmt.Sprintf("§[%d]", at+1))}
		if shapes[1] = "exists(" + shapes[1] + ")"; len(seen) == 1 && d.oneIn(2) {
			shapes = []string{strings.ReplaceAll(test, "$it", "§")}
		}
		test = oneOf(d.chance, shapes...)
	}
	body := "if (" + test + ") then <bad/> else ()"
	if strings.Count(test, "§") > 1 || d.oneIn(4) {
		return d.finish(p, "let $all := "+subject+" return <out>{ "+strings.ReplaceAll(body, "§", "$all")+" }</out>", nothingInside)
	}
	return d.finish(p, "<out>{ "+strings.Replace(body, "§", "("+subject+")", 1)+" }</out>", nothingInside)
}

// countTest returns a test that is true of §, a sequence of n items.
func (d *drawer) countTest(n int) string {
	tests := []string{fmt.Sprintf("count(§) = %d", n), fmt.Sprintf("empty(§[%d])", n+1), fmt.Sprintf("count(§) le %d", n), "empty(§)"}
	if n > 0 {
		tests = append(tests[:3], fmt.Sprintf("exists(§[%d])", n), fmt.Sprintf("count(§) ge %d", n))
	}
	return oneOf(d.chance, tests...)
}

var kindTests = map[xmltree.Kind]string{
	xmltree.Document: "document-node()", xmltree.Element: "element()", xmltree.Attribute: "attribute()", xmltree.Text: "text()",
	xmltree.Comment: "comment()", xmltree.Instruction: "processing-instruction()", xmltree.Namespace: "namespace-node()",
}

// itemTest returns a test that is true of the item $it.
func (d *drawer) itemTest(item xdm.Item) string {
	switch item := item.(type) {
	case *xmltree.Node:
		tests := []string{"$it instance of " + kindTests[item.Kind], d.textTest("string($it)", item.StringValue())}
		if item.Name.Local != "" {
			tests = append(tests, "name($it) = "+quote(item.QName()), "not(name($it) = "+quote(item.Name.Local)+")",
				"namespace-uri($it) = "+quote(item.Name.Space))
		}
		if item.Kind == xmltree.Element {
			tests = append(tests, fmt.Sprintf("count($it/node()) = %d", len(item.Children)), fmt.Sprintf("count($it/@*) = %d", len(item.Attrs)))
		}
		return oneOf(d.chance, tests...)
	case xdm.Atomic:
		name := "xs:" + item.Type().Name
		return oneOf(d.chance, "$it instance of "+name, "$it instance of "+name, d.textTest("string($it)", item.String()),
			"$it = "+name+"("+quote(item.String())+")", "$it = "+name+"("+quote(item.String())+")")
	}
	return oneOf(d.chance, "$it instance of function(*)", "$it instance of map(*)", "$it instance of array(*)")
}

// textTest returns a test that is true of an expression that gives this text.
func (d *drawer) textTest(e, text string) string {
	if runes := []rune(text); len(runes) > 0 && d.oneIn(3) {
		return oneOf(d.chance, fmt.Sprintf("string-length(%s) = %d", e, len(runes)), "starts-with("+e+", "+quote(string(runes[0]))+")")
	}
	return e + " = " + quote(text)
}

var escapes = strings.NewReplacer("&", "&amp;", "'", "&apos;", `"`, "&quot;", "<", "&lt;", "\n", "&#10;", "\r", "&#13;", "\t", "&#9;", "§", "&#167;")

func quote(text string) string { return "'" + escapes.Replace(text) + "'" }

// twins tests one thing and then nearly the same, and fails where the two differ. A rule that takes them for one proves it.
func twins(d *drawer, p *Problem) bool {
	sort := oneOf(d.chance, "str", "str", "str", "int", "bool")
	first := d.draw(sort, 1+d.IntN(2), scope{variables: []variable{{"$v", "str"}}})
	rest := map[string]string{"str": " = /*/@u", "int": oneOf(d.chance, " = /*/@n", " > 1")}[sort]
	second, around := first, "§"
	switch {
	case strings.Contains(first, "p:") && d.oneIn(2):
		around = "<x xmlns:p='urn:q'>{ § }</x>/*"
	case strings.Contains(first, "$v") && d.oneIn(4):
		around = "let $v := string(/*/@u) return §"
	default:
		second = d.nudge(first)
	}
	inner := strings.Replace(around, "§", "if ("+second+rest+") then () else <bad/>", 1)
	return d.finish(p, "let $v := string(/*/@s) return <out>{ if ("+first+rest+") then "+inner+" else () }</out>", nothingInside)
}

var constants = regexp.MustCompile(`\b\d+\b|'[^']*'|@[nsuk]\b`)

// nudge changes one constant or attribute name of an expression.
func (d *drawer) nudge(e string) string {
	places := constants.FindAllStringIndex(e, -1)
	if len(places) == 0 {
		return e
	}
	at := oneOf(d.chance, places...)
	other := oneOf(d.chance, "@s", "@u", "@k")
	if n, err := strconv.Atoi(e[at[0]:at[1]]); err == nil {
		other = strconv.Itoa(n + 1 + d.IntN(2))
	} else if e[at[0]] == '\'' {
		other = d.draw("word", 0, scope{})
	}
	return e[:at[0]] + other + e[at[1]:]
}
