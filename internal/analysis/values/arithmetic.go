package values

import (
	"math"
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// operands is one group from each side of an arithmetic operator, with their values after promotion.
type operands struct {
	op   xdm.Operator
	g, h group
	ta   *xdm.Type // the types to which the sides are cast
	tb   *xdm.Type
	// result is the type of the result, or nil if the operator is not defined on these types.
	result *xdm.Type
}

func operandType(t *xdm.Type) *xdm.Type {
	if t == xdm.Untyped {
		return xdm.Double
	}
	return t
}

func eachOperands(op xdm.Operator, args []Set, f func(operands)) {
	others := args[1].groups()
	for _, g := range args[0].groups() {
		for _, h := range others {
			o := operands{op: op, g: g, h: h, ta: operandType(g.typ), tb: operandType(h.typ)}
			if t := xdm.CommonNumeric(o.ta, o.tb); o.isNumeric() && isFloating(t) {
				o.ta, o.tb = t, t
			}
			if result, err := xdm.Arithmetic(op, sample(o.ta), sample(o.tb)); err == nil {
				o.result = result.Type()
			}
			f(o)
		}
	}
}

func (o operands) isNumeric() bool { return o.ta.IsNumeric() && o.tb.IsNumeric() }

func (o operands) values() (a, b numbers) {
	return o.g.cast(o.ta).sharpened(), o.h.cast(o.tb).sharpened()
}

// box returns the operands whose promoted values are in a and b.
func (o operands) box(a, b numbers) []Set {
	return []Set{o.g.promotedTo(o.ta, a), o.h.promotedTo(o.tb, b)}
}

// promotedTo returns the members of g that are in n once cast to the numeric type t.
func (g group) promotedTo(t *xdm.Type, n numbers) Set {
	if g.cast(t).nums.within(n) {
		return g.members
	}
	return g.narrowed(g.uncast(numberPart(t, n)))
}

// arithmetic is the rule of a binary arithmetic operator.
func arithmetic(op xdm.Operator) rule {
	return strict(rule{
		post: func(args []Set) (results Set) {
			eachOperands(op, args, func(o operands) { results = results.Union(o.results()) })
			return results
		},
		pre: func(args []Set, want Set) (boxes [][]Set) {
			eachOperands(op, args, func(o operands) {
				switch w := o.results().Intersect(want); {
				case w.IsEmpty():
				case o.isNumeric():
					for _, p := range w.parts {
						boxes = append(boxes, o.sources(p)...)
					}
				default:
					boxes = append(boxes, []Set{o.g.members, o.h.members})
				}
			})
			return boxes
		},
		fail: func(args []Set) (failures []Failure) {
			eachOperands(op, args, func(o operands) { failures = append(failures, o.failures()...) })
			return failures
		},
	}, 0, 1)
}

func (o operands) results() Set {
	switch {
	case o.result == nil:
		return None()
	case o.result.IsCalendar():
		return o.movedDates().set()
	case !o.isNumeric():
		return o.durationResults().set()
	}
	a, b := o.values()
	if isFloating(o.ta) {
		return numberPart(o.result, o.floatResults(a, b)).set()
	}
	n := realResults(o.op, a, b)
	if o.op == xdm.Divide {
		n = n.divided()
	}
	results := numberPart(o.result, n.shortened()).set()
	if o.op == xdm.Divide && o.ta.DerivesFrom(xdm.Integer) && o.tb.DerivesFrom(xdm.Integer) {
		return orAsIntegers(results)
	}
	return results
}

// orAsIntegers adds the whole numbers among some quotients as integers: in Saxon, 4 div 2 is an xs:integer.
func orAsIntegers(quotients Set) Set {
	return quotients.Union(whole(xdm.Integer).within(quotients.of(xdm.Decimal).sharpened().withPlaces(0)).set())
}

// divided returns what the exact quotients in n become in a division of decimals.
func (n numbers) divided() numbers {
	if n.places <= xdm.DivisionPlaces {
		return n
	}
	return n.mapSpans(n.places, func(s span) span { return s.outward(xdm.DivisionPlaces).closure() })
}

func realResults(op xdm.Operator, a, b numbers) numbers {
	switch op {
	case xdm.Add:
		return a.plus(b)
	case xdm.Subtract:
		return a.minus(b)
	case xdm.Multiply:
		return a.times(b)
	case xdm.Divide:
		return a.over(b)
	case xdm.IntegerDivide:
		return a.over(b).rounded(0, xdm.TowardZero)
	}
	return a.remainders(b)
}

func (o operands) floatResults(a, b numbers) numbers {
	op, t := o.op, o.ta
	if op == xdm.IntegerDivide {
		op = xdm.Divide
	}
	n := realResults(op, a.bounded(t), b.bounded(t))
	if a.places > 0 || b.places > 0 || !isExact(a, t) && op == xdm.Divide && n.places > 0 {
		n.places = anyPlaces // the operands are only near their decimals, and the errors show
	}
	n = n.toFloat(t)
	n.special &^= negativeZero
	if mayTurn := func(n numbers) bool {
		return n.special&negativeZero != 0 || op >= xdm.Multiply && !n.negatives().isEmpty()
	}; n.hasZero() && (mayTurn(a) || mayTurn(b)) {
		n.special |= negativeZero
	}
	eachIrregular(op, a, b, t, func(_, _, result numbers) { n = n.union(result) })
	if o.op == xdm.IntegerDivide {
		return n.finite().rounded(0, xdm.TowardZero)
	}
	return n
}

// isExact reports whether every whole number as large as the members of n is a value of type t.
func isExact(n numbers, t *xdm.Type) bool {
	limit := exact(1 << 53)
	if t == xdm.Float {
		limit = exact(1 << 24)
	}
	return n.finite().magnitudes().in(span{lo: open(limit)}).isEmpty()
}

// A class is a set of floating-point values that behave alike next to an infinity, a NaN or a zero divisor.
type class struct {
	numbers
	example float64
}

func classesOf(n numbers) []class {
	all := []class{{n.positives(), 1}, {n.negatives(), -1}, {n.in(point(zero)), 0}}
	for i, f := range specialValues {
		all = append(all, class{numbers{special: n.special & (1 << i)}, f})
	}
	return slices.DeleteFunc(all, class.isEmpty)
}

// eachIrregular calls f for the classes of operands on which op is not an operation on the real numbers.
func eachIrregular(op xdm.Operator, a, b numbers, t *xdm.Type, f func(a, b, result numbers)) {
	isFinite := func(c class) bool { return c.special&^negativeZero == 0 }
	others := classesOf(b)
	for _, x := range classesOf(a) {
		for _, y := range others {
			switch {
			case isFinite(x) && isFinite(y) && (op < xdm.Divide || y.example != 0):
			case op == xdm.Mod && isFinite(x) && math.IsInf(y.example, 0):
				f(x.numbers, y.numbers, x.numbers)
			default:
				if result, err := xdm.Arithmetic(op, floatValue(x.example, t), floatValue(y.example, t)); err == nil {
					f(x.numbers, y.numbers, numberOf(result.(xdm.Number)))
				}
			}
		}
	}
}

// sources covers the numeric operands whose result is in want.
func (o operands) sources(want part) (boxes [][]Set) {
	a, b := o.values()
	w, op := want.sharpened(), o.op
	if op == xdm.Mod {
		return [][]Set{o.box(dividends(a, w), b)}
	}
	if op == xdm.IntegerDivide {
		op, w = xdm.Divide, w.beforeRounding(0, xdm.TowardZero).bothZeros()
	}
	if isFloating(o.ta) {
		eachIrregular(op, a, b, o.ta, func(x, y, result numbers) {
			if !result.intersect(w).isEmpty() {
				boxes = append(boxes, o.box(x, y))
			}
		})
		a, b, w = a.bounded(o.ta), b.bounded(o.ta), w.unrounded(o.ta)
	} else if op == xdm.Divide && realResults(op, a, b).places > xdm.DivisionPlaces {
		w = w.mapSpans(anyPlaces, func(s span) span { return s.widened(power10(-xdm.DivisionPlaces)) })
	}
	// Narrowing both sides leaves pairs that miss want, so first offer a box in which one side is fixed.
	if !a.isDiscrete() && !b.isDiscrete() {
		for _, v := range a.extremes() {
			if box := o.narrow(op, a.in(point(v)).withPlaces(placesOf(v)), b, w, want); !isVoid(box) {
				boxes = append(boxes, box)
				break
			}
		}
	}
	return append(boxes, o.narrow(op, a, b, w, want))
}

// narrow returns the box of the finite operands in a and b for which the exact result of op can be in w.
func (o operands) narrow(op xdm.Operator, a, b, w numbers, want part) []Set {
	var x, y numbers
	switch op {
	case xdm.Add:
		x, y = w.minus(b), w.minus(a)
	case xdm.Subtract:
		x, y = w.plus(b), a.minus(w)
	case xdm.Multiply:
		x, y = w.factors(b), w.factors(a)
	default:
		x, y = w.times(b), a.factors(w)
	}
	keep := func(all, some numbers) numbers {
		if some = all.intersect(some.withPlaces(anyPlaces).shortened()); isFloating(o.ta) {
			return some.bothZeros()
		}
		return some
	}
	x, y = keep(a, x), keep(b, y)
	box := o.box(x, y)
	if isFloating(o.ta) || want.lang == strlang.Any() || o.op == xdm.IntegerDivide {
		return box
	}
	// A result with many places needs an operand with many places.
	least := leastPlaces(want)
	if least == 0 {
		return box
	}
	for i, other := range []numbers{y, x} {
		allowed := least - 1 // the places at which this operand cannot be to blame
		switch {
		case op == xdm.Divide && i == 0:
			allowed -= other.reciprocals().places
		case op == xdm.Multiply:
			allowed -= other.scale()
		case op == xdm.Divide || other.places >= least:
			continue
		}
		if allowed >= 0 {
			box[i] = box[i].Spelled(strlang.Complement(strlang.Digits(-1, allowed)))
		}
	}
	return box
}

// leastPlaces returns a number of fraction digits that every member of p has.
func leastPlaces(p part) int {
	least := 0
	for least < keptDigits && strlang.Disjoint(p.spelling(), strlang.Digits(-1, least)) {
		least++
	}
	return least
}

// dividends returns the members of a whose remainder can be in w.
func dividends(a, w numbers) numbers {
	if w.hasZero() || w.special != 0 {
		return a
	}
	var kept numbers
	if !w.positives().isEmpty() {
		kept = a.in(span{lo: w.positives().hull().lo})
	}
	if !w.negatives().isEmpty() {
		kept = kept.union(a.in(span{hi: w.negatives().hull().hi}))
	}
	return kept
}

func (o operands) failures() []Failure {
	failures := operandFailures(o.g, o.h, o.ta, o.tb)
	both := []Set{o.g.members, o.h.members}
	zeros := counts(0, 0).bothZeros()
	switch {
	case o.result == nil:
		return append(failures, Failure{"XPTY0004", both})
	case !o.isNumeric():
		return append(failures, o.durationFailures()...)
	case o.op == xdm.IntegerDivide || o.op >= xdm.Divide && !isFloating(o.ta):
		failures = append(failures, failing("FOAR0001", both, 1, o.h.promotedTo(o.tb, zeros))...)
	}
	if o.op == xdm.IntegerDivide && isFloating(o.ta) {
		a, b := o.values()
		const noInteger = allSpecials &^ negativeZero
		divisors := b.intersect(zeros.outside())
		if a.bounded(o.ta).over(b.bounded(o.ta)).toFloat(o.ta).special&noInteger != 0 {
			failures = append(failures, Failure{"FOAR0002", o.box(a, divisors)})
		}
		failures = append(failures,
			Failure{"FOAR0002", o.box(numbers{special: noInteger}, divisors)},
			Failure{"FOAR0002", o.box(a, numbers{special: notANumber})})
	}
	return failures
}

// durationFailures covers the errors of multiplying and dividing durations.
func (o operands) durationFailures() (failures []Failure) {
	both := []Set{o.g.members, o.h.members}
	if o.op == xdm.Divide && !o.tb.IsNumeric() {
		return failing("FOAR0001", both, 1, o.h.members.Spelled(pattern(`P0M|PT0S`)))
	}
	for i, g := range []group{o.g, o.h} {
		if t := operandType(g.typ); t.IsNumeric() {
			endless := numbers{special: positiveInfinity | negativeInfinity}
			if o.op == xdm.Divide {
				endless = counts(0, 0).bothZeros()
			}
			failures = append(failures, failing("FOCA0005", both, i, g.promotedTo(t, numbers{special: notANumber}))...)
			failures = append(failures, failing("FODT0002", both, i, g.promotedTo(t, endless))...)
		}
	}
	return failures
}

// A numericMap is a function from numbers to numbers of the same type, with a superset of its preimage.
type numericMap struct {
	forward, backward func(n numbers, t *xdm.Type) numbers
}

// rule returns the rule that applies m to the first argument. Integers become xs:integer, and untyped values xs:double.
func (m numericMap) rule() rule {
	each := func(s Set, f func(g group, t *xdm.Type)) {
		for _, g := range s.groups() {
			if t := operandType(g.typ); t.IsNumeric() {
				f(g, t)
			}
		}
	}
	return strict(rule{
		post: func(args []Set) (results Set) {
			each(args[0], func(g group, t *xdm.Type) {
				results = results.Union(numberPart(t, m.forward(g.cast(t).sharpened(), t)).set())
			})
			return results
		},
		pre: func(args []Set, want Set) (boxes [][]Set) {
			each(args[0], func(g group, t *xdm.Type) {
				boxes = append(boxes, replaced(args, 0, g.promotedTo(t, m.backward(want.of(t).sharpened(), t))))
			})
			return boxes
		},
		fail: func(args []Set) (failures []Failure) {
			for _, g := range args[0].groups() {
				t := operandType(g.typ)
				if !t.IsNumeric() {
					failures = append(failures, failing("XPTY0004", args, 0, g.members)...)
				}
				for _, r := range g.refusals(t) {
					failures = append(failures, failing(r.code, args, 0, r.set())...)
				}
			}
			return failures
		},
	}, 0)
}

func unchanged(n numbers, _ *xdm.Type) numbers { return n }

func negated(n numbers, t *xdm.Type) numbers {
	if !isFloating(t) {
		return n.mirrored()
	}
	out := n.positives().union(n.negatives()).mirrored()
	for _, c := range classesOf(n) {
		if math.Abs(c.example) != 1 {
			out = out.union(numberOf(floatValue(-c.example, t)))
		}
	}
	return out
}

func absolute() numericMap {
	unsigned := spansOf(anyPlaces, span{lo: closed(zero)}).with(notANumber | positiveInfinity)
	either := func(n numbers, t *xdm.Type) numbers { return n.union(negated(n, t)) }
	return numericMap{
		forward:  func(n numbers, t *xdm.Type) numbers { return either(n, t).intersect(unsigned) },
		backward: func(n numbers, t *xdm.Type) numbers { return either(n.intersect(unsigned), t) },
	}
}

// rounding is the map of fn:round and its relatives.
func rounding(places int, mode xdm.Rounding) numericMap {
	// Saxon rounds the decimal that a double is written as: round(0.285e0, 2) is 0.29.
	asWritten := places > 0 && mode == xdm.HalfCeiling
	return numericMap{
		forward: func(n numbers, t *xdm.Type) numbers {
			if !isFloating(t) {
				return n.rounded(places, mode)
			}
			finite := n.bounded(t)
			if asWritten {
				finite = finite.union(finite.unrounded(t).bounded(t).withPlaces(n.places))
			}
			out := finite.rounded(places, mode).toFloat(t).with(n.special)
			if out.hasZero() && !n.negatives().isEmpty() {
				out.special |= negativeZero
			}
			return out
		},
		backward: func(n numbers, t *xdm.Type) numbers {
			if !isFloating(t) {
				return n.beforeRounding(places, mode)
			}
			before := func(n numbers) numbers {
				if n = n.unrounded(t).beforeRounding(places, mode); asWritten {
					return n.union(n.toFloat(t).finite())
				}
				return n
			}
			sign := numbers{special: n.special & negativeZero}
			return before(n.intersect(sign.outside())).union(before(sign).negatives()).with(n.special)
		},
	}
}

// roundingRule is the rule of a rounding function whose second argument, if any, is the number of places.
func roundingRule(mode xdm.Rounding) rule {
	anyNumber := func(n numbers, t *xdm.Type) numbers { return rangeOf(t) }
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		places := 0
		if len(settings) > 1 {
			n, ok := settings[1].(xdm.Number)
			if !ok || math.Abs(n.Float64()) > keptDigits {
				return rule{}, false
			}
			places = int(n.Float64())
		}
		return keepingShort(places, rounding(places, mode).rule()), true
	}, numericMap{anyNumber, anyNumber}.rule())
}

// keepingShort knows that a decimal with no more than so many places is its own rounding, as it is written.
// So an amount that is rounded to cents keeps its bound on the total of digits.
func keepingShort(places int, r rule) rule {
	if places <= 0 {
		return r
	}
	pre := r.pre
	r.pre = func(args []Set, want Set) (boxes [][]Set) {
		wanted := want.of(xdm.Decimal)
		if wanted.isEmpty() || wanted.lang == strlang.Any() {
			return pre(args, want)
		}
		possible := strlang.Union(pattern(`.*\.[0-9]{`+strconv.Itoa(places+1)+`,}`), wanted.spelling())
		for _, box := range pre(args, want) {
			boxes = append(boxes, replaced(box, 0, box[0].mapParts(func(p part) part {
				if p.typ == xdm.Decimal {
					return p.spelled(possible)
				}
				return p
			})))
		}
		return boxes
	}
	return r
}

// WithSign returns the members of s, except for the numbers and durations whose sign, -1, 0 or 1, is not in signs.
func (s Set) WithSign(signs Set) Set {
	if members, _ := signs.Members(3); len(members) == 3 {
		return s
	}
	n, forms := numbers{special: notANumber}, strlang.None()
	for i, r := range []relation{less, equal, greater} {
		if signs.MayHold(xdm.NewInteger(i - 1)) {
			n = n.union(relatedNumbers(r, counts(0, 0)))
			forms = strlang.Union(forms, pattern([]string{`-.*`, `P0M|PT0S`, `P.*[1-9].*`}[i]))
		}
	}
	return s.mapParts(func(p part) part {
		switch {
		case p.isNumeric():
			return p.within(n)
		case isDuration(p.typ):
			return p.spelled(forms)
		}
		return p
	}).orAbsent(s.absent)
}
