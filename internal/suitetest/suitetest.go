// Package suitetest is what the tests against other people's suites and engines share:
// where those are, and the list of tests that are known to fail.
package suitetest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Dir returns the folder of a suite under $XQTC_SUITES. It skips the test where that is not set.
func Dir(t testing.TB, suite string) string {
	t.Helper()
	root := os.Getenv("XQTC_SUITES")
	if root == "" {
		t.Skip("XQTC_SUITES is not set")
	}
	return filepath.Join(root, suite)
}

// A Tally counts a suite's results, and fails the test on any that its list does not foresee.
type Tally struct {
	t             testing.TB
	known         map[string]bool
	groups        []string
	passed, total map[string]int
}

// NewTally reads a list of known failures: on each line a test's name, a tab, and the reason.
// An empty path is an empty list. The counts are logged when the test ends.
func NewTally(t testing.TB, path string) *Tally {
	t.Helper()
	tally := &Tally{t: t, known: map[string]bool{}, passed: map[string]int{}, total: map[string]int{}}
	if path != "" {
		list, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(list)) {
			if name, _, ok := strings.Cut(line, "\t"); ok {
				tally.known[name] = true
			}
		}
	}
	t.Cleanup(func() {
		for _, group := range tally.groups {
			t.Logf("%s: %d of %d", group, tally.passed[group], tally.total[group])
		}
	})
	return tally
}

// Record counts one test of a group. It passed if failure is nil.
func (tally *Tally) Record(group, name string, failure error) {
	tally.t.Helper()
	if tally.total[group]++; tally.total[group] == 1 {
		tally.groups = append(tally.groups, group)
	}
	if failure == nil {
		tally.passed[group]++
	}
	switch known := tally.known[name]; {
	case failure == nil && known:
		tally.t.Errorf("%s passes; take it off the list of known failures", name)
	case failure != nil && !known:
		tally.t.Errorf("%s (%s): %v", name, group, failure)
	}
}
