package load

import (
	"cmp"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// output types the result of the last stage, if anything says what it must be.
func (l *loader) output(s *stage) error {
	var t typing
	var err error
	if l.given.Out.Name == "" && !l.spelledOut() {
		if t, err = l.declaredOutput(s); err != nil {
			return l.lose(err)
		}
	}
	switch named := cmp.Or(l.given.Out, l.fallback.Out); {
	case t.grammar != nil && s.call() != nil:
		t = l.gathered(s, t, s.call().Func.Result)
	case t.grammar == nil && named.Name == "" && l.changedInput(s):
		return nil
	case t.grammar == nil && named.Name == "":
		l.notef("there is no output schema, so only run-time errors are checked")
		return nil
	case t.grammar == nil:
		mentioned := s.built
		if len(mentioned) == 0 {
			mentioned = s.tested
		}
		if t, err = l.rooted(named, mentioned); err != nil {
			return err
		}
	}
	l.Output = &problem.Output{Grammar: t.grammar, Roots: t.roots}
	return nil
}

// spelledOut reports whether flags type every input document. They are then the whole
// question, and the query's annotations do not add an output to it.
func (l *loader) spelledOut() (typed bool) {
	for _, in := range l.Inputs {
		kind, name := in.Split()
		switch {
		case kind == problem.Value:
			continue
		case kind == problem.Var && l.given.Vars[name].Name == "",
			kind == problem.Doc && l.given.Docs[name].Name == "" && l.given.In.Name == "",
			kind == problem.Context && l.given.In.Name == "":
			return false
		}
		typed = true
	}
	return typed
}

// gathered provides for a function whose annotated result is optional or repeated: since
// a result must be one element, it wraps the body in a <sequence>, and returns that type.
func (l *loader) gathered(s *stage, t typing, result xdm.SequenceType) typing {
	if result.Item.Node == nil || result.Min == 1 && result.Max == 1 {
		return t
	}
	name := xmltree.Name{Local: "sequence"}
	s.Body = &core.Construct{At: core.At{Source: s.Body.Span()}, Kind: xmltree.Element, Name: name, Content: []core.Expr{s.Body}}
	l.notef("the result is declared as %s, so it is shown inside a <sequence> element", result)
	type sequenceOf struct{ item *grammar.Element }
	root := t.roots[0] // the only one, since the query names it
	t.roots = []*grammar.Element{t.grammar.Variant(sequenceOf{root}, func() *grammar.Element {
		return &grammar.Element{Names: xmltree.OneName(name), Content: grammar.NewRepeat(grammar.NewChild(root), 0, grammar.Unbounded), Span: root.Span}
	})}
	return t
}
