package xmltree

import (
	"testing"

	"pgregory.net/rapid"
)

// drawElement draws a tree whose prefixes and declarations may be missing or clash, as a query's may.
func drawElement(t *rapid.T, depth int) *Node {
	space, prefix := rapid.SampledFrom([]string{"", "u", "v", XMLNamespace}), rapid.SampledFrom([]string{"", "p", "q", "ns1"})
	value := rapid.StringOfN(rapid.SampledFrom([]rune("a <>&\"\t\r\n]é")), 0, 4, -1)
	n := &Node{Kind: Element, Name: Name{space.Draw(t, "space"), "e"}, Prefix: prefix.Draw(t, "prefix")}
	for _, p := range rapid.SliceOfDistinct(prefix, rapid.ID).Draw(t, "declared") {
		n.Bindings = append(n.Bindings, Binding{p, rapid.SampledFrom([]string{"", "u", "v"}).Draw(t, "uri")})
	}
	for _, s := range rapid.SliceOfDistinct(space, rapid.ID).Draw(t, "attributes") {
		n.Append(&Node{Kind: Attribute, Name: Name{s, "a"}, Prefix: prefix.Draw(t, "prefix"), Value: value.Draw(t, "value")})
	}
	for range rapid.IntRange(0, depth).Draw(t, "children") {
		if rapid.Bool().Draw(t, "text") {
			n.Append(&Node{Kind: Text, Value: value.Draw(t, "value")})
		} else {
			n.Append(drawElement(t, depth-1))
		}
	}
	return n
}

func TestSerializeKeepsNamesAndValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		root := drawElement(t, 3)
		text := Serialize(root)
		document, err := ParseString(text)
		if err != nil || describe(document.Root()) != describe(root) {
			t.Fatalf("%s\nis not %s: %v", text, describe(root), err)
		}
	})
}

func TestCloneKeepsTheNamespacesInScope(t *testing.T) {
	b := mustParse(t, `<a xmlns="d" xmlns:p="u" xmlns:q="v"><b xmlns="" xmlns:p="w" c="q:x">y</b></a>`).Root().Children[0]
	clone := b.Clone()
	const want = `<b xmlns:p="w" xmlns:q="v" c="q:x">y</b>`
	if Serialize(clone) != want || Serialize(b) != want {
		t.Errorf("got %s and %s", Serialize(clone), Serialize(b))
	}
	if clone.Parent != nil || clone.Order != 0 || clone.Attrs[0].Parent != clone || clone.Children[0] == b.Children[0] {
		t.Error("the clone is still tied to the original")
	}
}

func TestNameSetsAreABooleanAlgebra(t *testing.T) {
	names := []Name{{"", "a"}, {"", "b"}, {"u", "a"}, {"u", "b"}, {"v", "a"}}
	sets := []NameSet{{}, AllNames(), NamesIn("u"), OneName(names[0]), OneName(names[2]), NamesIn("").Minus(OneName(names[0]))}
	for _, s := range sets {
		for _, u := range sets {
			for _, n := range names {
				if s.Union(u).Has(n) != (s.Has(n) || u.Has(n)) || s.Minus(u).Has(n) != (s.Has(n) && !u.Has(n)) {
					t.Errorf("%s and %s go wrong on %s", s, u, n)
				}
			}
			if s.Overlaps(u) == s.Intersect(u).IsEmpty() {
				t.Errorf("%s and %s: Overlaps disagrees with Intersect", s, u)
			}
		}
	}
}

func TestNames(t *testing.T) {
	for text, want := range map[string][3]bool{ // NCName, Name, Nmtoken
		"é-1.": {true, true, true}, "_": {true, true, true}, "a:b": {false, true, true}, "1a": {false, false, true},
		"": {}, "a b": {}, "a×": {}, "a\xFF": {}, "a[": {}, "a/": {},
	} {
		if got := [3]bool{IsNCName(text), IsName(text), IsNmtoken(text)}; got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
