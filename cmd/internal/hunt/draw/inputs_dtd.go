package draw

import (
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

func dtdWorld(c chance) world {
	m := drawModel(c)
	m.value = anyString
	m.declaration = oneOf(c, "", "", ` xmlns:q="urn:q"`, ` xmlns:xsi="`+xmltree.XSINamespace+`" xsi:nil="false"`)
	return world{schema: m.dtd(), relatives: []Schema{m.relative(c).dtd(), m.relative(c).dtd()}, texts: m.documents(c)}
}

func (m *model) dtd() Schema {
	text := "<!ELEMENT c (#PCDATA)>\n"
	for _, name := range []string{"r", "a", "b"} {
		t := m.types[name]
		text += fmt.Sprintf("<!ELEMENT %s %s>\n", name, t.dtd())
		for _, a := range t.attributes {
			kind := map[bool]string{true: "(a|b)", false: "CDATA"}[a.name == "k"]
			text += fmt.Sprintf("<!ATTLIST %s %s %s %s>\n", name, a.name, kind, map[bool]string{true: "#REQUIRED", false: "#IMPLIED"}[a.required])
		}
	}
	for _, attribute := range strings.Fields(m.declaration) {
		name, value, _ := strings.Cut(attribute, "=")
		text += "<!ATTLIST r " + name + " CDATA #FIXED " + value + ">\n"
	}
	return Schema{".dtd", text, "r"}
}

// dtd returns a content model that takes at least what the type does.
func (t complexType) dtd() string {
	var parts []string
	for _, p := range t.particles {
		switch {
		case t.mixed || p.most == 1 && p.least == 1:
			parts = append(parts, p.name)
		case p.most == 1:
			parts = append(parts, p.name+"?")
		case p.least == 2 && !t.repeated:
			parts = append(parts, "("+p.name+", "+p.name+"+)")
		default:
			parts = append(parts, p.name+"*++"[p.least:p.least+1])
		}
	}
	switch {
	case t.mixed:
		return "(" + strings.Join(append([]string{"#PCDATA"}, parts...), " | ") + ")*"
	case len(parts) == 0:
		return "EMPTY"
	case t.repeated:
		return "(" + strings.Join(parts, " | ") + ")+"
	case t.group == "choice":
		return "(" + strings.Join(parts, " | ") + ")"
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
