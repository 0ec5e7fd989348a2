// Package calendar reads the dates, times and durations of XML Schema, and orders them as its facets do.
// The validator (datatype), the evaluator (xdm) and the prover (values) all take the lexical forms from here, so they
// agree on xs:date("2023-02-29"). It admits what any of them does, with numbers of any size; each adds its own limits.
package calendar

import (
	"math/big"
	"strconv"
	"strings"
	"time"
)

// Two lengths of time, in seconds.
const (
	Day     = 24 * 60 * 60
	MaxZone = 14 * 60 * 60 // the greatest offset from UTC
)

// A Layout is how a type is written: Y is the year, and M, D, h, m and s are the other fields.
type Layout string

// The layouts of the types.
const (
	DateTime   Layout = "Y-M-DTh:m:s"
	Time       Layout = "h:m:s"
	Date       Layout = "Y-M-D"
	GYearMonth Layout = "Y-M"
	GYear      Layout = "Y"
	GMonthDay  Layout = "--M-D"
	GDay       Layout = "---D"
	GMonth     Layout = "--M"
)

// Has reports whether the layout has a field.
func (l Layout) Has(field byte) bool { return strings.IndexByte(string(l), field) >= 0 }

// A Moment is a date or a time. The fields that its type lacks are those of 1972-01-01T00:00:00, a leap year.
type Moment struct {
	Year                             string // of any length, with its sign
	Month, Day, Hour, Minute, Second int
	Fraction                         string // the digits after the point, without the zeros at their end
	Zoned                            bool
	Zone                             int // seconds east of UTC
}

// Parse reads a moment. It admits the year 0000, and a fraction after 24:00:00, on which its callers differ.
func (l Layout) Parse(text string) (Moment, bool) {
	m := Moment{Year: "1972", Month: 1, Day: 1}
	s := scanner{rest: text}
	for i, field := range l {
		switch field {
		case 'Y':
			m.Year = s.year()
		case 'M':
			m.Month = s.twoDigits(1, 12)
		case 'D':
			m.Day = s.twoDigits(1, 31)
		case 'h':
			m.Hour = s.twoDigits(0, 24)
		case 'm':
			m.Minute = s.twoDigits(0, 59)
		case 's':
			m.Second, m.Fraction = s.twoDigits(0, 59), s.fraction()
		default:
			s.require(s.take(string(l[i : i+1])))
		}
	}
	if m.Zoned = s.rest != ""; m.Zoned {
		m.Zone = s.zone()
	}
	if !s.done() || m.Hour == 24 && m.Minute+m.Second > 0 {
		return m, false
	}
	year, _ := strconv.Atoi(m.Year[len(m.Year)-4:]) // these digits decide whether it is a leap year
	return m, m.Day <= DaysIn(year, time.Month(m.Month))
}

// DaysIn returns the length of a month.
func DaysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// Instant returns the seconds since 1970, reading a moment with no zone as UTC.
func (m Moment) Instant() *big.Rat {
	months := bigInt(m.Year)
	months.Mul(months, big.NewInt(12)).Add(months, big.NewInt(int64(m.Month-1)))
	seconds := startOfMonth(months)
	seconds.Add(seconds, big.NewInt(int64((m.Day-1)*Day+m.Hour*3600+m.Minute*60+m.Second-m.Zone)))
	return withFraction(seconds, m.Fraction)
}

// Compare orders two moments. It fails if only one has a zone, and the other's zone would decide.
func (m Moment) Compare(n Moment) (order int, ok bool) {
	gap := new(big.Rat).Sub(m.Instant(), n.Instant())
	order = gap.Sign()
	return order, m.Zoned == n.Zoned || gap.Abs(gap).Cmp(big.NewRat(MaxZone, 1)) > 0
}

// startOfMonth returns the second since 1970 at which a month begins, counting months from January of the year 0.
func startOfMonth(months *big.Int) *big.Int {
	const monthsInCycle, daysInCycle = 400 * 12, 146097 // the calendar repeats every 400 years
	cycles, month := new(big.Int).DivMod(months, big.NewInt(monthsInCycle), new(big.Int))
	start := time.Date(0, time.Month(month.Int64()+1), 1, 0, 0, 0, 0, time.UTC).Unix()
	return cycles.Mul(cycles, big.NewInt(daysInCycle*Day)).Add(cycles, big.NewInt(start))
}

func withFraction(whole *big.Int, digits string) *big.Rat {
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(digits))), nil)
	n := new(big.Rat).SetFrac(bigInt("0"+digits), scale)
	return n.Add(n, new(big.Rat).SetInt(whole))
}

// bigInt decodes digits that have been checked already.
func bigInt(digits string) *big.Int {
	n, _ := new(big.Int).SetString(digits, 10)
	return n
}
