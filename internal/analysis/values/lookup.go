package values

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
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
	if table, ok := b.Derived.(*stdlib.Cells); ok {
		return cellsOp(table), true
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
	return b.Is(fn.General) || !b.Focus && !isSequence(b.Result) && !slices.ContainsFunc(b.Params, isSequence)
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
	for _, family := range []func() (rule, bool){
		c.operatorRule, c.textRule, c.collatedRule, c.numberRule, c.dateRule, c.accessor, c.nameRule, c.mathRule, c.oracleRule,
	} {
		if r, ok := family(); ok {
			return r, true
		}
	}
	if c.Total {
		return c.bySignature(), true
	}
	return c.byConstants(), c.run != nil
}

// byConstants is the rule of a function that may fail, and of which nothing is known but what running it shows.
func (c call) byConstants() rule {
	return c.bySignature().mayFail(cmp.Or(c.Raises, "FORG0001"))
}

var arithmeticOf = map[fn.ID]xdm.Operator{
	fn.OpAdd: xdm.Add, fn.OpSubtract: xdm.Subtract, fn.OpMultiply: xdm.Multiply,
	fn.OpDivide: xdm.Divide, fn.OpIntegerDivide: xdm.IntegerDivide, fn.OpMod: xdm.Mod,
}

func (c call) operatorRule() (rule, bool) {
	if op, ok := arithmeticOf[c.ID]; ok {
		return arithmetic(op), true
	}
	collated := hasCollation(c.static)
	if c.Relation != 0 {
		return comparer{op: c.Relation, general: c.Is(fn.General), collated: collated}.rule(), true
	}
	switch c.ID {
	case fn.OpNegate:
		return numericMap{negated, negated}.rule(), true
	case fn.OpPlus:
		return numericMap{unchanged, unchanged}.rule(), true
	case fn.OpSwitchEq:
		return comparer{op: xdm.Eq, lenient: true, collated: collated}.rule(), true
	}
	return rule{}, false
}

func (c call) textRule() (rule, bool) {
	var m textMap
	switch c.ID {
	case fn.Substring:
		return substringRule(), true
	case fn.StringLength:
		return stringLength(), true
	case fn.Translate:
		return translateRule(), true
	case fn.Matches:
		return c.matchesRule(), true
	case fn.Replace:
		return c.replaceRule(), true
	case fn.ResolveUri:
		return c.resolveRule(), true
	case fn.CodepointEqual:
		return comparer{op: xdm.Eq}.rule(), true
	case fn.NormalizeSpace:
		m = exactly(strlang.CollapseClosely, strlang.Collapsed)
	case fn.UpperCase:
		m = mapping(upperCase())
	case fn.LowerCase:
		m = lowering()
	case fn.NormalizeUnicode:
		normalizing := keeping(`\p{IsBasicLatin}`, strlang.Length(1, -1)).rule()
		return c.probed(0, xdm.NewString("é"), func([]xdm.Atomic) (rule, bool) { return normalizing, true }), true
	case fn.EncodeForUri:
		m = escaping(`[A-Za-z0-9\-_.~]`)
	case fn.IriToUri:
		m = escaping("[!-~-[<>\"{}|\\\\^`]]")
	case fn.EscapeHtmlUri:
		m = escaping(`[ -~]`)
	default:
		return rule{}, false
	}
	return m.rule(), true
}

// collatedRule covers the functions on strings that depend on a collation, when that is the codepoint collation.
func (c call) collatedRule() (rule, bool) {
	if c.arity != 2 || hasCollation(c.static) {
		return rule{}, false
	}
	switch c.ID {
	case fn.Contains:
		return searching(strlang.Any(), strlang.Any()), true
	case fn.StartsWith:
		return searching(strlang.Literal(""), strlang.Any()), true
	case fn.EndsWith:
		return searching(strlang.Any(), strlang.Literal("")), true
	case fn.SubstringBefore:
		return cutting(before), true
	case fn.SubstringAfter:
		return cutting(after), true
	case fn.Compare:
		return threeWay(), true
	}
	return rule{}, false
}

func (c call) numberRule() (rule, bool) {
	switch c.ID {
	case fn.Number:
		return numberRule(), true
	case fn.FormatNumber, fn.FormatInteger:
		return c.formatNumberRule(), true
	case fn.Abs:
		return absolute().rule(), true
	case fn.Floor:
		return roundingRule(xdm.Floor), true
	case fn.Ceiling:
		return roundingRule(xdm.Ceiling), true
	case fn.Round:
		return roundingRule(xdm.HalfCeiling), true
	case fn.RoundHalfToEven:
		return roundingRule(xdm.HalfEven), true
	}
	return rule{}, false
}

func (c call) dateRule() (rule, bool) {
	switch c.ID {
	case fn.CurrentDateTime, fn.CurrentDate, fn.CurrentTime:
		return giving(now(c.Result.Item.Atomic)), true
	case fn.FormatDateTime, fn.FormatDate, fn.FormatTime:
		return c.formatDateRule(0, xpathMarkers), true
	case fn.AdjustDateTimeToTimezone, fn.AdjustDateToTimezone, fn.AdjustTimeToTimezone:
		return c.adjustRule(), true
	case fn.DateTime:
		return combining(), true
	case fn.ImplicitTimezone:
		return giving(offsets()), true
	case fn.TimezoneFromDateTime, fn.TimezoneFromDate, fn.TimezoneFromTime:
		return timezoneRule(), true
	}
	return rule{}, false
}

func (c call) nameRule() (rule, bool) {
	switch c.ID {
	case fn.QName:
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
	case fn.LocalNameFromQName:
		return strict(rule{post: func(args []Set) Set {
			return textPart(xdm.NCName, strlang.LeftQuotient(pattern(`(.*:)?`), args[0].Lang())).set()
		}}, 0), true
	}
	return rule{}, false
}
