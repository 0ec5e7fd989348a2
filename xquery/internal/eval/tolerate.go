package eval

// eXist-db lets much pass that the standard refuses, and not the same in each release. With Inputs.Confirm, this file
// marks the errors that release 4.7 does not raise, so that none is a counter-example. Nor is its absence proved.

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func (m *machine) tolerates() bool {
	return m.Confirm && m.program.Engine != nil && m.program.Engine.Does(engine.Tolerates)
}

// tolerable returns the *Error in err if the engine may tolerate it, and else nil.
func (m *machine) tolerable(err error) *Error {
	if !m.tolerates() || !skippable(err) {
		return nil
	}
	return err.(*Error)
}

// tolerate marks an error, in place of which the engine does something else.
func (m *machine) tolerate(err error, instead string) error {
	if e := m.tolerable(err); e != nil {
		e.Avoidable, e.asMember, e.Tolerated = true, false, instead
	}
	return err
}

// tolerateOperand is for an operand of a built-in function that does not convert.
func (m *machine) tolerateOperand(e *core.Call, i int, given xdm.Sequence, err error) error {
	failure := m.tolerable(err)
	if failure == nil {
		return err
	}
	id := e.Func.ID
	searches := id == fn.Contains || id == fn.StartsWith || id == fn.EndsWith
	splits := id == fn.Matches || id == fn.Tokenize
	compares := slices.Contains([]fn.ID{fn.OpEq, fn.OpNe, fn.OpLt, fn.OpLe, fn.OpGt, fn.OpGe}, id)
	switch several := len(given) > 1 && e.Func.Param(i).Max == 1; {
	case several && (searches || i == 0 && (splits || id == fn.Floor) || i == 1 && id == fn.Sum):
		return m.tolerate(err, "takes several items here")
	case several && compares && i == 0 && isNode(given[0]):
		return m.tolerate(err, "compares each stored node, in a predicate or a where clause")
	case e.Func.Is(fn.Operator) && id != fn.OpNegate && id != fn.OpPlus:
		return err
	case searches || splits || id == fn.Replace:
		return m.tolerateArgument(nil, e.Func.Param(i), err)
	}
	return m.tolerateArgument(e.Args[i], e.Func.Param(i), err)
}

// tolerateArgument is for an argument that does not convert. The engine refuses one, if its expression is given,
// that plainly is no string where one is wanted, or a string where a number is.
func (m *machine) tolerateArgument(arg core.Expr, want xdm.SequenceType, err error) error {
	failure := m.tolerable(err)
	if failure == nil || failure.cause.Found == nil {
		return err
	}
	found, to := failure.cause.Found, want.Item.Atomic
	if isLooselyTested(want.Item, found) {
		return m.tolerate(err, "does not look inside such a value")
	}
	atom, isAtom := found.(xdm.Atomic)
	if !isAtom || to == nil || hasPlainType(arg) && (to == xdm.String || to.IsNumeric() && !isNumber(atom)) {
		return err
	}
	if to.IsAbstract() {
		to = xdm.Double
	}
	if _, failed := xdm.Cast(atom, to); failed != nil && (!isNumber(atom) || !to.IsNumeric()) {
		return err
	}
	return m.tolerate(err, "casts the value")
}

// hasPlainType reports whether an expression is a literal, or a call of a standard function that gives one type of value.
func hasPlainType(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Literal:
		return true
	case *core.Call:
		return isScalar(e.Func) && !e.Func.Result.Item.Atomic.IsAbstract()
	default:
		return false
	}
}

// isLooselyTested reports whether an item is the document, map or array that a type wants, whatever it holds.
func isLooselyTested(want xdm.ItemType, item xdm.Item) bool {
	if want.Func != nil {
		return xdm.ItemType{Func: &xdm.FuncTest{Kind: want.Func.Kind, Any: true}}.Matches(item)
	}
	return isOfKind(want, item) && want.Node.Kind == xmltree.Document
}

func isOfKind(want xdm.ItemType, item xdm.Item) bool {
	n, ok := item.(*xmltree.Node)
	return ok && want.Node != nil && n.Kind == want.Node.Kind
}

// tolerateResult is for the result of a function that does not convert.
func (m *machine) tolerateResult(want xdm.SequenceType, err error) error {
	failure := m.tolerable(err)
	switch {
	case failure == nil || want.Item.Atomic == xdm.String:
		return err
	case isOfKind(want.Item, failure.cause.Found):
		return m.tolerate(err, "does not test the name of this node")
	}
	return m.tolerateArgument(nil, want, err)
}

// tolerateTreat is for "treat as", and the declared type of a variable.
func (m *machine) tolerateTreat(e *core.Treat, err *Error) error {
	if found := err.cause.Found; isOfKind(e.Type.Item, found) || found != nil && isLooselyTested(e.Type.Item, found) {
		return m.tolerate(err, "tests only the kind of this item")
	}
	return err
}

// tolerateCast is for a cast that fails.
func (m *machine) tolerateCast(e *core.Cast, atoms xdm.Sequence, err error) error {
	if err == nil || len(atoms) != 1 || !m.tolerates() {
		return err
	}
	if ref, ok := e.Operand.(*core.VarRef); ok && ref.Var.Name.Local == "" && isNumber(atoms[0]) { // lowering wrote it
		return m.tolerate(locate(e, err), "does not test the range of an integer that a function takes or gives")
	}
	if isJavaNumeral(strings.TrimSpace(atoms[0].(xdm.Atomic).String()), e.Type) {
		return m.tolerate(locate(e, err), "reads numbers as Java does")
	}
	return err
}

// isJavaNumeral reports whether a text is a number in one of Java's own ways: 1d, 0x1p1, Infinity, or the digits of another script.
func isJavaNumeral(text string, t *xdm.Type) bool {
	if t == xdm.Double || t == xdm.Float {
		_, err := strconv.ParseFloat(strings.TrimRight(text, "dDfF"), 64)
		return err == nil && (strings.ContainsAny(text, "0123456789") || strings.HasSuffix(text, "Infinity"))
	}
	plain := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && r <= math.MaxUint16 && unicode.IsDigit(r) {
			return '1'
		}
		return r
	}, text)
	if plain == text || !t.IsNumeric() {
		return false
	}
	_, err := xdm.Cast(xdm.NewString(plain), xdm.Decimal)
	return err == nil
}

// tolerateCall is for the error of a built-in function itself.
func (m *machine) tolerateCall(e *core.Call, args []xdm.Sequence, err error) error {
	failure := m.tolerable(err)
	if failure == nil {
		return err
	}
	switch id := e.Func.ID; {
	case id == fn.Replace && failure.Code == "FORX0003":
		return m.tolerate(err, "takes a pattern that matches the empty string")
	case id == fn.Replace && failure.Code == "FORX0004" && !m.replaces(e, args):
		return m.tolerate(err, "reads the replacement only if the pattern matches")
	case id == fn.Filter && failure.Expr == e:
		return m.tolerate(err, "takes any value as the answer of the function")
	case id == fn.ParseXml && isNothing(args[0]),
		id == fn.ParseJson && len(args[0]) == 1 && xmltree.IsBlank(args[0][0].(xdm.Atomic).String()):
		return m.tolerate(err, "gives nothing for an empty text")
	}
	return err
}

// toleratePosition is for an error in the place at which a sequence is cut. The engine computes a variable where it is bound.
func (m *machine) toleratePosition(sequence xdm.Sequence, err error) error {
	if len(sequence) > 0 || m.confirming(err).read != nil {
		return err
	}
	return m.tolerate(err, "looks no further than an empty first argument")
}

// replaces reports whether the pattern in a call of fn:replace matches.
func (m *machine) replaces(e *core.Call, args []xdm.Sequence) bool {
	args = slices.Concat(args[:2], args[3:])
	matches, err := stdlib.ByID(fn.Matches, len(args)).Impl(&site{machine: m, call: e}, args)
	holds, _ := xdm.EffectiveBoolean(matches)
	return err == nil && holds
}

// tolerateLate is for an error in the content of an element. An attribute that starts a part joins an element that was built just before.
func (b *builder) tolerateLate(err error) error {
	children := b.node.Children
	if failure := b.tolerable(err); failure != nil && failure.Code == "XQTY0024" && len(children) == b.before && children[b.before-1].Kind == xmltree.Element {
		return b.tolerate(err, "gives the attribute to an element that was built just before it")
	}
	return err
}
