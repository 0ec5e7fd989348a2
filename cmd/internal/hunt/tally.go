package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// What a tally counts.
const (
	mutants     = "mutants"
	problems    = "problems"
	doomed      = "known to fail"
	masked      = "masked"          // known to fail, and no finding has the code of that fault
	differs     = "known to differ" // in a way that docs/hunt.md lists
	timedOut    = "timed out"
	proved      = "proved"
	refuted     = "refuted"
	unknown     = "unknown"
	runs        = "runs"       // of a proved mutant on one input
	replays     = "replays"    // of one counter-example
	notJudged   = "not judged" // the engines refuse the mutant, or it does not end
	wrongProof  = "WRONG-PROOF"
	badWitness  = "BAD-WITNESS"
	auditFailed = "AUDIT"
	crash       = "CRASH"
)

type tally map[string]int

func (t tally) add(more tally) {
	for what, n := range more {
		t[what] += n
	}
}

func (t tally) String() string {
	var parts []string
	for _, what := range slices.Sorted(maps.Keys(t)) {
		parts = append(parts, fmt.Sprintf("%d %s", t[what], what))
	}
	return strings.Join(parts, ", ")
}
