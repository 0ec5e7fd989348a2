package stdlib

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func stringFunctions() []entry {
	return []entry{
		{"fn:string(item?) string", onItem, stringOf},
		{"fn:codepoints-to-string(integer*) string", partial, codepointsToString},
		{"fn:string-to-codepoints(string?) integer*", total, stringToCodepoints},
		{"fn:compare(string?, string?; collation) integer?", total | lifted, compare},
		{"fn:codepoint-equal(string?, string?) boolean?", total | lifted, codepointEqual},
		{"fn:collation-key(string; collation) base64Binary", total, improvised(collationKey)},
		{"fn:contains-token(string*, string; collation) boolean", total, containsToken},
		{"fn:concat(atomic?, atomic?, ...) string", total, func(c call) (xdm.Sequence, error) { return c.join(slices.Concat(c.args...), "") }},
		{"fn:string-join(atomic*; string) string", total, func(c call) (xdm.Sequence, error) { return c.join(c.args[0], c.text(1)) }},
		{"fn:substring(string?, double; double) string", total | fn.Shortens, substring},
		{"fn:string-length(string?) integer", total | onString, func(c call) (xdm.Sequence, error) { return integer(utf8.RuneCountInString(c.text(0))) }},
		{"fn:normalize-space(string?) string", total | onString | fn.Shortens, mapText(xdm.Collapse)},
		{"fn:normalize-unicode(string?) string", total, mapText(norm.NFC.String)},
		{"fn:normalize-unicode(string?, string) string raises FOCH0003", partial, normalizeUnicode},
		{"fn:upper-case(string?) string", total, mapText(upperCase)},
		{"fn:lower-case(string?) string", total, lower},
		{"fn:translate(string?, string, string) string", total | fn.Shortens, translate},
		{"fn:contains(string?, string?; collation) boolean", total, searching(anywhere, wasFound)},
		{"fn:starts-with(string?, string?; collation) boolean", total, searching(atStart, wasFound)},
		{"fn:ends-with(string?, string?; collation) boolean", total, searching(atEnd, wasFound)},
		{"fn:substring-before(string?, string?; collation) string", total | fn.Shortens, searching(anywhere, textBefore)},
		{"fn:substring-after(string?, string?; collation) string", total | fn.Shortens, searching(anywhere, textAfter)},
		{"fn:encode-for-uri(string?) string", total, escaping(func(b byte) bool { return isAlphanumeric(rune(b)) || strings.IndexByte("-_.~", b) >= 0 })},
		{"fn:iri-to-uri(string?) string", total, escaping(func(b byte) bool { return ' ' < b && b <= '~' && strings.IndexByte("<>\"{}|\\^`", b) < 0 })},
		{"fn:escape-html-uri(string?) string", total, escaping(isPrintable)},
	}
}

func mapText(f func(string) string) implementation {
	return func(c call) (xdm.Sequence, error) { return text(f(c.text(0))) }
}

func stringOf(c call) (xdm.Sequence, error) {
	if c.empty(0) {
		return text("")
	}
	return textOr(xdm.StringOf(c.item(0)))
}

func codepointsToString(c call) (xdm.Sequence, error) {
	var s strings.Builder
	for _, item := range c.args[0] {
		n := clamped(item.(xdm.IntegerValue))
		if n < 0 || n > utf8.MaxRune || !xmltree.IsChar(rune(n)) {
			return nil, xdm.Errorf("FOCH0001", "%s is not the codepoint of an XML character", item)
		}
		s.WriteRune(rune(n))
	}
	return text(s.String())
}

func stringToCodepoints(c call) (xdm.Sequence, error) {
	s := c.text(0)
	if err := c.allot(len(s)); err != nil {
		return nil, err
	}
	var codepoints xdm.Sequence
	for _, r := range s {
		codepoints = append(codepoints, xdm.NewInteger(int(r)))
	}
	return codepoints, nil
}

func compare(c call) (xdm.Sequence, error) {
	collation, err := c.collation(2)
	if err != nil || c.empty(1) {
		return nil, err
	}
	return integer(strings.Compare(collation.Key(c.text(0)), collation.Key(c.text(1))))
}

func codepointEqual(c call) (xdm.Sequence, error) {
	if c.empty(1) {
		return nil, nil
	}
	return boolean(c.text(0) == c.text(1))
}

func collationKey(c call) (xdm.Sequence, error) {
	collation, err := c.collation(1)
	return value(xdm.BinaryValue{Of: xdm.Base64Binary, Bytes: collation.Key(c.text(0))}, err)
}

func containsToken(c call) (xdm.Sequence, error) {
	collation, err := c.collation(2)
	if err != nil {
		return nil, err
	}
	wanted := collation.Key(strings.TrimFunc(c.text(1), xdm.IsSpace))
	for _, item := range c.args[0] {
		for token := range strings.FieldsFuncSeq(item.(xdm.Atomic).String(), xdm.IsSpace) {
			if collation.Key(token) == wanted {
				return boolean(true)
			}
		}
	}
	return boolean(false)
}

func (c call) join(atoms xdm.Sequence, separator string) (xdm.Sequence, error) {
	parts, size := make([]string, len(atoms)), 0
	for i, item := range atoms {
		parts[i] = item.(xdm.Atomic).String()
		size += len(parts[i]) + len(separator)
		if err := c.fits(size); err != nil {
			return nil, err
		}
	}
	return text(strings.Join(parts, separator))
}

// window returns the indices of the positions p of n items with round(start) <= p < round(start) + round(length).
// The start is argument 1, and the length is argument 2, if there is one.
func (c call) window(n int) (from, to int) {
	rounded := func(i int) float64 {
		floor := math.Floor(c.double(i))
		if c.double(i)-floor >= 0.5 {
			return floor + 1
		}
		return floor
	}
	start, end := rounded(1), math.Inf(1)
	if c.given(2) {
		end = start + rounded(2)
	}
	if start, end = max(start, 1), min(end, float64(n)+1); start < end {
		return int(start) - 1, int(end) - 1
	}
	return 0, 0
}

func substring(c call) (xdm.Sequence, error) {
	s := c.text(0)
	from, to := c.window(len(s))
	s = s[offsetOf(s, from):]
	return text(s[:offsetOf(s, to-from)])
}

// offsetOf returns the length in bytes of the first n characters of s, or of all of s.
func offsetOf(s string, n int) int {
	for i := range s {
		if n--; n < 0 {
			return i
		}
	}
	return len(s)
}

func normalizeUnicode(c call) (xdm.Sequence, error) {
	form := strings.ToUpper(strings.TrimFunc(c.text(1), xdm.IsSpace))
	if len(c.args[0]) == 0 {
		form = "" // the form is then not looked at
	}
	improviseIf(c, form == "FULLY-NORMALIZED")
	return textOr(normalized(c.text(0), form))
}

func normalized(s, form string) (string, error) {
	if form == "" {
		return s, nil
	}
	if f, ok := map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}[form]; ok {
		return f.String(s), nil
	}
	return "", xdm.Errorf("FOCH0003", "the normalization form %s is not supported", xdm.Quote(form))
}

func upperCase(s string) string {
	if source.IsASCII(s) {
		return strings.ToUpper(s)
	}
	return cases.Upper(language.Und).String(s)
}

func lowerCase(s string) string {
	if source.IsASCII(s) {
		return strings.ToLower(s)
	}
	return cases.Lower(language.Und).String(s)
}

// lower is fn:lower-case. Saxon does not know the final sigma.
func lower(c call) (xdm.Sequence, error) {
	if s := c.text(0); strings.ContainsRune(s, 'Σ') && asSaxon(c) {
		return text(lowerCase(strings.ReplaceAll(s, "Σ", "σ")))
	}
	return text(lowerCase(c.text(0)))
}

func translate(c call) (xdm.Sequence, error) {
	from, to := []rune(c.text(1)), []rune(c.text(2))
	replacements := make(map[rune]rune, len(from))
	for i, r := range slices.Backward(from) {
		if replacements[r] = -1; i < len(to) {
			replacements[r] = to[i]
		}
	}
	return text(strings.Map(func(r rune) rune {
		if replacement, ok := replacements[r]; ok {
			return replacement
		}
		return r
	}, c.text(0)))
}

// An anchor says where a substring is looked for.
type anchor uint8

const (
	anywhere anchor = iota
	atStart
	atEnd
)

// searching looks for argument 1 in argument 0. The result is made from the text around it.
func searching(where anchor, result func(before, after string, found bool) xdm.Atomic) implementation {
	return func(c call) (xdm.Sequence, error) {
		collation, err := c.collation(2)
		if err != nil {
			return nil, err
		}
		s, part := c.text(0), c.text(1)
		start, end := search(s, part, where)
		if collation != nil {
			if start, end, err = c.searchCollated(s, part, where, collation); err != nil {
				return nil, err
			}
		}
		if start < 0 {
			return one(result("", "", false))
		}
		return one(result(s[:start], s[end:], true))
	}
}

func wasFound(_, _ string, found bool) xdm.Atomic    { return xdm.NewBoolean(found) }
func textBefore(before, _ string, _ bool) xdm.Atomic { return xdm.NewString(before) }
func textAfter(_, after string, _ bool) xdm.Atomic   { return xdm.NewString(after) }

// search returns the place of the first match. The start is negative if there is none.
func search(s, part string, where anchor) (start, end int) {
	switch {
	case where == anywhere:
		start = strings.Index(s, part)
	case where == atStart && strings.HasPrefix(s, part):
		start = 0
	case where == atEnd && strings.HasSuffix(s, part):
		start = len(s) - len(part)
	default:
		start = -1
	}
	return start, start + len(part)
}

// searchCollated returns the first shortest stretch of s that has the key of part.
func (c call) searchCollated(s, part string, where anchor, collation xdm.Collation) (start, end int, err error) {
	wanted := collation(part)
	var cuts []int
	for i := range s + " " {
		cuts = append(cuts, i)
	}
	for i, end := range cuts {
		if where == atEnd && end < len(s) {
			continue
		}
		for _, start := range slices.Backward(cuts[:i+1]) {
			if where == atStart && start > 0 {
				continue
			}
			if err := c.Spend(1+end-start, 0); err != nil {
				return 0, 0, err
			}
			key := collation(s[start:end])
			if key == wanted {
				return start, end, nil
			}
			if len(key) > 2*len(wanted)+utf8.UTFMax {
				break
			}
		}
		if err := c.Spend(1+i/bytesPerStep, 0); err != nil {
			return 0, 0, err
		}
	}
	return -1, -1, nil
}

func isPrintable(b byte) bool    { return ' ' <= b && b <= '~' }
func isDigit(r rune) bool        { return '0' <= r && r <= '9' }
func isLetter(r rune) bool       { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
func isAlphanumeric(r rune) bool { return isDigit(r) || isLetter(r) }

func escaping(keep func(byte) bool) implementation {
	return mapText(func(s string) string { return percentEncode(s, keep) })
}

func percentEncode(s string, keep func(byte) bool) string {
	var escaped []byte
	for _, b := range []byte(s) {
		if keep(b) {
			escaped = append(escaped, b)
		} else {
			escaped = fmt.Appendf(escaped, "%%%02X", b)
		}
	}
	return string(escaped)
}
