package xdm

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Decimals need only exact arithmetic, which math/big has. A library for them builds tables of logarithms
// at the start of every process, which takes as long as a small check.

// A DecimalValue is an xs:decimal that is not of an integer type. It is coefficient × 10^exponent,
// and the coefficient of one that leaves this package does not end in 0.
type DecimalValue struct {
	coefficient *big.Int
	exponent    int
}

// NewDecimal returns the xs:decimal n × 10^exponent. The caller must not change n afterwards.
func NewDecimal(n *big.Int, exponent int) DecimalValue {
	if n.Sign() == 0 {
		return DecimalValue{n, 0}
	}
	if n.IsInt64() && n.Int64()%10 != 0 || n.Bit(0) == 1 {
		return DecimalValue{n, exponent}
	}
	digits := n.String()
	zeros := len(digits) - len(strings.TrimRight(digits, "0"))
	return DecimalValue{new(big.Int).Quo(n, tenTo(zeros)), exponent + zeros}
}

// AsWritten returns the decimal that a finite number is written as. That of a double is the shortest that gives it.
func AsWritten(n Number) DecimalValue {
	mantissa, power, _ := strings.Cut(n.String(), "E")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	coefficient, _ := new(big.Int).SetString(whole+fraction, 10)
	exponent, _ := strconv.Atoi(power) // none is 0
	return NewDecimal(coefficient, exponent-len(fraction))
}

// RoundedDecimal returns the decimal with so many places that is nearest to r.
func RoundedDecimal(r *big.Rat, places int, mode Rounding) DecimalValue {
	return roundRat(r, places, mode).reduced()
}

// Type implements Atomic.
func (DecimalValue) Type() *Type { return Decimal }

func (v DecimalValue) String() string {
	digits, negative := strings.CutPrefix(v.coefficient.String(), "-")
	switch point := len(digits) + v.exponent; {
	case v.exponent >= 0:
		digits += strings.Repeat("0", v.exponent)
	case point > 0:
		digits = digits[:point] + "." + digits[point:]
	default:
		digits = "0." + strings.Repeat("0", -point) + digits
	}
	if negative {
		return "-" + digits
	}
	return digits
}

// Digits returns a bound on the number of digits that the value is written with.
func (v DecimalValue) Digits() int { return v.precision() + max(v.exponent, -v.exponent) }

// Magnitude returns the least n for which a value other than zero lies between -10ⁿ and 10ⁿ.
func (v DecimalValue) Magnitude() int { return v.precision() + v.exponent }

// Shifted returns the value times 10ⁿ.
func (v DecimalValue) Shifted(n int) DecimalValue { return NewDecimal(v.coefficient, v.exponent+n) }

// precision returns the number of digits in the coefficient.
func (v DecimalValue) precision() int {
	if v.coefficient.IsInt64() {
		digits := 1
		for rest := v.coefficient.Int64() / 10; rest != 0; rest /= 10 {
			digits++
		}
		return digits
	}
	digits := int(float64(v.coefficient.BitLen()-1)*(math.Ln2/math.Ln10)) + 1 // those of the power of 2 below it
	if v.coefficient.CmpAbs(tenTo(digits)) >= 0 {
		digits++
	}
	return digits
}

// Float64 implements Number.
func (v DecimalValue) Float64() float64 {
	f, _ := strconv.ParseFloat(v.String(), 64) // out of range gives an infinity, as a cast does
	return f
}

// Sign implements Number.
func (v DecimalValue) Sign() int { return v.coefficient.Sign() }

// Rat implements Number.
func (v DecimalValue) Rat() *big.Rat {
	if v.exponent < 0 {
		return new(big.Rat).SetFrac(v.coefficient, tenTo(-v.exponent))
	}
	return new(big.Rat).SetInt(v.in(0))
}

func (v DecimalValue) reduced() DecimalValue { return NewDecimal(v.coefficient, v.exponent) }

// in returns the value in units of 10^exponent, which are no larger than its own. The caller must not change it.
func (v DecimalValue) in(exponent int) *big.Int {
	if exponent == v.exponent {
		return v.coefficient
	}
	n := tenTo(v.exponent - exponent)
	return n.Mul(n, v.coefficient)
}

// combine applies an operation to two values in the same units.
func (v DecimalValue) combine(op func(z, x, y *big.Int) *big.Int, w DecimalValue) DecimalValue {
	exponent := min(v.exponent, w.exponent)
	return DecimalValue{op(new(big.Int), v.in(exponent), w.in(exponent)), exponent}
}

func (v DecimalValue) compare(w DecimalValue) int {
	exponent := min(v.exponent, w.exponent)
	return v.in(exponent).Cmp(w.in(exponent))
}

func tenTo(n int) *big.Int {
	const mostInWord = 18
	if n <= mostInWord {
		return big.NewInt(int64(math.Pow10(n)))
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// decimalOf returns the exact value of a finite number. It is not reduced.
func decimalOf(n Number) DecimalValue {
	switch v := n.(type) {
	case DecimalValue:
		return v
	case IntegerValue:
		return DecimalValue{v.Big(), 0}
	}
	r := n.Rat()
	return roundRat(r, r.Denom().BitLen()-1, TowardZero) // a denominator of 2ⁿ needs n places
}

// roundRat is RoundedDecimal, but not reduced.
func roundRat(r *big.Rat, places int, mode Rounding) DecimalValue {
	scale := new(big.Rat).SetInt(tenTo(max(places, -places)))
	if places < 0 {
		scale.Inv(scale)
	}
	return DecimalValue{roundToInteger(scale.Mul(scale, r), mode), -places}
}
