package load

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file reads the standard "import schema". A schema type on an input names its schema; one on
// the result, or a validate expression around it, asserts one. xqtc itself sees only untyped data, so
// wherever a processor that knows the types could act differently, the problem has a Gap.

// schemaTest returns the element test of a type, if it names a declaration or a type of an imported schema.
func schemaTest(t *xdm.SequenceType) *xdm.NodeTest {
	if t == nil {
		return nil
	}
	if test := elementTest(t.Item.Node); test != nil && (test.Schema || test.TypeName.Local != "" && test.TypeName.Space != xmltree.XSDNamespace) {
		return test
	}
	return nil
}

// untyped returns a type with a schemaTest as it applies to untyped nodes: only the name is left.
func untyped(t xdm.SequenceType) *xdm.SequenceType {
	plain := &xdm.NodeTest{Kind: xmltree.Element, Name: schemaTest(&t).Name}
	if t.Item.Node.Kind == xmltree.Document {
		plain = &xdm.NodeTest{Kind: xmltree.Document, Inner: plain}
	}
	t.Item.Node = plain
	return &t
}

// imported returns the typing that a declared type names, or none.
func (l *loader) imported(s *stage, t *xdm.SequenceType, at source.Span) (typing, error) {
	test := schemaTest(t)
	switch {
	case test == nil || len(s.Schemas) == 0:
		return typing{}, nil
	case test.Schema:
		return l.resolve(s.reference(xmltree.Name{Space: test.Name.Space, Local: test.Name.Local}, false, at))
	}
	return l.resolve(s.reference(test.TypeName, true, at))
}

// reference looks for a name in the imports of its namespace. One with no location is left to the catalogs.
func (s *stage) reference(name xmltree.Name, isType bool, at source.Span) reference {
	ref := reference{isType: isType, path: []xmltree.Name{name}, span: at, beside: s.schemaLocations()}
	for _, i := range s.Schemas {
		if i.Namespace != name.Space {
			continue
		}
		if len(i.Locations) == 0 {
			ref.locations = append(ref.locations, location{i.Namespace, i.Span})
		}
		for _, uri := range i.Locations {
			ref.locations = append(ref.locations, location{uri, i.Span})
		}
	}
	return ref
}

// asserted returns the typing that the result is declared or validated as, or none. The assertion
// then moves from the query to the output, which is where a failure can be explained.
func (l *loader) asserted(s *stage) (t typing, err error) {
	result := &s.Body
	if call := s.call(); call != nil && call.Func.Body != nil && len(index.New(s.Program, s.Body).Calls(call.Func)) == 1 {
		f := call.Func
		if t, err = l.imported(s, &f.Result, f.ResultSpan); t.grammar != nil {
			f.Result = *untyped(f.Result)
		}
		result = &f.Body
	}
	for let, ok := (*result).(*core.Let); ok; let, ok = (*result).(*core.Let) {
		result = &let.Body
	}
	validate, ok := (*result).(*core.Validate)
	if !ok || validate.Lax || err != nil {
		return t, err
	}
	root, direct := validate.Operand.(*core.Construct)
	switch {
	case t.grammar != nil && validate.Type.Local == "":
	case t.grammar != nil:
		return t, nil
	case validate.Type.Local != "":
		t, err = l.resolve(s.reference(validate.Type, true, validate.Span()))
	case direct && root.Kind == xmltree.Element && root.NameExpr == nil:
		t, err = l.resolve(s.reference(root.Name, false, root.Span()))
	default:
		return t, nil
	}
	*result = validate.Operand
	return t, err
}

// typedData adds a Gap for each assertion that is left in a stage, and for its first use of a typed value.
func (l *loader) typedData(s *stage) {
	unchecked := func(at source.Span, what string) {
		l.Gaps = append(l.Gaps, problem.Gap{Span: at, Message: what + " needs typed data, and xqtc checks untyped data", Typed: true})
	}
	for _, f := range s.Functions {
		if schemaTest(&f.Result) != nil {
			unchecked(f.ResultSpan, "this result type")
		}
		for i := range f.Types {
			if test := schemaTest(&f.Types[i]); test != nil && !test.Schema {
				unchecked(f.ParamSpans[i], "this parameter's type")
			}
		}
	}
	var fields map[string]bool
	if l.validated {
		fields = l.typedFields()
	}
	for e := range s.All() {
		switch e := e.(type) {
		case *core.Validate:
			unchecked(e.Span(), "a validate expression that is not the whole result")
		case *core.InstanceOf:
			if schemaTest(&e.Type) != nil {
				unchecked(e.Span(), "this type test")
			}
		case *core.Treat:
			if schemaTest(&e.Type) != nil {
				unchecked(e.Span(), "this type")
			}
		default:
		}
		if fields != nil && usesTypedValue(e, fields) {
			unchecked(e.Span(), "this use of a value from a validated input")
			fields = nil
		}
	}
}

// typedFields says, for the local names in the inputs, whether an element or attribute of that name may hold more than a plain string.
func (l *loader) typedFields() map[string]bool {
	fields := map[string]bool{}
	note := func(names xmltree.NameSet, content *grammar.Pattern) {
		name, _ := names.Single()
		plain := false
		content.Walk(func(p *grammar.Pattern) { plain = plain || p.Op == grammar.Data && p.Type.Builtin() == "string" })
		fields[name.Local] = fields[name.Local] || !plain
	}
	for _, in := range l.Inputs {
		declarations(in.Roots, func(_ *grammar.Element, p *grammar.Pattern) bool {
			switch p.Op {
			case grammar.Child:
				note(p.Element.Names, p.Element.Content)
			case grammar.Attr:
				note(p.Attribute.Names, grammar.NewData(p.Attribute.Type))
			}
			return true
		})
	}
	return fields
}

// usesTypedValue reports whether an expression atomizes a node whose type could change what it does.
// A plain string acts like an untyped value wherever a string is wanted.
func usesTypedValue(e core.Expr, fields map[string]bool) bool {
	var operands []core.Expr
	wantsString := true
	atomizes := func(arg core.Expr, t xdm.SequenceType) {
		if t.Item.Atomic != nil {
			operands = append(operands, arg)
			wantsString = wantsString && (t.Item.Atomic == xdm.String || t.Item.Atomic == xdm.AnyAtomic)
		}
	}
	switch e := e.(type) {
	case *core.Call:
		for i, arg := range e.Args {
			atomizes(arg, e.Func.Param(i))
		}
		if e.Func.ID == fn.Data {
			operands = e.Args
		}
		wantsString = wantsString && keepsStrings(e)
	case *core.Apply:
		for i, arg := range e.Args {
			atomizes(arg, e.Func.Types[i])
		}
	case *core.Cast:
		operands = []core.Expr{e.Operand}
	case *core.Keyed:
		operands = e.Keys
	case *core.Tuple:
		operands = e.Keys
	case *core.Construct:
		if e.Kind != xmltree.Element && e.Kind != xmltree.Document {
			operands = e.Content
		}
	default:
	}
	return slices.ContainsFunc(operands, func(operand core.Expr) bool {
		name, nodes := selected(operand)
		typed, known := fields[name]
		return nodes && (typed || !known || name == "" || !wantsString)
	})
}

// keepsStrings reports whether a call leaves an untyped argument a string: it is no arithmetic, and no comparison with a non-string.
func keepsStrings(call *core.Call) bool {
	if !call.Func.Is(fn.Operator) {
		return !call.Func.Is(fn.Aggregates)
	}
	return call.Func.Result.Item.Atomic == xdm.Boolean && !slices.ContainsFunc(call.Args, func(arg core.Expr) bool {
		literal, constant := arg.(*core.Literal)
		_, nodes := selected(arg)
		return !nodes && (!constant || literal.Value.Type() != xdm.String)
	})
}

// selected reports whether an expression may give nodes of an input, or their typed values, and their local name if it is known.
func selected(e core.Expr) (name string, nodes bool) {
	switch e := e.(type) {
	case *core.Path:
		return selected(e.Right)
	case *core.Filter:
		return selected(e.Base)
	case *core.Step:
		return e.Test.Name.Local, true
	case *core.Literal, *core.Cast, *core.Construct:
		return "", false
	case *core.Call:
		if e.Func.ID == fn.Data && len(e.Args) == 1 {
			return selected(e.Args[0])
		}
		return "", e.Func.Result.Item.Atomic == nil
	default:
		return "", true
	}
}
