package syntax

import (
	"reflect"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file serves a language that embeds XPath, and is translated into this tree.

// Expressions that no text spells.
type (
	// Make is a constructor whose names are resolved. Like has all but its NameExpr and Content.
	Make struct {
		At
		Like     core.Construct
		NameExpr Expr
		Content  []Expr
	}
	// Within gives Body the namespaces, the base URI and the collation of Static.
	Within struct {
		At
		Static *xdm.Static
		Body   Expr
	}
	// Primitive calls a built-in function that has no name.
	Primitive struct {
		At
		ID   fn.ID
		Args []Expr
	}
)

// embedded returns a parser for text that an XML parser has read, so that "&" stands for itself.
func embedded(file *source.File) *parser {
	return &parser{module: &Module{File: file, Engine: engine.Standard, Embedded: true}, text: file.Text}
}

func (p *parser) atEnd() {
	if p.skip() < len(p.text) {
		p.expected("an operator or the end of the expression", "")
	}
}

// ParseExpr parses a text that is one expression. An error is a *source.Error.
func ParseExpr(file *source.File) (e Expr, err error) {
	p := embedded(file)
	err = p.run(func() { e = p.expr(); p.atEnd() })
	return e, err
}

// ParseType parses a text that is a sequence type, as the test ". instance of" that type.
func ParseType(file *source.File) (e Expr, err error) {
	p := embedded(file)
	err = p.run(func() {
		t := p.sequenceType()
		e = &TypeOp{t.At, "instance", &Context{t.At}, t}
		p.atEnd()
	})
	return e, err
}

// ParseBraces parses the expression in the braces that open at an offset, and returns where they end.
func ParseBraces(file *source.File, offset int) (e Expr, end int, err error) {
	p := embedded(file)
	p.pos = offset
	err = p.run(func() { e = p.braces() })
	return e, p.pos, err
}

// A Copier copies a parsed expression, and replaces its parts. Any function may be nil.
type Copier struct {
	Expr func(Expr) Expr // of the expressions directly inside; the default is Copy
	Span func(source.Span) source.Span
	Name func(Name) Name
	Type func(ItemType) ItemType
}

// Copy returns a copy of e.
func (c Copier) Copy(e Expr) Expr {
	v := reflect.New(reflect.TypeOf(e)).Elem()
	v.Set(reflect.ValueOf(e))
	c.replace(v)
	return v.Interface().(Expr)
}

// replace makes a value share nothing with its original.
func (c Copier) replace(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *Expr:
		if *p != nil && c.Expr != nil {
			*p = c.Expr(*p)
		} else if *p != nil {
			*p = c.Copy(*p)
		}
		return
	case *Clause:
		*p = c.Copy(*p)
		return
	case *source.Span:
		if c.Span != nil {
			*p = c.Span(*p)
		}
		return
	case *Name:
		if c.Name != nil {
			*p = c.Name(*p)
		}
	case *ItemType:
		if c.Type != nil {
			*p = c.Type(*p)
		}
	}
	c.replaceInside(v)
}

func (c Copier) replaceInside(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			c.replace(v.Field(i))
		}
	case kind == reflect.Pointer && !v.IsNil():
		fresh := reflect.New(v.Type().Elem())
		fresh.Elem().Set(v.Elem())
		v.Set(fresh)
		c.replace(v.Elem())
	case kind == reflect.Slice && v.Len() > 0:
		v.Set(reflect.AppendSlice(reflect.Zero(v.Type()), v))
		for i := range v.Len() {
			c.replace(v.Index(i))
		}
	}
}
