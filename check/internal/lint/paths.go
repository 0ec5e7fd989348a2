package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// step warns of a step that selects nothing. The steps after it are not reached, so only the first is named.
func (l *linter) step(e *core.Step, g *guard) {
	base := l.Of(e)
	if len(e.Predicates) > 0 {
		base = l.Step(l.Focus(e), e.Axis, e.Test)
	}
	switch {
	case !base.Live || !modelled(e.Test) || l.isTranslated(e):
	case base.Max == 0:
		if !l.helper || flow.TestsName(e.Test) {
			l.emptyStep(e)
		}
	case base.Min == 0 && l.oracle != nil && l.related(e, g) && l.oracle.NeverSelects(e):
		l.barren[e] = true
		l.warn(Warning{Code: codes.EmptyPath, Span: e.Source, Message: fmt.Sprintf("`%s` selects nothing in any valid input that gets here", e.Source.Excerpt()),
			Help: "the conditions around it rule that out"})
	default:
		for _, predicate := range e.Predicates {
			l.predicate(base, predicate, g)
		}
	}
}

// modelled reports whether the types of inputs show all that a test may select.
// They leave out comments, processing instructions, type annotations and some xsi attributes.
func modelled(test xdm.NodeTest) bool {
	return test.AnyKind || test.Kind <= xmltree.Text && flow.Plain(test) && test.Name.Space != xmltree.XSINamespace
}

// related reports whether a guard looks at the same nodes as a step, in a way that may rule the step out.
func (l *linter) related(e *core.Step, g *guard) bool {
	for ; g != nil; g = g.outer {
		for _, other := range g.steps {
			if !l.affords(1) {
				return false
			}
			parents := flow.Common(l.Focus(e).Nodes, l.Focus(other).Nodes)
			same := e.Axis == other.Axis && e.Test == other.Test
			if len(parents) > 0 && (same && !g.plain && l.testsPresence(other) || !same && l.exclude(parents[0], e, other)) {
				return true
			}
		}
	}
	return false
}

// testsPresence reports whether a step is evaluated only to see if it selects anything.
func (l *linter) testsPresence(step *core.Step) bool {
	var e core.Expr = step
	if path, ok := l.Index.Parent(e).(*core.Path); ok && path.Right == e {
		e = path
	}
	switch outer := l.Index.Parent(e).(type) {
	case *core.If, *core.Logical:
		return true
	default:
		return flow.IsCall(outer, fn.Exists) || flow.IsCall(outer, fn.Empty) || flow.IsCall(outer, fn.Not)
	}
}

// exclude reports whether a parent's content model keeps two steps from both selecting all that they might.
func (l *linter) exclude(parent *btt.Node, a, b *core.Step) bool {
	most := func(steps ...*core.Step) int {
		_, most := parent.Count(func(n *btt.Node) bool {
			return slices.ContainsFunc(steps, func(s *core.Step) bool { return slices.Contains(l.Of(s).Nodes, n) })
		})
		return most
	}
	return l.Of(a).Min == 0 && l.Of(b).Min == 0 && l.Of(a).Max == 1 && l.Of(b).Max == 1 &&
		l.affords(3*len(parent.Children())) && most(a) == 1 && most(b) == 1 && most(a, b) == 1
}

func (l *linter) emptyStep(e *core.Step) {
	span := inspect.TestSpan(e)
	w := Warning{Code: codes.EmptyPath, Span: span}
	from, axis := l.Focus(e), e.Axis
	if before := l.Index.FocusOf(e); inspect.IsSlashes(before) && l.Index.Parent(e) == l.Index.Parent(before) {
		from, axis = l.Focus(before.(*core.Path).Right), xdm.Descendant
	}
	w.Message = fmt.Sprintf("`%s` selects nothing in any valid input: %s", span.Excerpt(), absence(from, axis, e))
	if flow.TestsName(e.Test) && !e.Test.Name.AnyLocal && l.compared < mostCompared {
		w.Suggestion, w.Help = l.meant(e)
	}
	l.warn(w)
}

// absence says what a step's context lacks.
func absence(from flow.Type, axis xdm.Axis, e *core.Step) string {
	what := "node"
	switch {
	case e.Test.AnyKind:
	case e.Test.Kind == xmltree.Text:
		what = "text"
	case e.Test.Kind == xmltree.Attribute:
		what = "attribute"
	case e.Test.Kind == xmltree.Element:
		what = "element"
	}
	if flow.TestsName(e.Test) {
		what = "such " + what
	}
	where := map[xdm.Axis]string{
		xdm.Child: "in", xdm.Attribute: "on", xdm.Descendant: "below", xdm.DescendantOrSelf: "at or below", xdm.Self: "at",
		xdm.Parent: "directly above", xdm.Ancestor: "above", xdm.AncestorOrSelf: "at or above",
		xdm.FollowingSibling: "beside", xdm.PrecedingSibling: "beside", xdm.Following: "after", xdm.Preceding: "before",
	}[axis]
	return fmt.Sprintf("there is no %s %s %s", what, where, inspect.Tags(from))
}

// meant guesses at a step that selects nothing: a wrong namespace, a wrong axis, or a misspelt name.
func (l *linter) meant(e *core.Step) (*Suggestion, string) {
	span, attribute := inspect.TestSpan(e), e.Test.Kind == xmltree.Attribute
	along := func(axis xdm.Axis, kind xmltree.Kind) []xmltree.Name {
		return inspect.Names(l.Step(l.Focus(e), axis, xdm.NodeTest{Kind: kind}))
	}
	names := along(e.Axis, e.Test.Kind)
	l.compared += len(names)
	if name, ok := sameLocal(e.Test, names); ok {
		s := &Suggestion{nameSpan(span), l.StepName(name, e, attribute)}
		return s, fmt.Sprintf("did you mean `%s`? The schema's %s is in %s, not in %s", s.Text, name.Local, space(name.Space), space(e.Test.Name.Space))
	}
	if short := span.Text() == nameSpan(span).Text() || attribute && span.Text()[0] == '@'; short {
		if name, ok := sameLocal(e.Test, along(xdm.Attribute, xmltree.Attribute)); ok {
			return &Suggestion{span, "@" + l.StepName(name, e, true)}, ""
		}
		if name, ok := sameLocal(e.Test, along(xdm.Child, xmltree.Element)); ok {
			return &Suggestion{span, l.StepName(name, e, false)}, ""
		}
		if way := l.wayTo(e); way != "" {
			return &Suggestion{span, way}, ""
		}
	}
	if name, ok := nearest(e.Test, names); ok {
		return &Suggestion{nameSpan(span), l.StepName(name, e, attribute)}, ""
	}
	if _, ok := sameLocal(e.Test, inspect.Names(l.Focus(e))); ok && e.Axis == xdm.Child && !attribute {
		return nil, fmt.Sprintf("the path is already at <%s>; leave this step out", e.Test.Name.Local)
	}
	if len(names) == 0 {
		return nil, ""
	}
	return nil, "the schema has " + inspect.Tags(l.Step(l.Focus(e), e.Axis, xdm.NodeTest{Kind: e.Test.Kind})) + " there"
}

// wayTo returns the path to the node that a step names, if that is one level further down by just one way.
func (l *linter) wayTo(e *core.Step) (way string) {
	attribute, children := e.Test.Kind == xmltree.Attribute, l.Step(l.Focus(e), xdm.Child, xdm.NodeTest{Kind: xmltree.Element})
	anywhere := xdm.NodeTest{Kind: e.Test.Kind, Name: xdm.NameTest{AnySpace: true, Local: e.Test.Name.Local}}
	if l.Step(children, e.Axis, anywhere).Max == 0 {
		return ""
	}
	for _, via := range inspect.Names(children) {
		between := l.Step(l.Focus(e), xdm.Child, xdm.NodeTest{Kind: xmltree.Element, Name: xdm.NameTest{Space: via.Space, Local: via.Local}})
		if name, ok := sameLocal(e.Test, inspect.Names(l.Step(between, e.Axis, xdm.NodeTest{Kind: e.Test.Kind}))); ok {
			if way != "" {
				return ""
			}
			if way = l.StepName(via, e, false) + "/"; attribute {
				way += "@"
			}
			way += l.StepName(name, e, attribute)
		}
	}
	return way
}

func sameLocal(test xdm.NodeTest, names []xmltree.Name) (xmltree.Name, bool) {
	if i := slices.IndexFunc(names, func(name xmltree.Name) bool { return name.Local == test.Name.Local }); i >= 0 {
		return names[i], true
	}
	return xmltree.Name{}, false
}

func nearest(test xdm.NodeTest, names []xmltree.Name) (xmltree.Name, bool) {
	locals := make([]string, len(names))
	for i, name := range names {
		locals[i] = name.Local
	}
	test.Name.Local = spell.Nearest(test.Name.Local, locals)
	return sameLocal(test, names)
}

// nameSpan returns the name in the text of a test, such as child::name, @name or element(name)+.
func nameSpan(test source.Span) source.Span {
	text := test.Text()
	outside, _, _ := strings.Cut(text, "Q{")
	start := strings.LastIndexAny(outside, "@(") + 1
	if axis := strings.Index(outside, "::"); axis >= 0 {
		start = max(start, axis+len("::"))
	}
	name := strings.TrimLeft(text[start:], xmltree.Whitespace)
	test.Start = test.End - len(name)
	if strings.Contains(outside, "(") {
		name = name[:max(strings.LastIndexByte(name, ')'), 0)]
	}
	test.End = test.Start + len(strings.TrimRight(name, xmltree.Whitespace))
	return test
}

func space(uri string) string {
	if uri == "" {
		return "no namespace"
	}
	return fmt.Sprintf("%q", uri)
}
