package main

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// past64Bits matches a numeral that may be over the limit of BaseX's integers.
var past64Bits = regexp.MustCompile(`\d{19}`)

// portable reports whether a problem calls only standard functions that read nothing outside it, and has no Schematron.
func portable(bench *draw.Bench, p *draw.Problem) bool {
	if engineOf(p) == "BaseX" && slices.ContainsFunc(p.Inputs, past64Bits.MatchString) {
		return false
	}
	return p.Form != draw.RuleForm && !slices.ContainsFunc(slices.Concat(expressionsOf(bench, p)...), func(e core.Expr) bool {
		call, ok := e.(*core.Call)
		if !ok || call.Func.Name.Space == "" {
			return false
		}
		f := call.Func
		return !strings.HasPrefix(f.Name.Space, xdm.FnNamespace) || !f.Deterministic && !f.Focus && !f.Is(fn.MakesNodes)
	})
}

// knownDifferences match the reason and the shrunk queries where an engine departs from the specification.
// docs/hunt.md has a row for each. None excuses a proof.
var knownDifferences = []*regexp.Regexp{
	regexp.MustCompile(`^the input is not valid: .*'-?\d{10,}-\d\d-\d\d' is not a valid value for 'date'`),
	regexp.MustCompile(`(?s)^it passes in BaseX.*//\S*/descendant-or-self::`),
}

func isKnownDifference(found *disagreement) bool {
	text := found.why + "\n" + strings.Join(found.problem.Stages, "")
	return found.kind == badWitness && slices.ContainsFunc(knownDifferences, func(r *regexp.Regexp) bool { return r.MatchString(text) })
}

// secondOpinion has the engines run a proved problem on its inputs, or a refuted one on its counter-examples.
func (x examiner) secondOpinion(p *draw.Problem, a answer) (*disagreement, error) {
	x.jvm.Lock()
	defer x.jvm.Unlock()
	found, err := x.runInEngines(p, a)
	if _, refused := errors.AsType[refusal](err); refused {
		x.tally[notJudged]++
		return nil, nil
	}
	x.tally[replays]++
	return found, err
}

func (x examiner) runInEngines(p *draw.Problem, a answer) (*disagreement, error) {
	s := subjectOf(x.bench, p)
	if _, err := x.engines.ask("forget"); err != nil {
		return nil, err
	}
	if err := x.engines.compile(s, p.Stages); err != nil {
		return nil, err
	}
	inputs := p.Inputs
	if a.verdict == check.Invalid {
		inputs = a.witnesses[:min(len(a.witnesses), mostReplays)]
	}
	for i, input := range inputs {
		shown := *p
		shown.Inputs = append([]string{input}, p.Inputs...)
		invalid, err := x.engines.ask("add", "inputs", problem.Context, s.schemas[problem.Context], input)
		if err != nil {
			return nil, err
		}
		if invalid != "" {
			return &disagreement{badWitness, "the input is not valid: " + invalid, &shown, true}, nil
		}
		switch _, failure, err := x.engines.run("inputs", i, i+1); {
		case err != nil:
			return nil, err
		case a.verdict == check.Valid && failure != "":
			return &disagreement{wrongProof, "in " + engineOf(p) + ": " + failure, &shown, true}, nil
		case a.verdict == check.Invalid && failure == "":
			return &disagreement{badWitness, "it passes in " + engineOf(p), &shown, true}, nil
		}
	}
	return nil, nil
}

func engineOf(p *draw.Problem) string {
	if slices.ContainsFunc(p.Stages, draw.HasUpdates) {
		return "BaseX"
	}
	return "Saxon"
}
