package check

import (
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
)

// Finding returns the gap in the proof that the assumption is under Options.Strict.
func (a Assumption) Finding() Finding {
	return Finding{
		Status: Unproven, Code: string(codes.Assumption), Place: a.Place,
		Message: "a proof would have to assume that " + a.Message, Help: "without strict checking, the verdict names it and stands",
	}
}

// assume adds what a proof rests on. If the check is strict, each is a gap in the proof too.
func (r *Report) assume(premises []source.Premise, strict bool) {
	for _, p := range premises {
		a := Assumption{p.Kind, p.Name, p.Message, PlaceOf(p.Span)}
		if r.Assumes = append(r.Assumes, a); strict {
			r.Findings = append(r.Findings, a.Finding())
		}
	}
}
