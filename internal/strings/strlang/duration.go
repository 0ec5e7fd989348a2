package strlang

import "math/big"

// A Unit is one field of a duration: its letter, and how many of the smallest unit it is.
type Unit struct {
	Letter string
	Size   int64
}

// A Scale is a row of units, largest first, that can be converted into each other.
type Scale []Unit

// The two scales of durations. A duration is on one if it has no unit of the other.
var (
	Months  = Scale{{"Y", 12}, {"M", 1}}
	Seconds = Scale{{"D", 86400}, {"H", 3600}, {"M", 60}, {"S", 1}}
)

// Forms returns a language whose durations are those on the scale.
func (s Scale) Forms() *Lang {
	if s[0] == Months[0] {
		return MustPattern(`-?P[0-9YM]*`)
	}
	return MustPattern(`-?P([0-9]+D)?(T.*)?`)
}

// Within returns a language whose durations are on the scale, and between lo and hi. It has all such durations
// that are regular: only their first field that is not zero may be as large as the unit before it.
func (s Scale) Within(lo, hi Bound) *Lang {
	return Intersect(s.Forms(), s.beyond(lo, 1), s.beyond(hi, -1))
}

// Around returns a language that holds every duration on the scale that is between lo and hi, and no other that is regular.
func (s Scale) Around(lo, hi Bound) *Lang {
	l := s.Forms()
	if lo.Value != nil {
		l = Minus(l, s.beyond(Bound{lo.Value, !lo.Open}, -1))
	}
	if hi.Value != nil {
		l = Minus(l, s.beyond(Bound{hi.Value, !hi.Open}, 1))
	}
	return l
}

// beyond returns durations that are above a bound (side 1) or below it (side -1).
func (s Scale) beyond(b Bound, side int) *Lang {
	if b.Value == nil {
		return all
	}
	outward, inward := literal("P"), literal("-P")
	if side < 0 {
		outward, inward = inward, outward
	}
	size, fields := new(big.Rat).Abs(b.Value), Substitution(SetOf("T"), "")
	if sign := b.Value.Sign(); sign == side || sign == 0 && b.Open {
		return Concat(outward, fields.Preimage(s.longer(size, !b.Open)))
	}
	return Union(Concat(outward, all), Concat(inward, fields.Preimage(Minus(s.regular(), s.longer(size, b.Open)))))
}

// field returns the numbers of a unit from lo to hi, with its letter. Zero may be left out.
func (u Unit) field(lo, hi Bound) *Lang {
	amounts := DecimalRange(lo, hi)
	field := Concat(amounts, literal(u.Letter))
	if amounts.Has("0") {
		return Optional(field)
	}
	return field
}

// regular returns the rows of fields that are regular.
func (s Scale) regular() *Lang {
	rows, carried := none, epsilon
	for i := len(s) - 1; i >= 0; i-- {
		rows = Union(Concat(s[i].field(Bound{}, Bound{}), carried), Concat(s[i].field(Bound{}, Bound{Value: new(big.Rat)}), rows))
		if i > 0 {
			carried = Concat(s[i].field(Bound{}, Bound{big.NewRat(s[i-1].Size, s[i].Size), true}), carried)
		}
	}
	return rows
}

// longer returns rows of fields that add up to more than size, or to as much if orEqual. It has all that are regular.
func (s Scale) longer(size *big.Rat, orEqual bool) *Lang {
	rows := s.longerFromFirst(size, orEqual)
	if len(s) > 1 {
		return Union(rows, Concat(s[0].field(Bound{}, Bound{}), s[1:].longer(size, orEqual)))
	}
	return rows
}

// longerFromFirst compares field by field.
func (s Scale) longerFromFirst(size *big.Rat, orEqual bool) *Lang {
	if len(s) == 1 {
		return s[0].field(Bound{size, !orEqual}, Bound{})
	}
	unit := big.NewRat(s[0].Size, 1)
	count := new(big.Rat).Quo(size, unit)
	count.SetInt(new(big.Int).Quo(count.Num(), count.Denom()))
	rest := new(big.Rat).Sub(size, unit.Mul(unit, count))
	return Union(
		Concat(s[0].field(Bound{count, true}, Bound{}), all),
		Concat(s[0].field(Bound{Value: count}, Bound{}), s[1:].longerFromFirst(rest, orEqual)))
}
