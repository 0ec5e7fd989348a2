package values

import (
	"errors"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// runBudget bounds the steps and the bytes of one run of a built-in function on constants.
const runBudget = 1 << 20

// evaluatorOf returns the implementation of b as an evaluator, or nil if its result depends on more than its arguments.
// A run that comes to a choice of the processor shows nothing.
func evaluatorOf(b *xdm.Builtin, static *xdm.Static) evaluator {
	if b.Impl == nil || !b.Deterministic {
		return nil
	}
	return func(args []xdm.Atomic) (xdm.Atomic, error) {
		var p processor
		if result, err := p.evaluator(b, static)(args); !p.chose && !p.improvised {
			return result, err
		}
		return nil, errUnknown
	}
}

// A processor takes one way at every choice, and notes what its runs have come to.
type processor struct {
	way               int
	chose, improvised bool
}

func (p *processor) Choose(ways int) int {
	p.chose = true
	return p.way % ways
}

func (p *processor) Improvise() { p.improvised = true }

// evaluator returns a deterministic function as this processor runs it.
func (p *processor) evaluator(b *xdm.Builtin, static *xdm.Static) evaluator {
	return func(args []xdm.Atomic) (xdm.Atomic, error) {
		sequences := make([]xdm.Sequence, len(args))
		for i, a := range args {
			if a != nil {
				sequences[i] = xdm.Sequence{a}
			}
			if !xdm.Matches(sequences[i], b.Param(i)) {
				return nil, errUnknown
			}
		}
		c := &closedContext{processor: p, static: static, left: runBudget}
		if static == nil {
			c.static = &xdm.Static{}
		}
		result, err := b.Impl(c, sequences)
		switch {
		case c.peeked || p.improvised && err != nil || readsProlog(b, args, err):
			return nil, errUnknown
		case err != nil || len(result) == 0:
			return nil, err
		}
		return result[0].(xdm.Atomic), nil
	}
}

// readsProlog reports whether a run may have depended on the base URI or the namespaces, which are not passed on.
func readsProlog(b *xdm.Builtin, args []xdm.Atomic, err error) bool {
	return b.ID == fn.StaticBaseUri || b.ID == fn.ResolveUri && len(args) == 1 ||
		err != nil && (codeOf(err) == "FOCH0002" || b.Is(fn.ReadsNamespaces) && strings.Contains(textAt(args, 3), ":"))
}

// errUnknown says that a run shows nothing about the real one.
var errUnknown = errors.New("the result depends on more than the arguments")

// A closedContext lets a function compute on its arguments, and notes if it reaches for anything else.
type closedContext struct {
	*processor
	static *xdm.Static
	left   int
	peeked bool
}

func (c *closedContext) Spend(steps, bytes int) error {
	if c.left -= steps + bytes; c.left < 0 {
		return errUnknown
	}
	return nil
}

func (c *closedContext) Static() *xdm.Static { return c.static }

func (c *closedContext) peek() error {
	c.peeked = true
	return errUnknown
}

func (c *closedContext) Now() time.Time {
	c.peeked = true
	return time.Time{}
}

func (c *closedContext) Focus() (xdm.Item, int, int)              { return nil, 0, 0 }
func (c *closedContext) Document(string) (*xmltree.Node, error)   { return nil, c.peek() }
func (c *closedContext) Collection(string) (xdm.Sequence, error)  { return nil, c.peek() }
func (c *closedContext) Resource(string) ([]byte, string, error)  { return nil, "", c.peek() }
func (c *closedContext) Environment() (map[string]string, error)  { return nil, c.peek() }
func (c *closedContext) Origin(*xmltree.Node) (string, string)    { return "", "" }
func (c *closedContext) Function(xmltree.Name, int) *xdm.Function { return nil }

// Evaluate runs a function whose result is not atomic. It reports whether every processor gives that result.
func Evaluate(b *xdm.Builtin, args ...xdm.Sequence) (xdm.Sequence, bool) {
	c := &closedContext{processor: &processor{}, static: &xdm.Static{}, left: runBudget}
	result, err := b.Impl(c, args)
	return result, err == nil && !c.peeked && !c.chose && !c.improvised
}
