package linear

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

var symbols = []Symbol{{0, true}, {1, true}, {2, false}}

func valueAt(t Term, point []*big.Rat) *big.Rat {
	v := new(big.Rat).Set(t.constant.rat())
	for _, p := range t.parts {
		v.Add(v, new(big.Rat).Mul(p.factor.rat(), point[p.ID]))
	}
	return v
}

func holdsAt(f *Facts, point []*big.Rat) bool {
	breaks := func(r row) bool {
		sign := valueAt(r.Term, point).Sign()
		return sign < 0 || sign == 0 && r.strict
	}
	return !slices.ContainsFunc(f.rows, breaks) && !slices.ContainsFunc(f.choices, func(cases []*Facts) bool {
		return !slices.ContainsFunc(cases, func(c *Facts) bool { return holdsAt(c, point) })
	})
}

func randomTerm(random *rand.Rand) Term {
	t := Rat(big.NewRat(random.Int64N(9)-4, 1+random.Int64N(2)))
	for _, s := range symbols {
		if random.IntN(3) > 0 {
			t = t.Plus(s.Term().Times(big.NewRat(random.Int64N(7)-3, 1+random.Int64N(4)/3)))
		}
	}
	return t
}

func randomFacts(random *rand.Rand, depth int) *Facts {
	f := &Facts{}
	for range 1 + random.IntN(2+depth) {
		switch kind := random.IntN(8); {
		case kind < 2 && depth > 0:
			f.Either(randomFacts(random, depth-1), randomFacts(random, depth-1))
		case kind == 2:
			f.Equal(randomTerm(random), Term{})
		case kind < 5:
			f.Less(randomTerm(random), Term{})
		default:
			f.AtMost(randomTerm(random), Term{})
		}
	}
	return f
}

// TestRangeHoldsEverySolution tries each point of a grid against random facts.
func TestRangeHoldsEverySolution(t *testing.T) {
	random, solutions, bounded := rand.New(rand.NewPCG(1, 1)), 0, 0
	for round := range 600 {
		f, term := randomFacts(random, 2), randomTerm(random)
		r, possible := f.Range(term)
		if r.Lo.Value != nil || r.Hi.Value != nil {
			bounded++
		}
		for n := range int64(5 * 5 * 9) {
			point := []*big.Rat{big.NewRat(n%5-2, 1), big.NewRat(n/5%5-2, 1), big.NewRat(n/25-4, 2)}
			if !holdsAt(f, point) {
				continue
			}
			solutions++
			value := r.Lo
			value.Value, value.Open = valueAt(term, point), false
			if !possible || beyond(value, r.Lo, -1) || beyond(value, r.Hi, 1) || !r.MayHave(value.Value.Sign()) {
				t.Fatalf("round %d: %v is %v at %v, outside %v", round, term, value.Value, point, r)
			}
		}
	}
	if solutions < 5000 || bounded < 60 {
		t.Errorf("only %d solutions and %d bounded terms were tried", solutions, bounded)
	}
}

func TestRoundsWholeNumbers(t *testing.T) {
	length, chunks, k := Symbol{0, true}.Term(), Symbol{1, true}.Term(), Symbol{2, true}.Term()
	width, f := big.NewRat(140, 1), &Facts{}
	f.Less(chunks.Minus(Int(1)), length.Times(new(big.Rat).Inv(width)))
	f.AtMost(k, chunks)
	start := k.Minus(Int(1)).Times(width).Plus(Int(1))
	if !f.Proves(start, length) || f.Proves(start.Plus(Int(1)), length) {
		t.Error("the last chunk must start within the text, and may start at its end")
	}
}

func TestSplitsCases(t *testing.T) {
	x, size := Symbol{0, false}.Term(), Symbol{1, false}.Term()
	f, negative, other := &Facts{}, &Facts{}, &Facts{}
	negative.Less(x, Term{})
	negative.Equal(size, x.Negated())
	other.AtMost(Term{}, x)
	other.Equal(size, x)
	if f.Either(negative, other); !f.Proves(x, size) || !f.Proves(Term{}, size) || f.Proves(size, x) {
		t.Error("an absolute value is at least 0 and the number, and may be more")
	}
}

// TestNumbersAreExact holds the arithmetic against math/big, on both sides of the bound of small numbers.
func TestNumbersAreExact(t *testing.T) {
	var all []*big.Rat
	for _, n := range []int64{0, 1, 2, 6, 1<<31 - 1, 1<<32 - 1, 1<<smallBits - 1, 1 << smallBits, 1<<63 - 1} {
		all = append(all, big.NewRat(n, 1), big.NewRat(-n, 1), big.NewRat(n, 4))
	}
	for _, p := range all {
		for _, q := range all {
			x, y := numberOf(p), numberOf(q)
			agrees := func(got number, want *big.Rat) bool {
				return got.rat().Cmp(want) == 0 && (got.other == nil) == (numberOf(want).other == nil)
			}
			if !agrees(x.plus(y), new(big.Rat).Add(p, q)) || !agrees(x.times(y), new(big.Rat).Mul(p, q)) || x.compare(y) != p.Cmp(q) {
				t.Errorf("the sum, product or order of %v and %v is wrong", p, q)
			}
			if q.Sign() == 0 {
				continue
			}
			m := x.measure(y)
			if !agrees(x.over(y), new(big.Rat).Quo(p, q)) || m.sign() <= 0 || x.over(m).measure(y.over(m)) != one {
				t.Errorf("the quotient or measure of %v and %v is wrong", p, q)
			}
		}
	}
}
