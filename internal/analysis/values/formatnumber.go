package values

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A probe runs a function with known settings on one value of its subject.
type probe func(subject xdm.Atomic) (xdm.Atomic, error)

func (c call) probe(settings []xdm.Atomic, subject int) probe {
	return c.probeOn(&processor{}, settings, subject)
}

func (c call) probeOn(p *processor, settings []xdm.Atomic, subject int) probe {
	run := p.evaluator(c.Builtin, c.static)
	return func(a xdm.Atomic) (xdm.Atomic, error) {
		args := append([]xdm.Atomic(nil), settings...)
		args[subject] = a
		return run(args)
	}
}

// text returns the result as a string; it is empty after an error.
func (p probe) text(a xdm.Atomic) string {
	result, _ := p(a)
	return textOf(result)
}

// probed makes the rule of a function whose errors depend on its settings alone, so that one run on example finds them.
// precise may decline, and then only the signature is known.
func (c call) probed(subject int, example xdm.Atomic, precise func(settings []xdm.Atomic) (rule, bool)) rule {
	if c.run == nil {
		return c.byConstants()
	}
	return steered(subject, func(settings []xdm.Atomic) (rule, bool) {
		if _, err := c.probe(settings, subject)(example); err != nil {
			if codeOf(err) == xdm.LimitCode {
				return rule{}, false
			}
			// The empty sequence may get through before the settings are looked at.
			r := rule{post: func(args []Set) Set { return None().orAbsent(args[subject].absent) }}
			if result, err := c.probe(settings, subject)(nil); err == nil && result != nil {
				r = giving(Const(result))
			}
			return r.mayFail(codeOf(err)), true
		}
		if _, err := c.probeOn(&processor{way: 1}, settings, subject)(example); err != nil {
			return rule{}, false
		}
		if r, ok := precise(settings); ok {
			return r, true
		}
		return c.bySignature(), true
	}, c.byConstants())
}

// A numberPicture is a picture of a number that has no exponent.
type numberPicture struct {
	run   probe
	sides [2]numberLayout // for the numbers with no minus sign, and for those with one
}

// A numberLayout is one sub-picture.
type numberLayout struct {
	prefix, suffix string
	scale          int64 // 100 for a percentage, and otherwise 1
	places         int
	shape          *strlang.Lang // of the digits and the point
	grouping       *strlang.Lang // where the commas go; nil if there are none
}

// formatNumberRule is the rule of fn:format-number, fn:format-integer and fn-bea:format-number.
func (c call) formatNumberRule() rule {
	return c.probed(0, c.number(0), func(settings []xdm.Atomic) (rule, bool) {
		if c.ID == fn.FormatNumber && (c.arity > 2 || c.static != nil && len(c.static.Formats) > 0) {
			return c.inOwnFormat(settings)
		}
		if r, ok := lettering(textOf(settings[1])); ok && c.ID == fn.FormatInteger && slices.Contains([]string{"", "en"}, textAt(settings, 2)) {
			return r, true
		}
		p, ok := c.numberPicture(textOf(settings[1]))
		return rule{post: p.post, pre: p.pre}, ok
	})
}

// lettering is the rule of fn:format-integer for letters and Roman numerals, within the range that every processor has.
func lettering(picture string) (rule, bool) {
	letters, ok := map[string]string{"A": `[A-Z]{1,3}`, "a": `[a-z]{1,3}`, "I": `[IVXLCDM]{1,15}`, "i": `[ivxlcdm]{1,15}`}[picture]
	return rule{post: func(args []Set) Set {
		if lo, hi, _ := args[0].IntBounds(); lo < 1 || hi > 3999 {
			return Strings(strlang.Any())
		}
		return Strings(strlang.Union(pattern(letters), provided(args[0].absent, strlang.Literal(""))))
	}}, ok
}

// number returns an integer as the type that the call formats.
func (c call) number(n int64) xdm.Atomic {
	a, _ := xdm.CoerceAtomic(xdm.NewInteger(n), c.Params[0].Item.Atomic)
	return a
}

// inOwnFormat is the rule of fn:format-number for a decimal format that changes only the two separators.
func (c call) inOwnFormat(settings []xdm.Atomic) (rule, bool) {
	if c.static == nil {
		return rule{}, false
	}
	name, usual := textAt(settings, 2), xdm.NewDecimalFormat()
	format := c.static.Formats[xmltree.Name{Local: name}]
	if format == nil && name == "" {
		format = usual
	}
	if format == nil {
		return rule{}, false
	}
	point, comma, picture := format.DecimalSeparator, format.GroupingSeparator, textOf(settings[1])
	usual.DecimalSeparator, usual.GroupingSeparator = point, comma
	isPassive := func(r rune) bool { return (r == '.' || r == ',') && r != point && r != comma }
	if *format != *usual || !strings.ContainsRune(".,", point) || !strings.ContainsRune(".,' \u00a0", comma) || strings.ContainsFunc(picture, isPassive) {
		return rule{}, false
	}
	toUsual := strlang.NewMapping(map[rune]string{point: ".", comma: ","})
	toOwn := strlang.NewMapping(map[rune]string{'.': string(point), ',': string(comma)})
	b := stdlib.ByID(c.ID, 2)
	p, ok := call{b, 2, nil, evaluatorOf(b, nil)}.numberPicture(toUsual.Apply(picture))
	return rule{
		post: func(args []Set) Set {
			l := p.post(args).Lang()
			return Strings(strlang.Intersect(toOwn.Image(l), toUsual.Preimage(l)))
		},
		pre: func(args []Set, want Set) [][]Set { return p.pre(args, Strings(toOwn.Preimage(want.Lang()))) },
	}, ok
}

// numberPicture reads a correct picture in the default decimal format. It fails if a numberLayout cannot describe it.
func (c call) numberPicture(picture string) (p numberPicture, ok bool) {
	with := func(picture string) probe { return c.probe([]xdm.Atomic{nil, xdm.NewString(picture)}, 0) }
	first, second, twofold := strings.Cut(picture, ";")
	if twofold && c.ID != fn.FormatNumber || c.arity != 2 {
		return p, false
	}
	p.run = with(picture)
	for i, text := range []string{first, cmp.Or(second, first)} {
		start, end, ok := plainPicture(text, c.Params[0].Item.Atomic)
		if !ok {
			return p, false
		}
		whole, fraction, _ := strings.Cut(text[start:end], ".")
		l := numberLayout{prefix: text[:start], suffix: text[end:], scale: 1, places: len(fraction)}
		if strings.Contains(text, "%") {
			l.scale = 100
		}
		l.measure(func(n int64) string { return with(text).text(c.number(n / l.scale)) }, whole)
		if i == 1 && !twofold {
			l.prefix = "-" + l.prefix
		}
		p.sides[i] = l
	}
	return p, true
}

// plainPicture finds the digits in a picture that a numberLayout can describe.
// The type of the number tells the three dialects of pictures apart.
func plainPicture(picture string, t *xdm.Type) (start, end int, ok bool) {
	affix := `[^%‰¤;'E\d#,.]*`
	if t == xdm.Numeric {
		affix = `[^‰;\d#,.]*`
	}
	plain := affix + `[#01,]*(\.[#01]+)?` + affix
	switch t {
	case xdm.Integer:
		plain = `[#01,]+`
	case xdm.Double:
		plain = strings.ReplaceAll(plain, "01", "0")
	}
	start, end = strings.IndexAny(picture, "#01,."), strings.LastIndexAny(picture, "#01,.")+1
	return start, end, start >= 0 && pattern(plain).Has(picture)
}

// measure learns the least numbers of digits, and the grouping, from how two numbers are written.
func (l *numberLayout) measure(written func(int64) string, wholePicture string) {
	digitsOf := func(n int64) string {
		return strings.TrimSuffix(strings.TrimPrefix(written(n), l.prefix), l.suffix)
	}
	digits := func(lo, hi int) *strlang.Lang { return strlang.Repeat(pattern(`[0-9]`), lo, hi) }
	whole, fraction, _ := strings.Cut(strings.ReplaceAll(digitsOf(0), ",", ""), ".")
	fractions := strlang.Union(digits(len(fraction), len(fraction)),
		strlang.Concat(digits(len(fraction), l.places-1), provided(l.places > 0, pattern(`[1-9]`))))
	l.shape = strlang.Concat(
		strlang.Union(digits(len(whole), len(whole)), strlang.Concat(pattern(`[1-9]`), digits(len(whole), -1))),
		strlang.Union(provided(fraction == "", strlang.Literal("")), strlang.Concat(strlang.Literal("."), strlang.Intersect(fractions, digits(1, -1)))))
	if i := strings.LastIndexByte(wholePicture, ','); i >= 0 {
		size := len(wholePicture) - i - 1
		groups := strlang.Repeat(strlang.Concat(strlang.Literal(","), digits(size, size)), 0, -1)
		l.grouping = strlang.Concat(strlang.Optional(strlang.Concat(digits(1, size), groups)), pattern(`(\.[0-9]*)?`))
		if len(wholePicture) > 12 || !l.grouping.Has(digitsOf(1e15)) {
			l.grouping = strlang.Any()
		}
	}
}

func withoutCommas() *strlang.Mapping { return strlang.Substitution(strlang.SetOf(","), "") }

// signed returns the members of n that are written with a minus sign, or without one.
func signed(n numbers, minus bool) numbers {
	if minus {
		return n.negatives().with(n.special & negativeZero)
	}
	return n.in(span{lo: closed(zero)})
}

// eachWord calls f with each member of s that is not written in digits, and how it is written.
func (p numberPicture) eachWord(s Set, f func(member Set, text string)) {
	if s.absent {
		f(Absent(), p.run.text(nil))
	}
	for _, q := range s.parts {
		if !isFloating(q.typ) {
			continue
		}
		for _, v := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			if a := floatValue(v, q.typ); q.has(a) {
				f(Const(a), p.run.text(a))
			}
		}
		for i, l := range p.sides {
			// A percentage may overflow.
			huge := q.within(signed(spansOf(anyPlaces, span{lo: closed(exact(largest(1, q.typ) / 128))}).eitherSign(), i == 1))
			if l.scale > 1 && !huge.isEmpty() {
				f(huge.set(), p.run.text(floatValue(math.Inf(-2*i+1), q.typ)))
			}
		}
	}
}

func (p numberPicture) post(args []Set) Set {
	var langs []*strlang.Lang
	p.eachWord(args[0], func(_ Set, text string) { langs = append(langs, strlang.Literal(text)) })
	for _, g := range args[0].groups() {
		for i, l := range p.sides {
			minus := i == 1
			n := signed(g.sharpened(), minus).finite().magnitudes()
			if l.scale > 1 {
				n = n.times(whole64(l.scale))
			}
			if isFloating(g.typ) {
				n = n.toFloat(g.typ).finite().unrounded(g.typ).shortened().magnitudes()
			}
			digits := strlang.Intersect(l.shape, n.rounded(l.places, xdm.HalfEven).numerals())
			if l.grouping != nil {
				digits = strlang.Intersect(withoutCommas().Preimage(digits), l.grouping)
			}
			langs = append(langs, strlang.Concat(strlang.Literal(l.prefix), digits, strlang.Literal(l.suffix)))
		}
	}
	return Strings(strlang.Union(langs...))
}

func (p numberPicture) pre(args []Set, want Set) [][]Set {
	wanted := want.of(xdm.String).spelling()
	var sources Set
	p.eachWord(args[0], func(member Set, text string) {
		if wanted.Has(text) {
			sources = sources.Union(member)
		}
	})
	for i, l := range p.sides {
		minus := i == 1
		digits := strlang.RightQuotient(wanted.Derive(l.prefix), strlang.Literal(l.suffix))
		if l.grouping != nil {
			digits = ungrouped(strlang.Intersect(digits, l.grouping))
		}
		n := decimalsIn(strlang.Intersect(digits, l.shape)).beforeRounding(l.places, xdm.HalfEven)
		if minus {
			n = n.mirrored()
		}
		sources = sources.Union(args[0].mapParts(func(q part) part {
			switch {
			case !isFloating(q.typ):
				return q.within(signed(n.over(whole64(l.scale)), minus))
			case l.scale > 1:
				return q.within(signed(n.toFloat(q.typ).unrounded(q.typ).over(whole64(l.scale)).toFloat(q.typ).bothZeros(), minus))
			}
			return q.within(signed(n.toFloat(q.typ).bothZeros(), minus))
		}))
	}
	return [][]Set{replaced(args, 0, sources)}
}

// ungrouped returns a superset of the members of l without their commas. It keeps how many digits come before the point.
func ungrouped(l *strlang.Lang) *strlang.Lang {
	var kept []*strlang.Lang
	for count := 0; count <= keptDigits; count++ {
		most := count
		if count == keptDigits {
			most = -1
		}
		sized := strlang.Concat(strlang.Repeat(pattern(`[0-9]`), count, most), pattern(`(\.[0-9]*)?`))
		kept = append(kept, provided(!strlang.Disjoint(l, withoutCommas().Preimage(sized)), sized))
	}
	return strlang.Union(kept...)
}
