package calendar

import "math/big"

// A Duration is a number of months and a number of seconds, with one sign.
type Duration struct {
	Negative              bool
	Months, Seconds       *big.Int // never negative
	Fraction              string   // of a second, as in a Moment
	HasMonths, HasSeconds bool     // it was written with years or months; with a smaller unit
}

// ParseDuration reads a duration, such as -P1Y2MT3.5S, in which no whole number has more than maxDigits.
func ParseDuration(text string, maxDigits int) (Duration, bool) {
	s := scanner{rest: text}
	d := Duration{Negative: s.take("-"), Months: new(big.Int), Seconds: new(big.Int)}
	// add reads a number and its unit, if they are next.
	add := func(total *big.Int, unit string, scale int64) {
		ahead, fraction := s, ""
		digits := ahead.digits()
		if unit == "S" {
			fraction = ahead.fraction()
		}
		if !ahead.failed && len(digits) <= maxDigits && ahead.take(unit) {
			n := bigInt(digits)
			total.Add(total, n.Mul(n, big.NewInt(scale)))
			s, d.Fraction = ahead, fraction
		}
	}
	s.require(s.take("P") && s.rest != "")
	units := s.rest
	add(d.Months, "Y", 12)
	add(d.Months, "M", 1)
	d.HasMonths, d.HasSeconds = s.rest != units, s.rest != ""
	if add(d.Seconds, "D", Day); s.take("T") {
		s.require(s.rest != "")
		add(d.Seconds, "H", 3600)
		add(d.Seconds, "M", 60)
		add(d.Seconds, "S", 1)
	}
	return d, s.done()
}

// Signed returns the months and the seconds, each with the sign.
func (d Duration) Signed() (months *big.Int, seconds *big.Rat) {
	months, seconds = new(big.Int).Set(d.Months), withFraction(d.Seconds, d.Fraction)
	if d.Negative {
		return months.Neg(months), seconds.Neg(seconds)
	}
	return months, seconds
}

// Compare adds both durations to four dates between which the lengths of months differ most, as XSD prescribes.
// It fails if the date decides, as it does for P1M and P30D.
func (d Duration) Compare(e Duration) (order int, ok bool) {
	for i, start := range []int64{1696*12 + 8, 1697*12 + 1, 1903*12 + 2, 1903*12 + 6} {
		next := d.after(start).Cmp(e.after(start))
		if i > 0 && next != order {
			return 0, false
		}
		order = next
	}
	return order, true
}

func (d Duration) after(month int64) *big.Rat {
	months, seconds := d.Signed()
	return seconds.Add(seconds, new(big.Rat).SetInt(startOfMonth(months.Add(months, big.NewInt(month)))))
}
