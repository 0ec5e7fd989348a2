package xdm

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/xqtc/xqtc/internal/types/calendar"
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

// parseDuration reads the text of xs:dayTimeDuration("-P1DT0.5S"), or of another duration type.
func parseDuration(text string, t *Type) (Atomic, error) {
	d, ok := calendar.ParseDuration(text, MaxDigits)
	if !ok || t == DayTimeDuration && d.HasMonths || t == YearMonthDuration && d.HasSeconds {
		return nil, invalid(text, t)
	}
	if !d.Months.IsInt64() || !d.Seconds.IsInt64() {
		return nil, Errorf("FODT0002", "the duration %s is too long", Quote(text))
	}
	v := DurationValue{t, d.Months.Int64(), d.Seconds.Int64(), int64(nanosOf(d.Fraction))}
	if d.Negative {
		v = v.negated()
	}
	return v, nil
}
