package report

import "cmp"

type jsonRules struct {
	Proved  int `json:"proved"`
	Broken  int `json:"broken"`
	Assumed int `json:"assumed"`
}

// rules returns what became of the rules of the outputs, or nil if they have none.
func (r *Run) rules() (sum *jsonRules) {
	for _, f := range r.Files {
		if f.Err != nil {
			continue
		}
		if n := f.Report.Rules; n.Proved+n.Broken+n.Assumed > 0 {
			sum = cmp.Or(sum, &jsonRules{})
			sum.Proved, sum.Broken, sum.Assumed = sum.Proved+n.Proved, sum.Broken+n.Broken, sum.Assumed+n.Assumed
		}
	}
	return sum
}
