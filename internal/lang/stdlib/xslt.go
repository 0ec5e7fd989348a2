package stdlib

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// xsltFunctions are what a stylesheet needs and XQuery cannot say. The analyses know them by their signatures.
func xsltFunctions() []entry {
	return []entry{
		// Whether the processor is one for XSLT 1.0, and not a later one in its compatibility mode.
		{"op:is-xslt-1() boolean", total | volatile | fn.Stable, func(c call) (xdm.Sequence, error) { return boolean(!asSaxon(c)) }},
		// Whether it has some extension.
		{"op:has-extension() boolean", total | volatile, improvised(func(call) (xdm.Sequence, error) { return boolean(false) })},
		{"op:vendor() string", total | volatile | fn.Stable, improvised(func(call) (xdm.Sequence, error) { return text("xqtc") })},
		{"op:raise(string, string) empty", volatile, func(c call) (xdm.Sequence, error) { return nil, xdm.Errorf(c.text(0), "%s", c.text(1)) }},
		{"op:as-written(double) decimal", total, writtenDecimal},
		{"op:simple-content(item*, string) string", total, simpleContent},
		{"op:format-numbers(integer*, string, string, string, integer) string", total, formatNumbers},
	}
}

// writtenDecimal gives the decimal with the digits of a double, or zero if that is not finite.
func writtenDecimal(c call) (xdm.Sequence, error) {
	if d := asWritten(arg[xdm.Number](c, 0)); d != nil {
		return one(d)
	}
	return value(xdm.Cast(xdm.NewInteger(0), xdm.Decimal))
}

// simpleContent joins items by a separator, but adjacent text nodes by nothing.
func simpleContent(c call) (xdm.Sequence, error) {
	var parts []string
	afterText, size := false, 0
	for _, item := range c.args[0] {
		s, _ := xdm.StringOf(item) // the caller has atomized whatever is no node
		n, isNode := item.(*xmltree.Node)
		isText := isNode && n.Kind == xmltree.Text
		if isText && s == "" {
			continue
		}
		if len(parts) > 0 && (!isText || !afterText) {
			s = c.text(1) + s
		}
		parts, afterText, size = append(parts, s), isText, size+len(s)
		if err := c.fits(size); err != nil {
			return nil, err
		}
	}
	return text(strings.Join(parts, ""))
}

func isTokenChar(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// NumberFormat cuts the format of xsl:number into its tokens, and the texts before, between and after them.
func NumberFormat(format string) (tokens, around []string) {
	for {
		start := strings.IndexFunc(format, isTokenChar)
		if start < 0 {
			break
		}
		rest := strings.TrimLeftFunc(format[start:], isTokenChar)
		tokens, around, format = append(tokens, format[start:len(format)-len(rest)]), append(around, format[:start]), rest
	}
	if len(tokens) == 0 {
		return []string{"1"}, []string{format, format}
	}
	return tokens, append(around, format)
}

// formatNumbers is xsl:number's conversion. It takes the numbers, the format, a modifier such as ";o", and the grouping.
func formatNumbers(c call) (xdm.Sequence, error) {
	tokens, around := NumberFormat(c.text(1))
	parts := []string{around[0]}
	for i, n := range c.args[0] {
		k := min(i, len(tokens)-1)
		if i > 0 && k == 0 {
			parts = append(parts, ".")
		} else if i > 0 {
			parts = append(parts, around[k])
		}
		written, err := formatInteger(call{c.Context, []xdm.Sequence{{n}, {xdm.NewString(tokens[k] + c.text(2))}}})
		if _, ok := xdm.Catchable(err); ok {
			written = xdm.Sequence{xdm.NewString(strconv.Itoa(clamped(n.(xdm.IntegerValue))))}
		} else if err != nil {
			return nil, err
		}
		parts = append(parts, inGroups(written[0].(xdm.Atomic).String(), c.text(3), c.integer(4)))
	}
	return text(strings.Join(append(parts, around[len(around)-1]), ""))
}

// inGroups puts a separator between groups of digits, counted from the right.
func inGroups(number, separator string, size int) string {
	digits := []rune(number)
	if size <= 0 || slices.ContainsFunc(digits, func(r rune) bool { return !unicode.IsDigit(r) }) {
		return number
	}
	for i := len(digits) - size; i > 0; i -= size {
		digits = slices.Insert(digits, i, []rune(separator)...)
	}
	return string(digits)
}
