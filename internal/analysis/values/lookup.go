package values

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// An opKey names an Op. static is nil for the default collation and decimal formats.
type opKey struct {
	builtin *xdm.Builtin
	arity   int
	static  *xdm.Static
}

var ops memo[opKey, Op]

// Lookup is LookupIn for a call whose static context has the codepoint collation and no decimal format of its own.
func Lookup(b *xdm.Builtin, arity int) (Op, bool) { return LookupIn(nil, b, arity) }

// LookupIn returns the Op of a built-in function or operator, if it takes and gives optional atomic values and
// its errors are known. For a general comparison it is the comparison of one pair of items.
// The Op expects arguments that are already atomized and coerced to the types of the parameters.
func LookupIn(static *xdm.Static, b *xdm.Builtin, arity int) (Op, bool) {
	if op, ok := b.Derived.(Op); ok {
		return op, true
	}
	if static != nil && !hasCollation(static) && len(static.Formats) == 0 {
		static = nil
	}
	op := ops.get(opKey{b, arity, static}, func() Op {
		if b.ID == fn.Concat || b.ID == fn.String && arity == 1 {
			return Concat(arity)
		}
		if !isScalar(b) {
			return Op{}
		}
		c := call{b, arity, static, evaluatorOf(b, static)}
		if r, ok := c.rule(); ok {
			return newOp(r, c.run)
		}
		return Op{}
	})
	return op, op.operation != nil
}

func hasCollation(static *xdm.Static) bool {
	return static != nil && static.Collation != "" && static.Collation != xdm.FnNamespace+"/collation/codepoint"
}

func isScalar(b *xdm.Builtin) bool {
	isSequence := func(t xdm.SequenceType) bool { return t.Item.Atomic == nil || t.Max != 1 }
	return b.ID.IsGeneral() || !b.Focus && !isSequence(b.Result) && !slices.ContainsFunc(b.Params, isSequence)
}

// A call is a built-in function at one arity, in a static context that may be nil.
type call struct {
	*xdm.Builtin
	arity  int
	static *xdm.Static
	run    evaluator
}

// bySignature returns the rule that knows only the declared result, and no errors.
func (c call) bySignature() rule {
	results := OfType(c.Result.Item.Atomic)
	if c.Result.Min > 0 {
		return giving(results)
	}
	return giving(results.Union(Absent()))
}

func (c call) rule() (rule, bool) {
	prefix, name := c.ID.Prefix(), c.ID.Local()
	for _, family := range []struct {
		prefix string
		rule   func(name string) (rule, bool)
	}{
		{"op", c.operatorRule}, {"fn", c.textRule}, {"fn", c.collatedRule}, {"fn", c.numberRule}, {"fn", c.dateRule}, {"fn", accessor},
		{"fn", nameRule}, {"math", mathRule}, {"fn-bea", c.oracleRule},
	} {
		if family.prefix == prefix {
			if r, ok := family.rule(name); ok {
				return r, true
			}
		}
	}
	if c.Total {
		return c.bySignature(), true
	}
	return c.byConstants(), c.run != nil
}

// byConstants is the rule of a function that may fail, and of which nothing is known but what running it shows.
func (c call) byConstants() rule {
	code, ok := usualErrors[c.ID]
	if !ok {
		code = "FORG0001"
	}
	return c.bySignature().mayFail(code)
}

// usualErrors gives the error that a function with no rule for its failures most often raises.
var usualErrors = map[fn.ID]string{
	fn.Matches: "FORX0002", fn.Replace: "FORX0002", fn.NormalizeUnicode: "FOCH0003", fn.ResolveUri: "FORG0002",
	fn.ParseIetfDate: "FORG0010", fn.FormatNumber: "FODF1310", fn.FormatInteger: "FODF1310",
	fn.FormatDate: "FOFD1340", fn.FormatDateTime: "FOFD1340", fn.FormatTime: "FOFD1340",
	fn.Compare: "FOCH0002", fn.Contains: "FOCH0002", fn.StartsWith: "FOCH0002", fn.EndsWith: "FOCH0002",
	fn.SubstringBefore: "FOCH0002", fn.SubstringAfter: "FOCH0002",
}

func (c call) operatorRule(name string) (rule, bool) {
	if i := slices.Index([]string{"add", "subtract", "multiply", "divide", "integer-divide", "mod"}, name); i >= 0 {
		return arithmetic(xdm.Operator(i)), true
	}
	collated := hasCollation(c.static)
	switch name {
	case "negate":
		return numericMap{negated, negated}.rule(), true
	case "plus":
		return numericMap{unchanged, unchanged}.rule(), true
	case "switch-eq":
		return comparer{op: xdm.Eq, lenient: true, collated: collated}.rule(), true
	}
	name, general := strings.CutPrefix(name, "general-")
	for op := xdm.Eq; op <= xdm.Ge; op++ {
		if name == op.String() {
			return comparer{op: op, general: general, collated: collated}.rule(), true
		}
	}
	return rule{}, false
}

func (c call) textRule(name string) (rule, bool) {
	var m textMap
	switch name {
	case "substring":
		return substringRule(), true
	case "string-length":
		return stringLength(), true
	case "translate":
		return translateRule(), true
	case "matches":
		return c.matchesRule(), true
	case "replace":
		return c.replaceRule(), true
	case "codepoint-equal":
		return comparer{op: xdm.Eq}.rule(), true
	case "normalize-space":
		m = exactly(strlang.CollapseClosely, strlang.Collapsed)
	case "upper-case":
		m = mapping(upperCase())
	case "lower-case":
		m = lowering()
	case "normalize-unicode":
		normalizing := keeping(`\p{IsBasicLatin}`, strlang.Length(1, -1)).rule()
		return c.probed(0, xdm.NewString("é"), func([]xdm.Atomic) (rule, bool) { return normalizing, true }), true
	case "encode-for-uri":
		m = escaping(`[A-Za-z0-9\-_.~]`)
	case "iri-to-uri":
		m = escaping("[!-~-[<>\"{}|\\\\^`]]")
	case "escape-html-uri":
		m = escaping(`[ -~]`)
	default:
		return rule{}, false
	}
	return m.rule(), true
}

// collatedRule covers the functions on strings that depend on a collation, when that is the codepoint collation.
func (c call) collatedRule(name string) (rule, bool) {
	if c.arity != 2 || hasCollation(c.static) {
		return rule{}, false
	}
	switch name {
	case "contains":
		return searching(strlang.Any(), strlang.Any()), true
	case "starts-with":
		return searching(strlang.Literal(""), strlang.Any()), true
	case "ends-with":
		return searching(strlang.Any(), strlang.Literal("")), true
	case "substring-before":
		return cutting(before), true
	case "substring-after":
		return cutting(after), true
	case "compare":
		return threeWay(), true
	}
	return rule{}, false
}

func (c call) numberRule(name string) (rule, bool) {
	switch name {
	case "number":
		return numberRule(), true
	case "format-number", "format-integer":
		return c.formatNumberRule(), true
	case "abs":
		return absolute().rule(), true
	case "floor":
		return roundingRule(xdm.Floor), true
	case "ceiling":
		return roundingRule(xdm.Ceiling), true
	case "round":
		return roundingRule(xdm.HalfCeiling), true
	case "round-half-to-even":
		return roundingRule(xdm.HalfEven), true
	}
	return rule{}, false
}

func (c call) dateRule(name string) (rule, bool) {
	switch name {
	case "current-dateTime", "current-date", "current-time":
		return giving(now(c.Result.Item.Atomic)), true
	case "format-dateTime", "format-date", "format-time":
		return c.formatDateRule(0, xpathMarkers), true
	case "adjust-dateTime-to-timezone", "adjust-date-to-timezone", "adjust-time-to-timezone":
		return c.adjustRule(), true
	case "dateTime":
		return combining(), true
	case "implicit-timezone":
		return giving(offsets()), true
	case "timezone-from-dateTime", "timezone-from-date", "timezone-from-time":
		return timezoneRule(), true
	}
	return rule{}, false
}

func nameRule(name string) (rule, bool) {
	switch name {
	case "QName":
		return rule{
			post: func(args []Set) Set { return textPart(xdm.QName, args[1].Lang()).set() },
			pre:  func(args []Set, want Set) [][]Set { return [][]Set{{args[0], args[1].Spelled(want.Present().Lang())}} },
			fail: func(args []Set) []Failure {
				return []Failure{
					{"FOCA0002", []Set{args[0], args[1].Spelled(strlang.Complement(lexicalSpace(xdm.QName)))}},
					{"FOCA0002", []Set{args[0].Falsy(), args[1].Spelled(pattern(`.*:.*`))}},
				}
			},
		}, true
	case "local-name-from-QName":
		return strict(rule{post: func(args []Set) Set {
			return textPart(xdm.NCName, strlang.LeftQuotient(pattern(`(.*:)?`), args[0].Lang())).set()
		}}, 0), true
	}
	return rule{}, false
}
