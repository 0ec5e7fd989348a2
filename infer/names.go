package infer

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// A naming is a way to look at names. A DTD sees them as they are written, so
// for it the prefix takes the place of the namespace.
type naming bool

const (
	expanded naming = false
	written  naming = true
)

// of returns the names of a declaration, or of a node whose prefix is known.
func (n naming) of(names xmltree.NameSet, prefix string) xmltree.NameSet {
	name, single := names.Single()
	if n == expanded || !single {
		return names
	}
	if name.Space == xmltree.XMLNamespace {
		prefix = "xml"
	}
	return xmltree.OneName(xmltree.Name{Space: prefix, Local: name.Local})
}

// inputNames returns the names that nodes of a type may have.
func (c *checker) inputNames(node *btt.Node, n naming) xmltree.NameSet {
	if n == expanded {
		return node.Names
	}
	names, ok := c.writtenNames[node]
	if !ok {
		names = xmltree.AllNames()
		if prefix := c.flow.PrefixOf(node); prefix != nil {
			names = n.of(node.Names, *prefix)
		}
		c.writtenNames[node] = names
	}
	return names
}

// namesOf returns all the names that the nodes of one kind in a flow type may have.
func (c *checker) namesOf(t flow.Type, kind xmltree.Kind, n naming) xmltree.NameSet {
	if t.Unknown {
		return xmltree.AllNames()
	}
	var sets []xmltree.NameSet
	for _, node := range t.Nodes {
		if node.Kind == kind {
			sets = append(sets, c.inputNames(node, n))
		}
	}
	for _, made := range t.Built {
		if made.Kind == kind {
			sets = append(sets, c.builtNames(made, n))
		}
	}
	return xmltree.UnionOf(sets)
}

type computedKey struct {
	made   *core.Construct
	naming naming
}

func (c *checker) builtNames(made *core.Construct, n naming) xmltree.NameSet {
	if made.NameExpr == nil {
		return n.of(xmltree.OneName(made.Name), made.Prefix)
	}
	names, ok := c.computedNames[computedKey{made, n}]
	if !ok {
		names = xmltree.AllNames()
		if of := c.nameSource(made); of != nil && len(c.flow.Of(of).Built) == 0 {
			names = c.namesOf(c.flow.Of(of), xmltree.Element, n).Union(c.namesOf(c.flow.Of(of), xmltree.Attribute, n))
		} else if listed, ok := c.listedNames(made, n); ok {
			names = listed
		}
		c.computedNames[computedKey{made, n}] = names
	}
	return names
}

// maxNames is the most strings that a computed name may be for them to be listed.
const maxNames = 500

// listedNames returns the names of a constructor whose name is one of a few strings.
func (c *checker) listedNames(made *core.Construct, n naming) (xmltree.NameSet, bool) {
	e := c.nameExpr(made)
	if name, prefix, ok := c.constantName(e); ok {
		return n.of(xmltree.OneName(name), prefix), true
	}
	resolve := func(prefix string) (string, bool) { return resolveIn(made, prefix) }
	if space, ok := c.constantSpace(e); ok {
		e, resolve = e.(*core.Call).Args[1], func(string) (string, bool) { return space, true }
	}
	all := c.flow.Atomized(c.flow.Of(e)).Values()
	texts, finite := strlang.Collapse(all.Lang()).Members(maxNames)
	var names []xmltree.NameSet
	for _, text := range texts {
		prefix, local, ok := xmltree.SplitQName(text)
		if space, bound := resolve(prefix); ok && bound {
			names = append(names, n.of(xmltree.OneName(xmltree.Name{Space: space, Local: local}), prefix))
		}
		finite = finite && !bracedNames().Has(text)
	}
	return xmltree.UnionOf(names), finite && all.Matching(xdm.QName).IsEmpty()
}

// nameSource returns x, if a constructor's name is node-name(x).
func (c *checker) nameSource(made *core.Construct) core.Expr {
	if e := c.nameExpr(made); flow.IsCall(e, fn.NodeName) {
		return e.(*core.Call).Args[0]
	}
	return nil
}

// nameExpr returns the expression that computes a constructor's name, seen through a let, or a parameter with one argument.
func (c *checker) nameExpr(made *core.Construct) core.Expr {
	ref, ok := made.NameExpr.(*core.VarRef)
	if !ok {
		return made.NameExpr
	}
	if value := c.program.LetValue(ref.Var); value != nil {
		return value
	}
	if f := c.program.Binder(ref.Var).Function; f != nil && c.flow.Of(ref).Values().NotMatching(xdm.QName).IsEmpty() {
		if args := c.argumentsFor(f, slices.Index(f.Params, ref.Var), map[*core.Var]bool{}); len(args) == 1 {
			if _, _, constant := c.constantName(args[0]); constant {
				return args[0]
			}
		}
	}
	return ref
}

// named claims that an element or attribute may have one of the names. That of element { @n } {} is traced to the
// strings that spell them, and one that is not known may be any.
func (c *checker) named(it *item, names xmltree.NameSet, n naming) *claim {
	switch {
	case names.IsEmpty():
		return never
	case it.kind == inputNode:
		return c.inputNamed(it.at, names, n)
	case it.kind != builtNode:
		return c.approximate(it.expr, "has a name that is not known")
	}
	made := it.constructor()
	if possible := c.builtNames(made, n); !possible.Overlaps(names) || made.NameExpr == nil || it.env == typesOnly {
		return constant(possible.Overlaps(names))
	}
	return c.some(c.atomsOf(made.NameExpr, it.env), nil, func(name *item) *claim { return c.nameAmong(made, name, names, n) })
}

func (c *checker) inputNamed(x *pebble, names xmltree.NameSet, n naming) *claim {
	var inside, across []*btt.Node
	others := names.Complement()
	c.spend(len(x.nodes) / 8)
	for _, node := range x.nodes {
		own := c.inputNames(node, n)
		switch {
		case node.Kind != xmltree.Element && node.Kind != xmltree.Attribute || !own.Overlaps(names):
		case own.Finite() && !own.Overlaps(others):
			inside = append(inside, node)
		default:
			across = append(across, node)
		}
	}
	if len(across) == 0 {
		return c.among(x, inside)
	}
	f := c.b.Named(names)
	if n == written {
		// A name with no namespace is written as it is. Any other may have any prefix.
		spaces, listed, others := names.Mentioned()
		plain := names.Intersect(xmltree.NamesIn(""))
		prefixed := c.b.True()
		if !others && len(spaces) == 0 {
			prefixed = c.b.Or(mapped(listed, func(name xmltree.Name) *logic.Formula { return c.b.Local(name.Local) })...)
		}
		f = c.b.Or(c.b.Named(plain), c.b.And(c.b.Named(xmltree.NamesIn("").Complement()), prefixed))
		if prefixed == c.b.True() {
			f = c.b.Named(plain.Union(xmltree.NamesIn("").Complement()))
		}
		if c.schemaless {
			f = c.b.Named(names)
		}
	}
	return c.or(c.among(x, inside), c.and(c.among(x, across), c.at(x, f)))
}

// nameAmong claims that a value, as the name of a constructor, may be one of the names.
func (c *checker) nameAmong(made *core.Construct, name *item, names xmltree.NameSet, n naming) *claim {
	all := c.typeOf(name).Values()
	if call, ok := name.expr.(*core.Call); ok && name.kind == computed {
		if call.Func.ID == fn.NodeName {
			return c.some(c.streamOf(call.Args[0], name.env), nil, func(it *item) *claim { return c.named(it, names, n) })
		}
		if space, ok := c.constantSpace(call); ok {
			return c.may(call.Args[1], name.env, c.flow.Optional(c.flow.Of(call.Args[1])).Spelled(spellingsOf(names, n, func(string) (string, bool) { return space, true }, nil)))
		}
	}
	if !all.Matching(xdm.QName).IsEmpty() {
		if n == written {
			return c.spelled(name, spellingsOf(names, n, nil, nil))
		}
		if q, ok := c.qnameOf(name); ok {
			return q.among(names)
		}
		return c.approximate(made.NameExpr, "is a name that is known only by its type")
	}
	prefixes := mapped(made.Scope, func(b xmltree.Binding) string { return b.Prefix })
	return c.holds(name, all.Spelled(spellingsOf(names, n, func(prefix string) (string, bool) { return resolveIn(made, prefix) }, append(prefixes, "xml"))))
}

// constantSpace returns the namespace of a call of fn:QName, if it is constant.
func (c *checker) constantSpace(e core.Expr) (string, bool) {
	if !flow.IsCall(e, fn.QName) {
		return "", false
	}
	return c.flow.Optional(c.flow.Of(e.(*core.Call).Args[0])).Lang().Single()
}

// resolveIn returns the namespace that a prefix has in a computed name.
func resolveIn(made *core.Construct, prefix string) (string, bool) {
	if prefix == "" && made.Kind != xmltree.Element {
		return "", true
	}
	space, ok := xdm.ResolvePrefix(made.Scope, prefix)
	return space, ok || prefix == ""
}

var bracedNames = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`Q\{[^{}]*\}[\i-[:]][\c-[:]]*`) })

// spellingsOf returns at least the strings that give one of the names. With no list of prefixes, any may be used.
func spellingsOf(names xmltree.NameSet, n naming, resolve func(prefix string) (string, bool), prefixes []string) *strlang.Lang {
	localsIn := func(space string) *strlang.Lang {
		_, listed, _ := names.Mentioned()
		listed = filtered(listed, func(name xmltree.Name) bool { return name.Space == space })
		locals := strlang.Literals(mapped(listed, func(name xmltree.Name) string { return name.Local })...)
		if names.HasSpace(space) {
			return strlang.Minus(flow.NCNames(), locals)
		}
		return locals
	}
	under := func(prefix string) *strlang.Lang {
		if n == written {
			return localsIn(prefix)
		}
		if space, ok := resolve(prefix); ok {
			return localsIn(space)
		}
		return strlang.None()
	}
	colon := strlang.Literal(":")
	ways := []*strlang.Lang{under("")}
	if prefixes == nil {
		locals := flow.NCNames()
		if n == expanded {
			locals = under("p")
		}
		return strlang.Collapsed(strlang.Union(ways[0], strlang.Concat(flow.NCNames(), colon, locals)))
	}
	for _, prefix := range slices.Compact(slices.Sorted(slices.Values(prefixes))) {
		if prefix != "" {
			ways = append(ways, strlang.Concat(strlang.Literal(prefix), colon, under(prefix)))
		}
	}
	return strlang.Collapsed(strlang.Union(append(ways, bracedNames())...))
}
