package inspect

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// scopeAt returns the namespaces in scope at an expression. Later entries win.
func (q *Query) scopeAt(e core.Expr) []xmltree.Binding {
	for at := e; at != nil; at = q.Index.Parent(at) {
		if c, ok := at.(*core.Construct); ok {
			return c.Scope
		}
	}
	if e.Span().File != q.Program.File {
		return nil
	}
	return q.Program.Scope
}

// qualified spells a name with the prefixes in scope at an expression, if one is bound to its namespace.
func (q *Query) qualified(name xmltree.Name, at core.Expr, attribute bool) (string, bool) {
	if name.Space == xmltree.XMLNamespace {
		return "xml:" + name.Local, true
	}
	bound := map[string]string{}
	scope := q.scopeAt(at)
	for _, b := range scope {
		bound[b.Prefix] = b.URI
	}
	if attribute {
		bound[""] = ""
	}
	if bound[""] == name.Space {
		return name.Local, true
	}
	for _, b := range slices.Backward(scope) {
		if name.Space != "" && bound[b.Prefix] == name.Space {
			return b.Prefix + ":" + name.Local, true
		}
	}
	return "", false
}

// StepName spells a name for a step at an expression. Where no prefix is bound to its namespace, it is *:name.
func (q *Query) StepName(name xmltree.Name, at core.Expr, attribute bool) string {
	if text, ok := q.qualified(name, at, attribute); ok {
		return text
	}
	return "*:" + name.Local
}
