package infer

import (
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// No node may have the prefix or the namespace of xmlns, nor one of xml without the other.
// No attribute may be called xmlns, and no processing instruction xml.

var (
	xmlPrefixed   = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`\s*xml:[\s\S]*`) })
	xmlnsPrefixed = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`\s*xmlns:[\s\S]*`) })
	targets       = sync.OnceValue(func() *strlang.Lang {
		return strlang.Minus(flow.NCNames(), strlang.MustPattern(`[Xx][Mm][Ll]`))
	})
)

func padded(texts ...string) *strlang.Lang { return strlang.Collapsed(strlang.Literals(texts...)) }

// fixedNameErrors adds the obligation that a name which is spelt out is not reserved: attribute xmlns {}.
// A reserved namespace is a static error.
func (c *checker) fixedNameErrors(e *core.Construct) {
	code, reserved := codes.Code(""), false
	switch e.Kind {
	case xmltree.Attribute:
		code, reserved = codes.XQDY0044, e.Name == xmltree.Name{Local: "xmlns"}
	case xmltree.Instruction:
		code, reserved = codes.XQDY0064, strings.EqualFold(e.Name.Local, "xml")
	default:
	}
	if reserved {
		c.raises(e, code, "a name must not be reserved", true, func(*env) *claim { return always })
	}
}

// reservedQName claims that a value may be a QName that the node of a constructor cannot have.
func (c *checker) reservedQName(made *core.Construct, name *item) *claim {
	all := c.typeOf(name).Values().Matching(xdm.QName)
	if all.IsEmpty() {
		return never
	}
	for name.kind == coerced && name.to == xdm.QName {
		name = name.of
	}
	if name.kind == computed && flow.IsCall(name.expr, fn.QName) {
		return c.reservedPair(made, name.expr.(*core.Call), name.env)
	}
	if slices.ContainsFunc(c.program.exprs, c.makesReserved) {
		return c.approximate(made.NameExpr, "is a name whose namespace is not known")
	}
	return c.and(constant(made.Kind == xmltree.Attribute), c.holds(name, all.Spelled(padded("xmlns"))))
}

// reservedPair is reservedQName for a call: element { QName(/order/customer, "a") } {}. A nil constructor is an element's.
func (c *checker) reservedPair(made *core.Construct, e *core.Call, in *env) *claim {
	arg := func(i int, lang *strlang.Lang) *claim {
		return c.may(e.Args[i], in, c.flow.Optional(c.flow.Of(e.Args[i])).Spelled(lang))
	}
	ways := []*claim{
		arg(0, padded(xmltree.XMLNSNamespace)),
		arg(1, xmlnsPrefixed()),
		c.and(arg(0, strlang.Complement(strlang.Literal(xmltree.XMLNamespace))), arg(1, xmlPrefixed())),
		c.and(arg(0, padded(xmltree.XMLNamespace)), arg(1, strlang.Complement(xmlPrefixed()))),
	}
	if made != nil && made.Kind == xmltree.Attribute {
		ways = append(ways, c.and(arg(0, padded("")), arg(1, padded("xmlns"))))
	}
	return c.or(ways...)
}

// makesReserved reports whether an expression may be the origin of a QName with a reserved prefix or namespace.
// A cast and the name of a node never are, since they take their namespaces from declarations.
func (c *checker) makesReserved(e core.Expr) bool {
	outside := false
	switch e := e.(type) {
	case *core.Call:
		if e.Func.ID == fn.QName {
			return c.reservedPair(nil, e, typesOnly) != never
		}
		outside = e.Func.Impl == nil && e.Func.Name.Space != xdm.FnNamespace || e.Func.ID == fn.FunctionLookup
	case *core.Apply:
		outside = e.Func.Body == nil
	case *core.VarRef:
		outside = slices.ContainsFunc(c.flow.Problem.Program.Globals, func(g *core.Global) bool { return g.Var == e.Var && g.External })
	default:
	}
	return outside && (c.flow.Of(e).Funcs || !c.flow.Of(e).Values().Matching(xdm.QName).IsEmpty())
}

// nameErrors adds the obligations that the name of element { @n } {} is one, and that the node may have it. Any string
// that is not surely such a name counts as failing.
func (c *checker) nameErrors(e *core.Construct) {
	c.conversion(e.NameExpr, oneAtom, "a computed name")
	all := c.flow.Atomized(c.flow.Of(e.NameExpr)).Values()
	others := all.NotMatching(xdm.String).NotMatching(xdm.Untyped)
	misspelt := func(valid *strlang.Lang) values.Set {
		return all.Matching(xdm.String).Union(all.Matching(xdm.Untyped)).Spelled(strlang.Complement(strlang.Collapsed(valid)))
	}
	switch of := c.nameSource(e); {
	case e.Kind == xmltree.Namespace:
		c.mayRaise(e.NameExpr, "a computed name")
	case e.Kind == xmltree.Instruction:
		bad := misspelt(targets()).Union(others)
		c.raises(e.NameExpr, codes.XQDY0041, "a computed target must be a name other than xml", !bad.IsEmpty(), func(in *env) *claim {
			return c.someHolds(c.atomsOf(e.NameExpr, in), bad)
		})
	case of != nil:
		xmlns, t := xmltree.Name{Local: "xmlns"}, c.flow.Of(of)
		if e.Kind == xmltree.Attribute && (c.namesOf(t, xmltree.Element, expanded).Has(xmlns) || c.namesOf(t, xmltree.Instruction, expanded).Has(xmlns)) {
			c.mayRaise(e.NameExpr, "an attribute that may be named xmlns")
		}
	default:
		bad := misspelt(lexicalNames(e)).Union(others.NotMatching(xdm.QName))
		possible := !bad.IsEmpty() || !all.Matching(xdm.QName).IsEmpty()
		c.raises(e.NameExpr, codes.XQDY0074, "a computed name must be a name, with a known prefix", possible, func(in *env) *claim {
			if flow.IsCall(e.NameExpr, fn.QName) {
				return c.reservedPair(e, e.NameExpr.(*core.Call), in)
			}
			return c.some(c.atomsOf(e.NameExpr, in), nil, func(name *item) *claim { return c.or(c.holds(name, bad), c.reservedQName(e, name)) })
		})
	}
}

// lexicalNames returns strings that are surely a name for the element or attribute of a constructor.
func lexicalNames(e *core.Construct) *strlang.Lang {
	prefixes := mapped(e.Scope, func(b xmltree.Binding) string { return b.Prefix })
	prefixes = filtered(append(prefixes, "xml"), func(prefix string) bool {
		space, bound := resolveIn(e, prefix)
		return bound && prefix != "" && space != ""
	})
	valid := strlang.Concat(strlang.Optional(strlang.Concat(strlang.Literals(prefixes...), strlang.Literal(":"))), flow.NCNames())
	if e.Kind == xmltree.Attribute {
		return strlang.Minus(valid, strlang.Literal("xmlns"))
	}
	return valid
}
