package index_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/xquery"
)

const prolog = `
declare namespace p = "urn:one";
declare variable $x external;
declare function local:pure($a) { if ($a) then local:twin($a/..) else 1 };
declare function local:twin($a) { local:pure($a) };
declare function local:makes() { <a/> };
declare function local:calls() { local:makes() };
declare function local:outside() external;
declare function local:mark($a) { $a };
`

func indexed(t *testing.T, body string) (*index.Index, map[string]*core.Function) {
	t.Helper()
	p, err := xquery.Compile(&source.File{Path: "q.xq", Text: prolog + body}, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	functions := map[string]*core.Function{}
	for _, f := range p.Functions {
		functions[f.Name.Local] = f
	}
	return index.New(p, p.Body), functions
}

// Each query marks two expressions.
func TestSame(t *testing.T) {
	for query, want := range map[string]bool{
		`local:mark(a/b[@c = 1]), local:mark(./a/b[@c = 1])`:                                                        true,
		`let $n := count(a) return (local:mark($n + 1), local:mark(count(a) + 1))`:                                  true,
		`let $n := a return b/(local:mark($n), ../local:pure($x), $x ! local:mark($n))`:                             true,
		`local:mark(for $i in $x return $i/a), local:mark(for $j in $x return $j/a)`:                                true,
		`local:mark(local:pure($x)), local:mark(local:pure($x))`:                                                    true,
		`let $e := <a/> return (local:mark($e), local:mark($e))`:                                                    true,
		`local:mark(current-date()), local:mark(current-date())`:                                                    true,
		`local:mark(1), local:mark(1.0)`:                                                                            false,
		`local:mark(a), b/local:mark(a)`:                                                                            false,
		`a[local:mark(position())][local:mark(position())]`:                                                         false,
		`local:mark(a[1]), local:mark((./a)[2])`:                                                                    false,
		`local:mark(p:a), local:mark(a)`:                                                                            false,
		`local:mark(<a/>), local:mark(<a/>)`:                                                                        false,
		`local:mark(local:calls()), local:mark(local:calls())`:                                                      false,
		`local:mark(local:outside()), local:mark(local:outside())`:                                                  false,
		`local:mark(parse-xml("<a/>")), local:mark(parse-xml("<a/>"))`:                                              false,
		`local:mark(xs:QName("p:x")), <a xmlns:p="urn:two">{ local:mark(xs:QName("p:x")) }</a>`:                     false,
		`local:mark(@a = $x), <a xmlns:p="urn:two">{ local:mark(@a = $x) }</a>`:                                     false,
		`local:mark(count($x)), <a xmlns:p="urn:two">{ local:mark(count($x)) }</a>`:                                 true,
		`local:mark(format-number(1, "0", $x)), <a xmlns:p="u">{ local:mark(format-number(1, "0", $x)) }</a>`:       false,
		`local:mark(some $i in $x satisfies $i), local:mark(every $i in $x satisfies $i)`:                           false,
		`local:mark(for $i at $p in $x return $i), local:mark(for $i at $p in $x return $p)`:                        false,
		`let $s := $x[. = 1] return (local:mark(b ! $s), local:mark(for $i in b return $x[$i = 1]))`:                false,
		`let $s := $x[. = 1] return (local:mark(for $i in b return $s), local:mark(for $i in b return $x[$i = 1]))`: false,
	} {
		x, functions := indexed(t, query)
		marks := x.Calls(functions["mark"])
		if got := x.Same(marks[0].Args[0], marks[1].Args[0]); got != want {
			t.Errorf("%s: same is %v", query, got)
		}
	}
}

// Each query marks one expression. A test is written as its text and its outcome.
func TestGuards(t *testing.T) {
	for query, want := range map[string]string{
		`if (a and not(b > 1)) then local:mark(1) else 0`:                                 "a true; b > 1 false",
		`if (a and b) then 0 else local:mark(1)`:                                          "",
		`if (a or empty(b)) then 0 else local:mark(1)`:                                    "a false; empty(b) false",
		`if (local:mark(a)) then 0 else 1`:                                                "",
		`a or (b and local:mark(1))`:                                                      "b true; a false",
		`let $ok := boolean(a) let $both := $ok and $ok where $both return local:mark(1)`: "a true",
	} {
		x, functions := indexed(t, query)
		var tests []string
		for g := range x.Guards(x.Calls(functions["mark"])[0]) {
			at := g.Cond.Span()
			tests = append(tests, fmt.Sprint((prolog + query)[at.Start:at.End], " ", g.Truth))
		}
		if got := strings.Join(tests, "; "); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestCalls(t *testing.T) {
	x, f := indexed(t, "1")
	g := x.Graph()
	if !g.Recursive(f["pure"]) || !g.Together(f["pure"], f["twin"]) || g.Recursive(f["calls"]) || !g.Reached(f["calls"])[f["makes"]] {
		t.Error("pure and twin call each other, and calls only calls makes")
	}
	for name, want := range map[string]bool{"pure": true, "twin": true, "makes": false, "calls": false, "outside": false} {
		if got := x.Pure(f[name]); got != want {
			t.Errorf("%s: pure is %v", name, got)
		}
	}
}
