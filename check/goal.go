package check

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
)

// A goal is an obligation that is being settled.
type goal struct {
	*infer.Obligation
	stage       *stage
	proof       proof
	tried       bool
	refuted     bool // a fault that breaks it has been seen
	gap         *infer.Gap
	overBudget  bool
	model       *witness.Trial // the run of its last model
	repeated    bool           // its model has been tried with an element repeated
	passed      bool           // its last model ran to a valid result
	hidden      bool           // its models failed, but by other faults
	hiddenBy    *witness.Fault // one that every input which breaks it meets first
	seemsHidden bool           // that is what runs suggest, and is not proved
	tolerated   string         // what the engine does where a run has broken it
}

func (g *goal) code() codes.Code { return codes.Code(g.Code) }

// refutedBy reports whether a fault is a failure of the goal, so that to accept the one is to accept the other.
// It is so only for the goals that it fits best. In 1 idiv (2 idiv $n), the inner fault leaves the outer goal open.
func (g *goal) refutedBy(f *witness.Fault) bool {
	if g.stage.index == otherForm {
		return true // any fault ends the use of that form
	}
	fit := g.fit(f)
	return fit > 0 && !slices.ContainsFunc(g.stage.goals, func(other *goal) bool { return other.fit(f) > fit })
}

// fit ranks how well a fault matches the goal: by the element that holds it, then by code and place. Zero is not at all.
func (g *goal) fit(f *witness.Fault) (rank int) {
	if !g.near(f) {
		return 0
	}
	site := g.Expr.Span()
	here := f.Span == g.Span || f.Span == site
	if g.Output {
		here = here || g.Span.Contains(f.Span)
	} else if operation := g.stage.analysis.Index.Parent(g.Expr); operation != nil {
		here = here || f.Span == operation.Span()
	}
	same, general := alike(g.code(), f.Code), codes.Is(g.Code, codes.RunTimeError, codes.InvalidContent, codes.Limit)
	ranks := []bool{here || general, same, general && here, same && here}
	for i, holds := range ranks {
		if holds {
			rank = i + 1
		}
	}
	if rank > 0 && f.Within == site {
		rank += len(ranks)
	}
	return rank
}

// alike reports whether a run may report the failure of a goal under a code. One wrong child is also a missing one.
func alike(goal, fault codes.Code) bool {
	isChild := func(c codes.Code) bool { return c == codes.MissingElement || c == codes.UnexpectedElement }
	return goal == fault || isChild(goal) && isChild(fault) || goal == codes.WrongRoot && fault == codes.NotOneElement
}

// near reports whether a fault is at, inside or around the operation or constructor that the goal is about.
func (g *goal) near(f *witness.Fault) bool {
	site, isError := g.Expr.Span(), f.Within == source.Span{} && f.Code != codes.NotOneElement
	switch {
	case f.Stage != g.stage.index:
		return false
	case !g.Output:
		// A conversion may be reported at a declaration, away from the value at fault.
		converts := f.Code == codes.XPTY0004 && f.Code == g.code() && f.Span.File == site.File
		nested := f.Span.Contains(g.Span) || site.Contains(f.Span) || slices.ContainsFunc(f.Callers, site.Contains)
		return isError && (nested || converts)
	case g.code() == codes.WrongRoot:
		return alike(codes.WrongRoot, f.Code)
	}
	return f.Within == site || f.Span == site || g.code() == codes.InvalidContent && !isError && g.Span.Contains(f.Within)
}

// is reports whether a fault is the very one that the goal rules out.
// A goal that was left open may fail later, on the model of another.
func (g *goal) is(f *witness.Fault) bool { return f.Code == g.code() && f.Span == g.Span && g.near(f) }

// unproven words an open goal, and names what was in the way.
func (g *goal) unproven() Finding {
	f := Finding{Status: Unproven, Code: g.Code, Place: PlaceOf(g.Span), Schema: PlaceOf(g.Schema)}
	f.Message, f.Help = "cannot prove that "+g.Message, g.nextStep()
	switch {
	case g.isUnread():
		f.Message, f.Help = f.Message+": nothing reads this value, so only some processors would fail", "remove it, or read it"
	case g.tolerated != "":
		f.Message += ": the standard refuses it for some inputs, but eXist-db 4.7 " + g.tolerated + ", and other releases may not"
	case g.overBudget:
		f.Message, f.Help = f.Message+": the work budget ran out", "allow more with --effort"
	case g.mixing() != nil:
		f.Message += ": " + blame(g.mixing())
	case g.gap != nil:
		line, column := g.gap.Span.File.Position(g.gap.Span.Start)
		f.Message += fmt.Sprintf(": `%s` (%d:%d) %s", g.gap.Span.Excerpt(), line, column, g.gap.Reason)
		if g.gap.IsOpaque() {
			f.Opaque = PlaceOf(g.gap.Span)
		}
	default:
		f.Message += ": the inputs that might break it did not when they were run"
	}
	if f.SeemsHidden = g.seemsHidden; g.seemsHidden {
		f.HiddenBy, f.Help = PlaceOf(g.hiddenBy.Span), "each input that was found for this meets another fault first, but it is not proved that all do; mend that one first"
	} else if g.hiddenBy != nil {
		f.HiddenBy, f.Help = PlaceOf(g.hiddenBy.Span), "no input gets here without another fault; mend that one first"
	} else if g.hidden {
		f.Help = "another fault may be hiding this one; mend the confirmed faults first"
	}
	return f
}
