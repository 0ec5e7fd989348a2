package xslt

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file holds what depends on the processor: its extension functions, and what it says of itself.

const oracleFunctions = "http://www.oracle.com/XSL/Transform/java/oracle.tip.pc.services.functions."

// A definition gives an extension function in XQuery. Its arguments are strings.
type definition struct {
	arity int
	kind  kind
	text  string
}

// definitionOf returns the definition of one of Oracle's functions. The others are known by their signatures at most.
func definitionOf(name xmltree.Name) (d definition, ok bool) {
	switch name.Space {
	case oracleFunctions + "Xpath20":
		d, ok = map[string]definition{
			"current-dateTime": {0, text, `string(current-dateTime())`},
			"current-date":     {0, text, `string(current-date())`},
			"current-time":     {0, text, `string(current-time())`},
			"upper-case":       {1, text, `upper-case($_1)`},
			"lower-case":       {1, text, `lower-case($_1)`},
			"ends-with":        {2, boolean, `ends-with($_1, $_2)`},
		}[name.Local]
	case oracleFunctions + "ExtFunc":
		d, ok = map[string]definition{
			"left-trim":  {1, text, `replace($_1, '^\s+', '')`},
			"right-trim": {1, text, `replace($_1, '\s+$', '')`},
		}[name.Local]
	}
	return d, ok
}

func isNodeSet(name xmltree.Name) bool {
	return (name.Local == "node-set" || name.Local == "nodeset") && name.Space != xdm.FnNamespace
}

func (x expression) extension(e *syntax.Call, name xmltree.Name, args []value) (value, bool) {
	if isNodeSet(name) && len(args) == 1 {
		v := args[0].plain()
		if v.kind != nodes {
			v = value{e: quote(e.Source, `for $i in $_1 return if ($i instance of node()) then $i else text { $i }`, v.e), kind: nodes}
		}
		return v, true
	}
	d, ok := definitionOf(name)
	if !ok || d.arity != len(args) {
		return value{}, false
	}
	var texts []expr
	for _, arg := range args {
		texts = append(texts, x.asString(arg))
	}
	return scalar(quote(e.Source, d.text, texts...), d.kind), true
}

// inquiry translates system-property() and the functions that ask what is available.
func (x expression) inquiry(e *syntax.Call, args []value) value {
	at := e.Source
	written, ok := constant(args[0].e)
	if !ok {
		return value{e: x.unsupported(at, e.Name.Local+"() of a computed name")}
	}
	name := qname(&node{Span: at, Parent: x.element}, strings.TrimSpace(written))
	truth := func(b bool) value { return scalar(callOf(at, strconv.FormatBool(b)), boolean) }
	switch e.Name.Local {
	case "system-property":
		return x.property(e, name)
	case "type-available":
		return truth(name.Space == xmltree.XSDNamespace && (xdm.TypeNamed(name.Local) != nil || lists("anyType anySimpleType untyped", name.Local)))
	case "element-available":
		if name.Space == "" {
			name.Space, _ = x.element.Resolve("")
		}
		if name.Space == namespace || name.Space == "" {
			return truth(name.Space != "" && forms()[name.Local] != form{})
		}
	default:
		if name.Space == "" {
			name.Space = xdm.FnNamespace
		}
		if found := x.isAvailable(name, args[1:]); found || strings.HasPrefix(name.Space, "http://www.w3.org/") {
			return truth(found)
		}
	}
	return scalar(quote(at, `op:has-extension()`), boolean)
}

// mostArguments is more than any function that is not variadic takes.
const mostArguments = 12

func (x expression) isAvailable(name xmltree.Name, wanted []value) bool {
	for arity := range mostArguments {
		if len(wanted) > 0 {
			if l, ok := wanted[0].e.(*syntax.Literal); ok && l.Text != strconv.Itoa(arity) {
				continue
			}
		}
		_, declared := x.functions[signature{name, arity}]
		cast := name.Space == xmltree.XSDNamespace && xdm.TypeNamed(name.Local) != nil && !xdm.TypeNamed(name.Local).IsAbstract()
		if declared || stdlib.Lookup(name, arity) != nil || isOwn(name, arity) || arity == 1 && (cast || isNodeSet(name)) {
			return true
		}
	}
	return false
}

func (x expression) property(e *syntax.Call, name xmltree.Name) value {
	at := e.Source
	switch {
	case name.Space != namespace:
		return scalar(literal(at, ""), text)
	case name.Local == "version" && x.compatible:
		return scalar(quote(at, `if ($_1) then '1' else '3.0'`, x.legacy(at)), text)
	}
	if fixed, ok := map[string]string{
		"version": "3.0", "xpath-version": "3.1", "is-schema-aware": "no", "supports-serialization": "yes", "supports-streaming": "no",
		"supports-backwards-compatibility": "yes", "supports-namespace-axis": "yes", "supports-higher-order-functions": "yes",
	}[name.Local]; ok || !lists("vendor vendor-url product-name product-version", name.Local) {
		return scalar(literal(at, fixed), text)
	}
	return scalar(quote(at, `op:vendor()`), text)
}

// mayExist lets a function that nothing declares be an extension, unless its namespace has functions of the stylesheet.
func (c *compiler) mayExist(name xmltree.Name) {
	for own := range c.functions {
		if own.name.Space == name.Space {
			return
		}
	}
	if !slices.Contains(c.module.Extensions, name.Space) {
		c.module.Extensions = append(c.module.Extensions, name.Space)
	}
}

// onlySaxon reports whether the processors for XSLT 1.0 are left out.
func (c *compiler) onlySaxon() bool { return c.Engine == engine.Saxon.Name }
