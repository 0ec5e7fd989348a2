package xsd

import (
	"fmt"
	"slices"
	"strings"
)

// Two schemas of XLink are in wide use, with the same attributes in other groups: the W3C's, and that of the
// Library of Congress, which MODS, METS and EAD import. Both are written here from the XLink recommendation's tables.

const xlinkNamespace = "http://www.w3.org/1999/xlink"

// An xlinkKind is one value of xlink:type, with the attributes that go with it.
type xlinkKind struct{ name, attributes string }

var xlinkKinds = []xlinkKind{
	{"simple", "href role arcrole title show actuate"},
	{"extended", "role title"},
	{"locator", "href role title label"},
	{"arc", "arcrole title show actuate from to"},
	{"resource", "role title label"},
	{"title", ""},
}

// xlinkSchema returns the W3C's schema, or that of the Library of Congress if an import names it.
func xlinkSchema(missing []unread) standardSchema {
	congress := slices.ContainsFunc(missing, func(u unread) bool {
		return u.namespace == xlinkNamespace && strings.Contains(attr(u.at, "schemaLocation"), "loc.gov/")
	})
	if congress {
		return standardSchema{"xlink.xsd", xlinkNamespace, congressXLink(), ""}
	}
	return standardSchema{"xlink.xsd", xlinkNamespace, w3cXLink(), ""}
}

func w3cXLink() string {
	var body strings.Builder
	declare := func(attribute, typ, base, facets string) {
		fmt.Fprintf(&body, "<attribute name=%q type=\"self:%s\"/><simpleType name=%[2]q><restriction base=%q>%s</restriction></simpleType>\n",
			attribute, typ, base, facets)
	}
	declare("type", "typeType", "token", enumerated("simple extended title resource locator arc"))
	declare("href", "hrefType", "anyURI", "")
	declare("role", "roleType", "anyURI", `<minLength value="1"/>`)
	declare("arcrole", "arcroleType", "anyURI", `<minLength value="1"/>`)
	declare("title", "titleAttrType", "string", "")
	declare("show", "showType", "token", enumerated("new replace embed other none"))
	declare("actuate", "actuateType", "token", enumerated("onLoad onRequest other none"))
	for _, name := range []string{"label", "from", "to"} {
		declare(name, name+"Type", "NCName", "")
	}
	for _, kind := range xlinkKinds {
		use, more := "required", ""
		switch kind.name {
		case "simple":
			use = "optional"
		case "title":
			more = `<attribute ref="xml:lang"/>`
		}
		fmt.Fprintf(&body, "<attributeGroup name=\"%sAttrs\"><attribute ref=\"self:type\" fixed=%[1]q use=%q/>%s%s</attributeGroup>\n",
			kind.name, use, kind.uses(), more)
	}
	return `<import namespace="http://www.w3.org/XML/1998/namespace"/>` + body.String()
}

func congressXLink() string {
	var body strings.Builder
	body.WriteString(`<attribute name="href" type="anyURI"/>`)
	for _, name := range []string{"role", "arcrole", "title", "label", "from", "to"} {
		fmt.Fprintf(&body, "<attribute name=%q type=\"string\"/>\n", name)
	}
	for _, list := range [][2]string{{"show", "new replace embed other none"}, {"actuate", "onLoad onRequest other none"}} {
		fmt.Fprintf(&body, "<attribute name=%q><simpleType><restriction base=\"string\">%s</restriction></simpleType></attribute>\n", list[0], enumerated(list[1]))
	}
	const group = "<attributeGroup name=\"%sLink\"><attribute name=\"type\" type=\"string\" form=\"qualified\" fixed=%q/>%s</attributeGroup>\n"
	for _, kind := range xlinkKinds {
		fmt.Fprintf(&body, group, kind.name, kind.name, kind.uses())
	}
	fmt.Fprintf(&body, group, "empty", "none", "")
	return body.String()
}

func (k xlinkKind) uses() (text string) {
	for name := range strings.FieldsSeq(k.attributes) {
		use := "optional"
		if k.name == "locator" && name == "href" {
			use = "required"
		}
		text += fmt.Sprintf("<attribute ref=\"self:%s\" use=%q/>", name, use)
	}
	return text
}

func enumerated(values string) (facets string) {
	for value := range strings.FieldsSeq(values) {
		facets += fmt.Sprintf("<enumeration value=%q/>", value)
	}
	return facets
}
