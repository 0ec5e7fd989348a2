package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// mostShrinkChecks bounds the checks that one disagreement may cost.
const mostShrinkChecks = 60

// shrink makes the queries shorter for as long as they disagree in the same way.
func (x examiner) shrink(found *disagreement) (*disagreement, error) {
	tried, checks := map[string]bool{}, 0
again:
	for _, stages := range shorter(x.bench, found.problem) {
		key, p := strings.Join(stages, "\x00"), *found.problem
		if p.Stages = stages; tried[key] {
			continue
		}
		tried[key] = true
		if x.bench.Try(&p) != nil || p.Fault != found.problem.Fault {
			continue
		}
		if checks++; checks > mostShrinkChecks {
			break
		}
		smaller, err := x.examine(&p)
		if err != nil {
			return nil, err
		}
		if smaller != nil && smaller.kind == found.kind {
			found = smaller
			goto again
		}
	}
	return found, nil
}

// shorter lists the queries with a stage or a declaration left out, or a part in place of the whole. The shortest come first.
func shorter(bench *draw.Bench, p *draw.Problem) (all [][]string) {
	for i, expressions := range expressionsOf(bench, p) {
		text := p.Stages[i]
		replace := func(start, end int, with string) {
			if len(with) < end-start {
				all = append(all, slices.Replace(slices.Clone(p.Stages), i, i+1, text[:start]+with+text[end:]))
			}
		}
		if i < len(p.Stages)-1 {
			all = append(all, slices.Delete(slices.Clone(p.Stages), i, i+1))
		}
		start := 0
		for line := range strings.Lines(text) {
			replace(start, start+len(line), "")
			start += len(line)
		}
		for _, e := range expressions {
			whole := e.Span()
			for _, constant := range []string{"", "()", "1", "'a'", "/*"} {
				replace(whole.Start, whole.End, constant)
			}
			core.Walk(e, func(inner core.Expr) bool {
				if part := inner.Span(); part.File == whole.File {
					replace(whole.Start, whole.End, text[part.Start:part.End])
				}
				return true
			})
		}
	}
	length := func(stages []string) int { return len(strings.Join(stages, "")) }
	slices.SortStableFunc(all, func(a, b []string) int { return cmp.Compare(length(a), length(b)) })
	return all
}

// expressionsOf returns every expression of each stage.
func expressionsOf(bench *draw.Bench, p *draw.Problem) [][]core.Expr {
	all := make([][]core.Expr, len(p.Stages))
	for i, text := range p.Stages {
		if program, err := bench.Compile(text); err == nil {
			all[i] = expressions(program)
		}
	}
	return all
}
