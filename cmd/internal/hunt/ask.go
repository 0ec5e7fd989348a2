package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// An answer is what xqtc says of a problem.
type answer struct {
	verdict   check.Verdict
	codes     []string // of the findings
	witnesses []string // context documents
	mismatch  string   // what the audit found
	crash     string   // why there is no verdict
}

// subjectOf names the files of a problem. Only the schemas are saved.
func subjectOf(bench *draw.Bench, p *draw.Problem) *subject {
	s := &subject{texts: map[string]string{}, schemas: map[string]string{problem.Context: bench.Reference(p.In)}}
	if s.described = p.Description; p.Out.Text != "" {
		s.schemas[output] = bench.Reference(p.Out)
	}
	for i, text := range p.Stages {
		path := filepath.Join(bench.Dir, fmt.Sprint("query", i+1, draw.Extension(text)))
		s.queries, s.texts[path] = append(s.queries, path), text
	}
	return s
}

func (x examiner) ask(p *draw.Problem) (answer, error) {
	s := subjectOf(x.bench, p)
	if x.xqtc != "" {
		return x.askBinary(s)
	}
	report, err := x.check(s, x.audit)
	if err == nil && report.Verdict == check.Valid && p.Fault == "" && !x.audit {
		report, err = x.check(s, true)
	}
	if err != nil {
		return answer{crash: err.Error()}, nil
	}
	a := answer{verdict: unlessAssumed(report.Verdict, report.Assumes)}
	for _, f := range report.Findings {
		if f.Code == check.AuditCode {
			a.mismatch = f.Message
		}
		if a.codes = append(a.codes, f.Code); f.Witness != nil && len(f.Witness.Inputs) == 1 {
			a.witnesses = append(a.witnesses, f.Witness.Inputs[0].Text)
		}
	}
	return a, nil
}

func (x examiner) check(s *subject, audit bool) (*check.Report, error) {
	ctx, cancel := context.WithTimeout(context.Background(), x.timeout)
	defer cancel()
	opts := s.options(x.bench.Workspace)
	opts.Audit = audit
	return check.Pipeline(ctx, s.queries, opts)
}

// unlessAssumed takes a proof that assumes a rule or a key of the output for none.
func unlessAssumed(verdict check.Verdict, all []check.Assumption) check.Verdict {
	if verdict == check.Valid && slices.ContainsFunc(all, func(a check.Assumption) bool { return a.Kind == "rule" || a.Kind == "key" }) {
		return check.Unknown
	}
	return verdict
}

// askBinary asks another build.
func (x examiner) askBinary(s *subject) (answer, error) {
	for path, text := range s.texts {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			return answer{}, err
		}
	}
	command := exec.Command(x.xqtc, append(s.command(), "--format", "json", "--no-cache", "--timeout", x.timeout.String())...)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	said, err := command.Output()
	if _, ran := errors.AsType[*exec.ExitError](err); err != nil && !ran {
		return answer{}, err
	}
	var report struct {
		Verdict  check.Verdict
		Assumes  []check.Assumption
		Findings []struct {
			Code    string
			Witness struct{ Inputs map[string]string }
		}
	}
	if json.Unmarshal(said, &report) != nil || report.Verdict == "" {
		return answer{crash: fmt.Sprint(err, ": ", &complaint, string(said))}, nil
	}
	a := answer{verdict: unlessAssumed(report.Verdict, report.Assumes)}
	for _, f := range report.Findings {
		if a.codes = append(a.codes, f.Code); len(f.Witness.Inputs) == 1 {
			a.witnesses = append(a.witnesses, f.Witness.Inputs[problem.Context])
		}
	}
	return a, nil
}
