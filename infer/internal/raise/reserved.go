package raise

import (
	"slices"
	"strings"
	"sync"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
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
		c.raises(e, code, "a name must not be reserved", true, func(*Env) *Claim { return Always })
	}
}

// reservedQName claims that a value may be a QName that the node of a constructor cannot have.
func (c *checker) reservedQName(made *core.Construct, name *Item) *Claim {
	all := c.TypeOf(name).Values().Matching(xdm.QName)
	if all.IsEmpty() {
		return Never
	}
	for name.Kind == Coerced && name.To == xdm.QName {
		name = name.Of
	}
	if name.Kind == Computed && flow.IsCall(name.Expr, fn.QName) {
		return c.reservedPair(made, name.Expr.(*core.Call), name.Env)
	}
	if slices.ContainsFunc(c.Program.Exprs, c.makesReserved) {
		return c.Approximate(made.NameExpr, "is a name whose namespace is not known")
	}
	return c.And(Constant(made.Kind == xmltree.Attribute), c.Holds(name, all.Spelled(query.Padded("xmlns"))))
}

// reservedPair is reservedQName for a call: element { QName(/order/customer, "a") } {}. A nil constructor is an element's.
func (c *checker) reservedPair(made *core.Construct, e *core.Call, in *Env) *Claim {
	arg := func(i int, lang *strlang.Lang) *Claim {
		return c.May(e.Args[i], in, c.Flow.Optional(c.Flow.Of(e.Args[i])).Spelled(lang))
	}
	ways := []*Claim{
		arg(0, query.Padded(xmltree.XMLNSNamespace)),
		arg(1, xmlnsPrefixed()),
		c.And(arg(0, strlang.Complement(strlang.Literal(xmltree.XMLNamespace))), arg(1, xmlPrefixed())),
		c.And(arg(0, query.Padded(xmltree.XMLNamespace)), arg(1, strlang.Complement(xmlPrefixed()))),
	}
	if made != nil && made.Kind == xmltree.Attribute {
		ways = append(ways, c.And(arg(0, query.Padded("")), arg(1, query.Padded("xmlns"))))
	}
	return c.Or(ways...)
}

// makesReserved reports whether an expression may be the origin of a QName with a reserved prefix or namespace.
// A cast and the name of a node never are, since they take their namespaces from declarations.
func (c *checker) makesReserved(e core.Expr) bool {
	outside := false
	switch e := e.(type) {
	case *core.Call:
		if e.Func.ID == fn.QName {
			return c.reservedPair(nil, e, TypesOnly) != Never
		}
		outside = e.Func.Impl == nil && e.Func.Name.Space != xdm.FnNamespace || e.Func.ID == fn.FunctionLookup
	case *core.Apply:
		outside = e.Func.Body == nil
	case *core.VarRef:
		outside = slices.ContainsFunc(c.Flow.Problem.Program.Globals, func(g *core.Global) bool { return g.Var == e.Var && g.External })
	default:
	}
	return outside && (c.Flow.Of(e).Funcs || !c.Flow.Of(e).Values().Matching(xdm.QName).IsEmpty())
}

// nameErrors adds the obligations that the name of element { @n } {} is one, and that the node may have it. Any string
// that is not surely such a name counts as failing.
func (c *checker) nameErrors(e *core.Construct) {
	c.conversion(e.NameExpr, oneAtom, "a computed name")
	all := c.Flow.Atomized(c.Flow.Of(e.NameExpr)).Values()
	others := all.NotMatching(xdm.String).NotMatching(xdm.Untyped)
	misspelt := func(valid *strlang.Lang) values.Set {
		return all.Matching(xdm.String).Union(all.Matching(xdm.Untyped)).Spelled(strlang.Complement(strlang.Collapsed(valid)))
	}
	switch of := c.NameSource(e); {
	case e.Kind == xmltree.Namespace:
		c.mayRaise(e.NameExpr, "a computed name")
	case e.Kind == xmltree.Instruction:
		bad := misspelt(targets()).Union(others)
		c.raises(e.NameExpr, codes.XQDY0041, "a computed target must be a name other than xml", !bad.IsEmpty(), func(in *Env) *Claim {
			return c.SomeHolds(c.AtomsOf(e.NameExpr, in), bad)
		})
	case of != nil:
		xmlns, t := xmltree.Name{Local: "xmlns"}, c.Flow.Of(of)
		if e.Kind == xmltree.Attribute && (c.NamesOf(t, xmltree.Element, query.Expanded).Has(xmlns) || c.NamesOf(t, xmltree.Instruction, query.Expanded).Has(xmlns)) {
			c.mayRaise(e.NameExpr, "an attribute that may be named xmlns")
		}
	default:
		bad := misspelt(lexicalNames(e)).Union(others.NotMatching(xdm.QName))
		possible := !bad.IsEmpty() || !all.Matching(xdm.QName).IsEmpty()
		c.raises(e.NameExpr, codes.XQDY0074, "a computed name must be a name, with a known prefix", possible, func(in *Env) *Claim {
			if flow.IsCall(e.NameExpr, fn.QName) {
				return c.reservedPair(e, e.NameExpr.(*core.Call), in)
			}
			return c.Some(c.AtomsOf(e.NameExpr, in), nil, func(name *Item) *Claim { return c.Or(c.Holds(name, bad), c.reservedQName(e, name)) })
		})
	}
}

// lexicalNames returns strings that are surely a name for the element or attribute of a constructor.
func lexicalNames(e *core.Construct) *strlang.Lang {
	prefixes := Mapped(e.Scope, func(b xmltree.Binding) string { return b.Prefix })
	prefixes = Filtered(append(prefixes, "xml"), func(prefix string) bool {
		space, bound := query.ResolveIn(e, prefix)
		return bound && prefix != "" && space != ""
	})
	valid := strlang.Concat(strlang.Optional(strlang.Concat(strlang.Literals(prefixes...), strlang.Literal(":"))), flow.NCNames())
	if e.Kind == xmltree.Attribute {
		return strlang.Minus(valid, strlang.Literal("xmlns"))
	}
	return valid
}
