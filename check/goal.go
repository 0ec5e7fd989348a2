package check

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/files/source"
)

// A goal is an obligation that is being settled.
type goal struct {
	*infer.Obligation
	stage      *stage
	proof      proof
	tried      bool
	refuted    bool // a fault that breaks it has been seen
	gap        *infer.Gap
	overBudget bool
	repeated   bool // its model has been tried with an element repeated
	hidden     bool // its models failed, but by other faults
}

// brokenBy reports whether a fault is of the operation or constructor that the goal is about.
func (g *goal) brokenBy(f *witness.Fault) bool {
	site := g.Expr.Span()
	if f.Stage != g.stage.index {
		return g.stage.index == otherForm
	}
	if !g.Output {
		nested := f.Span.Contains(g.Span) || site.Contains(f.Span) || slices.ContainsFunc(f.Callers, site.Contains)
		return f.Within == (source.Span{}) && f.Code != witness.ShapeCode && (nested || f.Code == g.Code && f.Span.File == site.File && isConversion(g.Code))
	}
	if g.Code == "wrong-root" {
		return f.Code == g.Code || f.Code == witness.ShapeCode
	}
	return f.Within == site || f.Span == site || g.Code == "invalid-content" && f.Within != (source.Span{}) && g.Span.Contains(f.Within)
}

// is reports whether a fault is the very one that the goal rules out.
// A goal that was left open may fail later, on the model of another.
func (g *goal) is(f *witness.Fault) bool {
	return f.Code == g.Code && f.Span == g.Span && g.brokenBy(f)
}

// isConversion reports whether an error may be reported at a declaration or a call, away from the value at fault.
func isConversion(code string) bool { return code == "XPTY0004" }

// vague reports whether the goal's code stands for several that a run would tell apart.
func (g *goal) vague() bool {
	return g.Code == "run-time-error" || g.Code == "invalid-content" || g.Code == "wrong-root" || g.Code == "unexpected-element"
}

// unproven words an open goal, and names what was in the way.
func (g *goal) unproven() Finding {
	f := Finding{Status: Unproven, Code: g.Code, Place: PlaceOf(g.Span), Schema: PlaceOf(g.Schema)}
	f.Message = "cannot prove that " + g.Message
	switch {
	case g.overBudget:
		f.Message += ": the solver's work budget ran out"
	case g.gap != nil:
		line, column := g.gap.Span.File.Position(g.gap.Span.Start)
		f.Message += fmt.Sprintf(": `%s` (%d:%d) %s", g.gap.Span.Excerpt(), line, column, g.gap.Reason)
		if g.gap.IsOpaque() {
			f.Opaque = PlaceOf(g.gap.Span)
		}
	default:
		f.Message += ": the inputs that might break it did not when they were run"
	}
	if g.hidden {
		f.Help = "another fault may be hiding this one; mend the confirmed faults first"
	}
	return f
}
