package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
)

// assumes returns what the file's proofs rest on; an unusable file has none.
func (f File) assumes() []check.Assumption {
	if f.Err != nil {
		return nil
	}
	return f.Report.Assumes
}

// assumes returns what the run and its files rest on, once for each kind and name.
func (r *Run) assumes() (all []check.Assumption) {
	seen := map[[2]string]bool{}
	add := func(assumptions []check.Assumption) {
		for _, a := range assumptions {
			if key := [2]string{a.Kind, a.Name}; !seen[key] {
				seen[key], all = true, append(all, a)
			}
		}
	}
	add(r.Assumes)
	for _, f := range r.Files {
		add(f.assumes())
	}
	return all
}

// shownAssumes returns the assumptions that people are shown: those of a proof, and whatever was not read.
func (f File) shownAssumes() []check.Assumption {
	return slices.DeleteFunc(slices.Clone(f.assumes()), func(a check.Assumption) bool {
		return f.Verdict() != check.Valid && a.Kind != source.ModulePremise
	})
}

// assumption words one assumption, with its place.
func assumption(a check.Assumption) string {
	if a.Place.File == "" {
		return a.Message
	}
	return a.Message + " (" + position(a.Place) + ")"
}

// mostNamed is how many assumptions of one kind a verdict names.
const mostNamed = 5

// Assuming words some assumptions in one phrase, which starts with "assuming".
func Assuming(assumptions []check.Assumption) string {
	var clauses []string
	for _, form := range []struct{ kind, format string }{
		{source.FeaturePremise, "inputs without %s"},
		{source.FunctionPremise, "no error in %s"},
		{source.ModulePremise, "no fault in what was not checked: %s"},
		{source.RulePremise, "the rules %s"},
		{source.KeyPremise, "the constraints %s"},
		{source.CallersPremise, "fitting arguments from the callers of %s"},
		{source.PlainPremise, "that %s"},
	} {
		var names []string
		for _, a := range assumptions {
			if a.Kind == form.kind {
				names = append(names, a.Name)
			}
		}
		if len(names) > mostNamed {
			names = append(names[:mostNamed], fmt.Sprintf("and %d more", len(names)-mostNamed))
		}
		if len(names) > 0 {
			clauses = append(clauses, fmt.Sprintf(form.format, strings.Join(names, ", ")))
		}
	}
	return "assuming " + strings.Join(clauses, "; ")
}

type jsonAssumption struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
}

func assumesJSON(assumptions []check.Assumption) []jsonAssumption {
	all := make([]jsonAssumption, len(assumptions))
	for i, a := range assumptions {
		all[i] = jsonAssumption{a.Kind, a.Name}
	}
	return all
}
