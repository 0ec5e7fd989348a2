// Package draw makes whole problems from a seed: an input schema, documents that are valid for it,
// queries, and an output schema. Most are made to fail. A query is run, and the problem then forbids
// just what was seen, so that a proof of it is a wrong one.
//
// There are three things to extend, each by one new file:
//
//   - a file in rules/ adds expressions (see grammar.go);
//   - a file that calls addWorld adds a kind of input;
//   - a file that calls addForm adds a way to make a problem fail.
package draw

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A Problem is one question for the checker.
type Problem struct {
	Form    string   // how it was made
	Stages  []string // the text of each query; every declaration has a line of its own
	In, Out Schema
	Inputs  []string // valid documents
	Way     int      // picks among the choices that are left to the processor; a proof holds for them all
	// Fault is the code of what goes wrong on the first input. It is empty if no input is known to fail.
	Fault string
	Description
}

// A Schema is the text of a schema file. The zero Schema is none.
type Schema struct{ Extension, Text, Root string }

// A form makes the last stage of a problem, and its output schema. It reports whether it could.
type form struct {
	name string
	draw func(d *drawer, p *Problem) bool
	// open keeps a problem that fails on no input, since another engine or the audit may still break its proof.
	open bool
}

// A world is an input schema with some of its documents.
type world struct {
	schema    Schema
	relatives []Schema // schemas that take most of those documents
	prefix    string   // of the names of its elements, in a query
	texts     []string
}

var (
	forms  []form
	worlds []func(chance) world
)

func addForm(weight int, f form) { forms = append(forms, slices.Repeat([]form{f}, weight)...) }

func addWorld(weight int, draw func(chance) world) {
	for range weight {
		worlds = append(worlds, draw)
	}
}

// chance is the one source of randomness.
type chance struct{ *rand.Rand }

func (c chance) oneIn(n int) bool { return c.IntN(n) == 0 }

func oneOf[T any](c chance, choices ...T) T { return choices[c.IntN(len(choices))] }

// BatchSize is how many problems in a row share an input schema.
const BatchSize = 50

// A Batch draws the problems of one input schema. It belongs to one goroutine.
type Batch struct {
	*Bench
	seed  uint64
	world world
}

// NewBatch returns the batch that holds the n-th problem of a seed.
func NewBatch(bench *Bench, seed uint64, n int) (*Batch, error) {
	c := chance{rand.New(rand.NewPCG(^seed, uint64(n/BatchSize)))}
	w := oneOf(c, worlds...)(c)
	for _, text := range w.texts {
		if err := bench.mustBeValid(w.schema, text); err != nil {
			return nil, err
		}
	}
	return &Batch{bench, seed, w}, nil
}

// Problem draws the n-th problem. It depends only on n, the seed and what the evaluator answers.
func (b *Batch) Problem(n int) *Problem {
	c := chance{rand.New(rand.NewPCG(b.seed, uint64(n)))}
	for {
		f, piped := oneOf(c, forms...), c.oneIn(5)
		for range 8 {
			if p := b.attempt(c, f, piped, n%8 == 3); p != nil {
				if n%8 == 7 {
					b.narrow(c, p)
				}
				return p
			}
		}
	}
}

func (b *Batch) attempt(c chance, f form, piped, decorated bool) *Problem {
	p := &Problem{Form: f.name, In: b.world.schema, Inputs: slices.Clone(b.world.texts), Way: oneOf(c, 0, 0, 1, 1, 2)}
	c.Shuffle(len(p.Inputs), func(i, j int) { p.Inputs[i], p.Inputs[j] = p.Inputs[j], p.Inputs[i] })
	if decorated {
		b.decorate(c, p)
	}
	d := &drawer{chance: c, bench: b.Bench, world: &b.world, prefix: b.world.prefix}
	for _, text := range p.Inputs {
		d.documents = append(d.documents, b.parse(text))
	}
	for more := piped; more; more = c.oneIn(8) {
		if !d.stage(p) {
			return nil
		}
	}
	if d.start(); !f.draw(d, p) {
		return nil
	}
	if err := b.Try(p); err != nil || p.Fault == "" && !f.open {
		return nil
	}
	return p
}

// A drawer draws the queries of one problem.
type drawer struct {
	chance
	bench     *Bench
	world     *world
	prefix    string
	documents []*xmltree.Node // what the stage at hand reads, for each of the problem's inputs
	piped     bool
	settings  []string
	prolog    []string
	names     int
	sheet     string // a stylesheet that stands for the last stage, whatever its body
}

// start begins a query.
func (d *drawer) start() {
	d.settings, d.prolog = nil, nil
	if d.oneIn(6) {
		d.settings = append(d.settings, d.draw("setting", 0, scope{}))
	}
}

// stage adds a stage that passes on every input, so that only the last stage is at fault.
func (d *drawer) stage(p *Problem) bool {
	d.start()
	text := d.query(d.draw("stage", 1+d.IntN(2), scope{}))
	program, err := d.bench.Compile(text)
	if err != nil {
		return false
	}
	for i, document := range d.documents {
		if d.documents[i], _ = written(p.run(program, document)); d.documents[i] == nil {
			return false
		}
	}
	if p.Stages, d.piped = append(p.Stages, text), true; d.prefix != "" {
		d.prefix = "*:"
	}
	return true
}

var rootVariable = regexp.MustCompile(`\$r\b`)

// query puts a body under the declarations that it needs.
func (d *drawer) query(body string) string {
	if d.sheet != "" {
		return d.sheet
	}
	text := strings.Join(append(slices.Clip(d.prolog), body), "\n") + "\n"
	if rootVariable.MatchString(text) {
		text = "declare variable $r := /*;\n" + text
	}
	for _, prefix := range []string{"p", "t"} {
		if strings.Contains(text, prefix+":") {
			text = "declare namespace " + prefix + " = 'urn:" + prefix + "';\n" + text
		}
	}
	return strings.Join(append(slices.Clip(d.settings), text), "\n")
}
