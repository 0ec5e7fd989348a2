package check_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// A stringDrawer draws expressions about the node $n that are meant to give JSON or XML, and now and then gets one wrong.
type stringDrawer struct {
	*rand.Rand
	xml bool
}

func (d stringDrawer) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d stringDrawer) condition() string {
	return d.pick("$n/node", "$n/@flag", "not($n/@flag)", "$n/@tag = 'b'", "$n/@tag != ('b', 'i')", "count($n/node) > 1", "$n/@n > 0", "$n/note", "$n/note = ''",
		"matches($n/@text, '^[a-z]*$')", "contains($n/@text, '\"')", "$n/@flag or $n/node", "$n/@flag and $n/@tag = 'b'", "string-length($n/note) lt 1", "tail($n/node)")
}

func (d stringDrawer) field() string {
	return d.pick("$n/@id", "$n/@tag", "$n/@id", "$n/@flag", "$n/@text", "$n/note", "replace($n/@text, '[^a-z]', '')", "translate($n/@text, '\"<', '')",
		`replace(normalize-space($n/note), '["\\]', '\\$0')`, "$n/@text[matches(., '^a*$')]", "(if ("+d.condition()+") then $n/@text else '')", "(if ("+d.condition()+") then '' else $n/note)")
}

func (d stringDrawer) comma() string {
	return fmt.Sprintf("(if (%s) then ',' else '')", d.pick("$i > 1", "$i != 1", "$i > 2", "$n/preceding-sibling::node", "$n/preceding-sibling::*", "$i < count($all)", "$n/following-sibling::node"))
}

// value draws a value. If recursive, it may call local:f on a child.
func (d stringDrawer) value(depth int, recursive bool) string {
	if depth == 0 {
		switch {
		case recursive && d.IntN(2) == 0:
			return "local:f($n)"
		case d.xml:
			return d.pick("'<a/>'", "'<a>' || "+d.field()+" || '</a>'", "'<a b=\"' || "+d.field()+" || '\"/>'", "'<' || $n/@tag || '/>'")
		}
		return d.pick("'1'", "xs:int($n/@n)", "xs:boolean($n/@flag)", "'\"' || "+d.field()+" || '\"'", "'\"' || "+d.field()+" || '\"'")
	}
	open, shut, first := "'['", "']'", d.condition()
	if d.xml {
		name := d.pick("@tag", "@id")
		open, shut = "'<' || $n/"+name+" || '>'", "'</' || "+d.pick("$n/"+name, "$n/"+name, "($n/node, $n)[1]/"+name)+" || '>'"
	}
	inner, each := "("+d.value(depth-1, false)+")", "("+d.value(d.IntN(depth), recursive || d.IntN(3) == 0 && depth > 2)+")"
	if recursive {
		each = "(" + d.value(0, true) + ")"
	}
	all := d.pick("$n/node", "$n/node", "$n/node[@flag]", "reverse($n/node)")
	list := func(body string) string {
		return fmt.Sprintf("string-join(let $all := %s return for $n at $i in $all %s return %s)", all, d.pick("", "", "", "where $n/@flag", "order by $n/@id"), body)
	}
	switch d.IntN(9) {
	case 0:
		return fmt.Sprintf("if (%s) then %s else %s", first, inner, d.value(0, false))
	case 1:
		return fmt.Sprintf("(if (%s) then %s else '') || %s || (if (%s) then %s else '')", first, open, inner, d.pick(first, first, d.condition()), shut)
	case 2:
		return fmt.Sprintf("%s || %s || %s", open, list(d.pick(d.comma()+" || "+each, each+" || "+d.comma())), shut)
	case 3:
		return fmt.Sprintf("%s || substring(%s, %s) || %s", open, list("',' || "+each), d.pick("2", "2", "3"), shut)
	case 4:
		return fmt.Sprintf("let $s := %s return %s || %s || %s", list(each+" || ','"), open, d.pick("replace($s, ',$', '')", "substring($s, 1, string-length($s) - 1)", "$s"), shut)
	case 5:
		return fmt.Sprintf("%s || %s || (if (%s) then ',' else '') || string-join(for $n in %s return %s, ',') || %s", open, inner, d.pick(all, first), all, each, shut)
	case 6:
		return fmt.Sprintf("%s || local:join(%s, for $n in %s return %s) || %s", open, d.pick("''", "'1'", "','"), all, each, shut)
	}
	return fmt.Sprintf("%s || string-join(for $n in %s return %s, %s) || %s", open, all, each, d.pick("','", "', '", "''"), shut)
}

// smallNodes returns elements of in.xsd, with every mix of a few values, and with up to three children.
func smallNodes(t *testing.T) (documents []*xmltree.Node) {
	random := stringDrawer{Rand: rand.New(rand.NewPCG(1, 1))}
	var element func(depth int) string
	element = func(depth int) string {
		text := func() string { return random.pick("", "a", "a", "&quot;", `\`, "&lt;", "&amp;", "&#9;", "]]&gt;") }
		s := fmt.Sprintf(`<node id="%s" text="%s" n="%s" tag="%s"%s>`, random.pick("a", "b"), text(), random.pick("0", "+01", "-1"), random.pick("b", "i", "em"), random.pick("", ` flag="1"`))
		if random.IntN(2) == 0 {
			s += "<note>" + text() + "</note>"
		}
		for range random.IntN(2*depth+1) % 4 {
			s += element(depth - 1)
		}
		return s + "</node>"
	}
	for i := range 150 {
		document, err := xmltree.ParseString(element(i % 3))
		if err != nil {
			t.Fatal(err)
		}
		documents = append(documents, document)
	}
	return documents
}

// TestStringsAgreeWithParsing compares verdicts with parsing the string that each of many small inputs gives.
func TestStringsAgreeWithParsing(t *testing.T) {
	documents, verdicts := smallNodes(t), map[check.Verdict]int{}
	for seed := *firstDraw; seed < *firstDraw+*draws/2; seed++ {
		d := stringDrawer{rand.New(rand.NewPCG(uint64(seed), 9)), seed%3 == 0}
		grammar, parses := "json", func(s string) bool { return json.Valid([]byte(s)) }
		if d.xml {
			grammar, parses = "xml", func(s string) bool { _, err := xmltree.ParseString(s); return err == nil }
		}
		query := fmt.Sprintf(`declare function local:f($n) { %s };
			declare function local:join($acc, $rest) { if (empty($rest)) then $acc else local:join($acc || (if ($acc = '') then '' else ',') || $rest[1], tail($rest)) };
			let $n := /node return (# Q{urn:xqtc}syntax %s #) { string(%s) }`, d.value(1, true), grammar, d.pick(d.value(1+d.IntN(2), false), "local:f($n)"))
		report := checkStrings(t, query)
		verdicts[report.Verdict]++
		for _, f := range report.Findings {
			if f.Status == check.Confirmed && f.Code == "syntax" && parses(f.Witness.Output) {
				t.Errorf("draw %d: %q is reported, but parses\n%s", seed, f.Witness.Output, query)
			}
		}
		switch report.Verdict {
		case check.Valid:
			if s, found := unparsed(t, query, documents, parses); found {
				t.Errorf("draw %d: proved, but %s does not parse\n%s", seed, s, query)
			}
		case check.Unknown:
			t.Logf("draw %d is unknown: %s\n%s", seed, report.Findings[0].Message, strings.TrimSpace(query))
		}
	}
	if t.Log(verdicts); verdicts[check.Valid] == 0 || verdicts[check.Invalid] == 0 {
		t.Errorf("the draws are too one-sided: %v", verdicts)
	}
}

// unparsed returns a string that a query gives for one of the documents, and that does not parse.
func unparsed(t *testing.T, query string, documents []*xmltree.Node, parses func(string) bool) (string, bool) {
	program, err := xquery.Compile(&source.File{Path: "query.xq", Text: query}, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, document := range documents {
		result, err := xquery.Run(t.Context(), program, xquery.Inputs{Context: document})
		if err != nil {
			t.Fatal(err)
		}
		if s := result[0].(xdm.Atomic).String(); !parses(s) {
			return s, true
		}
	}
	return "", false
}
