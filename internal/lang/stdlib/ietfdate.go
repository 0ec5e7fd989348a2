package stdlib

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A dateReader reads a date from left to right, and remembers whether anything was amiss.
type dateReader struct {
	rest   string
	failed bool
}

func (r *dateReader) check(ok bool) { r.failed = r.failed || !ok }

// take reads a word in any case.
func (r *dateReader) take(word string) bool {
	if len(r.rest) < len(word) || !strings.EqualFold(r.rest[:len(word)], word) {
		return false
	}
	r.rest = r.rest[len(word):]
	return true
}

func (r *dateReader) span(in func(rune) bool) string {
	start := r.rest
	r.rest = strings.TrimLeftFunc(start, in)
	return start[:len(start)-len(r.rest)]
}

func (r *dateReader) space() bool { return r.span(xdm.IsSpace) != "" }

func (r *dateReader) digits(least, most int) string {
	digits := r.span(isDigit)
	r.check(least <= len(digits) && len(digits) <= most)
	return digits
}

// name reads one of n names, whole if whole ones are allowed or else its first three letters. It returns -1 for none.
func (r *dateReader) name(n int, whole bool, name func(int) string) int {
	for i := range n {
		if whole && r.take(name(i)) || r.take(name(i)[:3]) {
			return i
		}
	}
	return -1
}

func monthName(i int) string   { return time.Month(i + 1).String() }
func weekdayName(i int) string { return time.Weekday(i).String() }

// zoneName reads the name of a timezone of RFC 822, and returns its offset in minutes.
func (r *dateReader) zoneName() (int, bool) {
	hours := [...]int{0, 0, 0, -5, -4, -6, -5, -7, -6, -8, -7}
	for i, name := range strings.Fields("UTC UT GMT EST EDT CST CDT MST MDT PST PDT") {
		if r.take(name) {
			return 60 * hours[i], true
		}
	}
	return 0, false
}

// zoneOffset reads an offset such as +5, -0500 or +05:30, and returns it in minutes.
func (r *dateReader) zoneOffset() (int, bool) {
	sign := 1
	if r.take("-") {
		sign = -1
	} else if !r.take("+") {
		return 0, false
	}
	hours, minutes := r.digits(1, 4), ""
	if len(hours) > 2 {
		hours, minutes = hours[:len(hours)-2], hours[len(hours)-2:]
	} else if r.take(":") {
		minutes = r.digits(0, 2)
	}
	h, _ := strconv.Atoi(hours)
	m, _ := strconv.Atoi(minutes) // zero when there are none
	r.check(len(minutes) != 1 && m < 60 && 60*h+m <= maxZone)
	return sign * (60*h + m), true
}

// dateSeparator reads white space, or a hyphen with any white space around it.
func (r *dateReader) dateSeparator() {
	spaced := r.space()
	r.check(r.take("-") || spaced)
	r.space()
}

// ietfTime reads a time and its timezone. The time is returned in the form of xs:time.
func (r *dateReader) ietfTime() (clock string, zone int) {
	clock = padLeft(r.digits(1, 2), 2, "0")
	r.check(r.take(":"))
	if clock += ":" + r.digits(2, 2); !r.take(":") {
		clock += ":00"
	} else if clock += ":" + r.digits(2, 2); r.take(".") {
		clock += "." + r.span(isDigit)
	}
	ahead := *r
	ahead.space()
	zone, named := ahead.zoneName()
	if !named {
		var ok bool
		if zone, ok = ahead.zoneOffset(); !ok {
			return clock, 0
		}
		ahead.zoneComment()
	}
	*r = ahead
	return clock, zone
}

// zoneComment skips the name of a timezone in parentheses.
func (r *dateReader) zoneComment() {
	ahead := *r
	if ahead.space(); ahead.take("(") {
		ahead.space()
		_, named := ahead.zoneName()
		ahead.space()
		ahead.check(named && ahead.take(")"))
		*r = ahead
	}
}

func parseIETFDate(c call) (xdm.Sequence, error) {
	r := &dateReader{rest: strings.TrimFunc(c.text(0), xdm.IsSpace)}
	if r.name(7, true, weekdayName) >= 0 {
		r.take(",")
		r.check(r.space())
	}
	var year, day, clock string
	var zone int
	month := r.name(12, false, monthName)
	if month >= 0 {
		r.dateSeparator()
		day = r.digits(1, 2)
		r.check(r.space())
		clock, zone = r.ietfTime()
		r.check(r.space())
		year = r.digits(2, 4)
	} else {
		day = r.digits(1, 2)
		r.dateSeparator()
		month = r.name(12, false, monthName)
		r.dateSeparator()
		year = r.digits(2, 4)
		r.check(r.space())
		clock, zone = r.ietfTime()
	}
	if len(year) == 2 {
		year = "19" + year
	}
	v, err := xdm.Parse(fmt.Sprintf("%s-%02d-%sT%s", year, month+1, padLeft(day, 2, "0"), clock), xdm.DateTime)
	if err != nil || r.failed || r.rest != "" {
		return nil, xdm.Errorf("FORG0010", "%s is not an IETF date", xdm.Quote(c.text(0)))
	}
	return value(v.(xdm.DateTimeValue).InZone(zone))
}
