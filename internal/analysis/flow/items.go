package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Func stands for some maps, arrays or functions: those that one expression makes, or any of a type.
type Func struct {
	origin
	Min, Max int // entries or members
}

type origin struct {
	site     *site
	declared *xdm.FuncTest // if there is no site
	via      *coercion     // the function types that it has been passed as
}

// A site is what is known of all the items that one expression makes.
type site struct {
	expr    core.Expr
	kind    xdm.FuncKind
	entries []*slot // of a map, or of an array by position
	slots   map[string]*slot
	given   []cell // of a partial application: the function, and the arguments

	read, busy, coerced, escaped bool
}

var anyFuncs = []Func{
	{origin{declared: &xdm.FuncTest{Kind: xdm.FunctionKind, Any: true}}, 0, Many},
	{origin{declared: &xdm.FuncTest{Kind: xdm.MapKind, Any: true}}, 0, Many},
	{origin{declared: &xdm.FuncTest{Kind: xdm.ArrayKind, Any: true}}, 0, Many},
}

// Kind tells maps and arrays from other functions. What has been passed as a function is only that.
func (f Func) Kind() xdm.FuncKind {
	switch {
	case f.via != nil:
		return xdm.FunctionKind
	case f.site != nil:
		return f.site.kind
	}
	return f.declared.Kind
}

// Maker returns the expression that makes the items, or nil if they are known only by a declared type.
func (f Func) Maker() core.Expr {
	if f.site == nil {
		return nil
	}
	return f.site.expr
}

// FuncItems returns the maps, arrays and functions among the items of t.
func (t Type) FuncItems() []Func {
	switch {
	case !t.Funcs:
		return nil
	case len(t.funcs) == 0:
		return anyFuncs
	}
	return t.funcs
}

func (t Type) withFuncs(list []Func) Type {
	t.funcs, t.Funcs = list, len(list) > 0
	return t
}

func (f Func) one() Type { return Type{Live: true, Min: 1, Max: 1}.withFuncs([]Func{f}) }

func (a *Analysis) siteOf(e core.Expr, kind xdm.FuncKind) *site {
	if a.sites[e] == nil {
		a.sites[e] = &site{expr: e, kind: kind}
	}
	return a.sites[e]
}

// Makes reports whether the value of an expression is one map, array or function that it makes itself.
func (a *Analysis) Makes(e core.Expr) bool {
	_, several := e.(*core.Windows)
	return a.sites[e] != nil && !several
}

// KindOf returns the kind of the items that an expression makes. It is FunctionKind for one that makes none.
func (a *Analysis) KindOf(e core.Expr) xdm.FuncKind {
	if s := a.sites[e]; s != nil {
		return s.kind
	}
	return xdm.FunctionKind
}

// Made returns the type of an item that an expression made, wherever it has been passed since. Nil stands for any expression.
func (a *Analysis) Made(e core.Expr) Type {
	s := a.sites[e]
	if s == nil {
		return Type{Live: true, Min: 1, Max: 1, Funcs: true}
	}
	if s.coerced {
		return a.Of(e).Item().Or(anyFuncs[0].one())
	}
	return a.Of(e).Item()
}

func unionFuncs(a, b []Func) []Func {
	if len(a) == 0 {
		return b
	}
	a = slices.Clone(a)
	for _, f := range b {
		if i := slices.IndexFunc(a, func(g Func) bool { return g.origin == f.origin }); i >= 0 {
			a[i].Min, a[i].Max = min(a[i].Min, f.Min), max(a[i].Max, f.Max)
		} else {
			a = append(a, f)
		}
	}
	return a
}

// widenedFuncs gives up the bounds on sizes that have moved. The next list starts with the origins of the old one.
func widenedFuncs(old, next []Func) []Func {
	next = slices.Clone(next)
	for i, f := range old {
		if next[i].Max != f.Max {
			next[i].Max = Many
		}
		if next[i].Min != f.Min {
			next[i].Min = min(next[i].Min, 1)
		}
	}
	return next
}

// funcsPassing keeps the maps, arrays and functions of t for which stays accepts the outcome of a test.
func (t Type) funcsPassing(test *xdm.FuncTest, want bool, stays func(Match) bool) Type {
	var kept []Func
	for _, f := range t.FuncItems() {
		if !stays(f.passes(test)) {
			continue
		}
		if want && f.site == nil && f.via == nil && f.declared.Any && f.declared.Kind == test.Kind && !test.Any {
			f.declared = test
		}
		kept = unionFuncs(kept, []Func{f})
	}
	return t.withFuncs(kept)
}

func (f Func) passes(test *xdm.FuncTest) Match {
	bare := f
	bare.via = nil
	switch {
	case test != nil && test.Kind != f.Kind() && test.Kind == bare.Kind():
		return Match{true, true} // a processor may leave alone a map or an array that fits the signature
	case test == nil, test.Kind != xdm.FunctionKind && test.Kind != f.Kind():
		return Match{No: true}
	case test.Any:
		return Match{Yes: true}
	case test.Kind == xdm.FunctionKind:
		own := f.signature()
		return Match{true, own == nil || f.Kind() != xdm.FunctionKind || !xdm.ItemType{Func: own}.Within(xdm.ItemType{Func: test})}
	}
	return Match{true, slices.ContainsFunc(f.entries(), func(e entry) bool {
		return e.value.MayMismatch(test.Result) || test.Key != nil && !e.key.Values().NotMatching(test.Key).IsEmpty()
	})}
}

// resized narrows the sizes of the maps and arrays of t.
func (t Type) resized(least, most int) Type {
	var kept []Func
	for _, f := range t.FuncItems() {
		if f.Min, f.Max = max(f.Min, least), min(f.Max, most); f.Min <= f.Max {
			kept = append(kept, f)
		}
	}
	return t.withFuncs(kept).normal()
}
