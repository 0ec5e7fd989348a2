package api_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestProgramOfAUser runs a program in a module of its own, which can reach nothing but the public names.
func TestProgramOfAUser(t *testing.T) {
	top, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	user, work := filepath.Join(top, "api", "testdata", "user"), filepath.Join(t.TempDir(), "go.work")
	if err := os.WriteFile(work, fmt.Appendf(nil, "go 1.26.0\nuse %q\nuse %q\n", top, user), 0o644); err != nil {
		t.Fatal(err)
	}
	run := exec.CommandContext(t.Context(), "go", "run", ".")
	run.Dir, run.Env, run.Stderr = user, append(os.Environ(), "GOWORK="+work), t.Output()
	got, err := run.Output()
	const want = "invalid confirmed unexpected-element 3 1 false\ntrue 1\nvalid\nvalid\n0\ntrue 1\n[42]\ntrue\ntrue\ntrue false\n"
	if err != nil || string(got) != want {
		t.Errorf("error %v, and output:\n%s", err, got)
	}
}
