package datatype

import (
	"math/big"
	"strconv"
	"strings"
	"time"
)

const (
	secondsInDay = 24 * 60 * 60
	maxZone      = 14 * 60 * 60 // the greatest offset from UTC, in seconds

	// The calendar repeats every 400 years.
	yearsInCycle   = 400
	secondsInCycle = 146097 * secondsInDay
)

// layout returns how a calendar type is written: Y is the year, and M, D, h, m and s are the other fields.
func (p primitive) layout() string {
	return [...]string{"Y-M-DTh:m:s", "h:m:s", "Y-M-D", "Y-M", "Y", "--M-D", "---D", "--M"}[p-pDateTime]
}

// A moment is a value of a calendar type. The fields that its type lacks are those of 1972-01-01T00:00:00, a leap year.
type moment struct {
	year                             string // of any length, with its sign
	month, day, hour, minute, second int
	fraction                         string
	zoned                            bool
	zone                             int // seconds east of UTC
}

// A scanner reads fields from the front of a text, and remembers if one was missing.
type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) take(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) require(ok bool) { s.failed = s.failed || !ok }

func (s *scanner) digits() string {
	digits := leadingDigits(s.rest)
	s.rest = s.rest[len(digits):]
	s.require(digits != "")
	return digits
}

func (s *scanner) twoDigits(low, high int) int {
	digits := s.digits()
	n, err := strconv.Atoi(digits)
	s.require(err == nil && len(digits) == 2 && low <= n && n <= high)
	return n
}

func (s *scanner) year() string {
	sign := either(s.take("-"), "-", "")
	digits := s.digits()
	s.require(len(digits) == 4 && digits != "0000" || len(digits) > 4 && digits[0] != '0')
	return sign + digits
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
	s.require(offset <= maxZone)
	return either(west, -offset, offset)
}

func parseMoment(p primitive, text string) (moment, bool) {
	m := moment{year: "1972", month: 1, day: 1}
	s := scanner{rest: text}
	for _, field := range p.layout() {
		switch field {
		case 'Y':
			m.year = s.year()
		case 'M':
			m.month = s.twoDigits(1, 12)
		case 'D':
			m.day = s.twoDigits(1, 31)
		case 'h':
			m.hour = s.twoDigits(0, 24)
		case 'm':
			m.minute = s.twoDigits(0, 59)
		case 's':
			if m.second = s.twoDigits(0, 59); s.take(".") {
				m.fraction = strings.TrimRight(s.digits(), "0")
			}
		default:
			s.require(s.take(string(field)))
		}
	}
	if m.zoned = s.rest != ""; m.zoned {
		m.zone = s.zone()
	}
	s.require(m.hour < 24 || m.minute == 0 && m.second == 0 && m.fraction == "")
	if p == pTime {
		m.hour %= 24
	}
	return m, !s.failed && s.rest == "" && m.day <= m.daysInMonth()
}

func (m moment) daysInMonth() int {
	// The last four digits of a year decide whether it is a leap year.
	year, _ := strconv.Atoi(m.year[len(m.year)-4:])
	return time.Date(year, time.Month(m.month)+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// instant returns the seconds since 1970, reading a moment with no zone as UTC.
func (m moment) instant() *big.Rat {
	months := bigInt(m.year)
	months.Mul(months, big.NewInt(12)).Add(months, big.NewInt(int64(m.month-1)))
	within := (m.day-1)*secondsInDay + m.hour*3600 + m.minute*60 + m.second - m.zone
	return sum(startOfMonth(months), seconds(within), bigRat("0."+m.fraction+"0"))
}

// startOfMonth returns the instant at which a month begins, counting months from January of the year 0.
func startOfMonth(months *big.Int) *big.Rat {
	cycles, month := new(big.Int).DivMod(months, big.NewInt(yearsInCycle*12), new(big.Int))
	start := time.Date(0, time.Month(month.Int64()+1), 1, 0, 0, 0, 0, time.UTC).Unix()
	cycles.Mul(cycles, big.NewInt(secondsInCycle)).Add(cycles, big.NewInt(start))
	return new(big.Rat).SetInt(cycles)
}

func (m moment) compare(n moment) (int, bool) {
	gap := new(big.Rat).Sub(m.instant(), n.instant())
	order := gap.Sign()
	return order, m.zoned == n.zoned || gap.Abs(gap).Cmp(seconds(maxZone)) > 0
}

// A duration is a number of months and a number of seconds, of one sign.
type duration struct {
	months  *big.Int
	seconds *big.Rat
}

func parseDuration(text string) (duration, bool) {
	s := scanner{rest: text}
	negative := s.take("-")
	s.require(s.take("P") && s.rest != "")
	months := sum(s.amount('Y', 12), s.amount('M', 1))
	total := s.amount('D', secondsInDay)
	if s.take("T") {
		s.require(s.rest != "")
		total = sum(total, s.amount('H', 3600), s.amount('M', 60), s.amount('S', 1))
	}
	if negative {
		months.Neg(months)
		total.Neg(total)
	}
	return duration{months.Num(), total}, !s.failed && s.rest == ""
}

// amount reads a number followed by unit, and returns it times scale. It returns zero if they are not next.
func (s *scanner) amount(unit byte, scale int) *big.Rat {
	number := leadingDigits(s.rest)
	if rest, ok := strings.CutPrefix(s.rest[len(number):], "."); ok && unit == 'S' && number != "" && leadingDigits(rest) != "" {
		number += "." + leadingDigits(rest)
	}
	if number == "" || !s.take(number+string(unit)) {
		return new(big.Rat)
	}
	n := bigRat(number)
	return n.Mul(n, seconds(scale))
}

// compare adds both durations to four dates between which the lengths of months differ most, as XSD prescribes.
func (d duration) compare(e duration) (order int, ok bool) {
	for i, start := range []int64{1696*12 + 8, 1697*12 + 1, 1903*12 + 2, 1903*12 + 6} {
		next := d.after(start).Cmp(e.after(start))
		if i > 0 && next != order {
			return 0, false
		}
		order = next
	}
	return order, true
}

func (d duration) after(month int64) *big.Rat {
	return sum(startOfMonth(new(big.Int).Add(d.months, big.NewInt(month))), d.seconds)
}

func seconds(n int) *big.Rat { return big.NewRat(int64(n), 1) }

func sum(terms ...*big.Rat) *big.Rat {
	total := new(big.Rat)
	for _, term := range terms {
		total.Add(total, term)
	}
	return total
}

// bigInt and bigRat decode digits that have been checked already.
func bigInt(digits string) *big.Int {
	n, _ := new(big.Int).SetString(digits, 10)
	return n
}

func bigRat(text string) *big.Rat {
	whole, fraction, _ := strings.Cut(text, ".")
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(fraction))), nil)
	return new(big.Rat).SetFrac(bigInt(whole+fraction), scale)
}
