package lower

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

func place(span source.Span) core.At { return core.At{Source: span} }

func empty(at source.Span) core.Expr { return &core.Sequence{At: place(at)} }

func constant(at source.Span, value xdm.Atomic) core.Expr {
	return &core.Literal{At: place(at), Value: value}
}

// builtin calls a function or an operator by its ID.
func (s *scope) builtin(at source.Span, id fn.ID, args ...core.Expr) core.Expr {
	return &core.Call{At: place(at), Func: stdlib.ByID(id, len(args)), Args: args, Static: s.static}
}

func (s *scope) exprs(all []syntax.Expr) []core.Expr {
	lowered := make([]core.Expr, len(all))
	for i, e := range all {
		lowered[i] = s.expr(e)
	}
	return lowered
}

// expr lowers an expression. Nil stays nil.
func (s *scope) expr(e syntax.Expr) (lowered core.Expr) {
	if e == nil {
		return nil
	}
	defer s.goOn(e, &lowered)
	defer s.unbind(len(s.vars))
	at := place(e.Span())
	switch e := e.(type) {
	case *syntax.Literal:
		return literal(e)
	case *syntax.VarRef:
		return s.varRef(e)
	case *syntax.Context:
		return s.context(e.Source)
	case *syntax.Root:
		return s.root(at)
	case *syntax.Sequence:
		return &core.Sequence{At: at, Items: s.exprs(e.Items)}
	case *syntax.Binary:
		return s.binary(e)
	case *syntax.Unary:
		if e.Minus {
			return s.builtin(e.Source, fn.OpNegate, s.expr(e.Operand))
		}
		return s.builtin(e.Source, fn.OpPlus, s.expr(e.Operand))
	case *syntax.TypeOp:
		return s.typeOp(e)
	case *syntax.Step:
		return s.step(e)
	case *syntax.Filter:
		return &core.Filter{At: at, Base: s.expr(e.Base), Predicate: s.focused(nil, e.Predicate)}
	case *syntax.Call:
		return s.call(e)
	case *syntax.DynamicCall:
		return &core.Invoke{At: at, Func: s.expr(e.Func), Args: s.exprs(e.Args)}
	case *syntax.FunctionRef:
		return s.namedReference(e)
	case *syntax.Function:
		return s.inline(e)
	case *syntax.Lookup:
		return &core.Lookup{At: at, Base: s.expr(e.Base), Key: s.expr(e.Key)}
	case *syntax.Map:
		return &core.MakeMap{At: at, Keys: s.exprs(e.Keys), Values: s.exprs(e.Values)}
	case *syntax.Array:
		return &core.MakeArray{At: at, Members: s.exprs(e.Members), Spread: e.Curly}
	case *syntax.Interpolation:
		return s.interpolation(e)
	case *syntax.If:
		return &core.If{At: at, Cond: s.expr(e.Cond), Then: s.expr(e.Then), Else: s.expr(e.Else)}
	case *syntax.Switch:
		return s.switchExpr(e)
	case *syntax.Try:
		return s.try(e)
	case *syntax.Quantified:
		return s.quantified(e, e.Bindings)
	case *syntax.FLWOR:
		return s.flwor(e)
	case *syntax.Validate:
		return s.validate(e)
	case *syntax.Pragma:
		return s.pragma(e)
	case *syntax.Direct:
		return s.direct(e)
	case *syntax.Computed:
		return s.computed(e)
	case *syntax.Make, *syntax.Within, *syntax.Primitive:
		return s.translation(e)
	case *syntax.Edit:
		return s.edit(e)
	case *syntax.Transform:
		return s.transform(e)
	case *syntax.Opaque:
		return s.opaque(e.Source, e.Name, e.Result, s.exprs(e.Args)...)
	case *syntax.Focus:
		v := temporary(e.Value.Span())
		return &core.Let{At: at, Var: v, Value: s.expr(e.Value), Body: s.focused(v, e.Body)}
	case *syntax.Words:
		return s.builtin(e.Source, fn.OpContainsText, s.expr(e.Item), s.expr(e.Phrases), constant(e.Source, xdm.NewBoolean(e.Options)))
	}
	panic(fmt.Sprintf("lower: no rule for %T", e))
}

func literal(e *syntax.Literal) core.Expr {
	var t *xdm.Type
	switch e.Kind {
	case syntax.Integer:
		t = xdm.Integer
	case syntax.Decimal:
		t = xdm.Decimal
	case syntax.Double:
		t = xdm.Double
	default:
		return constant(e.Source, xdm.NewString(e.Text))
	}
	value, err := xdm.Parse(e.Text, t)
	if err != nil {
		fail(e.Source, "FOAR0002", "", "this number is longer than the limit of %d digits", xdm.MaxDigits)
	}
	return constant(e.Source, value)
}

func (s *scope) binary(e *syntax.Binary) core.Expr {
	focus := s.focus
	if e.Op == "/" || e.Op == "!" {
		focus = nil
	}
	at, left, right := place(e.Source), s.expr(e.Left), s.focused(focus, e.Right)
	switch e.Op {
	case "/":
		return &core.Path{At: at, Left: left, Right: right}
	case "!":
		return &core.Map{At: at, Left: left, Right: right}
	case "and", "or":
		return &core.Logical{At: at, And: e.Op == "and", Left: left, Right: right}
	case "|", "union":
		return &core.Combine{At: at, Op: core.Union, Left: left, Right: right}
	case "intersect":
		return &core.Combine{At: at, Op: core.Intersect, Left: left, Right: right}
	case "except":
		return &core.Combine{At: at, Op: core.Except, Left: left, Right: right}
	case "||":
		if inner, ok := e.Left.(*syntax.Binary); ok && inner.Op == "||" {
			return s.builtin(e.Source, fn.Concat, append(left.(*core.Call).Args, right)...)
		}
		return s.builtin(e.Source, fn.Concat, left, right)
	}
	return s.builtin(e.Source, operators[e.Op], left, right)
}

// operators gives the function of each binary operator that is one.
var operators = map[string]fn.ID{
	"+": fn.OpAdd, "-": fn.OpSubtract, "*": fn.OpMultiply, "div": fn.OpDivide, "idiv": fn.OpIntegerDivide, "mod": fn.OpMod,
	"eq": fn.OpEq, "ne": fn.OpNe, "lt": fn.OpLt, "le": fn.OpLe, "gt": fn.OpGt, "ge": fn.OpGe,
	"=": fn.OpGeneralEq, "!=": fn.OpGeneralNe, "<": fn.OpGeneralLt, "<=": fn.OpGeneralLe, ">": fn.OpGeneralGt, ">=": fn.OpGeneralGe,
	"is": fn.OpIs, "<<": fn.OpPrecedes, ">>": fn.OpFollows, "to": fn.OpTo,
}

func (s *scope) typeOp(e *syntax.TypeOp) core.Expr {
	at, operand := place(e.Source), s.expr(e.Operand)
	switch e.Op {
	case "instance":
		return s.instanceOf(e.Source, operand, e.Type)
	case "treat":
		return &core.Treat{At: at, Operand: operand, Type: s.sequenceType(e.Type), Code: "XPDY0050"}
	}
	if name := *e.Type.Item.Name; s.isForeignType(s.resolve(name, s.elementSpace())) {
		return s.opaque(e.Source, e.Op+" as "+name.String(), map[string]string{"cast": "item?", "castable": "boolean"}[e.Op], operand)
	}
	return &core.Cast{
		At: at, Operand: operand, Type: s.castTarget(*e.Type.Item.Name),
		Optional: e.Type.Min == 0, Test: e.Op == "castable", Scope: s.static.Scope,
	}
}

// interpolation is concat of the text and, for each expression, string-join(it, " ").
func (s *scope) interpolation(e *syntax.Interpolation) core.Expr {
	parts := s.exprs(e.Parts)
	if len(parts) == 1 {
		return parts[0]
	}
	for i := 1; i < len(parts); i += 2 {
		at := parts[i].Span()
		parts[i] = s.builtin(at, fn.StringJoin, parts[i], constant(at, xdm.NewString(" ")))
	}
	return s.builtin(e.Source, fn.Concat, parts...)
}

// switchExpr is a chain of tests on a variable that holds the operand. An operand
// that is a variable is tested itself, so that each branch learns about it.
func (s *scope) switchExpr(e *syntax.Switch) core.Expr {
	operand := s.expr(e.Operand)
	if ref, ok := operand.(*core.VarRef); ok {
		return s.cases(e, e.Cases, ref.Var)
	}
	v := temporary(operand.Span())
	return &core.Let{At: place(e.Source), Var: v, Value: operand, Body: s.cases(e, e.Cases, v)}
}

func (s *scope) cases(e *syntax.Switch, cases []syntax.Case, operand *core.Var) core.Expr {
	c, at := cases[0], e.Operand.Span()
	var cond core.Expr
	or := func(test core.Expr) {
		if cond != nil {
			test = &core.Logical{At: place(c.Source), Left: cond, Right: test}
		}
		cond = test
	}
	for _, t := range c.Types {
		or(s.instanceOf(t.Source, s.ref(operand, at), t))
	}
	for _, value := range c.Values {
		or(s.builtin(value.Span(), fn.OpSwitchEq, s.ref(operand, at), s.expr(value)))
	}
	body := s.caseBody(c, operand, at)
	if cond == nil {
		return body
	}
	span := e.Source
	if len(cases) < len(e.Cases) {
		span.Start = c.Source.Start
	}
	return &core.If{At: place(span), Cond: cond, Then: body, Else: s.cases(e, cases[1:], operand)}
}

func (s *scope) caseBody(c syntax.Case, operand *core.Var, at source.Span) core.Expr {
	if c.Var == nil {
		return s.expr(c.Body)
	}
	defer s.unbind(len(s.vars))
	v := s.newVar(*c.Var)
	s.bind(v)
	body := s.expr(c.Body)
	return &core.Let{At: place(through(c.Source, body.Span())), Var: v, Value: s.ref(operand, at), Body: body}
}

// through returns the span from the start of first to the end of last.
func through(first, last source.Span) source.Span {
	first.End = max(first.End, last.End)
	return first
}

func (s *scope) try(e *syntax.Try) core.Expr {
	if len(e.Catches) == 0 {
		return s.expr(e.Body)
	}
	t := &core.Try{At: place(e.Source), Body: s.expr(e.Body)}
	for _, c := range e.Catches {
		var lowered core.Catch
		for _, code := range c.Codes {
			lowered.Codes = append(lowered.Codes, s.nameTest(code, s.elementSpace()))
		}
		for _, local := range []string{"code", "description", "value", "module", "line-number", "column-number", "additional"} {
			lowered.Vars = append(lowered.Vars, &core.Var{Name: xmltree.Name{Space: xdm.ErrNamespace, Local: local}, Span: c.Source})
		}
		outer := len(s.vars)
		s.bind(lowered.Vars...)
		lowered.Body = s.expr(c.Body)
		s.unbind(outer)
		lowered.Vars = slices.DeleteFunc(lowered.Vars, func(v *core.Var) bool { return !s.read[v] })
		t.Catches = append(t.Catches, lowered)
	}
	return t
}

func (s *scope) quantified(e *syntax.Quantified, bindings []*syntax.For) core.Expr {
	if len(bindings) == 0 {
		return s.expr(e.Cond)
	}
	b := bindings[0]
	q := &core.Quantified{At: place(e.Source), Every: e.Every, In: s.eachTyped(s.expr(b.In), b.Type), Var: s.newVar(b.Name)}
	if len(bindings) < len(e.Bindings) {
		q.Source.Start = b.Source.Start
	}
	s.bind(q.Var)
	q.Cond = s.quantified(e, bindings[1:])
	return q
}

// typed checks a value against the declared type of its variable, if there is one.
func (s *scope) typed(value core.Expr, t *syntax.SequenceType) core.Expr {
	if t == nil {
		return value
	}
	declared := s.sequenceType(*t)
	return &core.Treat{At: place(value.Span()), Operand: s.converted(value, declared), Type: declared, Code: "XPTY0004"}
}

// eachTyped is typed for a variable that takes each item in turn.
func (s *scope) eachTyped(in core.Expr, t *syntax.SequenceType) core.Expr {
	if t != nil && t.Max != 0 {
		t = &syntax.SequenceType{Item: t.Item, Max: -1}
	}
	return s.typed(in, t)
}

func (s *scope) validate(e *syntax.Validate) core.Expr {
	if s.Strict {
		fail(e.Source, "XQST0075", "", "validate is not supported")
	}
	v := &core.Validate{At: place(e.Source), Lax: e.Lax, Operand: s.expr(e.Body)}
	if e.Type != nil {
		v.Type = s.schemaType(*e.Type)
	}
	return v
}

func (s *scope) pragma(e *syntax.Pragma) core.Expr {
	name := s.resolve(e.Name, s.elementSpace())
	if e.Body == nil {
		fail(e.Source, "XQST0079", "", "the pragma %s needs an expression in its braces", e.Name)
	}
	return &core.Pragma{At: place(e.Source), Name: name, Text: e.Text, Body: s.expr(e.Body)}
}
