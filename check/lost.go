package check

import (
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
)

// withoutSchemas keeps the faults that do not need some schemas that could not be used, and says which those are.
// With no such fault there is nothing to report but the first error.
func (r *Report) withoutSchemas(lost []*Error) error {
	if len(lost) == 0 {
		return nil
	}
	if !r.has(Confirmed) {
		return lost[0]
	}
	r.Findings = slices.DeleteFunc(r.Findings, func(f Finding) bool { return f.Status != Confirmed })
	for _, err := range lost {
		message := "the checks that need this schema are left out: " + err.Message
		r.Findings = append(r.Findings, Finding{Status: Unproven, Code: string(codes.Unsupported), Message: message, Place: PlaceOf(err.Span), Help: err.Hint})
	}
	return nil
}
