package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// mostReplays bounds the counter-examples of one mutant that are replayed.
const mostReplays = 4

// huntMutants hunts in all the cases.
func huntMutants(o options, e *engines, scratch string, paths []string) (tally, error) {
	cases, err := readCases(o, paths)
	if err != nil {
		return nil, err
	}
	o.timeout = cmp.Or(o.timeout, 5*time.Second)
	total := tally{}
	for _, c := range cases {
		start := time.Now()
		h := &hunter{options: o, engines: e, scratch: scratch, original: c, tally: tally{}}
		if err := h.hunt(); err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		if len(h.tally) > 0 {
			fmt.Printf("%s: %v (%.1f s)\n", c.name, h.tally, time.Since(start).Seconds())
		}
		total.add(h.tally)
	}
	return total, nil
}

// A hunter works on one case.
type hunter struct {
	options
	engines  *engines
	scratch  string
	original *subject
	tally    tally

	workspace *check.Workspace
	pools     map[string]*pool // by the inputs and their schemas
}

// hunt tries the case itself, and then its mutants.
func (h *hunter) hunt() error {
	if h.original.expect == "invalid" && !h.all {
		return nil
	}
	h.workspace, h.pools = check.NewWorkspace(), map[string]*pool{}
	loaded, err := h.original.load(h.workspace)
	if err != nil {
		return nil // the judge reports a case that is refused
	}
	start := time.Now()
	if _, err := h.engines.ask("forget"); err != nil {
		return err
	}
	verdict, err := h.try(h.original, loaded, 0)
	if h.tally = onlyWrong(h.tally); err != nil || verdict != check.Valid && !h.all {
		return err
	}
	m := &mutator{random: h.random(), scratch: h.scratch, workspace: h.workspace}
	n := 0
	for mutant, loaded := range m.mutants(h.original, loaded) {
		if n++; n > h.from+h.each || time.Since(start) > h.share {
			break
		}
		if n <= h.from {
			continue
		}
		h.tally[mutants]++
		if _, err := h.try(mutant, loaded, n); err != nil {
			return err
		}
	}
	return m.err
}

// onlyWrong keeps the disagreements of a tally.
func onlyWrong(t tally) tally {
	kept := tally{}
	for _, what := range []string{wrongProof, badWitness, auditFailed, crash} {
		if t[what] > 0 {
			kept[what] = t[what]
		}
	}
	return kept
}

func (h *hunter) random() *rand.Rand {
	name := fnv.New64a()
	_, _ = name.Write([]byte(h.original.name))
	return rand.New(rand.NewPCG(h.seed, name.Sum64()))
}

// try checks the n-th mutant, and holds the verdict against the engines.
func (h *hunter) try(s *subject, loaded *load.Loaded, n int) (check.Verdict, error) {
	ctx, cancel := context.WithTimeout(context.Background(), h.timeout)
	defer cancel()
	report, err := check.Pipeline(ctx, s.queries, s.options(h.workspace))
	t := trial{hunter: h, subject: s, loaded: loaded, number: n}
	for _, stage := range loaded.Stages() {
		t.texts = append(t.texts, stage.File.Text)
	}
	if err != nil {
		return check.Unknown, t.disagree(crash, err.Error(), nil)
	}
	assumed := report.Verdict == check.Valid && slices.ContainsFunc(report.Assumes, func(a check.Assumption) bool { return a.Kind == "key" })
	if _, err := h.engines.ask("assume", strconv.FormatBool(assumed)); err != nil {
		return check.Unknown, err
	}
	switch report.Verdict {
	case check.Valid:
		h.tally[proved]++
		err = t.testProof()
	case check.Invalid:
		h.tally[refuted]++
		err = t.replay(report.Findings)
	default:
		h.tally[unknown]++
	}
	if refusal, ok := errors.AsType[refusal](err); ok {
		h.tally[notJudged]++
		fmt.Printf("  %s, not judged: %s #%d: %.200s\n", report.Verdict, s.name, n, refusal)
		err = nil
	}
	return report.Verdict, err
}

// A trial is one mutant before the engines.
type trial struct {
	*hunter
	subject *subject
	loaded  *load.Loaded
	texts   []string // of the queries
	number  int
}

func (t trial) testProof() error {
	p := t.pool()
	if err := p.fill(t.loaded, t.random(), t.poolSize()); err != nil {
		return err
	}
	if err := t.engines.compile(t.subject, t.texts); err != nil {
		return err
	}
	if len(p.inputs) == 0 {
		return refusal("no input is valid for the engines")
	}
	ran, failure, err := t.engines.run(p.id, 0, len(p.inputs))
	if t.tally[runs] += ran; err != nil || failure == "" {
		return err
	}
	return t.disagree(wrongProof, failure, p.inputs[ran-1])
}

// poolSize is smaller for a mutant with inputs of its own, since no other mutant uses them.
func (t trial) poolSize() int {
	for key, schema := range t.subject.schemas {
		if key != output && schema != t.original.schemas[key] {
			return t.inputs / 3
		}
	}
	return t.inputs
}

// replay runs counter-examples. They stay in the pool, since they probe the edges that other mutants have.
func (t trial) replay(findings []check.Finding) error {
	// The engines know nothing of the grammars that pragmas name.
	findings = slices.DeleteFunc(findings, func(f check.Finding) bool { return f.Witness == nil || codes.Is(f.Code, codes.Syntax) })
	if err := t.engines.compile(t.subject, t.texts); err != nil {
		return err
	}
	p := t.pool()
	for _, f := range findings[:min(len(findings), mostReplays)] {
		t.tally[replays]++
		at, invalid, err := p.add(f.Witness.Inputs)
		if err != nil {
			return err
		}
		if invalid != "" {
			return t.disagree(badWitness, "the input is not valid: "+invalid, f.Witness.Inputs)
		}
		_, failure, err := t.engines.run(p.id, at, at+1)
		if err != nil {
			return err
		}
		if failure == "" {
			return t.disagree(badWitness, "it passes, against "+f.Code+": "+f.Message, f.Witness.Inputs)
		}
	}
	return nil
}

func (t trial) pool() *pool {
	var slots []slot
	for _, in := range t.loaded.Inputs {
		slots = append(slots, slot{in.Bind, t.subject.schemas[in.Bind], in.Document, in.Atomic})
	}
	key := fmt.Sprint(slots)
	if t.pools[key] == nil {
		t.pools[key] = &pool{engines: t.engines, id: strconv.Itoa(len(t.pools)), slots: slots, index: map[string]int{}}
	}
	return t.pools[key]
}

// disagree reports a disagreement, and writes what reproduces it.
func (t trial) disagree(kind, why string, inputs []check.Input) error {
	t.tally[kind]++
	fmt.Printf("%s %s #%d: %.300s\n    %s\n", kind, t.subject.name, t.number, why, strings.Join(t.subject.changes, "\n    "))
	if t.keep == "" {
		return nil
	}
	dir := filepath.Join(t.keep, fmt.Sprintf("%s-%d-%d", strings.ReplaceAll(t.subject.name, "/", "-"), t.seed, t.number))
	files := map[string]string{"why.txt": kind + " " + why + "\n"}
	for i, in := range inputs {
		files[fmt.Sprintf("input%d.xml", i+1)] = in.Text
	}
	saved := t.subject.clone()
	for key, schema := range saved.schemas {
		if name, mutated := strings.CutPrefix(schema, t.scratch); mutated {
			file, _ := splitSchema(name)
			text, err := os.ReadFile(t.scratch + file)
			if err != nil {
				return err
			}
			files[file], saved.schemas[key] = string(text), dir+name
		}
	}
	return saved.save(dir, dir, t.texts, files)
}

// splitSchema splits FILE#ROOT. The judge always gives a root.
func splitSchema(schema string) (file, root string) {
	at := strings.LastIndexByte(schema, '#')
	return schema[:at], schema[at+1:]
}
