package datatype

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/calendar"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

// between returns the forms of an ordered primitive whose values lie within two bounds, either of which may be nil.
func between(p primitive, low, high *bound) enclosure {
	switch {
	case p == pDecimal:
		return exactly(strlang.DecimalRange(low.decimal(), high.decimal()))
	case p == pDuration:
		return durationsBeyond(low, above).and(durationsBeyond(high, below))
	case p.calendar():
		return momentsBetween(p, low, high)
	}
	return floatsBeyond(low, above).and(floatsBeyond(high, below))
}

func (b *bound) decimal() strlang.Bound {
	if b == nil {
		return strlang.Bound{}
	}
	d, _ := lexical.ParseDecimal(b.value.text)
	return strlang.Bound{Value: bigRat(d.String()), Open: b.open}
}

// durationsBeyond is exact for the sign, and for the regular forms on the scale of the bound. How any amounts in six units add up is not regular.
func durationsBeyond(b *bound, side int) enclosure {
	all := strlang.MustPattern(calendar.DurationForms)
	if b == nil {
		return exactly(all)
	}
	e := enclosure{all, strlang.None()}
	zero := strlang.Intersect(all, strlang.MustPattern("[^1-9]*"))
	outward := strlang.Minus(strlang.Intersect(all, strlang.MustPattern(either(side == above, "P.*", "-.*"))), zero)
	sign, _ := compare(b.value, value{primitive: pDuration, text: "P0D"})
	switch sign {
	case 0:
		return exactly(either(b.open, outward, strlang.Union(outward, zero)))
	case side:
		e.over = outward
	default:
		e.under = strlang.Union(outward, zero)
	}
	if !b.open {
		e.under = strlang.Union(e.under, strlang.Literal(b.value.text))
	}
	d, _ := parseDuration(b.value.text)
	for _, s := range onScales(d) {
		// Where months and days meet, the shortest month stands for all on one side, and the longest on the other.
		sure, possible := s.longest, s.shortest
		if sign != side {
			sure, possible = possible, sure
		}
		lo, hi := oneSided(strlang.Bound{Value: sure, Open: b.open || s.shortest.Cmp(s.longest) != 0}, side)
		e.under = strlang.Union(e.under, strlang.Intersect(all, s.scale.Within(lo, hi)))
		lo, hi = oneSided(strlang.Bound{Value: possible, Open: b.open}, side)
		e.over = strlang.Intersect(e.over, strlang.Union(strlang.Complement(s.scale.Forms()), s.scale.Around(lo, hi)))
	}
	if sign != side && d.Months.Sign() == 0 && d.Seconds.Cmp(big.NewInt(28*calendar.Day)) < 0 {
		e.over = strlang.Minus(e.over, strlang.MustPattern(either(sign == above, "", "-")+`P[^T]*[1-9][0-9]*[YM].*`))
	}
	return e
}

// A scaled is the length of a duration on one scale, which may depend on the months that it falls in.
type scaled struct {
	scale             strlang.Scale
	shortest, longest *big.Rat
}

func onScales(d calendar.Duration) []scaled {
	months, seconds := d.Signed()
	years, rest := new(big.Int).QuoRem(months, big.NewInt(12), new(big.Int))
	length := func(year, month int64) *big.Rat {
		n := new(big.Int).Mul(years, big.NewInt(year*calendar.Day))
		n.Add(n, big.NewInt(rest.Int64()*month*calendar.Day))
		return new(big.Rat).Add(new(big.Rat).SetInt(n), seconds)
	}
	all := []scaled{{strlang.Seconds, length(365, 28), length(366, 31)}}
	if n := new(big.Rat).SetInt(months); seconds.Sign() == 0 {
		return append(all, scaled{strlang.Months, n, n})
	}
	return all
}

// oneSided returns the ends of what lies on one side of a bound.
func oneSided(b strlang.Bound, side int) (lo, hi strlang.Bound) {
	if side == above {
		return b, hi
	}
	return lo, b
}

// floatsBeyond is exact for the special values and, up to the rounding of the bound, for forms with no exponent or a scientific one.
func floatsBeyond(b *bound, side int) enclosure {
	if b == nil {
		return exactly(strlang.MustPattern(floatForms))
	}
	var special []string
	for _, text := range []string{"INF", "-INF", "NaN"} {
		if b.admits(value{primitive: b.value.primitive, text: text}, side) {
			special = append(special, text)
		}
	}
	e := exactly(strlang.Literals(special...))
	if f := b.value.float(); !math.IsNaN(f) {
		e = merge(strlang.Union, e, numeralsBeyond(b, f, side))
	}
	return e
}

// numeralsBeyond rests on rounding being monotone: a numeral on one side of a float's own numeral is read as that float or beyond it.
func numeralsBeyond(b *bound, f float64, side int) enclosure {
	bits := b.value.primitive.bits()
	firstIn, lastOut := b.innermost(side), f
	if !b.open {
		lastOut = nextFloat(f, -side, bits)
	}
	if bits == 32 && !math.IsInf(firstIn, 0) && !math.IsInf(lastOut, 0) {
		// Doubles tell more closely where one float ends, and are right for a validator that rounds twice.
		middle := (firstIn + lastOut) / 2
		firstIn, lastOut, bits = nextFloat(middle, side, 64), nextFloat(middle, -side, 64), 64
	}
	e := enclosure{strlang.MustPattern(numeral + exponent + "?"), strlang.None()}
	if !math.IsInf(lastOut, 0) {
		e.over = strlang.Union(floatNumerals(lastOut, bits, side, true), strlang.Minus(strlang.MustPattern(numeral+exponent), strlang.Scientific()))
	}
	if !math.IsInf(firstIn, 0) {
		e.under = floatNumerals(firstIn, bits, side, false)
	}
	if b.admits(value{primitive: b.value.primitive, text: "0"}, side) {
		e.under = strlang.Union(e.under, strlang.MustPattern(either(side == above, `\+?`, "-")+unsignedNumeral+exponent+"?"))
	}
	return e
}

// innermost returns the first floating-point value on one side of b that it admits.
func (b *bound) innermost(side int) float64 {
	switch {
	case b == nil:
		return math.Inf(-side)
	case b.open:
		return nextFloat(b.value.float(), side, b.value.primitive.bits())
	}
	return b.value.float()
}

// FloatRange returns the least and the greatest value of a type that restricts xs:float or xs:double to a range.
func (t *Type) FloatRange() (lo, hi float64, ok bool) {
	if t.variety == orEmpty {
		return t.members[0].FloatRange()
	}
	if t.variety != atomic || t.primitive != pFloat && t.primitive != pDouble || t.low == nil && t.high == nil {
		return 0, 0, false
	}
	lo, hi = t.low.innermost(above), t.high.innermost(below)
	return lo, hi, lo <= hi
}

func nextFloat(f float64, side, bits int) float64 {
	if bits == 32 {
		return float64(math.Nextafter32(float32(f), float32(math.Inf(side))))
	}
	return math.Nextafter(f, math.Inf(side))
}

// floatNumerals returns the decimal and the scientific numerals on one side of that of a float.
func floatNumerals(f float64, bits, side int, open bool) *strlang.Lang {
	lo, hi := oneSided(strlang.Bound{Value: bigRat(strconv.FormatFloat(f, 'f', -1, bits)), Open: open}, side)
	return strlang.Union(strlang.DecimalRange(lo, hi), strlang.ScientificRange(lo, hi))
}

// beyond returns the decimal numerals on one side of a number.
func beyond(n *big.Rat, side int, open bool) *strlang.Lang {
	return strlang.DecimalRange(oneSided(strlang.Bound{Value: n, Open: open}, side))
}

// momentsBetween is exact for forms with no zone or in UTC. For the other zones it leaves 14 hours either way undecided.
func momentsBetween(p primitive, low, high *bound) enclosure {
	local := strlang.MustPattern(p.localForms())
	if low == nil && high == nil {
		return exactly(strlang.Concat(local, strlang.MustPattern("("+anyZone+")?")))
	}
	var parts []enclosure
	for _, class := range []zoneClass{
		{strlang.Literal(""), false, 0},
		{strlang.MustPattern(utcZone), true, 0},
		{strlang.Minus(strlang.MustPattern(anyZone), strlang.MustPattern(utcZone)), true, calendar.MaxZone},
	} {
		times := class.beyond(p, low, above).and(class.beyond(p, high, below)).and(exactly(local))
		parts = append(parts, merge(strlang.Concat, times, exactly(class.forms)))
	}
	return merge(strlang.Union, parts...)
}

// A zoneClass is a set of zones that are treated alike.
type zoneClass struct {
	forms  *strlang.Lang
	zoned  bool
	spread int // how many seconds from UTC they may be
}

// maxYearDigits is the longest year of a bound that is worked out. It keeps within the range of time.Time.
const maxYearDigits = 9

// beyond returns a set that holds, of the local times of p, those that lie on one side of b in a zone of the class.
func (c zoneClass) beyond(p primitive, b *bound, side int) enclosure {
	if b == nil {
		return exactly(strlang.Any())
	}
	m, _ := parseMoment(p, b.value.text)
	if len(m.Year) > maxYearDigits {
		return enclosure{strlang.Any(), strlang.None()}
	}
	year, _ := strconv.Atoi(m.Year)
	open, margin := b.open, 0
	if c.zoned != m.Zoned {
		open, margin = true, calendar.MaxZone
	}
	from := func(shift int) *strlang.Lang {
		limit := time.Date(year, time.Month(m.Month), m.Day, m.Hour, m.Minute, m.Second-m.Zone+side*shift, 0, time.UTC)
		if side == above {
			return timesFrom(p, limit, m.Fraction, open)
		}
		return strlang.Complement(timesFrom(p, limit, m.Fraction, !open))
	}
	return enclosure{from(margin - c.spread), from(margin + c.spread)}
}

// timesFrom returns a set that holds, of the local times of p, those from a limit on.
func timesFrom(p primitive, limit time.Time, fraction string, open bool) *strlang.Lang {
	const fields = "YMDhms"
	values := []int{limit.Year(), int(limit.Month()), limit.Day(), limit.Hour(), limit.Minute(), limit.Second()}
	defaults := []int{1972, 1, 1, 0, 0, 0}
	layout := string(p.layout())
	first := strings.IndexByte(fields, strings.TrimLeft(layout, "-")[0])
	last := strings.IndexByte(fields, layout[len(layout)-1])
	if order := slices.Compare(values[:first], defaults[:first]); order != 0 {
		return either(order < 0, strlang.Any(), strlang.None())
	}
	// A limit that falls between two values of p excludes the earlier.
	open = open || !slices.Equal(values[last+1:], defaults[last+1:])

	// The forms compare as their fields do, from left to right.
	later := beyond(bigRat(strconv.Itoa(values[last])+"."+fraction), above, open)
	for i := last - 1; i >= first; i-- {
		separator := strlang.Literal(string(layout[strings.IndexByte(layout, fields[i])+1]))
		n := big.NewRat(int64(values[i]), 1)
		same := strlang.DecimalRange(strlang.Bound{Value: n}, strlang.Bound{Value: n})
		later = strlang.Union(strlang.Concat(beyond(n, above, true), separator, strlang.Any()), strlang.Concat(same, separator, later))
	}
	later = strlang.Concat(strlang.Literal(layout[:strings.IndexByte(layout, fields[first])]), later)
	return withEndOfDay(p, later, limit, !open && fraction == "" && slices.Equal(values[3:], defaults[3:]))
}

// withEndOfDay corrects a set of times from a limit on for 24:00:00, which is the start of the next day.
func withEndOfDay(p primitive, later *strlang.Lang, limit time.Time, fromMidnight bool) *strlang.Lang {
	end := strlang.MustPattern(endOfDay)
	switch {
	case p == pTime && !fromMidnight:
		return strlang.Minus(later, end)
	case p == pDateTime && fromMidnight:
		return strlang.Union(later, strlang.Concat(strlang.Literal(limit.AddDate(0, 0, -1).Format("2006-01-02T")), end))
	}
	return later
}

// IgnoresSpelling reports whether t is an ordered built-in type with no more than a range, so that a valid value
// is still valid once a processor has read and written it. That drops the digits of a second after the ninth.
func (t *Type) IgnoresSpelling() bool {
	isFragile := func(b *bound) bool {
		return b != nil && t.primitive != pFloat && t.primitive != pDouble && t.primitive != pDate && (b.open || strings.Contains(b.value.text, "."))
	}
	if t.primitive == pDateTime && (t.low == nil || t.low.value.text[0] == '-') {
		return false // 24:00:00 may lead into the year zero
	}
	return t.variety == atomic && t.primitive.ordered() && t.primitive != pDecimal && len(t.patterns) == 0 && t.choices == nil &&
		!isFragile(t.low) && !isFragile(t.high)
}
