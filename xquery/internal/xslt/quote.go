package xslt

import (
	"strconv"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file builds syntax trees. One tree may stand in several places, since each is lowered anew.

const generated = "urn:xqtc:xslt"

var quotations sync.Map // from a text to its tree

var quotedPrefixes = map[string]string{"xs": xmltree.XSDNamespace, "map": xdm.MapNamespace, "fn": xdm.FnNamespace}

// quote returns the tree of some XQuery, all of it placed at one span. $_1, $_2 and so on stand for the arguments, which
// cannot see its other variables. A function with the prefix op is a primitive.
func quote(at source.Span, text string, args ...expr) expr {
	tree, ok := quotations.Load(text)
	if !ok {
		tree = must(syntax.ParseExpr(&source.File{Path: "(translation)", Text: text}))
		quotations.Store(text, tree)
	}
	c := syntax.Copier{Span: func(source.Span) source.Span { return at }, Name: quotedName}
	c.Expr = func(e expr) expr {
		if v, ok := e.(*syntax.VarRef); ok && v.Name.Local[0] == '_' {
			return args[v.Name.Local[1]-'1']
		}
		e = c.Copy(e)
		if call, ok := e.(*syntax.Call); ok && call.Name.Prefix == "op" {
			return &syntax.Primitive{At: call.At, ID: fn.OfOperator(call.Name.Local), Args: call.Args}
		}
		return e
	}
	return c.Expr(tree.(expr))
}

func quotedName(n syntax.Name) syntax.Name {
	if strings.HasPrefix(n.String(), "$") {
		n.URI, n.Braced = generated, true
	} else if uri, ok := quotedPrefixes[n.Prefix]; ok {
		n.URI, n.Braced = uri, true
	}
	return n
}

// newName returns a name that nothing else has.
func (c *compiler) newName(local string, at source.Span) syntax.Name {
	c.fresh++
	return nameAt(xmltree.Name{Space: generated + ":" + strconv.Itoa(c.fresh), Local: local}, at)
}

func nameAt(name xmltree.Name, at source.Span) syntax.Name {
	return syntax.Name{At: place(at), URI: name.Space, Local: name.Local, Braced: true}
}

func expanded(name syntax.Name) xmltree.Name { return xmltree.Name{Space: name.URI, Local: name.Local} }

func place(at source.Span) syntax.At { return syntax.At{Source: at} }

func ref(name syntax.Name, at source.Span) expr {
	name.Source = at
	return &syntax.VarRef{At: place(at), Name: name}
}

// moved returns a reference to a variable as it is made at another place. Any other expression stays as it is.
func moved(e expr, at source.Span) expr {
	if v, ok := e.(*syntax.VarRef); ok {
		return ref(v.Name, at)
	}
	return e
}

func literal(at source.Span, text string) expr {
	return &syntax.Literal{At: place(at), Kind: syntax.String, Text: text}
}

// constant returns the text of a string literal.
func constant(e expr) (string, bool) {
	if l, ok := e.(*syntax.Literal); ok && l.Kind == syntax.String {
		return l.Text, true
	}
	return "", false
}

func nothing(at source.Span) expr { return &syntax.Sequence{At: place(at)} }

// list is the comma operator.
func list(at source.Span, items ...expr) expr {
	if len(items) == 1 {
		return items[0]
	}
	return &syntax.Sequence{At: place(at), Items: items}
}

func callOf(at source.Span, local string, args ...expr) expr {
	return &syntax.Call{At: place(at), Name: nameAt(xmltree.Name{Space: xdm.FnNamespace, Local: local}, at), Args: args}
}

func binary(at source.Span, op string, left, right expr) expr {
	return &syntax.Binary{At: place(at), Op: op, Left: left, Right: right}
}

// joined puts an operator between two operands, of which nil is none.
func joined(at source.Span, op string, left, right expr) expr {
	switch {
	case left == nil:
		return right
	case right == nil:
		return left
	}
	return binary(at, op, left, right)
}

func branch(at source.Span, cond, then, otherwise expr) expr {
	return &syntax.If{At: place(at), Cond: cond, Then: then, Else: otherwise}
}

func let(name syntax.Name, value expr) syntax.Clause {
	return &syntax.Let{At: name.At, Binding: syntax.Binding{Name: name}, Value: value}
}

func loop(name syntax.Name, in expr) *syntax.For {
	return &syntax.For{At: name.At, Binding: syntax.Binding{Name: name}, In: in}
}

// under puts clauses before an expression.
func under(body expr, clauses ...syntax.Clause) expr {
	if len(clauses) == 0 {
		return body
	}
	return &syntax.FLWOR{At: place(clauses[0].Span()), Clauses: clauses, Return: body}
}

// raise returns an expression that fails with a dynamic error of XSLT.
func raise(at source.Span, code, message string) expr {
	return quote(at, `op:raise($_1, $_2)`, literal(at, code), literal(at, message))
}
