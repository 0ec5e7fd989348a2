package load

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file lists what stylesheets and updates do that no rule of a proof describes.

// gaps notes what keeps a stylesheet, a query with updates, or one that its engine may not compile, from being proved.
func (l *loader) gaps(s *stage) {
	if s.Stylesheet != nil {
		for _, missing := range s.Stylesheet.Unsupported {
			l.Gaps = append(l.Gaps, problem.Gap{Span: missing.Span, Message: missing.Message})
		}
	}
	for _, refused := range s.Refused {
		l.Gaps = append(l.Gaps, problem.Gap{Span: refused.Span, Message: refused.Message})
	}
	if s.Update != nil {
		for _, skipped := range s.Update.Skipped {
			l.Gaps = append(l.Gaps, problem.Gap{Span: skipped.Span, Message: skipped.Message})
		}
	}
	for _, in := range l.Inputs {
		l.Gaps = append(l.Gaps, GapsOn(s.Program, in, l.Output)...)
	}
}

// GapsOn returns the gaps that a program has on one input, which may be the result of an earlier stage. The output may be nil.
func GapsOn(p *core.Program, in problem.Input, out *problem.Output) (gaps []problem.Gap) {
	sheet := p.Stylesheet
	if in.Grammar == nil || sheet == nil && p.Update == nil {
		return nil
	}
	if e := stripped(sheet, in, emptiesBlank); e != nil {
		gaps = append(gaps, problem.Gap{Span: e.Span, Message: "xsl:strip-space empties a blank <" + e.Label() + ">, which its type does not allow, so the type says too little"})
	}
	if out == nil || out.Grammar.Language != grammar.DTD || !slices.ContainsFunc(elementsOf(in), func(e *grammar.Element) bool { return mayDeclare(in.Grammar, e) }) {
		return gaps
	}
	if sheet != nil && sheet.CopiesNamespaces.File != nil {
		gaps = append(gaps, problem.Gap{Span: sheet.CopiesNamespaces, Message: "this copies namespace declarations, and it is not proved that the DTD allows them"})
	}
	if p.Update != nil && !staysWhole(p.Update, in, out) {
		gaps = append(gaps, problem.Gap{Span: p.File.Line(1), Message: "a changed copy keeps the namespace declarations of its original, which a DTD may not allow"})
	}
	return gaps
}

// staysWhole reports whether a valid result of an update is all of its input, so that declarations stand where they stood.
func staysWhole(u *core.Update, in problem.Input, out *problem.Output) bool {
	if u.Moves || out.Grammar != in.Grammar {
		return false
	}
	inner := grammar.Descendants(in.Roots)
	return u.Changed != nil || !slices.ContainsFunc(out.Roots, func(root *grammar.Element) bool { return slices.Contains(inner, root) })
}

// emptiesBlank reports whether a value may be blank, but not empty.
func emptiesBlank(over, under *strlang.Lang) bool {
	return !under.Has("") && !strlang.Intersect(over, strlang.Over(strlang.Space())).IsEmpty()
}

// StripsWithinValues reports whether xsl:strip-space may spoil a value of an input that has comments:
// in <a>New<!-- --> <!-- -->York</a>, the space is a text of its own.
func StripsWithinValues(sheet *core.Stylesheet, in problem.Input) bool {
	return in.Grammar != nil && stripped(sheet, in, func(over, under *strlang.Lang) bool {
		return !strlang.Subset(over, strlang.Substitution(strlang.Space(), "").Preimage(under))
	}) != nil
}

// stripped returns an element of an input that a stylesheet strips, and whose values pass a test; or nil.
func stripped(sheet *core.Stylesheet, in problem.Input, test func(over, under *strlang.Lang) bool) *grammar.Element {
	if sheet == nil || sheet.Strips == nil {
		return nil
	}
	var passes func(p *grammar.Pattern) bool
	passes = func(p *grammar.Pattern) bool {
		return p.Op == grammar.Data && test(p.Type.Lang()) || slices.ContainsFunc(p.Items, passes)
	}
	for _, e := range elementsOf(in) {
		if name, single := e.Names.Single(); (!single || sheet.Strips(name)) && passes(e.Content) {
			return e
		}
	}
	return nil
}

func elementsOf(in problem.Input) []*grammar.Element {
	return slices.Concat(in.Roots, grammar.Descendants(in.Roots))
}

// mayDeclare reports whether an element may have a namespace in scope besides that of its own name.
func mayDeclare(g *grammar.Grammar, e *grammar.Element) bool {
	if g.Carries || slices.ContainsFunc(e.Xmlns, func(a *grammar.Attribute) bool { name, _ := a.Names.Single(); return name.Local != "" }) {
		return true
	}
	if g.Language == grammar.DTD {
		return e.Prefix != ""
	}
	name, single := e.Names.Single()
	var qualified func(p *grammar.Pattern) bool
	qualified = func(p *grammar.Pattern) bool {
		return p.Op == grammar.Attr && !p.Attribute.Names.Minus(xmltree.NamesIn("")).IsEmpty() || slices.ContainsFunc(p.Items, qualified)
	}
	return !single || name.Space != "" || e.Nil != nil || e.TypeName.Local != "" && e.Subtypes != nil && len(e.Subtypes()) > 0 || qualified(e.Content)
}
