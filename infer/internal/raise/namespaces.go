package raise

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// boundBy returns the prefix and the namespace of a constructor such as namespace o { "urn:o" }, if they are constant and allowed.
func (c *checker) boundBy(e *core.Construct) (b xmltree.Binding, ok bool) {
	if b.Prefix = e.Name.Local; e.NameExpr != nil {
		t := c.Flow.Of(e.NameExpr)
		b.Prefix, ok = t.Values().Matching(xdm.String).Lang().Single()
		if !ok || !t.OnlyAtoms() || t.Min != 1 || t.Max != 1 || !t.Atoms.NotMatching(xdm.String).IsEmpty() {
			return b, false
		}
	}
	b.URI, ok = c.Flow.Spelling(e).Single()
	_, local, isName := xmltree.SplitQName(b.Prefix)
	return b, ok && isName && local == b.Prefix && b.Prefix != "xml" && b.Prefix != "xmlns" && c.Flow.Content(e).Max == 1 &&
		strlang.MustPattern(`[A-Za-z]+:[A-Za-z0-9:/._\-]+`).Has(b.URI) && b.URI != xmltree.XMLNamespace && b.URI != "http://www.w3.org/2000/xmlns/"
}

// bindsHarmlessly reports whether the namespace nodes among some content can neither clash with another binding of an
// element, nor change what its validity rests on: nothing in the query binds their prefixes otherwise, and no DTD sees them.
func (c *checker) bindsHarmlessly(e *core.Construct, nodes []*core.Construct) bool {
	if out := c.Flow.Problem.Output; e.Kind != xmltree.Element || e.NameExpr != nil || out != nil && out.Grammar.Language == grammar.DTD {
		return false
	}
	return !slices.ContainsFunc(nodes, func(node *core.Construct) bool {
		own, ok := c.boundBy(node)
		differs := func(b xmltree.Binding) bool { return b.Prefix == own.Prefix && b.URI != own.URI }
		return !ok || slices.ContainsFunc(c.Program.Exprs, func(other core.Expr) bool {
			made, builds := other.(*core.Construct)
			if builds && made.Kind == xmltree.Namespace {
				b, known := c.boundBy(made)
				return !known || differs(b)
			}
			return builds && (made.NoPreserve || slices.ContainsFunc(made.Scope, differs) || differs(xmltree.Binding{Prefix: made.Prefix, URI: made.Name.Space}))
		})
	})
}

// keptDeclarations adds the obligation that a renamed element has no xmlns attribute, which a DTD may not allow under the new name.
func (c *checker) keptDeclarations(kept *core.Construct) {
	if out := c.Flow.Problem.Output; out == nil || out.Grammar.Language != grammar.DTD {
		return
	}
	original := kept.Content[0].(*core.Call).Args[1]
	var declaring xmltree.NameSet
	for _, n := range c.Flow.Of(original).OfKind(xmltree.Element).Nodes {
		if len(n.Element.Xmlns) > 0 {
			declaring = declaring.Union(n.Names)
		}
	}
	c.raises(kept, codes.RunTimeError, "a renamed element must have no namespace declaration that the DTD refuses", !declaring.IsEmpty(), func(in *Env) *Claim {
		return c.Some(c.StreamOf(original, in), nil, func(it *Item) *Claim { return c.Named(it, declaring, query.Expanded) })
	})
}
