package audit

import (
	"errors"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// An outcome is what became of one form on one input.
type outcome struct {
	typings  []*typing // of the inputs of each stage that began; nil where there is none
	finished bool      // the last stage gave the result
	result   xdm.Sequence
	err      *xquery.Error // that ended the last stage that began
}

// run takes the input of the trial through a form, and checks the values and the results on the way.
func (a *auditor) run(form Form) *outcome {
	o := &outcome{}
	trees := map[string]*xmltree.Node{}
	for i, in := range a.Problem.Inputs {
		trees[key(in)] = a.trial.Trees()[i]
	}
	for i, s := range form.Stages {
		result, err := a.runStage(form, s, trees, o)
		if err != nil {
			o.err, _ = errors.AsType[*xquery.Error](err)
			return o
		}
		if i == len(form.Stages)-1 {
			o.finished, o.result = true, result
			break
		}
		fed := problem.Input{Bind: problem.Context}
		if inputs := form.Stages[i+1].Problem.Inputs; !form.Piped {
			fed = inputs[len(inputs)-1]
		}
		tree := passedOn(result, fed)
		if tree == nil || s.Result != nil && !a.fitsGrammar(form, s, tree) {
			break
		}
		trees[key(fed)] = tree
	}
	return o
}

// key tells the inputs of a form apart. Those that the passes of a query give each other share a Bind.
func key(in problem.Input) string {
	if in.Var == nil {
		return in.Bind
	}
	return in.Bind + " " + in.Var.Name.String()
}

func (a *auditor) runStage(form Form, s Stage, trees map[string]*xmltree.Node, o *outcome) (xdm.Sequence, error) {
	var given witness.Inputs
	stripped := false // an input may then be invalid, for which there is a gap
	for _, in := range s.Problem.Inputs {
		tree := trees[key(in)]
		if in.Var == nil {
			tree = s.Problem.Program.Stylesheet.Stripped(tree)
		}
		given, stripped = append(given, tree), stripped || tree != trees[key(in)]
	}
	inputs := witness.Bind(s.Problem, given)
	inputs.Trace = &xquery.Trace{}
	var types *typing
	if s.TypeOf != nil {
		if types = typeInputs(s.Universe, given); types == nil && (!stripped || len(a.Problem.Gaps) == 0) {
			a.report(s.Problem.Body.Span(), "the input is valid, but the analysis of the query, %s, has no type for it", form.Name)
		}
	}
	o.typings = append(o.typings, types)
	w := &watcher{auditor: a, form: form, stage: s, types: types, trace: inputs.Trace, makers: map[*xmltree.Node]*core.Construct{}}
	if types != nil && !s.LooksUp {
		w.trace.Observe = w.observe
	}
	standIn := inputs.External
	inputs.External = func(call xquery.ExternalCall) (xdm.Sequence, error) { return w.answer(call, standIn) }
	program := *s.Problem.Program
	program.Body = s.Problem.Body
	return xquery.Run(a.ctx, &program, inputs)
}

// passedOn returns a result as the next stage gets it, or nil if it gets none. A pipeline writes it out and reads it back.
func passedOn(result xdm.Sequence, to problem.Input) *xmltree.Node {
	if root, _ := witness.OnlyElement(result); root == nil {
		return nil
	}
	tree := result[0].(*xmltree.Node)
	if to.Bind != problem.Context {
		return tree
	}
	parsed, err := xmltree.ParseString(xmltree.Serialize(tree))
	if err != nil {
		return nil
	}
	return parsed
}

func (a *auditor) fitsGrammar(form Form, s Stage, tree *xmltree.Node) bool {
	why := misfit(s.Result, tree)
	if why != "" {
		a.report(s.Problem.Body.Span(), "in the query, %s, this result does not fit the grammar that was inferred for it: %s", form.Name, why)
	}
	return why == ""
}

func misfit(g *grammar.Grammar, tree *xmltree.Node) string {
	if len(g.Start) == 0 {
		return "it has no element at all"
	}
	if problems := btt.Compile(g).Validate(tree, g.Start, btt.ValidateOptions{Built: tree.Kind != xmltree.Document}); len(problems) > 0 {
		return problems[0].Message
	}
	return ""
}
