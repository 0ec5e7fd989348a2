package report

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/check"
)

// A cause identifies findings that one change is likely to cure.
type cause struct {
	status check.Status
	code   string
	file   string // of the declaration that is broken, or of the query
	line   int
	detail string
}

// causes returns what a finding may share with others: the same complaint about the
// same declaration, from any query; or, in one query, the same kind of fault from the same input,
// or any doubt about the value of the same opaque expression.
func causes(f check.Finding) []cause {
	var all []cause
	if f.Schema.File != "" {
		all = append(all, cause{f.Status, f.Code, f.Schema.File, f.Schema.Line, f.Message})
	} else {
		all = append(all, cause{f.Status, f.Code, f.Place.File, 0, f.Message})
	}
	if f.Opaque.File != "" {
		all = append(all, cause{f.Status, "", f.Opaque.File, f.Opaque.Line, position(f.Opaque)})
	}
	if f.Witness != nil {
		inputs := ""
		for _, in := range f.Witness.Inputs {
			inputs += in.Text + "\x00"
		}
		all = append(all, cause{f.Status, f.Code, f.Place.File, -1, inputs})
	}
	return all
}

// groupByCause gathers findings that share a cause. First come the groups that every input
// triggers, then other faults, gaps in proofs, and warnings; each in the order of the files.
func groupByCause(run *Run) [][]check.Finding {
	var all []check.Finding
	for _, file := range run.Files {
		all = append(all, file.findings()...)
	}
	slices.SortStableFunc(all, func(a, b check.Finding) int { return cmp.Compare(urgency(a), urgency(b)) })

	var groups [][]check.Finding
	index := map[cause]int{}
	for _, f := range all {
		shared := causes(f)
		if i := slices.IndexFunc(shared, func(c cause) bool { return index[c] > 0 }); i >= 0 {
			g := index[shared[i]] - 1
			groups[g] = append(groups[g], f)
			continue
		}
		groups = append(groups, []check.Finding{f})
		for _, c := range shared {
			index[c] = len(groups)
		}
	}
	return groups
}

func urgency(f check.Finding) int {
	switch {
	case f.Status == check.Confirmed && f.Always:
		return 0
	case f.Status == check.Confirmed:
		return 1
	case f.Status == check.Unproven:
		return 2
	}
	return 3
}
