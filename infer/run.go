package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

type runKey struct {
	e  core.Expr
	in *env
	m  *machine
	q  int
}

// run returns, for each state, when the items of e may take a machine there from q.
// It is the one judgement of the inference: if evaluating e gives a sequence on
// which the machine ends in a state, then the claim for that state is true.
func (c *checker) run(e core.Expr, in *env, m *machine, q int) outcomes {
	t := c.flow.Of(e)
	switch {
	case m.isDone(q), t.Live && t.Max == 0 && !c.rejects:
		return stay(q)
	case !t.Live:
		return m.settle(q, nil)
	}
	return remember(c, c.runs, runKey{e, in, m, q}, func() outcomes {
		c.traced(e)
		return m.settle(q, c.rule(e, in, m, q))
	})
}

func (c *checker) rule(e core.Expr, in *env, m *machine, q int) outcomes {
	switch e := e.(type) {
	case *core.Sequence: // Run(e1, e2)(q, q') = ∨ r. Run(e1)(q, r) ∧ Run(e2)(r, q')
		return c.runAll(e.Items, in, m, q)
	case *core.Construct:
		return c.construct(e, in, m, q)
	case *core.Keyed, *core.Tuple:
		return c.step(m, q, c.item(item{kind: tuple, expr: e, env: in}))
	case *core.Literal:
		return c.step(m, q, c.member(values.Const(e.Value)))
	default: // the rules below
	}
	if in == typesOnly {
		return c.summary(e, c.flow.Of(e), true, m, q)
	}
	if c.flow.Makes(e) {
		return c.step(m, q, c.item(item{kind: function, expr: e, env: in}))
	}
	switch e := e.(type) {
	case *core.VarRef, *core.Context:
		return c.variable(e, in, m, q)
	case *core.Let: // Run(let $v := e1 return e2) = Run(e2[e1/$v])
		return c.run(e.Body, c.bind(in, e.Var, c.byName(e.Value, in)), m, q)
	case *core.For: // Run(for $v in e1 return e2) = Run(e1), with Run(e2) as the machine's step
		if w, ok := e.In.(*core.Windows); ok {
			return c.windowLoop(e, c.flow.Clause(w), in, m, q)
		}
		return c.loop(loopOver(e), in, c.streamOf(e.In, in), m, q)
	case *core.If: // Run(if c then e1 else e2) = Yes(c) ∧ Run(e1) ∨ No(c) ∧ Run(e2)
		return c.branch(c.condition(e.Cond, in),
			func() outcomes { return c.run(e.Then, in, m, q) },
			func() outcomes { return c.run(e.Else, in, m, q) })
	case *core.Try: // Run(try e1 catch e2) = Run(e1) ∨ Fails(e1) ∧ Run(e2)
		return c.try(e, in, m, q)
	case *core.Apply:
		return c.apply(e, in, m, q)
	case *core.Call:
		return c.call(e, in, m, q)
	case *core.Root:
		return c.root(e, in, m, q)
	case *core.Step:
		return c.withFocus(e, in, q, func(focus *item) outcomes { return c.stepFrom(focus, e, e.Axis, len(e.Predicates), in, m, q) })
	case *core.Path:
		return c.path(e, in, m, q)
	case *core.Map:
		return c.loop(iteration{v: dot, body: e.Right}, in, c.streamOf(e.Left, in), m, q)
	case *core.Filter:
		return c.filter(e.Predicate, in, c.streamOf(e.Base, in))(m, q)
	case *core.Combine:
		return c.combine(e, in, m, q)
	case *core.Treat:
		return c.narrowed(e, c.streamOf(e.Operand, in), m, q)
	case *core.Pragma:
		return c.run(e.Body, in, m, q)
	case *core.Validate:
		return c.run(e.Operand, in, m, q)
	case *core.Sort:
		return c.sort(e, in, m, q)
	case *core.Group:
		return c.group(e, in, m, q)
	case *core.Lookup:
		return c.lookupIn(e, in, m, q)
	case *core.WindowPart:
		return c.windowPart(e, in, m, q)
	case *core.Positions:
		return c.positionsOf(e, in, m, q)
	case *core.Invoke:
		return c.invoke(e, in, m, q)
	default: // one value, or any sequence of the flow type
		return c.scalar(e, in, m, q)
	}
}

func (c *checker) runAll(list []core.Expr, in *env, m *machine, q int) outcomes {
	o := stay(q)
	for _, e := range list {
		o = c.then(o, func(q int) outcomes { return c.run(e, in, m, q) })
	}
	return o
}

// narrowed runs exactly-one(a) or a treat as node()+. It may drop the sequences of another length, since those raise an
// error that has its own obligation.
func (c *checker) narrowed(e core.Expr, from stream, m *machine, q int) outcomes {
	t, operand, fits := c.flow.Of(e), c.flow.Of(core.Children(e)[0]), always
	if t.Min > operand.Min {
		fits = c.inhabited(from).yes
	}
	if t.Max == 1 && operand.Max > 1 {
		fits = c.and(fits, c.longer(from, 1).no)
	}
	return c.given(fits, func() outcomes { return from(m, q) })
}

// scalar runs an expression that computes one atomic value at most, such as @a + 1, as an item that stands for that
// value. Anything else is any sequence of the flow type.
func (c *checker) scalar(e core.Expr, in *env, m *machine, q int) outcomes {
	t := c.flow.Of(e)
	if !c.computes(e) {
		c.opaque(e)
		return c.summary(e, t, false, m, q)
	}
	present := known(true)
	if t.Min == 0 {
		present = condition{c.may(e, in, t.Values()), c.may(e, in, values.Absent())}
	}
	return c.stepIf(present, m, q, c.item(item{kind: computed, expr: e, env: in}))
}

// computes reports whether e makes an optional atomic value of its own, rather than passing one on.
func (c *checker) computes(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Call:
		if e.Func.Is(fn.Selects|fn.Passes) || e.Func.ID == fn.OpTo || callsFunc(e) {
			return false
		}
	case *core.Logical, *core.Quantified, *core.InstanceOf, *core.Cast:
	default:
		return false
	}
	t := c.flow.Of(e)
	return t.OnlyAtoms() && t.Max <= 1
}

func (c *checker) variable(e core.Expr, in *env, m *machine, q int) outcomes {
	b, ok := c.resolve(e, in)
	if ok {
		return c.guarded(e, b, m, q)
	}
	if ref, ok := e.(*core.VarRef); ok {
		if o, ok := c.optionalInput(ref.Var, m, q); ok {
			return o
		}
	}
	c.opaque(e)
	if ref, ok := e.(*core.VarRef); ok && c.flow.Of(e).Max > 1 && m.solvable() && !m.setLike && c.program.calls.Recursive(c.program.Binder(ref.Var).Function) {
		return c.parameter(ref, c.program.Binder(ref.Var).Function, m, q)
	}
	t := c.flow.Of(e)
	if b.present {
		t = t.Counted(max(t.Min, 1), t.Max)
	}
	return c.summary(e, t, false, m, q)
}

// guarded runs a use of a variable. Where the rule for its value is not exact, it keeps what the conditions around the
// use say of its length, as in if (exists($b)) then $b else (). The flow type there holds on every run.
func (c *checker) guarded(use core.Expr, b binding, m *machine, q int) outcomes {
	o := judge(c, func() outcomes { return c.bound(b, m, q) })
	if b.expr == nil || b.group != nil || b.to != nil || m.searching || m.lazy || o.exact && !c.program.calls.HasCycles() {
		return o.value
	}
	here, value := c.flow.Of(use), c.flow.Of(b.expr)
	least, most := min(here.Min, countedExactly), here.Max
	if most >= min(value.Max, countedExactly) {
		most = flow.Many
	}
	if least <= value.Min && most == flow.Many {
		return o.value
	}
	return c.ofLength(func(m *machine, q int) outcomes { return c.bound(b, m, q) }, least, most, m, q)
}

// bound runs the value of a variable.
func (c *checker) bound(b binding, m *machine, q int) outcomes {
	switch {
	case b.item != nil:
		return c.step(m, q, b.item)
	case b.expr == nil:
		return stay(q)
	case b.to != nil:
		m = c.coercing(b.to, m)
	}
	if b.group != nil {
		return c.grouped(b, m, q)
	}
	return c.run(b.expr, b.env, m, q)
}

// coercing returns a machine that converts each item to an atomic type first.
func (c *checker) coercing(to *xdm.Type, m *machine) *machine {
	return c.wrap(machineKey{role: "coerce", inner: m, extra: to}, func(q int, it *item) outcomes {
		if it.kind == function { // an array gives any number of values
			return c.summary(nil, flow.Scalar(values.OfType(to)).Counted(0, flow.Many), true, m, q)
		}
		return c.step(m, q, c.coerce(it, to))
	})
}

// withFocus runs a rule that reads the context item.
func (c *checker) withFocus(e core.Expr, in *env, q int, rule func(focus *item) outcomes) outcomes {
	if b, ok := c.lookup(in, dot); ok {
		return rule(b.item)
	}
	c.approximate(e, "has a context item that is known only by its type")
	return c.anyItem(e, c.flow.Focus(e), false, rule)
}

// construct runs <a/> or text { @b } as one item, whose content is run when it is asked for. Only a text of no items,
// or an empty <Name?>, makes none.
func (c *checker) construct(e *core.Construct, in *env, m *machine, q int) outcomes {
	it := c.item(item{kind: builtNode, expr: e, env: in})
	made := known(true)
	switch {
	case e.OmitEmpty:
		made = c.hasContent(it)
	case e.Kind == xmltree.Text && c.flow.Of(e).Min == 0:
		made = c.inhabited(c.contentOf(it))
	}
	return c.stepIf(made, m, q, it)
}
