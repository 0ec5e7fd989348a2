package xdm

import (
	"math"
	"math/big"
)

// An Operator is a binary arithmetic operator.
type Operator uint8

// The arithmetic operators.
const (
	Add Operator = iota
	Subtract
	Multiply
	Divide
	IntegerDivide
	Mod
)

func (op Operator) String() string { return [...]string{"+", "-", "*", "div", "idiv", "mod"}[op] }

// DivisionPlaces is the least number of places after the point that a decimal division is worked out to.
const DivisionPlaces = 18

// Operand prepares a value for arithmetic: an untyped value is cast to xs:double.
func Operand(a Atomic) (Atomic, error) {
	if a.Type() == Untyped {
		return Cast(a, Double)
	}
	return a, nil
}

// Arithmetic applies an operator to numbers, dates and durations.
func Arithmetic(op Operator, a, b Atomic) (result Atomic, err error) {
	if a, err = Operand(a); err != nil {
		return nil, err
	}
	if b, err = Operand(b); err != nil {
		return nil, err
	}
	x, xIsNumber := a.(Number)
	y, yIsNumber := b.(Number)
	if xIsNumber && yIsNumber {
		return numericArithmetic(op, x, y)
	}
	if result, err = temporalArithmetic(op, a, b); err != nil {
		return nil, err
	}
	if result == nil {
		return nil, Errorf("XPTY0004", "%s %s %s is not defined", a.Type(), op, b.Type())
	}
	return result, nil
}

// Plus is unary plus. It turns a value of a derived integer type into an xs:integer.
func Plus(a Atomic) (Atomic, error) {
	a, err := Operand(a)
	if err != nil {
		return nil, err
	}
	switch v := a.(type) {
	case IntegerValue:
		return v.restrict(Integer)
	case Number:
		return a, nil
	}
	return nil, Errorf("XPTY0004", "expected a number, found %s", Describe(a))
}

// Negate is unary minus.
func Negate(a Atomic) (Atomic, error) {
	a, err := Plus(a)
	switch v := a.(type) {
	case nil:
		return nil, err
	case DoubleValue:
		return -v, nil
	case FloatValue:
		return -v, nil
	}
	return Arithmetic(Subtract, NewInteger(0), a)
}

func divisionByZero() error { return Errorf("FOAR0001", "division by zero") }

func numericArithmetic(op Operator, a, b Number) (Atomic, error) {
	switch t := CommonNumeric(a.Type(), b.Type()); {
	case t == Double:
		return floatArithmetic[DoubleValue](op, a.Float64(), b.Float64())
	case t == Float:
		return floatArithmetic[FloatValue](op, float64(float32Of(a)), float64(float32Of(b)))
	case op >= Divide && b.Sign() == 0:
		return nil, divisionByZero()
	case t == Integer && op != Divide:
		return integerArithmetic(op, a.(IntegerValue), b.(IntegerValue))
	}
	return decimalArithmetic(op, a, b)
}

// floatArithmetic works in float64 for floats too: with that many spare bits, rounding twice changes nothing.
func floatArithmetic[F interface {
	FloatValue | DoubleValue
	Number
}](op Operator, a, b float64) (Atomic, error) {
	switch op {
	case Add:
		return F(a + b), nil
	case Subtract:
		return F(a - b), nil
	case Multiply:
		return F(a * b), nil
	case Divide:
		return F(a / b), nil
	case Mod:
		return F(math.Mod(a, b)), nil
	}
	if b == 0 {
		return nil, divisionByZero()
	}
	quotient := F(a / b).Rat()
	if quotient == nil {
		return nil, Errorf("FOAR0002", "%s idiv %s has no integer result", F(a), F(b))
	}
	return NewBigInteger(roundToInteger(quotient, TowardZero)), nil
}

func integerArithmetic(op Operator, a, b IntegerValue) (Atomic, error) {
	if x, y := a.small, b.small; a.large == nil && b.large == nil && x == int64(int32(x)) && y == int64(int32(y)) {
		switch op {
		case Add:
			return NewInteger(x + y), nil
		case Subtract:
			return NewInteger(x - y), nil
		case Multiply:
			return NewInteger(x * y), nil
		case IntegerDivide:
			return NewInteger(x / y), nil
		}
		return NewInteger(x % y), nil
	}
	apply := [...]func(z, x, y *big.Int) *big.Int{
		Add: (*big.Int).Add, Subtract: (*big.Int).Sub, Multiply: (*big.Int).Mul, IntegerDivide: (*big.Int).Quo, Mod: (*big.Int).Rem,
	}[op]
	return boundedInteger(apply(new(big.Int), a.Big(), b.Big()))
}

func boundedInteger(n *big.Int) (Atomic, error) {
	if float64(n.BitLen()-1)*(math.Ln2/math.Ln10) > MaxDigits {
		return nil, tooManyDigits()
	}
	return NewBigInteger(n), nil
}

func decimalArithmetic(op Operator, a, b Number) (Atomic, error) {
	x, y := decimalOf(a), decimalOf(b)
	var result DecimalValue
	switch op {
	case Add:
		result = x.combine((*big.Int).Add, y)
	case Subtract:
		result = x.combine((*big.Int).Sub, y)
	case Multiply:
		result = DecimalValue{new(big.Int).Mul(x.coefficient, y.coefficient), x.exponent + y.exponent}
	case Divide:
		result = roundRat(new(big.Rat).Quo(a.Rat(), b.Rat()), DivisionPlaces+max(0, y.exponent-x.exponent), HalfEven)
	case IntegerDivide:
		return boundedInteger(x.combine((*big.Int).Quo, y).coefficient)
	default:
		result = x.combine((*big.Int).Rem, y)
	}
	if result.exponent < -MaxDigits || result.Magnitude() > MaxDigits {
		return nil, tooManyDigits()
	}
	return result.reduced(), nil
}

// temporalArithmetic returns nil when the operator is not defined on the two types.
func temporalArithmetic(op Operator, a, b Atomic) (Atomic, error) {
	if _, ok := a.(DurationValue); ok && op == Add && b.Type().IsCalendar() || op == Multiply && a.Type().IsNumeric() {
		a, b = b, a
	}
	switch x := a.(type) {
	case DurationValue:
		if x.Of != Duration {
			return durationArithmetic(op, x, b)
		}
	case DateTimeValue:
		if t := x.Of.Primitive(); op <= Subtract && (t == DateTime || t == Date || t == Time) {
			return dateArithmetic(op, x, b)
		}
	}
	return nil, nil
}

func dateArithmetic(op Operator, a DateTimeValue, b Atomic) (Atomic, error) {
	switch y := b.(type) {
	case DateTimeValue:
		if op == Subtract && y.Of.Primitive() == a.Of.Primitive() {
			return a.since(y)
		}
	case DurationValue:
		if op == Subtract {
			y = y.negated()
		}
		if y.Of == DayTimeDuration || y.Of == YearMonthDuration && a.Of != Time {
			return a.add(y)
		}
	}
	return nil, nil
}

func durationArithmetic(op Operator, a DurationValue, b Atomic) (Atomic, error) {
	if factor, ok := b.(Number); ok && (op == Multiply || op == Divide) {
		return scaleDuration(op, a, factor)
	}
	y, ok := b.(DurationValue)
	if !ok || y.Of != a.Of {
		return nil, nil
	}
	switch units := a.units(); op {
	case Add:
		return durationOfUnits(a.Of, units.Add(units, y.units()))
	case Subtract:
		return durationOfUnits(a.Of, units.Sub(units, y.units()))
	case Divide:
		return Arithmetic(Divide, NewBigInteger(units), NewBigInteger(y.units()))
	}
	return nil, nil
}

func scaleDuration(op Operator, d DurationValue, n Number) (Atomic, error) {
	switch {
	case IsNaN(n):
		return nil, Errorf("FOCA0005", "a duration cannot be scaled by NaN")
	case op == Divide && n.Rat() == nil:
		return DurationValue{Of: d.Of}, nil
	case n.Rat() == nil || op == Divide && n.Sign() == 0:
		return nil, Errorf("FODT0002", "%s %s %s is too long", d, op, n)
	}
	factor, _ := new(big.Rat).SetString(n.String()) // as it is written, so that 2.1e0 is 21/10
	if op == Divide {
		factor.Inv(factor)
	}
	return durationOfUnits(d.Of, roundToInteger(factor.Mul(factor, new(big.Rat).SetInt(d.units())), HalfCeiling))
}
