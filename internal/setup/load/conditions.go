package load

import (
	"errors"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/xquery"
)

// This file says what the inputs are like beyond their schemas: their features, and the conditions that they meet.

// describeInputs applies what the options and the settings say of the inputs of some stages.
func (l *loader) describeInputs(paths ...string) error {
	in, err := settings.ParseInputs(l.opts.With, l.opts.Without, l.opts.Assume, func(string) source.Span { return source.Span{} })
	if err != nil {
		return err
	}
	if l.settings != nil {
		in = in.Or(l.settings.InputsOf(paths...))
	}
	if l.Strict = l.Strict || l.opts.Strict; l.Strict {
		in.With = feature.All
	}
	l.Extras, l.Refused = in.With&feature.Extra&^in.Without, in.Without
	l.Problem = l.Having(feature.Default &^ in.Without)
	for _, a := range in.Assume {
		c, err := l.condition(a.Text)
		placed, _ := errors.AsType[*source.Error](err)
		switch {
		case err == nil:
			l.Conditions = append(l.Conditions, c)
		case a.General && placed != nil && slices.Contains([]string{"XPST0008", "XPST0081", noSuchInput}, placed.Code):
			l.notef("the assumption %s is left out: %s", a.Text, placed.Message)
		default:
			if placed != nil && a.Span.File != nil {
				placed.Span, placed.Message = a.Span, "in the assumption "+a.Text+": "+placed.Message
			}
			return err
		}
	}
	return l.applyRules(in)
}

// Have lets the inputs have some more features, unless the user has said that they do not.
func (l *Loaded) Have(features feature.Set) {
	l.Extras |= features & feature.Extra &^ l.Refused
}

// noSuchInput is the code of the error in a condition that reads what the query is not given.
const noSuchInput = "XPDY0002"

// condition compiles an assumption with the namespaces and the external variables of the first stage.
func (l *loader) condition(text string) (c problem.Condition, err error) {
	options := xquery.Options{Namespaces: l.Program.Scope, Oracle: l.Program.Oracle, Read: l.readModule}
	var externals []*core.Var
	for _, g := range l.Program.Globals {
		if g.External && !slices.Contains(options.Variables, g.Var.Name) {
			options.Variables, externals = append(options.Variables, g.Var.Name), append(externals, g.Var)
		}
	}
	file := &source.File{Path: "--assume", Text: text}
	program, err := xquery.Compile(file, options)
	if err != nil {
		return c, err
	}
	if program.Body == nil || program.Context != nil || len(program.Functions) > 0 || len(program.Globals) != len(externals) ||
		slices.ContainsFunc(program.Globals, func(g *core.Global) bool { return g.Span.File != nil }) {
		return c, source.Errorf(file.Line(1), "an assumption is one expression, which calls only built-in functions")
	}
	for e := range program.All() {
		if ref, ok := e.(*core.VarRef); ok {
			if i := slices.IndexFunc(program.Globals, func(g *core.Global) bool { return g.Var == ref.Var }); i >= 0 {
				ref.Var = externals[slices.Index(options.Variables, ref.Var.Name)]
			}
		}
	}
	c = problem.Condition{Expr: program.Body, Text: strings.TrimSpace(text), Assumed: true}
	c.On, err = l.focusOf(program)
	return c, err
}

// focusOf makes sure that a condition reads only inputs. Where the query has no context item and
// reads one tree, it returns the Bind of that tree, which the condition may then take as its focus.
func (l *loader) focusOf(condition *core.Program) (string, error) {
	s := &stage{Program: condition, tested: mentions{}, built: mentions{}}
	s.survey(s.Body, true)
	missing := func(format string, args ...any) error {
		err := source.Errorf(s.Body.Span(), format, args...)
		err.Code = noSuchInput
		return err
	}
	for _, uri := range s.docs {
		if !l.has(problem.Doc + ":" + uri) {
			return "", missing("the query has no doc(%q)", uri)
		}
	}
	if !s.usesContext || l.has(problem.Context) {
		return "", nil
	}
	trees := slices.DeleteFunc(slices.Clone(l.Inputs), func(in problem.Input) bool { return in.Grammar == nil })
	if len(trees) != 1 {
		return "", missing("the query has no context item; start from a variable or from doc()")
	}
	return trees[0].Bind, nil
}

// focusConditions gives each condition that is on one input the query's own focus.
func (l *loader) focusConditions() {
	for i, c := range l.Conditions {
		j := slices.IndexFunc(l.Inputs, func(in problem.Input) bool { return in.Bind == c.On })
		if l.Conditions[i].On = ""; j >= 0 {
			l.Conditions[i].Expr = onDocument(l.Inputs[j], c.Expr)
		}
	}
}

// onDocument returns a condition with the document of an input as its focus: every $x in $input satisfies $x/(/) ! cond.
func onDocument(in problem.Input, cond core.Expr) core.Expr {
	at := core.At{Source: cond.Span()}
	call := func(id fn.ID, arg core.Expr) core.Expr {
		return &core.Call{At: at, Func: stdlib.ByID(id, 1), Args: []core.Expr{arg}, Static: &xdm.Static{}}
	}
	var tree core.Expr
	each := &core.Var{Span: at.Source}
	switch kind, name := in.Split(); {
	case kind == problem.Context && in.Document:
		return cond
	case kind == problem.Context:
		tree = &core.Context{At: at}
	case in.Var == nil:
		tree = call(fn.Doc, &core.Literal{At: at, Value: xdm.NewString(name)})
	case in.Optional:
		tree = &core.VarRef{At: at, Var: each}
	default:
		tree = &core.VarRef{At: at, Var: in.Var}
	}
	if !in.Document {
		tree = &core.Path{At: at, Left: tree, Right: &core.Root{At: at}}
	}
	holds := &core.Filter{At: at, Base: tree, Predicate: call(fn.Boolean, cond)}
	if in.Optional && in.Var != nil {
		return &core.Quantified{At: at, Every: true, Var: each, In: &core.VarRef{At: at, Var: in.Var}, Cond: holds}
	}
	return holds
}
