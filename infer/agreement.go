package infer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/logic"
)

// A condition with no exact rule may be true or false, but it is the same each
// time that it is asked of the same nodes. That keeps the two uses of $b in
// "let $b := //bid[@item = $i/@id] where exists($b) return $b" in step.

// agreed ties an inexact condition, such as @item = $i/@id, to a free proposition at the one node that it varies with.
// No input is lost: the proposition can hold just where the condition does.
func (c *checker) agreed(e core.Expr, in *env, k condition) condition {
	if k.yes == never || k.no == never {
		return k
	}
	if s, ok := c.term(e, in); ok {
		return c.tied(s, k)
	}
	return k
}

// tied is agreed for a condition that depends on just what a termWriter wrote.
func (c *checker) tied(s *termWriter, k condition) condition {
	x := c.top
	for _, y := range s.pebbles {
		if !y.fixed && (x == c.top || y.descendsFrom(x) || x.chosen && !y.chosen || x.chosen && y.chosen && y.id > x.id && !x.descendsFrom(y)) {
			x = y
		}
	}
	places := make([]any, len(s.pebbles))
	for i, y := range s.pebbles {
		up, at := 0, x
		for ; at != nil && at != y; at = at.parent {
			up++
		}
		switch {
		case y.fixed, y.chosen && at == nil:
			places[i] = fmt.Sprint("#", y.id)
		case at != nil:
			places[i] = up
		default:
			return k
		}
	}
	return c.refined(k, c.exactly(x, c.proposition(fmt.Sprint(s.text.String(), places))))
}

// proposition returns the free proposition of that name.
func (c *checker) proposition(name string) *logic.Formula {
	if c.propositions[name] == 0 {
		c.marks++
		c.propositions[name] = c.marks
	}
	return c.b.Mark(c.propositions[name])
}

// term writes out an expression, and reports whether that determines its value.
func (c *checker) term(e core.Expr, in *env) (*termWriter, bool) {
	s := c.termWriter()
	return s, s.expr(e, in, true)
}

func (c *checker) termWriter() *termWriter {
	return &termWriter{c: c, locals: map[*core.Var]int{}}
}

// name returns what was written, and reports whether it is determined and has one value throughout the violation.
func (s *termWriter) name(determined bool) (string, bool) {
	name := s.text.String()
	for _, x := range s.pebbles {
		determined = determined && (x.fixed || x.chosen)
		name += fmt.Sprint(" ", x.id)
	}
	return name, determined
}

// A termWriter writes out an expression with its variables replaced by their values,
// so that equal texts, with pebbles in equal places, have equal values.
type termWriter struct {
	c       *checker
	text    strings.Builder
	pebbles []*pebble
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
func (s *termWriter) expr(e core.Expr, in *env, outer bool) bool {
	focus := func() bool { return !outer && s.write(".") || outer && s.variable(dot, in) }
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
		if t := s.c.flow.Of(e); t.OnlyInput() && len(t.Nodes) == 1 {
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
func (s *termWriter) operation(e core.Expr, in *env, outer bool) bool {
	op, pure := s.c.program.Operation(e)
	children := core.Children(e)
	for _, v := range core.Binds(e) {
		s.bound++
		s.locals[v] = s.bound
	}
	return pure && s.write("op", op, len(children)) && !slices.ContainsFunc(children, func(child core.Expr) bool {
		return !s.expr(child, in, outer && !index.Refocuses(e, child))
	})
}

func (s *termWriter) variable(v *core.Var, in *env) bool {
	b, ok := s.c.lookup(in, v)
	if n, local := s.locals[v]; local && !ok {
		return s.write("$", n)
	} else if local || !ok {
		return false
	}
	switch {
	case b.group != nil:
		return b.group.mark != 0 && s.write("group", b.group.mark, fmt.Sprintf("%p", b.expr), b.to)
	case b.keyOf != 0:
		return s.write("key", b.keyOf, fmt.Sprintf("%p", b.expr))
	case b.item != nil:
		return s.item(b.item)
	case b.expr == nil:
		return s.write("()")
	case b.to != nil:
		s.write("as", b.to)
	}
	return s.expr(b.expr, b.env, true)
}

func (s *termWriter) item(it *item) bool {
	switch {
	case it.inInput():
		s.pebbles = append(s.pebbles, it.at)
		return s.write("node")
	case it.kind == atomized || it.kind == coerced:
		return s.write("value", it.to) && s.item(it.of)
	case it.kind == computed:
		return s.expr(it.expr, it.env, true)
	case it.kind == someValue:
		_, constant := it.set.Const()
		return constant && s.write(it.set.Key())
	}
	return false
}
