package flow

import (
	"math"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// manyLanguages is the number of different languages from which their union is taken to be every string.
const manyLanguages = 24

// Spellings returns the string values of input nodes.
func Spellings(nodes []*btt.Node) *strlang.Lang {
	var langs []*strlang.Lang
	for _, n := range nodes {
		lang := n.Value
		if name, _ := n.Names.Single(); name == XMLID && n.Kind == xmltree.Attribute && n.Type != nil && n.Type.IsID() {
			lang = strlang.Intersect(lang, NCNames()) // the data model trims an xml:id
		}
		if n.Kind == xmltree.Element || n.Kind == xmltree.Document {
			lang = strlang.Any()
			if simple, ok := n.Simple(); ok {
				lang = simple
			}
		}
		if lang == strlang.Any() || len(langs) > manyLanguages {
			return strlang.Any()
		}
		if !slices.Contains(langs, lang) {
			langs = append(langs, lang)
		}
	}
	return strlang.Union(langs...)
}

// nodeValues returns the atomized values of input nodes.
func nodeValues(nodes []*btt.Node) values.Set {
	all := values.Untyped(Spellings(nodes))
	var float *xdm.Type
	least, most := math.Inf(1), math.Inf(-1)
	for _, n := range nodes {
		if n.Type == nil {
			return all
		}
		lo, hi, ok := n.Type.FloatRange()
		if !ok || float != nil && float.Name != n.Type.Builtin() {
			return all
		}
		float, least, most = xdm.TypeNamed(n.Type.Builtin()), min(least, lo), max(most, hi)
	}
	return all.Reading(float, least, most)
}

var anyText = sync.OnceValue(func() values.Set { return values.Untyped(strlang.Any()).Union(values.OfType(xdm.String)) })

// Atomized returns the type of a sequence once its nodes are replaced by their values.
func (a *Analysis) Atomized(t Type) Type {
	if t.OnlyAtoms() {
		return t
	}
	if t.Funcs {
		return Scalar(values.Anything()).Counted(0, Many)
	}
	atoms := t.Values()
	if len(t.Nodes) > 0 {
		atoms = atoms.Union(nodeValues(t.Nodes))
	}
	if t.Text != nil {
		atoms = atoms.Union(values.Untyped(t.Text))
	}
	if t.Unknown {
		atoms = atoms.Union(anyText())
	}
	strings, anyUntyped := false, false
	for _, c := range t.Built {
		switch {
		case c.Kind > xmltree.Text:
			strings = true
		case len(t.Built) > manyLanguages:
			anyUntyped = true
		default:
			atoms = atoms.Union(values.Untyped(a.Spelling(c)))
		}
	}
	if strings {
		atoms = atoms.Union(values.OfType(xdm.String))
	}
	if anyUntyped {
		atoms = atoms.Union(values.Untyped(strlang.Any()))
	}
	if atoms.IsEmpty() {
		// No such node can exist, as for the text of an element that must be "". The sequence may still be empty.
		return Empty().Counted(t.Min, t.Max)
	}
	return Scalar(atoms).Counted(t.Min, t.Max)
}

// Optional returns the values that a sequence gives where at most one is wanted.
func (a *Analysis) Optional(t Type) values.Set {
	t = a.Atomized(t)
	if t.Live && t.Min == 0 {
		return t.Values().Union(values.Absent())
	}
	return t.Values()
}

// Coerced returns a type after the function conversion rules.
func (a *Analysis) Coerced(t Type, to xdm.SequenceType) Type {
	if IsSignature(to.Item) {
		to.Item.Func = anyFuncs[0].declared
	}
	if to.Item.Atomic == nil {
		return t.Matching(to)
	}
	t = a.Atomized(t)
	if t.Atomic {
		t = t.withAtoms(values.Coerce(to.Item.Atomic).Post([]values.Set{t.Atoms}))
	}
	return t.Counted(max(t.Min, to.Min), min(t.Max, MaxOf(to)))
}

// Spelling returns the string values of the nodes that a constructor makes.
func (a *Analysis) Spelling(c *core.Construct) *strlang.Lang {
	if a.spelling[c] || len(a.spelling) > 3 || len(c.Content) > manyLanguages || c.Name.Space == xmltree.XMLNamespace && c.Name.Local == "id" {
		return strlang.Any()
	}
	defer a.open(c)()
	key := spellingKey{c, len(a.spelling)}
	if lang := a.spelt[key]; lang != nil {
		return lang
	}
	a.spelling[c] = true
	defer delete(a.spelling, c)
	parts := make([]*strlang.Lang, len(c.Content))
	for i, part := range a.parts(c) {
		parts[i] = a.PartSpelling(c, part.Type)
	}
	if a.spelt == nil {
		a.spelt = map[spellingKey]*strlang.Lang{}
	}
	a.spelt[key] = normalized(c, strlang.Concat(parts...))
	return a.spelt[key]
}

// A spellingKey is a constructor, and how many others are being spelt around it.
type spellingKey struct {
	made  *core.Construct
	depth int
}

// Spelt returns the items of a constructor's content that make up its string value.
func Spelt(c *core.Construct, t Type) Type {
	if c.Kind != xmltree.Element && c.Kind != xmltree.Document {
		return t
	}
	return t.ExceptKind(xmltree.Attribute).ExceptKind(xmltree.Comment).ExceptKind(xmltree.Instruction).ExceptKind(xmltree.Namespace)
}

// Separator returns what a constructor puts between adjacent items of one part.
func Separator(c *core.Construct, t Type) *strlang.Lang {
	switch {
	case c.Kind != xmltree.Element && c.Kind != xmltree.Document || t.OnlyAtoms():
		return strlang.Literal(" ")
	case !t.Atomic && !t.Funcs:
		return strlang.Literal("")
	}
	return strlang.Repeat(strlang.Literal(" "), 0, 1)
}

// PartSpelling returns what a part of a constructor's content adds to its string value.
func (a *Analysis) PartSpelling(c *core.Construct, part Type) *strlang.Lang {
	return a.Joined(Spelt(c, part), Separator(c, part))
}

// Joined returns the strings that the items of a type give with a separator between them.
func (a *Analysis) Joined(t Type, separator *strlang.Lang) *strlang.Lang {
	switch t = a.Atomized(t); {
	case !t.Live:
		return strlang.None()
	case t.Max == 0:
		return strlang.Literal("")
	}
	return values.Join(t.Atoms, t.Min, Bound(t.Max), separator)
}

// Bound turns a count into the form in which a negative number means no bound.
func Bound(count int) int {
	if count >= Many {
		return -1
	}
	return count
}

// Truth returns whether the effective boolean value of a type may be true, and may be false.
func Truth(t Type) Match {
	if !t.Live {
		return Match{}
	}
	truthy, falsy := t.Values().Truths()
	return Match{Yes: t.HasNodes() || truthy, No: t.Min == 0 || falsy}
}

func boolean(m Match) Type {
	switch {
	case m.Yes && m.No:
		return Scalar(eitherTruth())
	case m.Yes || m.No:
		return Scalar(values.Bool(m.Yes))
	}
	return Scalar(values.None())
}

var eitherTruth = sync.OnceValue(func() values.Set { return values.Bool(true).Union(values.Bool(false)) })

// Positional reports whether a predicate may depend on the position of an item, or the number of items.
func (a *Analysis) Positional(predicate core.Expr) bool {
	return a.Numeric(predicate) || ReadsPosition(predicate)
}

// Numeric reports whether an expression may give a number.
func (a *Analysis) Numeric(e core.Expr) bool {
	t := a.Of(e)
	return t.Atomic && !t.Atoms.Matching(xdm.Numeric).IsEmpty()
}

// ReadsPosition reports whether an expression calls position() or last() on its own focus.
func ReadsPosition(e core.Expr) bool {
	found := false
	SameFocus(e, func(e core.Expr) {
		call, ok := e.(*core.Call)
		found = found || ok && call.Func.Focus
	})
	return found
}

// SameFocus visits an expression and those inside it that have its focus.
func SameFocus(e core.Expr, visit func(core.Expr)) {
	visit(e)
	for _, child := range core.Children(e) {
		if !index.Refocuses(e, child) {
			SameFocus(child, visit)
		}
	}
}
