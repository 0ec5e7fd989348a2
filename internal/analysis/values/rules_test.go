package values

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The properties here hold each rule against the implementation that queries run.
// Set XQTC_RULE_CASES to try more than a few cases for each.

var texts = strings.Split("|a|ab|abc|b a| a  b |aXbXc|Straße|ΟΔΟΣ|é|1|0|-0|+1|007| 12 |-3|255|32768|1.5|-2.50|.5|0.0|30.000000000000001|"+
	"999999.5|1000000|1e3|-1.5E-7|12e10|1e400|INF|-INF|NaN|true|false|2024-02-29|2023-02-29|0999-12-31Z|-0044-03-15+00:00|12024-01-31-05:00|"+
	"2024-02-29T23:59:59.50+01:00|9999-12-31T24:00:00|2001-01-01T00:00:00Z|2020-06-15T08:05:09|12:30:00|24:00:00Z|09:05:01.000|2024|2024-05|--02-29|---31|--12|"+
	"P1Y2M|-P25M|-PT90M|PT0S|PT36H59M|P400DT0.0000000019S|P1DT1.5S|0aFF|YWI=|en-GB|p:q|31/12/2020|20240131|a\tb|100%", "|")

var numerals = strings.Fields("0 -0 1 -1 2 3 -7 10 30 100 127 128 255 32767 999999 1000000 0.1 0.5 -0.5 1.2 2.5 -2.5 0.005 0.285 19.99 0.0000001 " +
	"123456789012345678901 1e300 -1e300 1e-300 INF -INF NaN")

var shapes = []string{
	`[\s\S]*`, `[\s\S]{0,3}`, `[\s\S]{2,}`, `[\s\S]{0,70}`, `[0-9]+`, `-?[0-9]+(\.[0-9]{1,2})?`, `[^0]*`, `[^.]*`, `[^Z]*`, `[a-z ]*`, `[A-Z]*`, `[^\-].*`,
	`[0-9]{4}-[0-9]{2}-[0-9]{2}.*`, `.*[05]`, `\s*\S*\s*`, `[^E]*`, `[^2]*`, `.*00:00.*`,
}

var commonTypes = []*xdm.Type{xdm.Untyped, xdm.Untyped, xdm.String, xdm.Integer, xdm.Decimal, xdm.Double, xdm.Float, xdm.Int}

type generator struct{ *rand.Rand }

func pick[T any](g generator, from []T) T { return from[g.IntN(len(from))] }

// value returns an instance of t.
func (g generator) value(t *xdm.Type) xdm.Atomic {
	for {
		u := pick(g, OfType(t).Types())
		if common := pick(g, commonTypes); common.DerivesFrom(t) && g.IntN(4) > 0 {
			u = common
		}
		for range 100 {
			text := pick(g, texts)
			if u.IsNumeric() || g.IntN(4) == 0 {
				text = pick(g, numerals)
			}
			if a, err := xdm.Parse(text, u); err == nil {
				return a
			}
		}
	}
}

// around returns some set that holds a, and whose types are instances of t.
func (g generator) around(a xdm.Atomic, t *xdm.Type) Set {
	if a == nil {
		return Absent().Union(g.around(g.value(t), t))
	}
	s := Exactly(a.Type())
	if n, ok := a.(xdm.Number); ok && n.Rat() != nil && g.IntN(4) > 0 {
		near := numberOf(n).union(numberOf(g.value(xdm.Decimal).(xdm.Number)))
		near = spansOf(near.places+g.IntN(2), near.finite().hull()).with(near.special)
		s = s.parts[0].within(near).set()
	}
	switch l := pattern(pick(g, shapes)); g.IntN(8) {
	case 0:
		return Const(a)
	case 1:
		return s.Union(g.around(g.value(t), t))
	case 2, 3:
		return s.Spelled(strlang.Union(alike(a.String()), strlang.Literal(pick(g, texts))))
	case 4, 5, 6:
		if !l.Has(a.String()) {
			l = strlang.Complement(l)
		}
		return s.Spelled(l)
	}
	return s
}

func holds(box []Set, args []xdm.Atomic) bool {
	for i, s := range box {
		if !s.MayHold(args[i]) {
			return false
		}
	}
	return true
}

func describe(args ...xdm.Atomic) string {
	var parts []string
	for _, a := range args {
		if a == nil {
			parts = append(parts, "()")
		} else {
			parts = append(parts, fmt.Sprintf("%s(%.60q)", a.Type(), a))
		}
	}
	return strings.Join(parts, ", ")
}

func caseCount(usual int) int {
	if n, err := strconv.Atoi(os.Getenv("XQTC_RULE_CASES")); err == nil {
		return n
	}
	return usual
}

// isOutOfScope reports whether a run ended in a way that the rules do not describe.
func isOutOfScope(result xdm.Atomic, err error) bool {
	if err != nil {
		return codeOf(err) == xdm.LimitCode || codeOf(err) == "FODT0001" || strings.Contains(err.Error(), "the duration is too long")
	}
	return result != nil && result.Type().IsCalendar() && strings.HasPrefix(result.String(), "0000")
}

// checkRun checks that op's answers for box cover one run.
func checkRun(t *testing.T, g generator, op Op, box []Set, args []xdm.Atomic, result xdm.Atomic, err error) {
	t.Helper()
	switch {
	case !holds(box, args):
		t.Fatalf("%s is lost from %s", describe(args...), keyOf(box))
	case isOutOfScope(result, err):
	case err != nil:
		if !slices.ContainsFunc(op.Fail(box), func(f Failure) bool { return holds(f.Args, args) }) {
			t.Errorf("Fail misses %s: %v; from %s", describe(args...), err, keyOf(box))
		}
	case !op.Post(box).MayHold(result):
		t.Errorf("Post misses %s giving %s: %s from %s", describe(args...), describe(result), op.Post(box).Key(), keyOf(box))
	case !op.Post(box).Lang().Has(textOf(result)):
		t.Errorf("Lang misses %s in %s", describe(result), op.Post(box).Key())
	default:
		want := g.around(result, xdm.AnyAtomic)
		if g.IntN(2) == 0 {
			want = op.Post(box).Intersect(want)
		}
		if !slices.ContainsFunc(op.Pre(box, want), func(b []Set) bool { return holds(b, args) }) {
			t.Errorf("Pre misses %s giving %s: want %s from %s", describe(args...), describe(result), want.Key(), keyOf(box))
		}
	}
}

var (
	javaDates = []string{"yyyy-MM-dd", "dd/MM/yy", "yyyyMMdd", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", "EEE, d MMM YYYY h:mm a z", "''G D w''", "HH:mm", "q", "'"}
	pictures  = []string{"0", "#", "0.00", "#.##", "#,##0.00", "000", "#0.0#", "$#,###.00 kr", "0%", "#,##0.0 %", "0;(0)", "+0.00;-#,#00.0%", "0.0e0", ".00", "x", "0.", "####,##", ""}
)

// settings holds constants for the arguments that steer a function, by its ID and their position.
var settings = map[string][]string{
	"fn:matches 1":           {`^a`, `b$`, `[0-9]{2}`, `(a)\1`, `(`, `^\S+$`},
	"fn:matches 2":           {"", "i", "s", "z"},
	"fn:replace 1":           {` `, `[^0-9]`, `\s+`, `^0+`, `0+$`, `(..)/(..)/(....)`, `^(.)(.*)$`, `(\d+)-(.*)`, `ab`, `a*`, `X|b`, `(a)|(b)`, `(.)(.)`, `(.*?)(\d)$`, `^a`, `^(.)[^-]*-`, `(\d)b?$`},
	"fn:replace 2":           {"", "-", "xy", "$3-$2-$1", "$2$1$1", "$0", `\$`, "$"},
	"fn:replace 3":           {"", "i", "q"},
	"fn:translate 1":         {"ab", " ", "0-.", "aa"},
	"fn:translate 2":         {"", "X", "b1 "},
	"fn:substring-before 1":  {"", "-", "T", "00", "ab"},
	"fn:substring-after 1":   {"", "-", ".", "00", "ab"},
	"fn:format-number 1":     pictures,
	"fn:format-integer 1":    {"0", "0001", "#,##0", "w", "I", "a", "1;o"},
	"fn:normalize-unicode 1": {"NFD", "nfkc", "", "x"},
	"fn:format-date 1":       {"[Y0001]-[M01]-[D01]", "[D]/[M]/[Y]", "[Y01][MNn,3-3]", "[FNn] [[[D1o]]]", "[Y,4-4][Z]", "[H]", "[", "[Y,2]", "[d] [W] [YI] [E]"},
	"fn:format-dateTime 1":   {"[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]", "[h]:[m] [P]", "[s].[f001][Z]", "[Y][M01][D01][H01][z]", "[Z0] [ZZ]"},
	"fn:format-time 1":       {"[H01]:[m01]:[s01]", "[h][PN]", "[Pn,2-2][ZN]", "[mw]", "[Y]", "[f]"},

	"fn-bea:format-number 1":                    pictures,
	"fn-bea:sql-like 1":                         {"a%", "_b%", `%\%`, "%"},
	"fn-bea:sql-like 2":                         {`\`, ""},
	"fn-bea:date-to-string-with-format 0":       javaDates,
	"fn-bea:dateTime-to-string-with-format 0":   javaDates,
	"fn-bea:time-to-string-with-format 0":       javaDates,
	"fn-bea:date-from-string-with-format 0":     javaDates,
	"fn-bea:dateTime-from-string-with-format 0": javaDates,
	"fn-bea:time-from-string-with-format 0":     javaDates,
}

// argument returns a value for the i-th parameter of b, and a set around it.
func (g generator) argument(b *xdm.Builtin, i int) (xdm.Atomic, Set) {
	param := b.Param(i)
	t := param.Item.Atomic
	if t == nil {
		t = xdm.AnyAtomic
	}
	if choices, ok := settings[fmt.Sprint(b.ID, " ", i)]; ok {
		a := xdm.NewString(pick(g, choices))
		if b.ID == "fn:replace" && i == 2 && g.IntN(3) == 0 {
			return a, g.around(a, xdm.String)
		}
		return a, Const(a)
	}
	var a xdm.Atomic
	if param.Min > 0 || g.IntN(12) > 0 {
		a = g.value(t)
	}
	if i > 0 && g.IntN(2) == 0 {
		return a, Const(a)
	}
	return a, g.around(a, t)
}

func scalarBuiltins() []*xdm.Builtin {
	all := []*xdm.Builtin{stdlib.ByID("op:negate", 1), stdlib.ByID("op:plus", 1)}
	for name := range strings.FieldsSeq("add subtract multiply divide integer-divide mod switch-eq eq ne lt le gt ge " +
		"general-eq general-ne general-lt general-le general-gt general-ge") {
		all = append(all, stdlib.ByID(fn.ID("op:"+name), 2))
	}
	return append(all, stdlib.All()...)
}

func TestRulesCoverEveryRun(t *testing.T) {
	for at, b := range scalarBuiltins() {
		arity := len(b.Params)
		op, ok := Lookup(b, arity)
		if !ok && b.Total && isScalar(b) {
			t.Errorf("%s#%d cannot fail and has no Op", b.ID, arity)
		}
		if !ok || evaluatorOf(b, nil) == nil {
			continue
		}
		t.Run(fmt.Sprint(b.ID, "#", arity), func(t *testing.T) {
			g := generator{rand.New(rand.NewPCG(uint64(at), 1))}
			for range caseCount(12) {
				args, box := make([]xdm.Atomic, arity), make([]Set, arity)
				for i := range args {
					args[i], box[i] = g.argument(b, i)
				}
				for way := range 3 {
					result, err := (&processor{way: way}).evaluator(b, nil)(args)
					checkRun(t, g, op, box, args, result, err)
				}
			}
		})
	}
}

// Values of any type seldom meet their like, so this pairs dates, durations and factors.
func TestTimeArithmeticCoversEveryRun(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(8, 8))}
	dayTime, yearMonth := xdm.DayTimeDuration, xdm.YearMonthDuration
	pairs := [][2]*xdm.Type{
		{dayTime, dayTime}, {yearMonth, yearMonth}, {dayTime, xdm.Numeric}, {xdm.Numeric, yearMonth}, {xdm.Date, xdm.Date}, {xdm.Time, xdm.Time},
		{xdm.DateTime, xdm.DateTime}, {xdm.Date, dayTime}, {xdm.Date, yearMonth}, {xdm.DateTime, dayTime}, {yearMonth, xdm.DateTime}, {xdm.Time, dayTime},
	}
	for range 10 * caseCount(30) {
		b := stdlib.ByID(fn.ID("op:"+pick(g, []string{"add", "subtract", "subtract", "multiply", "divide", "lt", "ge", "eq"})), 2)
		op, _ := Lookup(b, 2)
		args, box := make([]xdm.Atomic, 2), make([]Set, 2)
		for i, of := range pick(g, pairs) {
			args[i] = g.value(of)
			if box[i] = g.around(args[i], of); g.IntN(2) == 0 {
				box[i] = Cast(args[i].Type()).Post([]Set{Untyped(strlang.Union(alike(args[i].String()), strlang.Literal(pick(g, texts))))})
			}
		}
		result, err := op.run(args)
		checkRun(t, g, op, box, args, result, err)
	}
}

// A result is mostly wanted outside a facet, which is a language and no interval.
func TestArithmeticCoversRunsOutsideAFacet(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(12, 12))}
	for range 10 * caseCount(30) {
		op, _ := Lookup(stdlib.ByID(fn.ID("op:"+pick(g, []string{"add", "subtract", "multiply", "multiply", "divide", "integer-divide", "mod"})), 2), 2)
		args, box := make([]xdm.Atomic, 2), make([]Set, 2)
		for i := range args {
			args[i] = g.value(pick(g, []*xdm.Type{xdm.Integer, xdm.Decimal, xdm.Numeric}))
			box[i] = pick(g, []Set{Const(args[i]), g.around(args[i], xdm.Numeric)})
		}
		valid := pattern(pick(g, []string{`-?[0-9]{1,2}`, `-?[0-9]+`, `[0-9]+(\.[0-9]{1,2})?`, `-?[0-9](\..*)?`}))
		result, err := op.run(args)
		if err != nil || valid.Has(result.String()) {
			continue
		}
		if !slices.ContainsFunc(op.Pre(box, op.Post(box).Spelled(strlang.Complement(valid))), func(b []Set) bool { return holds(b, args) }) {
			t.Errorf("Pre misses %s giving %s outside %s", describe(args...), describe(result), valid)
		}
	}
}

func TestOwnDecimalFormatsCoverEveryRun(t *testing.T) {
	g, b := generator{rand.New(rand.NewPCG(10, 10))}, stdlib.ByID("fn:format-number", 2)
	for _, separators := range []string{",.", ", ", ".'"} {
		format := xdm.NewDecimalFormat()
		format.DecimalSeparator, format.GroupingSeparator = rune(separators[0]), rune(separators[1])
		op, _ := LookupIn(&xdm.Static{Formats: map[xmltree.Name]*xdm.DecimalFormat{{}: format}}, b, 2)
		for range caseCount(12) {
			n, picture := g.value(xdm.Numeric), xdm.NewString(strings.NewReplacer(".", separators[:1], ",", separators[1:]).Replace(pick(g, pictures)))
			result, err := op.run([]xdm.Atomic{n, picture})
			checkRun(t, g, op, []Set{g.around(n, xdm.Numeric), Const(picture)}, []xdm.Atomic{n, picture}, result, err)
		}
	}
}

func TestRepetitionCoversEveryRun(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(11, 11))}
	op, _ := Lookup(Repetition(), 2)
	for range caseCount(40) {
		text, count := g.word("ab"), g.IntN(12)-2
		args := []xdm.Atomic{xdm.NewString(text), xdm.NewInteger(count)}
		box := []Set{pick(g, []Set{Const(args[0]), g.around(args[0], xdm.String)}), g.around(args[1], xdm.Integer)}
		checkRun(t, g, op, box, args, xdm.NewString(strings.Repeat(text, max(count, 0))), nil)
	}
}

func TestReadingsCoverEveryCast(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(9, 9))}
	for range 10 * caseCount(10) {
		text, as := xdm.NewUntyped(pick(g, append(texts[9:31:31], numerals...))), pick(g, []*xdm.Type{xdm.Float, xdm.Double})
		read, err := xdm.Cast(text, as)
		if err != nil || xdm.IsNaN(read.(xdm.Number)) {
			continue
		}
		f, to := read.(xdm.Number).Float64(), pick(g, []*xdm.Type{xdm.Float, xdm.Double, xdm.Decimal, xdm.Int})
		result, err := xdm.Cast(text, to)
		checkRun(t, g, Cast(to), []Set{Untyped(strlang.Any()).Reading(as, f, f)}, []xdm.Atomic{text}, result, err)
	}
}

func TestConversionsCoverEveryRun(t *testing.T) {
	for at, target := range xdm.Types {
		t.Run(target.Name, func(t *testing.T) {
			g := generator{rand.New(rand.NewPCG(uint64(at), 2))}
			for i := range caseCount(8) {
				a := g.value(xdm.AnyAtomic)
				// Most random values cannot be cast, so look for one that can in half of the cases.
				for tries := i % 2 * 200; tries > 0; tries-- {
					if _, err := xdm.CastIn(a, target, nil); err != nil {
						a = g.value(xdm.AnyAtomic)
					}
				}
				args, box := []xdm.Atomic{a}, []Set{g.around(a, xdm.AnyAtomic)}
				if target.Item == nil {
					result, err := xdm.CoerceAtomic(a, target)
					checkRun(t, g, Coerce(target), box, args, result, err)
				}
				if target.IsAbstract() {
					continue
				}
				items, err := xdm.CastIn(a, target, nil)
				var first xdm.Atomic
				if err == nil {
					first = items[0].(xdm.Atomic)
				}
				checkRun(t, g, Cast(target), box, args, first, err)
				if !isOutOfScope(nil, err) {
					checkRun(t, g, Castable(target), box, args, xdm.NewBoolean(err == nil), nil)
				}
			}
		})
	}
}

func TestLexicalSpacesAgreeWithCasts(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(5, 5))}
	for _, target := range Anything().Types() {
		for i := range caseCount(30) {
			text, _ := lexicalSpace(target).Random(g.Rand)
			if chars := []rune(text); i%2 == 1 && len(chars) > 0 {
				at := g.IntN(len(chars))
				text = string(chars[:at]) + pick(g, []string{"", "", "0", "9", ".", "-", " ", "+"}) + string(chars[at+g.IntN(2):])
			}
			a, err := xdm.Parse(text, target)
			if target == xdm.Notation || isOutOfScope(nil, err) || err != nil && codeOf(err) == "FONS0004" {
				continue
			}
			if accepted(target).Has(text) != (err == nil) || err == nil && !Exactly(target).Lang().Has(a.String()) {
				t.Errorf("%q as %s gives %s, %v", text, target, describe(a), err)
			}
		}
	}
}

func TestAggregatesCoverEveryRun(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(3, 3))}
	for range 10 * caseCount(20) {
		name, of := pick(g, []fn.ID{fn.Sum, fn.Avg, fn.Min, fn.Max}), pick(g, []*xdm.Type{xdm.AnyAtomic, xdm.Numeric, xdm.Decimal, xdm.Double})
		var items Set
		var atoms []xdm.Atomic
		var sequence xdm.Sequence
		for range g.IntN(4) {
			a := g.value(of)
			items, atoms, sequence = items.Union(g.around(a, of)), append(atoms, a), append(sequence, a)
		}
		results, failing, mixed := Aggregate(name, items, len(atoms)/(1+g.IntN(2)), pick(g, []int{-1, len(atoms)}))
		got, err := stdlib.ByID(name, 1).Impl(&closedContext{processor: &processor{way: g.IntN(2)}, static: &xdm.Static{}, left: runBudget}, []xdm.Sequence{sequence})
		var result xdm.Atomic
		if len(got) > 0 {
			result = got[0].(xdm.Atomic)
		}
		if len(atoms) > 0 && (name == fn.Min || name == fn.Max) {
			results = Extreme(name, results, g.around(atoms[0], of))
		}
		if err != nil && !mixed && !slices.ContainsFunc(atoms, failing.MayHold) || err == nil && !results.MayHold(result) {
			t.Errorf("%s(%s) = %s, %v is missing from %s", name, describe(atoms...), describe(result), err, results.Key())
		}
	}
}

func TestSetOperationsKeepTheirMembers(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(4, 4))}
	for range 10 * caseCount(30) {
		a := g.value(xdm.AnyAtomic)
		b := g.value(a.Type())
		s, u, other := g.around(a, a.Type()), g.around(a, a.Type()), g.around(b, a.Type())
		truth, err := xdm.EffectiveBoolean(xdm.Sequence{a})
		members, few := s.Members(20)
		for what, ok := range map[string]bool{
			"Union":     other.Union(s).MayHold(a),
			"Intersect": s.Intersect(u).MayHold(a),
			"Minus":     other.MayHold(a) || s.Minus(other).MayHold(a),
			"Widen":     other.Widen(s).MayHold(a) && s.Widen(other).MayHold(a),
			"Lang":      s.Lang().Has(a.String()),
			"Truthy":    s.Truthy().MayHold(a) == (truth && err == nil),
			"Falsy":     s.Falsy().MayHold(a) == (!truth && err == nil),
			"Members":   !few || slices.ContainsFunc(members, func(m xdm.Atomic) bool { return describe(m) == describe(a) }),
		} {
			if !ok {
				t.Errorf("%s is wrong about %s in %s and %s", what, describe(a), s.Key(), other.Key())
			}
		}
	}
}
