package accepts

import (
	"errors"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/xquery"
)

// maxFolded is the longest constant sequence that is kept item by item.
const maxFolded = 256

// fold runs an operation whose operands are all constant. It reports whether they are, and the result is one too.
func (r *runner) fold(args []value, g guard, operation func(operands []core.Expr) core.Expr) ([]outcome, bool) {
	operands := make([]core.Expr, len(args))
	for i, arg := range args {
		k, ok := arg.(constant)
		if !ok {
			return nil, false
		}
		items := &core.Sequence{}
		for _, item := range k {
			items.Items = append(items.Items, &core.Literal{Value: item.(xdm.Atomic)})
		}
		operands[i] = items
	}
	result, err := xquery.Run(r.ctx, &core.Program{File: r.program.File, Body: operation(operands)}, xquery.Inputs{Steps: maxSteps})
	if raised, ok := errors.AsType[*xquery.Error](err); ok && raised.Fault() {
		return g.fails(raised.Code), true
	}
	atomic := !slices.ContainsFunc(result, func(item xdm.Item) bool { _, ok := item.(xdm.Atomic); return !ok })
	return g.gives(constant(result)), err == nil && atomic && len(result) <= maxFolded
}

// scalarOf returns a value that is known to have one item at most, atomized.
func scalarOf(v value) *scalar {
	switch v := v.(type) {
	case *scalar:
		return v
	case constant:
		return fixed(v)
	}
	u := v.outline().atomized()
	if u.least == 0 {
		return &scalar{all: u.atoms.Union(values.Absent())}
	}
	return &scalar{all: u.atoms}
}

// single fails unless a value has one item at most.
func (r *runner) single(v value, c frame, g guard) []outcome {
	switch u := v.outline(); {
	case u.wild:
		return unsure(u.with(unknown{}, 0, 1), g)
	case u.most <= 1:
		return g.gives(v)
	}
	return branch(countIs(v, values.Integers(0, 1), g), func(g guard) []outcome { return r.itemAt(v, 1, c, g) }, func(g guard) []outcome { return g.fails("") })
}

// operate applies a scalar operation. Where several operands depend on the string, those with few values are tried one by one.
func operate(name string, op values.Op, args []value, g guard) []outcome {
	varying := 0
	for _, arg := range args {
		if scalarOf(arg).pre != nil {
			varying++
		}
	}
	each := func(i int, g guard) []outcome {
		if varying != 2 {
			return g.gives(args[i])
		}
		return cases(args[i], maxCases, g)
	}
	return sequentially(len(args), nil, g, each, func(args []value, g guard) (all []outcome) {
		operands := make([]*scalar, len(args))
		for i, arg := range args {
			operands[i] = scalarOf(arg)
		}
		result, passing := view(name, op, operands...), strlang.Any()
		for _, failure := range op.Fail(setsOf(operands)) {
			all = append(all, g.failsIf(inBoxes(operands, failure.Args), failure.Code)...)
		}
		if len(all) > 0 {
			passing = inBoxes(operands, op.Pre(setsOf(operands), result.all)...)
		}
		return append(all, g.where(passing, func(g guard) []outcome { return cases(result, 1, g) })...)
	})
}

// treat fails unless a value has a type.
func (r *runner) treat(v value, t xdm.SequenceType, c frame, g guard) []outcome {
	counted := countIs(v, values.Integers(t.Min, t.Max), g)
	return branch(counted, func(g guard) []outcome {
		u := v.outline()
		fits := !u.wild && !slices.ContainsFunc(u.nodes, func(n *xmltree.Node) bool { return !t.Item.Matches(n) })
		wrong := u.atoms
		if t.Item.Atomic != nil {
			wrong = wrong.NotMatching(t.Item.Atomic)
		}
		switch s, isScalar := v.(*scalar); {
		case t.Item == xdm.ItemType{} || fits && wrong.IsEmpty():
			if t.Max == 1 && !u.wild {
				return r.single(v, c, g)
			}
			return g.gives(v)
		case isScalar:
			return append(g.failsIf(s.giving(wrong), ""), g.givesIf(s.giving(s.all.Minus(wrong)), v)...)
		case fits && u.least > 0 && len(u.nodes) == 0 && (t.Item.Atomic == nil || u.atoms.Matching(t.Item.Atomic).IsEmpty()):
			return g.fails("")
		}
		return unsure(v, g)
	}, func(g guard) []outcome { return g.fails("") })
}

// coerce applies the function conversion rules.
func (r *runner) coerce(v value, t xdm.SequenceType, c frame, g guard) []outcome {
	u, to := v.outline(), t.Item.Atomic
	if k, ok := v.(constant); ok {
		if converted, err := xdm.Coerce(xdm.Sequence(k), t); err == nil {
			return g.gives(constant(converted))
		}
		return g.fails("")
	}
	switch {
	case to == nil || !u.wild && len(u.nodes) == 0 && u.atoms.NotMatching(to).IsEmpty():
		return r.treat(v, t, c, g)
	case t.Max != 1:
		if u = u.atomized(); !u.wild && len(values.Coerce(to).Fail([]values.Set{u.atoms})) == 0 {
			u.atoms = values.Coerce(to).Post([]values.Set{u.atoms})
			return r.treat(u, t, c, g)
		}
		return unsure(declared(t), g)
	}
	converted := then(r.single(v, c, g), func(v value, g guard) []outcome { return operate("as "+to.String(), values.Coerce(to), []value{v}, g) })
	return then(converted, func(v value, g guard) []outcome { return r.treat(v, t, c, g) })
}

func (r *runner) cast(e *core.Cast, v value, c frame, g guard) []outcome {
	folded, ok := r.fold([]value{v}, g, func(operands []core.Expr) core.Expr {
		cast := *e
		cast.Operand = operands[0]
		return &cast
	})
	if _, text := isText(v); ok {
		return folded
	} else if text && e.Type == xdm.String && !e.Test {
		return g.gives(v)
	}
	counts := values.Integers(1, 1)
	if e.Optional {
		counts = values.Integers(0, 1)
	}
	return branch(countIs(v, counts, g), func(g guard) []outcome {
		return then(r.single(v, c, g), func(v value, g guard) []outcome {
			switch {
			case e.Test:
				return operate("castable "+e.Type.String(), values.Castable(e.Type), []value{v}, g)
			case e.Type.Item != nil:
				return unsure(anything(), g)
			}
			return operate(e.Type.String(), values.Cast(e.Type), []value{v}, g)
		})
	}, func(g guard) []outcome {
		if e.Test {
			return g.gives(boolean(false))
		}
		return g.fails("XPTY0004")
	})
}

func (r *runner) builtin(e *core.Call, args []value, c frame, g guard) []outcome {
	if e.Func.ID == fn.Error {
		return g.fails("")
	}
	if e.Func.Deterministic && !e.Func.Focus {
		call := func(operands []core.Expr) core.Expr {
			return &core.Call{At: e.At, Func: e.Func, Args: operands, Static: e.Static}
		}
		if folded, ok := r.fold(args, g, call); ok {
			return folded
		}
	}
	if v := positional(e, args); v != nil {
		return g.gives(v)
	}
	if outcomes, ok := r.sequenceFunction(e, args, c, g); ok {
		return outcomes
	}
	op, isOp := flow.OpOf(e)
	if isOp && e.Func.Is(fn.General) {
		return r.quantify(args[0], false, c, g, func(left value, c frame, g guard) []outcome {
			return r.quantify(seenFrom(c.base, args[1]), false, c, g, func(right value, c frame, g guard) []outcome {
				return r.compare(e, op, seenFrom(c.base, left), right, c, g)
			})
		})
	}
	convert := func(i int, g guard) []outcome { return r.coerce(args[i], e.Func.Param(i), c, g) }
	return sequentially(len(args), nil, g, convert, func(args []value, g guard) []outcome {
		switch v := textual(e, args); {
		case v != nil:
			return g.gives(v)
		case isOp && len(args) == 2 && e.Func.Is(fn.Operator) && e.Func.Result.Item.Atomic == xdm.Boolean:
			return operate(string(e.Func.ID), op, relative(args[0], args[1]), g)
		case isOp:
			return operate(string(e.Func.ID), op, args, g)
		case e.Func.Total:
			return g.gives(declared(e.Func.Result))
		}
		return unsure(declared(e.Func.Result), g)
	})
}

// compare tests one pair of a general comparison.
func (r *runner) compare(e *core.Call, op values.Op, left, right value, c frame, g guard) []outcome {
	outcomes := then(operate(string(e.Func.ID), op, relative(left, right), g), func(v value, g guard) []outcome { return r.truth(v, c, g) })
	if left.outline().wild || right.outline().wild {
		return append(outcomes, unsure(boolean(false), g)...)
	}
	return outcomes
}

// relative returns two values that compare as the given ones do, of which one is constant if they are positions in one string.
func relative(left, right value) []value {
	l, okLeft := linearOf(left)
	r, okRight := linearOf(right)
	if difference, ok := l.plus(-1, r); ok && okLeft && okRight && l.of != nil && r.of != nil {
		return []value{difference.value(), integer(0)}
	}
	return []value{left, right}
}

// positional holds the rules that keep integers as positions in a string. It returns nil if none applies.
func positional(e *core.Call, args []value) value {
	switch e.Func.ID {
	case fn.Substring:
		if s, ok := isText(args[0]); ok {
			if cut := slice(s, args[1:]); cut != nil {
				return cut
			}
		}
	case fn.OpAdd, fn.OpSubtract, fn.OpTo:
		left, okLeft := linearOf(args[0])
		right, okRight := linearOf(args[1])
		sign := map[fn.ID]int{fn.OpAdd: 1, fn.OpSubtract: -1}[e.Func.ID]
		switch sum, ok := left.plus(sign, right); {
		case !ok || !okLeft || !okRight:
		case sign != 0:
			return sum.value()
		case left.of == nil && left.offset >= 1 && right.hidden == 0 && right.length == 1 && right.offset <= 0:
			return &span{right.of, left.offset, -right.offset}
		}
	}
	return nil
}

// textual holds the rules that give a length, a list or the rest of a string. It returns nil if none applies.
func textual(e *core.Call, args []value) value {
	if len(args) == 0 {
		return nil
	}
	s, ok := isText(args[0])
	settings := make([]string, len(args)+2)
	for i, arg := range args[1:] {
		k, isConstant := arg.(constant)
		if ok = ok && isConstant && len(k) == 1; ok {
			settings[i] = k[0].(xdm.Atomic).String()
		}
	}
	if !ok {
		return nil
	}
	switch op, isOp := flow.OpOf(e); {
	case e.Func.ID == fn.StringLength:
		return lengthOf(s)
	case e.Func.ID == fn.StringToCodepoints:
		return newList(s, codepoints())
	case e.Func.ID == fn.SubstringAfter && isOp && len(args) == 2 && settings[0] != "" && e.Static.Collation == "":
		return after(s, view(string(e.Func.ID), op, s, scalarOf(args[1])), upTo(settings[0]))
	case e.Func.ID == fn.Tokenize:
		if len(args) == 1 {
			s, settings[0] = builtinView(fn.NormalizeSpace, s), " "
		}
		if c, ok := tokenizing(settings[0], settings[1]); ok {
			return newList(s, c)
		}
	}
	return nil
}

// sequenceFunction holds the rules of the functions that count, test or pick items.
func (r *runner) sequenceFunction(e *core.Call, args []value, c frame, g guard) ([]outcome, bool) {
	switch e.Func.ID {
	case fn.Boolean:
		return r.truth(args[0], c, g), true
	case fn.Not:
		return branch(r.truth(args[0], c, g), answer(false), answer(true)), true
	case fn.Exists:
		return countIs(args[0], values.Integers(1, -1), g), true
	case fn.Empty:
		return countIs(args[0], values.Integers(0, 0), g), true
	case fn.Count:
		return g.gives(countOf(args[0])), true
	case fn.ExactlyOne, fn.ZeroOrOne, fn.OneOrMore:
		return r.treat(args[0], xdm.SequenceType{Min: e.Func.Result.Min, Max: e.Func.Result.Max}, c, g), true
	case fn.Head:
		return r.itemAt(args[0], 1, c, g), true
	case fn.Tail, fn.Subsequence:
		return tail(args, g)
	case fn.String:
		return then(r.single(args[0], c, g), func(v value, g guard) []outcome {
			if _, ok := isText(v); ok {
				return g.gives(v)
			}
			return operate(string(e.Func.ID), values.Concat(1), []value{v}, g)
		}), true
	case fn.CodepointsToString:
		if s, ok := args[0].(*scalar); ok && s.char != nil {
			return g.gives(s.char), true
		}
	case fn.Sum, fn.Avg, fn.Min, fn.Max:
		return aggregate(e, args, g)
	}
	return nil, false
}

func tail(args []value, g guard) ([]outcome, bool) {
	l, ok := args[0].(*list)
	from := linear{offset: 2}
	if ok && len(args) > 1 {
		from, ok = linearOf(args[1])
	}
	if !ok || len(args) > 2 || from.of != nil || l.skip+from.offset > maxTokens {
		return nil, false
	}
	rest := *l
	rest.skip += max(from.offset-1, 0)
	return g.gives(&rest), true
}

// aggregate knows when a sum or its kin cannot fail.
func aggregate(e *core.Call, args []value, g guard) ([]outcome, bool) {
	u := args[0].outline().atomized()
	result, failing, mixed := values.Aggregate(e.Func.ID, u.atoms, u.least, flow.Bound(u.most))
	return g.gives(&scalar{all: result}), len(args) == 1 && !u.wild && failing.IsEmpty() && !mixed
}
