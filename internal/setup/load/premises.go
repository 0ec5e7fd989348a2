package load

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// This file gathers what a proof of the loaded problem would rest on.

// assume adds premises, one for each kind and name.
func (l *loader) assume(premises ...source.Premise) {
	for _, p := range premises {
		if !slices.ContainsFunc(l.Premises, func(q source.Premise) bool { return p.Kind == q.Kind && p.Name == q.Name }) {
			l.Premises = append(l.Premises, p)
		}
	}
}

// plain returns the premise that a clause is true.
func plain(at source.Span, format string, args ...any) source.Premise {
	clause := fmt.Sprintf(format, args...)
	return source.Premise{Kind: source.PlainPremise, Name: clause, Message: clause, Span: at}
}

// trust assumes each function that a stage may call and that is never run, and notes the gaps of a stylesheet.
func (l *loader) trust(s *stage) {
	l.gaps(s)
	pending, seen := []core.Expr{s.Body}, map[*core.Function]bool{}
	for _, g := range append(slices.Clip(s.Globals), s.Context) {
		if g != nil && g.Value != nil {
			pending = append(pending, g.Value)
		}
	}
	trusted := func(name, claim string, call core.Expr) {
		l.assume(source.Premise{Kind: source.FunctionPremise, Name: name, Message: name + claim, Span: call.Span()})
	}
	const bySignature = " keeps to its signature and raises no error"
	visit := func(e core.Expr) bool {
		l.departure(s.Engine, e)
		if call, ok := e.(*core.Call); ok && call.Func.Impl == nil {
			claim := bySignature
			if call.Func.ID == fn.BeaUuid {
				claim = " gives a UUID of 36 characters and raises no error"
			}
			trusted(string(call.Func.ID), claim, e)
		} else if call, ok := e.(*core.Apply); ok && !seen[call.Func] {
			switch seen[call.Func] = true; {
			case call.Func.Body != nil:
				pending = append(pending, call.Func.Body)
			case call.Func.ResultSpan.File == nil:
				trusted(nameOf(call.Func), ", which nothing declares, exists and raises no error", e)
			default:
				trusted(nameOf(call.Func), bySignature, e)
			}
		}
		return true
	}
	for i := 0; i < len(pending); i++ {
		core.Walk(pending[i], visit)
	}
}

// lostImports assumes each "import schema" whose file is not there. It is an error only if a type from it is needed.
func (l *loader) lostImports(s *stage) {
	for _, i := range s.Schemas {
		for _, uri := range i.Locations {
			if _, err := l.pathOf(location{uri, i.Span}); err != nil {
				l.assume(source.Unread(uri, i.Span))
			}
		}
	}
}

func nameOf(f *core.Function) string {
	if f.Prefix == "" {
		return f.Name.String()
	}
	return f.Prefix + ":" + f.Name.Local
}

// IsQuery reports whether a file's extension says that it holds XQuery.
func IsQuery(path string) bool {
	return slices.Contains(queryExtensions, strings.ToLower(filepath.Ext(path)))
}

// IsStylesheet reports whether a file's extension says that it holds XSLT.
func IsStylesheet(path string) bool {
	return slices.Contains([]string{".xsl", ".xslt"}, strings.ToLower(filepath.Ext(path)))
}

const xsltNamespace = "http://www.w3.org/1999/XSL/Transform"

// meantAsQuery refuses a stylesheet by another name. Like most XML it would parse as an element constructor.
// Where the file's name and its text disagree, it is taken as a query, and that is a premise.
func (l *loader) meantAsQuery(file *source.File) error {
	named, hasXSLT := IsQuery(file.Path), strings.Contains(file.Text, xsltNamespace)
	isXML := false
	if !named || hasXSLT {
		_, err := xmltree.Parse(file, xmltree.ParseOptions{Lean: true})
		isXML = err == nil
	}
	switch {
	case IsStylesheet(file.Path):
	case isXML && hasXSLT && !named:
		return source.Errorf(file.Line(1), "this looks like an XSLT stylesheet; give it the extension .xsl or .xslt")
	case isXML && (hasXSLT || !strings.Contains(file.Text, "{")):
		l.assume(plain(file.Line(1), "the XML document %s is meant as a query", file.Path))
	}
	return nil
}
