package xquery_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

const sample = `<r><a k="1"><n>1</n><s>x</s></a><a k="z"><n>2</n><n>q</n><s/></a><b>7</b><c>bad</c></r>`

func sampleDocument(t testing.TB) *xmltree.Node {
	t.Helper()
	document, err := xmltree.ParseString(sample)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func compile(t testing.TB, text string, options xquery.Options) *core.Program {
	t.Helper()
	program, err := xquery.Compile(&source.File{Path: "q.xq", Text: text}, options)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// A script is a query and what it must give. In a file, a line "=> result" follows each query.
type script struct {
	name, query, want string
}

func readScripts(t testing.TB, path string) (all []script) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	query := ""
	for i, line := range strings.Split(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n") {
		if want, ok := strings.CutPrefix(line, "=>"); ok {
			all, query = append(all, script{fmt.Sprintf("%s:%d", path, i+1), strings.TrimSpace(query), strings.TrimSpace(want)}), ""
		} else if !strings.HasPrefix(line, "#") {
			query += line + "\n"
		}
	}
	return all
}

// describe gives a result as XML, a static error in full, and a run-time error by its kind, code and place.
func describe(o outcome) string {
	e, ok := errors.AsType[*xquery.Error](o.err)
	switch {
	case o.err == nil:
		return show(o.value)
	case !ok:
		return o.err.Error()
	case e.Limit:
		return "limit: " + e.Message
	case e.Deliberate:
		return "deliberate"
	case e.External:
		return "external"
	case e.Avoidable:
		return "avoidable"
	}
	return strings.TrimSpace(e.Code + " at " + e.Span.Text())
}

func TestScripts(t *testing.T) {
	for _, name := range []string{"static", "run", "oracle", "confirm", "limits"} {
		inputs := xquery.Inputs{Context: sampleDocument(t), Confirm: name == "confirm", Steps: 1_000_000, Bytes: 64 << 20}
		for _, s := range readScripts(t, "testdata/"+name+".txt") {
			if got := describe(execute(&source.File{Path: "q", Text: s.query}, xquery.Options{}, inputs)); got != s.want {
				t.Errorf("%s: %s\n got: %s\nwant: %s", s.name, s.query, got, s.want)
			}
		}
	}
}

func TestNestingLimit(t *testing.T) {
	for _, piece := range []string{"(", "<a>", "-", "1+", "a/", "let $a := 1 ", "if (1) then 1 else ", "(# a #)", "1 instance of array("} {
		text := strings.Repeat(piece, 20_000)
		if strings.HasSuffix(piece, "array(") {
			text = piece + strings.Repeat("array(", 20_000)
		}
		if _, err := xquery.Compile(&source.File{Text: text}, xquery.Options{}); err == nil || !strings.Contains(err.Error(), "limit of 10000 levels") {
			t.Errorf("%q repeated: got %v", piece, err)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	program := compile(t, `try { count((1 to 100000) ! (1 to 100000)) } catch * { 0 }`, xquery.Options{})
	if _, err := xquery.Run(ctx, program, xquery.Inputs{Steps: 1 << 50}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestModules(t *testing.T) {
	files := map[string]string{
		"a.xqm": `module namespace a = "urn:a"; import module namespace b = "urn:b" at "b.xqm";
			declare function a:even($n) { $n = 0 or b:odd($n - 1) }; declare %private function a:hidden() { 1 };`,
		"b.xqm": `module namespace b = "urn:b"; import module namespace a = "urn:a" at "a.xqm";
			declare function b:odd($n) { $n != 0 and a:even($n - 1) };`,
	}
	options := xquery.Options{Read: func(path string) (*source.File, error) {
		if text, ok := files[path]; ok {
			return &source.File{Path: path, Text: text}, nil
		}
		return nil, fs.ErrNotExist
	}}
	for query, want := range map[string]string{
		`import module namespace a = "urn:a" at "a.xqm"; a:even(10)`:              "true",
		`import module namespace a = "urn:a" at "a.xqm"; a:hidden()`:              "it is private to a.xqm",
		`import module namespace a = "urn:a" at "b.xqm"; 1`:                       `b.xqm has the namespace "urn:b", not "urn:a"`,
		`import module namespace a = "urn:a" at "c.xqm"; 1`:                       "XQST0059",
		`import module namespace a = "urn:a" at "http://example.com/a.xq"; a:f()`: "external",
	} {
		if got := describe(execute(&source.File{Path: "q", Text: query}, options, xquery.Inputs{})); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestExternalFunctions(t *testing.T) {
	signatures := &source.File{Text: `declare namespace x = "urn:x"; declare function x:rate($c as xs:string) as xs:decimal external;`}
	program := compile(t, `declare namespace y = "urn:x"; y:rate(/r/c) * 2`, xquery.Options{Signatures: []*source.File{signatures}})
	var trace xquery.Trace
	answer := func(call xquery.ExternalCall) (xdm.Sequence, error) {
		if got := fmt.Sprint(call.Name.Local, call.Args, call.Result); got != "rate[[bad]] xs:decimal" {
			t.Errorf("the call is %s", got)
		}
		return xdm.Sequence{xdm.NewInteger(21)}, nil
	}
	result, err := xquery.Run(context.Background(), program, xquery.Inputs{Context: sampleDocument(t), External: answer, Trace: &trace})
	if err != nil || show(result) != "42" || !trace.External {
		t.Errorf("got %v, %v, %+v", result, err, trace)
	}
}

func TestProvenance(t *testing.T) {
	program := compile(t, `declare function local:f($a) as node()* { $a/s, <made/> };
		let $a := /r/a[1] return <out>{ $a/@k, local:f($a), if ($a) then $a else (), 1 + 1 }</out>`, xquery.Options{})
	var trace xquery.Trace
	document := sampleDocument(t)
	result, err := xquery.Run(context.Background(), program, xquery.Inputs{Context: document, Trace: &trace})
	if err != nil {
		t.Fatal(err)
	}
	out, a := result[0].(*xmltree.Node), document.Root().Children[0]
	for _, test := range []struct {
		node, origin *xmltree.Node
		span         string
	}{
		{out.Attrs[0], a.Attrs[0], "$a/@k"},
		{out.Children[0], a.Children[1], "$a/s"},
		{out.Children[1], nil, "<made/>"},
		{out.Children[2].Children[0], a.Children[0], "$a"},
		{out.Children[3], nil, "1 + 1"},
	} {
		if got := test.node.Span.Text(); got != test.span || trace.Origin(test.node) != test.origin {
			t.Errorf("%s comes from %q and %v, want %q", xmltree.Serialize(test.node), got, trace.Origin(test.node), test.span)
		}
	}
}

func TestAnnotationPlaces(t *testing.T) {
	program := compile(t, `import schema "urn:s" at "s.xsd"; declare variable $v as element() (:: v ::) external;
		declare function local:f($a as element()* (:: a ::), $b) as element() (:: r ::) { <a>(: text :)</a> }; 1`, xquery.Options{})
	f := program.Functions[0]
	var got []string
	for _, span := range append([]source.Span{program.Globals[0].Span, f.ParamSpans[0], f.ParamSpans[1], f.ResultSpan}, program.Comments...) {
		got = append(got, span.Text())
	}
	if want := "$v as element()|$a as element()*|$b|element()|(:: v ::)|(:: a ::)|(:: r ::)"; strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
	if s := program.Schemas[0]; s.Namespace != "urn:s" || s.Locations[0] != "s.xsd" {
		t.Errorf("got %+v", s)
	}
}

// checkCore checks what the inference relies on: core is a tree, every expression has a place, and every variable is bound once.
func checkCore(t *testing.T, program *core.Program) {
	seen, bound := map[core.Expr]bool{}, map[*core.Var]bool{}
	bind := func(vars ...*core.Var) {
		for _, v := range vars {
			if bound[v] {
				t.Errorf("$%s is bound twice", v.Name)
			}
			bound[v] = true
		}
	}
	roots := []core.Expr{program.Body}
	for _, g := range program.Globals {
		bind(g.Var)
		roots = append(roots, g.Value)
	}
	for _, f := range program.Functions {
		bind(f.Params...)
		roots = append(roots, f.Body)
	}
	for _, root := range roots {
		core.Walk(root, func(e core.Expr) bool {
			if e == nil {
				return false
			}
			if span := e.Span(); seen[e] || span.File == nil || span.Start >= span.End && !isEmptyText(e) {
				t.Errorf("%T at %s is shared or has no place", e, span)
			}
			if ref, ok := e.(*core.VarRef); ok && !bound[ref.Var] {
				t.Errorf("%s is not bound", ref.Span().Text())
			}
			seen[e] = true
			bind(core.Binds(e)...)
			return true
		})
	}
}

func isEmptyText(e core.Expr) bool {
	literal, ok := e.(*core.Literal)
	return ok && literal.Value.String() == ""
}

func FuzzQuery(f *testing.F) {
	for _, name := range []string{"static", "run", "oracle", "confirm"} {
		for _, s := range readScripts(f, "testdata/"+name+".txt") {
			f.Add(s.query)
		}
	}
	document := sampleDocument(f)
	options := xquery.Options{Read: func(string) (*source.File, error) { return nil, fs.ErrNotExist }}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := xquery.Compile(&source.File{Text: text}, options)
		if err != nil {
			if e, ok := errors.AsType[*source.Error](err); !ok || e.Code == "" || e.Span.End > len(text) {
				t.Fatalf("an error with no code or place: %v", err)
			}
			return
		}
		checkCore(t, program)
		for _, confirm := range []bool{false, true} {
			_, err := xquery.Run(context.Background(), program, xquery.Inputs{Context: document, Confirm: confirm, Steps: 20_000, Bytes: 1 << 20})
			if _, ok := err.(*xquery.Error); err != nil && !ok {
				t.Fatalf("an error with no place: %v", err)
			}
		}
	})
}

const mapping = `declare function local:line($a as element(a)) as element(line) {
	<line id="{ $a/@k }">{ for $n in $a/n where $n != "" return <n>{ upper-case($n) }</n> }</line> };
<out>{ for $a in /r/a order by $a/@k descending return local:line($a), <total>{ xs:decimal(/r/b) * 2 }</total> }</out>`

func BenchmarkCompile(b *testing.B) {
	for b.Loop() {
		compile(b, mapping, xquery.Options{})
	}
}

func BenchmarkConfirm(b *testing.B) {
	program, document := compile(b, mapping, xquery.Options{}), sampleDocument(b)
	for b.Loop() {
		if _, err := xquery.Run(context.Background(), program, xquery.Inputs{Context: document, Confirm: true}); err != nil {
			b.Fatal(err)
		}
	}
}
