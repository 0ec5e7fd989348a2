package flow_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
)

func analyze(t *testing.T, query string) *flow.Analysis {
	t.Helper()
	loaded, err := load.Queries([]string{"q.xq"}, load.Options{In: "testdata/shop.xsd#shop", Overlay: map[string]string{"q.xq": query}})
	if err != nil {
		t.Fatal(err)
	}
	a, err := flow.Analyze(t.Context(), loaded.Problem)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// describe writes a type as its items and its count.
func describe(t flow.Type) string {
	if !t.Live {
		return "no value"
	}
	var items []string
	for _, n := range t.Nodes {
		items = append(items, n.Names.String())
	}
	for _, made := range t.Built {
		items = append(items, "new "+made.Name.Local)
	}
	for kind := xmltree.Document; kind <= xmltree.Namespace; kind++ {
		if t.OfKind(kind).Unknown {
			items = append(items, xdm.NodeTest{Kind: kind}.String())
		}
	}
	slices.Sort(items)
	if lo, hi, bounded := t.Values().IntBounds(); t.Atomic && bounded {
		items = append(items, fmt.Sprintf("%d to %d", lo, hi))
	} else if value, constant := t.Values().Const(); constant {
		items = append(items, value.String())
	} else if t.Atomic {
		items = append(items, t.Atoms.String())
	}
	return fmt.Sprintf("%s {%d,%d}", strings.Join(items, "|"), t.Min, flow.Bound(t.Max))
}

func TestTypes(t *testing.T) {
	for query, want := range map[string]string{
		`/shop/name`:                                                  "name {1,1}",
		`/shop/(name, motto)`:                                         "motto|name {1,2}",
		`/shop/shelf/*`:                                               "book|disc {1,12}",
		`/shop/shelf[position() < 3]`:                                 "shelf {1,2}",
		`/shop/shelf[last()]`:                                         "shelf {1,1}",
		`/shop/shelf/*[not(self::disc)]`:                              "book {0,12}",
		`/shop/books`:                                                 " {0,0}",
		`//book/..`:                                                   "shelf {0,-1}",
		`count(/shop/shelf)`:                                          "1 to 3 {1,1}",
		`/shop/shelf[1]/xs:integer(@floor)`:                           "-128 to 127 {1,1}",
		`exists(/shop/name)`:                                          "true {1,1}",
		`if (/shop/name) then <a/> else <b/>`:                         "new a {1,1}",
		`if (/shop/motto) then <a/> else ()`:                          "new a {0,1}",
		`<a><b/>{ /shop/name }</a>/name`:                              "name {0,-1}",
		`map { "a": /shop/name, "b": 1 }?a`:                           "name {1,1}",
		`map:merge(/shop/shelf ! map { string(@floor): * })?x`:        " {0,0}",
		`array:size(array { /shop/shelf })`:                           "1 to 3 {1,1}",
		`for-each(/shop/shelf, function($s) { $s/book[1] })`:          "book {0,3}",
		`fold-left(/shop/shelf, /shop/name, function($a, $s) { $s })`: "shelf {1,1}",
		`parse-xml(/shop/name)//a/..`:                                 "document-node()|element() {0,-1}",
		`parse-xml(/shop/name)/*/(@*, text())`:                        "attribute()|text() {0,-1}",
		`parse-xml(/shop/name)/@*`:                                    " {0,0}",
		`parse-xml(/shop/name)/node()[not(self::a)]`:                  "comment()|element()|processing-instruction()|text() {0,-1}",
		`error()`:                               "no value",
		`(/shop/motto, error())[1]`:             "motto {1,1}",
		`distinct-values(//book ! (1, 2))`:      "1 to 2 {0,2}",
		`for $s at $i in /shop/shelf return $i`: "1 to 3 {1,3}",
		`for $x in /shop/shelf[1]/* return typeswitch ($x) case element(book) return () default return $x`:               "disc {0,4}",
		`let $n := count(//book) let $few := not($n > 4) return if ($few) then $n else 0`:                                "0 to 4 {1,1}",
		`(1, 2) ! (let $one := . = 1 return (1, 2)[$one])`:                                                               "1 to 2 {0,4}",
		`let $s := /shop/shelf return if ($s[position() ge 3]) then count($s) else 3`:                                    "3 to 3 {1,1}",
		`for $m allowing empty at $i in /shop/motto return $i`:                                                           "0 to 1 {1,1}",
		`for sliding window $w in /shop/shelf start at $s when true() only end at $e when $e - $s eq 1 return count($w)`: "2 to 2 {0,3}",
		`let $n := count(//book) return if ($n < 5) then $n else 0`:                                                      "0 to 4 {1,1}",
		`declare function local:f($n) { $n/self::book, $n/* ! local:f(.) }; local:f(/shop)`:                              "book {0,-1}",
	} {
		a := analyze(t, query)
		if got := describe(a.Of(a.Problem.Body)); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestCircularVariable(t *testing.T) {
	a := analyze(t, `declare variable $v := local:f(); declare function local:f() { $v }; $v`)
	if len(a.Circular) != 1 || a.Circular[0].Var.Name.Local != "v" {
		t.Errorf("got %v, want $v", a.Circular)
	}
}
