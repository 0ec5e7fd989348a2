package rule

import (
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xpath"
)

// A pattern is the context of a rule, as two expressions. For order/line[@n] they are
//
//	selects: //order/line[@n]        matches: self::line[@n]/parent::order
type pattern struct {
	scope            *scope
	at               source.Span
	selects, matches string
	names            []string // the local names of the nodes that it may match; nil for any
	unread           string
	selector         *core.Program
	matcher          func() *core.Program
}

// A branch is one side of a union, as the tokens of its steps and, between them, "/" or "//".
type branch [][]string

const everyNode = "(descendant-or-self::node() | //@*)"

func (s *scope) pattern(text string, at source.Span) pattern {
	all := branches(text)
	p := pattern{scope: s, at: at, selects: s.closed(selection(all))}
	if p.selector, p.unread = s.compile(p.selects, at); p.unread != "" {
		return p
	}
	var tests []string
	for _, b := range all {
		tests, p.names = append(tests, s.test(b, at)), append(p.names, b.name())
	}
	if p.matches = "boolean" + s.closed(strings.Join(tests, " or ")); slices.Contains(p.names, "") {
		p.names = nil
	}
	if strings.Contains(p.selects, currentVar) { // in a pattern, current() is the node that is being matched
		p.selects = everyNode + "[" + p.matches + "]"
		p.selector, _ = s.compile(p.selects, at)
	}
	p.matcher = sync.OnceValue(func() *core.Program {
		program, _ := s.compile(p.matches, at)
		return program
	})
	p.matcher()
	return p
}

// branches takes a pattern apart.
func branches(text string) []branch {
	all, depth := []branch{{nil}}, 0
	for _, token := range xpath.Tokens(text) {
		b := &all[len(all)-1]
		switch last := len(*b) - 1; {
		case depth == 0 && token == "|":
			all = append(all, branch{nil})
		case depth == 0 && (token == "/" || token == "//"):
			*b = append(*b, []string{token}, nil)
		case !isBlank(token) || len((*b)[last]) > 0:
			(*b)[last] = append((*b)[last], token)
		}
		depth += nesting(token)
	}
	return all
}

func nesting(token string) int {
	switch token {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

func (b branch) String() string { return strings.Join(slices.Concat(b...), "") }

// isRooted reports whether a branch selects its nodes as it stands.
func (b branch) isRooted() bool {
	head, _ := splitStep(b[0])
	return head == "" || head[0] == '$' || strings.HasPrefix(head, "id(") || strings.HasPrefix(head, "key(")
}

func selection(all []branch) string {
	var paths []string
	for _, b := range all {
		if b.isRooted() {
			paths = append(paths, "("+b.String()+")")
		} else {
			paths = append(paths, "(//"+b.String()+")")
		}
	}
	return strings.Join(paths, " | ")
}

// splitStep returns the axis and the test of a step, and the texts of its predicates. The head of any other expression is all of it.
func splitStep(tokens []string) (head string, predicates []string) {
	depth, start := 0, -1
	for i, token := range tokens {
		switch {
		case depth == 0 && token == "[":
			start = i
		case depth == 1 && token == "]" && start >= 0:
			predicates = append(predicates, strings.Join(tokens[start+1:i], ""))
		case start < 0 && !isBlank(token):
			head += token
		case depth == 0 && !isBlank(token) || start < 0 && depth == 0 && startsWord(tokens, i):
			return "(" + strings.Join(tokens, "") + ")", nil
		}
		depth += nesting(token)
	}
	return strings.Replace(strings.TrimPrefix(head, "child::"), "attribute::", "@", 1), predicates
}

// startsWord reports whether a name comes after the blank at a place, as in "a union b".
func startsWord(tokens []string, i int) bool {
	next := significant(tokens, i, 1)
	return len(next) > 0 && xmltree.IsName(tokens[next[0]])
}

// name returns the local name of all that a branch matches, or "".
func (b branch) name() string {
	head, _ := splitStep(b[len(b)-1])
	if _, local, ok := xmltree.SplitQName(strings.TrimPrefix(head, "@")); ok {
		return local
	}
	return ""
}

// test returns an expression that has an item if the context node matches a branch.
func (s *scope) test(b branch, at source.Span) string {
	var steps []string
	axis := "self::"
	for i, step := range slices.Backward(b) {
		switch {
		case i%2 == 1:
			axis = map[string]string{"/": "parent::", "//": "ancestor::"}[step[0]]
		case len(step) > 0:
			local, ok := s.stepTest(step, at)
			if !ok {
				return "(. intersect (/) ! (" + selection([]branch{b}) + "))"
			}
			steps = append(steps, axis+local)
		case i == 0 && len(steps) == 0:
			return "self::document-node()"
		case i == 0 && axis == "parent::":
			steps = append(steps, "parent::document-node()")
		}
	}
	return strings.Join(steps, "/")
}

// stepTest returns a node test, with predicates, for the nodes that a step selects from their parent.
func (s *scope) stepTest(step []string, at source.Span) (test string, ok bool) {
	head, predicates := splitStep(step)
	name, isAttribute := strings.CutPrefix(head, "@")
	_, _, isName := xmltree.SplitQName(strings.Replace(name, "*", "a", 1))
	if !isName && name != "text()" && name != "node()" {
		return "", false
	}
	if test = name; isAttribute {
		test = "attribute(" + name + ")"
	}
	plain := name != "node()" && (!isAttribute || name == "*" || !strings.ContainsAny(name, "*("))
	for _, p := range predicates {
		program, _ := s.compile(s.closed(p), at)
		test, plain = test+"["+p+"]", plain && xpath.Kinds{}.IsCondition(program.Body)
	}
	if !plain {
		test = "node()[. intersect ../" + strings.Join(step, "") + "]"
	}
	return test, true
}

// own returns the nodes of the context document that match c and nothing before it. In XSLT an error in a
// pattern is no match. Without sure, the expression may raise it.
func (c *subject) own(sure bool) core.Expr {
	matches := func(c *subject) core.Expr {
		if sure && c.mayFail() {
			return c.scope.again("try { "+c.matches+" } catch * { false() }", c.at)
		}
		return c.scope.again(c.matches, c.at)
	}
	nodes := c.scope.again(c.selects, c.at)
	if sure && c.mayFail() {
		nodes = where(c.scope.again(c.candidates(), c.at), matches(c))
	}
	for _, before := range c.earlier {
		if c.names == nil || before.names == nil || slices.ContainsFunc(c.names, func(n string) bool { return slices.Contains(before.names, n) }) {
			nodes = where(nodes, xpath.Call(fn.Not, matches(before)))
		}
	}
	return nodes
}

func (p *pattern) mayFail() bool { return !isTotal(p.matcher().Body, xpath.Kinds{nil: xpath.Nodes}) }

// candidates selects at least the nodes that match, and raises no error.
func (p *pattern) candidates() string {
	if p.names == nil || strings.Contains(p.matches, "attribute(") || strings.Contains(p.matches, "intersect") {
		return everyNode
	}
	return "//*:" + strings.Join(p.names, " | //*:")
}
