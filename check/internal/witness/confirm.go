package witness

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/xquery"
)

// The limits of one run of one stage, and the rates at which a run's costs count as Work.
const (
	mostSteps    = 5_000_000
	mostBytes    = 128 << 20
	leastSteps   = 100_000 // with so many for each byte of input: see stepLimit
	stepsPerByte = 40
	stepsPerWork = 400
	bytesPerWork = 300
)

// A world is what a run may see besides its inputs.
type world struct {
	now    time.Time
	answer int // which of the stand-ins a function that is never run returns
	way    int // which choice the processor makes, where it has one
}

// clocks differ in every field. A fault that depends on the clock must show under them all, and the real one.
func clocks() []time.Time {
	return []time.Time{
		time.Date(2024, 2, 29, 13, 45, 59, 123e6, time.UTC),
		time.Date(1999, 1, 3, 0, 0, 0, 0, time.UTC),
		time.Date(2999, 12, 31, 23, 59, 9, 999999e3, time.UTC),
		time.Date(2031, 7, 5, 8, 7, 30, 5e8, time.UTC),
		time.Date(2010, 10, 18, 18, 30, 1, 0, time.UTC),
		time.Now().UTC(),
	}
}

// An execution is a Trial under way.
type execution struct {
	*Trial
	*Runner
	world      world
	strings    watch
	readClock  bool
	stoodIn    bool                        // a stand-in, or a result that is up to the processor, has been used in this stage
	taint      func() *taint               // what may depend on it
	unknown    string                      // what it is, in words
	improvised []core.Expr                 // the calls that the taint was last made for
	named      map[core.Expr]bool          // see Trace.Named
	answers    map[core.Expr]xquery.Answer // see Trace.Answers
	lookedUp   bool                        // see Trace.LookedUp
	ways       int                         // the most ways that one choice of the processor had
	upset      bool                        // a stand-in may have caused the error that ended the run
}

// confirm reads the inputs back, validates them and runs them.
func (r *Runner) confirm(ctx context.Context, texts []string) *Trial {
	base := Trial{Texts: texts, Work: 1}
	for i, text := range texts {
		tree, err := r.read(i, text)
		if err != nil {
			base.Why = fmt.Sprintf("%s is not valid: %v", r.problem.Inputs[i].Bind, err)
			return &base
		}
		base.inputs, base.Work = append(base.inputs, tree), base.Work+len(text)/bytesPerWork
	}
	base.weight = base.inputs.weight()
	if base.Why = r.excluded(ctx, &base); base.Why != "" {
		return &base
	}
	base.admitted = true

	times := clocks()
	e := r.execute(ctx, base, world{now: times[0]})
	for answer := 1; e.upset && answer < len(standIns); answer++ {
		base.Work = e.Work
		e = r.execute(ctx, base, world{now: times[0], answer: answer})
	}
	e.underEveryChoice(ctx, base)
	if e.readClock && r.nothingNew(e.Trial) {
		return e.Trial
	}
	for _, now := range times[1:] {
		if !e.readClock || e.Outcome != Fails {
			break
		}
		base.Work = e.Work
		other := r.execute(ctx, base, world{now: now, answer: e.world.answer})
		e.Work, e.Faults = other.Work, slices.DeleteFunc(e.Faults, func(f *Fault) bool { return other.Find(f.ID) == nil })
		if len(e.Faults) == 0 {
			e.Outcome, e.Why = CannotTell, "whether it fails depends on the clock"
		}
	}
	return e.Trial
}

// read parses and validates the text of the i-th input.
func (r *Runner) read(i int, text string) (*xmltree.Node, error) {
	in := r.problem.Inputs[i]
	if in.Atomic != nil {
		if !fits(text, in.Atomic) {
			return nil, errors.New("it is no xs:" + in.Atomic.Name)
		}
		return &xmltree.Node{Kind: xmltree.Attribute, Value: text}, nil
	}
	document, err := xmltree.ParseString(text)
	if err != nil {
		return nil, err
	}
	if problems := r.schemas[i].Validate(document, in.Roots, btt.ValidateOptions{Identity: true}); len(problems) > 0 {
		return nil, errors.New(problems[0].Message)
	}
	if strings.Contains(text, "xml:id") && len(Inputs{document}.nodes(isPaddedID)) > 0 {
		return nil, errors.New("an xml:id has whitespace, which some processors drop")
	}
	return document, nil
}

func isPaddedID(n *xmltree.Node) bool {
	return n.Name == xmltree.Name{Space: xmltree.XMLNamespace, Local: "id"} && strings.ContainsAny(n.Value, xmltree.Whitespace)
}

// fits reports whether a variable of that type can be given as this text.
func fits(text string, t *xdm.Type) bool {
	_, err := xdm.CoerceAtomic(xdm.NewUntyped(text), t)
	return err == nil
}

// execute runs every stage on the inputs of base, which it copies.
func (r *Runner) execute(ctx context.Context, base Trial, w world) *execution {
	e := &execution{Trial: &base, Runner: r, world: w, taint: r.taint}
	stages := r.problem.Stages()
	inputs := e.bind()
	defer e.failStrings()
	for stage, program := range stages {
		inputs.Trace, inputs.Steps = &xquery.Trace{}, r.stepLimit(base.Texts)
		e.watch(ctx, stage, &inputs)
		result, err := xquery.Run(ctx, program, inputs)
		e.Work, e.steps = e.Work+inputs.Trace.Steps/stepsPerWork, max(e.steps, inputs.Trace.Steps)
		e.readClock = e.readClock || inputs.Trace.ReadClock
		e.noteUnknowns(inputs.Trace)
		last := stage == len(stages)-1
		switch {
		case err != nil:
			e.raised(stage, err)
			return e
		case last && r.problem.Output == nil:
			e.Outcome = Passes
			return e
		}
		built, parsed := e.write(stage, program, result)
		switch {
		case parsed == nil:
			return e
		case last:
			e.validate(stage, built, parsed, inputs.Trace)
		case e.stoodIn:
			e.Why = "a stage's result depends on " + e.unknown
			return e
		}
		inputs.Context = parsed
	}
	return e
}

// stepLimit returns that of one stage. Once some run has failed or has reached the limit, one that is far longer than
// those that ended is given up: it is most likely counting up to a huge number in its input.
func (r *Runner) stepLimit(texts []string) int {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.lightest.Faults) == 0 && !r.overran {
		return mostSteps
	}
	limit := leastSteps + 4*r.longest
	for _, text := range texts {
		limit += stepsPerByte * len(text)
	}
	return min(limit, mostSteps)
}

// bind returns the inputs of a run that confirms.
func (e *execution) bind() xquery.Inputs {
	bound := Bind(e.problem, e.inputs)
	bound.Now, bound.Way, bound.Confirm = e.world.now, e.world.way, true
	bound.External = func(call xquery.ExternalCall) (xdm.Sequence, error) { return standIn(call, e.world.answer) }
	return bound
}

// Bind returns the inputs of a problem as the evaluator takes them, with a fixed clock and the first stand-ins.
func Bind(p *problem.Problem, trees Inputs) xquery.Inputs {
	documents := map[string]*xmltree.Node{}
	bound := xquery.Inputs{Vars: map[xmltree.Name]xdm.Sequence{}, Now: clocks()[0], Steps: mostSteps, Bytes: mostBytes}
	for i, in := range p.Inputs {
		var item xdm.Item = trees[i]
		if in.Atomic != nil {
			item = xdm.NewUntyped(trees[i].Value)
		} else if !in.Document {
			item = trees[i].Root()
		}
		switch kind, name := in.Split(); kind {
		case problem.Context:
			bound.Context = item
		case problem.Doc:
			documents[name] = trees[i]
		default:
			bound.Vars[in.Var.Name] = xdm.Sequence{item}
		}
	}
	bound.Doc = func(uri string) (*xmltree.Node, error) {
		if documents[uri] == nil {
			return nil, xdm.Limitf("%s is not an input of the check", uri)
		}
		return documents[uri], nil
	}
	bound.External = func(call xquery.ExternalCall) (xdm.Sequence, error) { return standIn(call, 0) }
	return bound
}

// raised records the error that ended a stage.
func (e *execution) raised(stage int, err error) {
	var raised *xquery.Error
	switch {
	case !errors.As(err, &raised):
		e.Why = err.Error()
	case e.stoodIn && (raised.Deliberate || e.isUpset(raised)):
		e.Why, e.upset = "whether it fails depends on "+e.unknown, true
	case raised.Deliberate:
		e.Outcome = Passes
	case !IsFault(e.problem, raised):
		if raised.Tolerated != "" {
			e.passed.Store(raised.Span, raised.Tolerated)
		}
		e.Why = raised.Message
	default:
		f := &Fault{ID: ID{Stage: stage, Code: codes.Code(raised.Code), Span: raised.Span}, Message: raised.Message, Offset: -1, Remark: "the error " + raised.Code}
		e.strings.explain(f, raised)
		for _, call := range raised.Callers {
			f.Callers = append(f.Callers, call.Span())
		}
		e.fail(f)
	}
}

// Tolerated says what the query's engine does at a place where some run has met an error of the standard, or returns "".
func (r *Runner) Tolerated(at source.Span) string {
	instead, _ := r.passed.Load(at)
	text, _ := instead.(string)
	return text
}

// IsFault reports whether an error is one that a proof of the problem rules out.
func IsFault(p *problem.Problem, raised *xquery.Error) bool {
	return raised.Fault() && !isLocal(raised.Code) && (!codes.Is(raised.Code, codes.XPDY0002) || len(p.Gaps) == 0)
}

// isLocal reports whether an error depends on the processor or its surroundings: it is an overflow, or a document that cannot be had.
func isLocal(code string) bool {
	return codes.Is(code, codes.FODT0001, codes.FODT0002, codes.FOCA0001, codes.FOCA0003, codes.FOCA0006,
		codes.FODC0002, codes.FODC0005)
}

func (e *execution) fail(f *Fault) {
	if e.Find(f.ID) == nil {
		f.Trial = e.Trial
		e.Outcome, e.Faults = Fails, append(e.Faults, f)
	}
}

// write serialises a stage's result and reads it back. If that cannot be done, it records why and returns nils.
func (e *execution) write(stage int, program *core.Program, result xdm.Sequence) (root, parsed *xmltree.Node) {
	root, wrong := OnlyElement(result)
	switch {
	case root != nil:
	case e.problem.Output == nil:
		e.Why = "a stage's result is " + wrong
		return nil, nil
	case e.stoodIn && e.taint().shapes(program.Body):
		e.Why = "the result depends on " + e.unknown
		return nil, nil
	default:
		e.fail(&Fault{ID: ID{Stage: stage, Code: codes.NotOneElement, Span: program.Body.Span()},
			Message: "the result must be one element, but is " + wrong, Offset: -1, Remark: wrong})
		return nil, nil
	}
	whole := result[0].(*xmltree.Node)
	text := xmltree.Serialize(whole)
	e.Results, e.Work = append(e.Results, text), e.Work+len(text)/bytesPerWork
	parsed, err := xmltree.ParseString(text)
	if err != nil {
		e.Why = "the result cannot be read back: " + err.Error()
		return nil, nil
	}
	return root, parsed
}

// OnlyElement returns the element of a result that is one, or a document around one. Otherwise it says what the result is.
func OnlyElement(result xdm.Sequence) (root *xmltree.Node, instead string) {
	if len(result) == 0 {
		return nil, "the empty sequence"
	}
	if len(result) > 1 {
		return nil, fmt.Sprintf("%d items", len(result))
	}
	node, _ := result[0].(*xmltree.Node)
	switch {
	case node != nil && node.Kind == xmltree.Element:
		return node, ""
	case node == nil || node.Kind != xmltree.Document:
		return nil, xdm.Describe(result[0])
	case slices.ContainsFunc(node.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) }):
		return nil, "a document with text outside any element"
	}
	if roots := elementsIn(node); len(roots) != 1 {
		return nil, fmt.Sprintf("a document with %d root elements", len(roots))
	}
	return node.Root(), ""
}

// validate records every problem of the last stage's result.
func (e *execution) validate(stage int, built, parsed *xmltree.Node, run *xquery.Trace) {
	out := e.problem.Output
	broken := e.brokenRules(parsed)
	validate := func(quiet bool) []btt.Problem {
		return append(btt.Compile(out.Grammar).Validate(parsed, out.Roots, btt.ValidateOptions{Identity: e.problem.Compat || e.keyed, Result: !e.problem.Compat, Quiet: quiet}), broken...)
	}
	problems := validate(!e.problem.Compat)
	if len(problems) == 0 {
		e.Outcome = Passes
		return
	}
	twins := map[*xmltree.Node]*xmltree.Node{parsed: built}
	pair(parsed.Root(), built, twins)
	loud := sync.OnceValue(func() []btt.Problem { return validate(false) })
	for i, p := range problems {
		node, parent := twins[p.Node], twins[p.Parent]
		if parent == nil {
			parent = node
		}
		if e.stoodIn && (spansDocument(p) || e.taint().affectsNode(node, parent, p.Parent == nil)) {
			e.Why = "whether it fails depends on " + e.unknown
			continue
		}
		body := e.problem.Stages()[stage]
		f := &Fault{ID: ID{stage, codes.Code(p.Code), e.placeOf(node, body), p.Decl}, Within: e.placeOf(parent, body),
			Offset: p.Node.Span.Start, node: node, origin: e.originOf(node, run)}
		if e.problem.Compat {
			f.word(p, parent)
		} else {
			f.wording = func(to *Fault) { to.word(loud()[i], parent) }
		}
		e.fail(f)
	}
}

// spansDocument reports whether a problem may depend on any part of the result.
func spansDocument(p btt.Problem) bool {
	return codes.Is(p.Code, codes.Rule, codes.DuplicateID, codes.DuplicateKey, codes.DanglingReference, codes.InvalidKey)
}

func (f *Fault) word(p btt.Problem, parent *xmltree.Node) {
	if f.Message, f.Remark = p.Message, remark(p); p.Model != "" {
		f.Rule = fmt.Sprintf("<%s> must hold %s", parent.QName(), p.Model)
	}
}
