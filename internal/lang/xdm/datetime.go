package xdm

import (
	"fmt"
	"strconv"
	"time"
)

// MaxYear bounds the year of a date, in both directions.
const MaxYear = 999_999_999

// A DateTimeValue is a value of any of the date and time types.
type DateTimeValue struct {
	Of *Type
	// Local holds the date and the time as they are written, in time.UTC whatever the Zone.
	// Parts that the type lacks are those of the reference date, in 1972.
	Local   time.Time
	Zone    int // minutes east of UTC; zero unless HasZone
	HasZone bool
}

// NewDateTime returns t, with its offset from UTC, as a value of a date or time type.
func NewDateTime(of *Type, t time.Time) DateTimeValue {
	_, offset := t.Zone()
	zone := offset / 60
	return DateTimeValue{Local: t.UTC().Add(time.Duration(zone) * time.Minute), Zone: zone, HasZone: true}.As(of)
}

// Type implements Atomic.
func (v DateTimeValue) Type() *Type { return v.Of }

// Instant returns the moment at which the value starts.
func (v DateTimeValue) Instant() time.Time { return v.Local.Add(-time.Duration(v.Zone) * time.Minute) }

// calendarParts says which parts a date or time type has.
func calendarParts(t *Type) (year, month, day, clock bool) {
	t = t.Primitive()
	full := t == DateTime || t == Date
	return full || t == GYearMonth || t == GYear, full || t == GYearMonth || t == GMonthDay || t == GMonth,
		full || t == GMonthDay || t == GDay, t == DateTime || t == Time
}

// As returns the value as another date or time type, without the parts that this type lacks.
func (v DateTimeValue) As(t *Type) DateTimeValue {
	hasYear, hasMonth, hasDay, hasClock := calendarParts(t)
	v.Of = t
	if hasYear && hasClock {
		return v
	}
	year, month, day := v.Local.Date()
	var clock time.Duration
	if hasClock {
		clock = v.Local.Sub(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
	}
	if !hasYear {
		year = 1972
	}
	if !hasMonth {
		month = time.January
	}
	if !hasDay {
		day = 1
	}
	v.Local = time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Add(clock)
	return v
}

func (v DateTimeValue) String() string {
	hasYear, hasMonth, hasDay, hasClock := calendarParts(v.Of)
	year, month, day := v.Local.Date()
	var text []byte
	switch {
	case hasYear && year < 0:
		text = fmt.Appendf(text, "-%04d", -year)
	case hasYear:
		text = fmt.Appendf(text, "%04d", year)
	case hasMonth:
		text = append(text, '-')
	case hasDay:
		text = append(text, "--"...)
	}
	if hasMonth {
		text = fmt.Appendf(text, "-%02d", month)
	}
	if hasDay {
		text = fmt.Appendf(text, "-%02d", day)
	}
	if hasDay && hasClock {
		text = append(text, 'T')
	}
	if hasClock {
		text = v.Local.AppendFormat(text, "15:04:05.999999999")
	}
	return string(text) + v.zoneText()
}

func (v DateTimeValue) zoneText() string {
	switch {
	case !v.HasZone:
		return ""
	case v.Zone == 0:
		return "Z"
	case v.Zone < 0:
		return fmt.Sprintf("-%02d:%02d", -v.Zone/60, -v.Zone%60)
	}
	return fmt.Sprintf("+%02d:%02d", v.Zone/60, v.Zone%60)
}

func parseDateTime(text string, t *Type) (Atomic, error) {
	hasYear, hasMonth, hasDay, hasClock := calendarParts(t)
	s := &scanner{rest: text}
	year, month, day := 1972, 1, 1
	switch {
	case hasYear:
		year = s.year()
	case hasMonth:
		s.need("-")
	case hasDay:
		s.need("--")
	}
	if hasMonth {
		s.need("-")
		month = s.twoDigits(1, 12)
	}
	if hasDay {
		s.need("-")
		day = s.twoDigits(1, daysIn(year, time.Month(month)))
	}
	if hasDay && hasClock {
		s.need("T")
	}
	v := DateTimeValue{Local: time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)}
	if hasClock {
		v.Local = v.Local.Add(s.clock())
	}
	v.Zone, v.HasZone = s.zone()
	if !s.done() || t == DateTimeStamp && !v.HasZone {
		return nil, invalid(text, t)
	}
	return v.As(t).checked()
}

// year reads a year. One that is too large is returned as just past MaxYear.
func (s *scanner) year() int {
	sign := 1
	if s.take("-") {
		sign = -1
	}
	digits := s.digits()
	s.check(len(digits) == 4 || len(digits) > 4 && digits[0] != '0')
	year, _ := strconv.Atoi(digits) // saturates
	return sign * min(year, MaxYear+1)
}

func (s *scanner) clock() time.Duration {
	hour := s.twoDigits(0, 24)
	s.need(":")
	minute := s.twoDigits(0, 59)
	s.need(":")
	second := s.twoDigits(0, 59)
	clock := time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(s.nanos())
	s.check(clock <= 24*time.Hour)
	return clock
}

func (s *scanner) zone() (minutes int, present bool) {
	sign := 1
	if s.take("-") {
		sign = -1
	} else if !s.take("+") {
		return 0, s.take("Z")
	}
	minutes = 60 * s.twoDigits(0, 14)
	s.need(":")
	minutes += s.twoDigits(0, 59)
	s.check(minutes <= 14*60)
	return sign * minutes, true
}

func daysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

func yearOverflow() error { return Errorf("FODT0001", "the year is beyond %d", MaxYear) }

func (v DateTimeValue) checked() (Atomic, error) {
	if year := v.Local.Year(); year > MaxYear || year < -MaxYear {
		return nil, yearOverflow()
	}
	return v, nil
}

// add moves a date, time or dateTime by a duration.
func (v DateTimeValue) add(d DurationValue) (Atomic, error) {
	if v.Of == Time {
		d.Seconds %= 86400
	}
	const mostMonths, mostSeconds = 2 * 12 * MaxYear, 2 * 366 * 86400 * MaxYear
	if max(d.Months, -d.Months) > mostMonths || max(d.Seconds, -d.Seconds) > mostSeconds {
		return nil, Errorf("FODT0002", "the duration %s is too long to add to a date", d)
	}
	t := v.Local
	if d.Months != 0 {
		month := t.Month() + time.Month(d.Months)
		t = time.Date(t.Year(), month, min(t.Day(), daysIn(t.Year(), month)), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
	}
	v.Local = time.Unix(t.Unix()+d.Seconds, int64(t.Nanosecond())+d.Nanos).UTC()
	return v.As(v.Of.Primitive()).checked()
}

// since returns v - w.
func (v DateTimeValue) since(w DateTimeValue) (Atomic, error) {
	units := func(t time.Time) DurationValue {
		return DurationValue{Of: DayTimeDuration, Seconds: t.Unix(), Nanos: int64(t.Nanosecond())}
	}
	n := units(v.Instant()).units()
	return durationOfUnits(DayTimeDuration, n.Sub(n, units(w.Instant()).units()))
}

// InZone returns the same moment in another timezone. A value with no timezone keeps its local time.
func (v DateTimeValue) InZone(minutes int) (Atomic, error) {
	if v.HasZone {
		v.Local = v.Local.Add(time.Duration(minutes-v.Zone) * time.Minute)
	}
	v.Zone, v.HasZone = minutes, true
	return v.As(v.Of.Primitive()).checked()
}

// WithoutZone returns the local date or time alone.
func (v DateTimeValue) WithoutZone() DateTimeValue {
	return DateTimeValue{Of: v.Of.Primitive(), Local: v.Local}
}
