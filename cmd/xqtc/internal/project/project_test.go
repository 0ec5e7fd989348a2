package project

import (
	"context"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/xqtc/xqtc/check"
)

func TestShortageOfMemoryStopsOnlyAQueryThatMeetsItAlone(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.xq", "b.xq", "c.xq"} {
		save(t, filepath.Join(dir, name), "1")
	}
	// The first query is stopped once, and the second both times.
	var calls atomic.Int32
	guard := func(parent context.Context) (context.Context, func()) {
		ctx, cancel := context.WithCancel(parent)
		if call := calls.Add(1); call == 1 || call == 3 || call == 4 {
			cancel()
		}
		return ctx, cancel
	}
	run, err := Check(t.Context(), []string{dir}, Config{Options: check.Options{Workspace: check.NewWorkspace(), Jobs: 1}, Guard: guard})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []check.Verdict{check.Valid, check.Unknown, check.Valid} {
		if got := run.Files[i].Verdict(); got != want {
			t.Errorf("%s is %s, want %s", run.Files[i].Path, got, want)
		}
	}
}
