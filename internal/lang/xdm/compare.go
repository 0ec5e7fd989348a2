package xdm

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A Collation maps a string to a key whose bytes sort in the collation's order. Nil compares codepoints.
type Collation func(string) string

// Key returns the key of a string.
func (c Collation) Key(s string) string {
	if c == nil {
		return s
	}
	return c(s)
}

// A Comparison is one of the six comparison operators.
type Comparison uint8

// The comparisons. Zero is none.
const (
	Eq Comparison = iota + 1
	Ne
	Lt
	Le
	Gt
	Ge
)

func (op Comparison) String() string { return [...]string{"eq", "ne", "lt", "le", "gt", "ge"}[op-Eq] }

// Compare is a value comparison. An untyped value compares as a string.
func Compare(op Comparison, a, b Atomic, c Collation) (bool, error) {
	order, err := relate(a, b, c, op >= Lt)
	if err != nil {
		return false, err
	}
	if IsNaN(a) || IsNaN(b) {
		return op == Ne, nil
	}
	return [...]bool{order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0}[op-Eq], nil
}

// CompareGeneral compares one pair of items of a general comparison, where an untyped value takes the type of the other.
func CompareGeneral(op Comparison, a, b Atomic, c Collation) (result bool, err error) {
	if a.Type() == Untyped {
		a, err = castLike(a, b)
	} else if b.Type() == Untyped {
		b, err = castLike(b, a)
	}
	if err != nil {
		return false, err
	}
	return Compare(op, a, b, c)
}

func castLike(untyped, other Atomic) (Atomic, error) {
	switch t := other.Type(); {
	case t.IsNumeric():
		return Cast(untyped, Double)
	case t.Primitive() == Duration:
		return Cast(untyped, t)
	case t == Untyped || t.Primitive() == String:
		return untyped, nil
	default:
		return Cast(untyped, t.Primitive())
	}
}

// Order returns -1, 0 or 1, for sorting. NaN equals itself, and comes before every other number.
func Order(a, b Atomic, c Collation) (int, error) { return relate(a, b, c, true) }

// Same is the equality of fn:distinct-values, switch and group by: NaN equals itself, and
// values that cannot be compared are different.
func Same(a, b Atomic, c Collation) bool {
	order, ok := tryRelate(a, b, c, false)
	return ok && order == 0
}

func relate(a, b Atomic, c Collation, ordered bool) (int, error) {
	if order, ok := tryRelate(a, b, c, ordered); ok {
		return order, nil
	}
	if a.Type() == b.Type() {
		return 0, Errorf("XPTY0004", "values of type %s have no order", a.Type())
	}
	return 0, Errorf("XPTY0004", "%s cannot be compared with %s", a.Type(), b.Type())
}

// tryRelate compares two values. Unless ordered is set, it need only tell equal values from different ones.
func tryRelate(a, b Atomic, c Collation, ordered bool) (order int, ok bool) {
	switch x := a.(type) {
	case StringValue:
		if y, ok := b.(StringValue); ok {
			return strings.Compare(c.Key(x.Text), c.Key(y.Text)), true
		}
	case Number:
		if y, ok := b.(Number); ok {
			return compareNumbers(x, y), true
		}
	case BooleanValue:
		y, ok := b.(BooleanValue)
		return cmp.Compare(x.rank(), y.rank()), ok
	case DurationValue:
		y, ok := b.(DurationValue)
		order = cmp.Or(cmp.Compare(x.Months, y.Months), cmp.Compare(x.Seconds, y.Seconds), cmp.Compare(x.Nanos, y.Nanos))
		return order, ok && (!ordered || x.Of == y.Of && x.Of != Duration)
	case DateTimeValue:
		y, ok := b.(DateTimeValue)
		t := x.Of.Primitive()
		return x.Instant().Compare(y.Instant()), ok && t == y.Of.Primitive() && (!ordered || t == DateTime || t == Date || t == Time)
	case BinaryValue:
		y, ok := b.(BinaryValue)
		return strings.Compare(x.Bytes, y.Bytes), ok && x.Of == y.Of
	case QNameValue:
		y, ok := b.(QNameValue)
		return BooleanValue(x.Name != y.Name).rank(), ok && !ordered
	}
	return 0, false
}

// CommonNumeric returns the type that two numbers are promoted to: Integer, Decimal, Float or Double.
func CommonNumeric(a, b *Type) *Type {
	switch {
	case a == Double || b == Double:
		return Double
	case a == Float || b == Float:
		return Float
	case a == Decimal || b == Decimal:
		return Decimal
	}
	return Integer
}

func compareNumbers(a, b Number) int {
	switch CommonNumeric(a.Type(), b.Type()) {
	case Double:
		return cmp.Compare(a.Float64(), b.Float64())
	case Float:
		return cmp.Compare(float32Of(a), float32Of(b))
	case Integer:
		if x, y := a.(IntegerValue), b.(IntegerValue); x.large == nil && y.large == nil {
			return cmp.Compare(x.small, y.small)
		}
	}
	return decimalOf(a).compare(decimalOf(b))
}

// MapKey returns a string that two values share exactly when they are the same key of a map.
func MapKey(a Atomic) string {
	switch v := a.(type) {
	case StringValue:
		return "s" + v.Text
	case IntegerValue:
		return "n" + v.String()
	case Number:
		if r := v.Rat(); r != nil {
			return "n" + r.RatString()
		}
		return "n" + v.String()
	case DurationValue:
		return fmt.Sprint("p", v.Months, v.Seconds, v.Nanos)
	case DateTimeValue:
		return fmt.Sprint("t", v.Of.Primitive(), v.HasZone, v.Instant().Unix(), v.Local.Nanosecond())
	case QNameValue:
		return "q" + v.Name.String()
	}
	return a.Type().String() + a.String()
}

// Bucket returns a string that values share whenever they are the Same. Different values seldom share one.
func Bucket(a Atomic, c Collation) string {
	switch v := a.(type) {
	case StringValue:
		return "s" + c.Key(v.Text)
	case Number:
		// A decimal equals the float that it is promoted to, so nothing finer than a float may count.
		f := float32(v.Float64())
		if f == 0 {
			return "n0"
		}
		return "n" + strconv.FormatFloat(float64(f), 'x', -1, 32)
	case DateTimeValue:
		v.HasZone = true
		return MapKey(v)
	}
	return MapKey(a)
}
