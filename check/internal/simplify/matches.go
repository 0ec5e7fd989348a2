package simplify

import (
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// analyzed turns analyze-string($s, "([0-9]+)-") into a constructor that may make every tree that the call may, or
// returns nil. It has a match just if the text has one, and only one if the pattern is anchored.
func (r *rewriter) analyzed(e *core.Call, s *scope) core.Expr {
	settings := []string{"", ""} // the pattern and the flags
	for i, arg := range e.Args[1:] {
		var fixed bool
		if settings[i], fixed = r.constantText(arg, s); !fixed {
			return nil
		}
	}
	re, err := strlang.ParseRegexp(settings[0], settings[1])
	matched, _, unread := strlang.Matched(settings[0], settings[1])
	if err != nil || unread != nil || matched.Has("") || !r.flow.Reached(e) || r.seesPrefixes() {
		return nil
	}
	r.changed = true
	at, source := e.At, r.flow.Optional(r.flow.Argument(e, 0)).Lang()
	m := marker{at, re, strlang.Over(source.Alphabet())}
	row, isRow := strlang.Pieces(settings[0], settings[1])
	match := func() core.Expr {
		if content, ok := m.inOrder(re.Root); ok && len(re.Parents) > 1 {
			return m.element("match", content)
		}
		return m.element("match", m.inside(0, matched)...)
	}
	other := func() core.Expr { return m.element("non-match", m.text(strlang.Length(1, -1))) }
	parts := []core.Expr{match()}
	if !values.IsOneMatch(settings[0], settings[1], source) {
		if !isRow || !row.AtStart && !row.AtEnd {
			parts = append(parts, when(r.chance(at), m.repeated(sequence(at, when(r.chance(at), other()), match()))))
		}
		if !isRow || !row.AtEnd {
			parts = append(parts, when(r.chance(at), other()))
		}
		if !isRow || !row.AtStart {
			parts = slices.Insert(parts, 0, when(r.chance(at), other()))
		}
	}
	return r.allNamed(e.Args[1:], s, func([]*value) core.Expr {
		return let(r.converted(r.expr(e.Args[0], s), e.Func.Params[0]), func(text *value) core.Expr {
			literal := func(s string) core.Expr { return &core.Literal{At: at, Value: xdm.NewString(s)} }
			return &core.If{
				At: at, Cond: builtin(at, fn.Matches, r.ref(at, text), literal(settings[0]), literal(settings[1])),
				Then: m.element("analyze-string-result", parts...), Else: m.element("analyze-string-result", when(r.ref(at, text), other())),
			}
		})
	})
}

// constantText returns the one string that an expression gives.
func (r *rewriter) constantText(e core.Expr, s *scope) (string, bool) {
	if literal, ok := r.resolved(e, s).(*core.Literal); ok {
		return literal.Value.String(), literal.Value.Type() == xdm.String
	}
	t := r.flow.Of(e)
	text, single := t.Values().Const()
	if !single || !t.OnlyAtoms() || t.Min != 1 || t.Max != 1 || text.Type() != xdm.String {
		return "", false
	}
	return text.String(), true
}

// seesPrefixes reports whether the query, or a DTD for its result, could tell how the elements of fn:analyze-string
// are written. That is up to the processor.
func (r *rewriter) seesPrefixes() bool {
	if out := r.flow.Problem.Output; out != nil && out.Grammar.Language == grammar.DTD {
		for _, declared := range slices.Concat(out.Roots, grammar.Descendants(out.Roots)) {
			if name, _ := declared.Names.Single(); slices.Contains([]string{"analyze-string-result", "match", "non-match", "group"}, name.Local) {
				return true
			}
		}
	}
	return slices.ContainsFunc(r.index.All(), func(e core.Expr) bool {
		call, ok := e.(*core.Call)
		if !ok || !call.Func.Is(fn.SeesPrefixes) && call.Func.ID != fn.Name && call.Func.ID != fn.NodeName {
			return false
		}
		return slices.ContainsFunc(call.Args, func(arg core.Expr) bool { return r.flow.Of(arg).HasOtherNodes() || r.flow.Of(arg).Funcs })
	})
}

// A marker writes the elements for one pattern.
type marker struct {
	at      core.At
	re      *strlang.Regexp
	factors *strlang.Lang // at least the substrings of the text
}

func (m marker) element(name string, content ...core.Expr) core.Expr {
	return &core.Construct{At: m.at, Kind: xmltree.Element, Name: xmltree.Name{Space: xdm.FnNamespace, Local: name}, Prefix: "fn", Content: content}
}

// text gives any string of a language that the text may hold. Where there is none, it is not evaluated on any input.
func (m marker) text(l *strlang.Lang) core.Expr {
	if possible := strlang.Intersect(l, m.factors); !possible.IsEmpty() {
		l = possible
	}
	return calling(m.at, values.SomeString(l))
}

func (m marker) group(n int, content ...core.Expr) core.Expr {
	number := &core.Literal{At: m.at, Value: xdm.NewString(strconv.Itoa(n))}
	nr := &core.Construct{At: m.at, Kind: xmltree.Attribute, Name: xmltree.Name{Local: "nr"}, Content: []core.Expr{number}}
	return m.element("group", append([]core.Expr{nr}, content...)...)
}

// inside returns the content of a group whose text is in a language. The groups within it may come in any order.
func (m marker) inside(group int, l *strlang.Lang) []core.Expr {
	rough := strlang.Over(l.Alphabet())
	var inner []core.Expr
	for n := group + 1; n < len(m.re.Parents); n++ {
		if m.re.Parents[n] == group {
			inner = append(inner, when(unknown(m.at, xdm.Boolean), m.group(n, m.inside(n, rough)...)))
		}
	}
	if inner == nil {
		return []core.Expr{m.text(l)}
	}
	gap := &core.Construct{At: m.at, Kind: xmltree.Text, Content: []core.Expr{m.text(rough)}}
	return []core.Expr{m.repeated(sequence(m.at, append(inner, gap)...))}
}

// repeated evaluates an expression once or more.
func (m marker) repeated(e core.Expr) core.Expr {
	return each(builtin(m.at, fn.OpTo, integer(m.at, 1), calling(m.at, values.SomeCount())), func(*value) core.Expr { return e })
}

// inOrder returns the content that a part of the pattern gives, with each group in its place. It is not ok for a
// group that is repeated or may be empty, which processors place in their own ways.
func (m marker) inOrder(n *strlang.Node) (content core.Expr, ok bool) {
	texts, regular := m.re.Texts(n)
	switch {
	case n.Op == strlang.OpBegin || n.Op == strlang.OpEnd:
		return sequence(m.at), true
	case regular && !captures(n):
		return &core.Construct{At: m.at, Kind: xmltree.Text, Content: []core.Expr{m.text(texts)}}, true
	case n.Op == strlang.OpBackref, n.Op == strlang.OpRepeat && n.Max != 1, n.Group > 0 && (!regular || texts.Has("")):
		return nil, false
	case n.Group > 0 && !captures(n.Parts[0]):
		return m.group(n.Group, m.text(texts)), true
	}
	parts := make([]core.Expr, len(n.Parts))
	for i, part := range n.Parts {
		if parts[i], ok = m.inOrder(part); !ok && n.Group > 0 {
			return m.group(n.Group, m.inside(n.Group, texts)...), true
		} else if !ok {
			return nil, false
		}
	}
	switch {
	case n.Group > 0:
		return m.group(n.Group, parts...), true
	case n.Op == strlang.OpRepeat && n.Min == 0:
		return when(unknown(m.at, xdm.Boolean), parts[0]), true
	case n.Op == strlang.OpChoice:
		for content = parts[0]; len(parts) > 1; parts = parts[1:] {
			content = &core.If{At: m.at, Cond: unknown(m.at, xdm.Boolean), Then: parts[1], Else: content}
		}
		return content, true
	}
	return sequence(m.at, parts...), true
}

// captures reports whether a part of a pattern is a group with a number, or holds one.
func captures(n *strlang.Node) bool {
	return n.Op == strlang.OpGroup && n.Group > 0 || slices.ContainsFunc(n.Parts, captures)
}
