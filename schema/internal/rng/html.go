package rng

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// htmlLibrary has the datatypes of the RELAX NG schemas for HTML5 and XHTML5.
const htmlLibrary = "http://whattf.org/datatype-draft"

// htmlPatterns gives the syntax of the datatypes that the HTML standard defines by little else.
var htmlPatterns = sync.OnceValue(func() map[string]string {
	const (
		word     = `\S+`
		unsigned = `([0-9]+(\.[0-9]+)?|\.[0-9]+)`
		zero     = `(0+(\.0+)?|\.0+)`
		positive = `([0-9]*[1-9][0-9]*(\.[0-9]+)?|[0-9]*\.[0-9]*[1-9][0-9]*)`
		exponent = `([eE][+\-]?[0-9]+)?`
		year     = `([0-9]{4,})`
		leap     = `[0-9]{2,}(0[48]|[2468][048]|[13579][26])|[0-9]*([02468][048]|[13579][26])00`
		date     = `(` + year + `-((0[13578]|1[02])-(0[1-9]|[12][0-9]|3[01])|(0[469]|11)-(0[1-9]|[12][0-9]|30)|02-(0[1-9]|1[0-9]|2[0-8]))|(` + leap + `)-02-29)`
		time     = `([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,3})?)?`
	)
	return map[string]string{
		"string": `[\s\S]*`, "non-empty-string": `[\s\S]+`, "string-without-line-breaks": `[^\r\n]*`,
		"ID": word, "IDREF": word, "IDREFS": `\s*\S[\s\S]*`, "hash-name": `#[\s\S]+`, "zero": `0`,
		"browsing-context": `[^_][\s\S]*`, "simple-color": `#[0-9a-fA-F]{6}`,
		"integer": `-?[0-9]+`, "integer-non-negative": `[0-9]+`, "integer-positive": `0*[1-9][0-9]*`,
		"float": `-?` + unsigned + exponent, "float-non-negative": `(` + unsigned + `|-` + zero + `)` + exponent, "float-positive": positive + exponent,
		"date": date, "month": year + `-(0[1-9]|1[0-2])`, "time": time, "datetime-local": date + `[T ]` + time,
	}
})

// bindHTML resolves a datatype of htmlLibrary. One with no pattern here, such as a URL or a media query, is any string,
// and that is a premise. A value is compared without regard to the case of ASCII letters.
func (b *binder) bindHTML(p *pattern) {
	d := p.data
	if len(d.params) > 0 {
		fail(p.span, "the datatype %s takes no parameters", d.name)
	}
	expression, known := htmlPatterns()[d.name]
	language := strlang.Any()
	switch {
	case p.kind == "value":
		p.kind, language = "data", anyCase(d.value)
	case d.name == "browsing-context-or-keyword":
		language = must(strlang.Pattern(htmlPatterns()["browsing-context"]))
		language = strlang.Union(language, anyCase("_blank"), anyCase("_self"), anyCase("_parent"), anyCase("_top"))
	case d.name == "date" || d.name == "month" || d.name == "datetime-local":
		language = strlang.Minus(must(strlang.Pattern(expression)), must(strlang.Pattern(`0+-[\s\S]*`))) // there is no year 0
	case known:
		language = must(strlang.Pattern(expression))
	case !slices.Contains(b.unchecked, d.name):
		if b.unchecked = append(b.unchecked, d.name); len(b.unchecked) == 1 {
			b.firstUnchecked = p.span
		}
	}
	d.resolved = datatype.OfLanguage(language)
	if language != strlang.Any() && d.value == "" {
		d.resolved = d.resolved.Named("HTML's " + d.name)
	}
}

func anyCase(value string) *strlang.Lang {
	var parts []*strlang.Lang
	for _, r := range value {
		spellings := string(r)
		if r <= unicode.MaxASCII {
			spellings = string([]rune{unicode.ToLower(r), unicode.ToUpper(r)})
		}
		parts = append(parts, strlang.Chars(strlang.SetOf(spellings)))
	}
	return strlang.Concat(parts...)
}

// htmlPremises names the datatypes that were taken as any string.
func (b *binder) htmlPremises() []source.Premise {
	if len(b.unchecked) == 0 {
		return nil
	}
	const clause = "values fit the HTML datatypes that are not checked"
	names := strings.Join(slices.Sorted(slices.Values(b.unchecked)), ", ")
	return []source.Premise{{Kind: source.PlainPremise, Name: clause, Message: clause + ": " + names, Span: b.firstUnchecked}}
}
