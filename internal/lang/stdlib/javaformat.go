package stdlib

import (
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
			ok = ok && (c.char != 'X' || fields[last].count <= 3)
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
		if v.Zone == 0 && f.count > 3 {
			return "Greenwich Mean Time"
		}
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
		r, parts := &dateReader{rest: c.text(1)}, newJavaFields()
		for i, f := range fields {
			if f.count == 0 {
				rest, ok := strings.CutPrefix(r.rest, string(f.letter))
				r.rest, r.failed = rest, r.failed || !ok
				continue
			}
			r.field(f, i+1 < len(fields) && fields[i+1].numeric(), parts)
		}
		local := parts.instant()
		if r.failed || r.rest == c.text(1) || max(local.Year(), -local.Year()) > xdm.MaxYear {
			return nil, xdm.Errorf("FORG0001", "%s does not fit the format %s", xdm.Quote(c.text(1)), xdm.Quote(c.text(0)))
		}
		return one(xdm.NewDateTime(t, local))
	}
}

// field reads one field into parts. A number that another follows at once has at most as many characters as its letters.
func (r *dateReader) field(f dateField, adjacent bool, parts *javaFields) {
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
		parts.set('M', name(12, monthName)+1)
	case f.letter == 'E':
		parts.set('E', name(7, weekdayName))
	case f.letter == 'a' || f.letter == 'G':
		words := map[rune][2]string{'a': {"AM", "PM"}, 'G': {"AD", "BC"}}[f.letter]
		if parts.set(f.letter, 0); r.take(words[1]) {
			parts.set(f.letter, 1)
		} else {
			r.check(r.take(words[0]))
		}
	default:
		parts.set('Z', r.javaZone(f))
	}
}

// javaZone reads Z, +01, +0100 or +01:00 for the letter X, and otherwise +0100, GMT+1:00 or a name of RFC 822.
func (r *dateReader) javaZone(f dateField) int {
	least, colon, minutes := 2, f.letter == 'X' && f.count == 3, f.letter != 'X' || f.count > 1
	signed := func() bool { return strings.HasPrefix(r.rest, "+") || strings.HasPrefix(r.rest, "-") }
	switch {
	case f.letter == 'X' && strings.HasPrefix(r.rest, "Z"):
		r.rest = r.rest[1:]
		return 0
	case f.letter == 'X' || signed():
	case r.take("GMT"):
		if least, colon = 1, true; !signed() {
			return 0
		}
	default:
		before := len(r.rest)
		zone, named := r.zoneName()
		r.check(named && before-len(r.rest) == len("UTC"))
		return zone
	}
	digits := func(least, limit int) int {
		head := r.rest[:min(2, len(r.rest))]
		head = head[:len(head)-len(strings.TrimLeftFunc(head, isDigit))]
		n, _ := strconv.Atoi(head) // zero when there are none
		r.rest = r.rest[len(head):]
		r.check(len(head) >= least && n < limit)
		return n
	}
	sign := 1
	if r.take("-") {
		sign = -1
	} else {
		r.check(r.take("+"))
	}
	offset := 60 * digits(least, 24)
	if minutes {
		r.check(!colon || r.take(":"))
		offset += digits(2, 60)
	}
	return sign * offset
}

func (r *dateReader) number(f dateField, room int, parts *javaFields) {
	size := room - len(strings.TrimLeftFunc(strings.TrimPrefix(r.rest[:room], "-"), isDigit))
	written := r.rest[:size]
	long, err := strconv.ParseInt(written, 10, 64)
	r.check(err == nil || size > 1)
	r.rest = r.rest[size:]
	switch n := int(int32(long)); f.letter {
	case 'y', 'Y':
		if f.count <= 2 && size == 2 && n >= 0 {
			n = 1950 + (n+50)%100 // Java's window of a hundred years moves with the clock
		}
		parts.set(f.letter, n)
	case 'L':
		parts.set('M', n)
	case 'u':
		if n < 1 || n > 7 {
			n-- // Java then takes it as its own number of a weekday, in which Sunday is 1
		}
		parts.set('E', n)
	case 'h':
		parts.set('K', zeroFor(12, n))
	case 'k':
		parts.set('H', zeroFor(24, n))
	default:
		parts.set(f.letter, n)
	}
}

// zeroFor reads the last hour of a clock that counts from 1 as the first of one that counts from 0.
func zeroFor(last, hour int) int {
	if hour == last {
		return 0
	}
	return hour
}
