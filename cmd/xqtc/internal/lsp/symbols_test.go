package lsp

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

// cursor opens a text, and returns the parameters of a request at its ‸.
func (e *editor) cursor(name, text string) object {
	before, after, _ := strings.Cut(text, "‸")
	e.open(name, before+after)
	p := positionOf(&source.File{Text: before}, len(before))
	return e.at(name, p.Line, p.Character)
}

func applied(text string, edits []textEdit) string {
	file := &source.File{Text: text}
	var all []source.Edit
	for _, e := range edits {
		all = append(all, source.Edit{Start: offsetOf(file, e.Range.Start), End: offsetOf(file, e.Range.End), Text: e.NewText})
	}
	return source.Apply(text, all)
}

func TestOutline(t *testing.T) {
	e := newEditor(t)
	var symbols []documentSymbol
	e.call("textDocument/documentSymbol", e.cursor("q.xq", `declare variable $n as xs:int external;
		declare %private function (: the :) local:f($a as xs:int) as xs:int { let $b := $a return $typo };
		for $i in 1 return local:f($n)`), &symbols)
	var got []string
	for _, s := range symbols {
		got = append(got, fmt.Sprint(s.Name, " ", s.Detail, " ", len(s.Children)))
	}
	if want := []string{"$n xs:int 0", "local:f ($a as xs:int) as xs:int 1", "$i  0"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestRename(t *testing.T) {
	e := newEditor(t)
	for text, want := range map[string]string{
		`let $‸a := 1 return ($a, let $a := 2 return $a, "$a")`:                                     `let $x := 1 return ($x, let $a := 2 return $a, "$a")`,
		`for $k in 1 let $v := 2 group by $k count $c return ($v, ‸$k)`:                             `for $x in 1 let $v := 2 group by $x count $c return ($v, $x)`,
		`for $k in 1 let $v := 2 group by $k return $v‸`:                                            `for $k in 1 let $x := 2 group by $k return $x`,
		`declare function local:f($a) { $a }; loc‸al:f(1), local:f#1, (1) => local:f(), local:f(?)`: `declare function local:x($a) { $a }; local:x(1), local:x#1, (1) => local:x(), local:x(?)`,
		`let $x := 1 let $‸a := 2 return $x + $a`:                                                   "hide another",
		`declare variable $x := 1; declare variable $‸a := 2; 3`:                                    "declared twice",
		`let $‸a := 1 return cuont($a)`:                                                             "first mend",
		`co‸unt(1)`:                                                                                 "only a variable",
	} {
		request := e.cursor("q.xq", text)
		request["newName"] = "x"
		m, got := e.response(e.ask("textDocument/rename", request)), ""
		if m.Error != nil && strings.Contains(m.Error.Message, want) {
			continue
		} else if m.Error == nil {
			var edit workspaceEdit
			e.decode(m.Result, &edit)
			got = applied(strings.Replace(text, "‸", "", 1), edit.Changes[e.uri("q.xq")])
		}
		if got != want {
			t.Errorf("%s: got %s (%v)", text, got, m.Error)
		}
	}
}

func TestReferencesReachQueriesThatAreNotOpen(t *testing.T) {
	e := newEditor(t)
	e.save("user.xq", "import module namespace p = 'urn:m' at 'm.xqm';\np:f(), p:f()")
	e.save("stranger.xq", "declare namespace p = 'urn:m'; declare function p:f() { 1 }; p:f()")
	request := e.cursor("m.xqm", "module namespace m = 'urn:m'; declare function m:‸f() { 1 };")
	var got []location
	e.call("textDocument/references", request, &got)
	user := e.uri("user.xq")
	if want := []location{{user, textRange{position{1, 2}, position{1, 3}}}, {user, textRange{position{1, 9}, position{1, 10}}}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	request["newName"] = "g"
	var edit workspaceEdit
	if e.call("textDocument/rename", request, &edit); len(edit.Changes) != 2 || len(edit.Changes[user]) != 2 {
		t.Errorf("got %v", edit)
	}
}

func TestSignatureHelp(t *testing.T) {
	e := newEditor(t)
	for text, want := range map[string]string{
		`substring("a, (b", ‸`:              "xs:double",
		`<a>{ "x" => fn:substring(‸) }</a>`: "xs:double",
		`concat(1, 2, 3, (4, ‸`:             "…",
		`upper-case("a,‸")`:                 "xs:string?",
		`declare function local:é($a, $b as xs:date) { 1 }; local:é(count((1, 2)), ‸)`: "$b as xs:date",
		`count(1), ‸`: "",
	} {
		var help struct {
			Signatures                       []signature
			ActiveSignature, ActiveParameter int
		}
		got := ""
		if e.call("textDocument/signatureHelp", e.cursor("q.xq", text), &help); help.Signatures != nil {
			s := help.Signatures[help.ActiveSignature]
			at := s.Parameters[help.ActiveParameter].Label
			got = string([]rune(s.Label)[at[0]:at[1]])
		}
		if got != want {
			t.Errorf("%s: got %q, not %q", text, got, want)
		}
	}
}

func TestCompletionOfVariablesAndFunctions(t *testing.T) {
	e := newEditor(t)
	labels := func(text string) (all []string) {
		var items []completionItem
		e.call("textDocument/completion", e.cursor("q.xquery", text), &items)
		for _, item := range items {
			all = append(all, item.Label)
		}
		return all
	}
	for text, want := range map[string]string{
		`declare variable $g := 1; let $a := (let $gone := 1 return 2) for $b at $i in $a return <r>{ $‸`: "i b a g",
		`declare function local:f($p) { let $own := $‸x return 1 }; let $other := 1 return 2`:             "p",
		`for $a in 1 order by $a return $‸`: "a",
		`<a>some te‸xt</a>`:                 "",
	} {
		if got := strings.Join(labels(text), " "); got != want {
			t.Errorf("%s: got %q, not %q", text, got, want)
		}
	}
	got := labels(`declare function local:price($p) { 1 }; <a>{ pr‸`)
	if !slices.Contains(got, "local:price") || !slices.Contains(got, "substring") || !slices.Contains(got, "map:get") || !slices.Contains(got, "xs:date") {
		t.Errorf("got %q", got)
	}
}

func TestAddressesKeepTheirHost(t *testing.T) {
	for _, c := range []struct{ uri, windows, back, unix string }{
		{"file://wsl.localhost/Ubuntu/home/a%20b.xq", "//wsl.localhost/Ubuntu/home/a b.xq", "file://wsl.localhost/Ubuntu/home/a%20b.xq", ""},
		{"file://wsl%24/Ubuntu/q.xq", "//wsl$/Ubuntu/q.xq", "file://wsl$/Ubuntu/q.xq", ""},
		{"file:////server/share/q.xq", "//server/share/q.xq", "file://server/share/q.xq", "//server/share/q.xq"},
		{"file:///c%3A/q.xq", "C:/q.xq", "file:///C:/q.xq", "/c:/q.xq"},
	} {
		windows, unix := slashPathOf(c.uri, true), slashPathOf(c.uri, false)
		if back := uriOfSlashPath(windows, true); windows != c.windows || back != c.back || unix != c.unix {
			t.Errorf("%s: got %q, %q and %q", c.uri, windows, back, unix)
		}
	}
}

func TestAGuardEndsACheck(t *testing.T) {
	e := newEditorWith(t, func(c *Config) {
		c.Guard = func(parent context.Context) (context.Context, func()) {
			ctx, cancel := context.WithCancelCause(parent)
			cancel(&source.Error{Message: "the memory limit was reached"})
			return ctx, func() {}
		}
	})
	e.open("discs.xq", leaking)
	if d := e.diagnostics("discs.xq", "limit").Diagnostics[0]; !strings.Contains(d.Message, "memory limit") {
		t.Errorf("got %+v", d)
	}
}
