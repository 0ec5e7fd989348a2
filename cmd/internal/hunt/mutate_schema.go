package main

import (
	"net/url"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// largestSchema is the size in bytes above which compiling a mutated schema costs too much.
const largestSchema = 100_000

// The rewrites of each schema language, by whether they mostly loosen or mostly tighten.
var (
	retypeXSD = rewriting(`((?:type|base)="\w+:)(?:string|token|normalizedString|integer|int|long|decimal|double|float|boolean|date|dateTime|positiveInteger|nonNegativeInteger)"`,
		`${1}string"`, `${1}token"`, `${1}NMTOKEN"`, `${1}integer"`, `${1}int"`, `${1}decimal"`, `${1}double"`, `${1}float"`,
		`${1}boolean"`, `${1}date"`, `${1}dateTime"`, `${1}positiveInteger"`, `${1}nonNegativeInteger"`, `${1}anyURI"`)
	regroupXSD = rewriting(`<(\w+:)?(?:sequence|choice|all)>((?:\s*<[^<>]*/>)*\s*)</[\w:]+>`,
		"<${1}sequence>$2</${1}sequence>", "<${1}choice>$2</${1}choice>", "<${1}all>$2</${1}all>")
	loosenXSD = []rewrite{
		rewriting(`<(\w+:)?element\s`, `$0 minOccurs="0" `, `$0 maxOccurs="2" `, `$0 maxOccurs="unbounded" `, `$0 nillable="true" `, `$0 default="1" `),
		rewriting(`<(\w+:)?(sequence|choice)\b`, `$0 minOccurs="0"`, `$0 maxOccurs="2"`),
		rewriting(`</(\w+:)?sequence>`, `<${1}any namespace="##other" processContents="skip" minOccurs="0"/>$0`,
			`<${1}element name="extra" minOccurs="0"/>$0`, `$0<${1}anyAttribute processContents="skip"/>`, `$0<${1}attribute name="extra"/>`),
		rewriting(`<(\w+:)?complexType\b`, `$0 mixed="true"`),
		rewriting(`use="required"`, ""),
		rewriting(`minOccurs="[1-9]\d*"`, `minOccurs="0"`, `minOccurs="1"`),
		rewriting(`(max\w+"?(?: value)?=")(\d+)"`, `${1}${2}0"`, `${1}1$2"`),
		rewriting(`<(\w+:)?(pattern|enumeration|\w*[lL]ength|m\w+clusive|\w+Digits)\s[^<>]*/>`, ""),
		retypeXSD, regroupXSD,
	}
	tightenXSD = []rewrite{
		rewriting(`minOccurs="0"|nillable="true"|mixed="true"|use="optional"`, ""),
		rewriting(`maxOccurs="\w+"`, "", `maxOccurs="2"`, `maxOccurs="3"`),
		rewriting(`<(\w+:)?attribute\s`, `$0 use="required" `, `$0 fixed="1" `),
		rewriting(`<(\w+:)?element\s`, `$0 fixed="1" `, `$0 default="1" `, `$0 form="unqualified" `),
		rewriting(`<(\w+:)?(element|attribute|enumeration)\s[^<>]*/>`, ""),
		rewriting(`((?:max\w+|\w+Digits) value=")(\d+)\d"`, `$1$2"`),
		rewriting(`<((?:\w+:)?(?:element|attribute))\s([^<>]*)type="(\w+:)(string|token|decimal|integer|int|double)"([^<>]*)/>`, facets()...),
		retypeXSD, regroupXSD,
	}
	// DTDs and the compact syntax of RELAX NG write content models alike.
	loosenModel = []rewrite{
		rewriting(`([\w)}])[?+]?(\s*[,|)])`, "$1?$2", "$1*$2", "$1+$2"),
		rewriting(`,`, "|", "&"),
		rewriting(`#REQUIRED`, "#IMPLIED"),
		rewriting(`\b(EMPTY|NMTOKEN|ID)\b|\(#PCDATA\)`, "ANY", "CDATA", "(#PCDATA)"),
		rewriting(`xsd:\w+`, "text", "xsd:token", "xsd:double"),
	}
	tightenModel = []rewrite{
		rewriting(`([\w)}])[?*+]`, "$1", "$1?", "$1+"),
		rewriting(`[|&]`, ","),
		rewriting(`\|\s*[\w:.-]+`, ""),
		rewriting(`#IMPLIED`, "#REQUIRED", `#FIXED "1"`),
		rewriting(`\bCDATA\b|\(#PCDATA\)`, "NMTOKEN", "NMTOKENS", "EMPTY"),
		rewriting(`\btext\b`, "empty", "xsd:NMTOKEN", `xsd:string { minLength = "1" }`),
	}
	changeRNG = []rewrite{
		rewriting(`<(optional|zeroOrMore|oneOrMore|choice|group|interleave)>((?:\s*<[^<>]*/>|\s*<\w+[^<>]*>\s*<[^<>]*/>\s*</\w+>)*\s*)</\w+>`,
			"<optional>$2</optional>", "<zeroOrMore>$2</zeroOrMore>", "<oneOrMore>$2</oneOrMore>", "<choice>$2</choice>", "<group>$2</group>", "<interleave>$2</interleave>"),
		rewriting(`<(ref|data|text)\b[^<>]*/>`, "<optional>$0</optional>", "<oneOrMore>$0</oneOrMore>", "<empty/>", "<text/>", `<data type="token"/>`),
	}
)

// facets returns templates that restrict a declaration's built-in type.
func facets() []string {
	var templates []string
	for _, facet := range []string{`minLength value="1"`, `maxLength value="10"`, `maxLength value="200"`, `pattern value="\S*"`, `pattern value="[^ ].*"`,
		`pattern value=".*"`, `minInclusive value="0"`, `minExclusive value="0"`, `maxInclusive value="1000000"`, `fractionDigits value="2"`} {
		templates = append(templates, `<$1 $2$5><${3}simpleType><${3}restriction base="$3$4"><${3}`+facet+`/></${3}restriction></${3}simpleType></$1>`)
	}
	return templates
}

func schemaRewrites(extension string, tighten bool) []rewrite {
	models := extension == ".dtd" || extension == ".rnc"
	switch {
	case extension == ".rng":
		return changeRNG
	case models && tighten:
		return tightenModel
	case models:
		return loosenModel
	case tighten:
		return tightenXSD
	}
	return loosenXSD
}

var (
	schemaLocation = regexp.MustCompile(`schemaLocation="([^":]+)"`)
	otherLocation  = regexp.MustCompile(`\b(SYSTEM|PUBLIC|href=|include ")`)
	xmlDeclaration = regexp.MustCompile(`^<\?xml\s[^>]*>`)
	word           = regexp.MustCompile(`(?:name="|ref="|ELEMENT\s+|ATTLIST\s+|element\s+)([\w.-]+)`)
)

// movable returns a schema's text in a form that means the same in another folder, if there is one.
func movable(file *source.File) (text string, ok bool) {
	text = schemaLocation.ReplaceAllStringFunc(xmlDeclaration.ReplaceAllString(file.Text, ""), func(attribute string) string {
		relative, err := url.PathUnescape(schemaLocation.FindStringSubmatch(attribute)[1])
		if err != nil {
			return attribute
		}
		absolute := url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(filepath.Dir(file.Path), relative))}
		return `schemaLocation="` + absolute.String() + `"`
	})
	return text, len(text) <= largestSchema && !otherLocation.MatchString(text)
}

// concerns reports whether the declaration around a place in a schema is of a name in the query.
func concerns(schema string, at int, query string) bool {
	const reach = 120
	line := strings.LastIndexByte(schema[:at], '\n') + 1
	name := word.FindStringSubmatch(schema[max(line, at-reach):min(len(schema), at+reach)])
	return name == nil || strings.Contains(query, name[1])
}
