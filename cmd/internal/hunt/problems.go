package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
)

// A campaign checks drawn problems.
type campaign struct {
	options
	scratch string
	out     io.Writer

	jvm     sync.Mutex
	engines *engines

	mutex  sync.Mutex // of the rest, and of out
	total  tally
	groups []*group
}

// huntProblems checks the problems of a seed, and prints one disagreement of each group.
func huntProblems(o options, e *engines, scratch string, out io.Writer) (tally, error) {
	o.timeout = cmp.Or(o.timeout, 100*time.Millisecond)
	c := &campaign{options: o, scratch: scratch, out: out, engines: e, total: tally{}}
	workers, failed := errgroup.WithContext(context.Background())
	workers.SetLimit(max(o.jobs, 1))
	end := o.from + o.count
	for first := o.from - o.from%draw.BatchSize; first < end && failed.Err() == nil; first += draw.BatchSize {
		workers.Go(func() error { return c.batch(max(first, o.from), min(first+draw.BatchSize, end)) })
	}
	err := workers.Wait()
	for _, g := range c.groups {
		c.printf("%d like #%d: %s %s\n", g.count, g.number, g.kind, strings.Join(g.features, " "))
	}
	return c.total, err
}

func (c *campaign) printf(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format, args...) }

// batch checks some problems that share an input schema.
func (c *campaign) batch(from, to int) (err error) {
	dir, err := os.MkdirTemp(c.scratch, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	b, err := draw.NewBatch(draw.NewBench(dir), c.seed, from)
	for n := from; n < to && err == nil; n++ {
		p := b.Problem(n)
		if err = b.Err; err == nil && (c.only == nil || c.only.MatchString(p.Form+"\n"+strings.Join(p.Stages, ""))) {
			err = c.problem(b.Bench, p, n)
		}
	}
	return err
}

func (c *campaign) problem(bench *draw.Bench, p *draw.Problem, n int) error {
	c.mutex.Lock()
	x := examiner{c, bench, c.total[replays] < c.replay, tally{problems: 1}}
	c.mutex.Unlock()
	start := time.Now()
	found, err := x.examine(p)
	took := time.Since(start)
	if err == nil && found != nil {
		found, err = examiner{c, bench, found.byEngines, tally{}}.shrink(found)
	}
	if found != nil && isKnownDifference(found) {
		x.tally[differs]++
		found = nil
	} else if found != nil {
		x.tally[found.kind]++
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.total.add(x.tally); c.verbose {
		c.printf("#%d %d ms, %s, %v: %s\n", n, took.Milliseconds(), p.Form, x.tally, strings.ReplaceAll(strings.Join(p.Stages, "| "), "\n", " "))
	}
	if err != nil || found == nil {
		return err
	}
	return c.report(bench, found, n)
}

// A disagreement is a verdict that a run belies.
type disagreement struct {
	kind, why string
	problem   *draw.Problem // its first input shows it
	byEngines bool
}

// An examiner holds verdicts against runs.
type examiner struct {
	*campaign
	bench     *draw.Bench
	replaying bool
	tally     tally
}

// examine checks a problem that has been tried. It returns nil if the verdict stands.
func (x examiner) examine(p *draw.Problem) (*disagreement, error) {
	a, err := x.ask(p)
	if err != nil {
		return nil, err
	}
	if p.Fault != "" {
		x.tally[doomed]++
	}
	switch {
	case a.crash != "":
		return &disagreement{kind: crash, why: a.crash, problem: p}, nil
	case a.mismatch != "":
		return &disagreement{kind: auditFailed, why: a.mismatch, problem: p}, nil
	case a.verdict == check.Valid && p.Fault != "":
		return &disagreement{kind: wrongProof, why: p.Fault, problem: p}, nil
	case a.verdict == check.Valid:
		x.tally[proved]++
	case a.verdict == check.Invalid:
		x.tally[refuted]++
	case slices.Contains(a.codes, "timeout"):
		x.tally[timedOut]++
		return nil, nil
	default:
		x.tally[unknown]++
		return nil, nil
	}
	if p.Fault != "" && !slices.Contains(a.codes, p.Fault) && !slices.Contains(a.codes, "timeout") {
		x.tally[masked]++
	}
	if !x.replaying || !portable(x.bench, p) {
		return nil, nil
	}
	return x.secondOpinion(p, a)
}
