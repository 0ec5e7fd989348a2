package xdm

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// MaxDigits bounds the digits of an integer or a decimal on either side of the point.
const MaxDigits = 10_000

func tooManyDigits() error { return Limitf("a number has more than the limit of %d digits", MaxDigits) }

// A Number is an IntegerValue, DecimalValue, FloatValue or DoubleValue.
type Number interface {
	Atomic
	// Float64 returns the value cast to xs:double.
	Float64() float64
	// Sign returns -1, 0 or 1. It is 0 for NaN.
	Sign() int
	// Rat returns the exact value, or nil for NaN and the infinities.
	Rat() *big.Rat
}

// An IntegerValue is an xs:integer of any derived type and any size.
type IntegerValue struct {
	of    *Type
	small int64
	large *big.Int // nil when the value fits small
}

// NewInteger returns an xs:integer.
func NewInteger[N int | int64](n N) Atomic { return IntegerValue{of: Integer, small: int64(n)} }

// NewBigInteger returns an xs:integer. The caller must not change n afterwards.
func NewBigInteger(n *big.Int) Atomic {
	if n.IsInt64() {
		return NewInteger(n.Int64())
	}
	return IntegerValue{of: Integer, large: n}
}

// Type implements Atomic.
func (v IntegerValue) Type() *Type { return v.of }

func (v IntegerValue) String() string {
	if v.large != nil {
		return v.large.String()
	}
	return strconv.FormatInt(v.small, 10)
}

// Int64 returns the value and true, or the nearest int64 and false.
func (v IntegerValue) Int64() (int64, bool) {
	switch {
	case v.large == nil:
		return v.small, true
	case v.large.Sign() < 0:
		return math.MinInt64, false
	}
	return math.MaxInt64, false
}

// Big returns the value, which the caller must not change.
func (v IntegerValue) Big() *big.Int {
	if v.large != nil {
		return v.large
	}
	return big.NewInt(v.small)
}

// Float64 implements Number.
func (v IntegerValue) Float64() float64 {
	if v.large == nil {
		return float64(v.small)
	}
	f, _ := v.large.Float64()
	return f
}

// Sign implements Number.
func (v IntegerValue) Sign() int {
	n, _ := v.Int64()
	return cmp.Compare(n, 0)
}

// Rat implements Number.
func (v IntegerValue) Rat() *big.Rat { return new(big.Rat).SetInt(v.Big()) }

// A DoubleValue is an xs:double.
type DoubleValue float64

// NewDouble returns an xs:double.
func NewDouble(f float64) Atomic { return DoubleValue(f) }

// Type implements Atomic.
func (DoubleValue) Type() *Type      { return Double }
func (v DoubleValue) String() string { return formatFloat(float64(v), 64) }

// Float64 implements Number.
func (v DoubleValue) Float64() float64 { return float64(v) }

// Sign implements Number.
func (v DoubleValue) Sign() int {
	if math.IsNaN(float64(v)) {
		return 0
	}
	return cmp.Compare(v, 0)
}

// Rat implements Number.
func (v DoubleValue) Rat() *big.Rat { return new(big.Rat).SetFloat64(float64(v)) }

// A FloatValue is an xs:float.
type FloatValue float32

// Type implements Atomic.
func (FloatValue) Type() *Type      { return Float }
func (v FloatValue) String() string { return formatFloat(float64(v), 32) }

// Float64 implements Number.
func (v FloatValue) Float64() float64 { return float64(v) }

// Sign implements Number.
func (v FloatValue) Sign() int { return DoubleValue(v).Sign() }

// Rat implements Number.
func (v FloatValue) Rat() *big.Rat { return DoubleValue(v).Rat() }

// IsNaN reports whether an item is a float or double NaN.
func IsNaN(item Item) bool {
	switch item.(type) {
	case FloatValue, DoubleValue:
		return math.IsNaN(item.(Number).Float64())
	}
	return false
}

func formatFloat(f float64, bits int) string {
	smallest := 1e-6
	if bits == 32 {
		smallest = float64(float32(smallest))
	}
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	case f == 0 || size >= smallest && size < 1e6:
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, bits), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power)
}

// A Rounding says which of two neighbours a number is rounded to.
type Rounding uint8

// The ways of rounding.
const (
	TowardZero Rounding = iota
	Floor
	Ceiling
	HalfCeiling // fn:round
	HalfEven
	HalfAway
)

func roundToInteger(r *big.Rat, mode Rounding) *big.Int {
	floor, rest := new(big.Int).DivMod(r.Num(), r.Denom(), new(big.Int))
	if rest.Sign() == 0 {
		return floor
	}
	half, up := rest.Lsh(rest, 1).Cmp(r.Denom()), false
	switch mode {
	case TowardZero:
		up = r.Sign() < 0
	case Ceiling:
		up = true
	case HalfCeiling:
		up = half >= 0
	case HalfEven:
		up = half > 0 || half == 0 && floor.Bit(0) == 1
	case HalfAway:
		up = half > 0 || half == 0 && r.Sign() > 0
	}
	if up {
		floor.Add(floor, big.NewInt(1))
	}
	return floor
}

// Round rounds a number to that many places after the point, or before it if places is negative.
// The result has the number's primitive type, or is an xs:integer.
func Round(n Number, places int64, mode Rounding) Number {
	whole, isInteger := n.(IntegerValue)
	if isInteger && places >= 0 {
		whole.of = Integer
		return whole
	}
	r := n.Rat()
	if r == nil || places >= int64(r.Denom().BitLen()) {
		return n
	}
	rounded := RoundedDecimal(r, int(max(places, -MaxDigits-1)), mode)
	switch n.(type) {
	case IntegerValue:
		return NewBigInteger(rounded.Rat().Num()).(Number)
	case DoubleValue:
		return DoubleValue(math.Copysign(rounded.Float64(), n.Float64()))
	case FloatValue:
		return FloatValue(math.Copysign(float64(float32Of(rounded)), n.Float64()))
	}
	return rounded
}

// float32Of rounds once, where going through a float64 would round twice.
func float32Of(n Number) float32 {
	switch n.(type) {
	case FloatValue, DoubleValue:
		return float32(n.Float64())
	}
	f, _ := n.Rat().Float32()
	return f
}
