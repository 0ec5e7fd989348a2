package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// compatible decides whether every document of one schema that meets the conditions is valid for another, and ranks the faults.
func compatible(ctx context.Context, p *problem.Problem) *Report {
	r := compare(ctx, p)
	if len(p.Conditions) > 0 && r.has(Unproven) {
		r.proveIdentity(ctx, p)
	}
	r.findNeeds(ctx, p, witness.New(p), func(plain *problem.Problem, _ []*Finding) []Finding { return compare(ctx, plain).Findings })
	return r
}

// proveIdentity settles the doubts of a comparison as those of a query, since only formulas know the conditions.
// A proof of a query says nothing of IDs and keys, so it counts only where the second schema has none.
func (r *Report) proveIdentity(ctx context.Context, p *problem.Problem) {
	again := prove(ctx, p, Options{})
	keyed := slices.ContainsFunc(slices.Concat(p.Output.Roots, grammar.Descendants(p.Output.Roots)), hasKeys)
	if again.Verdict == Unknown || again.Verdict == Valid && (keyed || r.has(Confirmed)) {
		return
	}
	r.Findings = slices.DeleteFunc(r.Findings, func(f Finding) bool { return f.Status == Unproven })
	for _, f := range again.Findings {
		known := slices.ContainsFunc(r.Findings, func(g Finding) bool { return g.Code == f.Code && g.Schema == f.Schema })
		if f.Status != Warning && !known {
			r.Findings = append(r.Findings, breaking(f, source.Span{}))
		}
	}
	r.Verdict = again.Verdict
}

func hasKeys(e *grammar.Element) bool {
	found := len(e.Keys) > 0
	e.Content.Walk(func(p *grammar.Pattern) {
		t := p.Type
		if p.Op == grammar.Attr {
			t = p.Attribute.Type
		}
		found = found || t.Has(datatype.ID) || t.Has(datatype.IDREF)
	})
	return found
}
