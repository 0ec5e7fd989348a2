package eval

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

const (
	fewArguments = 3
	maxCallers   = 8    // how many callers an Error lists
	rangeChunk   = 1024 // the most integers of a range that are made at once
)

func (m *machine) call(e *core.Call, f frame) (xdm.Sequence, error) {
	switch e.Func.ID {
	case fn.Exists, fn.Empty:
		items, err := m.take(e.Args[0], f, 1)
		if m.surelyThere(e.Args[0], err) {
			return boolean(e.Func.ID == fn.Exists, nil)
		}
		return boolean((len(items) > 0) == (e.Func.ID == fn.Exists), m.onlyCounted(err))
	case fn.Boolean, fn.Not:
		items, err := m.leading(e.Args[0], f)
		if err != nil {
			return nil, err
		}
		holds, err := xdm.EffectiveBoolean(items)
		return boolean(holds == (e.Func.ID == fn.Boolean), err)
	case fn.Head:
		items, err := m.take(e.Args[0], f, 1)
		return slices.Clip(items[:min(1, len(items))]), err
	case fn.Count:
		return m.count(e.Args[0], f)
	default: // no rule of its own
	}
	if len(e.Args) > fewArguments || !isScalar(e.Func) {
		return m.callWith(e, f, make([]xdm.Sequence, len(e.Args)))
	}
	args := m.arguments.take()
	defer m.arguments.giveBack(args)
	return m.callWith(e, f, args[:len(e.Args):len(e.Args)])
}

// isScalar reports whether a function gives atomic values. Those cannot refer to its list of arguments or to its site.
func isScalar(f *xdm.Builtin) bool { return f.Impl != nil && f.Result.Item.Atomic != nil }

func (m *machine) callWith(e *core.Call, f frame, args []xdm.Sequence) (xdm.Sequence, error) {
	for i := range args {
		var err error
		if args[i], err = m.operand(e, i, f); m.maySkip(err) {
			return m.rescueCall(e, f, args, i, err)
		} else if err != nil {
			return nil, err
		}
	}
	return m.runBuiltin(e, f, args)
}

func (m *machine) runBuiltin(e *core.Call, f frame, args []xdm.Sequence) (xdm.Sequence, error) {
	if e.Func.Impl == nil {
		if result, ok := m.served(e, args); ok {
			return result, nil
		}
		return m.external(ExternalCall{e, e.Func.Name, args, e.Func.Result})
	}
	if len(args) == 1 && (e.Func.ID == fn.String || e.Func.ID == fn.Data) {
		m.chargeTrees(args[0])
	}
	if m.Confirm && disputed(e, args) {
		return nil, outside(e, xdm.LimitCode, "processors differ on how an untyped NaN or negative zero compares")
	}
	at := m.sites.take()
	*at = site{machine: m, call: e, frame: f}
	result, err := e.Func.Impl(at, args)
	if isScalar(e.Func) {
		m.sites.giveBack(at)
	}
	if err == nil {
		m.noteQuotient(e, result)
		return m.reordered(e, args, result), nil
	}
	if opened, ok := m.served(e, args); ok {
		return opened, nil
	}
	if err = m.tolerateCall(e, args, locate(e, err)); m.maySkip(err) && e.Func.Is(fn.General) {
		return m.anyPair(e, f, args, err)
	}
	if e.Func.ID == fn.Tokenize && isNothing(args[0]) {
		return nil, m.avoid(err, always) // the pattern need not be looked at
	}
	if failure := m.confirming(err); strings.HasPrefix(failure.Code, "FORX") && e.Func.Is(fn.TakesPattern) && e.Func.ID != fn.Tokenize {
		failure.Operands = e.Args[1:]
	}
	if m.Confirm && e.Func.Result.Max != 1 && slices.ContainsFunc(args, func(arg xdm.Sequence) bool { return len(arg) > 1 }) {
		m.confirming(err).late = true
	}
	return m.inDatabase(e, args, err)
}

// operand evaluates and converts argument i of a built-in function.
func (m *machine) operand(e *core.Call, i int, f frame) (xdm.Sequence, error) {
	given, err := m.eval(e.Args[i], f)
	value, err := m.coerce(given, err, e.Func.Param(i))
	if _, mismatched := err.(*xdm.Error); !mismatched {
		return value, err
	}
	if e.Func.Is(fn.Operator) {
		err = explain(e, e.Args[i].Span(), err, "operand %d", i+1)
	} else {
		err = explain(e, e.Args[i].Span(), err, "argument %d of %s", i+1, e.Func.ID)
	}
	return value, m.tolerateOperand(e, i, given, err)
}

// coerce converts the outcome of an evaluation. With an error, it returns the items before that.
func (m *machine) coerce(value xdm.Sequence, err error, t xdm.SequenceType) (xdm.Sequence, error) {
	if t.Item.Atomic != nil {
		m.chargeTrees(value)
	}
	if err == nil && t.Item != (xdm.ItemType{}) {
		err = m.charge(value, nil)
	}
	if err == nil {
		var coerced xdm.Sequence
		if coerced, err = xdm.Coerce(value, t); err == nil {
			return coerced, nil
		}
	}
	if !m.Confirm {
		return nil, err
	}
	return coercible(value, t), err
}

func (m *machine) count(e core.Expr, f frame) (xdm.Sequence, error) {
	n := 0
	err := m.stream(e, f, func(items xdm.Sequence, _ core.Expr) error {
		n += len(items)
		return nil
	})
	if err != nil {
		// count(e) > 0 and the like need only the first items.
		return nil, m.avoid(err, func(s shape) bool { return s.sized || s.late || n > 0 })
	}
	return xdm.Sequence{xdm.NewInteger(n)}, nil
}

// integers streams a range, so that a long one costs only what is read of it.
func (m *machine) integers(e *core.Call, f frame, to sink) error {
	args := make([]xdm.Sequence, 2)
	for i := range args {
		var err error
		if args[i], err = m.operand(e, i, f); err != nil || len(args[i]) == 0 {
			return err
		}
	}
	next, smallFirst := args[0][0].(xdm.IntegerValue).Int64()
	last, smallLast := args[1][0].(xdm.IntegerValue).Int64()
	if !smallFirst || !smallLast {
		items, err := m.runBuiltin(e, f, args)
		if err != nil || len(items) == 0 {
			return err
		}
		return to(items, e)
	}
	for size, more := uint64(16), next <= last; more; size = min(2*size, rangeChunk) {
		more = uint64(last-next) >= size
		items := make(xdm.Sequence, min(uint64(last-next), size-1)+1)
		for i := range items {
			items[i] = xdm.NewInteger(next)
			next++
		}
		if err := m.Spend(len(items), 0); err != nil {
			return err
		}
		if err := to(items, e); err != nil {
			return err
		}
	}
	return nil
}

func (m *machine) external(call ExternalCall) (xdm.Sequence, error) {
	if m.External == nil {
		return nil, outside(call.Expr, "XPST0017", "the external function %s is known only by its signature, and is never run", call.Name)
	}
	if m.Trace != nil {
		m.Trace.External = true
		remember(&m.Trace.Answers, call.Expr, StoodIn)
	}
	result, err := m.External(call)
	if err != nil {
		return nil, outside(call.Expr, "XPST0017", "the external function %s has no result: %v", call.Name, err)
	}
	rankInput(result...)
	return result, nil
}

func functionName(f *core.Function) string {
	switch {
	case f.Name.Local == "":
		return "the inline function"
	case f.Prefix == "":
		return f.Name.Local
	}
	return f.Prefix + ":" + f.Name.Local
}

// argument evaluates and converts argument i of a declared function.
func (m *machine) argument(e *core.Apply, i int, f frame) (xdm.Sequence, error) {
	value, err := m.eval(e.Args[i], f)
	evaluated := err == nil
	if value, err = m.coerce(value, err, e.Func.Types[i]); err != nil {
		err = explain(e, e.Args[i].Span(), err, "argument %d of %s", i+1, functionName(e.Func))
		if m.promise(err, e.Func.Types[i]); evaluated {
			err = m.tolerateArgument(e.Args[i], e.Func.Types[i], err)
		}
		m.confirming(err).nameless = evaluated && isNameless(e.Func.Types[i].Item.Node)
	}
	return value, err
}

func (m *machine) apply(e *core.Apply, f frame, to sink) error {
	if e.Func.Body == nil {
		return m.applyExternal(e, f, to)
	}
	var inner frame
	for i, param := range e.Func.Params {
		if m.Confirm {
			inner = inner.withPending(param, &thunk{call: e, index: i, frame: f, tries: m.tries})
			continue
		}
		value, err := m.argument(e, i, f)
		if err != nil {
			return err
		}
		inner = inner.with(param, value)
	}
	var err error
	if e.Func.Result == xdm.AnySequence() {
		err = m.stream(e.Func.Body, inner, to)
	} else {
		err = m.typedResult(e, inner, to)
	}
	if failure, ok := err.(*Error); ok {
		failure.addCaller(e)
	}
	return err
}

// addCaller lists a call if the error came out of its function, and not out of an argument or a sink.
func (e *Error) addCaller(call *core.Apply) {
	place := e.Span
	if n := len(e.Callers); n > 0 {
		place = e.Callers[n-1].Span()
	}
	if len(e.Callers) < maxCallers && call.Func.Span.Contains(place) {
		e.Callers = append(slices.Clip(e.Callers), call)
	}
}

// typedResult converts the result of a function. Items that need no conversion keep their suppliers.
func (m *machine) typedResult(e *core.Apply, inner frame, to sink) error {
	body, err := m.pieces(e.Func.Body, inner)
	var value xdm.Sequence
	for _, p := range body {
		if len(body) == 1 {
			value = p.items
		} else if err := m.extend(&value, p.items); err != nil {
			return err
		}
	}
	want := e.Func.Result
	if err == nil && want.Item.Func == nil && xdm.Matches(value, want) {
		return body.send(to)
	}
	evaluated := err == nil
	if value, err = m.coerce(value, err, want); err != nil {
		err = explain(e, e.Func.Body.Span(), err, "the result of %s", functionName(e.Func))
		if m.promise(err, want); evaluated {
			err = m.tolerateResult(want, err)
		}
	}
	// A processor may well convert the whole result first, and so meet a later fn:error.
	if len(value) > 0 && (err == nil || skippable(err)) {
		if err := to(value, e); err != nil {
			return err
		}
	}
	return err
}

func (m *machine) applyExternal(e *core.Apply, f frame, to sink) (err error) {
	args := make([]xdm.Sequence, len(e.Args))
	for i := range args {
		if args[i], err = m.argument(e, i, f); err != nil {
			return err
		}
	}
	result, err := m.external(ExternalCall{e, e.Func.Name, args, e.Func.Result})
	if len(result) == 0 {
		return err
	}
	return to(result, e)
}

func (m *machine) closure(e *core.Closure, f frame) *xdm.Function {
	code := e.Func
	if code.Name.Local == "" {
		f = frame{vars: f.vars}
	}
	call := func(args []xdm.Sequence) (xdm.Sequence, error) {
		inner := f
		for i, arg := range args {
			value, err := m.coerce(arg, nil, code.Types[i])
			if err != nil {
				return nil, m.tolerateArgument(nil, code.Types[i], explain(e, code.ParamSpans[i], err, "argument %d of %s", i+1, functionName(code)))
			}
			inner = inner.with(code.Params[i], value)
		}
		result, err := m.eval(code.Body, inner)
		if err != nil {
			return nil, explain(e, code.Body.Span(), err, "the result of %s", functionName(code))
		}
		if result, err = m.coerce(result, nil, code.Result); err != nil {
			return nil, m.tolerateResult(code.Result, explain(e, code.Body.Span(), err, "the result of %s", functionName(code)))
		}
		return result, nil
	}
	return &xdm.Function{Name: code.Name, Prefix: code.Prefix, Params: code.Types, Result: code.Result, Call: call}
}

func (m *machine) invoke(e *core.Invoke, f frame) (xdm.Sequence, error) {
	target, err := m.eval(e.Func, f)
	if err != nil {
		return nil, err
	}
	if len(target) != 1 {
		return nil, xdm.Errorf("XPTY0004", "expected one function, found %s", describeCount(target))
	}
	args := make([]xdm.Sequence, len(e.Args))
	for i, arg := range e.Args {
		if arg == nil {
			continue
		}
		if args[i], err = m.eval(arg, f); err != nil {
			return nil, m.avoid(err, always)
		}
	}
	if slices.Contains(e.Args, nil) {
		return m.partial(e, target[0], args)
	}
	result, err := xdm.Call(target[0], args...)
	if called, ok := xdm.AsFunction(target[0]); err != nil && (!ok || len(called.Params) != len(args)) {
		failure := locate(e, err).(*Error)
		failure.Operands = []core.Expr{e.Func}
		return nil, failure
	}
	return result, err
}

// partial fixes the arguments that e gives, and returns a function of the others.
func (m *machine) partial(e *core.Invoke, target xdm.Item, fixed []xdm.Sequence) (_ xdm.Sequence, err error) {
	base, ok := xdm.AsFunction(target)
	if !ok || len(base.Params) != len(fixed) {
		return nil, xdm.Errorf("XPTY0004", "expected a function of arity %d, found %s", len(fixed), xdm.Describe(target))
	}
	result := &xdm.Function{Result: base.Result}
	var holes []int
	for i, arg := range e.Args {
		if arg == nil {
			holes, result.Params = append(holes, i), append(result.Params, base.Params[i])
		} else if fixed[i], err = xdm.Coerce(fixed[i], base.Params[i]); err != nil {
			return nil, m.avoid(locate(e, err), always)
		}
	}
	result.Call = func(args []xdm.Sequence) (xdm.Sequence, error) {
		defer func() { m.depth-- }()
		if err := m.enter(); err != nil {
			return nil, err
		}
		all := slices.Clone(fixed)
		for i, arg := range args {
			all[holes[i]] = arg
		}
		return base.Call(all)
	}
	return xdm.Sequence{result}, nil
}
