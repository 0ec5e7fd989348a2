package raise

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/strexpr"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// serializeErrors adds the obligations of fn:serialize and fn:xml-to-json. It reports whether those are all.
func (c *checker) serializeErrors(e *core.Call) bool {
	t := c.Flow.Of(e.Args[0])
	switch method := strexpr.Method(c.Flow, e); {
	case method == "":
		return e.Func.ID == fn.Serialize && c.hasHarmlessOptions(e) && isWritable(t)
	case e.Func.ID == fn.XmlToJson:
		return c.lacksKeys(t) && c.standsForJSON(t, map[*core.Construct]bool{})
	case method == "json":
		return t.IsJSON() || c.jsonErrors(e.Args[0], map[core.Expr]bool{})
	}
	return isWritable(t)
}

// isWritable reports whether each item of a type can be serialized by itself.
func isWritable(t flow.Type) bool {
	return !t.Funcs && t.OfKind(xmltree.Attribute).Max == 0 && t.OfKind(xmltree.Namespace).Max == 0
}

// jsonErrors adds the obligations that a value in serialize(map { "a": $x }, map { "method": "json" }) is one item or
// none, and can be written.
func (c *checker) jsonErrors(e core.Expr, seen map[core.Expr]bool) bool {
	from := func(in *Env) Stream { return c.StreamOf(e, in) }
	c.countErrors(e, c.Flow.Of(e), from, xdm.SequenceType{Max: 1}, codes.SERE0023, "a JSON value")
	return c.jsonItemErrors(e, seen)
}

// jsonItemErrors adds the obligations that each item of an expression can be written as JSON. It follows maps and arrays to where they are made.
func (c *checker) jsonItemErrors(e core.Expr, seen map[core.Expr]bool) bool {
	t := c.Flow.Of(e)
	if seen[e] {
		return true
	}
	if seen[e] = true; t.Funcs && t.Item().IsJSON() {
		return true
	}
	all := func(parts []core.Expr, each func(core.Expr, map[core.Expr]bool) bool) bool {
		return !slices.ContainsFunc(parts, func(part core.Expr) bool { return !each(part, seen) })
	}
	if !t.IsData() {
		return false
	}
	if sources := c.Flow.Sources(e); t.Funcs && sources != nil {
		return all(sources, c.jsonItemErrors)
	}
	if c.Flow.Makes(e) {
		whole, items, ok := c.jsonParts(e)
		return ok && all(whole, c.jsonErrors) && all(items, c.jsonItemErrors)
	}
	endless := flow.Endless(t.Values())
	c.raises(e, codes.SERE0020, "a JSON number must be finite", !endless.IsEmpty(), func(in *Env) *Claim { return c.SomeHolds(c.AtomsOf(e, in), endless) })
	for _, f := range t.FuncItems() {
		if f.Maker() == nil || !c.Flow.Makes(f.Maker()) || !c.jsonItemErrors(f.Maker(), seen) {
			return false
		}
	}
	t.Funcs = false
	return isWritable(t)
}

// jsonParts returns what a map or an array is made of: the expressions that are whole values in it, and those whose
// items are values in it or have their entries there. It is not ok if there may be more, or two keys may be written alike.
func (c *checker) jsonParts(e core.Expr) (whole, items []core.Expr, ok bool) {
	made := c.Flow.Of(e).FuncItems()
	plain := len(made) == 1 && made[0].Maker() == e && made[0].HasStringKeys()
	switch e := e.(type) {
	case *core.MakeMap:
		return e.Values, nil, plain || c.writesKeysApart(e)
	case *core.MakeArray:
		if e.Spread {
			return nil, e.Members, true
		}
		return e.Members, nil, true
	case *core.Call:
		switch {
		case e.Func.ID == fn.MapEntry:
			return e.Args[1:], nil, true
		case e.Func.ID == fn.MapPut:
			return e.Args[2:], e.Args[:1], plain
		case e.Func.ID == fn.MapMerge && len(e.Args) == 1:
			return nil, e.Args, plain
		case e.Func.ID == fn.ArrayAppend:
			return e.Args[1:], e.Args[:1], true
		}
	default:
	}
	return nil, nil, false
}

func (c *checker) writesKeysApart(e *core.MakeMap) bool {
	var names []string
	for _, key := range e.Keys {
		name, fixed := c.Flow.Optional(c.Flow.Of(key)).Lang().Single()
		if len(e.Keys) > 1 && (!fixed || slices.Contains(names, name)) {
			return false
		}
		names = append(names, name)
	}
	return true
}

// standsForJSON reports whether each item of a type is a constructed element that fn:xml-to-json accepts, apart from its key.
func (c *checker) standsForJSON(t flow.Type, seen map[*core.Construct]bool) bool {
	if t.Funcs || t.Unknown || t.Atomic || t.Text != nil || len(t.Nodes) > 0 {
		return false
	}
	return !slices.ContainsFunc(t.Built, func(made *core.Construct) bool {
		checked := seen[made]
		seen[made] = true
		return !checked && !c.makesJSON(made, seen)
	})
}

func (c *checker) makesJSON(made *core.Construct, seen map[*core.Construct]bool) bool {
	content := c.Flow.Content(made)
	attributes, children := content.OfKind(xmltree.Attribute), content.ExceptKind(xmltree.Attribute)
	if made.Kind != xmltree.Element || made.NameExpr != nil || made.Name.Space != xdm.FnNamespace || content.Funcs || content.Unknown ||
		len(attributes.Nodes) > 0 || slices.ContainsFunc(attributes.Built, func(a *core.Construct) bool { return a.NameExpr != nil || a.Name != xmltree.Name{Local: "key"} }) {
		return false
	}
	isText := children.OfKind(xmltree.Element).Max == 0 && children.OfKind(xmltree.Document).Max == 0
	text := []values.Set{values.Untyped(c.Flow.Spelling(made))}
	switch made.Name.Local {
	case "string":
		return isText
	case "boolean":
		return isText && len(values.Cast(xdm.Boolean).Fail(text)) == 0
	case "number":
		return isText && len(values.Cast(xdm.Double).Fail(text)) == 0 && flow.Endless(values.Cast(xdm.Double).Post(text)).IsEmpty()
	case "null":
		return children.Max == 0
	case "array":
		return c.lacksKeys(children) && c.standsForJSON(children, seen)
	}
	return made.Name.Local == "map" && c.standsForJSON(children, seen) && c.hasDistinctKeys(made)
}

// lacksKeys reports whether the constructed elements of a type have no attributes. Saxon refuses a key outside a map.
func (c *checker) lacksKeys(t flow.Type) bool {
	return !slices.ContainsFunc(t.Built, func(made *core.Construct) bool { return c.Flow.Content(made).OfKind(xmltree.Attribute).Max > 0 })
}

// hasDistinctKeys reports whether the children of a constructor have constant keys, of which none is repeated.
func (c *checker) hasDistinctKeys(made *core.Construct) bool {
	isKey := func(part core.Expr) bool {
		t := c.Flow.Of(part)
		return t.Min > 0 && t.ExceptKind(xmltree.Attribute).Max == 0
	}
	var taken []string
	for todo := slices.Clone(made.Content); len(todo) > 0; todo = todo[1:] {
		members := c.Flow.Of(todo[0]).ExceptKind(xmltree.Attribute)
		if list, ok := todo[0].(*core.Sequence); ok && members.Max > 1 {
			todo = append(todo, list.Items...)
			continue
		}
		others := slices.Clip(taken)
		for _, member := range members.Built {
			key, fixed := c.Flow.Joined(c.Flow.Content(member).OfKind(xmltree.Attribute).Item(), strlang.Literal("")).Single()
			if members.Max > 1 || !fixed || slices.Contains(others, key) || !slices.ContainsFunc(member.Content, isKey) {
				return false
			}
			taken = append(taken, key)
		}
	}
	return true
}
