package calendar

import "strings"

// The parts of the lexical forms, as XSD patterns, for those who need them as languages.
const (
	MonthForms = `(0[1-9]|1[0-2])`
	DayForms   = `(0[1-9]|[12][0-9]|3[01])`
	// UsualDayForms are the months and days that every year has.
	UsualDayForms = `(` + MonthForms + `-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)`
	ClockForms    = `([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]`

	YearMonthForms = `-?P` + monthUnits
	DayTimeForms   = `-?P` + dayUnits
	DurationForms  = `-?P(` + monthUnits + dayUnits + `?|` + dayUnits + `)`

	monthUnits  = `([0-9]+Y([0-9]+M)?|[0-9]+M)`
	dayUnits    = `([0-9]+D(` + clockUnits + `)?|` + clockUnits + `)`
	clockUnits  = `T([0-9]+H([0-9]+M)?(` + secondUnits + `)?|[0-9]+M(` + secondUnits + `)?|` + secondUnits + `)`
	secondUnits = `[0-9]+(\.[0-9]+)?S`
)

// A scanner reads fields from the front of a text, and remembers if one was amiss.
type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) done() bool { return !s.failed && s.rest == "" }

func (s *scanner) take(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) require(ok bool) { s.failed = s.failed || !ok }

// digits reads one digit or more.
func (s *scanner) digits() (digits string) {
	n := 0
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	s.require(n > 0)
	digits, s.rest = s.rest[:n], s.rest[n:]
	return digits
}

func (s *scanner) twoDigits(low, high int) (n int) {
	digits := s.digits()
	if len(digits) == 2 {
		n = int(digits[0]-'0')*10 + int(digits[1]-'0')
	}
	s.require(len(digits) == 2 && low <= n && n <= high)
	return n
}

func (s *scanner) fraction() string {
	if !s.take(".") {
		return ""
	}
	return strings.TrimRight(s.digits(), "0")
}

func (s *scanner) year() string {
	start := s.rest
	s.take("-")
	digits := s.digits()
	s.require(len(digits) == 4 || len(digits) > 4 && digits[0] != '0')
	return start[:len(start)-len(s.rest)]
}

func (s *scanner) zone() int {
	if s.take("Z") {
		return 0
	}
	west := s.take("-")
	s.require(west || s.take("+"))
	hours := s.twoDigits(0, 14)
	s.require(s.take(":"))
	offset := hours*3600 + s.twoDigits(0, 59)*60
	if s.require(offset <= MaxZone); west {
		return -offset
	}
	return offset
}
