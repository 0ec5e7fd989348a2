package lower

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file writes out what some engines do where the standard raises an error.

// narrowed casts the integers in an argument or a result that is declared as, say, xs:int.
func (s *scope) narrowed(value core.Expr, t xdm.SequenceType) core.Expr {
	to := t.Item.Atomic
	if !s.does(engine.NarrowsIntegers) || to == nil || to == xdm.Integer || !to.DerivesFrom(xdm.Integer) {
		return value
	}
	return s.casting(value, to, xdm.Integer)
}

// converted treats the value of a variable as an argument: let $id as xs:string := $node/@id.
func (s *scope) converted(value core.Expr, t xdm.SequenceType) core.Expr {
	to := t.Item.Atomic
	switch {
	case !s.does(engine.ConvertsBindings) || to == nil:
		return value
	case to.IsAbstract():
		return s.builtin(value.Span(), fn.Data, value)
	case to == xdm.String:
		return s.casting(value, to, xdm.Untyped, xdm.AnyURI)
	case to == xdm.Double:
		return s.casting(value, to, xdm.Untyped, xdm.Decimal, xdm.Float)
	case to == xdm.Float:
		return s.casting(value, to, xdm.Untyped, xdm.Decimal)
	}
	return s.casting(s.narrowed(value, t), to, xdm.Untyped)
}

// casting is: for $item in data(value) return if ($item instance of from) then $item cast as to else $item.
func (s *scope) casting(value core.Expr, to *xdm.Type, from ...*xdm.Type) core.Expr {
	span := value.Span()
	at, item := place(span), temporary(span)
	body := s.ref(item, span)
	for _, t := range from {
		test := &core.InstanceOf{At: at, Operand: s.ref(item, span), Type: xdm.One(t)}
		body = &core.If{At: at, Cond: test, Then: &core.Cast{At: at, Operand: s.ref(item, span), Type: to, Scope: s.static.Scope}, Else: body}
	}
	return &core.For{At: at, Var: item, In: s.builtin(span, fn.Data, value), Body: body}
}

// ifRead keeps the errors of a variable that nothing reads from counting, where the engine drops its clause.
// It drops none with a side effect, and may compute one that reads no node while it compiles.
func (s *scope) ifRead(v *core.Var, value core.Expr) core.Expr {
	if !s.does(engine.DropsUnread) || s.read[v] {
		return value
	}
	steps, calls, kept := false, false, false
	core.Walk(value, func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Step:
			steps = true
		case *core.Call:
			calls, kept = true, kept || e.Func.Impl == nil || e.Func.ID == fn.Error || e.Func.Name.Local == "trace"
		case *core.Apply, *core.Invoke, *core.Treat:
			kept = true
		default:
		}
		return true
	})
	if kept || !steps || !calls {
		return value
	}
	clause := s.syntax.Engine.Title + " does not compute a variable that nothing reads"
	s.program.Unread = append(s.program.Unread, source.Premise{Kind: source.PlainPremise, Name: clause, Message: clause, Span: v.Span})
	return &core.Try{At: place(value.Span()), Body: value, Catches: []core.Catch{{Codes: []xdm.NameTest{xdm.AnyName()}, Body: empty(value.Span())}}}
}

// root is "/". In a function, where there is no context item, a database engine means all its documents.
func (s *scope) root(at core.At) core.Expr {
	if s.unfocused && s.does(engine.RootsInDatabase) {
		return &core.Call{At: at, Func: stdlib.Lookup(xmltree.Name{Space: xdm.FnNamespace, Local: "collection"}, 0), Static: s.static}
	}
	return s.inFocus(&core.Root{At: at})
}
