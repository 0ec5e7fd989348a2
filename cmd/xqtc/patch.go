package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

// writePatch writes a unified diff: of the bytes for patch(1) and git apply, and of the text for a terminal.
// No patch applies to UTF-16 or UTF-32, so such a file is left out, and its changes go to stderr.
func (m mending) writePatch(stdout, stderr io.Writer) error {
	if isTerminal(stdout) {
		return m.showPatch(stdout)
	}
	if bytes.IndexByte(m.before, 0) < 0 {
		_, err := stdout.Write(unified(m.file.Path, m.before, m.after))
		return err
	}
	note(stderr, fmt.Sprintf("%s is left out, since a patch cannot apply to %s; --fix would make these changes:", m.file.Path, m.file.Encoding))
	return m.showPatch(stderr)
}

func (m mending) showPatch(w io.Writer) error {
	var shown []byte
	for line := range strings.Lines(string(unified(m.file.Path, []byte(m.file.Text), []byte(m.Text)))) {
		shown = fmt.Appendln(shown, report.Escape(strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    ")))
	}
	_, err := w.Write(shown)
	return err
}

func unified(path string, before, after []byte) []byte {
	name := patchName(path)
	_, hunks, _ := bytes.Cut(diff.Diff("a", before, "b", after), []byte("+++ b\n"))
	return append(fmt.Appendf(nil, "diff %s %[1]s\n--- %s\n+++ %[2]s\n", strings.TrimSuffix(name, "\t"), name), hunks...)
}

// patchName spells a path as git does: a tab ends one with spaces, and one with odder characters is a C string.
// patch(1) refuses an absolute path, so one under the current folder is made relative.
func patchName(path string) string {
	if here, err := filepath.Abs("."); err == nil && filepath.IsAbs(path) {
		if way, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(way) {
			path = way
		}
	}
	name := filepath.ToSlash(filepath.Clean(path))
	odd := func(r rune) bool { return r < ' ' || r == 0x7F || r == '"' || r == '\\' }
	switch {
	case strings.ContainsFunc(name, odd) || strings.TrimSpace(name) != name:
		quoted := []byte{'"'}
		for _, c := range []byte(name) {
			if odd(rune(c)) {
				quoted = fmt.Appendf(quoted, `\%03o`, c)
			} else {
				quoted = append(quoted, c)
			}
		}
		return string(quoted) + `"`
	case strings.Contains(name, " "):
		return name + "\t"
	}
	return name
}

// note tells the user something that is no part of the report.
func note(stderr io.Writer, text string) {
	_, _ = fmt.Fprintln(stderr, "note:", report.Escape(text)) // there is nowhere left to report to
}
