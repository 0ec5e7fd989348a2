package lsp

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
)

const leaking = `<Products>{
  for $cd in doc("catalog.xml")/descendant::CD
  return <CompactDisc>{ $cd/child::*, $cd/ancestor::Product/ProductNo }</CompactDisc>
}</Products>`

// An editor is the client of a server, in a copy of the catalogue example.
type editor struct {
	testing.TB
	*connection
	dir      string
	messages chan message
	version  int
}

func config() Config {
	return Config{Options: check.Options{Workspace: check.NewWorkspace()}, Timeout: time.Minute}
}

func newEditor(t testing.TB) *editor { return newEditorWith(t, func(*Config) {}) }

func newEditorWith(t testing.TB, adjust func(*Config)) *editor {
	config := config()
	adjust(&config)
	serverIn, out := io.Pipe()
	in, serverOut := io.Pipe()
	e := &editor{TB: t, connection: &connection{in: bufio.NewReader(in), out: out}, dir: filepath.Join(t.TempDir(), "a b#é"), messages: make(chan message, 1000)}
	if err := os.CopyFS(e.dir, os.DirFS("testdata/catalog")); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() {
		ended <- errors.Join(Serve(context.Background(), serverIn, serverOut, config), serverOut.Close())
	}()
	go func() {
		for m, err := e.read(); err == nil; m, err = e.read() {
			e.messages <- m
		}
	}()
	t.Cleanup(func() {
		e.call("shutdown", nil, nil)
		e.notify("exit", nil)
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	e.call("initialize", object{"capabilities": object{"window": object{"showDocument": object{"support": true}}}}, nil)
	e.notify("initialized", object{})
	return e
}

func (e *editor) await(wanted func(message) bool) message {
	e.Helper()
	for deadline := time.After(20 * time.Second); ; {
		select {
		case m := <-e.messages:
			if wanted(m) {
				return m
			}
		case <-deadline:
			e.Fatal("the server did not send what was awaited")
		}
	}
}

func (e *editor) response(id json.RawMessage) message {
	e.Helper()
	return e.await(func(m message) bool { return m.Method == "" && bytes.Equal(m.ID, id) })
}

func (e *editor) call(method string, params, result any) {
	e.Helper()
	m := e.response(e.ask(method, params))
	if m.Error != nil {
		e.Fatalf("%s: %v", method, m.Error)
	}
	if result != nil {
		e.decode(m.Result, result)
	}
}

func (e *editor) decode(data json.RawMessage, into any) {
	if err := json.Unmarshal(data, into); err != nil {
		e.Fatal(err)
	}
}

func (e *editor) uri(name string) string { return uriOf(filepath.Join(e.dir, name)) }

func (e *editor) open(name, text string) {
	e.version++
	e.notify("textDocument/didOpen", object{"textDocument": object{"uri": e.uri(name), "version": e.version, "text": text}})
}

func (e *editor) edit(name string, change object) {
	e.version++
	e.notify("textDocument/didChange", object{"textDocument": object{"uri": e.uri(name), "version": e.version}, "contentChanges": []object{change}})
}

// diagnostics waits until those of a file have just these codes.
func (e *editor) diagnostics(name string, codes ...string) (all published) {
	e.Helper()
	e.await(func(m message) bool {
		if m.Method != "textDocument/publishDiagnostics" {
			return false
		}
		all = published{}
		e.decode(m.Params, &all)
		var got []string
		for _, d := range all.Diagnostics {
			got = append(got, d.Code)
		}
		return all.URI == e.uri(name) && fmt.Sprintf("%q", got) == fmt.Sprintf("%q", codes)
	})
	return all
}

func (e *editor) at(name string, line, character int) object {
	p := position{line, character}
	return object{"textDocument": object{"uri": e.uri(name)}, "position": p, "range": textRange{p, p}}
}

func (e *editor) hover(name string, line, character int) string {
	var answer struct{ Contents struct{ Value string } }
	e.call("textDocument/hover", e.at(name, line, character), &answer)
	return answer.Contents.Value
}

func (e *editor) save(name, text string) {
	if err := os.WriteFile(filepath.Join(e.dir, name), []byte(text), 0o644); err != nil {
		e.Fatal(err)
	}
}

func TestEditsCountUTF16Units(t *testing.T) {
	e := newEditor(t)
	e.open("discs.xq", strings.ReplaceAll(strings.Replace(leaking, "return", "(:😀é:) return", 1), "\n", "\r\n"))
	d := e.diagnostics("discs.xq", "unexpected-element").Diagnostics[0]
	if want := (textRange{position{2, 32}, position{2, 44}}); d.Range != want || d.Related[0].Location.URI != e.uri("discs.dtd") {
		t.Fatalf("got %+v, want it at %v", d, want)
	}
	if got := e.hover("discs.xq", 2, 32); !strings.HasPrefix(got, "element(CD)\n") {
		t.Errorf("the hover is %q", got)
	}
	e.edit("discs.xq", object{"range": d.Range, "text": "$cd/Title, $cd/Artist"})
	if got := e.diagnostics("discs.xq"); *got.Version != e.version {
		t.Errorf("the diagnostics are of version %d, not %d", *got.Version, e.version)
	}
	e.edit("discs.xq", object{"text": "<Products>{"})
	e.diagnostics("discs.xq", "XPST0003")
	e.notify("textDocument/didClose", e.at("discs.xq", 0, 0))
	e.diagnostics("discs.xq")
}

func TestSchemaChangesOnDisk(t *testing.T) {
	e := newEditor(t)
	e.open("discs.xq", leaking)
	e.diagnostics("discs.xq", "unexpected-element")
	e.save("discs.dtd", "<!ELEMENT Products (")
	e.diagnostics("discs.xq", "")
	e.save("discs.dtd", `<!ELEMENT Products (CompactDisc*)><!ELEMENT CompactDisc ANY>
		<!ELEMENT Title ANY><!ELEMENT Artist ANY><!ELEMENT Sleeve ANY><!ELEMENT ProductNo ANY>`)
	e.diagnostics("discs.xq")
}

func TestAFileThatAppearsIsNoticed(t *testing.T) {
	e := newEditor(t)
	const module = "module namespace m = 'urn:m'; declare function m:f() { 1 };"
	e.open("lost.xquery", "import module namespace m = 'urn:m' at 'lost.xqm'; m:f()")
	e.diagnostics("lost.xquery", "XQST0059")
	e.save("lost.xqm", module)
	e.diagnostics("lost.xquery")

	e.open("lax.xquery", "xquery version '2004-draft'; import module namespace m = 'urn:m' at 'lax.xqm'; m:f()")
	e.diagnostics("lax.xquery", "assumption")
	var lenses []codeLens
	e.call("textDocument/codeLens", e.at("lax.xquery", 0, 0), &lenses)
	if len(lenses) != 1 || !strings.HasPrefix(lenses[0].Command.Title, "valid, assuming no error in m:f") {
		t.Errorf("got %v", lenses)
	}
	e.save("lax.xqm", module)
	e.diagnostics("lax.xquery")
}

func TestUnsavedModule(t *testing.T) {
	e := newEditor(t)
	const module = "module namespace m = 'urn:m';\ndeclare function m:parts($cd) { $cd/Title, $cd/Artist };"
	e.save("parts.xqm", module)
	e.open("discs.xq", "import module namespace m = 'urn:m' at 'parts.xqm';\n"+strings.Replace(leaking, "$cd/child::*", "m:parts($cd)", 1))
	e.diagnostics("discs.xq")
	e.open("parts.xqm", strings.Replace(module, "$cd/Title, $cd/Artist", "$cd/*", 1))
	e.diagnostics("parts.xqm", "unexpected-element")
	if got := e.hover("parts.xqm", 1, 26); !strings.HasPrefix(got, "element(CD)") {
		t.Errorf("the hover is %q", got)
	}
}

func TestALibraryNeedsNoImporter(t *testing.T) {
	e := newEditor(t)
	e.save("xqtc.toml", `collections = { "/db/discs" = "catalog.xsd#Catalog" }`)
	const module = "module namespace m = 'urn:m';\ndeclare function m:titles() {\nupper-case(collection('/db/discs')//CD/Title) };"
	e.open("titles.xqm", module)
	e.diagnostics("titles.xqm", "XPTY0004")
	if got := e.hover("titles.xqm", 2, 41); !strings.Contains(got, "element(Title)*") {
		t.Errorf("the hover is %q", got)
	}
	e.edit("titles.xqm", object{"range": textRange{position{2, 39}, position{9, 0}}, "text": "Ar"})
	var items []completionItem
	e.call("textDocument/completion", e.at("titles.xqm", 2, 41), &items)
	if !slices.ContainsFunc(items, func(item completionItem) bool { return item.Edit.NewText == "Artist" }) {
		t.Errorf("got %+v", items)
	}
}

func TestDefinitionAndCompletion(t *testing.T) {
	e := newEditor(t)
	e.open("discs.xq", leaking)
	for _, c := range []struct {
		line, character int
		file            string
		want            int
	}{{2, 25, "discs.xq", 1}, {2, 62, "catalog.xsd", 8}, {2, 12, "discs.dtd", 1}} {
		var got []location
		if e.call("textDocument/definition", e.at("discs.xq", c.line, c.character), &got); len(got) != 1 || got[0].URI != e.uri(c.file) || got[0].Range.Start.Line != c.want {
			t.Errorf("%v: got %v", c, got)
		}
	}
	e.edit("discs.xq", object{"range": textRange{position{2, 28}, position{9, 0}}, "text": "Ar"})
	var items []completionItem
	e.call("textDocument/completion", e.at("discs.xq", 2, 30), &items)
	if len(items) != 3 || items[1].Edit != (textEdit{textRange{position{2, 28}, position{2, 30}}, "Artist"}) {
		t.Errorf("got %+v", items)
	}
}

func TestCounterExampleIsOneClickAway(t *testing.T) {
	e := newEditor(t)
	e.open("discs.xq", leaking)
	e.diagnostics("discs.xq", "unexpected-element")
	var lenses []codeLens
	if e.call("textDocument/codeLens", e.at("discs.xq", 0, 0), &lenses); len(lenses) != 1 {
		t.Fatalf("got %v", lenses)
	}
	e.ask("workspace/executeCommand", lenses[0].Command)
	var shown location
	e.decode(e.await(func(m message) bool { return m.Method == "window/showDocument" }).Params, &shown)
	if text, err := os.ReadFile(pathOf(shown.URI)); !bytes.Contains(text, []byte("<Sleeve/>   <- not allowed")) {
		t.Errorf("got %s, %v", text, err)
	}
}

func TestStaleChecksAreNeverPublished(t *testing.T) {
	e := newEditor(t)
	e.open("discs.xq", leaking)
	for range 20 {
		e.edit("discs.xq", object{"text": "("})
		e.edit("discs.xq", object{"text": leaking})
	}
	e.await(func(m message) bool {
		var all published
		e.decode(m.Params, &all)
		if want := []string{"XPST0003", "unexpected-element"}[*all.Version%2]; all.Diagnostics[0].Code != want {
			t.Errorf("version %d has %v", *all.Version, all.Diagnostics)
		}
		return *all.Version == e.version
	})
}

func TestCancelledRequest(t *testing.T) {
	e := newEditor(t)
	long := strings.Repeat("1, ", 200_000) + strings.Repeat("(", 40)
	e.open("discs.xq", long)
	id := e.ask("textDocument/completion", e.at("discs.xq", 0, len(long)))
	e.notify("$/cancelRequest", object{"id": id})
	if m := e.response(id); m.Error == nil || m.Error.Code != requestCancelled {
		t.Errorf("got %s, %v", m.Result, m.Error)
	}
}

func TestBadMessages(t *testing.T) {
	e := newEditor(t)
	_, _ = fmt.Fprint(e.out, "Content-Length: 1\r\n\r\n{")
	if m := e.await(func(message) bool { return true }); m.Error == nil || m.Error.Code != parseError {
		t.Errorf("got %+v", m)
	}
	for method, code := range map[string]int{"textDocument/formatting": methodNotFound, "workspace/executeCommand": invalidParams} {
		if m := e.response(e.ask(method, object{})); m.Error == nil || m.Error.Code != code {
			t.Errorf("%s: got %+v", method, m)
		}
	}
	if got := e.hover("unopened.xq", -1, 1000); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestPositionsPastTheEnd(t *testing.T) {
	file := &source.File{Text: "a😀\r\nb"}
	for p, want := range map[position]int{{0, 1}: 1, {0, 2}: 1, {0, 3}: 5, {0, 99}: 5, {1, 0}: 7, {9, 0}: 8, {0, -1}: 0} {
		if got := offsetOf(file, p); got != want {
			t.Errorf("%v is at %d, not %d", p, got, want)
		}
	}
}

func FuzzServe(f *testing.F) {
	f.Add([]byte("Content-Length: 30\r\n\r\n{\"id\":1,\"method\":\"initialize\"}"))
	f.Fuzz(func(t *testing.T, input []byte) {
		if err := Serve(t.Context(), bytes.NewReader(input), io.Discard, config()); err == nil && !bytes.Contains(input, []byte("id")) {
			t.Error("the server ended well with no shutdown request")
		}
	})
}

// BenchmarkEditToDiagnostics times an edit that brings a fault, up to its confirmed diagnostic at the client.
func BenchmarkEditToDiagnostics(b *testing.B) {
	e := newEditor(b)
	e.open("discs.xq", "<Products/>")
	e.diagnostics("discs.xq")
	for b.Loop() {
		e.edit("discs.xq", object{"text": fmt.Sprintf("%s(: %d :)", leaking, e.version)})
		e.diagnostics("discs.xq", "unexpected-element")
	}
}
