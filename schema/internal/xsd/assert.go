package xsd

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/xquery"
)

// The variables of an assertion: $value, and a function that atomizes nodes by their types, which the evaluator does not know.
var (
	valueName = xmltree.Name{Local: "value"}
	typedName = xmltree.Name{Space: "urn:xqtc", Local: "typed"}
)

// xpathSpace returns the namespace of the element names that an XPath at n writes with no prefix.
func (s scope) xpathSpace(n *xmltree.Node) string {
	from := n
	if !has(n, "xpathDefaultNamespace") {
		from = s.root
	}
	switch space := attr(from, "xpathDefaultNamespace"); space {
	case "##defaultNamespace":
		space, _ = n.Resolve("")
		return space
	case "##targetNamespace":
		return s.target
	case "##local":
		return ""
	default:
		return space
	}
}

// test compiles the attribute test of n.
func (s scope) test(n *xmltree.Node, vars ...xmltree.Name) (*core.Program, []xmltree.Binding) {
	bindings := slices.DeleteFunc(n.InScope(), func(b xmltree.Binding) bool { return b.Prefix == "" })
	if space := s.xpathSpace(n); space != "" {
		bindings = append(bindings, xmltree.Binding{URI: space})
	}
	program, err := xpath.Compile(attr(n, "test"), n.Span, bindings, vars...)
	if err != nil {
		panic(bailout{err})
	}
	return program, bindings
}

// isTrue evaluates a test. An error makes it false.
func isTrue(program *core.Program, focus *xmltree.Node, vars map[xmltree.Name]xdm.Sequence) bool {
	inputs := xquery.Inputs{Vars: vars, Collection: func(string) (xdm.Sequence, error) { return nil, nil }}
	if focus != nil {
		inputs.Context = focus
	}
	result, err := xquery.Run(context.Background(), program, inputs)
	if err != nil {
		return false
	}
	truth, err := xdm.EffectiveBoolean(result)
	return truth && err == nil
}

// assertions compiles the children of n that have a name: assert or assertion.
func (s scope) assertions(n *xmltree.Node, name string) (all []*datatype.Assertion) {
	for _, child := range parts(n) {
		if child.Name.Local == name {
			all = append(all, s.assertion(child))
		}
	}
	return all
}

func (s scope) assertion(n *xmltree.Node) *datatype.Assertion {
	program, bindings := s.test(n, valueName, typedName)
	i := slices.IndexFunc(program.Globals, func(g *core.Global) bool { return g.Var.Name == typedName })
	atomizeBy(program.Body, program.Globals[i].Var)
	holds := func(value []datatype.Atom, focus *xmltree.Node, typed func(*xmltree.Node) ([]datatype.Atom, bool)) bool {
		return isTrue(program, focus, map[xmltree.Name]xdm.Sequence{valueName: atomics(value), typedName: {atomizer(typed)}})
	}
	return &datatype.Assertion{Test: attr(n, "test"), Scope: bindings, Span: n.Span, Holds: holds}
}

// atomizeBy passes each operand that is atomized through the function in a variable.
func atomizeBy(e core.Expr, typed *core.Var) {
	var atomized []core.Expr
	for _, operand := range core.Children(e) {
		if atomizeBy(operand, typed); xpath.Atomizes(e, operand) {
			atomized = append(atomized, operand)
		}
	}
	xpath.Replace(e, func(operand core.Expr) core.Expr {
		if at := (core.At{Source: operand.Span()}); slices.Contains(atomized, operand) {
			return &core.Invoke{At: at, Func: &core.VarRef{At: at, Var: typed}, Args: []core.Expr{operand}}
		}
		return operand
	})
}

func atomizer(typed func(*xmltree.Node) ([]datatype.Atom, bool)) *xdm.Function {
	call := func(args []xdm.Sequence) (items xdm.Sequence, _ error) {
		for _, item := range args[0] {
			if n, isNode := item.(*xmltree.Node); isNode && typed != nil {
				if value, ok := typed(n); ok {
					items = append(items, atomics(value)...)
					continue
				}
			}
			items = append(items, item)
		}
		return items, nil
	}
	return &xdm.Function{Params: []xdm.SequenceType{xdm.AnySequence()}, Result: xdm.AnySequence(), Call: call}
}

func atomics(atoms []datatype.Atom) (items xdm.Sequence) {
	for _, a := range atoms {
		item := xdm.NewUntyped(a.Text)
		if t := xdm.TypeNamed(a.Type); t == xdm.QName || t == xdm.Notation {
			prefix, local, _ := xmltree.SplitQName(a.Text)
			item = xdm.NewQName(xmltree.Name{Space: a.Space, Local: local}, prefix)
		} else if t != nil && !t.IsAbstract() {
			if cast, err := xdm.Cast(item, t); err == nil {
				item = cast
			}
		}
		items = append(items, item)
	}
	return items
}
