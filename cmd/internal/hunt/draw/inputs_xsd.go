package draw

import (
	"fmt"
	"strconv"
	"strings"
)

func xsdWorld(c chance) world {
	m := drawModel(c)
	m.namespace, m.nillable, m.substitutes, m.subtypes = c.oneIn(3), c.oneIn(3), c.oneIn(3), oneOf(c, 0, 0, 1, 1, 2)
	m.abstractType, m.abstractHead = m.subtypes > 0 && c.oneIn(2), m.substitutes && c.oneIn(2)
	w := world{schema: m.xsd(), relatives: []Schema{m.relative(c).xsd(), m.relative(c).xsd()}, texts: m.documents(c)}
	if m.namespace {
		w.prefix = "t:"
	}
	return w
}

func xsd(root, attributes, body string) Schema {
	return Schema{".xsd", `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"` + attributes + ">\n" + body + "\n</xs:schema>\n", root}
}

func (s simple) xsd() string {
	return `<xs:simpleType><xs:restriction base="xs:` + s.base + `">` + s.facets + `</xs:restriction></xs:simpleType>`
}

func (m *model) xsd() Schema {
	lines := []string{
		`<xs:element name="r" type="R"/>`, `<xs:element name="a" type="A"/>`,
		fmt.Sprintf(`<xs:element name="b" type="B" abstract="%t" nillable="%t"/>`, m.abstractHead, m.nillable),
		fmt.Sprintf(`<xs:element name="c" nillable="%t">%s</xs:element>`, m.nillable, m.value.xsd()),
		m.types["r"].xsd("R", false), m.types["a"].xsd("A", m.abstractType), m.types["b"].xsd("B", false),
	}
	if m.substitutes {
		lines = append(lines, fmt.Sprintf(`<xs:element name="e" type="B" substitutionGroup="b" nillable="%t"/>`, m.nillable))
	}
	for i := range m.subtypes {
		lines = append(lines, fmt.Sprintf(`<xs:complexType name="A%d" mixed="%t"><xs:complexContent><xs:extension base="A"><xs:sequence>`+
			`<xs:element name="d" type="xs:string" minOccurs="0"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>`,
			i+1, m.types["a"].mixed))
	}
	if m.namespace {
		return xsd("r", ` targetNamespace="urn:t" xmlns="urn:t" elementFormDefault="qualified"`, strings.Join(lines, "\n"))
	}
	return xsd("r", "", strings.Join(lines, "\n"))
}

func (t complexType) xsd(name string, abstract bool) string {
	text := fmt.Sprintf(`<xs:complexType name="%s" abstract="%t" mixed="%t"><xs:%s`, name, abstract, t.mixed, t.group)
	if t.repeated {
		text += ` maxOccurs="unbounded"`
	}
	text += ">"
	for _, p := range t.particles {
		text += fmt.Sprintf(`<xs:element ref="%s" %s/>`, p.name, p.occurs())
	}
	text += "</xs:" + t.group + ">"
	for _, a := range t.attributes {
		use := map[bool]string{true: "required", false: "optional"}[a.required]
		text += fmt.Sprintf("\n"+`  <xs:attribute name="%s" use="%s">%s</xs:attribute>`, a.name, use, a.xsd())
	}
	return text + "</xs:complexType>"
}

func (p particle) occurs() string {
	most := "unbounded"
	if p.most >= 0 {
		most = strconv.Itoa(p.most)
	}
	return fmt.Sprintf(`minOccurs="%d" maxOccurs="%s"`, p.least, most)
}
