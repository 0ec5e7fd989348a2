package simplify_test

import (
	"fmt"
	"testing"

	"github.com/xqtc/xqtc/check/internal/simplify"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/xquery"
)

func compile(t *testing.T, query string) *problem.Problem {
	t.Helper()
	file, err := source.Decode("query.xq", []byte(query))
	if err != nil {
		t.Fatal(err)
	}
	program, err := xquery.Compile(file, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &problem.Problem{Program: program, Body: program.Body}
}

// outcome runs a program, and does not tell one error from another.
func outcome(t *testing.T, program *core.Program) string {
	result, err := xquery.Run(t.Context(), program, xquery.Inputs{})
	if err != nil {
		return "an error"
	}
	return fmt.Sprint(result)
}

// TestExactRules runs queries before and after the rules that make only what the evaluator can run.
func TestExactRules(t *testing.T) {
	for _, query := range []string{
		`for-each(1 to 3, function($n) { $n * 2, "x" })`,
		`for-each((1, "a"), function($n as xs:integer) { $n })`,
		`filter(1 to 5, function($n) { $n mod 2 = 1 })`,
		`filter(1 to 5, function($n) { $n })`,
		`sort(("bb", "c", "aaa"), (), string-length#1)`,
		`fold-left(1 to 3, 0, function($all, $n) { $all, -$n })`,
		`fold-left(1 to 3, (), function($all, $n) { $n, $all })`,
		`let $k := 1 let $f := function($x) { $x + $k } let $k := 5 return $f($k)`,
		`let $f := function($x) { $x }, $g := function() { . } return 7 ! ($f(1), $g())`,
		`let $f := function($x) { $x } return ($f(1), $f(1, 2))`,
		`declare function local:twice($f as function(xs:double) as item(), $x) { $f($f($x)) };
		 local:twice(function($x) { $x instance of xs:double }, 1)`,
		`declare function local:with($f as function(xs:double) as item()) { $f(1) }; local:with(function($x) { $x instance of xs:double })`,
		`declare variable $f := function($n) { if ($n = 0) then "end" else $g($n - 1) }; declare variable $g := function($n) { $n, $f($n) }; $f(3)`,
		`declare variable $m as map(xs:string, xs:integer) := map { "a": 1, "b": 2 }; ("b", "c", 1, xs:untypedAtomic("a")) ! $m(.)`,
		`let $m := map { "a": (1, 2), 3: "x" } return ($m?a, $m?(3.0, "3", "a"), map:contains($m, "b"), map:size($m), map:get($m, 3))`,
		`let $m := map { "a": 1 } return $m(())`,
		`let $m := map { "a": 1 } return ($m?a, map:size(map:put($m, "b", 2)))`,
		`let $a := [(1, 2), (), 3] return ($a(1), $a(2), array:size($a), $a?*)`,
		`let $a := array { (1, 2), (), 3 } return ($a(2), array:size($a), $a?3)`,
		`[1, 2](3)`,
		`let $a := [1, [(2, 3)]] return (sum($a), string(<a>{ $a }</a>), array:size($a))`,
		`array { 1 to 2 }(0)`,
		`let $a as map(*) := [1] return $a(1)`,
		`declare function local:f($n, $done as xs:double*) { if ($n = 0) then ($done, "end") else local:f($n - 1, ($done, $n)) };
		 local:f(3, 9) ! (., . instance of xs:double)`,
		`declare function local:f($n, $names) { if ($n = 0) then $names else local:f($n - 1, $names[1]) }; local:f(1, ("a", "b"))`,
		`let $s := 5 to 7, $t := 1 to 2 for $i in 1 to count($s) order by -$i return ($i, $s[$i], $t[$i], $s[count($s)])`,
		`for $i in (0, 2, 1.5, 3e0, "x", "") return ("a", "b", "c")[$i]`,
		`("b", 1, "z") ! index-of(("a", "b"), .)`,
		`("", "a,,b$", ",") ! (string-join(tokenize(., ","), "$\"), string-join(tokenize(., "$", "q"), "$0"), string-join(tokenize(" a " || .)))`,
		`declare function local:cut($s as xs:string, $n as xs:double) { substring($s, 1, $n) }; local:cut("abc", 2), local:cut("abc", 1)`,
		`for $n in 0 to 2 return string-join(("a", 1 to $n, <b>c</b>), "-")`,
	} {
		p := compile(t, query)
		simple := simplify.Problem(p)
		if simple == nil {
			if want := outcome(t, p.Program); want != "an error" {
				t.Errorf("%s\nis left alone", query)
			}
		} else if got, want := outcome(t, simple.Program), outcome(t, p.Program); got != want {
			t.Errorf("%s\n got %s\nwant %s", query, got, want)
		}
	}
}

func TestNothingToRewrite(t *testing.T) {
	for _, query := range []string{`for $x in (1, 2) return <a>{ $x }</a>`, `tokenize("a", "x*")`, `let $f := concat(?, "a") return $f("b")`} {
		if simplify.Problem(compile(t, query)) != nil {
			t.Errorf("%s is rewritten", query)
		}
	}
}
