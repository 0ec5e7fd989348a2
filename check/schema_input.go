package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/inferred/narrow"
	"github.com/xqtc/xqtc/check/internal/inferred/tree"
	"github.com/xqtc/xqtc/check/internal/inferred/write"
	"github.com/xqtc/xqtc/check/internal/simplify"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// A violation is the tightest formula of an obligation that has no proof.
type violation struct {
	*infer.Obligation
	formula *logic.Formula
	gap     *infer.Gap
	bans    []*logic.Formula // stand in for a formula that is too large
	banned  bool
}

// The work of following one violation, and of each after one that was too large.
const (
	narrowSteps = 1_500_000
	briefNarrow = narrowSteps / 10
)

// A caution gives up some safe documents, for a schema that is likelier to be proved.
type caution struct {
	tree.ReadOptions
	bare, spelled bool
	lost          string
}

// cautions are tried in turn.
var cautions = []caution{
	{},
	{bare: true},
	{bare: true, spelled: true},
	{ReadOptions: tree.ReadOptions{Orders: true}, bare: true},
	{ReadOptions: tree.ReadOptions{NoXsiType: true}, bare: true, lost: "xsi:type"},
	{ReadOptions: tree.ReadOptions{NoXsiType: true, OneOrder: true}, bare: true, lost: "xsi:type, and that some children may come in any order"},
}

// input infers the schema of the one input. A pipeline is taken as one query or, failing that, stage by stage.
func (in *inferrer) input() error {
	p := *in.problem
	if len(p.Inputs) != 1 || p.Inputs[0].Grammar == nil {
		return fmt.Errorf("%s has %d inputs, and a schema can be inferred only for a query that reads one document", p.Program.File.Path, len(p.Inputs))
	}
	if len(p.Conditions) > 0 {
		p.Conditions, in.Notes = nil, append(in.Notes, "the schema neither states nor relies on the input's rules and assumptions")
	}
	if err := in.narrow(p); err != nil || in.Verdict != Unknown || len(p.Then) == 0 {
		return err
	}
	return in.backwards(p)
}

// backwards infers the safe inputs of the last stage, among the results of the others. Those must then give only such.
func (in *inferrer) backwards(p problem.Problem) error {
	front := p
	front.Then = p.Then[:len(p.Then)-1]
	between := in.resultOf(front)
	if between == nil || len(between.Start) == 0 {
		return nil
	}
	last := &inferrer{Schema: Schema{Verdict: Unknown}, ctx: in.ctx, problem: stageOf(&p, len(p.Then), between), language: "rng"}
	if len(last.problem.Inputs) != 1 {
		return nil
	}
	if err := last.input(); err != nil || last.Verdict != Valid {
		return err
	}
	front.Output = &problem.Output{Grammar: last.written, Roots: last.written.Start}
	first := &inferrer{Schema: Schema{Verdict: Unknown, Notes: in.Notes}, ctx: in.ctx, problem: &front, language: in.language}
	if err := first.input(); err != nil || first.Verdict != Valid {
		return err
	}
	in.Schema, in.written = first.Schema, first.written
	in.Lost, in.Refused = append(in.Lost, last.Lost...), ""
	in.findRefused()
	return nil
}

// narrow takes each violation out of the input's schema, and keeps the first result with which the query is proved.
func (in *inferrer) narrow(p problem.Problem) error {
	s, violations := in.violations(&p)
	if s == nil {
		return nil
	}
	if slices.ContainsFunc(violations, func(v violation) bool {
		return v.gap == nil && s.solver.Solve(in.ctx, s.builder.Not(v.formula), briefSolve).NoModel()
	}) {
		in.Verdict = Invalid
		in.findRefused()
		return nil
	}
	var tried [][]write.File
	solve := rationed(2 * quickSolve)
	banner := &narrow.Banner{Formulas: s.builder, Universe: s.analysis.Universe, Solve: func(f *logic.Formula) solver.Result {
		return solve(s.solver, in.ctx, f, quickSolve)
	}}
	for i, c := range cautions {
		if c.spelled && p.Inputs[0].Grammar.Language != grammar.DTD {
			continue
		}
		before := in.Lost
		narrowed, err := in.narrowed(s, violations, banner, c)
		if narrowed == nil {
			return err
		}
		out := in.write(narrowed.Builder, narrowed.Root, write.Options{Original: p.Inputs[0].Grammar, Bare: c.bare, Spelled: c.spelled})
		if i > 0 && narrowed.Root.Op == tree.None || slices.ContainsFunc(tried, func(f []write.File) bool { return slices.Equal(f, out.Files) }) {
			in.Lost = before
			continue
		}
		tried = append(tried, out.Files)
		if done, err := in.verify(p, out, narrowed.Root); done || err != nil {
			return err
		}
	}
	in.findRefused()
	return nil
}

// violations returns what stands between a problem and its proof, in the form of it that has the fewest inexact rules.
func (in *inferrer) violations(p *problem.Problem) (best *stage, fewest []violation) {
	forms := []*problem.Problem{p}
	if len(p.Then) > 0 {
		if forms[0] = composed(p); forms[0] == nil {
			return nil, nil
		}
	}
	inexact := func(all []violation) int {
		return len(slices.DeleteFunc(slices.Clone(all), func(v violation) bool { return v.gap == nil }))
	}
	for i := 0; i < len(forms) && forms[i] != nil; i++ {
		pr := newProver(in.ctx, forms[i])
		s := pr.addStage(pr.written, 0, forms[i])
		if s == nil {
			return nil, nil
		}
		if open := in.unproved(s); best == nil || inexact(open) < inexact(fewest) {
			best, fewest = s, open
		}
		if i == 0 && inexact(fewest) > 0 {
			forms = append(forms, simplify.Problem(forms[0]))
		}
	}
	if inexact(fewest) > 0 && prove(in.ctx, p, Options{}).Verdict == Valid {
		return best, nil
	}
	return best, fewest
}

func (in *inferrer) unproved(s *stage) (open []violation) {
	for _, o := range s.inference.Obligations {
		v, proved := violation{Obligation: o}, false
		for v.formula = range o.Violations() {
			v.gap = s.inference.Gap()
			if proved = s.solver.Solve(in.ctx, v.formula, quickSolve).NoModel(); proved {
				break
			}
		}
		if !proved {
			open = append(open, v)
		}
	}
	return open
}

// narrowed takes each violation out of the input's type, and notes what that loses. It is nil if one cannot be.
func (in *inferrer) narrowed(s *stage, violations []violation, banner *narrow.Banner, c caution) (*narrow.Schema, error) {
	b, universe := tree.NewBuilder(), s.analysis.Universe
	n := &narrow.Schema{
		Builder: b, Universe: universe, Root: b.Read(universe.Input(0), c.ReadOptions), Independent: in.language == "xsd", Steps: narrowSteps,
	}
	if in.Lost = nil; c.lost != "" {
		in.Lost = []string{c.lost}
	}
	for i := range violations {
		before, v := n.Root, &violations[i]
		if err := in.exclude(n, v, banner); errors.Is(err, narrow.ErrTooLarge) {
			in.Lost = []string{fmt.Sprintf("%s: %v", v.Span, err)}
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if v.gap != nil && n.Root != before {
			in.Lost = append(in.Lost, inexactAt(v.gap))
		}
	}
	for _, lost := range n.Lost {
		in.Lost = append(in.Lost, fmt.Sprintf("%s: %s", lost.At, lost.Text))
	}
	in.Lost = slices.Compact(in.Lost)
	return n, nil
}

// exclude takes one violation out of a schema or, if that is too large, something plainer and wider.
func (in *inferrer) exclude(n *narrow.Schema, v *violation, banner *narrow.Banner) error {
	if !v.banned {
		err := n.Exclude(in.ctx, banner.Formulas, v.formula, v.Span)
		if !errors.Is(err, narrow.ErrTooLarge) {
			return err
		}
		if v.bans, v.banned = banner.Bans(v.formula); !v.banned {
			return err
		}
	}
	n.Steps = narrowSteps
	for _, ban := range v.bans {
		if err := n.Exclude(in.ctx, banner.Formulas, ban, v.Span); err != nil {
			return err
		}
	}
	n.Steps, in.Lost = briefNarrow, append(in.Lost, fmt.Sprintf("%s: the condition is too large, so a plainer and stricter one stands for it", v.Span))
	return nil
}

// verify reads a schema back, and accepts it if the query is proved with it. It reports whether the search is over.
func (in *inferrer) verify(p problem.Problem, out write.Output, root *tree.Pattern) (done bool, err error) {
	if root.Op == tree.None {
		if len(in.Lost) == 0 {
			in.Verdict = Invalid
		}
		in.findRefused()
		return true, nil
	}
	written, err := readBack(out)
	if refusal, ok := errors.AsType[unwritable](err); ok {
		in.Lost = append(in.Lost, refusal.Error())
		return false, nil
	} else if written == nil || !btt.Compile(written).Inhabited(written.Start) {
		in.Lost = append(in.Lost, out.Lost...)
		return err != nil, err
	}
	p.Inputs = slices.Clone(p.Inputs)
	p.Inputs[0].Grammar, p.Inputs[0].Roots = written, written.Start
	if report := prove(in.ctx, &p, Options{}); report.Verdict != Valid {
		sortFindings(report.Findings)
		for _, f := range report.Findings[:min(1, len(report.Findings))] {
			in.Lost = append(in.Lost, fmt.Sprintf("%s:%d:%d: with the narrowed schema, %s", f.Place.File, f.Place.Line, f.Place.Column, f.Message))
		}
		return false, nil
	}
	in.accept(out)
	in.listChanges(root)
	in.written = written
	in.findRefused()
	return true, nil
}

func (in *inferrer) listChanges(root *tree.Pattern) {
	for _, e := range tree.Elements(root) {
		for _, form := range e.Forms {
			for _, c := range form.Changes {
				if f := (Finding{Message: c.Text, Label: tree.Label(e.Names), Place: PlaceOf(c.At)}); !slices.Contains(in.Changes, f) {
					in.Changes = append(in.Changes, f)
				}
			}
		}
	}
}

// findRefused looks for a document on which the query passes, and that the schema, or the lack of one, refuses.
func (in *inferrer) findRefused() {
	written, budget := in.written, searchBudget/2
	if len(in.Lost) == 0 {
		budget = briefSearch
	}
	for trial := range witness.New(in.problem).Search(in.ctx, budget) {
		if trial.Outcome != witness.Passes || in.Refused != "" && len(trial.Texts[0]) >= len(in.Refused) {
			continue
		}
		if written == nil || len(btt.Compile(written).Validate(trial.Trees()[0], nil, btt.ValidateOptions{Quiet: true})) > 0 {
			in.Refused = trial.Texts[0]
		}
	}
	if in.Refused != "" && in.Verdict == Invalid {
		in.Verdict = Unknown
	}
	if in.Refused != "" && len(in.Lost) == 0 {
		in.Lost = []string{"which documents are safe"}
	}
}
