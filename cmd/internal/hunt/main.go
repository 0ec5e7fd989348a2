// Hunt tries to catch xqtc giving a wrong verdict.
//
// With no argument it draws whole problems that are known to fail (see package draw), and checks each.
// With arguments it mutates those cases. Saxon, Xerces and Jing give a second opinion, so a mistake
// that xqtc's rules share with its evaluator or its schema readers shows too.
//
//	go run ./cmd/internal/hunt [-n COUNT] [-xqtc BINARY] [-judge JUDGE -replay COUNT] [flags]
//	go run ./cmd/internal/hunt -judge JUDGE [flags] (FOLDER | TRAPS.txt)...
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"time"
)

// options are the command line.
type options struct {
	judge, repos, keep, xqtc string
	only                     *regexp.Regexp
	all, audit, verbose      bool
	seed                     uint64
	count, replay, jobs      int
	from, each, inputs       int
	share, timeout           time.Duration
}

func main() {
	var o options
	flag.StringVar(&o.judge, "judge", "", "the `path` of the judge, with Replay.java beside it")
	flag.StringVar(&o.keep, "keep", "", "write a reproduction of each disagreement under this `folder`")
	flag.Func("only", "take only the problems whose form or queries, or the cases whose names, match this `regexp`", func(s string) (err error) {
		o.only, err = regexp.Compile(s)
		return err
	})
	flag.Uint64Var(&o.seed, "seed", 1, "the same seed gives the same problems and mutants")
	flag.IntVar(&o.from, "from", 0, "skip this many problems, or mutants of each case")
	flag.DurationVar(&o.timeout, "timeout", 0, "the time limit of one check (default 100ms for a problem, 5s for a mutant)")
	flag.IntVar(&o.count, "n", 1000, "problems: how many to draw")
	flag.IntVar(&o.replay, "replay", 0, "problems: how many of them to replay in Saxon; it needs -judge")
	flag.StringVar(&o.xqtc, "xqtc", "", "problems: ask this `binary` for the verdicts")
	flag.IntVar(&o.jobs, "jobs", runtime.NumCPU(), "problems: how many to check at once")
	flag.BoolVar(&o.audit, "audit", false, "problems: audit every one, and not only those that are proved")
	flag.BoolVar(&o.verbose, "v", false, "problems: print each with its verdict and time")
	flag.StringVar(&o.repos, "repos", "", "mutants: the `folder` of clones, as the judge takes it")
	flag.BoolVar(&o.all, "all", false, "mutants: also take the cases that are not proved")
	flag.IntVar(&o.each, "each", 5, "mutants: how many to try of each case")
	flag.IntVar(&o.inputs, "inputs", 200, "mutants: the most inputs to generate for a case")
	flag.DurationVar(&o.share, "share", time.Minute, "mutants: leave a case after this long")
	flag.Parse()
	debug.SetGCPercent(800) // the live heap is a few megabytes
	total, err := run(o, flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "hunt:", err)
		os.Exit(2)
	}
	if fmt.Println("in all:", total); len(onlyWrong(total)) > 0 {
		os.Exit(1)
	}
}

// run hunts among drawn problems or, given cases, among their mutants.
func run(o options, paths []string) (total tally, err error) {
	scratch, err := os.MkdirTemp("", "xqtc-hunt")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	var e *engines
	if len(paths) > 0 || o.replay > 0 {
		if o.judge == "" {
			return nil, errors.New("mutants and -replay need -judge")
		}
		if e, err = startEngines(o.judge, scratch); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, e.stop()) }()
	}
	if len(paths) > 0 {
		return huntMutants(o, e, scratch, paths)
	}
	return huntProblems(o, e, scratch, os.Stdout)
}
