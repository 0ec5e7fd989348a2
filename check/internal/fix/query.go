package fix

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/lint"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A query is what the rules know of the text that they edit.
type query struct {
	exprs []placed // all of them, once a fault is located
	*inspect.Query
	warnings  []lint.Warning
	file      *source.File
	out       *btt.Schema      // nil without an output schema
	result    *grammar.Element // stands for a document that holds the result
	places    map[*core.Construct]slot
	models    map[*grammar.Element]*model
	repairs   map[trouble][]proposal
	startTags map[*core.Construct][]proposal // see forAttributes
}

// A slot is where a constructed element goes in the output.
type slot struct {
	holder *core.Construct  // nil for the root
	within *grammar.Element // the holder's declaration
	decl   *grammar.Element // nil if there is none of its name
}

// A fault is a Fault, found in the query.
type fault struct {
	Fault
	span   source.Span
	expr   core.Expr       // nil if no expression has that span
	holder *core.Construct // the constructor whose content is at fault; nil for the root, and for run-time errors
	// standsIn says that no child of the holder is reported missing, so an unexpected one may be in the place of one that is.
	standsIn bool
}

// isOutput tells a fault in the result from a run-time error, whose code is in capitals.
func (f Fault) isOutput() bool { return string(f.Code) == strings.ToLower(string(f.Code)) }

func newQuery(s *survey) *query {
	q := &query{Query: s.Query, file: s.Program.File, warnings: s.warnings, places: map[*core.Construct]slot{}, models: map[*grammar.Element]*model{}}
	q.startTags = map[*core.Construct][]proposal{}
	if out := q.Problem.Output; out != nil {
		var roots []*grammar.Pattern
		for _, root := range out.Roots {
			roots = append(roots, grammar.NewChild(root))
		}
		q.out, q.result = btt.Compile(out.Grammar), &grammar.Element{Content: grammar.NewChoice(roots...)}
		q.settle(nil, q.result)
	}
	return q
}

// settle gives a place to the elements that are built inside a holder. One that has several keeps the first.
func (q *query) settle(holder *core.Construct, within *grammar.Element) {
	for _, c := range q.builtIn(holder) {
		if _, known := q.places[c]; !known && c.NameExpr == nil {
			decl := q.model(within).named(c.Name, c.Prefix)
			if q.places[c] = (slot{holder, within, decl}); decl != nil {
				q.settle(c, decl)
			}
		}
	}
}

// builtIn returns the constructors of a holder's child elements.
func (q *query) builtIn(holder *core.Construct) []*core.Construct {
	if holder == nil {
		return q.Of(q.Problem.Body).OfKind(xmltree.Element).Built
	}
	return q.Content(holder).OfKind(xmltree.Element).Built
}

// locate finds one of some faults.
type placed struct {
	core.Expr
	span source.Span
}

func (q *query) locate(given Fault, all []Fault) fault {
	f := fault{Fault: given, span: source.Span{File: q.file, Start: given.Start, End: given.End}}
	if q.exprs == nil {
		for e := range q.Program.All() {
			q.exprs = append(q.exprs, placed{e, e.Span()})
		}
	}
	var nearest core.Expr
	for _, e := range q.exprs {
		if e.span.Contains(f.span) && (nearest == nil || nearest.Span() != f.span && nearest.Span().Contains(e.span)) {
			nearest = e.Expr
		}
	}
	if nearest != nil && nearest.Span() == f.span {
		f.expr = nearest
	}
	if !f.isOutput() || f.Warning {
		return f
	}
	c := asElement(f.expr)
	switch {
	case c == nil:
		f.holder = q.enclosing(nearest)
	case f.Code == codes.UnexpectedElement || f.Code == codes.WrongRoot:
		f.holder = q.places[c].holder
	default:
		f.holder = c
	}
	f.standsIn = f.holder != nil && !slices.Contains(all, Fault{Code: codes.MissingElement, Start: f.holder.Span().Start, End: f.holder.Span().End})
	return f
}

func asElement(e core.Expr) *core.Construct {
	if c, ok := e.(*core.Construct); ok && c.Kind == xmltree.Element {
		return c
	}
	return nil
}

// enclosing returns the nearest element constructor at or around an expression, or nil.
func (q *query) enclosing(e core.Expr) *core.Construct {
	for e != nil && asElement(e) == nil {
		e = q.Index.Parent(e)
	}
	return asElement(e)
}

// propose returns the changes that may mend a fault, the safe ones first.
func (q *query) propose(f fault) (all []proposal) {
	if q.Program.Stylesheet != nil {
		return q.forStylesheet(f)
	}
	c, _ := f.expr.(*core.Construct)
	switch {
	case f.Warning:
		all = q.forWarning(f)
	case !f.isOutput():
		all = q.forError(f)
	case f.Code == codes.WrongRoot && c != nil:
		all = q.forRoot(c)
	case f.holder == nil || q.places[f.holder].decl == nil:
	case f.Code == codes.InvalidValue && c == f.holder:
		all = q.forValue(c)
	case f.Code == codes.InvalidValue && c != nil:
		all = q.forAttributeValue(c, f.holder)
	case (f.Code == codes.MissingAttribute || f.Code == codes.UnexpectedAttribute) && c != nil:
		if _, known := q.startTags[f.holder]; !known {
			q.startTags[f.holder] = q.forAttributes(f.holder)
		}
		all = q.startTags[f.holder]
	case f.Code == codes.UnexpectedText:
		all = q.forText(f.holder)
	case f.Code == codes.UnexpectedAttribute && f.expr != nil:
		// A copy that is left as it is keeps its attributes.
		all = slices.DeleteFunc(q.forChildren(f), func(p proposal) bool {
			return !slices.ContainsFunc(p.edits, func(e edit) bool { return overlap(e.span, f.span) })
		})
	default:
		all = q.forChildren(f)
	}
	all = slices.DeleteFunc(append(q.forSplitText(f), all...), func(p proposal) bool {
		return slices.ContainsFunc(p.edits, func(e edit) bool { return e.span.File != q.file })
	})
	slices.SortStableFunc(all, func(a, b proposal) int {
		rank := map[bool]int{false: 1}
		return rank[a.safe] - rank[b.safe]
	})
	return all
}

// forWarning takes up the "did you mean" of a warning. A name that is more than a slip away may select other data than was meant.
func (q *query) forWarning(f fault) []proposal {
	for _, w := range q.warnings {
		if s := w.Suggestion; s != nil && w.Span == f.span {
			local := func(text string) string { return text[strings.LastIndexAny(text, ":@")+1:] }
			safe := spell.IsSlip(local(s.Span.Text()), local(s.Text))
			return []proposal{{"change " + s.Span.Excerpt() + " to " + s.Text, []edit{replace(s.Span, s.Text)}, safe, w.Span}}
		}
	}
	return nil
}

// usageOf returns how a constructed element may occur in its place.
func (q *query) usageOf(c *core.Construct) usage {
	if at := q.places[c]; at.decl != nil {
		return q.model(at.within).usage[at.decl]
	}
	return usage{}
}
