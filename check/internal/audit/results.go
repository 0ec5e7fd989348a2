package audit

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// compare checks that another form does what the query does. It may raise more errors, since those only cost a proof.
func (a *auditor) compare(form Form, written, other *outcome) {
	at := a.Problem.Body.Span()
	switch {
	case other.finished && written.finished:
		// A result that holds a generated ID differs from run to run.
		if !same(written.result, other.result) && same(written.result, a.run(a.Written).result) {
			a.report(at, "the query, %s, gives another result", form.Name)
		}
	case other.finished && written.err != nil:
		if slices.ContainsFunc(a.trial.Faults, func(f *witness.Fault) bool { return codes.Is(written.err.Code, f.Code) }) {
			a.report(at, "the query raises %s, but gives a result when it is %s", written.err.Code, form.Name)
		}
	case written.finished && other.err != nil && other.err.Deliberate:
		a.report(at, "the query gives a result, but calls fn:error when it is %s", form.Name)
	}
}

func same(a, b xdm.Sequence) bool { return slices.EqualFunc(a, b, sameItem) }

// sameItem does not look inside functions and maps.
func sameItem(a, b xdm.Item) bool {
	switch a := a.(type) {
	case *xmltree.Node:
		b, ok := b.(*xmltree.Node)
		return ok && sameNode(a, b)
	case xdm.Atomic:
		b, ok := b.(xdm.Atomic)
		return ok && a.Type() == b.Type() && a.String() == b.String()
	case *xdm.Array:
		b, ok := b.(*xdm.Array)
		return ok && slices.EqualFunc(a.Members, b.Members, same)
	}
	_, ok := xdm.AsFunction(b)
	return ok
}

func sameNode(a, b *xmltree.Node) bool {
	differs := func(attr *xmltree.Node) bool {
		return b.Attr(attr.Name) == nil || b.Attr(attr.Name).Value != attr.Value
	}
	return a.Kind == b.Kind && a.Name == b.Name && a.Value == b.Value &&
		len(a.Attrs) == len(b.Attrs) && !slices.ContainsFunc(a.Attrs, differs) && slices.EqualFunc(a.Children, b.Children, sameNode)
}
