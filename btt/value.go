package btt

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// exampleSpace is the namespace of a sample where any will do.
const exampleSpace = "urn:example"

// witnesses returns members of a set of names that stand for all of them: the names that it or
// one of the others lists, and for each namespace that any of them tells apart, a name like local.
func witnesses(names xmltree.NameSet, local string, others ...xmltree.NameSet) (members []xmltree.Name) {
	if name, single := names.Single(); single {
		return []xmltree.Name{name}
	}
	spaces, listed := []string{""}, []xmltree.Name{}
	for _, set := range append(others, names) {
		itsSpaces, itsNames, _ := set.Mentioned()
		spaces, listed = append(spaces, itsSpaces...), append(listed, itsNames...)
	}
	seen := map[xmltree.Name]bool{}
	for _, name := range listed {
		if !seen[name] && names.Has(name) {
			members = append(members, name)
		}
		seen[name] = true
	}
	other := exampleSpace
	for slices.Contains(spaces, other) {
		other += ":other"
	}
	var unlisted []xmltree.Name
	for _, space := range append(spaces, other) {
		name := xmltree.Name{Space: space, Local: local}
		for i := 1; seen[name]; i++ {
			name.Local = local + strconv.Itoa(i)
		}
		if names.Has(name) && !slices.Contains(unlisted, name) {
			unlisted = append(unlisted, name)
		}
	}
	return append(unlisted, members...)
}

func someName(names xmltree.NameSet) xmltree.Name {
	if name, single := names.Single(); single {
		return name
	}
	return witnesses(names, "x")[0]
}

// oddTexts are values that queries often mishandle.
var oddTexts = []string{"", " ", "0", "-1", "1.5", "a b", "it's", `"q"`, "a&b<c", "é", "true", "NaN", "2024-02-29", strings.Repeat("long ", 60)}

// value returns a value of a type for an attribute or an element. It is invalid only if none was found.
func (g *sampler) value(t *datatype.Type, n *xmltree.Node) string {
	text := g.plainValue(t, n)
	if g.Odd && g.chance(0.1) {
		if padded := pick(g, []string{" ", "\n "}) + text + " "; t.Check(padded, owner(n)) == nil {
			return padded
		}
	}
	return text
}

func (g *sampler) plainValue(t *datatype.Type, n *xmltree.Node) string {
	var wishes []string
	if len(g.Pool) > 0 && (len(g.Pool) == 1 || g.chance(0.7)) {
		wishes = append(wishes, pick(g, g.Pool), pick(g, g.Pool), pick(g, g.Pool))
	}
	if g.Odd && g.chance(0.2) {
		wishes = append(wishes, pick(g, oddTexts))
	}
	if kind := t.Builtin(); isID(t) {
		wishes = append(wishes, g.numbered("id", ""))
	} else if kind == "string" || kind == "normalizedString" || kind == "token" || t == datatype.Builtin("anySimpleType") {
		wishes = append(wishes, g.numbered(n.Name.Local, " "))
	}
	for _, text := range wishes {
		if t.Check(text, owner(n)) == nil {
			return text
		}
	}
	samples := g.samplesOf(t)
	if len(samples) == 0 {
		return ""
	}
	if !g.Odd {
		if tidy := slices.DeleteFunc(slices.Clone(samples), isUntidy); len(tidy) > 0 {
			samples = tidy
		}
		if g.chance(0.5) {
			samples = samples[:min(len(samples), 3)]
		}
	}
	return pick(g, samples)
}

// isUntidy reports whether a value is empty, padded or long, as boundary values are.
func isUntidy(text string) bool {
	return text == "" || text != trimSpace(text) || len(text) > maxQuoted
}

// numbered returns a word with the next number for it.
func (g *sampler) numbered(word, separator string) string {
	g.serial[word]++
	return word + separator + strconv.Itoa(g.serial[word])
}

func (g *sampler) samplesOf(t *datatype.Type) []string {
	samples, ok := g.samples[t]
	if !ok {
		if samples = t.Samples(nil); g.Odd || g.Style != Smallest && len(samples) < 2 {
			samples = t.Samples(g.rng)
		}
		g.samples[t] = samples
	}
	return samples
}

// setValue replaces the value of an attribute, or the content of an element.
func setValue(n *xmltree.Node, text string) {
	if n.Kind == xmltree.Attribute {
		n.Value = text
		return
	}
	n.Children = nil
	n.Append(&xmltree.Node{Kind: xmltree.Text, Value: text})
}

// typePrefix is for the value of an xsi:type. Few queries declare it, so a copy that loses it seldom gets it back.
const typePrefix = "ty"

// freePrefix returns a prefix that can mean a namespace at an element without changing what any other value means.
func freePrefix(n *xmltree.Node, space string) string {
	for i := 1; ; i++ {
		prefix := "v" + strconv.Itoa(i)
		if uri, bound := n.Resolve(prefix); !bound || uri == space {
			return prefix
		}
	}
}

// spellQName makes the value of an attribute stand for a name, with a given prefix if that is free.
func spellQName(a *xmltree.Node, prefix string, name xmltree.Name) {
	n := a.Parent
	if name.Space == "" {
		if n.Prefix == "" && n.Name.Space != "" {
			n.Prefix = "e"
		}
		// The element may get a parent with a default namespace later, so it says so itself.
		n.Bindings = append(slices.DeleteFunc(n.Bindings, func(b xmltree.Binding) bool { return b.Prefix == "" }), xmltree.Binding{})
		a.Value = name.Local
		return
	}
	if prefix == "" && n.Prefix == "" && n.Name.Space == name.Space {
		bind(n, "", name.Space)
		a.Value = name.Local
		return
	}
	if prefix == "" || prefix == "xsi" || strings.HasPrefix(prefix, "xml") || prefix == n.Prefix && n.Name.Space != name.Space {
		prefix = typePrefix
	}
	bind(n, prefix, name.Space)
	a.Value = prefix + ":" + name.Local
}
