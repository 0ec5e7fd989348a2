package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// branch visits an if, a where clause, or a case of a switch or typeswitch.
func (l *linter) branch(e *core.If, g *guard) {
	before := len(l.warnings)
	l.visit(e.Cond, g)
	outcome := flow.Truth(l.Of(e.Cond))
	switch text := e.Source.Text(); {
	case len(l.warnings) > before || e.Cond.Span() == e.Source:
	case strings.HasPrefix(text, "if"):
		if !flow.IsCall(e.Then, fn.Error) && !flow.IsCall(e.Else, fn.Error) {
			outcome = l.condition(e.Cond, g, "so the else branch is dead", "so the then branch is dead")
		}
	case l.Program.Stylesheet != nil:
		outcome = l.condition(e.Cond, g, "so the test decides nothing", "so what it guards is dead")
	case strings.HasPrefix(text, "where"):
		outcome = l.condition(e.Cond, g, "so the clause drops nothing", "so nothing gets past it")
	default:
		l.cases(e.Cond)
	}
	if outcome.Yes {
		l.visit(e.Then, l.guarded(g, e.Cond, true))
	}
	if outcome.No {
		l.visit(e.Else, l.guarded(g, e.Cond, false))
	}
}

func (l *linter) predicate(base flow.Type, e core.Expr, g *guard) {
	before := len(l.warnings)
	if l.visit(e, g); len(l.warnings) > before || !l.Reached(e) {
		return
	}
	if !l.Numeric(e) {
		l.condition(e, g, "so the predicate drops nothing", "so the path selects nothing")
	} else if position, constant := l.Integer(e); constant && position < 1 {
		l.warn(Warning{Code: codes.EmptyPath, Span: e.Span(), Message: fmt.Sprintf("no item is at position %d", position), Help: "positions count from 1"})
	} else if constant && position > base.Max && base.OnlyInput() && !l.helper {
		l.warn(Warning{Code: codes.EmptyPath, Span: e.Span(),
			Message: fmt.Sprintf("no item is at position %d in any valid input: there is only %s", position, inspect.DescribeType(base, inspect.Brief))})
	}
}

// condition warns of a condition with one outcome, or else of its operands that have one. It returns the outcomes.
func (l *linter) condition(e core.Expr, g *guard, ifTrue, ifFalse string) flow.Match {
	outcome := flow.Truth(l.Of(e))
	if outcome.Yes && outcome.No && l.oracle != nil && l.entangled(e, g) && l.telling(e) {
		outcome.Yes = !l.oracle.NeverDecides(e, true)
		outcome.No = !l.oracle.NeverDecides(e, false)
	}
	if logical, ok := e.(*core.Logical); ok && outcome.Yes && outcome.No {
		const idle = "so it adds nothing to the condition"
		l.condition(logical.Left, nil, idle, idle)
		l.condition(logical.Right, nil, idle, idle)
	}
	if outcome.Yes == outcome.No || !l.telling(e) {
		return outcome
	}
	w := Warning{Code: codes.ConstantCondition, Span: e.Span()}
	if w.Message = fmt.Sprintf("`%s` is true for every valid input, %s", e.Span().Excerpt(), ifTrue); outcome.No {
		w.Message = fmt.Sprintf("`%s` is false for every valid input, %s", e.Span().Excerpt(), ifFalse)
	}
	if w.Suggestion, w.Help = l.cause(e); outcome != flow.Truth(l.Of(e)) {
		w.Suggestion, w.Help = nil, "the conditions around it settle that"
	}
	l.warn(w)
	return outcome
}

// entangled reports whether a condition looks at nodes that a guard, or another part of it, looks at too.
func (l *linter) entangled(e core.Expr, g *guard) bool {
	if !l.affords(e.Span().End - e.Span().Start) {
		return false
	}
	if logical, ok := e.(*core.Logical); ok {
		return l.entangled(logical.Left, g) || l.entangled(logical.Right, &guard{outer: g, steps: stepsIn(logical.Left)})
	}
	for ; g != nil; g = g.outer {
		strict := &guard{steps: g.steps}
		if slices.ContainsFunc(stepsIn(e), func(step *core.Step) bool { return l.testsPresence(step) && l.related(step, strict) }) {
			return true
		}
	}
	return false
}

// telling reports whether it is news that a condition has one outcome. It is not for a switch such as
// $debug, which reads no input; for what follows from an empty path; or for a helper's test of its arguments.
func (l *linter) telling(e core.Expr) bool {
	readsInput := l.depends(e, func(e core.Expr) bool {
		ref, ok := e.(*core.VarRef)
		return len(l.Of(e).Nodes) > 0 || ok && l.InputFor(ref.Var) >= 0
	})
	explained := l.depends(e, func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Step:
			return l.barren[e] || l.Reached(e) && l.Of(e).Max == 0 || !modelled(e.Test)
		case *core.InstanceOf:
			return e.Type.Item.Node != nil && !modelled(*e.Type.Item.Node)
		default:
			return false
		}
	})
	return readsInput && !explained && !l.isTranslated(e) && (!l.helper || !l.testsArgument(e))
}

// testsArgument reports whether an expression uses a variable other than as the start of a path into the input.
func (l *linter) testsArgument(e core.Expr) (tests bool) {
	core.Walk(e, func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.VarRef, *core.Context:
			path, ok := l.Index.Parent(e).(*core.Path)
			tests = tests || !ok || path.Left != e
		case *core.Step:
			tests = tests || e.Axis == xdm.Self || !flow.TestsName(e.Test) || len(l.Focus(e).Nodes) == 0
		default:
		}
		return !tests
	})
	return tests
}

// cases warns of each test of a case that nothing passes.
func (l *linter) cases(e core.Expr) {
	if logical, ok := e.(*core.Logical); ok {
		l.cases(logical.Left)
		l.cases(logical.Right)
		return
	}
	if outcome := flow.Truth(l.Of(e)); outcome.Yes || !outcome.No {
		return
	}
	operand := core.Children(e)[0]
	w := Warning{Code: codes.DeadBranch, Span: e.Span(), Message: fmt.Sprintf("no valid input takes the case `%s`", e.Span().Excerpt())}
	test, isType := e.(*core.InstanceOf)
	named := isType && test.Type.Item.Node != nil && flow.TestsName(*test.Type.Item.Node) && modelled(*test.Type.Item.Node)
	if l.Of(operand).Max == 0 || !named && !l.telling(e) {
		return
	}
	if w.Suggestion, w.Help = l.cause(e); w.Suggestion == nil {
		w.Help = "what gets here is " + inspect.DescribeType(l.Of(operand), inspect.Brief)
	}
	l.warn(w)
}

// cause looks in a constant condition for a misspelt name or value, or else gives the type that settles it.
func (l *linter) cause(e core.Expr) (*Suggestion, string) {
	operands := core.Children(e)
	switch e := e.(type) {
	case *core.Logical:
		return nil, ""
	case *core.Path, *core.Step, *core.VarRef:
		operands = []core.Expr{e}
	case *core.InstanceOf:
		if test := e.Type.Item.Node; test != nil && flow.TestsName(*test) && strings.HasSuffix(e.Source.Text(), ")") && !flow.Truth(l.Of(e)).Yes {
			names := inspect.Names(l.Of(e.Operand).OfKind(test.Kind))
			name, ok := sameLocal(*test, names)
			if !ok {
				name, ok = nearest(*test, names)
			}
			if ok && !test.Name.Matches(name) {
				return &Suggestion{nameSpan(e.Source), l.StepName(name, e, test.Kind == xmltree.Attribute)}, ""
			}
		}
	case *core.Call:
		if e.Func.ID == fn.Not {
			return l.cause(e.Args[0])
		}
		for i := 0; len(e.Args) == 2 && e.Func.Is(fn.Operator) && i < 2; i++ {
			if s := l.meantValue(e.Args[i], e.Args[1-i]); s != nil {
				return s, ""
			}
		}
	default:
	}
	for _, operand := range operands {
		if _, constant := operand.(*core.Literal); !constant {
			return nil, fmt.Sprintf("`%s` is %s", operand.Span().Excerpt(), l.Describe(l.SiteOf(operand), inspect.Brief))
		}
	}
	return nil, ""
}

// mostValues is the size of the largest enumeration in which a misspelt value is looked up.
const mostValues = 300

// meantValue returns the value of an expression that is nearest to the string that it is compared with.
func (l *linter) meantValue(e, other core.Expr) *Suggestion {
	literal, ok := other.(*core.Literal)
	if !ok || literal.Value.Type() != xdm.String {
		return nil
	}
	members, _ := strlang.Collapse(l.Atomized(l.Of(e)).Values().Lang()).Members(mostValues)
	near := spell.Nearest(literal.Value.String(), members)
	if near == "" || slices.Contains(members, literal.Value.String()) {
		return nil
	}
	quote := literal.Source.Text()[:1]
	return &Suggestion{literal.Source, quote + strings.NewReplacer("&", "&amp;", quote, quote+quote).Replace(near) + quote}
}
