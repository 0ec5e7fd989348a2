package main

import (
	"slices"
	"testing"

	"github.com/xqtc/xqtc/check"
)

func traps(t *testing.T) []*subject {
	t.Helper()
	all, err := readTraps("testdata/traps.txt")
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestNoTrapIsProved(t *testing.T) {
	workspace := check.NewWorkspace()
	for _, s := range traps(t) {
		report, err := check.Pipeline(t.Context(), s.queries, s.options(workspace))
		if err != nil {
			t.Errorf("%s: %v", s.name, err)
		} else if report.Verdict == check.Valid {
			t.Errorf("%s is proved: %s", s.name, s.texts[s.queries[0]])
		}
	}
}

func TestMutantsAreDistinctAndRepeatable(t *testing.T) {
	const wanted = 60
	scratch, original := t.TempDir(), traps(t)[0]
	generate := func() (keys []string) {
		h := &hunter{original: original}
		m := &mutator{random: h.random(), scratch: scratch, workspace: check.NewWorkspace()}
		loaded, err := original.load(m.workspace)
		if err != nil {
			t.Fatal(err)
		}
		for mutant := range m.mutants(original, loaded) {
			if keys = append(keys, mutant.key()); len(keys) == wanted {
				break
			}
		}
		return keys
	}
	first := generate()
	if !slices.Equal(first, generate()) {
		t.Error("one seed gave two lists of mutants")
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(first)))); distinct != wanted {
		t.Errorf("%d distinct mutants, want %d", distinct, wanted)
	}
}

func TestCommandRoundTrip(t *testing.T) {
	args := []string{"pipeline", "a.xq", "b.xq", "--in", "in.xsd#r", "--doc", "d.xml=d.dtd#d", "--out", "out.rng#o", "--var", "v=v.xsd#v"}
	if got := parseCommand(args[1:]).command(); !slices.Equal(got, args) {
		t.Errorf("got %q, want %q", got, args)
	}
}
