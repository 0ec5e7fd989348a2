package values

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

var casts, castables, coercions memo[*xdm.Type, Op]

// Cast returns "cast as t?": the empty sequence gives the empty sequence.
// For a list type, the result stands for each of the items.
func Cast(t *xdm.Type) Op {
	return casts.get(t, func() Op {
		return newOp(conversion(func(from *xdm.Type) (*xdm.Type, string) { return castTarget(from, t), "" }), castEvaluator(t, xdm.Cast))
	})
}

// CastFailures is Cast(t).Fail where the namespaces in scope are known, so that a QName with one of their prefixes is safe.
func CastFailures(t *xdm.Type, operand Set, scope []xmltree.Binding) (failures []Failure) {
	for _, f := range Cast(t).Fail([]Set{operand}) {
		if f.Code == "FONS0004" {
			prefixes := []string{"xml"}
			for _, b := range scope {
				if _, bound := xdm.ResolvePrefix(scope, b.Prefix); bound {
					prefixes = append(prefixes, b.Prefix)
				}
			}
			known := strlang.Concat(strlang.Over(strlang.Space()), strlang.Literals(prefixes...), strlang.Literal(":"), strlang.Any())
			f.Args = []Set{f.Args[0].Spelled(strlang.Complement(known))}
		}
		if !isVoid(f.Args) {
			failures = append(failures, f)
		}
	}
	return failures
}

// Coerce returns the function conversion of one atomized item to type t. The empty sequence passes.
func Coerce(t *xdm.Type) Op {
	return coercions.get(t, func() Op {
		return newOp(conversion(func(from *xdm.Type) (*xdm.Type, string) {
			switch {
			case from.DerivesFrom(t):
				return from, ""
			case from == xdm.Untyped && (t == xdm.QName || t == xdm.Notation):
				return nil, "XPTY0117"
			case from == xdm.Untyped, from == xdm.AnyURI && t == xdm.String,
				t == xdm.Double && from.IsNumeric(), t == xdm.Float && from.DerivesFrom(xdm.Decimal):
				return castTarget(from, t), ""
			}
			return nil, "XPTY0004"
		}), castEvaluator(t, xdm.CoerceAtomic))
	})
}

// Castable returns "castable as t?": the empty sequence gives true.
func Castable(t *xdm.Type) Op {
	return castables.get(t, func() Op {
		cast := Cast(t)
		r := predicate(func(subject Set) (pass, fail Set) {
			pass = subject.mapParts(func(p part) part { return p.castable(castTarget(p.typ, t)) }).orAbsent(subject.absent)
			for _, f := range cast.Fail([]Set{subject}) {
				fail = fail.Union(f.Args[0])
			}
			return pass, fail
		})
		if cast.run == nil {
			return newOp(r, nil)
		}
		return newOp(r, func(args []xdm.Atomic) (xdm.Atomic, error) {
			_, err := cast.run(args)
			return xdm.NewBoolean(err == nil), nil
		})
	})
}

func castEvaluator(t *xdm.Type, convert func(xdm.Atomic, *xdm.Type) (xdm.Atomic, error)) evaluator {
	if t == xdm.QName || t.Item != nil {
		return nil // needs the namespaces in scope, or gives several items
	}
	return func(args []xdm.Atomic) (xdm.Atomic, error) {
		if args[0] == nil {
			return nil, nil
		}
		return convert(args[0], t)
	}
}

// castTarget returns the type that a value of type from gets when it is cast to t.
func castTarget(from, t *xdm.Type) *xdm.Type {
	switch {
	case t.Members != nil && from.DerivesFrom(t):
		return from
	case t == xdm.Numeric:
		return xdm.Double
	}
	return t
}

// conversion is the rule of an operation that casts each value to a type chosen by its own, or raises an error.
func conversion(target func(from *xdm.Type) (to *xdm.Type, code string)) rule {
	return strict(rule{
		post: func(args []Set) Set {
			return args[0].flatMap(func(p part) Set {
				if to, _ := target(p.typ); to != nil {
					return p.cast(to).set()
				}
				return None()
			})
		},
		pre: func(args []Set, want Set) [][]Set {
			return [][]Set{{args[0].mapParts(func(p part) part {
				switch to, _ := target(p.typ); {
				case to == nil:
					return part{}
				case to.Item != nil:
					return p.castable(to)
				default:
					return p.uncast(want.of(to))
				}
			})}}
		},
		fail: func(args []Set) (failures []Failure) {
			for _, p := range args[0].parts {
				to, code := target(p.typ)
				if to == nil {
					failures = append(failures, Failure{code, []Set{p.set()}})
					continue
				}
				for _, r := range p.refusals(to) {
					failures = append(failures, Failure{r.code, []Set{r.set()}})
				}
			}
			return failures
		},
	}, 0)
}

// readsText reports whether a cast between two different types works on the string of the value.
func readsText(from, to *xdm.Type) bool { return isText(from) || isText(to) }

var castability memo[[2]*xdm.Type, bool]

// canCast reports whether any value of type from can be cast to type to.
func canCast(from, to *xdm.Type) bool {
	switch {
	case from == to:
		return true
	case to.IsAbstract() || to == xdm.ErrorType:
		return false
	case to.Item != nil:
		return isText(from)
	}
	return readsText(from, to) || castability.get([2]*xdm.Type{from, to}, func() bool {
		_, err := xdm.Cast(sample(from), to)
		return err == nil || codeOf(err) != "XPTY0004"
	})
}

// accepted returns the strings that can be cast to t. A QName's prefix may still be unknown.
func accepted(t *xdm.Type) *strlang.Lang {
	if t.Item != nil {
		item := lexicalSpace(t.Item)
		return strlang.Collapsed(strlang.Concat(item, strlang.Repeat(strlang.Concat(strlang.Literal(" "), item), 0, -1)))
	}
	return unprocessed(lexicalSpace(t), t)
}

// cast returns a superset of what the members of p give when cast to t.
func (p part) cast(t *xdm.Type) part {
	switch {
	case p.isEmpty() || p.typ == t:
		return p
	case !canCast(p.typ, t):
		return part{}
	case t.Item != nil:
		return whole(t.Item)
	case readsText(p.typ, t):
		return p.reading.narrow(parsed(processed(p.spelling(), t), t))
	case t == xdm.Boolean:
		return booleans(!p.withTruth(true).isEmpty(), !p.withTruth(false).isEmpty()).of(t)
	case p.typ == xdm.Boolean:
		return numberPart(t, p.asNumbers().intersect(rangeOf(t)))
	case p.isNumeric():
		return p.castNumbers(t)
	case t.IsCalendar():
		return p.castCalendar(t)
	case isDuration(t):
		return p.castDuration(t)
	}
	return whole(t)
}

// asNumbers returns 0 and 1 for the booleans in p.
func (p part) asNumbers() (n numbers) {
	for i, truth := range []bool{false, true} {
		if p.has(xdm.NewBoolean(truth)) {
			n = n.union(counts(i, i))
		}
	}
	return n
}

// parsed returns a superset of the values of type t that have a lexical form in l.
func parsed(l *strlang.Lang, t *xdm.Type) part {
	switch {
	case isStringLike(t) || t == xdm.QName:
		return textPart(t, l)
	case l == strlang.Tokens():
		return whole(t)
	case t == xdm.Boolean:
		return booleans(l.Has("true") || l.Has("1"), l.Has("false") || l.Has("0")).of(t)
	case isFloating(t):
		return numberPart(t, floatsIn(l, t))
	case t == xdm.Decimal:
		return numberPart(t, decimalsIn(l))
	case t.IsNumeric():
		return numberPart(t, decimalsIn(strlang.Intersect(l, strlang.Integers())).intersect(rangeOf(t)))
	case strlang.Disjoint(l, lexicalSpace(t)):
		return part{}
	case t.IsCalendar():
		return parsedCalendar(l, t)
	case t == xdm.HexBinary:
		return textPart(t, upperCase().Image(l))
	case t == xdm.Base64Binary:
		return textPart(t, strlang.Substitution(strlang.SetOf(" "), "").Image(l))
	case isDuration(t):
		return parsedDuration(l, t)
	}
	return whole(t)
}

func (p part) castNumbers(t *xdm.Type) part {
	n := p.sharpened()
	if isFloating(p.typ) && n.places > 0 {
		n.places = anyPlaces // the exact value shows
	}
	switch {
	case t == xdm.Double && p.typ == xdm.Float:
		return numberPart(t, n)
	case isFloating(t):
		return numberPart(t, n.toFloat(t))
	case t == xdm.Decimal || n.places == 0:
		q := numberPart(t, n.finite().intersect(rangeOf(t)))
		if !isFloating(p.typ) {
			q = q.spelled(p.lang)
		}
		return q
	}
	return numberPart(t, n.finite().rounded(0, xdm.TowardZero).intersect(rangeOf(t)))
}

// uncast returns a superset of the members of p that are in want once cast to its type.
func (p part) uncast(want part) part {
	t := want.typ
	switch {
	case p.isEmpty() || want.isEmpty() || !canCast(p.typ, t):
		return part{}
	case p.typ == t:
		return p.intersect(want)
	case readsText(p.typ, t):
		return p.spelled(unprocessed(want.lexicalForms(p.spelling()), t))
	case t == xdm.Boolean:
		return p.withTruth(true).when(want.has(xdm.NewBoolean(true))).union(p.withTruth(false).when(want.has(xdm.NewBoolean(false))))
	case p.typ == xdm.Boolean:
		n := want.sharpened()
		return p.intersect(booleans(!n.in(point(one)).isEmpty(), n.hasZero()).of(p.typ))
	case p.isNumeric():
		return p.uncastNumbers(want)
	case t.IsCalendar():
		return p.uncastCalendar(want)
	}
	return p
}

func (p part) uncastNumbers(want part) part {
	t := want.typ
	switch {
	case isFloating(t):
		n := want.sharpened()
		return p.within(n.unrounded(t).shortened().with(n.special).bothZeros())
	case !isFloating(p.typ) && (t == xdm.Decimal || p.nums.places == 0):
		return p.intersect(want)
	case t == xdm.Decimal:
		return p.within(want.sharpened().withPlaces(anyPlaces).bothZeros())
	}
	return p.within(want.sharpened().beforeRounding(0, xdm.TowardZero).bothZeros())
}

// lexicalForms returns a superset of the strings, free of padding, that give a member of p when cast to its type.
// It may leave out what cannot come from a member of source.
func (p part) lexicalForms(source *strlang.Lang) *strlang.Lang {
	switch t := p.typ; {
	case isStringLike(t) || t == xdm.QName:
		return p.spelling()
	case t == xdm.Boolean:
		return strlang.Union(p.spelling(), p.asNumbers().canonicalDecimals())
	case isFloating(t):
		return p.floatForms(source)
	case t == xdm.Decimal:
		return p.numerals()
	case t.IsNumeric():
		return strlang.Intersect(p.numerals(), strlang.Integers())
	case p.lang == strlang.Any():
	case t.IsCalendar():
		return p.calendarForms()
	case isDuration(t):
		return p.durationForms()
	case t == xdm.HexBinary:
		return strlang.Intersect(upperCase().Preimage(p.lang), lexicalSpace(t))
	case t == xdm.Base64Binary:
		return strlang.Substitution(strlang.SetOf(" "), "").Preimage(p.lang)
	}
	return lexicalSpace(p.typ)
}

func (p part) floatForms(source *strlang.Lang) *strlang.Lang {
	n := p.sharpened()
	reals := n.unrounded(p.typ).shortened()
	plain := reals.numerals()
	if n.in(point(zero)).isEmpty() {
		plain = strlang.Minus(plain, pattern(`\+?0*(\.0*)?`)) // these never give negative zero
	}
	if p.lang != strlang.Any() {
		// A short numeral of moderate size is written back as it was read, so the language can decide it.
		digits := 15
		if p.typ == xdm.Float {
			digits = 6
		}
		faithful := strlang.Intersect(strlang.Digits(digits, 6), pattern(`[+\-]?0*[0-9]{0,6}(\..*)?`), pattern(`.*[1-9].*`))
		written := part{typ: xdm.Decimal, lang: p.spelling(), nums: rangeOf(xdm.Decimal)}.numerals()
		plain = strlang.Intersect(plain, strlang.Union(strlang.Complement(faithful), written))
	}
	langs := []*strlang.Lang{plain}
	if !strlang.Disjoint(source, pattern(`[\s\S]*[0-9.][eE][\s\S]*`)) {
		langs = append(langs, reals.scientific())
	}
	for i, forms := range specialForms() {
		if n.special&(1<<i) != 0 {
			langs = append(langs, forms)
		}
	}
	return strlang.Union(langs...)
}

// castable returns a superset of the members of p that can be cast to t.
func (p part) castable(t *xdm.Type) part {
	switch {
	case !canCast(p.typ, t):
		return part{}
	case p.typ != t && readsText(p.typ, t):
		return p.spelled(accepted(t))
	}
	return p.uncast(whole(t))
}

// A refusal is a set of values for which a cast raises an error.
type refusal struct {
	part
	code string
}

// refusals covers the members of p that cannot be cast to t. Some of its parts may be empty.
func (p part) refusals(t *xdm.Type) []refusal {
	const invalid = "FORG0001"
	switch {
	case p.typ == t:
		return nil
	case t == xdm.ErrorType:
		return []refusal{{p, invalid}}
	case !canCast(p.typ, t):
		return []refusal{{p, "XPTY0004"}}
	case t == xdm.QName:
		prefixed := strlang.Intersect(accepted(t), pattern(`[\s\S]*:[\s\S]*`))
		return []refusal{{p.spelled(strlang.Complement(accepted(t))), invalid}, {p.spelled(prefixed), "FONS0004"}}
	case readsText(p.typ, t):
		return []refusal{{p.spelled(strlang.Complement(accepted(t))), invalid}}
	case t == xdm.DateTimeStamp:
		return []refusal{{p.spelled(strlang.Complement(pattern(`.*(Z|[+\-]..:..)`))), invalid}}
	case !t.DerivesFrom(xdm.Decimal):
		return nil
	case p.typ == xdm.Boolean:
		return []refusal{{p.minus(p.uncast(whole(t))), invalid}}
	}
	outside := rangeOf(t).beforeRounding(0, xdm.TowardZero).outside()
	outside.special = 0
	return []refusal{
		{p.within(numbers{special: allSpecials &^ negativeZero}), "FOCA0002"},
		{p.within(outside.bothZeros()), invalid},
	}
}

// numberRule is fn:number: a cast to xs:double that gives NaN for an error or the empty sequence.
func numberRule() rule {
	nan, cast := numberPart(xdm.Double, numbers{special: notANumber}).set(), Cast(xdm.Double)
	refused := func(args []Set) Set {
		bad := None().orAbsent(args[0].absent)
		for _, f := range cast.Fail(args) {
			bad = bad.Union(f.Args[0])
		}
		return bad
	}
	return rule{
		post: func(args []Set) Set {
			if refused(args).IsEmpty() {
				return cast.Post(args)
			}
			return cast.Post(args).Present().Union(nan)
		},
		pre: func(args []Set, want Set) [][]Set {
			boxes := cast.Pre(args, want.Present())
			if !want.Intersect(nan).IsEmpty() {
				return append([][]Set{{refused(args)}}, boxes...)
			}
			return boxes
		},
	}
}
