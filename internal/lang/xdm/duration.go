package xdm

import (
	"fmt"
	"math/big"
	"strings"
)

// A DurationValue is a duration of any of the three types. Its parts never differ in sign.
type DurationValue struct {
	Of                     *Type
	Months, Seconds, Nanos int64
}

const nanosPerSecond = 1_000_000_000

// NewDayTimeDuration returns an xs:dayTimeDuration of whole seconds.
func NewDayTimeDuration(seconds int64) Atomic {
	return DurationValue{Of: DayTimeDuration, Seconds: seconds}
}

// Type implements Atomic.
func (v DurationValue) Type() *Type { return v.Of }

func (v DurationValue) negated() DurationValue {
	return DurationValue{v.Of, -v.Months, -v.Seconds, -v.Nanos}
}

func (v DurationValue) String() string {
	switch {
	case v.Months < 0 || v.Seconds < 0 || v.Nanos < 0:
		return "-" + v.negated().String()
	case v == DurationValue{Of: YearMonthDuration}:
		return "P0M"
	case v == DurationValue{Of: v.Of}:
		return "PT0S"
	}
	part := func(n int64, unit string) string {
		if n == 0 {
			return ""
		}
		return fmt.Sprint(n, unit)
	}
	clock := part(v.Seconds/3600%24, "H") + part(v.Seconds/60%60, "M")
	if v.Seconds%60 != 0 || v.Nanos != 0 {
		clock += fmt.Sprint(v.Seconds%60, fraction(int(v.Nanos)), "S")
	}
	if clock != "" {
		clock = "T" + clock
	}
	return "P" + part(v.Months/12, "Y") + part(v.Months%12, "M") + part(v.Seconds/86400, "D") + clock
}

// fraction writes nanoseconds as a point and digits, or as nothing.
func fraction(nanos int) string {
	if nanos == 0 {
		return ""
	}
	return strings.TrimRight(fmt.Sprintf(".%09d", nanos), "0")
}

// units returns the length of an xs:yearMonthDuration in months, and of an xs:dayTimeDuration in nanoseconds.
func (v DurationValue) units() *big.Int {
	if v.Of == YearMonthDuration {
		return big.NewInt(v.Months)
	}
	n := big.NewInt(v.Seconds)
	return n.Add(n.Mul(n, big.NewInt(nanosPerSecond)), big.NewInt(v.Nanos))
}

// durationOfUnits is the inverse of units.
func durationOfUnits(t *Type, units *big.Int) (DurationValue, error) {
	whole, nanos := units, new(big.Int)
	if t != YearMonthDuration {
		whole, _ = new(big.Int).QuoRem(units, big.NewInt(nanosPerSecond), nanos)
	}
	switch {
	case whole.BitLen() > 63:
		return DurationValue{}, Errorf("FODT0002", "the duration is too long")
	case t == YearMonthDuration:
		return DurationValue{Of: t, Months: whole.Int64()}, nil
	}
	return DurationValue{Of: t, Seconds: whole.Int64(), Nanos: nanos.Int64()}, nil
}

func parseDuration(text string, t *Type) (Atomic, error) {
	s := &scanner{rest: text}
	negative := s.take("-")
	s.need("P")
	start := len(s.rest)
	months, seconds, nanos := new(big.Int), new(big.Int), 0
	part := func(total *big.Int, unit string, scale int64) {
		ahead := *s
		digits, fraction := ahead.digits(), 0
		if unit == "S" {
			fraction = ahead.nanos()
		}
		if digits == "" || ahead.failed || len(digits) > MaxDigits || !ahead.take(unit) {
			return
		}
		n, _ := new(big.Int).SetString(digits, 10)
		total.Add(total, n.Mul(n, big.NewInt(scale)))
		*s, nanos = ahead, fraction
	}
	if t != DayTimeDuration {
		part(months, "Y", 12)
		part(months, "M", 1)
	}
	if t != YearMonthDuration {
		part(seconds, "D", 86400)
		if s.take("T") {
			start = len(s.rest)
			part(seconds, "H", 3600)
			part(seconds, "M", 60)
			part(seconds, "S", 1)
		}
	}
	if !s.done() || start == 0 {
		return nil, invalid(text, t)
	}
	if !months.IsInt64() || !seconds.IsInt64() {
		return nil, Errorf("FODT0002", "the duration %s is too long", Quote(text))
	}
	v := DurationValue{t, months.Int64(), seconds.Int64(), int64(nanos)}
	if negative {
		v = v.negated()
	}
	return v, nil
}

// A scanner reads a lexical form from left to right, and remembers whether anything was amiss.
type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) done() bool { return !s.failed && s.rest == "" }

func (s *scanner) take(prefix string) (ok bool) {
	s.rest, ok = strings.CutPrefix(s.rest, prefix)
	return ok
}

func (s *scanner) need(prefix string) { s.check(s.take(prefix)) }

func (s *scanner) check(ok bool) { s.failed = s.failed || !ok }

func (s *scanner) digits() string {
	n := 0
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	digits := s.rest[:n]
	s.rest = s.rest[n:]
	return digits
}

// twoDigits reads a number from lo to hi.
func (s *scanner) twoDigits(lo, hi int) int {
	digits := s.digits()
	if len(digits) != 2 {
		s.failed = true
		return lo
	}
	n := int(digits[0]-'0')*10 + int(digits[1]-'0')
	s.check(lo <= n && n <= hi)
	return n
}

// nanos reads a point and digits, if they are there. Digits past the ninth are dropped.
func (s *scanner) nanos() (n int) {
	if !s.take(".") {
		return 0
	}
	digits := s.digits()
	s.check(digits != "")
	for _, d := range (digits + "000000000")[:9] {
		n = n*10 + int(d-'0')
	}
	return n
}
