package xdm

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// atom reads "type:text".
func atom(t *testing.T, s string) Atomic {
	t.Helper()
	name, text, _ := strings.Cut(s, ":")
	a, err := Parse(text, TypeNamed(name))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// show is the inverse of atom, and gives the code of an error.
func show(a Atomic, err error) string {
	if err != nil {
		return err.(*Error).Code
	}
	return a.Type().Name + ":" + a.String()
}

func TestCast(t *testing.T) {
	for _, test := range [][3]string{
		{"string: +01 ", "integer", "integer:1"},
		{"string:1.0", "integer", "FORG0001"},
		{"string:128", "byte", "FORG0001"},
		{"string:-.50", "decimal", "decimal:-0.5"},
		{"string:1e3", "decimal", "FORG0001"},
		{"string:1e6", "double", "double:1.0E6"},
		{"string:0x10", "double", "FORG0001"},
		{"string:1", "numeric", "double:1"},
		{"double:-0", "string", "string:-0"},
		{"double:-2.9", "integer", "integer:-2"},
		{"double:0.375", "decimal", "decimal:0.375"},
		{"double:NaN", "integer", "FOCA0002"},
		{"double:NaN", "boolean", "boolean:false"},
		{"string:2021-02-29", "date", "FORG0001"},
		{"string:2020-12-31T24:00:00+00:00", "dateTime", "dateTime:2021-01-01T00:00:00Z"},
		{"string:12:00:00+14:01", "time", "FORG0001"},
		{"string:99999999999-01-01", "date", "FODT0001"},
		{"dateTime:2020-02-29T01:02:03.50-05:00", "time", "time:01:02:03.5-05:00"},
		{"date:2020-02-29", "gMonthDay", "gMonthDay:--02-29"},
		{"time:01:02:03", "date", "XPTY0004"},
		{"string:P13MT90M", "duration", "duration:P1Y1MT1H30M"},
		{"string:P1DT", "duration", "FORG0001"},
		{"duration:-P1Y", "dayTimeDuration", "dayTimeDuration:PT0S"},
		{"hexBinary:0fb7", "base64Binary", "base64Binary:D7c="},
		{"string:a:b", "NCName", "FORG0001"},
		{"string:a:b", "QName", "FONS0004"},
		{"anyURI:1", "integer", "XPTY0004"},
	} {
		if got := show(Cast(atom(t, test[0]), TypeNamed(test[1]))); got != test[2] {
			t.Errorf("%s cast as %s is %s, want %s", test[0], test[1], got, test[2])
		}
	}
}

func TestArithmetic(t *testing.T) {
	for _, test := range []struct {
		a       string
		op      Operator
		b, want string
	}{
		{"byte:127", Add, "byte:1", "integer:128"},
		{"untypedAtomic:1", Add, "integer:1", "double:2"},
		{"float:0.1", Add, "decimal:0.2", "float:0.3"},
		{"integer:2", Divide, "integer:3", "decimal:0.666666666666666667"},
		{"decimal:-5.5", Mod, "integer:2", "decimal:-1.5"},
		{"integer:1", Divide, "integer:0", "FOAR0001"},
		{"double:1", Divide, "integer:0", "double:INF"},
		{"double:INF", IntegerDivide, "integer:1", "FOAR0002"},
		{"dayTimeDuration:PT2H", Add, "time:23:00:00", "time:01:00:00"},
		{"date:2020-03-31", Subtract, "yearMonthDuration:P1M", "date:2020-02-29"},
		{"dateTime:2020-01-01T00:00:00", Subtract, "dateTime:2020-01-01T00:00:00.5-01:00", "dayTimeDuration:-PT1H0.5S"},
		{"double:2.1", Multiply, "dayTimeDuration:PT10S", "dayTimeDuration:PT21S"},
		{"date:2020-01-01", Add, "date:2020-01-01", "XPTY0004"},
	} {
		if got := show(Arithmetic(test.op, atom(t, test.a), atom(t, test.b))); got != test.want {
			t.Errorf("%s %s %s is %s, want %s", test.a, test.op, test.b, got, test.want)
		}
	}
}

func TestCompareGeneral(t *testing.T) {
	for _, test := range []struct {
		a       string
		op      Comparison
		b, want string
	}{
		{"untypedAtomic:10", Lt, "integer:9", "boolean:false"},
		{"untypedAtomic:10", Lt, "untypedAtomic:9", "boolean:true"},
		{"untypedAtomic:a", Eq, "integer:9", "FORG0001"},
		{"double:NaN", Ne, "double:NaN", "boolean:true"},
		{"time:01:00:00+01:00", Eq, "time:00:00:00", "boolean:true"},
		{"duration:P1Y", Eq, "yearMonthDuration:P12M", "boolean:true"},
		{"duration:P1Y", Lt, "duration:P2Y", "XPTY0004"},
		{"string:1", Eq, "integer:1", "XPTY0004"},
	} {
		holds, err := CompareGeneral(test.op, atom(t, test.a), atom(t, test.b), nil)
		if got := show(NewBoolean(holds), err); got != test.want {
			t.Errorf("%s %s %s is %s, want %s", test.a, test.op, test.b, got, test.want)
		}
	}
}

func TestDecimalArithmeticIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func() Number {
			n := big.NewInt(rapid.Int64().Draw(t, "digits"))
			if places := rapid.IntRange(0, 20).Draw(t, "places"); places > 0 {
				return NewDecimal(n, -places)
			}
			return NewBigInteger(n).(Number)
		}
		a, b := draw(), draw()
		for op, exact := range []func(z, x, y *big.Rat) *big.Rat{Add: (*big.Rat).Add, Subtract: (*big.Rat).Sub, Multiply: (*big.Rat).Mul} {
			got, err := Arithmetic(Operator(op), a, b)
			if err != nil || got.(Number).Rat().Cmp(exact(new(big.Rat), a.Rat(), b.Rat())) != 0 {
				t.Fatalf("%s %s %s is %v, %v", a, Operator(op), b, got, err)
			}
			d := AsWritten(got.(Number))
			text, size := got.String(), new(big.Rat).Abs(d.Rat())
			if read, _ := new(big.Rat).SetString(text); read.Cmp(d.Rat()) != 0 || strings.Contains(text, ".") && strings.HasSuffix(text, "0") {
				t.Fatalf("%s is written as %s", d.Rat(), text)
			}
			power := func(n int) *big.Rat { return NewDecimal(big.NewInt(1), n).Rat() }
			if n := d.Magnitude(); d.Sign() != 0 && (size.Cmp(power(n)) >= 0 || size.Cmp(power(n-1)) < 0) {
				t.Fatalf("%s has the magnitude %d", d, n)
			}
		}
		if got := compareNumbers(a, b); got != a.Rat().Cmp(b.Rat()) {
			t.Fatalf("%s and %s compare as %d", a, b, got)
		}
		if b.Sign() != 0 {
			whole, _ := Arithmetic(IntegerDivide, a, b)
			rest, _ := Arithmetic(Mod, a, b)
			want := new(big.Rat).SetInt(roundToInteger(new(big.Rat).Quo(a.Rat(), b.Rat()), TowardZero))
			if whole.(Number).Rat().Cmp(want) != 0 || want.Add(want.Mul(want, b.Rat()), rest.(Number).Rat()).Cmp(a.Rat()) != 0 {
				t.Fatalf("%s by %s is %s, and %s is left", a, b, whole, rest)
			}
		}
	})
}

func TestCoerce(t *testing.T) {
	element := &xmltree.Node{Kind: xmltree.Element, Children: []*xmltree.Node{{Kind: xmltree.Text, Value: "7"}}}
	for _, test := range []struct {
		items Sequence
		to    SequenceType
		want  string
	}{
		{Sequence{element}, One(Int), "int:7"},
		{Sequence{&Array{Members: []Sequence{nil, {NewInteger(1)}}}}, Optional(Double), "double:1"},
		{Sequence{NewString("7")}, One(Integer), "XPTY0004"},
		{nil, One(String), "XPTY0004"},
		{Sequence{new(Map)}, One(String), "FOTY0013"},
	} {
		s, err := Coerce(test.items, test.to)
		a, _ := AtomizeOptional(s)
		if got := show(a, err); got != test.want {
			t.Errorf("%v as %s is %s, want %s", test.items, test.to, got, test.want)
		}
	}
}

func TestMapIsPersistentAndOrdered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		versions, orders := []*Map{new(Map)}, [][]int{nil}
		for range 40 {
			from, key := rapid.IntRange(0, len(versions)-1).Draw(t, "version"), rapid.IntRange(0, 9).Draw(t, "key")
			m, order := versions[from], slices.Clone(orders[from])
			if rapid.IntRange(0, 3).Draw(t, "action") == 0 {
				m, order = m.Remove(NewDouble(float64(key))), slices.DeleteFunc(order, func(k int) bool { return k == key })
			} else if m = m.Put(NewInteger(key), nil); !slices.Contains(order, key) {
				order = append(order, key)
			}
			versions, orders = append(versions, m), append(orders, order)
		}
		for i, m := range versions {
			if m.Len() != len(orders[i]) || !slices.EqualFunc(m.Entries(), orders[i], func(e Entry, key int) bool { return e.Key == NewInteger(key) }) {
				t.Fatalf("version %d holds %v, want %v", i, m.Entries(), orders[i])
			}
		}
	})
}

// FuzzParse checks that the string of a value reads back as the same value.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-1.50", "1e-7", "-P1Y2M3DT4H5M6.7S", "-0044-03-15T24:00:00Z", "--02-29+05:30", "QQ==", "en-GB"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, typ := range Types {
			if a, err := Parse(text, typ); err == nil {
				if b, err := Parse(a.String(), typ); err != nil || !Same(a, b, nil) || MapKey(a) != MapKey(b) {
					t.Errorf("%q as %s is written %q, which reads as %v, %v", text, typ, a, b, err)
				}
			}
		}
	})
}
