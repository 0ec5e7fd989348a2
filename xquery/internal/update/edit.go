package update

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A maker makes expressions that are reported at one place.
type maker struct {
	at     core.At
	static *xdm.Static
}

func (m maker) sequence(items ...core.Expr) core.Expr {
	var kept []core.Expr
	for _, item := range items {
		if item != nil {
			kept = append(kept, item)
		}
	}
	if len(kept) == 1 {
		return kept[0]
	}
	return &core.Sequence{At: m.at, Items: kept}
}

func (m maker) ref(v *core.Var) core.Expr { return &core.VarRef{At: m.at, Var: v} }

func (m maker) one() core.Expr { return &core.Literal{At: m.at, Value: xdm.NewInteger(1)} }

func (m maker) call(id fn.ID, args ...core.Expr) core.Expr {
	return &core.Call{At: m.at, Func: stdlib.ByID(id, len(args)), Args: args, Static: m.static}
}

// when is "if (exists(some))". With no such expression it is just the other branch.
func (m maker) when(some core.Expr, then, otherwise core.Expr) core.Expr {
	if some == nil {
		return otherwise
	}
	return &core.If{At: m.at, Cond: m.call(fn.Exists, some), Then: m.sequence(then), Else: m.sequence(otherwise)}
}

func (m maker) step(from core.Expr, axis xdm.Axis, test xdm.NodeTest) core.Expr {
	return &core.Path{At: m.at, Left: from, Right: &core.Step{At: m.at, Axis: axis, Test: test}}
}

func (m maker) each(in core.Expr, body func(*core.Var) core.Expr) core.Expr {
	v := &core.Var{Span: m.at.Source}
	return &core.For{At: m.at, Var: v, In: in, Body: m.sequence(body(v))}
}

func (m maker) is(e core.Expr, kind xmltree.Kind) core.Expr {
	return &core.InstanceOf{At: m.at, Operand: e, Type: nodes(xdm.NodeTest{Kind: kind}, 1, 1)}
}

func (m maker) choose(test, then, otherwise core.Expr) core.Expr {
	return &core.If{At: m.at, Cond: test, Then: m.sequence(then), Else: m.sequence(otherwise)}
}

var anyNode = xdm.NodeTest{AnyKind: true}

func nodes(test xdm.NodeTest, least, most int) xdm.SequenceType {
	return xdm.SequenceType{Item: xdm.ItemType{Node: &test}, Min: least, Max: most}
}

func must(e core.Expr, t xdm.SequenceType, code string) core.Expr {
	return &core.Treat{At: core.At{Source: e.Span()}, Operand: e, Type: t, Code: code}
}

// nothingOf gives no item, but needs the value of some nodes, so that no processor may skip their errors.
func (m maker) nothingOf(e core.Expr) core.Expr {
	return m.step(e, xdm.Self, xdm.NodeTest{Kind: xmltree.Namespace})
}

func kindOf(edit *core.Call) Kind { return edit.Func.Derived.(Edit).Kind }

// wrongTarget returns the code of the error for a target that an edit does not take.
func (k Kind) wrongTarget() string {
	return [...]string{
		Delete: "XUTY0007", First: "XUTY0005", Last: "XUTY0005", Before: "XUTY0006", After: "XUTY0006",
		Replace: "XUTY0008", Value: "XUTY0008", Rename: "XUTY0012",
	}[k]
}

// refuse raises an error if a node is of one of some kinds.
func (m maker) refuse(node *core.Var, code string, kinds ...xmltree.Kind) (all core.Expr) {
	for _, kind := range kinds {
		all = m.sequence(all, must(m.step(m.ref(node), xdm.Self, xdm.NodeTest{Kind: kind}), xdm.SequenceType{}, code))
	}
	return all
}

// checked replaces an edit by the checks of its operands, which give nothing.
func checked(e core.Expr) core.Expr {
	edit, ok := marked[Edit](e)
	if !ok {
		return e
	}
	call := e.(*core.Call)
	m, target, source := maker{call.At, call.Static}, call.Args[0], call.Args[1]
	if edit.AtOnce {
		return m.checkedAtOnce(edit.Kind, target, source)
	} else if edit.Kind == Delete {
		return m.sequence(m.nothingOf(must(target, nodes(anyNode, 0, -1), "XUTY0007")), &core.Map{At: m.at, Left: source, Right: m.sequence()})
	}
	code := edit.Kind.wrongTarget()
	one := must(must(target, xdm.SequenceType{Min: 1, Max: -1}, "XUDY0027"), nodes(anyNode, 1, 1), code)
	return m.each(one, func(t *core.Var) core.Expr {
		refuse := func(kinds ...xmltree.Kind) core.Expr { return m.refuse(t, code, kinds...) }
		parent := func(code string) core.Expr {
			return m.nothingOf(must(m.step(m.ref(t), xdm.Parent, anyNode), nodes(anyNode, 1, 1), code))
		}
		used := &core.Map{At: m.at, Left: source, Right: m.sequence()}
		switch edit.Kind {
		case First, Last:
			return m.sequence(refuse(xmltree.Attribute, xmltree.Text, xmltree.Comment, xmltree.Instruction), used)
		case Before, After:
			return m.sequence(refuse(xmltree.Attribute, xmltree.Document), parent("XUDY0029"), used)
		case Replace:
			return m.sequence(refuse(xmltree.Document), parent("XUDY0009"), m.replacement(t, source))
		case Rename:
			return m.sequence(refuse(xmltree.Document, xmltree.Text, xmltree.Comment), m.clash(call, t), used)
		default:
			return m.sequence(refuse(xmltree.Document), used)
		}
	})
}

// replacement checks that attributes, and only they, take the place of an attribute. An empty string makes no node.
func (m maker) replacement(target *core.Var, source core.Expr) core.Expr {
	others := m.each(source, func(s *core.Var) core.Expr {
		misplaced := m.choose(m.is(m.ref(target), xmltree.Attribute), nil, must(m.ref(s), xdm.SequenceType{}, "XUTY0010"))
		return m.choose(m.is(m.ref(s), xmltree.Attribute), misplaced, m.choose(m.is(m.ref(target), xmltree.Attribute), m.ref(s), nil))
	})
	made := m.step(&core.Construct{At: core.At{Source: source.Span()}, Kind: xmltree.Document, Content: []core.Expr{others}}, xdm.Child, anyNode)
	return &core.Treat{At: core.At{Source: source.Span()}, Operand: made, Code: "XUTY0011"}
}
