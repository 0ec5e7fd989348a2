package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A slot is an input of a query.
type slot struct {
	bind, schema string
	document     bool
	atomic       *xdm.Type
}

// A pool holds distinct inputs that the engines found valid, in the order in which they hold them too.
type pool struct {
	engines *engines
	id      string
	slots   []slot
	inputs  [][]check.Input
	index   map[string]int
	filled  bool
}

// add returns the place of the inputs in the pool, or why they are not valid.
func (p *pool) add(inputs []check.Input) (at int, invalid string, err error) {
	key := fmt.Sprint(inputs)
	if at, known := p.index[key]; known {
		return at, "", nil
	}
	fields := []string{"add", p.id}
	for i, s := range p.slots {
		bind := s.bind
		if s.document {
			bind = strings.Replace(bind, "var:", "vardoc:", 1)
		}
		fields = append(fields, bind, s.schema, inputs[i].Text)
	}
	if invalid, err = p.engines.ask(fields...); invalid != "" || err != nil {
		return 0, invalid, err
	}
	p.index[key], p.inputs = len(p.inputs), append(p.inputs, inputs)
	return len(p.inputs) - 1, "", nil
}

// fill generates inputs, once.
func (p *pool) fill(loaded *load.Loaded, random *rand.Rand, size int) error {
	if p.filled {
		return nil
	}
	p.filled = true
	g := &generator{random: random, words: wordsOf(loaded)}
	for round, want := 0, len(p.inputs)+size; round < 2*size && len(p.inputs) < want; round++ {
		var inputs []check.Input
		for _, in := range loaded.Inputs {
			if text, ok := g.input(in, round); ok {
				inputs = append(inputs, check.Input{Bind: in.Bind, Text: text})
			}
		}
		if len(inputs) < len(p.slots) {
			continue
		}
		if _, _, err := p.add(inputs); err != nil {
			return err
		}
	}
	return nil
}

// words are the names and constants of a query.
type words struct{ names, values []string }

func wordsOf(loaded *load.Loaded) words {
	var w words
	for _, stage := range loaded.Stages() {
		for _, e := range expressions(stage) {
			switch e := e.(type) {
			case *core.Literal:
				w.values = append(w.values, e.Value.String())
			case *core.Step:
				if e.Test.Name.Local != "" {
					w.names = append(w.names, e.Test.Name.Local)
				}
			default:
			}
		}
	}
	return w
}

// edgeValues are values at the edges of common types and functions.
var edgeValues = []string{"", " ", "a", "A b", " a ", "a\tb\n", "ß", "İ", "a,b", "<&\"'\\", strings.Repeat("a", 300),
	"0", "1", "2", "-1", "-0", "+1", "007", " 1 ", "0.5", "1.", ".5", "1.005", "100", "99999", "1000000", "0.0000001", "1e3", "1E300",
	"2147483647", "-2147483648", "99999999999999999999", "NaN", "INF", "-INF", "true", "false",
	"2024-02-29", "2001-12-31Z", "2001-01-01+14:00", "-0001-01-01", "12001-01-01", "2001-12-31T24:00:00", "2001-01-01T00:00:00.5-05:00", "P1D", "-P1Y"}

// A generator proposes inputs. The engines decide which are valid.
type generator struct {
	random *rand.Rand
	words  words
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func (g *generator) value() string {
	if len(g.words.values) > 0 && g.random.IntN(3) == 0 {
		return pick(g.random, g.words.values)
	}
	return pick(g.random, edgeValues)
}

func (g *generator) input(in problem.Input, round int) (text string, ok bool) {
	if in.Atomic != nil {
		for range len(edgeValues) {
			text = g.value()
			if _, err := xdm.Cast(xdm.NewUntyped(text), in.Atomic); err == nil || in.Atomic == xdm.AnyAtomic {
				return text, true
			}
		}
		return "", false
	}
	opts := btt.SampleOptions{Style: btt.Random, Seed: g.random.Uint64(), Size: 8 << g.random.IntN(5), Odd: g.random.IntN(3) > 0, Favour: g.words.names}
	if round == 0 {
		opts = btt.SampleOptions{}
	} else if round%8 == 1 {
		opts.Style, opts.Size = btt.Fullest, 150
	}
	for range g.random.IntN(6) {
		opts.Pool = append(opts.Pool, g.value())
	}
	document, err := btt.Compile(in.Grammar).Sample(in.Roots, opts)
	if err != nil {
		return "", false
	}
	if round%3 == 2 {
		g.disturb(document.Children[0])
	}
	return xmltree.Serialize(document), true
}

// disturb changes a tree with no regard to its schema, to reach inputs that xqtc wrongly takes for invalid.
func (g *generator) disturb(n *xmltree.Node) {
	for {
		elements := slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool { return c.Kind != xmltree.Element })
		if len(elements) == 0 || g.random.IntN(4) == 0 {
			break
		}
		n = pick(g.random, elements)
	}
	at := g.random.IntN(len(n.Children) + 1)
	switch kind := g.random.IntN(6); {
	case kind == 0 && len(n.Attrs) > 0:
		pick(g.random, n.Attrs).Value = g.value()
	case kind == 1 && len(n.Attrs) > 0:
		n.Attrs = n.Attrs[1:]
	case kind == 2 && len(n.Children) > 0:
		n.Children = slices.Insert(n.Children, at, pick(g.random, n.Children))
	case kind == 3 && at < len(n.Children):
		n.Children = slices.Delete(n.Children, at, at+1)
	case kind == 4:
		n.Children = slices.Insert(n.Children, at, &xmltree.Node{Kind: xmltree.Text, Value: " ", Parent: n})
	default:
		n.Children = []*xmltree.Node{{Kind: xmltree.Text, Value: g.value(), Parent: n}}
	}
}
