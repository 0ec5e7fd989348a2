package stdlib

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// Oracle's format functions take the patterns of Java's SimpleDateFormat and DecimalFormat.

// A patternChar is a character of a Java pattern, once its apostrophes are read.
type patternChar struct {
	char   rune
	quoted bool
}

func badJavaPattern(pattern string) error {
	return xdm.Errorf("FORG0001", "%s is not a valid format", xdm.Quote(pattern))
}

// unquote reads the apostrophes of a pattern, and reports whether they are balanced.
func unquote(pattern string) (chars []patternChar, balanced bool) {
	runes, quoted := []rune(pattern), false
	for i := 0; i < len(runes); i++ {
		switch {
		case runes[i] != '\'':
			chars = append(chars, patternChar{runes[i], quoted})
		case i+1 < len(runes) && runes[i+1] == '\'':
			chars = append(chars, patternChar{'\'', true})
			i++
		default:
			quoted = !quoted
		}
	}
	return chars, !quoted
}

// A dateField is a letter that is repeated count times, or with a count of zero a literal character.
type dateField struct {
	letter rune
	count  int
}

func readDatePattern(pattern string) (fields []dateField, err error) {
	chars, ok := unquote(pattern)
	for _, c := range chars {
		switch last := len(fields) - 1; {
		case c.quoted || !isLetter(c.char):
			fields = append(fields, dateField{c.char, 0})
		case last >= 0 && fields[last].letter == c.char && fields[last].count > 0:
			fields[last].count++
		default:
			fields = append(fields, dateField{c.char, 1})
			ok = ok && strings.ContainsRune("GyYMLwWDdFEuaHkKhmsSzZX", c.char)
		}
	}
	if !ok {
		return nil, badJavaPattern(pattern)
	}
	return fields, nil
}

func (f dateField) numeric() bool {
	return f.count > 0 && (strings.ContainsRune("yYwWDdFuHkKhmsS", f.letter) || f.count < 3 && (f.letter == 'M' || f.letter == 'L'))
}

func formatJavaDate(c call) (xdm.Sequence, error) {
	fields, err := readDatePattern(c.text(0))
	if err != nil || c.empty(1) {
		return nil, err
	}
	v := c.date(1)
	if v.Of == xdm.Time {
		v.Local = v.Local.AddDate(1970-v.Local.Year(), 0, 0)
	}
	out := &output{call: c}
	for _, f := range fields {
		if f.numeric() {
			out.put(padLeft(strconv.Itoa(f.number(v.Local)), f.count, "0"))
		} else {
			out.put(f.words(v))
		}
	}
	return out.result()
}

func (f dateField) number(t time.Time) int {
	saturday := t.AddDate(0, 0, int(time.Saturday-t.Weekday())) // weeks start on Sunday
	switch f.letter {
	case 'y', 'Y':
		year := t.Year()
		if f.letter == 'Y' {
			year = saturday.Year()
		}
		if year = max(year, 1-year); f.count == 2 {
			return year % 100
		}
		return year
	case 'w':
		return (saturday.YearDay() + 6) / 7
	case 'W':
		return (t.Day() + int(time.Saturday-t.Weekday()) + 6) / 7
	case 'F':
		return (t.Day() + 6) / 7
	case 'k':
		return (t.Hour()+23)%24 + 1
	case 'K':
		return t.Hour() % 12
	case 'S':
		return t.Nanosecond() / 1e6
	}
	n, _ := componentOf(t, "MMdDFHhms"[strings.IndexRune("MLDduHhms", f.letter)])
	return n
}

func (f dateField) words(v xdm.DateTimeValue) string {
	if f.count == 0 {
		return string(f.letter)
	}
	t := v.Instant().In(time.FixedZone("", v.Zone*60))
	var layouts []string // by count
	switch f.letter {
	case 'G':
		_, era := componentOf(v.Local, 'E')
		return era
	case 'M', 'L':
		layouts = []string{"", "", "Jan", "January"}
	case 'E':
		layouts = []string{"Mon", "Mon", "Mon", "Monday"}
	case 'a':
		layouts = []string{"PM"}
	case 'Z':
		layouts = []string{"-0700"}
	case 'X':
		layouts = []string{"Z07", "Z0700", "Z07:00"}
	default:
		return strings.TrimSuffix("GMT"+t.Format("Z07:00"), "Z")
	}
	return t.Format(layouts[min(f.count, len(layouts))-1])
}

// parseJavaDate is lenient, as Java is by default: the 32nd of January is the 1st of February, and text after the date is ignored.
func parseJavaDate(t *xdm.Type) implementation {
	return func(c call) (xdm.Sequence, error) {
		fields, err := readDatePattern(c.text(0))
		if err != nil || c.empty(1) {
			return nil, err
		}
		r, parts := &dateReader{rest: c.text(1)}, map[rune]int{'y': 1970, 'M': 1, 'd': 1}
		for i, f := range fields {
			if f.count == 0 {
				rest, ok := strings.CutPrefix(r.rest, string(f.letter))
				r.rest, r.failed = rest, r.failed || !ok
				continue
			}
			r.field(f, i+1 < len(fields) && fields[i+1].numeric(), parts)
		}
		if parts['G'] == 1 {
			parts['y'] = 1 - parts['y']
		}
		local := time.Date(parts['y'], time.Month(parts['M']), parts['d'], parts['H']+12*parts['a'], parts['m']-parts['Z'], parts['s'], parts['S']*1e6, time.UTC)
		if r.failed || r.rest == c.text(1) || max(local.Year(), -local.Year()) > xdm.MaxYear {
			return nil, xdm.Errorf("FORG0001", "%s does not fit the format %s", xdm.Quote(c.text(1)), xdm.Quote(c.text(0)))
		}
		return one(xdm.NewDateTime(t, local))
	}
}

// field reads one field into parts. A number that another follows at once has at most as many characters as its letters.
func (r *dateReader) field(f dateField, adjacent bool, parts map[rune]int) {
	start := len(r.rest)
	r.rest = strings.TrimLeft(r.rest, " \t")
	name := func(n int, name func(int) string) int {
		i := r.name(n, true, name)
		r.check(i >= 0)
		return i
	}
	switch {
	case f.numeric():
		room := len(r.rest)
		if adjacent {
			room = max(f.count-(start-len(r.rest)), 0)
			r.check(room <= len(r.rest))
		}
		r.number(f, min(room, len(r.rest)), parts)
	case f.letter == 'M' || f.letter == 'L':
		parts['M'] = name(12, monthName) + 1
	case f.letter == 'E':
		name(7, weekdayName)
	case f.letter == 'a':
		if r.take("PM") {
			parts['a'] = 1
		} else {
			r.check(r.take("AM"))
		}
	case f.letter == 'G':
		if r.take("BC") {
			parts['G'] = 1
		} else {
			r.check(r.take("AD"))
		}
	default:
		parts['Z'] = r.javaZone(f)
	}
}

// javaZone reads Z, +01, +0100 or +01:00 for the letter X, and otherwise +0100, GMT+01:00 or a name.
func (r *dateReader) javaZone(f dateField) int {
	size := len("+0100")
	if f.letter == 'X' {
		if r.take("Z") {
			return 0
		}
		size = [...]int{len("+01"), len("+0100"), len("+01:00")}[min(f.count, 3)-1]
	} else if zone, named := r.zoneName(); named {
		offset, _ := r.zoneOffset()
		return zone + offset
	}
	head := &dateReader{rest: r.rest[:min(size, len(r.rest))]}
	r.check(len(head.rest) == size && strings.Contains(head.rest, ":") == (size == len("+01:00")))
	r.rest = r.rest[len(head.rest):]
	offset, ok := head.zoneOffset()
	r.check(ok && !head.failed && head.rest == "")
	return offset
}

func (r *dateReader) number(f dateField, room int, parts map[rune]int) {
	size := room - len(strings.TrimLeftFunc(strings.TrimPrefix(r.rest[:room], "-"), isDigit))
	written := r.rest[:size]
	long, err := strconv.ParseInt(written, 10, 64)
	r.check(err == nil || size > 1)
	r.rest = r.rest[size:]
	switch n := int(int32(long)); f.letter {
	case 'y', 'Y':
		if parts['y'] = n; f.count <= 2 && size == 2 && n >= 0 {
			parts['y'] = 1950 + (n+50)%100 // Java's window of a hundred years moves with the clock
		}
	case 'L':
		parts['M'] = n
	case 'D':
		parts['M'], parts['d'] = 1, n
	case 'h', 'k', 'K':
		if parts['H'] = n; f.letter == 'h' && n == 12 || f.letter == 'k' && n == 24 {
			parts['H'] = 0
		}
	default:
		parts[f.letter] = n
	}
}

func formatJavaNumber(c call) (xdm.Sequence, error) {
	chars, _ := unquote(c.text(1))
	positive, rest, ok := readJavaNumberPattern(chars)
	negative, _, _ := readJavaNumberPattern(rest)
	if !ok {
		return nil, badJavaPattern(c.text(1))
	}
	p, n := positive, xdm.Number(xdm.DoubleValue(c.double(0)*float64(positive.scale)))
	if math.Signbit(n.Float64()) {
		if p.prefix = "-" + p.prefix; len(rest) > 0 && (negative.prefix != positive.prefix || negative.suffix != positive.suffix) {
			p.prefix, p.suffix = negative.prefix, negative.suffix
		}
	}
	places := p.maxFraction
	if p.scale = 1; p.minExponent > 0 && n.Sign() != 0 && n.Rat() != nil {
		places += p.scaling - 1 - int(math.Floor(log10(math.Abs(n.Float64()))))
	}
	n = xdm.Round(n, int64(places), xdm.HalfEven) // on the exact binary value
	if n.Sign() == 0 && p.minFraction == 0 {
		p.minInteger = max(p.minInteger, 1)
	}
	format := xdm.NewDecimalFormat()
	format.ExponentSeparator, format.Infinity = 'E', "∞"
	return textOr(p.format(n, format))
}

// readJavaNumberPattern reads a pattern up to its semicolon.
func readJavaNumberPattern(chars []patternChar) (p numberPicture, rest []patternChar, ok bool) {
	var affixes [2][]rune
	var active []rune
	p.scale = 1
	for i, c := range chars {
		if !c.quoted && c.char == ';' {
			rest = chars[i+1:]
			break
		}
		if !c.quoted && (strings.ContainsRune("#0,.", c.char) || c.char == 'E' && len(active) > 0 && affixes[1] == nil) {
			active = append(active, c.char)
			continue
		}
		if scale := map[rune]int{'%': 100, '‰': 1000}[c.char]; !c.quoted && scale > 0 {
			p.scale = scale
		}
		affixes[min(len(active), 1)] = append(affixes[min(len(active), 1)], c.char)
	}
	p.prefix, p.suffix = string(affixes[0]), string(affixes[1])
	if len(chars) == 0 {
		return numberPicture{scale: 1, maxFraction: 340, integerGrouping: grouping{at: map[int]rune{3: ','}, every: 3}}, nil, true
	}
	if strings.HasSuffix(string(active), ".") { // the point is then always shown
		p.suffix = "." + p.suffix
	}
	return p, rest, p.readJavaDigits(string(active))
}

func (p *numberPicture) readJavaDigits(active string) bool {
	mantissa, exponent, scientific := strings.Cut(active, "E")
	whole, fraction, point := strings.Cut(mantissa, ".")
	if i := strings.LastIndexByte(whole, ','); i >= 0 {
		size := len(whole) - i - 1
		p.integerGrouping = grouping{at: map[int]rune{size: ','}, every: size}
	}
	p.minInteger, p.minFraction, p.maxFraction = strings.Count(whole, "0"), strings.Count(fraction, "0"), len(fraction)
	if point && !strings.Contains(mantissa, "0") { // "#.##" means "0.##", and ".##" means ".0#"
		if p.minInteger = min(len(whole), 1); whole == "" {
			p.minFraction = min(len(fraction), 1)
		}
	}
	p.scaling, p.minExponent = p.minInteger, len(exponent)
	digits := strings.ReplaceAll(whole, ",", "") + "." + fraction
	return strings.Trim(strings.Trim(digits, "#"), "0") == "." && !strings.HasSuffix(whole, ",") &&
		(!scientific || exponent != "" && strings.Trim(exponent, "0") == "")
}
