package eval

// XQuery lets a processor skip any work that the result does not need, errors
// included. With Inputs.Confirm, this file decides what becomes of an error. Where
// the result is known without the failing value, the run goes on. Where only a
// cleverer processor could know it, the error is marked Avoidable.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A shape is what a processor might know about the value that an error stands for.
type shape struct {
	sized    bool // how many items it has, and their type
	node     bool // that it is a node
	late     bool // its first items
	nameless bool // of its type, no more than that it is some node or some element
}

// skippable reports whether err is one that a processor may never meet, and that says nothing by being met.
func skippable(err error) bool {
	e, ok := err.(*Error)
	return ok && !e.Deliberate && !e.Limit && !e.External
}

func (m *machine) maySkip(err error) bool { return m.Confirm && skippable(err) }

// confirming returns the *Error in err if its shape is of interest, and else a throwaway.
func (m *machine) confirming(err error) *Error {
	if e, ok := err.(*Error); ok && m.Confirm {
		return e
	}
	return &Error{}
}

// avoid marks an error as avoidable if the condition holds for it.
func (m *machine) avoid(err error, when func(shape) bool) error {
	if e, ok := err.(*Error); ok && m.Confirm && when(e.shape) {
		e.Avoidable, e.asMember = true, false
	}
	return err
}

// inMember is for an error in a member of a map or an array, which nothing may ever look up.
func (m *machine) inMember(err error) error {
	if e := m.confirming(err); !e.Avoidable {
		e.Avoidable, e.asMember = true, true
	}
	return err
}

// takenApart notes that the map or array that err stands for goes where only some of its members may count.
func (m *machine) takenApart(err error) {
	if err != nil {
		m.confirming(err).asMember = false
	}
}

// written is for an error in what fn:serialize writes, which needs every member: serialize(map { "n": 1 idiv 0 }).
func (m *machine) written(err error) error {
	if e := *m.confirming(err); e.asMember {
		e.Avoidable, e.asMember = false, false
		return &e // a variable may hold the other, for uses that need less
	}
	return err
}

func always(shape) bool { return true }

// onlyCounted is for an error in a value of which only the size or the type is needed.
func (m *machine) onlyCounted(err error) error {
	return m.avoid(err, func(s shape) bool { return s.sized })
}

// surelyThere reports whether a run may go on as if a variable with an error had an item, as in
// if (exists($n)) then <a>{ $n }</a> …. A processor either knows that, or fails here, with no try to catch it.
func (m *machine) surelyThere(e core.Expr, err error) bool {
	_, variable := e.(*core.VarRef)
	cause := m.confirming(err)
	return variable && m.tries == 0 && m.maySkip(err) && cause.sized && (!cause.Avoidable || cause.asMember)
}

// onlyTested is for an error in the operand of "instance of".
func (m *machine) onlyTested(e *core.InstanceOf, err error) error {
	test := e.Type.Item.Node
	_, plain := e.Operand.(*core.VarRef)
	needsName := plain && test != nil && test.Kind == xmltree.Element && !isNameless(test)
	return m.avoid(err, func(s shape) bool { return s.sized && (!s.nameless || !needsName) })
}

// isNameless reports whether a test is node() or element().
func isNameless(test *xdm.NodeTest) bool {
	return test != nil && (test.AnyKind || test.Kind == xmltree.Element && (test.Name == xdm.NameTest{} || test.Name == xdm.AnyName()))
}

// onlyStarted is for an error in a value of which only the first items are needed.
func (m *machine) onlyStarted(err error) error {
	return m.avoid(err, func(s shape) bool { return s.late })
}

// decisive is for an error in a condition, without which nothing is known of the result.
func (m *machine) decisive(err error) error {
	if e, ok := m.avoid(err, func(s shape) bool { return s.node }).(*Error); ok {
		e.shape, e.asMember = shape{}, false
	}
	return err
}

// either returns the error of two operands that may be evaluated in any order. One may be nil.
func either(first, second error) error {
	if first == nil || second != nil && (!skippable(second) || second.(*Error).Avoidable) {
		return second
	}
	return first
}

// keepsMembers reports whether the maps and arrays that e is given are in its value, whole.
func keepsMembers(e core.Expr) bool {
	switch e := e.(type) {
	case *core.MakeMap, *core.MakeArray, *core.VarRef, *core.Path:
		return true
	case *core.Call:
		return e.Func.ID == fn.MapEntry || e.Func.ID == fn.MapMerge || e.Func.ID == fn.MapPut || e.Func.ID == fn.ArrayAppend
	default:
		return false
	}
}

// reshape notes that err is now the value of e.
func (m *machine) reshape(e core.Expr, err error) {
	if !keepsMembers(e) {
		m.takenApart(err)
	}
	s := &m.confirming(err).shape
	switch e := e.(type) {
	case *core.Construct, *core.Validate:
		*s = shape{sized: true, node: true}
	case *core.Cast:
		*s = shape{sized: mayBeSized(e)}
	case *core.Call:
		if e.Func.Result.Max == 1 && e.Func.ID != fn.Head {
			*s = shape{sized: mayBeSized(e), node: e.Func.Result.Min > 0 && e.Func.Result.Item.Atomic == nil}
		} else if e.Func.ID == fn.Tokenize { // how many tokens there are takes the whole string
			*s = shape{}
		} else {
			m.promise(err, e.Func.Result)
			s.node = s.node || e.Func.ID == fn.OneOrMore
		}
	case *core.Treat:
		m.promise(err, e.Type)
	case *core.Logical, *core.Quantified, *core.InstanceOf, *core.MakeMap, *core.MakeArray, *core.Invoke:
		*s = shape{sized: true}
	default:
	}
}

// followedBy notes that err stands for a value that the items of some expressions follow.
func (m *machine) followedBy(err error, rest []core.Expr) error {
	if m.maySkip(err) && slices.ContainsFunc(rest, mayBeSized) {
		m.confirming(err).sized = true
	}
	return err
}

// promise notes that err stands for a value with a declared type.
func (m *machine) promise(err error, t xdm.SequenceType) {
	s := &m.confirming(err).shape
	if s.nameless = false; t.Min > 0 {
		s.sized, s.node = true, s.node || t.Item.Node != nil
	}
}

// mayBeSized reports whether a processor might know that e is not empty without evaluating it.
func mayBeSized(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Step, *core.Filter:
		return false
	case *core.Path:
		return mayBeSized(e.Left) && mayBeSized(e.Right)
	case *core.Cast:
		return e.Test || !e.Optional || mayBeSized(e.Operand)
	case *core.Call:
		return e.Func.Result.Min > 0 || len(e.Args) == 0 || mayBeSized(e.Args[0])
	default:
		return true
	}
}

func usesSize(e core.Expr) bool     { return callsOnFocus(e, fn.Last) }
func usesPosition(e core.Expr) bool { return callsOnFocus(e, fn.Position) || usesSize(e) }

// callsOnFocus reports whether e may call a function on the focus that it is given.
func callsOnFocus(e core.Expr, id fn.ID) bool {
	switch e := e.(type) {
	case *core.Call:
		if e.Func.ID == id || e.Func.ID == fn.FunctionLookup {
			return true
		}
	case *core.Step:
		return false
	case *core.Path, *core.Map, *core.Filter:
		return callsOnFocus(core.Children(e)[0], id)
	default:
	}
	return slices.ContainsFunc(core.Children(e), func(child core.Expr) bool { return callsOnFocus(child, id) })
}

// rescueCall handles an error in argument i of a call. The arguments up to it are in args, the last of them cut short.
func (m *machine) rescueCall(e *core.Call, f frame, args []xdm.Sequence, i int, err error) (xdm.Sequence, error) {
	switch id := e.Func.ID; {
	case e.Func.Is(fn.Operator) && len(args) == 2 && id != fn.OpSwitchEq:
		return m.rescueOperator(e, f, args, i, err)
	case (id == fn.String || id == fn.Data) && m.confirming(err).Expr == e.Args[0] && isConstructor(e.Args[0]):
		return nil, m.avoid(err, always) // the value is known without the node
	case id == fn.Serialize && i == 0:
		return nil, m.written(err)
	case (id == fn.Subsequence || id == fn.Remove) && i > 0 && m.tolerates():
		return nil, m.toleratePosition(args[0], err)
	case id == fn.Subsequence || id == fn.DeepEqual || id == fn.Tail || id == fn.Remove:
		return nil, m.avoid(err, func(s shape) bool { return s.sized || s.late || len(args[i]) > 0 && id != fn.Tail })
	case id != fn.Concat && slices.ContainsFunc(args[:i], isNothing):
		return nil, m.avoid(err, always)
	case e.Func.Result.Max != 1 && e.Func.Param(i).Max != 1:
		s := &m.confirming(err).shape
		s.late = s.late || len(args[i]) > 0 || i > 0 || id == fn.Reverse
	}
	return nil, err
}

func isConstructor(e core.Expr) bool {
	_, ok := e.(*core.Construct)
	return ok
}

// isNothing reports whether a value is the empty sequence or the empty string, for which many functions have a short cut.
func isNothing(value xdm.Sequence) bool {
	if len(value) == 1 {
		s, ok := value[0].(xdm.StringValue)
		return ok && s.Text == ""
	}
	return len(value) == 0
}

// rescueOperator uses that an empty operand decides an operator, and that one true pair decides a general comparison.
func (m *machine) rescueOperator(e *core.Call, f frame, args []xdm.Sequence, i int, err error) (xdm.Sequence, error) {
	var otherErr error
	if i == 0 {
		args[1], otherErr = m.operand(e, 1, f)
	}
	switch general := e.Func.Is(fn.General); {
	case otherErr == nil && len(args[1-i]) == 0 && general:
		return no, nil
	case otherErr == nil && len(args[1-i]) == 0:
		return nil, nil
	case general && (otherErr == nil || skippable(otherErr)):
		return m.anyPair(e, f, args, m.onlyStarted(either(err, otherErr)))
	}
	return nil, either(err, otherErr)
}

// anyPair returns true if a comparison holds for some pair, and otherwise err.
func (m *machine) anyPair(e *core.Call, f frame, args []xdm.Sequence, err error) (xdm.Sequence, error) {
	at := &site{machine: m, call: e, frame: f}
	for i := range args[0] {
		for j := range args[1] {
			if err := m.Spend(1, 0); err != nil {
				return nil, err
			}
			result, pairErr := e.Func.Impl(at, []xdm.Sequence{args[0][i : i+1], args[1][j : j+1]})
			if pairErr == nil && result[0] == yes[0] {
				return yes, nil
			}
		}
	}
	return nil, err
}

// coercible returns the items of a value that convert, up to the first that does not.
func coercible(value xdm.Sequence, t xdm.SequenceType) (items xdm.Sequence) {
	if t.Max >= 0 {
		return nil
	}
	for i := range value {
		converted, err := xdm.Coerce(value[i:i+1], t)
		if err != nil {
			break
		}
		items = append(items, converted...)
	}
	return items
}

// failedLoop handles an error in what e loops over. A processor may drop a variable that
// nothing reads, turn a loop over one item into a let, and test a later where clause first.
func (m *machine) failedLoop(e *core.For, f frame, err error) error {
	if !m.maySkip(err) {
		return err
	}
	m.takenApart(err)
	err = m.avoid(err, func(s shape) bool { return s.sized && isSingle(e.In) || !core.Reads(e.Body, e.Var) && !repeats(e) })
	unknown := core.Binds(e)
	for body := e.Body; ; {
		switch x := body.(type) {
		case *core.For:
			body, unknown = x.Body, append(unknown, core.Binds(x)...)
		case *core.Let:
			if body = x.Body; core.Reads(x.Value, unknown...) {
				unknown = append(unknown, x.Var)
			} else {
				f = f.withPending(x.Var, &thunk{expr: x.Value, frame: f, tries: m.tries})
			}
		case *core.If:
			if otherwise, ok := x.Else.(*core.Sequence); !ok || len(otherwise.Items) > 0 {
				return err
			}
			if m.refutes(x.Cond, f, unknown) {
				return nil
			}
			body = x.Then
		default:
			return err
		}
	}
}

// repeats reports whether a loop is like for $i in 1 to $n return "0", which needs its range though nothing reads $i.
func repeats(e *core.For) bool {
	call, isCall := e.In.(*core.Call)
	literal, isLiteral := e.Body.(*core.Literal)
	return isCall && call.Func.ID == fn.OpTo && isLiteral && literal.Value.String() != ""
}

// isSingle reports whether e plainly gives one item at most.
func isSingle(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Construct, *core.Cast:
		return true
	case *core.Call:
		return e.Func.Result.Max == 1
	default:
		return false
	}
}

// refutes reports whether a condition has a false conjunct that reads no unknown variable.
func (m *machine) refutes(cond core.Expr, f frame, unknown []*core.Var) bool {
	if both, ok := cond.(*core.Logical); ok && both.And {
		return m.refutes(both.Left, f, unknown) || m.refutes(both.Right, f, unknown)
	}
	if core.Reads(cond, unknown...) {
		return false
	}
	holds, err := m.test(cond, f)
	return err == nil && !holds
}

// noteQuotient notes a division that comes out even. A processor may give a subtype of
// the type that is promised, and Saxon then gives an xs:integer.
func (m *machine) noteQuotient(e *core.Call, result xdm.Sequence) {
	if m.Confirm && (e.Func.ID == fn.OpDivide || e.Func.ID == fn.Avg) && len(result) == 1 && isWholeDecimal(result[0]) {
		m.wholeQuotient = true
	}
}

// isWholeMismatch reports whether err says that an xs:decimal, though whole, is not of the type that is wanted.
func isWholeMismatch(err error) bool {
	e, ok := err.(*Error)
	return ok && isWholeDecimal(e.cause.Found)
}

func isWholeDecimal(item xdm.Item) bool {
	d, ok := item.(xdm.DecimalValue)
	return ok && d.Rat().IsInt()
}

// disputed reports whether a general comparison is one that Saxon answers against the specification, so that
// nothing that follows is sure. It takes an untyped NaN to be above every number, and an untyped -0.0 to be below zero.
func disputed(e *core.Call, args []xdm.Sequence) bool {
	if !e.Func.Is(fn.General) {
		return false
	}
	relation := e.Func.Relation
	for side, above := range []bool{relation == xdm.Gt || relation == xdm.Ge, relation == xdm.Lt || relation == xdm.Le} {
		for _, item := range args[side] {
			s, _ := item.(xdm.StringValue)
			text := strings.TrimSpace(s.Text)
			if s.Of == xdm.Untyped && (above && text == "NaN" || isMinusZero(text)) && slices.ContainsFunc(args[1-side], isNumber) {
				return true
			}
		}
	}
	return false
}

// isMinusZero reports whether a numeral is a negative zero that is not written as an integer.
func isMinusZero(text string) bool {
	if !strings.HasPrefix(text, "-") || !strings.ContainsAny(text, ".eE") {
		return false
	}
	value, err := strconv.ParseFloat(text, 64)
	return err == nil && value == 0
}

func isNumber(item xdm.Item) bool {
	_, ok := item.(xdm.Number)
	return ok
}
