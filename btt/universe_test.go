package btt_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// closure returns the states that ε-moves reach.
func closure(states []*btt.State) (all []*btt.State) {
	seen := map[*btt.State]bool{}
	for states = slices.Clone(states); len(states) > 0; states = states[1:] {
		if s := states[0]; !seen[s] {
			seen[s], all, states = true, append(all, s), append(states, s.Skips()...)
		}
	}
	return all
}

// hasType reports whether a tree is of a type, with its attributes in any order.
func hasType(n *xmltree.Node, typ *btt.Node) bool {
	switch {
	case n.Kind != typ.Kind || n.Kind != xmltree.Text && n.Kind != xmltree.Document && !typ.Names.Has(n.Name):
		return false
	case typ.Value != nil:
		return typ.Value.Has(n.Value)
	}
	place := func(a *xmltree.Node) int {
		return slices.IndexFunc(typ.Children(), func(o btt.Occurrence) bool { return o.Node.Names.Has(a.Name) })
	}
	attrs := slices.SortedFunc(slices.Values(n.Attrs), func(a, b *xmltree.Node) int { return place(a) - place(b) })
	states := closure([]*btt.State{typ.Content()})
	for _, c := range append(attrs, n.Children...) {
		var next []*btt.State
		for _, s := range states {
			for _, e := range s.Edges() {
				if hasType(c, e.Node) {
					next = append(next, e.Next)
				}
			}
		}
		states = closure(next)
	}
	return slices.ContainsFunc(states, (*btt.State).Final)
}

func inUniverse(u *btt.Universe, doc *xmltree.Node) bool { return hasType(doc, u.Input(0)) }

func rootNode(s subject) *btt.Node { return s.universe().Input(0).Children()[0].Node }

func TestUniverseHoldsSamples(t *testing.T) {
	for _, c := range []struct{ path, root string }{{"testdata/shop.xsd", "shop"}, {docbook5, "article"}, {svg11, "svg"}} {
		t.Run(c.root, func(t *testing.T) {
			s := load(t, c.path, c.root)
			u := s.universe()
			for i := 2; i < 40; i++ {
				if doc := s.sample(t, variedOptions(i)); !inUniverse(u, doc) {
					t.Fatalf("left out: %s", xmltree.Serialize(doc))
				}
			}
		})
	}
}

func TestChildren(t *testing.T) {
	root := rootNode(inline(t, `<!ELEMENT r (a, (a | b)?, c*, dead?)> <!ATTLIST r x CDATA #REQUIRED y CDATA "1">
		<!ELEMENT a EMPTY> <!ELEMENT b (#PCDATA)> <!ELEMENT c (dead?)> <!ELEMENT dead (dead)>`))
	var got []string
	for _, o := range root.Children() {
		got = append(got, fmt.Sprintf("%s{%d,%d}", o.Node.Names, o.Min, o.Max))
	}
	if want := "x{1,1} y{0,1} a{1,2} b{0,1} c{0,-1} {0,-1}"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
	children := root.Children()
	a, b, c := children[2].Node, children[3].Node, children[4].Node
	if least, most := root.Count(func(n *btt.Node) bool { return n == a || n == b }); least != 1 || most != 2 {
		t.Errorf("a and b occur from %d to %d times, want 1 to 2", least, most)
	}
	for _, want := range []struct {
		node        *btt.Node
		blank, text bool
	}{{a, false, false}, {b, true, true}, {c, true, false}} {
		if lang, ok := want.node.Simple(); !ok || !lang.Has("") || lang.Has(" ") != want.blank || lang.Has("x") != want.text {
			t.Errorf("the string value of %s is %v", want.node.Names, lang)
		}
	}
	if _, ok := root.Simple(); ok {
		t.Error("r is not simple")
	}
}

func TestInputsAreDistinct(t *testing.T) {
	s := inline(t, `<!ELEMENT r EMPTY>`)
	document := btt.Input{Grammar: s.Grammar, Roots: s.roots}
	u := btt.NewUniverse([]btt.Input{document, {Value: strlang.Literal("1")}, document, {}})
	state := u.Top().Content()
	for i := range u.Inputs() {
		edge := state.Edges()[0]
		if state = edge.Next; edge.Node != u.Input(i) || u.Node(edge.Node.ID) != edge.Node {
			t.Errorf("child %d of the top is not input %d", i, i)
		}
	}
	if !state.Final() || u.Input(0).Children()[0].Node == u.Input(2).Children()[0].Node || u.Input(1).Kind != xmltree.Attribute {
		t.Error("the inputs are mixed up")
	}
	if !hasType(parse(t, `<a xmlns="urn:a" b="c" d="e">f<g/></a>`), u.Input(3)) {
		t.Error("an input with no schema is not any document")
	}
}

// record declares r with a group of n fields, of which every tenth is required.
func record(group string, n int) string {
	var fields strings.Builder
	for i := range n {
		fmt.Fprintf(&fields, `<xs:element name="f%d" type="xs:string" minOccurs="%d"/>`, i, 1-min(i%10, 1))
	}
	return complexRoot("<xs:" + group + ">" + fields.String() + "</xs:" + group + ">")
}

func TestLargeRecordsStayLinear(t *testing.T) {
	const fields = 1300
	for _, group := range []string{"sequence", "all"} {
		s := inline(t, record(group, fields))
		root := rootNode(s)
		size, seen := 0, map[*btt.State]bool{}
		for todo := []*btt.State{root.Content(), root.Ordered()}; len(todo) > 0; todo = todo[1:] {
			if state := todo[0]; !seen[state] {
				seen[state], size, todo = true, size+len(state.Edges())+len(state.Skips()), append(todo, state.Skips()...)
				for _, e := range state.Edges() {
					todo = append(todo, e.Next)
				}
			}
		}
		if size > 6*fields || root.Loose() != (group == "all") {
			t.Errorf("%s: %d transitions, loose: %v", group, size, root.Loose())
		}
		state := root.Shape.Model().Start()
		for i := range fields {
			state = state.Next(state.Candidates(xmltree.Name{Local: fmt.Sprint("f", i)}))
		}
		if !state.Accepting() || state.Expected() != nil || !state.Text().Dead() {
			t.Errorf("%s: the model does not end after every field", group)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct{ schema, want string }{
		{`element r { attribute a { text }?, (attribute b { "x" } | attribute b { xsd:int }), element c { empty }* }`, "a? b (c*)"},
		{`element r { attribute a { text } | element a { text } }`, "a empty | (a)"},
		{`element r { (attribute a { text }, attribute b { text })?, xsd:int }`, "a b value | value"},
		{`element r { (attribute a { text } | attribute b { text })+ }`, "a b? empty | a? b empty"},
		{`<xs:element name="r" type="xs:int" nillable="true"/>`, "nil? value | nil empty"},
	} {
		s := inline(t, c.schema)
		var got []string
		for _, sh := range s.Shapes(s.roots[0]) {
			got = append(got, describe(sh))
		}
		if strings.Join(got, " | ") != c.want {
			t.Errorf("%s\n got %q\nwant %s", c.schema, got, c.want)
		}
	}
}

func describe(sh *btt.Shape) (text string) {
	for _, u := range sh.Attrs {
		if name, _ := u.Attribute.Names.Single(); u.Required {
			text += name.Local + " "
		} else if !strings.HasSuffix(name.Local, "Location") {
			text += name.Local + "? "
		}
	}
	if sh.Value != nil {
		return text + "value"
	}
	return text + sh.Model().String()
}

func TestTooManyShapes(t *testing.T) {
	var choices []string
	doc := "<r"
	for i := range 30 {
		choices = append(choices, fmt.Sprintf("(attribute a%d { text } | attribute b%d { text })", i, i))
		doc += fmt.Sprintf(` b%d=""`, i)
	}
	s := inline(t, "element r { "+strings.Join(choices, ", ")+" }")
	if tree := parse(t, doc+"/>"); s.problems(t, tree) != nil || !inUniverse(s.universe(), tree) {
		t.Error("a valid document is left out")
	}
	if s.problems(t, s.sample(t, btt.SampleOptions{})) != nil {
		t.Error("the sample is invalid")
	}
}

func TestNamespaces(t *testing.T) {
	for _, c := range []struct {
		schema   string
		declared int
		open     bool
	}{
		{`<!ELEMENT r EMPTY>`, 0, false},
		{`<!ELEMENT r EMPTY> <!ATTLIST r xmlns:a CDATA #FIXED "urn:a">`, 1, false},
		{`<xs:element name="r" type="xs:int"/>`, 0, false},
		{`<xs:element name="r" type="xs:int" nillable="true"/>`, 0, true},
	} {
		if declared, open := inline(t, c.schema).universe().Namespaces(0); len(declared) != c.declared || open != c.open {
			t.Errorf("%s: %d declarations, open: %v", c.schema, len(declared), open)
		}
	}
	if _, open := btt.NewUniverse([]btt.Input{{Grammar: grammar.Any()}}).Namespaces(0); !open {
		t.Error("any document may declare any namespace")
	}
}
