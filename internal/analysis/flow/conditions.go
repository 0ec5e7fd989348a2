package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// admitted analyses the conditions on the inputs, and returns the scope of the body, in which they hold as guards do.
// They are themselves analysed with no such knowledge, or the formulas would take them for granted and say nothing.
func (a *Analysis) admitted() *scope {
	a.given = nil
	s := a.initial()
	for _, c := range a.Conditions {
		a.expr(c, s)
	}
	for _, c := range a.Conditions {
		s = a.assume(s, index.Guard{Cond: c, Truth: true})
	}
	a.given = s
	return s
}

// usualForms returns the strings that a variable of a type is limited to, since inputs have no extremes; or nil.
func usualForms(p *problem.Problem, t *xdm.Type) *strlang.Lang {
	declared := datatype.Builtin(t.Name)
	if declared == nil || !p.Without.Has(feature.Extremes) || declared.Plain(false, true) == declared {
		return nil
	}
	usual, _ := declared.Plain(false, true).Lang()
	return usual
}

// valuesOf returns the values of an atomic input.
func valuesOf(p *problem.Problem, t *xdm.Type) values.Set {
	if usual := usualForms(p, t); usual != nil {
		return values.OfType(t).Intersect(values.Cast(t).Post([]values.Set{values.Untyped(usual)}))
	}
	return values.OfType(t)
}
