// Package witness turns candidate inputs into counter-examples, and looks for more.
//
// A Fault is a fact: its inputs were written out as text, read back, validated
// wholly and run, and then the run raised an error that no processor could skip,
// or its result was written out, read back and rejected. Nothing else here needs
// to be right for that to hold. Shrinking, variation and search only propose
// inputs, from fixed seeds and within budgets that count work, not time.
package witness

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/rule"
)

// Inputs has a tree for each input of a problem, as the solver gives them:
// a document, or an attribute node that holds an atomic value.
type Inputs []*xmltree.Node

// An Outcome says what became of some inputs.
type Outcome uint8

// The outcomes.
const (
	CannotTell Outcome = iota // the inputs are not valid, or the run met a limit or depended on what is never run
	Passes                    // the result is valid, or the query rejected the inputs with fn:error
	Fails
)

// A Trial is one run. It does not change once made.
type Trial struct {
	Outcome Outcome
	Why     string   // with CannotTell
	Faults  []*Fault // with Fails
	Texts   []string // the inputs, exactly as they were run
	Results []string // of each stage that gave one
	Work    int      // what the run cost: 1 for a small one, which takes some 50 µs. From an iterator, all the work since the trial before

	inputs   Inputs // Texts, parsed
	weight   int    // of inputs
	steps    int    // of the longest stage
	admitted bool   // they are valid, and meet the conditions
}

// A Fault is one way in which a Trial failed. Most are never shown, so one in the result
// of a query has no Message, Rule or Remark until it comes from Shrink.
type Fault struct {
	ID
	Message string
	Within  source.Span   // the expression that built or copied the element at fault; nowhere for a run-time error
	Callers []source.Span // of a run-time error: the calls that led to it, innermost first
	Rule    string        // what Decl demands
	Offset  int           // of the offending node in the stage's result; negative if there is none
	Remark  string        // what is wrong there, in a few words
	String  *string       // if not nil, a string that does not fit its grammar, and Offset is in that
	Trial   *Trial

	node    *xmltree.Node   // the offending node, as the query built it
	origin  *xmltree.Node   // the node of an input that it was copied from
	wording func(to *Fault) // fills in the words, if they are missing
}

// An ID identifies a fault whatever the inputs that trigger it.
type ID struct {
	Stage int
	Code  codes.Code
	Span  source.Span // the expression that raised the error, or built or copied the offending node
	Decl  source.Span // the declaration of the output schema that is not met
}

// Trees returns the inputs, parsed, up to the first that is not valid. The caller must not change them.
func (t *Trial) Trees() Inputs { return t.inputs }

// Find returns the trial's fault with that ID, or nil.
func (t *Trial) Find(id ID) *Fault {
	if i := slices.IndexFunc(t.Faults, func(f *Fault) bool { return f.ID == id }); i >= 0 {
		return t.Faults[i]
	}
	return nil
}

// A Set holds one Fault for each ID, in the order in which they were first seen. The zero Set is empty.
type Set struct {
	Faults []*Fault
	index  map[ID]int
}

// Add adds the faults of a trial, keeping for each ID the smallest inputs. It returns those that are new.
func (s *Set) Add(t *Trial) (added []*Fault) {
	if s.index == nil {
		s.index = map[ID]int{}
	}
	for _, f := range t.Faults {
		if i, seen := s.index[f.ID]; !seen {
			s.index[f.ID] = len(s.Faults)
			s.Faults, added = append(s.Faults, f), append(added, f)
		} else if f.Trial.weight < s.Faults[i].Trial.weight {
			s.Faults[i] = f
		}
	}
	return added
}

// mostRemembered bounds the bytes of input whose trials a Runner keeps.
const mostRemembered = 256 << 10

// A Runner runs one problem. It is safe for concurrent use, though what
// Shrink returns depends on the trials before it, and so does how long a run may take.
type Runner struct {
	problem  *problem.Problem
	rules    []*rule.Rule  // see Enforcing
	keyed    bool          // see Keyed
	schemas  []*btt.Schema // of each input; nil for an atomic one
	hints    func() *hints
	web      func() *web
	taint    func() *taint
	blind    func() *taint
	swayed   func() *taint
	repeats  func() map[xmltree.Name]bool
	smallest func() Inputs
	probes   func() []Inputs
	shortest sync.Map // the values that shorten has left
	fixed    sync.Map // see runFixed
	members  sync.Map // of patterns; see matching
	passed   sync.Map // see Tolerated

	mutex      sync.Mutex
	trials     map[string]*Trial
	remembered int
	models     map[ID]*model
	universes  map[int]*btt.Universe // of the inputs, for labels
	lightest   Set                   // of all the trials so far, so that faults with one cause are shrunk only once

	longest int  // the most steps of a run that ended
	overran bool // some run has not
}

// New returns a Runner. It costs next to nothing until it is used.
func New(p *problem.Problem) *Runner {
	r := &Runner{problem: p, schemas: make([]*btt.Schema, len(p.Inputs)), trials: map[string]*Trial{}, models: map[ID]*model{}, universes: map[int]*btt.Universe{}}
	for i, in := range p.Inputs {
		if in.Atomic == nil {
			r.schemas[i] = btt.Compile(in.Grammar)
		}
	}
	r.hints = sync.OnceValue(func() *hints { return gather(p.Stages(), p.ConditionExprs()...).breaking(p) })
	r.web = sync.OnceValue(func() *web { return weave(p.Stages()) })
	r.taint = sync.OnceValue(func() *taint { return r.web().trace(lostValues(p)...) })
	r.blind = sync.OnceValue(r.traceOutside)
	r.swayed = sync.OnceValue(r.traceInputs)
	r.repeats = sync.OnceValue(r.repeatedNames)
	r.smallest = sync.OnceValue(r.sampleSmallest)
	r.probes = sync.OnceValue(r.sampleProbes)
	return r
}

// Fresh returns a Runner for a variant of the problem, which gives up long runs as soon as this one does.
func (r *Runner) Fresh(p *problem.Problem) *Runner {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	fresh := New(p)
	fresh.longest, fresh.overran = r.longest, r.overran || len(r.lightest.Faults) > 0
	return fresh
}

// Try repairs a copy of the inputs, and runs it. Where an input is nil, the smallest stands in.
func (r *Runner) Try(ctx context.Context, inputs Inputs) *Trial {
	inputs = inputs.clone()
	for i, tree := range inputs {
		if tree == nil {
			inputs[i] = r.sample(i, btt.SampleOptions{})
		}
	}
	r.repair(inputs)
	return r.run(ctx, inputs)
}

// repair mends inputs in place as far as it can, and reports whether they are now valid.
func (r *Runner) repair(inputs Inputs) bool {
	valid := true
	for i, tree := range inputs {
		in := r.problem.Inputs[i]
		switch {
		case tree == nil:
			valid = false
		case in.Atomic != nil:
			valid = valid && fits(tree.Value, in.Atomic)
		default:
			dropUnusedBindings(tree, in.Grammar)
			valid = r.schemas[i].Repair(tree, in.Roots) && valid
		}
	}
	return valid
}

// run writes the inputs out and runs that text, unless it has been run before.
func (r *Runner) run(ctx context.Context, inputs Inputs) *Trial {
	texts := make([]string, len(inputs))
	for i, tree := range inputs {
		switch {
		case r.problem.Inputs[i].Known != nil:
			texts[i] = xmltree.Serialize(r.problem.Inputs[i].Known)
		case tree == nil:
			return &Trial{Why: "the schema of " + r.problem.Inputs[i].Bind + " has no valid document", Work: 1}
		case tree.Kind == xmltree.Attribute:
			texts[i] = tree.Value
		default:
			texts[i] = xmltree.Serialize(tree)
		}
	}
	key := strings.Join(texts, "\x00")
	r.mutex.Lock()
	t := r.trials[key]
	r.mutex.Unlock()
	if t != nil {
		return t
	}
	t = r.confirm(ctx, texts)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.remembered += len(key); r.remembered > mostRemembered {
		r.trials, r.remembered = map[string]*Trial{}, len(key)
	}
	if ctx.Err() == nil {
		r.trials[key] = t
	}
	if r.lightest.Add(t); t.Outcome != CannotTell {
		r.longest = max(r.longest, t.steps)
	}
	r.overran = r.overran || t.steps >= mostSteps
	return t
}

// nothingNew reports whether smaller inputs have shown each fault of a trial, so that it needs no further runs to confirm
// them. The trial then gets those faults in place of its own. A sample must be seen to fail by itself.
func (r *Runner) nothingNew(t *Trial) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var known []*Fault
	for _, f := range t.Faults {
		i, seen := r.lightest.index[f.ID]
		if !seen || t.weight < r.lightest.Faults[i].Trial.weight || len(r.problem.Samples) > 0 {
			return false
		}
		known = append(known, r.lightest.Faults[i])
	}
	t.Faults = known
	return true
}

// lightestOf returns the same fault as f, with the smallest inputs that have triggered it so far.
func (r *Runner) lightestOf(f *Fault) *Fault {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.lightest.Add(f.Trial)
	return r.lightest.Faults[r.lightest.index[f.ID]]
}

// Always reports whether inputs of very different kinds all trigger a fault.
func (r *Runner) Always(ctx context.Context, f *Fault) bool {
	if r.Smallest(ctx).Find(f.ID) == nil {
		return false
	}
	for i, inputs := range r.probes() {
		if r.runFixed(ctx, i, inputs).Find(f.ID) == nil {
			return false
		}
	}
	return true
}
