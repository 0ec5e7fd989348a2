package xsd

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// EnvelopeNamespace is that of SOAP 1.1.
const EnvelopeNamespace = "http://schemas.xmlsoap.org/soap/envelope/"

const envelopeBody = `
<element name="Envelope" type="self:Envelope"/>
<element name="Header" type="self:Header"/>
<element name="Body" type="self:Body"/>
<element name="Fault" type="self:Fault"/>
<attribute name="mustUnderstand"><simpleType><restriction base="boolean"><pattern value="0|1"/></restriction></simpleType></attribute>
<attribute name="actor" type="anyURI"/>
<attribute name="encodingStyle"><simpleType><list itemType="anyURI"/></simpleType></attribute>
<complexType name="Envelope">
  <sequence>
    <element ref="self:Header" minOccurs="0"/><element ref="self:Body"/>
    <any namespace="##other" minOccurs="0" maxOccurs="unbounded" processContents="lax"/>
  </sequence>
  <anyAttribute namespace="##other" processContents="lax"/>
</complexType>
<complexType name="Header">
  <sequence><any namespace="##other" minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence>
  <anyAttribute namespace="##other" processContents="lax"/>
</complexType>
<complexType name="Body">
  <sequence><any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence><anyAttribute processContents="lax"/>
</complexType>
<complexType name="Fault"><sequence>
  <element name="faultcode" type="QName"/><element name="faultstring" type="string"/>
  <element name="faultactor" type="anyURI" minOccurs="0"/><element name="detail" type="self:detail" minOccurs="0"/>
</sequence></complexType>
<complexType name="detail">
  <sequence><any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></sequence><anyAttribute processContents="lax"/>
</complexType>`

// IsBuiltIn reports whether the declarations of a namespace are known without a file.
func IsBuiltIn(namespace string) bool {
	return namespace == xmltree.XSDNamespace ||
		slices.ContainsFunc(standardSchemas, func(s standardSchema) bool { return s.namespace == namespace })
}

// EnvelopeSchema returns the xs:schema element of a SOAP 1.1 envelope.
func EnvelopeSchema() *xmltree.Node {
	return standardSchema{"soap-envelope.xsd", EnvelopeNamespace, envelopeBody, ""}.parse()
}

// Envelope returns the grammar of a SOAP 1.1 envelope.
func Envelope() *grammar.Grammar {
	root := EnvelopeSchema()
	g, err := Read([]*xmltree.Node{root}, nil)
	if err != nil {
		panic(err)
	}
	g.Files = []*source.File{root.Span.File}
	return g
}
