package xpath

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Kind is what the text of an expression tells of its items.
type Kind uint8

// The kinds. The first four are the types of XPath 1.0.
const (
	Nodes Kind = iota
	String
	Number
	Boolean
	OtherAtoms
	Unknown
)

// IsAtomic reports whether every item is an atomic value.
func (k Kind) IsAtomic() bool { return k != Nodes && k != Unknown }

// Kinds holds the kinds of variables, and under nil that of the focus. Of adds those that it meets.
type Kinds map[*core.Var]Kind

func (vars Kinds) ofVar(v *core.Var) Kind {
	if k, ok := vars[v]; ok {
		return k
	}
	return Unknown
}

// Of returns the kind of an expression.
func (vars Kinds) Of(e core.Expr) Kind {
	switch e := e.(type) {
	case *core.Step, *core.Root, *core.Combine, *core.Construct:
		return Nodes
	case *core.Logical, *core.Quantified, *core.InstanceOf:
		return Boolean
	case *core.Context:
		return vars.ofVar(nil)
	case *core.VarRef:
		return vars.ofVar(e.Var)
	case *core.Literal:
		return kindOfType(e.Value.Type())
	case *core.Cast:
		if e.Test {
			return Boolean
		}
		return kindOfType(e.Type)
	case *core.Filter:
		return vars.Of(e.Base)
	case *core.Path:
		return vars.focused(Nodes, e.Right)
	case *core.Map:
		return vars.focused(vars.Of(e.Left), e.Right)
	case *core.Let:
		vars[e.Var] = vars.Of(e.Value)
		return vars.Of(e.Body)
	case *core.For:
		vars[e.Var] = vars.Of(e.In)
		return vars.Of(e.Body)
	case *core.If:
		return vars.common(e.Then, e.Else)
	case *core.Sequence:
		return vars.common(e.Items...)
	case *core.Apply:
		return kindOfItem(e.Func.Result.Item)
	case *core.Call:
		return vars.ofCall(e)
	default:
		return Unknown
	}
}

func (vars Kinds) ofCall(e *core.Call) Kind {
	switch {
	case e.Func.Is(fn.Selects):
		return vars.Of(e.Args[0])
	case (e.Func.Is(fn.Arithmetic) || e.Func.ID == fn.Sum) && vars.areBasic(e.Args...):
		return Number
	}
	return kindOfItem(e.Func.Result.Item)
}

// areBasic reports whether expressions have the types of XPath 1.0.
func (vars Kinds) areBasic(all ...core.Expr) bool {
	return !slices.ContainsFunc(all, func(e core.Expr) bool { return vars.Of(e) > Boolean })
}

func (vars Kinds) focused(focus Kind, e core.Expr) Kind {
	outer := vars.ofVar(nil)
	defer func() { vars[nil] = outer }()
	vars[nil] = focus
	return vars.Of(e)
}

func (vars Kinds) common(all ...core.Expr) Kind {
	kind, first := Nodes, true
	for _, e := range all {
		if list, ok := e.(*core.Sequence); ok && len(list.Items) == 0 {
			continue
		}
		switch k := vars.Of(e); {
		case first || k == kind:
			kind, first = k, false
		case k.IsAtomic() && kind.IsAtomic():
			kind = OtherAtoms
		default:
			return Unknown
		}
	}
	return kind
}

func kindOfItem(t xdm.ItemType) Kind {
	switch {
	case t.Node != nil:
		return Nodes
	case t.Atomic != nil:
		return kindOfType(t.Atomic)
	}
	return Unknown
}

func kindOfType(t *xdm.Type) Kind {
	switch {
	case t.IsNumeric():
		return Number
	case t == xdm.Boolean:
		return Boolean
	case t.DerivesFrom(xdm.String) || t == xdm.AnyURI:
		return String
	}
	return OtherAtoms
}

// IsCondition reports whether a predicate surely tests its item, and not the item's position.
func (vars Kinds) IsCondition(predicate core.Expr) bool {
	kind := vars.focused(Nodes, predicate)
	return (kind == Nodes || kind == String || kind == Boolean) && !readsPosition(predicate)
}

func readsPosition(e core.Expr) bool {
	if call, ok := e.(*core.Call); ok && (call.Func.ID == fn.Position || call.Func.ID == fn.Last) {
		return true
	}
	return slices.ContainsFunc(core.Children(e), func(child core.Expr) bool { return !index.Refocuses(e, child) && readsPosition(child) })
}

// IsSingle reports whether the text of an expression shows that it has one item at most.
func IsSingle(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Context, *core.Root, *core.Literal, *core.Logical, *core.Quantified, *core.InstanceOf:
		return true
	case *core.Cast:
		return e.Type.Item == nil
	case *core.Step:
		name := e.Test.Name
		return e.Axis == xdm.Self || e.Axis == xdm.Parent || e.Axis == xdm.Attribute && name.Local != "" && !name.AnyLocal && !name.AnySpace
	case *core.Path:
		return IsSingle(e.Left) && IsSingle(e.Right)
	case *core.Map:
		return IsSingle(e.Left) && IsSingle(e.Right)
	case *core.Filter:
		_, isLiteral := e.Predicate.(*core.Literal)
		return IsSingle(e.Base) || isLiteral && Kinds{}.Of(e.Predicate) == Number
	case *core.Call:
		return e.Func.Result.Max == 1
	default:
		return false
	}
}
