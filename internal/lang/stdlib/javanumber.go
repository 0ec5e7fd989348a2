package stdlib

import (
	"math"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A javaNumber is one side of a pattern of Java's DecimalFormat.
type javaNumber struct {
	prefix, suffix string
	scale          float64

	before, zeros, after int // the "#" before the first "0", the "0", and the "#" after them
	point                int // how many of those precede the point; -1 with no point
	group                int // the digits between the last comma and the point; -1 with no comma
	exponent             int // the least digits of the exponent; 0 with none
}

// readJavaNumber reads a pattern up to its semicolon. As in Java, the digits of the negative side are not looked at,
// and a digit in the suffix still belongs to the number.
func readJavaNumber(chars []patternChar, negative bool) (p javaNumber, rest []patternChar, ok bool) {
	p = javaNumber{scale: 1, point: -1, group: -1}
	affix, inNumber := &p.prefix, false
	is := func(i int, r rune) bool { return i < len(chars) && chars[i] == patternChar{char: r} }
	for i := 0; i < len(chars); i++ {
		c, follows := chars[i], inNumber
		switch inNumber = false; {
		case c.quoted:
			*affix += string(c.char)
		case strings.ContainsRune("#0,.", c.char):
			if affix, inNumber = &p.suffix, true; !negative && !p.count(c.char) {
				return p, nil, false
			}
		case c.char == 'E' && follows && negative:
			inNumber = true
		case c.char == 'E' && follows:
			again := p.exponent > 0
			for ; is(i+1, '0'); i++ {
				p.exponent++
			}
			if again || p.exponent == 0 || p.before+p.zeros == 0 {
				return p, nil, false
			}
		case c.char == ';':
			return p, chars[i+1:], !negative && affix == &p.suffix && p.settle()
		case c.char == '¤' && is(i+1, '¤'):
			*affix, i = *affix+"USD", i+1
		case c.char == '¤':
			*affix += "$"
		case (c.char == '%' || c.char == '‰') && p.scale != 1:
			return p, nil, false
		default:
			if scale := map[rune]float64{'%': 100, '‰': 1000}[c.char]; scale > 0 {
				p.scale = scale
			}
			*affix += string(c.char)
		}
	}
	return p, nil, p.settle()
}

// count takes one character of the number, and reports whether it may stand there.
func (p *javaNumber) count(c rune) bool {
	switch {
	case c == ',':
		p.group = 0
		return true
	case c == '.':
		first := p.point < 0
		p.point = p.before + p.zeros + p.after
		return first
	case c == '0' && p.after > 0:
		return false
	case c == '0':
		p.zeros++
	case p.zeros > 0:
		p.after++
	default:
		p.before++
	}
	if p.group >= 0 && p.point < 0 {
		p.group++
	}
	return true
}

// settle reads "#.##" as "0.##" and ".##" as ".0#", and reports whether the number is well-formed.
func (p *javaNumber) settle() bool {
	if p.zeros == 0 && p.before > 0 && p.point >= 0 {
		n := max(p.point, 1)
		p.before, p.zeros, p.after = n-1, 1, p.before-n
	}
	if p.point < 0 {
		return p.after == 0 && p.group != 0
	}
	return p.before <= p.point && p.point <= p.before+p.zeros && p.group != 0
}

// places returns the least digits before the point, and the least and the most after it.
func (p javaNumber) places() (integer, least, most int) {
	if p.point < 0 {
		return p.zeros, 0, 0
	}
	return p.point - p.before, p.before + p.zeros - p.point, p.before + p.zeros + p.after - p.point
}

func formatJavaNumber(c call) (xdm.Sequence, error) {
	chars, balanced := unquote(c.text(1))
	p, rest, ok := readJavaNumber(chars, false)
	negative, _, okToo := readJavaNumber(rest, true)
	if !balanced || !ok || !okToo {
		return nil, badJavaPattern(c.text(1))
	}
	if len(chars) == 0 {
		p.after, p.point, p.group = 340, 0, 3
	}
	x := c.double(0) * p.scale
	if math.Signbit(x) {
		if len(rest) > 0 && (negative.prefix != p.prefix || negative.suffix != p.suffix) {
			p.prefix, p.suffix = negative.prefix, negative.suffix
		} else {
			p.prefix = "-" + p.prefix
		}
	}
	switch {
	case math.IsNaN(x):
		return text("NaN")
	case math.IsInf(x, 0):
		return text(p.prefix + "∞" + p.suffix)
	case p.exponent > 0:
		return text(p.prefix + p.scientific(math.Abs(x)) + p.suffix)
	}
	return text(p.prefix + p.fixed(math.Abs(x), len(chars) > 0) + p.suffix)
}

// showsPoint reports whether the point is written with no digit after it.
func (p javaNumber) showsPoint() bool { return p.point == 0 || p.point == p.before+p.zeros+p.after }

// fixed writes the shortest digits that give x. Where they are too many, it rounds the exact binary value, halves to even.
func (p javaNumber) fixed(x float64, mayShowPoint bool) string {
	integer, least, most := p.places()
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	if len(fraction) > most {
		whole, fraction, _ = strings.Cut(strconv.FormatFloat(x, 'f', most, 64), ".")
	}
	whole, fraction = padLeft(strings.TrimLeft(whole, "0"), integer, "0"), padRight(strings.TrimRight(fraction, "0"), least, "0")
	if whole+fraction == "" {
		whole = "0"
	}
	if p.group > 0 {
		whole = grouping{at: map[int]rune{p.group: ','}, every: p.group}.write(whole, '0', true)
	}
	if fraction == "" && (!mayShowPoint || !p.showsPoint()) {
		return whole
	}
	return whole + "." + fraction
}

// scientific writes a mantissa and an exponent. With "#" before the point, as in "##0.#E0", the exponent is a multiple of the digits there.
func (p javaNumber) scientific(x float64) string {
	integer, least, most := p.places()
	width, shown := p.before+integer, integer+least
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	if len(mantissa)-1 > width+most {
		mantissa, power, _ = strings.Cut(strconv.FormatFloat(x, 'e', width+most-1, 64), "e")
	}
	digits := strings.TrimRight(strings.Replace(mantissa, ".", "", 1), "0")
	first, _ := strconv.Atoi(power) // FormatFloat wrote it
	exponent := first + 1 - integer
	if width > 1 && width > integer {
		exponent = first - (first%width+width)%width
		integer = first + 1 - exponent
	}
	if x == 0 {
		exponent = 0
	}
	written := padRight(digits, max(shown, integer), "0")
	if len(written) > integer || p.showsPoint() {
		written = written[:integer] + "." + written[integer:]
	}
	if written += "E"; exponent < 0 {
		written += "-"
	}
	return written + padLeft(strconv.Itoa(max(exponent, -exponent)), p.exponent, "0")
}
