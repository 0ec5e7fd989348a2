package stdlib

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func formatFunctions() []entry {
	entries := []entry{
		{"fn:format-number(numeric?, string; string?) string raises FODF1310", fn.ReadsNamespaces, formatNumberNamed},
		{"fn:format-integer(integer?, string; string?) string raises FODF1310", partial, formatInteger},
		{"fn:parse-ietf-date(string?) dateTime? raises FORG0010", lifted, parseIETFDate},
		{"fn:serialize(item*; item?) string", fn.SeesAll, serialize},
	}
	for _, t := range []string{"dateTime", "date", "time"} {
		entries = append(entries,
			entry{"fn:format-" + t + "(" + t + "?, string) string? raises FOFD1340", lifted, formatDate},
			entry{"fn:format-" + t + "(" + t + "?, string, string?, string?, string?) string? raises FOFD1340", lifted | fn.ReadsNamespaces, formatDate})
	}
	return entries
}

func formatNumberNamed(c call) (xdm.Sequence, error) {
	var name xmltree.Name
	var err error
	if !c.empty(2) {
		name, err = readName(xdm.Collapse(c.text(2)), append(slices.Clip(c.Static().Scope), xmltree.Binding{}))
	}
	format := c.Static().Formats[name]
	if err != nil || format == nil && !c.empty(2) {
		return nil, xdm.Errorf("FODF1280", "there is no decimal format named %s", xdm.Quote(c.text(2)))
	}
	if format == nil {
		format = xdm.NewDecimalFormat()
	}
	n := arg[xdm.Number](c, 0)
	if n == nil {
		n = xdm.DoubleValue(math.NaN())
	}
	// Saxon writes the digits of the double that a float is equal to.
	if wide := xdm.DoubleValue(n.Float64()); n.Type() == xdm.Float && wide.String() != n.String() && asSaxon(c) {
		n = wide
	}
	return textOr(formatNumber(n, c.text(1), format))
}

// A numberPicture is one sub-picture of fn:format-number.
type numberPicture struct {
	prefix, suffix                    string
	scale                             int // 100 with a percent sign, 1000 with a per-mille sign
	minInteger, scaling               int
	minFraction, maxFraction          int
	minExponent                       int
	integerGrouping, fractionGrouping grouping
}

// A grouping holds the separator that comes after each count of digits, counted from the decimal separator.
type grouping struct {
	at    map[int]rune
	every int // if the separators repeat
}

// regular makes the separators repeat if they are all alike and evenly spaced over that many digits.
func (g *grouping) regular(digits int) {
	step := digits
	for position := range g.at {
		step = min(step, position)
	}
	if step == 0 || g.at[step] == 0 {
		return
	}
	for position := 1; position <= digits; position++ {
		separator, due := g.at[position], position%step == 0
		if separator != 0 && (!due || separator != g.at[step]) || separator == 0 && due && position < digits {
			return
		}
	}
	g.every = step
}

// write puts separators among ASCII digits, and moves the digits to the family of zero.
func (g grouping) write(digits string, zero rune, fromRight bool) string {
	var out []rune
	for i, d := range digits {
		position := i
		if fromRight {
			position = len(digits) - i
		}
		if g.every > 0 && position%g.every == 0 {
			position = g.every
		}
		if separator := g.at[position]; i > 0 && separator != 0 {
			out = append(out, separator)
		}
		out = append(out, zero+d-'0')
	}
	return string(out)
}

func formatNumber(n xdm.Number, picture string, f *xdm.DecimalFormat) (string, error) {
	var pictures []numberPicture
	for text := range strings.SplitSeq(picture, string(f.PatternSeparator)) {
		p, ok := readNumberPicture([]rune(text), f)
		if pictures = append(pictures, p); !ok || len(pictures) > 2 {
			return "", xdm.Errorf("FODF1310", "%s is not a picture of a number", xdm.Quote(picture))
		}
	}
	p := pictures[0]
	if math.Signbit(n.Float64()) {
		if p.prefix = string(f.MinusSign) + p.prefix; len(pictures) == 2 {
			p = pictures[1]
		}
	}
	return p.format(n, f)
}

// classify writes each character of a picture as the default format would, and every passive one as a space.
func classify(picture []rune, f *xdm.DecimalFormat) string {
	signs := map[rune]byte{f.DecimalSeparator: '.', f.GroupingSeparator: ',', f.Digit: '#'}
	classes := make([]byte, len(picture))
	for i, r := range picture {
		if classes[i] = signs[r]; f.ZeroDigit <= r && r <= f.ZeroDigit+9 {
			classes[i] = '0'
		} else if classes[i] == 0 {
			classes[i] = ' '
		}
	}
	first, last := strings.IndexAny(string(classes), ".,#0"), strings.LastIndexAny(string(classes), ".,#0")
	for i := first + 1; i < last; i++ {
		if picture[i] == f.ExponentSeparator {
			classes[i] = 'e'
		}
	}
	return string(classes)
}

func readNumberPicture(picture []rune, f *xdm.DecimalFormat) (p numberPicture, ok bool) {
	classes := classify(picture, f)
	active := strings.Trim(classes, " ")
	start := strings.Index(classes, active)
	p = numberPicture{prefix: string(picture[:start]), suffix: string(picture[start+len(active):]), scale: 1}
	percent, perMille := strings.Count(string(picture), string(f.Percent)), strings.Count(string(picture), string(f.PerMille))
	if percent+perMille == 1 {
		p.scale = 100*percent + 1000*perMille
	}
	mantissa, exponent, scientific := strings.Cut(active, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.ReplaceAll(whole+"."+fraction, ",", "")
	if digits == "." || strings.Contains(active, " ") || strings.Contains(fraction, ".") || strings.Contains(mantissa, ",,") ||
		strings.HasSuffix(whole, ",") || strings.HasPrefix(fraction, ",") || strings.Trim(strings.Trim(digits, "#"), "0") != "." ||
		percent+perMille > 1 || scientific && (p.scale > 1 || strings.Trim(exponent, "0") != "") {
		return p, false
	}
	p.minInteger, p.minExponent = strings.Count(whole, "0"), len(exponent)
	p.scaling, p.minFraction = p.minInteger, strings.Count(fraction, "0")
	p.maxFraction = p.minFraction + strings.Count(fraction, "#")
	p.readGrouping(whole, fraction, f.GroupingSeparator)
	p.ensureDigit(scientific, strings.Contains(whole, "#"))
	return p, true
}

func (p *numberPicture) readGrouping(whole, fraction string, separator rune) {
	read := func(groups []string) (g grouping, digits int) {
		g.at = map[int]rune{}
		for i, group := range groups {
			if digits += len(group); i < len(groups)-1 {
				g.at[digits] = separator
			}
		}
		return g, digits
	}
	groups := strings.Split(whole, ",")
	slices.Reverse(groups)
	var digits int
	p.integerGrouping, digits = read(groups)
	p.integerGrouping.regular(digits)
	p.fractionGrouping, _ = read(strings.Split(fraction, ","))
}

// ensureDigit adjusts a picture so that every number has at least one digit.
func (p *numberPicture) ensureDigit(scientific, optionalInteger bool) {
	if p.minInteger == 0 && p.maxFraction == 0 {
		if scientific {
			p.minFraction, p.maxFraction = 1, 1
		} else {
			p.minInteger = 1
		}
	}
	if scientific && p.minInteger == 0 && optionalInteger {
		p.minInteger = 1
	}
	if p.minInteger == 0 && p.minFraction == 0 {
		p.minFraction = 1
	}
}

func (p numberPicture) format(n xdm.Number, f *xdm.DecimalFormat) (string, error) {
	scaled, err := xdm.Arithmetic(xdm.Multiply, n, xdm.NewInteger(p.scale))
	switch {
	case err != nil:
		return "", err
	case xdm.IsNaN(n):
		return f.NaN, nil
	case scaled.(xdm.Number).Rat() == nil:
		return p.prefix + f.Infinity + p.suffix, nil
	case max(p.minInteger, p.maxFraction) > xdm.MaxDigits:
		return "", xdm.Limitf("a picture has more than the limit of %d digits", xdm.MaxDigits)
	}
	d, exponent := xdm.AsWritten(scaled.(xdm.Number)), 0
	if p.minExponent > 0 && d.Sign() != 0 {
		exponent = d.Magnitude() - p.scaling
	}
	rounded := xdm.Round(d.Shifted(-exponent), int64(p.maxFraction), xdm.HalfEven)
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(rounded.String(), "-"), ".")
	text := p.prefix + p.integerGrouping.write(padLeft(strings.TrimLeft(whole, "0"), p.minInteger, "0"), f.ZeroDigit, true)
	if fraction = padRight(fraction, p.minFraction, "0"); fraction != "" {
		text += string(f.DecimalSeparator) + p.fractionGrouping.write(fraction, f.ZeroDigit, false)
	}
	if p.minExponent > 0 {
		if text += string(f.ExponentSeparator); exponent < 0 {
			text += string(f.MinusSign)
		}
		text += grouping{}.write(padLeft(strconv.Itoa(max(exponent, -exponent)), p.minExponent, "0"), f.ZeroDigit, true)
	}
	return text + p.suffix, nil
}

// filling returns what brings s up to a width in characters, made of pad repeated.
func filling(s string, width int, pad string) string {
	missing := max(width-len([]rune(s)), 0)
	repeated := strings.Repeat(pad, missing/len([]rune(pad))+1)
	return repeated[:offsetOf(repeated, missing)]
}

func padLeft(s string, width int, pad string) string  { return filling(s, width, pad) + s }
func padRight(s string, width int, pad string) string { return s + filling(s, width, pad) }
