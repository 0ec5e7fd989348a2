package stdlib

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func numberFunctions() []entry {
	return []entry{
		{"fn:abs(numeric?) numeric?", total | lifted, abs},
		{"fn:ceiling(numeric?) numeric?", total | lifted, rounding(xdm.Ceiling)},
		{"fn:floor(numeric?) numeric?", total | lifted, rounding(xdm.Floor)},
		{"fn:round(numeric?; integer) numeric?", total | lifted, rounding(xdm.HalfCeiling)},
		{"fn:round-half-to-even(numeric?; integer) numeric?", total | lifted, rounding(xdm.HalfEven)},
		{"fn:number(atomic?) double", total | onItem, number},
		{"fn:sum(atomic*) atomic", fn.Aggregates, sum},
		{"fn:sum(atomic*, atomic?) atomic?", fn.Aggregates, sum},
		{"fn:avg(atomic*) atomic?", lifted | fn.Aggregates, average},
		{"fn:min(atomic*; collation) atomic?", lifted | fn.Aggregates, extreme(-1)},
		{"fn:max(atomic*; collation) atomic?", lifted | fn.Aggregates, extreme(+1)},
		{"fn:random-number-generator(; atomic?) map(string, item)", total | volatile, improvised(randomNumberGenerator)},
		{"math:pi() double", total, func(call) (xdm.Sequence, error) { return one(xdm.NewDouble(math.Pi)) }},
		{"math:exp(double?) double?", total | lifted, mapDouble(math.Exp)},
		{"math:exp10(double?) double?", total | lifted, mapDouble(func(x float64) float64 { return math.Pow(10, x) })},
		{"math:log(double?) double?", total | lifted, mapDouble(math.Log)},
		{"math:log10(double?) double?", total | lifted, mapDouble(log10)},
		{"math:sqrt(double?) double?", total | lifted, squareRoot},
		{"math:sin(double?) double?", total | lifted, mapDouble(math.Sin)},
		{"math:cos(double?) double?", total | lifted, mapDouble(math.Cos)},
		{"math:tan(double?) double?", total | lifted, mapDouble(math.Tan)},
		{"math:asin(double?) double?", total | lifted, mapDouble(math.Asin)},
		{"math:acos(double?) double?", total | lifted, mapDouble(math.Acos)},
		{"math:atan(double?) double?", total | lifted, mapDouble(math.Atan)},
		{"math:pow(double?, numeric) double?", total | lifted, mapDoubles(math.Pow)},
		{"math:atan2(double, double) double", total, mapDoubles(math.Atan2)},
	}
}

func mapDouble(f func(float64) float64) implementation {
	return func(c call) (xdm.Sequence, error) { return c.approximate(f(c.double(0))) }
}

func mapDoubles(f func(x, y float64) float64) implementation {
	return func(c call) (xdm.Sequence, error) { return c.approximate(f(c.double(0), c.double(1))) }
}

// squareRoot is correctly rounded in every processor.
func squareRoot(c call) (xdm.Sequence, error) { return one(xdm.NewDouble(math.Sqrt(c.double(0)))) }

// log10 is exact on powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) < 300 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

func abs(c call) (xdm.Sequence, error) {
	if math.Signbit(c.double(0)) {
		return value(xdm.Negate(c.atom(0)))
	}
	return value(xdm.Plus(c.atom(0)))
}

func rounding(mode xdm.Rounding) implementation {
	return func(c call) (xdm.Sequence, error) {
		places := c.integer(1)
		if err := c.Spend(min(max(-places, 0), xdm.MaxDigits), 0); err != nil {
			return nil, err
		}
		return c.round(arg[xdm.Number](c, 0), int64(places), mode)
	}
}

func number(c call) (xdm.Sequence, error) {
	if !c.empty(0) {
		if n, err := xdm.Cast(c.atom(0), xdm.Double); err == nil {
			return one(n)
		}
	}
	return one(xdm.NewDouble(math.NaN()))
}

// summandType returns Numeric or one of the two duration types that can be added up, or nil.
func summandType(a xdm.Atomic) *xdm.Type {
	switch t := a.Type(); {
	case t.IsNumeric():
		return xdm.Numeric
	case t == xdm.YearMonthDuration || t == xdm.DayTimeDuration:
		return t
	}
	return nil
}

func addUp(items xdm.Sequence) (sum xdm.Atomic, err error) {
	for _, item := range items {
		a, err := xdm.Operand(item.(xdm.Atomic))
		switch {
		case err != nil:
			return nil, err
		case summandType(a) == nil:
			return nil, xdm.Errorf("FORG0006", "%s cannot be added up", xdm.Describe(a))
		case sum == nil:
			sum = a
		case summandType(a) != summandType(sum):
			return nil, xdm.Errorf("FORG0006", "%s cannot be added to %s", a.Type(), sum.Type())
		default:
			if sum, err = xdm.Arithmetic(xdm.Add, sum, a); err != nil {
				return nil, err
			}
		}
	}
	return sum, nil
}

func sum(c call) (xdm.Sequence, error) {
	switch {
	case !c.empty(0):
		return value(addUp(c.args[0]))
	case c.given(1):
		return c.args[1], nil
	}
	return integer(0)
}

func average(c call) (xdm.Sequence, error) {
	sum, err := addUp(c.args[0])
	if err != nil {
		return nil, err
	}
	return c.quotient(sum, xdm.NewInteger(len(c.args[0])))
}

// extreme finds the least item, or the greatest, and promotes it to the type that all the items share.
func extreme(direction int) implementation {
	return func(c call) (xdm.Sequence, error) {
		collation, err := c.collation(1)
		if err != nil {
			return nil, err
		}
		var best xdm.Atomic
		var promoted *xdm.Type
		for _, item := range c.args[0] {
			a, err := xdm.Operand(item.(xdm.Atomic))
			if err != nil {
				return nil, err
			}
			if best == nil {
				best = a
			}
			order, err := xdm.Order(a, best, collation)
			if err != nil {
				return nil, xdm.Errorf("FORG0006", "there is no order between %s and %s", best.Type(), a.Type())
			}
			if xdm.IsNaN(a) || order == direction && !xdm.IsNaN(best) {
				best = a
			}
			if t := a.Type().Primitive(); t == xdm.Double || t == xdm.String || t == xdm.Float && promoted == nil {
				promoted = t
			}
		}
		if promoted == nil {
			return one(best)
		}
		return value(xdm.CoerceAtomic(best, promoted))
	}
}

// randomNumberGenerator with no seed takes one from the clock, so that the context notes that the result is not repeatable.
func randomNumberGenerator(c call) (xdm.Sequence, error) {
	seed := c.text(0)
	if c.empty(0) {
		seed = c.Now().String()
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(seed)) // never fails
	return generator(c, hash.Sum64())
}

func generator(c call, seed uint64) (xdm.Sequence, error) {
	source := rand.New(rand.NewPCG(seed, 1))
	number, nextSeed := source.Float64(), source.Uint64()
	next := &xdm.Function{
		Result: typeReader{}.read("map(string, item)"),
		Call:   func([]xdm.Sequence) (xdm.Sequence, error) { return generator(c, nextSeed) },
	}
	permute := &xdm.Function{
		Params: []xdm.SequenceType{xdm.AnySequence()},
		Result: xdm.AnySequence(),
		Call: func(args []xdm.Sequence) (xdm.Sequence, error) {
			items := slices.Clone(args[0])
			rand.New(rand.NewPCG(seed, 2)).Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
			return items, c.allot(len(items))
		},
	}
	return one(new(xdm.Map).
		Put(xdm.NewString("number"), xdm.Sequence{xdm.NewDouble(number)}).
		Put(xdm.NewString("next"), xdm.Sequence{next}).
		Put(xdm.NewString("permute"), xdm.Sequence{permute}))
}
