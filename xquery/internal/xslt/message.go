package xslt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// message is a deliberate rejection if it terminates. Otherwise it has no effect, even if its content fails.
func (s scope) message(n *node) expr {
	at, terminate := startTag(n), attribute(n, "terminate")
	if s.selected(n); terminate == nil { // for its static errors
		return nothing(at)
	}
	stop := literal(at, "xsl:message ends the transformation")
	if len(n.Children) > 0 && s.spells(n.Children) {
		stop = s.spelled(n, n.Children).asString()
	}
	if !s.probing {
		stop = reject(at, stop)
	}
	asked := s.valueTemplate(terminate)
	if _, fixed := constant(asked); !fixed {
		return quote(at, `if (normalize-space($_1) = ('yes', 'true', '1')) then $_2 else ()`, asked, stop)
	} else if yes(terminate, false) {
		return stop
	}
	return nothing(at)
}

func reject(at source.Span, why expr) expr {
	return quote(at, `error(QName('http://www.w3.org/2005/xqt-errors', 'err:XTMM9000'), $_1)`, why)
}

// isGuard reports whether an instruction gives nothing, and may terminate.
func (s scope) isGuard(n *node) bool {
	terminates, seen := false, map[*node]bool{}
	var speaks func(n *node) bool // whether it does more than send messages
	speaks = func(n *node) bool {
		switch {
		case is(n, "message"):
			terminates = terminates || attribute(n, "terminate") != nil
			return false
		case is(n, "call-template"):
			t := s.named[nameOf(n)]
			return t == nil || attribute(t.node, "as") != nil || speaks(t.node)
		case is(n, "if", "choose", "when", "otherwise", "for-each", "template"):
			first := !seen[n]
			seen[n] = true
			return first && slices.ContainsFunc(n.Children, speaks)
		}
		return !is(n, "variable", "param", "sort")
	}
	return !s.probing && !speaks(n) && terminates
}

// guard returns a clause that lets only the inputs past on which such an instruction does not terminate. A proof knows
// the conditions around an expression, but not that what came before it has ended.
func (s scope) guard(n *node) syntax.Clause {
	at := startTag(n)
	s.probing = true
	return loop(s.newName("passed", at), quote(at, `let $why := $_1 return if (exists($why)) then $_2 else 1`,
		s.single(n), reject(at, quote(at, `string(head($why))`))))
}
