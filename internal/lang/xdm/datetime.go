package xdm

import (
	"fmt"
	"strconv"
	"time"

	"github.com/xqtc/xqtc/internal/types/calendar"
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

// layoutOf returns how a date or time type is written.
func layoutOf(t *Type) calendar.Layout {
	switch t.Primitive() {
	case Date:
		return calendar.Date
	case Time:
		return calendar.Time
	case GYearMonth:
		return calendar.GYearMonth
	case GYear:
		return calendar.GYear
	case GMonthDay:
		return calendar.GMonthDay
	case GDay:
		return calendar.GDay
	case GMonth:
		return calendar.GMonth
	}
	return calendar.DateTime
}

// As returns the value as another date or time type, without the parts that this type lacks.
func (v DateTimeValue) As(t *Type) DateTimeValue {
	layout := layoutOf(t)
	if v.Of = t; layout == calendar.DateTime {
		return v
	}
	year, month, day := v.Local.Date()
	var clock time.Duration
	if layout.Has('h') {
		clock = v.Local.Sub(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
	}
	if !layout.Has('Y') {
		year = 1972
	}
	if !layout.Has('M') {
		month = time.January
	}
	if !layout.Has('D') {
		day = 1
	}
	v.Local = time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Add(clock)
	return v
}

func (v DateTimeValue) String() string {
	year, month, day := v.Local.Date()
	var text []byte
	for _, field := range []byte(layoutOf(v.Of)) {
		switch field {
		case 'Y':
			text = fmt.Appendf(text, "%.4d", year)
		case 'M':
			text = fmt.Appendf(text, "%02d", month)
		case 'D':
			text = fmt.Appendf(text, "%02d", day)
		case 'h': // the clock comes last
			return string(v.Local.AppendFormat(text, "15:04:05.999999999")) + v.zoneText()
		default:
			text = append(text, field)
		}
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

// parseDateTime reads the text of xs:dateTime("2024-02-29T24:00:00Z"), or of another date or time type.
func parseDateTime(text string, t *Type) (Atomic, error) {
	m, ok := layoutOf(t).Parse(text)
	nanos := nanosOf(m.Fraction)
	if !ok || m.Hour == 24 && nanos > 0 || t == DateTimeStamp && !m.Zoned {
		return nil, invalid(text, t)
	}
	year, _ := strconv.Atoi(m.Year) // saturates
	year = min(max(year, -MaxYear-1), MaxYear+1)
	local := time.Date(year, time.Month(m.Month), m.Day, m.Hour, m.Minute, m.Second, nanos, time.UTC)
	return DateTimeValue{Local: local, Zone: m.Zone / 60, HasZone: m.Zoned}.As(t).checked()
}

// nanosOf reads the digits of a fraction of a second. Those past the ninth are dropped.
func nanosOf(digits string) int {
	n, _ := strconv.Atoi((digits + "000000000")[:9])
	return n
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
		t = time.Date(t.Year(), month, min(t.Day(), calendar.DaysIn(t.Year(), month)), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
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
