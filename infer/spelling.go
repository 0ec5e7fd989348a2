package infer

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

type spellingKey struct {
	it   *item
	lang *strlang.Lang
}

func nonEmpty() *strlang.Lang { return strlang.Complement(strlang.Literal("")) }

// spelled claims that the string value of an item may be in a language. That of <a>{ @b }-{ @c }</a> is split over its
// parts in every way that gives a member.
func (c *checker) spelled(it *item, lang *strlang.Lang) *claim {
	if !it.isNode() {
		return c.holds(it, c.typeOf(c.atomize(it)).Values().Spelled(lang))
	}
	return remember(c, c.spellings, spellingKey{it, lang}, func() *claim {
		all := c.flow.Atomized(c.typeOf(it)).Values().Lang()
		switch {
		case strlang.Disjoint(all, lang):
			return never
		case strlang.Subset(all, lang):
			return always
		case it.kind == inputNode:
			return c.inputSpelled(it.at, lang)
		case it.kind == builtText && it.of != nil:
			return c.spelled(it.of, lang)
		case it.kind == builtNode && it.lost && (it.env == nil || it.env == typesOnly) || it.kind != builtNode || isTrimmed(it.constructor()) && lang != badInstructions():
			return c.approximate(it.expr, "has a string value that is known only by its type")
		}
		p := c.contentSpelled(it, lang)
		if it.constructor().Kind == xmltree.Attribute {
			// attribute xml:id { " a" } holds "a".
			if id := c.named(it, xmltree.OneName(flow.XMLID), expanded); id != never {
				p = c.or(p, c.and(id, c.contentSpelled(it, strlang.Collapsed(lang))))
			}
		}
		return p
	})
}

// contentSpelled claims that the text which a constructor is given may be in a language.
func (c *checker) contentSpelled(it *item, lang *strlang.Lang) *claim {
	made := it.constructor()
	return c.concatenated(made.Content, lang,
		func(part core.Expr) *strlang.Lang { return c.flow.PartSpelling(made, c.flow.Of(part)) },
		func(part core.Expr, lang *strlang.Lang) *claim {
			return c.joined(part, it.env, made, flow.Separator(made, c.flow.Of(part)), lang)
		})
}

// isTrimmed reports whether a constructor drops whitespace from its content.
func isTrimmed(made *core.Construct) bool {
	return made.Kind == xmltree.Instruction || made.Kind == xmltree.Namespace
}

// silentKinds are those of the nodes that add nothing to the string value of their parent.
var silentKinds = []xmltree.Kind{xmltree.Attribute, xmltree.Comment, xmltree.Instruction, xmltree.Namespace}

// hasSilent reports whether some item of e may add nothing to the string value of a constructor, which may be nil.
func (c *checker) hasSilent(made *core.Construct, e core.Expr) bool {
	t := c.flow.Of(e)
	return made != nil && holdsNodes(made) && slices.ContainsFunc(silentKinds, func(kind xmltree.Kind) bool { return t.OfKind(kind).Max > 0 })
}

// inputSpelled is exact for attributes, text, and elements with no element inside.
func (c *checker) inputSpelled(x *pebble, lang *strlang.Lang) *claim {
	b := c.b
	c.noteTest(x, lang)
	var leaves, simple, complex []*btt.Node
	for _, n := range x.nodes {
		_, isSimple := n.Simple()
		switch {
		case n.Kind == xmltree.Attribute || n.Kind == xmltree.Text:
			leaves = append(leaves, n)
		case isSimple:
			simple = append(simple, n)
		default:
			complex = append(complex, n)
		}
	}
	text, element := b.Kind(xmltree.Text), b.Kind(xmltree.Element)
	flat := c.along(xdm.Child, b.And(text, b.Value(lang)))
	if lang.Has("") {
		flat = b.Not(c.along(xdm.Child, b.And(text, b.Not(b.Value(lang)))))
	}
	p := c.or(c.and(c.among(x, leaves), c.at(x, b.Value(lang))), c.and(c.among(x, simple), c.at(x, flat)))
	if len(complex) == 0 {
		return p
	}
	// With elements inside, the text is in pieces. All that is kept is whether the characters fit.
	c.approximate(x.expr, "has elements inside, so its text is known only roughly")
	pieces := b.True()
	if fitting := strlang.Over(lang.Alphabet()); !strlang.Subset(strlang.Any(), fitting) {
		pieces = b.Not(c.along(xdm.Descendant, b.And(text, b.Not(b.Value(fitting)))))
	}
	if blanks := strlang.Over(strlang.Space()); strlang.Disjoint(blanks, lang) {
		pieces = b.And(pieces, c.along(xdm.Descendant, b.And(text, b.Not(b.Value(blanks)))))
	} else if !lang.Has("") {
		pieces = b.And(pieces, c.along(xdm.Descendant, text))
	}
	nested := c.along(xdm.Child, element)
	if c.forExamples {
		pieces = b.And(pieces, c.along(xdm.Descendant, b.And(text, b.Value(lang))))
	}
	return c.or(p, c.and(c.among(x, complex), c.at(x, b.Or(b.And(b.Not(nested), flat), b.And(nested, pieces)))))
}

// maxConcatenated is the most parts whose concatenation is followed backwards.
const maxConcatenated = 24

// concatenated claims that the strings of some parts, one after the other, may be in a language.
func (c *checker) concatenated(parts []core.Expr, lang *strlang.Lang, all func(core.Expr) *strlang.Lang, in func(core.Expr, *strlang.Lang) *claim) *claim {
	switch {
	case len(parts) == 0:
		return constant(lang.Has(""))
	case len(parts) == 1:
		return in(parts[0], lang)
	case len(parts) > maxConcatenated:
		return c.approximate(parts[0], "is one of too many parts of a string")
	}
	args := mapped(parts, func(part core.Expr) values.Set { return values.Strings(all(part)) })
	return c.or(mapped(values.Concat(len(parts)).Pre(args, values.Strings(lang)), func(box []values.Set) *claim {
		p := always
		for i, part := range parts {
			if p != never {
				p = c.and(p, in(part, box[i].Lang()))
			}
		}
		return p
	})...)
}

// joined claims that the strings of the items of e, as in string-join(a, ","), may be in a language; in a constructor,
// only the items that make its text count. Where the join cannot be followed, any two or more items may do it.
func (c *checker) joined(e core.Expr, in *env, made *core.Construct, separator, lang *strlang.Lang) *claim {
	counted := func(e core.Expr) flow.Type {
		if made == nil {
			return c.flow.Of(e)
		}
		return flow.Spelt(made, c.flow.Of(e))
	}
	all := c.flow.Joined(counted(e), separator)
	switch {
	case strlang.Disjoint(all, lang):
		return never
	case in == typesOnly || strlang.Subset(all, lang):
		return always
	}
	e, in = c.definition(e, in)
	switch e := e.(type) {
	case *core.If:
		k := c.condition(e.Cond, in)
		return c.or(c.and(k.yes, c.joined(e.Then, in, made, separator, lang)), c.and(k.no, c.joined(e.Else, in, made, separator, lang)))
	case *core.Let:
		return c.joined(e.Body, c.bind(in, e.Var, c.byName(e.Value, in)), made, separator, lang)
	case *core.Sequence:
		if p := c.joinedList(e, in, made, separator, lang, counted); p != nil {
			return p
		}
	default:
	}
	from := c.atomsOf(e, in)
	if made != nil && holdsNodes(made) && c.flow.Of(e).Funcs {
		return c.opaque(e)
	}
	if c.hasSilent(made, e) {
		from = c.speltItems(made, c.streamOf(e, in))
	}
	return c.joinedItems(e, from, c.flow.Atomized(counted(e)), separator, lang)
}

// joinedList is joined for a list in which it is known where the separators stand. It returns nil for any other.
func (c *checker) joinedList(e *core.Sequence, in *env, made *core.Construct, separator, lang *strlang.Lang, counted func(core.Expr) flow.Type) *claim {
	between, fixed := separator.Single()
	items := filtered(e.Items, func(e core.Expr) bool { return counted(e).Max > 0 })
	if !fixed {
		return nil
	}
	if between != "" && slices.ContainsFunc(items, func(e core.Expr) bool { return counted(e).Min == 0 }) {
		// Put a separator after every item, the last one too. A part with no items then adds nothing.
		ended := strlang.Concat(lang, separator)
		if lang.Has("") {
			ended = strlang.Optional(ended)
		}
		return c.concatenated(items, ended,
			func(part core.Expr) *strlang.Lang {
				t := counted(part)
				return strlang.Repeat(strlang.Concat(c.flow.Joined(t.Counted(max(t.Min, 1), t.Max), separator), separator), min(t.Min, 1), 1)
			},
			func(part core.Expr, lang *strlang.Lang) *claim {
				some := eitherWay
				if !c.hasSilent(made, part) && !c.flow.Of(part).Funcs {
					some = c.inhabited(c.streamOf(part, in))
				}
				return c.or(c.and(constant(lang.Has("")), some.no), c.and(some.yes, c.joined(part, in, made, separator, strlang.RightQuotient(lang, separator))))
			})
	}
	lead := func(part core.Expr) string {
		if part == items[0] {
			return ""
		}
		return between
	}
	return c.concatenated(items, lang,
		func(part core.Expr) *strlang.Lang {
			return strlang.Concat(strlang.Literal(lead(part)), c.flow.Joined(counted(part), separator))
		},
		func(part core.Expr, lang *strlang.Lang) *claim {
			return c.joined(part, in, made, separator, lang.Derive(lead(part)))
		})
}

// speltItems keeps the items that add to the string value of a constructed element or document, atomized.
func (c *checker) speltItems(made *core.Construct, from stream) stream {
	return func(m *machine, q int) outcomes {
		atoms := c.coercing(xdm.AnyAtomic, m)
		return from(c.wrap(machineKey{role: "spelt", expr: made, inner: m}, func(q int, it *item) outcomes {
			k := known(true)
			for _, kind := range silentKinds {
				k = c.both(k, c.isKind(it, kind).not())
			}
			return c.stepIf(k, atoms, q, it)
		}), q)
	}
}

// joinedItems is exact for no item and for one. Of more, it asks that they are not all of a kind whose joins miss the language, if that will do.
func (c *checker) joinedItems(e core.Expr, from stream, t flow.Type, separator, lang *strlang.Lang) *claim {
	p := c.and(constant(t.Min == 0 && lang.Has("")), c.inhabited(from).no)
	if !t.Atomic {
		return p
	}
	hit := c.someHolds(from, t.Atoms.Spelled(lang))
	if t.Max == 1 {
		return c.or(p, hit)
	}
	several := c.longer(from, 1)
	if t.Min <= 1 {
		p = c.or(p, c.and(several.no, hit))
	}
	reaches := func(items values.Set) bool {
		return !items.IsEmpty() && !strlang.Disjoint(values.Join(items, max(t.Min, 2), flow.Bound(t.Max), separator), lang)
	}
	switch {
	case !reaches(t.Atoms):
		return p
	case !reaches(t.Atoms.Spelled(strlang.Complement(lang))):
		return c.or(p, c.and(several.yes, hit))
	}
	if between, fixed := separator.Single(); fixed {
		if some := c.joinedExactly(from, t.Atoms, between, lang); some != nil {
			return c.or(p, some)
		}
	}
	c.approximate(e, "joins several values, which are known only by their type")
	return c.or(p, several.yes)
}
