package flow

import (
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// NCNames returns the language of names without a colon.
var NCNames = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`[\i-[:]][\c-[:]]*`) })

// XMLID is the name of the one attribute whose whitespace a constructor collapses.
var XMLID = xmltree.Name{Space: xmltree.XMLNamespace, Local: "id"}

// PrefixOf returns the prefix that every node of a type has, or nil if documents may choose it.
func (a *Analysis) PrefixOf(n *btt.Node) *string {
	prefix := ""
	name, single := n.Names.Single()
	switch {
	case n.Kind != xmltree.Element && n.Kind != xmltree.Attribute || single && name.Space == "":
	case single && name.Space == xmltree.XMLNamespace:
		prefix = "xml"
	case a.Problem.Inputs[n.Input].Grammar.Language != grammar.DTD:
		return nil
	case n.Attribute != nil:
		prefix = n.Attribute.Prefix
	case n.Element != nil:
		prefix = n.Element.Prefix
	}
	return &prefix
}

// placedPrefix returns the prefix that a node has once a constructor has made or copied it, or nil if the processor may
// choose. It does for an attribute in a namespace that has no prefix, attribute Q{urn:x}a {}, or has one that is taken.
func placedPrefix(kind xmltree.Kind, names xmltree.NameSet, prefix *string) *string {
	name, single := names.Single()
	switch {
	case single && name.Space == xmltree.XMLNamespace:
		return new("xml")
	case kind == xmltree.Attribute && (!single || name.Space != ""):
		return nil
	}
	return prefix
}

// CopiedPrefix is PrefixOf for nodes that may be copies.
func (a *Analysis) CopiedPrefix(n *btt.Node, copied bool) *string {
	if copied {
		return placedPrefix(n.Kind, n.Names, a.PrefixOf(n))
	}
	return a.PrefixOf(n)
}

// BuiltPrefix returns the prefix that every node of a constructor has, or nil.
func BuiltPrefix(c *core.Construct) *string {
	if c.NameExpr != nil {
		return nil
	}
	return placedPrefix(c.Kind, StaticNames(c), &c.Prefix)
}

// normalized returns the values that the content of a constructor may become: attribute { "xml:id" } { " a" } holds "a".
func normalized(c *core.Construct, content *strlang.Lang) *strlang.Lang {
	if c.Kind == xmltree.Attribute && c.NameExpr != nil {
		return strlang.Union(content, strlang.Collapse(content))
	}
	return content
}

// NameValues returns what fn:name, fn:local-name, fn:namespace-uri or fn:node-name
// gives for a node of that kind with one of those names. A nil prefix is any.
func NameValues(id fn.ID, kind xmltree.Kind, names xmltree.NameSet, prefix *string) values.Set {
	nameless := kind == xmltree.Document || kind == xmltree.Text || kind == xmltree.Comment
	name, single := names.Single()
	switch {
	case id == fn.NodeName && nameless:
		return values.Absent()
	case id == fn.NodeName && kind == xmltree.Namespace:
		return values.OfType(xdm.QName).Union(values.Absent())
	case id == fn.NodeName:
		return values.OfType(xdm.QName)
	case id == fn.NamespaceUri && (single || nameless):
		return values.Const(xdm.NewAnyURI(name.Space))
	case id == fn.NamespaceUri:
		return values.OfType(xdm.AnyURI)
	case nameless:
		return values.Const(xdm.NewString(""))
	case kind == xmltree.Namespace:
		return values.OfType(xdm.String)
	}
	spelling := NCNames()
	if single {
		spelling = strlang.Literal(name.Local)
	}
	switch {
	case id == fn.LocalName:
	case prefix == nil:
		spelling = strlang.Concat(strlang.Optional(strlang.Concat(NCNames(), strlang.Literal(":"))), spelling)
	case *prefix != "":
		spelling = strlang.Concat(strlang.Literal(*prefix+":"), spelling)
	}
	return values.Strings(spelling)
}
