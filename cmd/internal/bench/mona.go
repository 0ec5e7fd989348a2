package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"
)

// monaFloor is the time up to which a run of MONA is mostly start-up, and is not compared.
const monaFloor = 50 * time.Millisecond

// formulas returns the solver's own corpus, and the negations of what xqtc infers for the smallest nested loops.
func (b *bench) formulas() ([]string, error) {
	dir, errList := b.output("go", "list", "-f", "{{.Dir}}", "github.com/xqtc/xqtc/solver")
	paths, errGlob := filepath.Glob(filepath.Join(strings.TrimSpace(string(dir)), "testdata", "*.mu"))
	loops, errLoops := b.nestedLoops(3)
	if err := errors.Join(errList, errGlob, errLoops); err != nil {
		return nil, err
	}
	for _, q := range loops {
		inferred, err := b.output(b.xqtc, "infer", q.Args[1], "--out", q.Args[len(q.Args)-1])
		if err != nil {
			return nil, err
		}
		if strings.TrimSpace(string(inferred)) == "T" {
			continue
		}
		path, err := b.write("inferred-"+filepath.Base(q.Name)+".mu", "~<-1>T & ~<-2>T & ~("+string(inferred)+")")
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

func (b *bench) mona() ([]line, error) {
	formulas, err := b.formulas()
	if err != nil {
		return nil, err
	}
	var ours, theirs []usage
	agreed, abandoned := 0, 0
	for _, formula := range formulas {
		our, their, err := b.besideMona(formula)
		switch {
		case err != nil:
			return nil, err
		case their.status == stopped:
			abandoned++
			continue
		case our.status != their.status:
			return nil, fmt.Errorf("%s: xqtc exits with %d, where MONA's answer is %d", formula, our.status, their.status)
		}
		if agreed++; their.wall > monaFloor {
			ours, theirs = append(ours, our), append(theirs, their)
		}
	}
	if len(ours) == 0 {
		return nil, fmt.Errorf("MONA took between %v and %v on no formula", monaFloor, b.monaLimit)
	}
	our, their := geometricMean(ours), geometricMean(theirs)
	speedup := ratio(their.wall, our.wall)
	return []line{{
		work: fmt.Sprintf("`sat`, geometric mean of the %d formulas that take MONA over 50 ms", len(ours)), ours: our, beside: "MONA: " + their.String(),
		result: fmt.Sprintf("the same answer on %d; MONA has none in %v on %d more; %.0f times faster", agreed, b.monaLimit, abandoned, speedup),
		target: "the same answers on 20; 10 times faster", met: agreed >= 20 && speedup >= 10,
	}}, nil
}

// besideMona gives one formula to both solvers. MONA's status is its answer, as xqtc would give it, or else stopped.
func (b *bench) besideMona(formula string) (ours, theirs usage, err error) {
	text, err := b.output(b.xqtc, "sat", formula, "--emit", "mona")
	if err != nil {
		return ours, theirs, err
	}
	program, err := b.write("formula.mona", string(text))
	if err != nil {
		return ours, theirs, err
	}
	usages, err := b.medians(b.runs, commandOf(b.xqtc, "sat", formula))
	if err != nil {
		return ours, theirs, err
	}
	theirs, text, err = b.capture(command{args: []string{"mona", "-q", program}, limit: b.monaLimit})
	if theirs.status != 0 {
		theirs.status = stopped
	} else if strings.Contains(string(text), "Formula is unsatisfiable") {
		theirs.status = 1
	}
	b.logf(usages[0], "%s", filepath.Base(formula))
	b.logf(theirs, "  in MONA")
	return usages[0], theirs, err
}

func geometricMean(all []usage) usage {
	var wall, cpu, peak float64
	for _, u := range all {
		wall, cpu, peak = wall+math.Log(float64(u.wall)), cpu+math.Log(float64(u.cpu)), peak+math.Log(float64(u.peak))
	}
	mean := func(sum float64) float64 { return math.Round(math.Exp(sum / float64(len(all)))) }
	return usage{wall: time.Duration(mean(wall)), cpu: time.Duration(mean(cpu)), peak: int64(mean(peak))}
}
