package stdlib

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func formatInteger(c call) (xdm.Sequence, error) {
	token, modifier := c.text(1), ""
	if i := strings.LastIndexByte(token, ';'); i >= 0 {
		token, modifier = token[:i], token[i+1:]
	}
	style, ok := readNumbering(token)
	if !ok || !isModifier(modifier) {
		return nil, xdm.Errorf("FODF1310", "%s is not a picture of an integer", xdm.Quote(c.text(1)))
	}
	style.ordinal = strings.HasPrefix(modifier, "o")
	if c.empty(0) {
		return text("")
	}
	_, past64Bits := strconv.ParseInt(c.text(0), 10, 64)
	improviseIf(c, past64Bits != nil || !isEnglish(c.text(2)) && (style.token != "" || style.ordinal))
	return text(style.spell(c, c.text(0)))
}

// isModifier checks the syntax ([co](\(.+\))?)?[at]?.
func isModifier(s string) bool {
	if strings.HasSuffix(s, "a") || strings.HasSuffix(s, "t") {
		s = s[:len(s)-1]
	}
	return s == "" || (s[0] == 'c' || s[0] == 'o') && (len(s) == 1 || len(s) > 3 && s[1] == '(' && s[len(s)-1] == ')')
}

// A numbering is a way to write integers. Words are always English.
type numbering struct {
	token               string // A, a, I, i, W, w or Ww; empty for digits
	zero                rune
	mandatory, optional int // digits
	grouping            grouping
	ordinal             bool
	foreign             bool // the token is not supported here, but may be elsewhere
}

// zeroOf returns the zero of a digit's family.
func zeroOf(digit rune) rune {
	start := digit
	for unicode.IsDigit(start - 1) {
		start--
	}
	return digit - (digit-start)%10 // some families lie next to each other
}

// readNumbering reads a primary format token. One that is not supported stands for "1".
func readNumbering(token string) (n numbering, ok bool) {
	n = numbering{zero: '0', mandatory: 1}
	if !strings.ContainsFunc(token, unicode.IsDigit) {
		if slices.Contains([]string{"A", "a", "I", "i", "W", "w", "Ww"}, token) {
			n.token = token
		}
		n.foreign = n.token == ""
		return n, token != ""
	}
	n = numbering{grouping: grouping{at: map[int]rune{}}}
	for _, r := range slices.Backward([]rune(token)) {
		switch digits := n.mandatory + n.optional; {
		case unicode.IsDigit(r) && n.optional == 0 && (n.zero == 0 || n.zero == zeroOf(r)):
			n.zero = zeroOf(r)
			n.mandatory++
		case r == '#':
			n.optional++
		case unicode.IsLetter(r) || unicode.IsNumber(r) || digits == 0 || n.grouping.at[digits] != 0:
			return n, false
		default:
			n.grouping.at[digits] = r
		}
	}
	n.grouping.regular(n.mandatory + n.optional)
	return n, n.grouping.at[n.mandatory+n.optional] == 0
}

// spell is format, with the processor's choices: other numberings, the range of Roman numerals, and hyphens in words.
func (n numbering) spell(p xdm.Processor, digits string) string {
	written := n.format(digits)
	value, err := strconv.ParseUint(strings.TrimPrefix(digits, "-"), 10, 31)
	improviseIf(p, n.foreign || n.token != "" && (err != nil || n.ordinal && !n.inWords()) || strings.EqualFold(n.token, "i") && value >= 4000)
	end := len(written)
	if n.ordinal {
		end = max(strings.LastIndexByte(written, ' '), 1) // the last word keeps its hyphen
	}
	if n.inWords() && strings.Contains(written[1:end], "-") && asSaxon(p) {
		return written[:1] + strings.ReplaceAll(written[1:end], "-", " ") + written[end:]
	}
	return written
}

func (n numbering) inWords() bool { return strings.HasPrefix(strings.ToLower(n.token), "w") }

// format writes an integer that is given in ASCII digits.
func (n numbering) format(digits string) string {
	if rest, negative := strings.CutPrefix(digits, "-"); negative {
		return "-" + n.format(rest)
	}
	value, err := strconv.Atoi(digits)
	switch kind := strings.ToLower(n.token); {
	case err != nil:
	case kind == "a" && value > 0:
		return inCase(alphabetic(value), n.token)
	case kind == "i" && value > 0 && value < 5000:
		return inCase(roman(value), n.token)
	case (kind == "w" || kind == "ww") && n.ordinal:
		return inCase(ordinalWords(words(value)), n.token)
	case kind == "w" || kind == "ww":
		return inCase(words(value), n.token)
	}
	written := n.grouping.write(padLeft(digits, n.mandatory, "0"), n.zero, true)
	if !n.ordinal {
		return written
	}
	if last := digits[len(digits)-1]; '1' <= last && last <= '3' && !strings.HasSuffix(digits[:len(digits)-1], "1") {
		return written + [...]string{"st", "nd", "rd"}[last-'1']
	}
	return written + "th"
}

// inCase puts lower-case words in the case of a token such as w, W or Ww.
func inCase(s, token string) string {
	switch {
	case token == strings.ToLower(token):
		return s
	case len(token) == 1:
		return strings.ToUpper(s)
	}
	title := []byte(s)
	for i := range title {
		if (i == 0 || s[i-1] == ' ' || s[i-1] == '-') && !strings.HasPrefix(s[i:], "and ") {
			title[i] = byte(unicode.ToUpper(rune(s[i])))
		}
	}
	return string(title)
}

func alphabetic(n int) (s string) {
	for ; n > 0; n = (n - 1) / 26 {
		s = string(rune('a'+(n-1)%26)) + s
	}
	return s
}

func roman(n int) (s string) {
	numerals := strings.Fields("m cm d cd c xc l xl x ix v iv i")
	for i, value := range [...]int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		s, n = s+strings.Repeat(numerals[i], n/value), n%value
	}
	return s
}

func words(n int) string {
	if n < 20 {
		return strings.Fields(`zero one two three four five six seven eight nine ten eleven twelve
			thirteen fourteen fifteen sixteen seventeen eighteen nineteen`)[n]
	}
	head, joint, unit := "", " and ", 100
	switch {
	case n < 100:
		head, joint, unit = strings.Fields("twenty thirty forty fifty sixty seventy eighty ninety")[n/10-2], "-", 10
	case n < 1000:
		head = words(n/100) + " hundred"
	default:
		names := strings.Fields("thousand million billion trillion quadrillion quintillion")
		for unit = 1000; n/unit >= 1000; unit *= 1000 {
			names = names[1:]
		}
		if head = words(n/unit) + " " + names[0]; n%unit >= 100 {
			joint = " "
		}
	}
	if n%unit == 0 {
		return head
	}
	return head + joint + words(n%unit)
}

func ordinalWords(cardinal string) string {
	for _, ending := range [...][2]string{
		{"one", "first"}, {"two", "second"}, {"three", "third"}, {"five", "fifth"},
		{"eight", "eighth"}, {"nine", "ninth"}, {"twelve", "twelfth"}, {"y", "ieth"},
	} {
		if stem, ok := strings.CutSuffix(cardinal, ending[0]); ok {
			return stem + ending[1]
		}
	}
	return cardinal + "th"
}
