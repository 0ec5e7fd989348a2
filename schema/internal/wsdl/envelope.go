package wsdl

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// holderName names the type that holds an envelope, and the group that holds its payload. Their elements
// are local, so they do not clash with the envelope's own schema, which some descriptions import.
const holderName = "xqtc.message"

const envelopeType = `<xs:complexType name="` + holderName + `"><xs:sequence>
<xs:element name="Envelope" form="qualified"><xs:complexType><xs:sequence>
<xs:element name="Header" form="qualified" minOccurs="0"><xs:complexType><xs:sequence>
<xs:any namespace="##other" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>
</xs:sequence>%[2]s</xs:complexType></xs:element>
%[1]s
</xs:sequence>%[2]s</xs:complexType></xs:element>
</xs:sequence></xs:complexType>`

const otherAttributes = `<xs:anyAttribute namespace="##other" processContents="lax"/>`

// A writer makes the text of one schema.
type writer struct {
	target  string
	imports []string
}

// refer returns an attribute that holds a name, with the declaration of its prefix.
func (w *writer) refer(attribute string, name xmltree.Name) string {
	if name.Space != w.target && name.Space != xmltree.XSDNamespace && !slices.Contains(w.imports, name.Space) {
		w.imports = append(w.imports, name.Space)
	}
	if name.Space == "" {
		return fmt.Sprintf(`%s="%s"`, attribute, name.Local)
	}
	return fmt.Sprintf(`%s="p:%s" xmlns:p="%s"`, attribute, name.Local, html.EscapeString(name.Space))
}

func (w *writer) schema(body string) string {
	optional := func(attribute, namespace string) string {
		if namespace == "" {
			return ""
		}
		return fmt.Sprintf(` %s="%s"`, attribute, html.EscapeString(namespace))
	}
	text := `<xs:schema xmlns:xs="` + xmltree.XSDNamespace + `"` + optional("targetNamespace", w.target) + ">"
	for _, namespace := range w.imports {
		text += "<xs:import" + optional("namespace", namespace) + "/>"
	}
	return text + "\n" + body + "</xs:schema>"
}

// holding declares an element of the target namespace around some particles.
func holding(name, particles, attributes string) string {
	return fmt.Sprintf(`<xs:element name="%s" form="qualified"><xs:complexType><xs:sequence>%s</xs:sequence>%s</xs:complexType></xs:element>`,
		html.EscapeString(name), particles, attributes)
}

// particles declares the parts of a message. In the rpc style each has an accessor, in no namespace.
func (w *writer) particles(parts []part, rpc bool) string {
	var text strings.Builder
	for _, p := range parts {
		name := html.EscapeString(p.name)
		switch {
		case p.element.Local == "":
			fmt.Fprintf(&text, `<xs:element name="%s" %s/>`, name, w.refer("type", p.kind))
		case rpc:
			text.WriteString(strings.Replace(holding(p.name, "<xs:element "+w.refer("ref", p.element)+"/>", ""), ` form="qualified"`, "", 1))
		default:
			fmt.Fprintf(&text, "<xs:element %s/>", w.refer("ref", p.element))
		}
	}
	return text.String()
}

// schemas returns the texts of the schemas that declare the envelope of a message.
func (m message) schemas() (texts []string) {
	w := &writer{target: m.envelope}
	var body string
	switch {
	case m.wrapper.Local != "":
		inner, group := &writer{target: m.wrapper.Space}, fmt.Sprint(holderName, ".", m.envelope == envelope12)
		wrapper := holding(m.wrapper.Local, inner.particles(m.parts, true), "")
		texts = append(texts, inner.schema(`<xs:group name="`+group+`"><xs:sequence>`+wrapper+"</xs:sequence></xs:group>"))
		body = holding("Body", "<xs:group "+w.refer("ref", xmltree.Name{Space: inner.target, Local: group})+"/>", otherAttributes)
	case len(m.parts) == 1 && m.parts[0].element.Local == "":
		body = `<xs:element name="Body" form="qualified" ` + w.refer("type", m.parts[0].kind) + "/>"
	default:
		body = holding("Body", w.particles(m.parts, false), otherAttributes)
	}
	return append(texts, w.schema(fmt.Sprintf(envelopeType, body, otherAttributes)))
}
