package datatype

import (
	"encoding/base64"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

// A whitespace is a value of the whiteSpace facet. Later ones are stricter.
type whitespace uint8

const (
	preserve whitespace = iota
	replace
	collapse
)

func (w whitespace) apply(text string) string {
	if w == preserve || !strings.ContainsFunc(text, isSpace) {
		return text
	}
	if w == collapse {
		return strings.Join(words(text), " ")
	}
	return strings.Map(func(r rune) rune { return either(isSpace(r), ' ', r) }, text)
}

func isSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' }

func words(text string) []string { return strings.FieldsFunc(text, isSpace) }

// spells reports whether text, with its whitespace processed, is a lexical form of p.
func (p primitive) spells(text string) (ok bool) {
	switch p {
	case pString:
		return true
	case pBoolean:
		return text == "true" || text == "false" || text == "1" || text == "0"
	case pDecimal:
		_, ok = lexical.ParseDecimal(text)
	case pFloat, pDouble:
		return lexical.IsFloat(text)
	case pDuration:
		_, ok = parseDuration(text)
	case pHex:
		return len(text)%2 == 0 && strings.Trim(text, "0123456789abcdefABCDEF") == ""
	case pBase64:
		_, err := base64.StdEncoding.Strict().DecodeString(strings.ReplaceAll(text, " ", ""))
		return err == nil
	case pURI:
		return uris().Has(text)
	case pQName, pNotation:
		_, _, ok = xmltree.SplitQName(text)
	default:
		_, ok = parseMoment(p, text)
	}
	return ok
}

func (f form) spells(text string) bool {
	switch f {
	case integerForm:
		return lexical.IsInteger(text)
	case languageForm:
		return lexical.IsLanguage(text)
	case nameForm:
		return xmltree.IsName(text)
	case ncNameForm:
		return xmltree.IsNCName(text)
	case nameTokenForm:
		return xmltree.IsNmtoken(text)
	}
	return true
}
