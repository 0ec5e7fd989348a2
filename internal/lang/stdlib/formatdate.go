package stdlib

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// formatDate writes English names and the Gregorian calendar, and says so when others are asked for. It ignores the place.
// Another processor may know them, and may move the date to the timezone that a place names.
func formatDate(c call) (xdm.Sequence, error) {
	out := &output{call: c, open: len(c.text(4)) > len("us") || c.given(2) && !c.empty(2) && c.text(2) == ""}
	if !isEnglish(c.text(2)) {
		out.open = true
		out.put("[Language: en]")
	}
	if calendar := c.text(3); calendar != "" || !c.empty(3) && asSaxon(c) {
		const known = " AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS "
		name, err := readName(calendar, append(slices.Clip(c.Static().Scope), xmltree.Binding{}))
		if err != nil || name.Space == "" && !strings.Contains(known, " "+name.Local+" ") {
			return nil, xdm.Errorf("FOFD1340", "%s is not a calendar", xdm.Quote(calendar))
		}
		if name != (xmltree.Name{Local: "AD"}) && name != (xmltree.Name{Local: "ISO"}) {
			out.open = true
			out.put("[Calendar: AD]")
		}
	}
	for rest := c.text(1); rest != "" && out.err == nil; {
		piece, isMarker := NextInDatePicture(rest)
		switch rest = rest[len(piece):]; {
		case piece == "":
			out.stop(badDatePicture(c.text(1)))
		case isMarker:
			written, err := formatMarker(c, c.date(0), piece[1:len(piece)-1])
			out.stop(err)
			out.put(written)
		case piece == "[[" || piece == "]]":
			out.put(piece[1:])
		default:
			out.put(piece)
		}
	}
	return out.result()
}

// NextInDatePicture returns the piece that starts a picture, as in format-date($d, "[[[D01] de [MNn]]]"):
// a marker in its brackets, a doubled bracket, or other text. The piece is empty if a bracket has no partner.
func NextInDatePicture(picture string) (piece string, isMarker bool) {
	switch i := strings.IndexAny(picture, "[]"); {
	case i < 0:
		return picture, false
	case i > 0:
		return picture[:i], false
	case strings.HasPrefix(picture[1:], picture[:1]):
		return picture[:2], false
	case picture[0] == ']':
		return "", false
	}
	return picture[:strings.IndexByte(picture, ']')+1], true
}

func badDatePicture(s string) error {
	return xdm.Errorf("FOFD1340", "%s is not valid in a picture of a date", xdm.Quote(s))
}

// A marker is what stands between brackets in a picture.
type marker struct {
	component    byte
	presentation string
	modifier     byte // a, t, c, o or zero
	min, max     int  // the width; zero when it is not given
	hasWidth     bool
}

// maxWidth bounds the width of one component.
const maxWidth = 1 << 16

func readMarker(text string) (m marker, ok bool) {
	text = strings.Join(strings.FieldsFunc(text, xdm.IsSpace), "")
	if text == "" || !strings.Contains("YMDdFWwHhPmsfZzCE", text[:1]) {
		return m, false
	}
	m = marker{component: text[0], presentation: text[1:]}
	if i := strings.LastIndexByte(text, ','); i >= 0 {
		least, most, ranged := strings.Cut(text[i+1:], "-")
		m.presentation, m.hasWidth = text[1:i], true
		if m.min, ok = readWidth(least); ok && ranged {
			m.max, ok = readWidth(most)
		}
		if !ok || m.max > 0 && m.max < m.min {
			return m, false
		}
	}
	if last := len(m.presentation) - 1; last > 0 && strings.IndexByte("atco", m.presentation[last]) >= 0 {
		m.presentation, m.modifier = m.presentation[:last], m.presentation[last]
	}
	return m, true
}

func readWidth(s string) (int, bool) {
	if s == "*" {
		return 0, true
	}
	n, err := strconv.Atoi(s)
	return min(n, maxWidth), err == nil && n > 0 && s[0] != '+'
}

func formatMarker(p xdm.Processor, v xdm.DateTimeValue, text string) (written string, err error) {
	m, ok := readMarker(text)
	switch {
	case !ok:
	case strings.Contains(m.presentation, "#") && !strings.ContainsFunc(m.presentation, unicode.IsDigit) && asSaxon(p):
		ok = false
	case v.Of == xdm.Time && strings.IndexByte("YMDdFWwE", m.component) >= 0, v.Of == xdm.Date && strings.IndexByte("HhPmsf", m.component) >= 0:
		return "", xdm.Errorf("FOFD1350", "%s has no component [%c]", v.Of, m.component)
	case m.component == 'Z' || m.component == 'z':
		improviseIf(p, m.hasWidth || m.modifier == 'o' || m.presentation != "Z" && !isDigitsAnd(m.presentation, ":"))
		written, ok = m.zone(v)
	case m.component == 'f':
		improviseIf(p, m.modifier != 0 || !isDigitsAnd(m.presentation, "#"))
		written, ok = m.fraction(v.Local.Nanosecond())
	default:
		written, ok = m.part(p, v.Local)
	}
	if !ok {
		return "", badDatePicture("[" + text + "]")
	}
	return written, nil
}

// isDigitsAnd reports whether a presentation has nothing but digits and some other characters.
func isDigitsAnd(presentation, others string) bool {
	return !strings.ContainsFunc(presentation, func(r rune) bool { return !unicode.IsDigit(r) && !strings.ContainsRune(others, r) })
}

// componentOf returns the number and the name of a component. It has no number if that is negative.
func componentOf(t time.Time, component byte) (number int, name string) {
	weekday := (int(t.Weekday())+6)%7 + 1
	switch component {
	case 'Y':
		return max(t.Year(), -t.Year()), ""
	case 'M':
		return int(t.Month()), t.Month().String()
	case 'D':
		return t.Day(), ""
	case 'd':
		return t.YearDay(), ""
	case 'F':
		return weekday, t.Weekday().String()
	case 'W':
		_, week := t.ISOWeek()
		return week, ""
	case 'w': // week 1 holds the month's first Thursday, and the days before it end the previous month
		thursday := t.Day() + 4 - weekday
		if thursday < 1 {
			thursday = t.AddDate(0, 0, 4-weekday).Day()
		}
		return (thursday + 6) / 7, ""
	case 'H':
		return t.Hour(), ""
	case 'h':
		return (t.Hour()+11)%12 + 1, ""
	case 'P':
		return -1, t.Format("pm")
	case 'm':
		return t.Minute(), ""
	case 's':
		return t.Second(), ""
	case 'E':
		if t.Year() <= 0 {
			return -1, "BC"
		}
	}
	return -1, "AD"
}

func (m marker) part(p xdm.Processor, t time.Time) (string, bool) {
	number, name := componentOf(t, m.component)
	named := m.presentation == "N" || m.presentation == "n" || m.presentation == "Nn"
	improviseIf(p, named && name == "" || !named && number < 0 && m.presentation != "")
	if m.presentation == "" || named && name == "" || !named && number < 0 {
		m.presentation = cmp.Or(map[byte]string{'F': "Nn", 'P': "n", 'C': "N", 'E': "N", 'm': "01", 's': "01"}[m.component], "1")
		named = name != "" && m.component != 'M'
	}
	if named {
		return m.named(p, name), true
	}
	style, ok := readNumbering(m.presentation)
	style.ordinal = m.modifier == 'o'
	digits, kept := strconv.Itoa(number), m.max
	if size := style.mandatory + style.optional; !m.hasWidth && size > 1 {
		kept = size
	}
	if m.component == 'Y' && kept > 0 && kept < len(digits) {
		digits = cmp.Or(strings.TrimLeft(digits[len(digits)-kept:], "0"), "0")
	}
	if style.token != "" {
		improviseIf(p, m.component == 'Y' && m.max > 0)
		return padRight(style.spell(p, digits), m.min, " "), ok
	}
	style.mandatory = max(style.mandatory, m.min)
	return style.spell(p, digits), ok
}

// named writes a name. Processors agree on the full English names of months and days, and on their first three letters.
func (m marker) named(p xdm.Processor, name string) string {
	switch m.component {
	case 'M', 'F':
		improviseIf(p, m.max > 0 && m.max != 3 && m.max < len("September"))
	case 'C':
		p.Improvise()
	case 'E':
		if improviseIf(p, m.hasWidth); m.presentation != "N" && asSaxon(p) {
			return name
		}
	case 'P':
		if (m.max == 0 || m.max > 3) && asSaxon(p) {
			return inCase(name[:1]+".m.", m.presentation[:1])
		} else if m.min > len(name) && asSaxon(p) {
			m.min = 0
		}
	}
	if m.max > 0 && m.max < len(name) {
		name = name[:min(m.max, max(m.min, 3))]
	}
	return padRight(inCase(strings.ToLower(name), m.presentation), m.min, " ")
}

func reversed(s string) string {
	runes := []rune(s)
	slices.Reverse(runes)
	return string(runes)
}

// fraction writes fractional seconds, whose picture is that of an integer read backwards.
func (m marker) fraction(nanos int) (string, bool) {
	style, ok := readNumbering(reversed(cmp.Or(m.presentation, "1")))
	size, most := style.mandatory+style.optional, m.max
	if most > 0 {
		most = max(most, style.mandatory)
	} else if size > 1 && !m.hasWidth {
		most = size
	}
	digits := fmt.Sprintf("%09d", nanos)
	if most > 0 && most < len(digits) {
		digits = digits[:most]
	}
	digits = padRight(strings.TrimRight(digits, "0"), max(style.mandatory, m.min), "0")
	style.grouping.every = 0
	return style.grouping.write(digits, style.zero, false), ok
}

func (m marker) zone(v xdm.DateTimeValue) (string, bool) {
	if hours := v.Zone / 60; m.presentation == "Z" && v.Zone%60 == 0 && hours >= -12 && hours <= 12 {
		if !v.HasZone {
			return "J", true
		}
		return "YXWVUTSRQPONZABCDEFGHIKLM"[hours+12 : hours+13], true
	}
	if !strings.ContainsFunc(m.presentation, unicode.IsDigit) {
		m.presentation = "01:01"
	}
	style, ok := readNumbering(m.presentation)
	switch {
	case !ok || !v.HasZone:
		return "", ok
	case v.Zone == 0 && m.modifier == 't':
		return "Z", true
	}
	sign, minutes := "+", v.Zone
	if minutes < 0 {
		sign, minutes = "-", -minutes
	}
	if m.component == 'z' {
		sign = "GMT" + sign
	}
	style.grouping.every = 0
	if len(style.grouping.at) == 0 && style.mandatory+style.optional <= 2 {
		if minutes%60 == 0 {
			return sign + style.format(strconv.Itoa(minutes/60)), true
		}
		style.mandatory, style.grouping.at = style.mandatory+2, map[int]rune{2: ':'}
	}
	style.mandatory = max(style.mandatory, 3)
	return sign + style.format(strconv.Itoa(minutes/60*100+minutes%60)), true
}
