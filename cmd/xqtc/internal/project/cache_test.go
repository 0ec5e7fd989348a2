package project

import (
	"bytes"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/xqtc/xqtc/check"
)

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	// Every version gets the same time, so only its content can tell them apart.
	if err := os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)); err != nil {
		t.Fatal(err)
	}
}

// A fixture is a project of one query, which is invalid for its schema, and a cache.
type fixture struct {
	*testing.T
	project, cache string
}

func newFixture(t *testing.T) fixture {
	f := fixture{t, t.TempDir(), t.TempDir()}
	save(t, filepath.Join(f.project, "q.xq"), "<a><b/></a>")
	save(t, filepath.Join(f.project, "s.dtd"), "<!ELEMENT a (c)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>")
	save(t, filepath.Join(f.project, "xqtc.toml"), "[[check]]\nquery = '*.xq'\nout = 's.dtd#a'")
	return f
}

// run checks the project, demands a verdict, and reports whether it came from the cache.
func (f fixture) run(build string, want check.Verdict) (cached bool) {
	f.Helper()
	config := Config{Options: check.Options{Workspace: check.NewWorkspace(), Jobs: 1}, Stats: true, Cache: NewCache(f.cache, build)}
	run, err := Check(f.Context(), []string{f.project}, config)
	if err != nil || len(run.Files) != 1 || run.Files[0].Verdict() != want {
		f.Errorf("got %+v, %v; want %s", run, err, want)
		return false
	}
	return run.Files[0].Report.Stats[0].Name != "load"
}

func TestCacheFollowsContentAndProgram(t *testing.T) {
	f := newFixture(t)
	if f.run("1", check.Invalid) || !f.run("1", check.Invalid) {
		t.Error("the second run, and only it, should come from the cache")
	}
	if f.run("2", check.Invalid) {
		t.Error("another program's entry was used")
	}
	save(t, filepath.Join(f.project, "s.dtd"), "<!ELEMENT a (b)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>")
	f.run("2", check.Valid)
	save(t, filepath.Join(f.project, "xqtc.toml"), "[[check]]\nquery = '*.xq'\nout = 's.dtd#c'")
	f.run("2", check.Invalid)
}

func TestDamageIsAMiss(t *testing.T) {
	f := newFixture(t)
	f.run("1", check.Invalid)
	entries, _ := filepath.Glob(filepath.Join(f.cache, "*"))
	sound, err := os.ReadFile(entries[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, damaged := range [][]byte{nil, sound[:len(sound)/2], bytes.Replace(sound, []byte(`"invalid"`), []byte(`"valid"`), 1)} {
		save(t, entries[0], string(damaged))
		if f.run("1", check.Invalid) {
			t.Errorf("a damaged entry was used: %q", damaged)
		}
	}
	f.cache = filepath.Join(entries[0], "not a folder")
	f.run("1", check.Invalid)
}

func TestRunsAtOnce(t *testing.T) {
	f := newFixture(t)
	var runs sync.WaitGroup
	for _, build := range []string{"1", "2", "1", "2"} {
		runs.Go(func() {
			for range 5 {
				f.run(build, check.Invalid)
			}
		})
	}
	runs.Wait()
}
