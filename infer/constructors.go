package infer

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

var (
	badComments     = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`[\s\S]*(--[\s\S]*|-)`) })
	badInstructions = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`[\s\S]*\?>[\s\S]*`) })
)

// constructorErrors adds the obligations that a node can be made.
func (c *checker) constructorErrors(e *core.Construct) {
	if e.NameExpr != nil {
		c.nameErrors(e)
	} else {
		c.fixedNameErrors(e)
	}
	parts := leaves(e.Content)
	self := func(in *env) *item { return c.item(item{kind: builtNode, expr: e, env: in}) }
	for _, part := range parts {
		t := c.flow.Of(part)
		if t.Funcs {
			c.mayRaise(part, "using a map, an array or a function as content")
		} else if holdsNodes(e) && len(t.OfKind(xmltree.Namespace).Built) > 0 {
			c.mayRaise(part, "a computed namespace")
		}
	}
	switch e.Kind {
	case xmltree.Element:
		c.placementErrors(e, parts, self)
		c.repetitionErrors(e, parts, self)
	case xmltree.Document:
		for _, part := range parts {
			c.raises(part, codes.XPTY0004, "a document must have no attribute", c.flow.Of(part).OfKind(xmltree.Attribute).Max > 0, func(in *env) *claim {
				return c.some(c.streamOf(part, in), nil, func(it *item) *claim { return c.isKind(it, xmltree.Attribute).yes })
			})
		}
	case xmltree.Comment:
		c.raises(e, codes.XQDY0072, "a comment must not hold -- or end in -", true, func(in *env) *claim { return c.spelled(self(in), badComments()) })
	case xmltree.Instruction:
		c.raises(e, codes.XQDY0026, "an instruction must not hold ?>", true, func(in *env) *claim { return c.spelled(self(in), badInstructions()) })
	case xmltree.Namespace:
		c.mayRaise(e, "a computed namespace")
	default:
	}
}

// holdsNodes reports whether a constructor makes an element or a document.
func holdsNodes(e *core.Construct) bool {
	return e.Kind == xmltree.Element || e.Kind == xmltree.Document
}

// placementErrors adds the obligation that no attribute comes after other content: <a>{ b, @c }</a>. Its machine may
// also ignore any item, so it finds each such pair.
func (c *checker) placementErrors(e *core.Construct, parts []core.Expr, self func(*env) *item) {
	const start, content, wrong = 0, 1, 2
	m := c.shared(machineKey{role: "placement"}, func() *machine {
		return &machine{closed: true, done: func(q int) bool { return q == wrong }, step: func(q int, it *item) outcomes {
			moves := c.isKind(it, xmltree.Attribute).is(q == content)
			if it.kind == builtNode && it.constructor().Kind == xmltree.Text {
				moves = c.and(moves, c.spelled(it, nonEmpty()))
			}
			return c.merge(outcomes{{q, always}, {q + 1, moves}})
		}}
	})
	earlier := false
	for i, part := range parts {
		t := c.flow.Of(part)
		others := t.ExceptKind(xmltree.Attribute).Max > 0
		if direct, ok := part.(*core.Construct); c.mayGiveAttributes(part) && (!ok || !direct.Nested || earlier) {
			o := c.oblige(site{expr: e, raises: codes.XQTY0024}, codes.XQTY0024, "an attribute must come before other content", earlier || others && t.Max > 1, func(in *env) *claim {
				before := c.partsOf(self(in), parts[:i])(m, start)
				return c.then(slices.DeleteFunc(slices.Clone(before), func(o outcome) bool { return o.to == wrong }), func(q int) outcomes {
					return c.partsOf(self(in), parts[i:i+1])(m, q)
				}).when(wrong)
			})
			if o != nil {
				o.Span = part.Span()
			}
		}
		earlier = earlier || others
	}
}

// repetitionErrors adds the obligations that no two attributes have one name: <a id="1">{ @* }</a>. Two of one name are
// in one class of names, and each class that may come twice is counted.
func (c *checker) repetitionErrors(e *core.Construct, parts []core.Expr, self func(*env) *item) {
	parts = filtered(parts, c.mayGiveAttributes)
	var seen, doubted xmltree.NameSet
	for _, part := range parts {
		names := c.namesOf(c.flow.Of(part), xmltree.Attribute, expanded)
		if c.ofOneElement(part) {
			doubted = doubted.Union(names.Intersect(seen))
		} else {
			doubted = doubted.Union(names)
		}
		seen = seen.Union(names)
	}
	// Each name that is spelt out is counted alone, and all the others together.
	_, listed, _ := doubted.Mentioned()
	classes := mapped(filtered(listed, doubted.Has), xmltree.OneName)
	if rest := doubted.Minus(xmltree.UnionOf(classes)); !rest.IsEmpty() {
		classes = append(classes, rest)
	}
	if len(parts) > 1 && len(classes) == 0 {
		c.raises(e, codes.XQDY0025, "", false, nil)
	}
	for _, names := range classes {
		c.raises(e, codes.XQDY0025, "the attribute "+names.String()+" must not be repeated", true, func(in *env) *claim {
			if !names.Finite() {
				c.approximate(e, "has attributes whose names are not known")
			}
			return c.partsOf(self(in), parts)(c.shared(machineKey{role: "repeats", extra: names.String()}, func() *machine {
				return &machine{symmetric: true, closed: true, done: func(q int) bool { return q == 2 }, step: func(q int, it *item) outcomes {
					if c.typeOf(it).OfKind(xmltree.Attribute).Max == 0 {
						return stay(q)
					}
					return c.merge(outcomes{{q, always}, {q + 1, c.and(c.isKind(it, xmltree.Attribute).yes, c.named(it, names, expanded))}})
				}}
			}), 0).when(2)
		})
	}
}

// ofOneElement reports whether the attributes of e are distinct attributes of one element, and so have different names.
func (c *checker) ofOneElement(e core.Expr) bool {
	if c.flow.Of(e).Max <= 1 {
		return true
	}
	switch e := e.(type) {
	case *core.Step:
		return true
	case *core.Filter:
		return c.ofOneElement(e.Base)
	case *core.Path:
		return c.flow.Of(e.Left).Max <= 1 && onlyChildren(e.Right)
	case *core.Combine:
		return e.Op != core.Union && c.ofOneElement(e.Left) || onlyChildren(e)
	case *core.If:
		return c.ofOneElement(e.Then) && c.ofOneElement(e.Else)
	default:
		return false
	}
}

// mayGiveAttributes reports whether an item of e may be an attribute. The last step of a path can rule that out where nothing is known of the nodes.
func (c *checker) mayGiveAttributes(e core.Expr) bool {
	last := e
	if path, ok := e.(*core.Path); ok {
		last = path.Right
	}
	step, ok := last.(*core.Step)
	return c.flow.Of(e).OfKind(xmltree.Attribute).Max > 0 && (!ok || step.Axis != xdm.Child && step.Axis != xdm.Descendant)
}
