package index

import (
	"fmt"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An Operation is what an expression does with its operands. Within one run, expressions with the same
// Operation give the same value, node for node, if their operands and their focus are the same.
type Operation int

// An operation lists all that an expression's value depends on, besides its operands and its focus.
type operation struct {
	name    string
	of, how any // comparable
}

// Operation returns the operation of e. It is not pure if two evaluations may differ, as those of <a/> do.
func (x *Index) Operation(e core.Expr) (op Operation, pure bool) {
	op, known := x.operations[e]
	if !known {
		op = Operation(x.intern(x.describe(e)))
		x.operations[e] = op
	}
	if call, ok := e.(*core.Apply); ok {
		return op, x.Pure(call.Func)
	}
	return op, repeats(e)
}

func (x *Index) describe(e core.Expr) operation {
	switch e := e.(type) {
	case *core.Literal:
		if name, ok := e.Value.(xdm.QNameValue); ok {
			return operation{name: "literal", of: name}
		}
		return operation{"literal", e.Value.Type(), e.Value.String()}
	case *core.VarRef:
		return operation{name: "variable", of: e.Var}
	case *core.Call: // substring(…) in one place may be a function that is derived for other constants than in the next
		return operation{"call", e.Func, x.static(e)}
	case *core.Apply:
		return operation{name: "apply", of: e.Func}
	case *core.Cast: // xs:QName("p:x") depends on what p is bound to
		if e.Type == xdm.QName {
			return operation{"cast", [2]bool{e.Optional, e.Test}, fmt.Sprintf("%q", e.Scope)}
		}
		return operation{"cast", [2]bool{e.Optional, e.Test}, e.Type}
	case *core.Step:
		return operation{"step", e.Axis, e.Test}
	case *core.InstanceOf:
		return operation{name: "instance of", of: typeKey(e.Type)}
	case *core.Treat:
		return operation{"treat", typeKey(e.Type), e.Code}
	case *core.Logical:
		return operation{name: "logical", of: e.And}
	case *core.Quantified:
		return operation{name: "quantified", of: e.Every}
	case *core.Combine:
		return operation{name: "combine", of: e.Op}
	case *core.MakeArray:
		return operation{name: "array", of: e.Spread}
	case *core.Sequence, *core.Let, *core.For, *core.If, *core.Context, *core.Root, *core.Path, *core.Map, *core.Filter,
		*core.MakeMap, *core.Lookup:
		return operation{name: fmt.Sprintf("%T", e)}
	case *core.Try, *core.Construct, *core.Sort, *core.Keyed, *core.Group, *core.Tuple, *core.Pragma, *core.Validate,
		*core.Closure, *core.Invoke, *core.Positions, *core.Windows, *core.WindowPart:
	}
	return operation{name: "only itself", of: e}
}

// typeKey returns a value that is equal only for equal types.
func typeKey(t xdm.SequenceType) any {
	if test := t.Item.Node; test != nil {
		return [3]any{*test, t.Min, t.Max}
	}
	return t
}

// static returns a number for what a call may read of its static context.
func (x *Index) static(e *core.Call) int {
	key := staticKey{e.Static, e.Func.Is(fn.ReadsNamespaces)}
	n, known := x.statics[key]
	if s := e.Static; !known && s != nil {
		text := fmt.Sprintf("%q %q %p", s.BaseURI, s.Collation, s.Formats)
		if key.namespaces {
			text += fmt.Sprintf(" %q", s.Scope)
		}
		n = x.intern(text)
		x.statics[key] = n
	}
	return n
}

type staticKey struct {
	*xdm.Static
	namespaces bool
}

// repeats reports whether an operation gives the same value each time. For a call, it leaves the function's body aside.
func repeats(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Call:
		return e.Func.Deterministic || e.Func.Focus && e.Func.Impl != nil || e.Func.Is(fn.Stable)
	case *core.Apply:
		return e.Func.Body != nil
	case *core.Literal, *core.Sequence, *core.VarRef, *core.Let, *core.For, *core.If, *core.Logical, *core.Quantified,
		*core.Try, *core.Context, *core.Root, *core.Step, *core.Path, *core.Map, *core.Filter, *core.Combine,
		*core.InstanceOf, *core.Treat, *core.Cast, *core.Sort, *core.Keyed, *core.Group, *core.Tuple, *core.Pragma,
		*core.MakeMap, *core.MakeArray, *core.Lookup, *core.Positions, *core.Windows, *core.WindowPart:
		return true
	case *core.Construct, *core.Validate, *core.Closure, *core.Invoke:
	}
	return false
}

// Pure reports whether a declared function gives the same value whenever it gets the same arguments.
func (x *Index) Pure(f *core.Function) bool {
	if x.impure == nil {
		x.impure = map[*core.Function]bool{}
		for _, g := range x.program.Functions {
			if x.impure[g] = g.Body == nil; g.Body != nil {
				core.Walk(g.Body, func(e core.Expr) bool {
					x.impure[g] = x.impure[g] || !repeats(e)
					return !x.impure[g]
				})
			}
		}
	}
	isImpure := func(g *core.Function) bool {
		impure, indexed := x.impure[g]
		return impure || !indexed
	}
	for g := range x.Graph().Reached(f) {
		if isImpure(g) {
			return false
		}
	}
	return !isImpure(f)
}
