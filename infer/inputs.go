package infer

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/logic"
)

// placeInputs puts the fixed pebbles on the inputs, and binds the variables of the prolog.
func (c *checker) placeInputs() {
	p, u := c.flow.Problem, c.flow.Universe
	c.top = &pebble{id: c.fresh(), nodes: []*btt.Node{u.Top()}, fixed: true}
	for i := range p.Inputs {
		c.inputs = append(c.inputs, &pebble{id: c.fresh(), nodes: []*btt.Node{u.Input(i)}, fixed: true, input: i})
	}
	if i := c.flow.InputOf(problem.Context); i >= 0 {
		c.initial = c.focused(nil, c.inputItem(i))
	}
	for _, g := range p.Program.Globals {
		i := c.flow.InputFor(g.Var)
		switch {
		case i < 0 && g.Value != nil:
			c.globals[g.Var] = binding{expr: g.Value, env: c.initial}
		case i >= 0 && !p.Inputs[i].Optional:
			c.globals[g.Var] = binding{item: c.inputItem(i)}
		}
	}
}

// inputItem returns an input as the query sees it.
func (c *checker) inputItem(i int) *item {
	in, x := &c.flow.Problem.Inputs[i], c.inputs[i]
	switch {
	case in.Atomic != nil && flow.Lexical(in.Atomic):
		return c.coerce(c.nodeAt(x), in.Atomic)
	case in.Atomic != nil:
		return c.member(c.flow.Input(i).Values())
	case !in.Document:
		x = c.rootElement(x)
	}
	return c.nodeAt(x)
}

// optionalInput runs a variable that holds an input or nothing. A free proposition at the input says which.
func (c *checker) optionalInput(v *core.Var, m *machine, q int) (outcomes, bool) {
	i := c.flow.InputFor(v)
	if i < 0 {
		return nil, false
	}
	return c.stepIf(c.exactly(c.inputs[i], c.markOf(c.inputs[i])), m, q, c.inputItem(i)), true
}

func (c *checker) rootElement(document *pebble) *pebble {
	key := pebbleKey{from: document}
	if c.pebbles[key] == nil {
		nodes := c.flow.Step(c.typeOf(c.nodeAt(document)), xdm.Child, xdm.NodeTest{AnyKind: true}).Nodes
		c.pebbles[key] = &pebble{id: c.fresh(), nodes: nodes, parent: document, below: document, fixed: true, input: document.input}
	}
	return c.pebbles[key]
}

// documentOf returns the fixed pebble on the one document that holds nodes of these types, or nil.
func (c *checker) documentOf(nodes []*btt.Node) *pebble {
	if len(nodes) == 0 {
		return nil
	}
	for _, n := range nodes {
		if n.Input != nodes[0].Input {
			return nil
		}
	}
	return c.inputs[nodes[0].Input]
}

// fromTop restates, at the top, a formula about a fixed pebble.
func (c *checker) fromTop(x *pebble, f *logic.Formula) *logic.Formula {
	switch {
	case x == c.top:
		return f
	case x.parent != nil:
		return c.fromTop(x.parent, c.b.Move(logic.Down, f))
	}
	for range x.input {
		f = c.b.Move(logic.Next, f)
	}
	return c.b.Move(logic.Down, f)
}

// close turns a claim about fixed pebbles into a formula about the top.
func (c *checker) close(p *claim) *logic.Formula {
	return c.local(c.rewriter(func(s *claim) *claim {
		if !s.at.fixed {
			panic("infer: a pebble has left its walk")
		}
		return c.at(c.top, c.fromTop(s.at, s.formula))
	})(p))
}
