// Package xpath compiles the XPath that schemas hold, in XSD's assertions and in Schematron, to the core language.
// XQuery holds all of XPath, so its compiler does the work.
package xpath

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

var token = sync.OnceValue(func() *regexp.Regexp {
	const name = `[\pL_][\pL\pN\pM_.\-]*`
	return regexp.MustCompile(`(?s)("[^"]*")+|('[^']*')+|\(:.*?:\)|\s+|//|::|Q\{[^}]*\}|\$?` + name + `(:` + name + `)?|.`)
})

// Tokens cuts an expression into strings, comments, names, variables, "//", "::" and single characters.
func Tokens(text string) []string { return token().FindAllString(text, -1) }

// IsString reports whether a token is a string literal.
func IsString(token string) bool { return token[0] == '"' || token[0] == '\'' }

// Compile returns a new program for an expression that stands at a place. The variables are external.
// In scope, the empty prefix gives the namespace of element names. The error is a *source.Error at that place.
func Compile(text string, at source.Span, scope []xmltree.Binding, vars ...xmltree.Name) (*core.Program, error) {
	if strings.TrimSpace(text) == "" {
		return nil, source.Errorf(at, "the expression is empty")
	}
	var query strings.Builder
	var prefixed []xmltree.Binding
	for _, b := range scope {
		if b.Prefix != "" {
			prefixed = append(prefixed, b)
		} else {
			query.WriteString(`declare default element namespace "` + strings.NewReplacer("&", "&amp;", `"`, `""`).Replace(b.URI) + `";`)
		}
	}
	// An ampersand can only be in a string, where XQuery would take it for the start of a reference.
	query.WriteString(strings.ReplaceAll(text, "&", "&amp;"))
	file := &source.File{Text: query.String()}
	if at.File != nil {
		file.Path = at.File.Path
	}
	program, err := xquery.Compile(file, xquery.Options{Strict: true, Namespaces: prefixed, Variables: vars, Read: refuse})
	if placed, ok := errors.AsType[*source.Error](err); ok {
		placed.Span = at
	}
	if err == nil && (program.Body == nil || len(program.Functions) > 0 || len(program.Globals) != len(vars)) {
		return nil, source.Errorf(at, "this is not an XPath expression")
	}
	return program, err
}

func refuse(string) (*source.File, error) { return nil, errors.New("XPath has no modules") }

// Replace puts f of each expression directly inside e in its place.
func Replace(e core.Expr, f func(core.Expr) core.Expr) {
	switch e := e.(type) {
	case *core.Closure:
		e.Func.Body = f(e.Func.Body)
	case *core.Try:
		for i, c := range e.Catches {
			e.Catches[i].Body = f(c.Body)
		}
	default:
	}
	for _, field := range reflect.ValueOf(e).Elem().Fields() {
		switch field := field.Addr().Interface().(type) {
		case *core.Expr:
			if *field != nil {
				*field = f(*field)
			}
		case *[]core.Expr:
			*field = slices.Clone(*field)
			for i, child := range *field {
				if child != nil {
					(*field)[i] = f(child)
				}
			}
		}
	}
}

// Atomizes reports whether an expression atomizes one of its operands.
func Atomizes(e, operand core.Expr) bool {
	switch e := e.(type) {
	case *core.Cast:
		return true
	case *core.Call:
		return e.Func.ID == fn.Data || e.Func.Param(slices.Index(e.Args, operand)).Item.Atomic != nil
	default:
		return false
	}
}

// Call calls a built-in function, at the place of its first argument.
func Call(id fn.ID, args ...core.Expr) core.Expr {
	at := core.At{Source: args[0].Span()}
	return &core.Call{At: at, Func: stdlib.ByID(id, len(args)), Args: args, Static: &xdm.Static{}}
}

// Each is "e ! f(.)".
func Each(e core.Expr, f func(core.Expr) core.Expr) core.Expr {
	at := core.At{Source: e.Span()}
	return &core.Map{At: at, Left: e, Right: f(&core.Context{At: at})}
}

// Shallow returns a new node with the operands of e. It is not for a try or a closure, whose parts are no fields of theirs.
func Shallow(e core.Expr) core.Expr {
	c := reflect.New(reflect.TypeOf(e).Elem())
	c.Elem().Set(reflect.ValueOf(e).Elem())
	return c.Interface().(core.Expr)
}
