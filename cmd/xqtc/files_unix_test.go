//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

const unordered, ordered = "<r><b/><a/></r>\n", "<r><a/><b/></r>\n"

// inFixable moves into a project whose queries must give (a, b).
func inFixable(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, os.Mkdir("top", 0o755))
	t.Chdir("top")
	writeFile(t, "r.dtd", "<!ELEMENT r (a, b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>")
	writeFile(t, "xqtc.toml", "[[check]]\nquery = '**/*.xq'\nout = 'r.dtd#r'\n")
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// checking runs xqtc check, demands a status, and returns both streams.
func checking(t *testing.T, want status, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := execute(append([]string{"xqtc", "check", "--no-cache"}, args...), &out, &errs); got != int(want) {
		t.Fatalf("the status is %d, not %d:\n%s%s", got, want, &out, &errs)
	}
	return out.String(), errs.String()
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, not %q (%v)", path, got, want, err)
	}
}

func TestFixKeepsLinksAndStaysInside(t *testing.T) {
	inFixable(t)
	for _, path := range []string{"hard.xq", "inside.txt", "../outside.txt"} {
		writeFile(t, path, unordered)
	}
	succeed(t, os.Link("hard.xq", "other.txt"))
	succeed(t, os.Symlink("inside.txt", "in.xq"))
	succeed(t, os.Symlink("../outside.txt", "out.xq"))
	if out, _ := checking(t, statusNo, "--fix"); !strings.Contains(out, "outside the project (out.xq)") {
		t.Errorf("got %s", out)
	}
	holds(t, "other.txt", ordered)
	holds(t, "inside.txt", ordered)
	holds(t, "../outside.txt", unordered)
}

func TestFixKeepsTheOwner(t *testing.T) {
	inFixable(t)
	writeFile(t, "q.xq", unordered)
	if os.Chown("q.xq", 1234, 4321) != nil {
		t.Skip("only root can give a file away")
	}
	checking(t, 0, "--fix")
	info, err := os.Stat("q.xq")
	succeed(t, err)
	if owner := info.Sys().(*syscall.Stat_t); owner.Uid != 1234 || owner.Gid != 4321 {
		t.Errorf("the owner is %d:%d", owner.Uid, owner.Gid)
	}
}

func TestFixThatTheEncodingCannotHold(t *testing.T) {
	inFixable(t)
	writeFile(t, "r.dtd", "<!ELEMENT r (amount-č)><!ELEMENT amount-č EMPTY>")
	writeFile(t, "q.xq", `xquery version "1.0" encoding "ISO-8859-1"; <r><amount-c/></r>`)
	if out, _ := checking(t, statusNo, "--fix"); !strings.Contains(out, "error[unexpected-element]") || !strings.Contains(out, "cannot hold") {
		t.Errorf("got %s", out)
	}
}

func TestPatchApplies(t *testing.T) {
	patch := program(t, "patch")
	inFixable(t)
	files := map[string]string{"my map.xq": "\n", "quote\"\t.xq": "", "é.xq": "\r\n"}
	for name, end := range files {
		writeFile(t, name, strings.TrimSpace(unordered)+end)
	}
	wide, err := (&source.File{Encoding: "UTF-16LE", BOM: true}).Encode(unordered)
	succeed(t, err)
	writeFile(t, "wide.xq", string(wide))
	diff, said := checking(t, statusNo, "--diff")
	if !strings.Contains(said, "wide.xq is left out, since a patch cannot apply to UTF-16LE") {
		t.Errorf("got %s", said)
	}
	apply := exec.CommandContext(t.Context(), patch, "-t", "-p0")
	apply.Stdin = strings.NewReader(diff)
	if out, err := apply.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for name, end := range files {
		holds(t, name, strings.TrimSpace(ordered)+end)
	}
}

func TestPipesAreNotRead(t *testing.T) {
	inFixable(t)
	writeFile(t, "q.xq", ordered)
	succeed(t, syscall.Mkfifo("pipe.xq", 0o600))
	if out, _ := checking(t, statusUnusable); !strings.Contains(out, "1 valid, 0 invalid, 0 unknown, 1 unusable") {
		t.Errorf("got %s", out)
	}
	succeed(t, os.Rename("pipe.xq", "r.dtd"))
	if out, _ := checking(t, statusUnusable); !strings.Contains(out, "r.dtd is not a regular file") {
		t.Errorf("got %s", out)
	}
}

func TestUnreadableFolderStopsNoOther(t *testing.T) {
	inFixable(t)
	succeed(t, os.Mkdir("open", 0o755))
	succeed(t, os.Mkdir("shut", 0))
	if _, err := os.ReadDir("shut"); err == nil {
		t.Skip("root reads every folder")
	}
	writeFile(t, "open/q.xq", ordered)
	for _, args := range [][]string{{"."}, {"shut", "open"}} {
		if out, _ := checking(t, statusUnusable, args...); !strings.Contains(out, "1 valid, 0 invalid, 0 unknown, 1 unusable") {
			t.Errorf("got %s", out)
		}
	}
}
