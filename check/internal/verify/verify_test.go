//go:build libxml2

package verify_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/check/internal/verify"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// unpack makes the files of testdata/schemas.txtar the current folder. Its remote location is a server that must not be asked.
func unpack(t *testing.T) {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("fetched %s", r.URL) }))
	t.Cleanup(server.Close)
	text, err := os.ReadFile(filepath.Join("testdata", "schemas.txtar"))
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(t.TempDir(), "a & b")
	if err := txtar.Write(txtar.Parse([]byte(strings.ReplaceAll(string(text), "REMOTE", server.URL))), dir); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

func TestVerifyJudges(t *testing.T) {
	unpack(t)
	for _, schema := range []string{"r.xsd", "r.dtd", "r.rng", "r.wsdl", "remote.xsd"} {
		loaded, err := load.Queries([]string{"q.xq"}, load.Options{In: schema + "#r", Out: schema + "#r", Workspace: load.NewWorkspace("catalog.xml")})
		if err != nil {
			t.Fatal(err)
		}
		v := verify.New(loaded.Problem, loaded.Resolver)
		const good, bad = "<r><a/></r>", "<r><b/></r>"
		for _, c := range []struct{ input, output, want string }{
			{good, bad, "<nil>"},
			{good, "", "<nil>"},
			{good, good, "libxml2 accepts the output"},
			{bad, bad, "libxml2 rejects the input context: "},
			{good, "<other/>", "libxml2 cannot be told which root"},
		} {
			if got := fmt.Sprint(v.Judge([]string{c.input}, c.output)); !strings.HasPrefix(got, c.want) {
				t.Errorf("%s, %s to %s: got %q, want %q", schema, c.input, c.output, got, c.want)
			}
		}
		v.Close()
	}
}

func TestVerifyInACheck(t *testing.T) {
	unpack(t)
	for schema, want := range map[string]string{
		"r.xsd": "libxml2 agrees with: 1 of 1",
		"r.rnc": "no second opinion: libxml2 does not read RELAX NG's compact syntax",
	} {
		r, err := check.Check(t.Context(), "q.xq", check.Options{In: schema + "#r", Out: schema + "#r", Verify: verify.Engine})
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(r.Notes, "\n"); r.Verdict != check.Invalid || len(r.Findings) != 1 || !strings.Contains(notes, want) {
			t.Errorf("%s: %s with %d findings and the notes %q, want %q", schema, r.Verdict, len(r.Findings), notes, want)
		}
	}
}
