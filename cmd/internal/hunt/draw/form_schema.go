package draw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// These forms put the test into the output schema.

func init() {
	addForm(5, form{name: "value", draw: forbiddenValue})
	addForm(3, form{name: "shape", draw: forbiddenShape})
	addForm(1, form{name: "typed", draw: typedOutput, open: true})
	addForm(1, form{name: "rebuilt", draw: rebuiltInput, open: true})
}

// element returns the result of a body, as a validator would read it.
func (d *drawer) element(p *Problem, body string) *xmltree.Node {
	seen, ok := d.observe(p, body)
	if !ok {
		return nil
	}
	if document, _ := written(seen, nil); document != nil {
		return document.Root()
	}
	return nil
}

func valueSchema(inAttribute bool, simpleType string) Schema {
	if inAttribute {
		simpleType = `<xs:complexType><xs:attribute name="v">` + simpleType + `</xs:attribute></xs:complexType>`
	}
	return xsd("out", "", `<xs:element name="out">`+simpleType+`</xs:element>`)
}

// forbiddenValue allows every text but the one that was seen, or every number, or every length.
func forbiddenValue(d *drawer, p *Problem) bool {
	subject := d.subject("call", "call", "int", "num", "str", "str", "atom", "atoms", "content", "content")
	body, inAttribute := "<out>{ "+subject+" }</out>", d.oneIn(4)
	if inAttribute {
		body = `<out v="{ ` + subject + ` }"/>`
	}
	out := d.element(p, body)
	if out == nil || len(elementsIn(out)) > 0 || len(out.Attrs) > 0 && !inAttribute {
		return false
	}
	text := out.StringValue()
	if inAttribute {
		text, _ = out.Get("v")
	}
	runes := []rune(text)
	allowed := simple{base: "string", facets: `<xs:pattern value="` + escapes.Replace(allBut(runes)) + `"/>`}.xsd()
	if number, err := xdm.Parse(text, xdm.Decimal); err == nil && d.oneIn(2) {
		allowed = either("decimal", "maxExclusive", number, "minExclusive", number)
	} else if len(runes) > 30 || len(runes) > 0 && d.oneIn(5) && slices.Max(runes) <= 0xFFFF { // Xerces counts UTF-16 units
		allowed = either("string", "maxLength", len(runes)-1, "minLength", len(runes)+1)
	}
	return d.finish(p, body, valueSchema(inAttribute, allowed))
}

func either(base, below string, low any, above string, high any) string {
	side := func(facet string, bound any) string {
		return simple{base: base, facets: fmt.Sprintf(`<xs:%s value="%v"/>`, facet, bound)}.xsd()
	}
	return "<xs:simpleType><xs:union>" + side(below, low) + side(above, high) + "</xs:union></xs:simpleType>"
}

// allBut returns a pattern for every string but one.
func allBut(text []rune) string {
	if len(text) == 0 {
		return `[\s\S]+`
	}
	first := string(text[0])
	if strings.Contains(`\|.-^?*+{}()[]`, first) {
		first = `\` + first
	}
	return `([^` + first + `][\s\S]*|` + first + allBut(text[1:]) + `)?`
}

// forbiddenShape allows all content but that with the order, a count or a name that was seen.
func forbiddenShape(d *drawer, p *Problem) bool {
	body := "<out>{ " + d.subject("content", "content", "elems", "nodes", "made") + " }</out>"
	out := d.element(p, body)
	if out == nil {
		return false
	}
	children := elementsIn(out)
	const attributes, anything = "attribute * { text }*, ", "mixed { one* }"
	models := []string{attributes + "mixed { " + allOrdersBut(children) + " }"}
	if len(children) > 0 {
		child := oneOf(d.chance, children...)
		models = append(models, attributes+"mixed { element * - "+compactName(child)+" { any }* }",
			attributes+"mixed { (element * - "+compactName(child)+" { any } | element "+compactName(child)+" { "+
				attributes+"mixed { "+allOrdersBut(elementsIn(child))+" } })* }")
	}
	if len(out.Attrs) > 0 {
		models = append(models, "attribute * - "+compactName(oneOf(d.chance, out.Attrs...))+" { text }*, "+anything)
	}
	if slices.ContainsFunc(out.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) }) {
		models = append(models, attributes+"one*")
	}
	if d.oneIn(3) {
		bounds := particle{least: len(children) + 1, most: -1}
		if len(children) > 1 && d.oneIn(2) {
			bounds = particle{most: len(children) - 1}
		}
		return d.finish(p, body, wildcards(bounds))
	}
	return d.finish(p, body, Schema{".rnc", `namespace p = "urn:p"` + "\n" + `namespace t = "urn:t"` + "\n" +
		"start = element out { " + oneOf(d.chance, models...) + " }\none = element * { any }\nany = " + attributes + anything + "\n", "out"})
}

func wildcards(bounds particle) Schema {
	return xsd("out", "", `<xs:element name="out"><xs:complexType mixed="true"><xs:sequence><xs:any processContents="skip" `+bounds.occurs()+
		`/></xs:sequence><xs:anyAttribute processContents="skip"/></xs:complexType></xs:element>`)
}

// compactName spells a node's name in the compact syntax. In an unusual namespace it is another name, and the problem is dropped.
func compactName(n *xmltree.Node) string {
	return map[string]string{"urn:p": "p:", "urn:t": "t:", xmltree.XMLNamespace: "xml:"}[n.Name.Space] + strings.Replace(n.Name.Local, "xmlns", "x", 1)
}

// allOrdersBut returns a pattern for every sequence of elements but one.
func allOrdersBut(elements []*xmltree.Node) string {
	if len(elements) == 0 {
		return "one+"
	}
	name := compactName(elements[0])
	return "((element * - " + name + " { any }, one*) | (element " + name + " { any }, " + allOrdersBut(elements[1:]) + "))?"
}

// typedOutput holds a result against an ordinary type, which it may well fit.
func typedOutput(d *drawer, p *Problem) bool {
	body, out := "<out>{ "+d.subject("content", "nodes", "made")+" }</out>", wildcards(particle{most: -1})
	switch value := `<out v="{ ` + d.subject("int", "str", "atom") + ` }"/>`; d.IntN(4) {
	case 0:
		kind := oneOf(d.chance, "NMTOKEN", "NMTOKENS", "ENTITY", "ENTITIES", "(a|b|1)", "CDATA")
		body, out = value, Schema{".dtd", "<!ELEMENT out EMPTY>\n<!ATTLIST out v " + kind + " #REQUIRED>\n", "out"}
	case 1:
		base := oneOf(d.chance, "integer", "decimal", "double", "boolean", "NCName", "QName", "anyURI", "language", "date", "ENTITY", "hexBinary", "NMTOKENS")
		body, out = value, valueSchema(true, simple{base: base}.xsd())
	}
	return d.element(p, body) != nil && d.finish(p, body, out)
}

// rebuiltInput copies the input, or most of it, into its own schema or one like it.
func rebuiltInput(d *drawer, p *Problem) bool {
	if len(d.settings) == 0 && d.oneIn(2) {
		d.settings = append(d.settings, d.draw("setting", 0, scope{}))
	}
	return d.finish(p, d.draw("rebuilt", 1, scope{}), oneOf(d.chance, d.world.schema, d.world.schema, oneOf(d.chance, d.world.relatives...)))
}
