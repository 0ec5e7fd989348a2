package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestWriteReplacesAndLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	if err := os.WriteFile(path, []byte("old and longer"), 0o600); err != nil {
		t.Fatal(err)
	}
	before, _ := os.Stat(path)
	if err := Write(path, []byte("new")); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	after, _ := os.Stat(path)
	entries, _ := os.ReadDir(dir)
	if string(data) != "new" || after.Mode() != before.Mode() || len(entries) != 1 {
		t.Errorf("got %q with mode %v, among %d files", data, after.Mode(), len(entries))
	}
	if Write(dir, nil) == nil || Write(filepath.Join(dir, "none", "a"), nil) == nil {
		t.Error("writing over a folder, or into a missing one, should fail")
	}
}
