package draw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Input schemas have the few names that the rules use, and differ in all else. Their documents are written here
// and not by xqtc's sampler, which would leave out just what xqtc's schema readers overlook.

func init() {
	addWorld(3, xsdWorld)
	addWorld(1, dtdWorld)
}

const documentsOfAWorld = 10

// A simple type is a restriction of a built-in one, with values at its edges.
type simple struct {
	base, facets string
	values       []string
}

var (
	integers = []simple{
		{"integer", "", []string{"0", "1", "2", "-1", "+1", "007", " 3 ", "-0", "100", "12345678901234567890"}},
		{"int", `<xs:minInclusive value="1"/><xs:maxInclusive value="9"/>`, []string{"1", "2", "9", "01", "+3", " 4"}},
		{"unsignedByte", "", []string{"0", "1", "2", "255", "00"}},
	}
	numbers = []simple{
		{"decimal", "", []string{"0", "1.", ".5", "-0.5", "2.5", "1.005", "1000000", "0.0000001"}},
		{"decimal", `<xs:minExclusive value="0"/><xs:maxInclusive value="99.99"/><xs:fractionDigits value="2"/>`, []string{"0.01", "99.99", "1", "1.500"}},
		{"double", "", []string{"0", "-0", "1e3", "NaN", "INF", "-INF", "0.1", "1E300"}},
	}
	anyString = simple{"string", "", []string{"", "", " ", "a", "a", "b", "b", "ab", "ab", "aab", " a ", "A b", "a,b", "1", "-", "ß", "a&#10;", "p:x",
		"urn:p", "urn:q", "xml", "xmlns", "--", "?>", "&lt;", "%zz", xmltree.XMLNSNamespace, xmltree.XMLNamespace}}
	texts = []simple{anyString, anyString, anyString,
		{"string", `<xs:pattern value="[ab]{1,3}"/>`, []string{"a", "b", "ab", "ba", "aab", "bbb"}},
		{"token", `<xs:maxLength value="3"/>`, []string{"", "a", "b", " a ", "a   b", "ab"}},
		{"NCName", "", []string{"a", "b", " a", "ab", "xml", "xmlns", "a--b"}},
		{"anyURI", "", []string{"", "a", "urn:p", "urn:q", xmltree.XMLNSNamespace, xmltree.XMLNamespace}},
	}
	words   = simple{"string", `<xs:enumeration value="a"/><xs:enumeration value="b"/>`, []string{"a", "b"}}
	dates   = simple{"date", "", []string{"2024-02-29", "2001-12-31Z", "2001-01-01+14:00", "1999-01-03", "12001-01-01", " 2024-03-01"}}
	times   = simple{"time", "", []string{"09:30:00", "24:00:00", "13:05:00.5Z", "00:00:00-05:00"}}
	qnames  = simple{"QName", "", []string{"p:x", "x", "xml:id"}}
	boolean = simple{"boolean", "", []string{"true", "0", " 1 ", "false"}}
)

type attribute struct {
	name string
	simple
	required bool
}

// A particle is an element with its bounds. A negative most is unbounded.
type particle struct {
	name        string
	least, most int
}

// A complexType is the type of r, a or b.
type complexType struct {
	attributes []attribute
	group      string // sequence or choice
	repeated   bool
	particles  []particle
	mixed      bool
}

// A model is a schema in no language. The element c holds a value, d extends the type of a, and e may stand for b.
type model struct {
	types                      map[string]complexType
	value                      simple
	namespace                  bool
	subtypes                   int // of the type of a
	abstractType, abstractHead bool
	substitutes, nillable      bool
	declaration                string // fixed attributes that bind a prefix, on the root of a DTD's documents
}

func drawModel(c chance) *model {
	root := drawType(c, "a", "b", "c")
	root.attributes = []attribute{
		{"n", oneOf(c, integers...), true}, {"m", oneOf(c, numbers...), true}, {"s", oneOf(c, texts...), true},
		{"u", anyString, true}, {"k", words, !c.oneIn(3)}, {"t", dates, true}, {"h", times, true},
	}
	return &model{
		types: map[string]complexType{"r": root, "a": drawType(c, "b", "c"), "b": drawType(c, "c")},
		value: oneOf(c, oneOf(c, integers...), oneOf(c, numbers...), oneOf(c, texts...), qnames, qnames, boolean, words),
	}
}

func drawType(c chance, children ...string) complexType {
	t := complexType{group: oneOf(c, "sequence", "sequence", "sequence", "choice"), mixed: c.oneIn(6)}
	t.repeated = t.group == "choice" && c.oneIn(2)
	for _, a := range []attribute{{"n", oneOf(c, integers...), c.oneIn(2)}, {"s", oneOf(c, texts...), c.oneIn(2)}, {"k", words, c.oneIn(2)}, {"t", dates, false}} {
		if !c.oneIn(4) {
			t.attributes = append(t.attributes, a)
		}
	}
	for _, name := range children {
		if bounds := oneOf(c, [][2]int{{1, 1}, {0, 1}, {0, -1}, {1, -1}, {2, -1}, {0, 2}, {2, 3}}...); name == "a" || !c.oneIn(4) {
			t.particles = append(t.particles, particle{name, bounds[0], bounds[1]})
		}
	}
	if len(t.particles) == 0 {
		t.group, t.repeated = "sequence", false
	}
	return t
}

// A writer writes one document.
type writer struct {
	chance
	*model
	strings.Builder
	prefix, typePrefix string
	space              string // between elements
}

func (m *model) documents(c chance) (all []string) {
	for range documentsOfAWorld {
		w := &writer{chance: c, model: m, space: oneOf(c, "", "", " ")}
		if m.namespace {
			w.prefix, w.typePrefix = oneOf(c, "", "t:", "z:"), oneOf(c, "y:", "t:")
		}
		w.element("r")
		all = append(all, w.declared(w.String()))
	}
	return all
}

// declared binds, on the root, the prefixes that a document uses.
func (w *writer) declared(text string) string {
	declarations := w.declaration
	if w.namespace && w.prefix == "" {
		declarations += ` xmlns="urn:t"`
	}
	for _, b := range [][2]string{{"t", "urn:t"}, {"y", "urn:t"}, {"z", "urn:t"}, {"p", "urn:p"}, {"xsi", xmltree.XSINamespace}} {
		used := strings.Contains(text, "<"+b[0]+":") || strings.Contains(text, " "+b[0]+":") || strings.Contains(text, `type="`+b[0]+":")
		if used || b[0] == "p" && w.value.base == "QName" && strings.Contains(text, ">p:x") {
			declarations += fmt.Sprintf(` xmlns:%s="%s"`, b[0], b[1])
		}
	}
	return strings.Replace(text, " ", declarations+" ", 1)
}

func (w *writer) element(name string) {
	t, tag := w.types[name], name
	if name == "b" && (w.abstractHead || w.substitutes && w.oneIn(2)) {
		tag = "e"
	}
	w.WriteString("<" + w.prefix + tag)
	for _, a := range t.attributes {
		if a.required || w.oneIn(2) {
			fmt.Fprintf(&w.Builder, ` %s="%s"`, a.name, oneOf(w.chance, a.values...))
		}
	}
	extended := name == "a" && w.subtypes > 0 && (w.abstractType || w.oneIn(2))
	if extended {
		fmt.Fprintf(&w.Builder, ` xsi:type="%sA%d"`, w.typePrefix, 1+w.IntN(w.subtypes))
	}
	if w.nillable && (name == "b" || name == "c") && w.oneIn(3) {
		w.WriteString(` xsi:nil="` + oneOf(w.chance, "true", "1") + `"/>`)
		return
	}
	if w.WriteString(">"); name == "c" {
		w.WriteString(oneOf(w.chance, w.value.values...))
	}
	if w.children(t); extended && w.oneIn(2) {
		fmt.Fprintf(&w.Builder, "<%sd>%s</%[1]sd>", w.prefix, oneOf(w.chance, "", "a", "1"))
	}
	w.WriteString("</" + w.prefix + tag + ">")
}

func (w *writer) children(t complexType) {
	particles := t.particles
	if t.group == "choice" {
		particles = []particle{oneOf(w.chance, t.particles...)}
		for t.repeated && w.oneIn(2) {
			particles = append(particles, oneOf(w.chance, t.particles...))
		}
	}
	for _, p := range particles {
		count := p.least + oneOf(w.chance, 0, 0, 1, 1, 2)
		if p.most >= 0 {
			count = min(count, p.most)
		}
		for range count {
			if w.WriteString(w.space); t.mixed && w.oneIn(2) {
				w.WriteString(oneOf(w.chance, "a", "1", " "))
			}
			w.element(p.name)
		}
	}
}

// relative returns the model with one type drawn afresh.
func (m *model) relative(c chance) *model {
	other := *m
	other.types = map[string]complexType{"r": m.types["r"], "a": m.types["a"], "b": m.types["b"]}
	switch name := oneOf(c, "a", "b"); c.IntN(4) {
	case 0:
		other.nillable, other.declaration = false, ""
	case 1:
		other.subtypes, other.abstractType, other.declaration = min(m.subtypes, 1), false, ""
	case 2:
		t := m.types[name]
		t.attributes = slices.Clone(t.attributes[min(1, len(t.attributes)):])
		other.types[name] = t
	default:
		other.value = oneOf(c, texts...)
	}
	return &other
}
