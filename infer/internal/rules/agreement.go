package rules

import (
	"fmt"
	"slices"
	"strings"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// A condition with no exact rule may be true or false, but it is the same each
// time that it is asked of the same nodes. That keeps the two uses of $b in
// "let $b := //bid[@item = $i/@id] where exists($b) return $b" in step.

// agreed ties an inexact condition, such as @item = $i/@id, to a free proposition at the one node that it varies with.
// No input is lost: the proposition can hold just where the condition does.
func (c *Rules) agreed(e core.Expr, in *Env, k Condition) Condition {
	if k.Yes == Never || k.No == Never {
		return k
	}
	if s, ok := c.term(e, in); ok {
		return c.tied(s, k)
	}
	return k
}

// tied is agreed for a condition that depends on just what a termWriter wrote.
func (c *Rules) tied(s *termWriter, k Condition) Condition {
	x := c.Top
	for _, y := range s.pebbles {
		if !y.Fixed && (x == c.Top || y.DescendsFrom(x) || x.Chosen && !y.Chosen || x.Chosen && y.Chosen && y.ID > x.ID && !x.DescendsFrom(y)) {
			x = y
		}
	}
	places := make([]any, len(s.pebbles))
	for i, y := range s.pebbles {
		up, at := 0, x
		for ; at != nil && at != y; at = at.Parent {
			up++
		}
		switch {
		case y.Fixed, y.Chosen && at == nil:
			places[i] = fmt.Sprint("#", y.ID)
		case at != nil:
			places[i] = up
		default:
			return k
		}
	}
	return c.Refined(k, c.Exactly(x, c.Proposition(fmt.Sprint(s.text.String(), places))))
}

// term writes out an expression, and reports whether that determines its value.
func (c *Rules) term(e core.Expr, in *Env) (*termWriter, bool) {
	s := c.termWriter()
	return s, s.expr(e, in, true)
}

func (c *Rules) termWriter() *termWriter {
	return &termWriter{c: c, locals: map[*core.Var]int{}}
}

// name returns what was written, and reports whether it is determined and has one value throughout the violation.
func (s *termWriter) name(determined bool) (string, bool) {
	name := s.text.String()
	for _, x := range s.pebbles {
		determined = determined && (x.Fixed || x.Chosen)
		name += fmt.Sprint(" ", x.ID)
	}
	return name, determined
}

// A termWriter writes out an expression with its variables replaced by their values,
// so that equal texts, with pebbles in equal places, have equal values.
type termWriter struct {
	c       *Rules
	text    strings.Builder
	pebbles []*Pebble
	locals  map[*core.Var]int
	bound   int // how many locals have been written
}

// maxTerm bounds the text of a termWriter.
const maxTerm = 2000

func (s *termWriter) write(parts ...any) bool {
	fmt.Fprintln(&s.text, parts...)
	return s.text.Len() < maxTerm
}

// expr reports whether the value of e is determined by what it wrote. If outer is set, its focus is that of the env.
func (s *termWriter) expr(e core.Expr, in *Env, outer bool) bool {
	focus := func() bool { return !outer && s.write(".") || outer && s.variable(Dot, in) }
	switch e := e.(type) {
	case *core.VarRef:
		return s.variable(e.Var, in)
	case *core.Context:
		return focus()
	case *core.Step: // as if it were ./step
		return s.write("path") && focus() && s.operation(e, in, outer)
	case *core.Path:
		if step, ok := e.Right.(*core.Step); ok {
			return s.write("path") && s.expr(e.Left, in, outer) && s.operation(step, in, false)
		}
	case *core.Root:
		if t := s.c.Flow.Of(e); t.OnlyInput() && len(t.Nodes) == 1 {
			return s.write("document", t.Nodes[0].Input)
		}
		return s.write("root") && focus()
	default:
		if outer && index.UsesFocus(e) { // an item does not tell its position
			return false
		}
	}
	return s.operation(e, in, outer)
}

// operation writes what e does, and its operands.
func (s *termWriter) operation(e core.Expr, in *Env, outer bool) bool {
	op, pure := s.c.Program.Operation(e)
	children := core.Children(e)
	for _, v := range core.Binds(e) {
		s.bound++
		s.locals[v] = s.bound
	}
	return pure && s.write("op", op, len(children)) && !slices.ContainsFunc(children, func(child core.Expr) bool {
		return !s.expr(child, in, outer && !index.Refocuses(e, child))
	})
}

func (s *termWriter) variable(v *core.Var, in *Env) bool {
	b, ok := s.c.Lookup(in, v)
	if n, local := s.locals[v]; local && !ok {
		return s.write("$", n)
	} else if local || !ok {
		return false
	}
	switch {
	case b.Group != nil:
		return b.Group.Mark != 0 && s.write("group", b.Group.Mark, fmt.Sprintf("%p", b.Expr), b.To)
	case b.KeyOf != 0:
		return s.write("key", b.KeyOf, fmt.Sprintf("%p", b.Expr))
	case b.Item != nil:
		return s.item(b.Item)
	case b.Expr == nil:
		return s.write("()")
	case b.To != nil:
		s.write("as", b.To)
	}
	return s.expr(b.Expr, b.Env, true)
}

func (s *termWriter) item(it *Item) bool {
	switch {
	case it.InInput():
		s.pebbles = append(s.pebbles, it.At)
		return s.write("node")
	case it.Kind == Atomized || it.Kind == Coerced:
		return s.write("value", it.To) && s.item(it.Of)
	case it.Kind == Computed:
		return s.expr(it.Expr, it.Env, true)
	case it.Kind == SomeValue:
		_, constant := it.Set.Const()
		return constant && s.write(it.Set.Key())
	}
	return false
}
