package stdlib

import (
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The URIs of the collations.
const (
	codepointCollation = xdm.FnNamespace + "/collation/codepoint"
	htmlCollation      = xdm.FnNamespace + "/collation/html-ascii-case-insensitive"
	ucaCollation       = "http://www.w3.org/2013/collation/UCA"
	// caseblindCollation is the one that the W3C test suite assumes.
	caseblindCollation = "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind"
)

// Collation returns the collation with a URI, which is resolved against base. An empty URI means codepoints.
// The result belongs to one goroutine.
func Collation(uri, base string) (xdm.Collation, error) {
	if uri == "" {
		return nil, nil
	}
	uri = absolute(uri, base)
	switch path, query, _ := strings.Cut(uri, "?"); {
	case uri == codepointCollation:
		return nil, nil
	case uri == htmlCollation || uri == caseblindCollation:
		return asciiLower, nil
	case path == ucaCollation:
		if collation, ok := unicodeCollation(query); ok {
			return collation, nil
		}
	}
	return nil, xdm.Errorf("FOCH0002", "the collation %s is not supported", uri)
}

// collation returns the collation that argument i names, or the default one.
func (c call) collation(i int) (xdm.Collation, error) {
	if c.empty(i) {
		return c.collationAt(c.Static().Collation)
	}
	if c.text(i) == "" {
		return nil, xdm.Errorf("FOCH0002", "the URI of the collation is empty")
	}
	return c.collationAt(c.text(i))
}

func (c call) collationAt(uri string) (xdm.Collation, error) {
	collation, err := Collation(uri, c.Static().BaseURI)
	if collation != nil || err != nil {
		c.noteCollation(uri, err)
	}
	return collation, err
}

func asciiLower(s string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, s)
}

// unicodeCollation reads the parameters of a UCA collation. It fails when one is not supported and fallback=no.
func unicodeCollation(query string) (xdm.Collation, bool) {
	extensions := map[string]string{
		"strength=primary": "ks-level1", "strength=1": "ks-level1", "strength=secondary": "ks-level2", "strength=2": "ks-level2",
		"strength=tertiary": "ks-level3", "strength=3": "ks-level3", "strength=quaternary": "ks-level4", "strength=4": "ks-level4",
		"strength=identical": "ks-identic", "strength=5": "ks-identic",
		"alternate=non-ignorable": "ka-noignore", "alternate=shifted": "ka-shifted", "alternate=blanked": "ka-blanked",
		"backwards=yes": "kb-true", "backwards=no": "kb-false", "caseLevel=yes": "kc-true", "caseLevel=no": "kc-false",
		"numeric=yes": "kn-true", "numeric=no": "kn-false",
	}
	tag, strict, exact := language.Und, false, true
	var settings []string
	for param := range strings.SplitSeq(query, ";") {
		switch name, value, _ := strings.Cut(param, "="); {
		case extensions[param] != "":
			settings = append(settings, extensions[param])
		case name == "lang":
			tag = language.Make(value)
		case name == "fallback":
			strict = value == "no"
		case name != "normalization" && param != "" && param != "caseFirst=lower":
			exact = false
		}
	}
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "-")
		if with, err := tag.SetTypeForKey(key, value); err == nil {
			tag = with
		}
	}
	collator, identical := collate.New(tag), tag.TypeForKey("ks") == "identic"
	return func(s string) string {
		key := string(collator.KeyFromString(new(collate.Buffer), s))
		if identical {
			return key + "\x00" + s
		}
		return key
	}, exact || !strict
}
