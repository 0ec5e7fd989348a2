package xsd

import (
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A standardSchema declares the names of a namespace that schemas import from the web, or with no location.
type standardSchema struct {
	file, namespace, body string
	perBuiltin            string // repeated for each built-in simple type, with its name in place of %
}

// standardSchemas has each before those that it imports.
var standardSchemas = []standardSchema{
	{"xlink.xsd", xlinkNamespace, "", ""}, // see xlinkSchema
	{"xmlmime.xsd", "http://www.w3.org/2005/05/xmlmime", `
<attribute name="contentType"><simpleType><restriction base="string"><minLength value="3"/></restriction></simpleType></attribute>
<attribute name="expectedContentTypes" type="string"/>
<complexType name="base64Binary">
  <simpleContent><extension base="base64Binary"><attribute ref="self:contentType"/></extension></simpleContent>
</complexType>
<complexType name="hexBinary">
  <simpleContent><extension base="hexBinary"><attribute ref="self:contentType"/></extension></simpleContent>
</complexType>`, ""},
	{"swaref.xsd", "http://ws-i.org/profiles/basic/1.1/xsd", `<simpleType name="swaRef"><restriction base="anyURI"/></simpleType>`, ""},
	{"xml.xsd", xmltree.XMLNamespace, `
<attribute name="lang"><simpleType><union memberTypes="language">
  <simpleType><restriction base="string"><enumeration value=""/></restriction></simpleType>
</union></simpleType></attribute>
<attribute name="space"><simpleType>
  <restriction base="NCName"><enumeration value="default"/><enumeration value="preserve"/></restriction>
</simpleType></attribute>
<attribute name="base" type="anyURI"/>
<attribute name="id" type="ID"/>
<attributeGroup name="specialAttrs">
  <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
</attributeGroup>`, ""},
	{"xsi.xsd", xmltree.XSINamespace, `
<attribute name="type" type="QName"/>
<attribute name="nil" type="boolean"/>
<attribute name="schemaLocation"><simpleType><list itemType="anyURI"/></simpleType></attribute>
<attribute name="noNamespaceSchemaLocation" type="anyURI"/>`, ""},
	{"soap-encoding.xsd", encodingNamespace, `
<attribute name="root" type="boolean"/>
<attribute name="arrayType" type="string"/>
<attribute name="offset" type="string"/>
<attribute name="position" type="string"/>
<attributeGroup name="commonAttributes">
  <attribute name="id" type="ID"/><attribute name="href" type="anyURI"/><anyAttribute namespace="##other" processContents="lax"/>
</attributeGroup>
<attributeGroup name="arrayAttributes"><attribute ref="self:arrayType"/><attribute ref="self:offset"/></attributeGroup>
<complexType name="Struct">
  <sequence><any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence><attributeGroup ref="self:commonAttributes"/>
</complexType>
<complexType name="Array">
  <sequence><any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence>
  <attributeGroup ref="self:arrayAttributes"/><attributeGroup ref="self:commonAttributes"/>
</complexType>
<simpleType name="base64"><restriction base="base64Binary"/></simpleType>`, `
<complexType name="%"><simpleContent><extension base="%"><attributeGroup ref="self:commonAttributes"/></extension></simpleContent></complexType>`},
}

func (s standardSchema) parse() *xmltree.Node {
	var text strings.Builder
	fmt.Fprintf(&text, "<schema xmlns=%q targetNamespace=%q", xmltree.XSDNamespace, s.namespace)
	if s.namespace != xmltree.XMLNamespace {
		fmt.Fprintf(&text, " xmlns:self=%q", s.namespace)
	}
	text.WriteString(">" + s.body)
	for _, name := range datatype.BuiltinNames() {
		text.WriteString(strings.ReplaceAll(s.perBuiltin, "%", name))
	}
	text.WriteString("</schema>")
	doc, err := xmltree.Parse(&source.File{Path: "(built-in " + s.file + ")", Text: text.String()}, xmltree.ParseOptions{})
	if err != nil {
		panic(bailout{err})
	}
	return part(doc, "schema")
}
