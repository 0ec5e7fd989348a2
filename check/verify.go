package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/check/internal/verify"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// Validate says why the options cannot be used, whatever the query, or returns nil.
func (o Options) Validate() error {
	if o.Effort < 0 || o.Effort > settings.MostEffort {
		return fmt.Errorf("the effort must be from 1 to %d, not %d", settings.MostEffort, o.Effort)
	}
	if o.Verify == "" {
		return nil
	}
	return verify.Available(o.Verify)
}

// secondOpinion has libxml2 judge each counter-example. It has faults of its own, so where it disagrees there is a warning.
func (r *Report) secondOpinion(ctx context.Context, loaded *load.Loaded) {
	v := verify.New(loaded.Problem, loaded.Resolver)
	defer v.Close()
	asked, agreed := 0, 0
	for _, f := range r.Findings {
		if f.Status != Confirmed || ctx.Err() != nil {
			continue
		}
		var inputs []string
		for _, in := range f.Witness.Inputs {
			inputs = append(inputs, in.Text)
		}
		output := f.Witness.Output
		if f.Witness.Offset < 0 || f.Witness.Stage < len(loaded.Then) {
			output = ""
		}
		asked++
		err := v.Judge(inputs, output)
		if _, differs := errors.AsType[verify.Disagreement](err); differs {
			r.Findings = append(r.Findings, Finding{Status: Warning, Code: string(codes.SecondOpinion), Place: f.Place,
				Message: fmt.Sprintf("in the counter-example for this %s, %v", f.Code, err), Help: "one of the two validators is wrong; try a third"})
		} else if err == nil {
			agreed++
		} else if note := "no second opinion: " + err.Error(); !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
	if asked > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("counter-examples that libxml2 agrees with: %d of %d", agreed, asked))
	}
}
