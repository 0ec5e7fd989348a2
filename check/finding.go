package check

import (
	"context"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The ways in which a counter-example is found.
const (
	bySolver    = "solver"
	byVariation = "variation"
	bySearch    = "search"
	bySchema    = "comparison of the schemas"
)

// confirmed presents a fault that has been shrunk. The origin says which way the first inputs came.
func confirmed(ctx context.Context, p *problem.Problem, runner *witness.Runner, f *witness.Fault, origin string) Finding {
	finding := present(p, f, origin)
	finding.Label, finding.Always = runner.Label(f), runner.Always(ctx, f)
	return finding
}

// present turns a fault into a finding, with its inputs as they are.
func present(p *problem.Problem, f *witness.Fault, origin string) Finding {
	w := &Witness{Intermediate: f.Trial.Results[:f.Stage], Stage: f.Stage, Offset: f.Offset, Remark: f.Remark}
	if f.Stage < len(f.Trial.Results) {
		w.Output = f.Trial.Results[f.Stage]
	}
	if f.String != nil {
		w.Output, w.IsString = *f.String, true
	}
	for i, in := range p.Inputs {
		w.Inputs = append(w.Inputs, Input{in.Bind, f.Trial.Texts[i]})
		if in.Grammar != nil && in.Grammar.Declared() == grammar.Any() {
			w.Schemaless = append(w.Schemaless, in.Bind)
		}
	}
	return Finding{Status: Confirmed, Code: string(f.Code), Message: f.Message, Place: PlaceOf(f.Span),
		Schema: PlaceOf(f.Decl), Rule: f.Rule, Origin: origin, Witness: w}
}
