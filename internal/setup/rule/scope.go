package rule

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
)

// This file turns an expression of Schematron into one of XPath that needs nothing but its focus.

// maxText bounds an expression, with its variables written out.
const maxText = 1 << 20

// The names that stand for what XSLT adds. Nothing declares the function, so a rule that needs it is not read.
const (
	currentVar = "$Q{urn:xqtc}current"
	rootVar    = "$Q{urn:xqtc}root"
	keyVar     = "$Q{urn:xqtc}key"
	unreadCall = "Q{urn:xqtc}unread()"
)

// A dialect is what all the expressions of a schema share.
type dialect struct {
	older      bool // XPath 1.0
	namespaces []xmltree.Binding
	keys       map[string]*xmltree.Node // xsl:key, by name
}

// A scope holds the variables that an expression sees.
type scope struct {
	*dialect
	outer    *scope
	lets     map[string]*xmltree.Node
	isGlobal bool              // the focus of lets is the document, and they see each other
	params   map[string]string // of an abstract pattern
	unread   string            // why no rule here can be evaluated
}

func (s *scope) global(among []*xmltree.Node) *scope {
	inner := *s
	inner.outer, inner.lets, inner.isGlobal = s, map[string]*xmltree.Node{}, true
	for _, n := range among {
		if is(n, "let") {
			inner.lets["$"+need(n, "name")] = n
		}
	}
	return &inner
}

func (s *scope) local(let *xmltree.Node) *scope {
	inner := s.global([]*xmltree.Node{let})
	inner.isGlobal = false
	return inner
}

// closed returns an expression inside the bindings of the variables that it reads, with current() and key() written out.
func (s *scope) closed(text string, open ...*xmltree.Node) string {
	var head, body strings.Builder
	bound := map[string]bool{}
	bind := func(name string, value func() string) {
		if !bound[name] {
			if bound[name] = true; value() != "" {
				head.WriteString("let " + name + " := " + value() + " return ")
			}
		}
	}
	tokens := xpath.Tokens(text)
	for i := 0; i < len(tokens); i++ {
		token := tokens[i]
		switch call := significant(tokens, i+1, 3); {
		case token[0] == '$':
			bind(token, sync.OnceValue(func() string { return s.valueOf(token, open) }))
		case token == "current" && len(call) > 1 && tokens[call[0]] == "(" && tokens[call[1]] == ")":
			bind(currentVar, func() string { return "." })
			token, i = currentVar, call[1]
		case token == "key" && len(call) > 2 && tokens[call[0]] == "(" && xpath.IsString(tokens[call[1]]) && tokens[call[2]] == ",":
			bind(rootVar, func() string { return "(/)" })
			token, i = s.key(strings.Trim(tokens[call[1]], `"'`), open)+"(", call[2]
		}
		body.WriteString(token)
	}
	if head.Len() > maxText {
		return unreadCall
	}
	return "(" + head.String() + "(" + body.String() + "))"
}

// significant returns the places of the next few tokens that are not blank.
func significant(tokens []string, from, most int) (places []int) {
	for i := from; i < len(tokens) && len(places) < most; i++ {
		if !isBlank(tokens[i]) {
			places = append(places, i)
		}
	}
	return places
}

func isBlank(token string) bool {
	return strings.TrimSpace(token) == "" || strings.HasPrefix(token, "(:")
}

// maxChain bounds the variables that are defined one by another.
const maxChain = 24

// valueOf returns the expression of a variable, or "" if no let declares it.
func (s *scope) valueOf(name string, open []*xmltree.Node) string {
	for ; s != nil; s = s.outer {
		let := s.lets[name]
		switch {
		case let == nil || slices.Contains(open, let):
			continue
		case get(let, "value") == "" || len(open) > maxChain:
			return unreadCall
		case s.isGlobal:
			return "(/) ! " + s.closed(s.attribute(let, "value"), append(slices.Clip(open), let)...)
		}
		return s.outer.closed(s.attribute(let, "value"), append(slices.Clip(open), let)...)
	}
	return ""
}

// key returns a function that looks nodes up by an xsl:key.
func (s *scope) key(name string, open []*xmltree.Node) string {
	key := s.keys[name]
	if key == nil || slices.Contains(open, key) || get(key, "use") == "" {
		return unreadCall
	}
	open = append(slices.Clip(open), key)
	nodes, use := s.closed(selection(branches(need(key, "match"))), open...), s.closed(get(key, "use"), open...)
	return "(function(" + keyVar + ") { (" + rootVar + " ! " + nodes + ")[" + use + " ! string(.) = " + keyVar + " ! string(.)] })"
}

// xsltFunctions are those that XSLT adds to XPath, and that xqtc does not evaluate in a rule.
var xsltFunctions = []string{
	"document", "key", "system-property", "function-available", "element-available", "type-available", "unparsed-entity-uri",
}

// compile compiles a closed expression. If that needs what xqtc does not have, it says so; any other fault is the schema's.
func (s *scope) compile(text string, at source.Span) (program *core.Program, unread string) {
	if strings.Contains(text, unreadCall) {
		return nil, "it reads a variable or a key that is not given by an XPath expression of a usable size"
	}
	program, err := xpath.Compile(text, at, s.namespaces)
	if placed, ok := errors.AsType[*source.Error](err); ok && placed.Code == "XPST0017" {
		name, missing := strings.CutPrefix(placed.Message, "there is no function ")
		if missing && (strings.Contains(name, ":") || slices.Contains(xsltFunctions, name)) {
			return nil, "it calls " + name + "()"
		}
	}
	for e := range must(program, err).All() {
		if call, ok := e.(*core.Call); ok && (call.Func.Impl == nil || call.Func.ID == fn.Doc) {
			return nil, "it calls " + call.Func.Name.Local + "()"
		}
	}
	if s.older {
		asXPath1(program.Body, xpath.Kinds{nil: xpath.Nodes})
	}
	return program, ""
}

// again returns a new tree for an expression that has been compiled.
func (s *scope) again(text string, at source.Span) core.Expr {
	program, _ := s.compile(text, at)
	return program.Body
}

// isTotal reports whether the text of an expression on nodes shows that it raises no error.
func isTotal(e core.Expr, kinds xpath.Kinds) bool {
	isNot := func(e core.Expr) bool { return !isTotal(e, kinds) }
	switch kinds.Of(e); e := e.(type) {
	case *core.Call:
		if !callIsTotal(e, kinds) {
			return false
		}
	case *core.Literal, *core.Context, *core.Root, *core.Step, *core.Path, *core.Map, *core.Filter, *core.Logical,
		*core.Combine, *core.Let, *core.VarRef, *core.Sequence:
	default:
		return false
	}
	return !slices.ContainsFunc(core.Children(e), isNot)
}

func callIsTotal(e *core.Call, kinds xpath.Kinds) bool {
	if e.Func.Is(fn.General) {
		left, right := kinds.Of(e.Args[0]), kinds.Of(e.Args[1])
		return max(left, right) <= xpath.String || left == right && left <= xpath.Boolean
	}
	for i, arg := range e.Args {
		to := e.Func.Param(i)
		isText := to.Item.Atomic == xdm.String && kinds.Of(arg) <= xpath.String
		if to.Max == 1 && (to.Min > 0 || !xpath.IsSingle(arg)) || to.Item.Atomic != nil && to.Item.Atomic != xdm.AnyAtomic && !isText {
			return false
		}
	}
	return e.Func.Total || slices.Contains([]fn.ID{fn.Not, fn.Boolean, fn.String, fn.Position, fn.Last}, e.Func.ID)
}
