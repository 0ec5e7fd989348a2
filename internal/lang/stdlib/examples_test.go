package stdlib_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery"
)

// TestExamples runs the lines "query => result" of the files in testdata.
// The result is an error's code, or the items as the adaptive method writes them.
func TestExamples(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no examples", err)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(data), "\n") {
			if query, want, ok := strings.Cut(line, "  => "); ok {
				if got := evaluate(t, query); got != want {
					t.Errorf("%s:%d: %s\ngives %s\nwant  %s", path, i+1, query, got, want)
				}
			}
		}
	}
}

func evaluate(t *testing.T, query string) string {
	text := "serialize(array { " + query + " }, map { 'method': 'adaptive' })"
	program, err := xquery.Compile(&source.File{Path: "example.xq", Text: text}, xquery.Options{})
	if err != nil {
		return err.Error()
	}
	result, err := xquery.Run(t.Context(), program, xquery.Inputs{Now: time.Unix(1e9, 0), Steps: 1_000_000, Bytes: 1 << 24})
	if e, ok := errors.AsType[*xquery.Error](err); ok {
		return e.Code
	} else if err != nil {
		return err.Error()
	}
	array := result[0].(interface{ String() string }).String()
	return "(" + array[1:len(array)-1] + ")"
}
