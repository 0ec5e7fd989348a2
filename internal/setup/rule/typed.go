package rule

import (
	"cmp"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An assertion of XSD sees typed values, in a tree that ends at its element. A query sees untyped ones, in a whole
// document. This file writes the casts out, and gives up on whatever else could tell the two apart:
//
//	@min le @max        xs:integer(@min) le xs:integer(@max)

// A holder is a declaration whose nodes an expression may give.
type holder struct {
	element   *grammar.Element
	attribute *grammar.Attribute
	isTop     bool // the element of the assertion, which has no type yet
}

type typer struct {
	*family
	top    []form // the forms of the element of the assertion
	vars   map[*core.Var][]holder
	failed bool
}

// typed returns the test of an assertion as a query would state it, or nil.
func (f *family) typed(a *datatype.Assertion, s site) core.Expr {
	program, err := xpath.Compile(a.Test, a.Span, a.Scope, xmltree.Name{Local: "value"})
	if err != nil || s.inner {
		return nil
	}
	t := &typer{family: f, vars: map[*core.Var][]holder{}}
	t.top = slices.DeleteFunc(slices.Clone(f.forms[s.declared]), func(other form) bool { return other.selected != s.selected })
	focus, self := []holder{{element: s.Element, isTop: true}}, holder{element: s.Element}
	if s.facet != nil {
		focus = nil
	}
	if s.attribute != nil {
		self = holder{attribute: s.attribute}
	}
	test, value, at := program.Body, program.Globals[0].Var, core.At{Source: a.Span}
	if t.holders(test, focus); core.Reads(test, value) {
		test = &core.Let{At: at, Var: value, Value: t.atomized(&core.Context{At: at}, []holder{self}), Body: test}
	}
	if t.failed {
		return nil
	}
	return test
}

// holders adds the casts inside e, and returns the declarations of the nodes that it may give. It has none for atomic values.
func (t *typer) holders(e core.Expr, focus []holder) []holder {
	switch e := e.(type) {
	case *core.Literal:
		return nil
	case *core.VarRef:
		return t.vars[e.Var]
	case *core.Context:
		t.failed = t.failed || focus == nil
		return focus
	case *core.Step:
		found := t.step(e, focus)
		t.all(e.Predicates, found)
		return found
	case *core.Path, *core.Map:
		parts := core.Children(e)
		return t.holders(parts[1], append([]holder{}, t.holders(parts[0], focus)...))
	case *core.Filter:
		found := t.holders(e.Base, focus)
		t.holders(e.Predicate, append([]holder{}, found...))
		return found
	case *core.Let, *core.For, *core.Quantified:
		parts := core.Children(e)
		t.vars[core.Binds(e)[0]] = t.holders(parts[0], focus)
		return t.holders(parts[1], focus)
	case *core.If:
		t.holders(e.Cond, focus)
		return t.all([]core.Expr{e.Then, e.Else}, focus)
	case *core.Logical:
		t.all(core.Children(e), focus)
		return nil
	case *core.Sequence, *core.Combine:
		return t.all(core.Children(e), focus)
	case *core.Cast, *core.Call:
		return t.operation(e, focus)
	default:
		t.failed = true
		return nil
	}
}

func (t *typer) all(list []core.Expr, focus []holder) (found []holder) {
	for _, e := range list {
		found = append(found, t.holders(e, focus)...)
	}
	return found
}

// blindFunctions see nothing of nodes but their names and their number.
var blindFunctions = []fn.ID{fn.Exists, fn.Empty, fn.Count, fn.Not, fn.Boolean, fn.Name, fn.LocalName, fn.NamespaceUri, fn.NodeName, fn.OpIs}

func (t *typer) operation(e core.Expr, focus []holder) (passed []holder) {
	call, _ := e.(*core.Call)
	if call != nil && !call.Func.Deterministic && call.Func.ID != fn.Position && call.Func.ID != fn.Last {
		t.failed = true
	}
	was := map[core.Expr]core.Expr{}
	for _, operand := range core.Children(e) {
		switch found := t.holders(operand, focus); {
		case len(found) == 0:
		case xpath.Atomizes(e, operand):
			was[operand] = t.atomized(operand, found)
		case call.Func.Is(fn.Selects):
			passed = append(passed, found...)
		case call.Func.ID == fn.String:
			t.failed = t.failed || slices.ContainsFunc(found, func(h holder) bool { return !t.keepsSpace(h) })
		case !slices.Contains(blindFunctions, call.Func.ID):
			t.failed = true
		}
	}
	xpath.Replace(e, func(operand core.Expr) core.Expr { return cmp.Or(was[operand], operand) })
	return passed
}

func (t *typer) formsOf(h holder) []form {
	if h.isTop || t.forms[h.element] == nil {
		return t.top
	}
	return t.forms[h.element]
}

func (t *typer) step(e *core.Step, focus []holder) []holder {
	t.failed = t.failed || focus == nil
	found := slices.Clone(focus)
	switch e.Axis {
	case xdm.Self:
	case xdm.Child, xdm.Attribute:
		found = t.inside(focus, e.Axis)
	case xdm.Descendant, xdm.DescendantOrSelf:
		if e.Axis == xdm.Descendant {
			found = nil
		}
		for next := t.inside(focus, xdm.Child); len(next) > 0; next = t.inside(next, xdm.Child) {
			next = slices.DeleteFunc(next, func(h holder) bool { return slices.Contains(found, h) })
			found = append(found, next...)
		}
	default:
		t.failed = true
	}
	test := e.Test
	if test.AnyKind && e.Axis != xdm.Child && e.Axis != xdm.Descendant && len(e.Predicates) == 0 {
		return found
	}
	t.failed = t.failed || test.AnyKind || test.TypeName.Local != "" || test.Kind != xmltree.Element && test.Kind != xmltree.Attribute
	name := xmltree.Name{Space: test.Name.Space, Local: test.Name.Local}
	return slices.DeleteFunc(append([]holder{}, found...), func(h holder) bool {
		passes := name.Local == "" || test.Name.AnySpace || test.Name.AnyLocal || h.names().Has(name)
		t.failed = t.failed || passes && h.attribute != nil && h.attribute.Default != nil // the assertion sees it where a query does not
		return !passes
	})
}

func (h holder) names() xmltree.NameSet {
	if h.attribute != nil {
		return h.attribute.Names
	}
	return h.element.Names
}

// inside returns the children or the attributes of some holders.
func (t *typer) inside(outer []holder, axis xdm.Axis) (found []holder) {
	add := func(h holder) {
		if !slices.Contains(found, h) {
			found = append(found, h)
		}
	}
	for _, h := range outer {
		if h.element == nil {
			continue
		}
		for _, form := range t.formsOf(h) {
			form.Content.Walk(func(p *grammar.Pattern) {
				if p.Op == grammar.Child && axis == xdm.Child {
					add(holder{element: p.Element})
				} else if p.Op == grammar.Attr && axis == xdm.Attribute {
					add(holder{attribute: p.Attribute})
				}
			})
		}
	}
	return found
}

// typesOf returns the simple types that the nodes of a holder may have. Nil stands for other content.
func (t *typer) typesOf(h holder) (types []*datatype.Type) {
	if h.attribute != nil {
		return []*datatype.Type{h.attribute.Type}
	}
	for _, form := range t.formsOf(h) {
		var data *datatype.Type
		form.Content.Walk(func(p *grammar.Pattern) { data = cmp.Or(p.Type, data) })
		types = append(types, data)
	}
	return types
}

// keepsSpace reports whether the string values of a holder's nodes are the same to an assertion and to a query.
func (t *typer) keepsSpace(h holder) bool {
	return !slices.ContainsFunc(t.typesOf(h), func(s *datatype.Type) bool { return s == nil || s.AtomName() == "" })
}

// atomized returns the typed values of the nodes of e.
func (t *typer) atomized(e core.Expr, found []holder) core.Expr {
	targets, isElement, nillable := map[*xdm.Type]bool{}, false, false
	for _, h := range found {
		for _, simple := range t.typesOf(h) {
			if target := castTarget(simple); h.isTop && target != nil {
				targets[xdm.Untyped] = true
			} else {
				targets[target] = true
			}
		}
		if h.element != nil && !h.isTop {
			isElement, nillable = true, nillable || h.element.Nil != nil
		}
	}
	to := slices.Collect(maps.Keys(targets))
	if len(to) != 1 || to[0] == nil || isElement && to[0] == xdm.Untyped || (xpath.Kinds{nil: xpath.Nodes}).Of(e) != xpath.Nodes && !isVariable(e) {
		t.failed = true
		return e
	}
	at := core.At{Source: e.Span()}
	cast := func(node core.Expr) core.Expr { return &core.Cast{At: at, Operand: node, Type: to[0], Optional: true} }
	if nillable {
		e = where(e, compiled("not(@xsi:nil/xs:boolean(.))", at.Source, xsi))
	}
	if isElement && to[0] == xdm.String { // xsi:type may name a type that collapses whitespace
		retyped := compiled("@xsi:type", at.Source, xsi)
		return xpath.Each(e, func(node core.Expr) core.Expr {
			return &core.If{At: at, Cond: retyped, Then: unknown(at, xdm.String), Else: cast(node)}
		})
	}
	if xpath.IsSingle(e) {
		return cast(e)
	}
	return xpath.Each(e, cast)
}

func isVariable(e core.Expr) bool {
	_, ok := e.(*core.VarRef)
	return ok
}

// castTarget returns a type to which a cast of a valid string gives its value, or nil.
func castTarget(simple *datatype.Type) *xdm.Type {
	if simple == nil {
		return nil
	}
	switch name := simple.AtomName(); {
	case name == "anySimpleType":
		return xdm.Untyped
	case name == "string" && !simple.KeepsSpace(), slices.Contains([]string{"", "normalizedString", "QName", "NOTATION"}, name):
		return nil
	case xdm.TypeNamed(name).DerivesFrom(xdm.Integer):
		return xdm.Integer
	case xdm.TypeNamed(name).DerivesFrom(xdm.Token):
		return xdm.Token
	default:
		return xdm.TypeNamed(name)
	}
}
