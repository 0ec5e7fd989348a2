package xdm

import (
	"encoding/base64"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

// IsSpace reports whether r is XML white space.
func IsSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' }

// Collapse is fn:normalize-space.
func Collapse(s string) string {
	if !strings.ContainsAny(s, " \t\n\r") {
		return s
	}
	return strings.Join(strings.FieldsFunc(s, IsSpace), " ")
}

func invalid(text string, t *Type) error {
	return Errorf("FORG0001", "%s is not a valid %s", Quote(text), t)
}

// CastIn is "cast as" in full: to list types too, and to xs:QName with the prefixes of a scope in which later entries win.
func CastIn(a Atomic, t *Type, scope []xmltree.Binding) (Sequence, error) {
	if isText(a) && t.Item != nil {
		return castList(a.String(), t)
	}
	var err error
	if isText(a) && t == QName {
		a, err = parseQName(a.String(), scope)
	} else {
		a, err = Cast(a, t)
	}
	if err != nil {
		return nil, err
	}
	return Sequence{a}, nil
}

func castList(text string, t *Type) (Sequence, error) {
	var items Sequence
	for token := range strings.FieldsFuncSeq(text, IsSpace) {
		item, err := Parse(token, t.Item)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	if len(items) == 0 {
		return nil, invalid(text, t)
	}
	return items, nil
}

// isText reports whether a value is a string or untyped, and so can be cast to any type.
func isText(a Atomic) bool {
	s, ok := a.(StringValue)
	return ok && s.Of != AnyURI
}

// Cast is "cast as" to an atomic or union type, with no prefix in scope.
func Cast(a Atomic, t *Type) (Atomic, error) {
	from, to := a.Type(), t.Primitive()
	switch {
	case from == t || t.Members != nil && from.DerivesFrom(t):
		return a, nil
	case isText(a) || to == String || to == Untyped || t == ErrorType:
		return Parse(a.String(), t)
	case t == Numeric:
		return Cast(a, Double)
	}
	switch v := a.(type) {
	case Number:
		if to == Boolean || to.IsNumeric() {
			return castNumber(v, t)
		}
	case BooleanValue:
		if to.IsNumeric() {
			return castNumber(IntegerValue{of: Integer, small: int64(v.rank())}, t)
		}
	case DurationValue:
		if to == Duration {
			return v.as(t), nil
		}
	case DateTimeValue:
		if t == DateTimeStamp && !v.HasZone && (from == DateTime || from == Date) {
			return nil, invalid(v.String(), t)
		}
		if to.IsCalendar() && (from.Primitive() == DateTime || from == Date && to != Time) {
			return v.As(t), nil
		}
	case BinaryValue:
		if t == HexBinary || t == Base64Binary {
			return BinaryValue{t, v.Bytes}, nil
		}
	}
	return nil, Errorf("XPTY0004", "%s cannot be cast to %s", from, t)
}

func (v BooleanValue) rank() int {
	if v {
		return 1
	}
	return 0
}

func (v DurationValue) as(t *Type) DurationValue {
	switch v.Of = t; t {
	case YearMonthDuration:
		v.Seconds, v.Nanos = 0, 0
	case DayTimeDuration:
		v.Months = 0
	}
	return v
}

func castNumber(n Number, t *Type) (Atomic, error) {
	switch t {
	case Boolean:
		return BooleanValue(n.Sign() != 0), nil
	case Double:
		return DoubleValue(n.Float64()), nil
	case Float:
		return FloatValue(float32Of(n)), nil
	}
	if whole, ok := n.(IntegerValue); ok && t != Decimal {
		return whole.restrict(t)
	}
	r := n.Rat()
	switch {
	case r == nil:
		return nil, Errorf("FOCA0002", "%s cannot be cast to %s", n, t)
	case t == Decimal:
		return decimalOf(n).reduced(), nil
	}
	return NewBigInteger(roundToInteger(r, TowardZero)).(IntegerValue).restrict(t)
}

// IntegerRange returns the bounds of an integer type. A nil bound is absent.
func IntegerRange(t *Type) (lo, hi *big.Int) {
	between := func(lo, hi int64) (*big.Int, *big.Int) { return big.NewInt(lo), big.NewInt(hi) }
	switch t {
	case NonPositiveInteger:
		return nil, big.NewInt(0)
	case NegativeInteger:
		return nil, big.NewInt(-1)
	case NonNegativeInteger:
		return big.NewInt(0), nil
	case PositiveInteger:
		return big.NewInt(1), nil
	case Long:
		return between(math.MinInt64, math.MaxInt64)
	case Int:
		return between(math.MinInt32, math.MaxInt32)
	case Short:
		return between(math.MinInt16, math.MaxInt16)
	case Byte:
		return between(math.MinInt8, math.MaxInt8)
	case UnsignedLong:
		return big.NewInt(0), new(big.Int).SetUint64(math.MaxUint64)
	case UnsignedInt:
		return between(0, math.MaxUint32)
	case UnsignedShort:
		return between(0, math.MaxUint16)
	case UnsignedByte:
		return between(0, math.MaxUint8)
	}
	return nil, nil
}

func (v IntegerValue) restrict(t *Type) (Atomic, error) {
	if lo, hi := IntegerRange(t); lo != nil && v.Big().Cmp(lo) < 0 || hi != nil && v.Big().Cmp(hi) > 0 {
		return nil, invalid(v.String(), t)
	}
	v.of = t
	return v, nil
}

// Parse casts a string to an atomic or union type.
func Parse(text string, t *Type) (Atomic, error) {
	switch t {
	case String, Untyped:
		return StringValue{t, text}, nil
	case NormalizedString:
		return StringValue{t, strings.NewReplacer("\t", " ", "\n", " ", "\r", " ").Replace(text)}, nil
	case AnyAtomic, Notation:
		return nil, Errorf("XPST0080", "nothing can be cast to %s", t)
	}
	text = Collapse(text)
	switch primitive := t.Primitive(); {
	case primitive == String && isToken(text, t), t == AnyURI:
		return StringValue{t, text}, nil
	case t == Boolean && (text == "true" || text == "false" || text == "1" || text == "0"):
		return BooleanValue(text == "true" || text == "1"), nil
	case t == Double || t == Float || t == Numeric:
		return parseFloat(text, t)
	case primitive == Decimal:
		return parseDecimal(text, t)
	case primitive == Duration:
		return parseDuration(text, t)
	case t.IsCalendar():
		return parseDateTime(text, t)
	case t == HexBinary || t == Base64Binary:
		return parseBinary(text, t)
	case t == QName:
		return parseQName(text, nil)
	}
	return nil, invalid(text, t)
}

// isToken checks a collapsed string against xs:token or a type derived from it.
func isToken(text string, t *Type) bool {
	switch t {
	case Token:
		return true
	case Language:
		return lexical.IsLanguage(text)
	case NMToken:
		return xmltree.IsNmtoken(text)
	case Name:
		return xmltree.IsName(text)
	}
	return xmltree.IsNCName(text)
}

func parseDecimal(text string, t *Type) (Atomic, error) {
	d, ok := lexical.ParseDecimal(text)
	if !ok || t != Decimal && strings.Contains(text, ".") {
		return nil, invalid(text, t)
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && t != Decimal {
		return IntegerValue{small: n}.restrict(t)
	}
	if max(len(d.Whole), len(d.Fraction)) > MaxDigits {
		return nil, tooManyDigits()
	}
	n, _ := new(big.Int).SetString("0"+d.Whole+d.Fraction, 10)
	if d.Negative {
		n.Neg(n)
	}
	if t == Decimal {
		return NewDecimal(n, -len(d.Fraction)), nil
	}
	return NewBigInteger(n).(IntegerValue).restrict(t)
}

func parseFloat(text string, t *Type) (Atomic, error) {
	if text != "+INF" && !lexical.IsFloat(text) {
		return nil, invalid(text, t)
	}
	// The only error left is a value out of range, which becomes an infinity.
	if t == Float {
		f, _ := strconv.ParseFloat(text, 32)
		return FloatValue(f), nil
	}
	f, _ := strconv.ParseFloat(text, 64)
	return DoubleValue(f), nil
}

func parseBinary(text string, t *Type) (Atomic, error) {
	var data []byte
	var err error
	if t == HexBinary {
		data, err = hex.DecodeString(text)
	} else {
		data, err = base64.StdEncoding.Strict().DecodeString(strings.ReplaceAll(text, " ", ""))
	}
	if err != nil {
		return nil, invalid(text, t)
	}
	return BinaryValue{t, string(data)}, nil
}

func parseQName(text string, scope []xmltree.Binding) (Atomic, error) {
	prefix, local, ok := xmltree.SplitQName(Collapse(text))
	if !ok {
		return nil, invalid(text, QName)
	}
	space, ok := ResolvePrefix(scope, prefix)
	if !ok {
		return nil, Errorf("FONS0004", "the prefix of %s is not declared", Quote(text))
	}
	return QNameValue{xmltree.Name{Space: space, Local: local}, prefix}, nil
}
