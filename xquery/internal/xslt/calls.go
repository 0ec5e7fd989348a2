package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file turns templates into functions.

// Past manyVariants functions, no more are made for the types of arguments. maxVariants bounds them all.
const (
	manyVariants = 2_000
	maxVariants  = 15_000
)

// A variant is the function of some code for one way of calling it.
type variant struct {
	*syntax.Function
	focus *focus
}

// A question is an expression of the position and the size alone, such as position() = last(). A function gets its
// answer as an argument, since a proof follows positions only within the loop that counts them.
type question struct {
	e       expr
	element *node
	answer  value // the parameter
}

// A link is a call of a variant.
type link struct {
	call *syntax.Call
	from *focus
	to   *variant
}

// A routine is code that becomes a function.
type routine struct {
	key   string // says all that the body depends on, besides the scope and the arguments
	label string
	span  source.Span
	tests tests // what is known of the context item
	body  func(inner scope, args []argument) expr
}

func compareNames(a, b xmltree.Name) int { return strings.Compare(a.String(), b.String()) }

func sorted(all []argument) []argument {
	slices.SortFunc(all, func(a, b argument) int { return compareNames(a.name, b.name) })
	return all
}

// passed returns a value with as little known of it as its conversions need, so that there are few variants.
func (c *compiler) passed(v value) value {
	if len(c.variants) > manyVariants {
		return value{e: v.actual()}
	} else if v.kind == whole {
		v = v.plain()
	}
	return value{e: v.e, kind: v.kind, single: v.kind > textual}
}

// call calls a routine with the focus, the tunnels and some arguments.
func (s scope) call(r routine, args []argument, at source.Span) expr {
	s.tunnels = slices.DeleteFunc(slices.Clone(s.tunnels), func(a argument) bool { return !s.tunnelled[a.name] })
	if !s.keepsMode {
		s.mode = xmltree.Name{}
	}
	if !s.overrides {
		s.rule = nil
	}
	call := &syntax.Call{At: place(at)}
	key := fmt.Sprintf("%s %v %p %t %t %d", r.key, s.mode, s.rule, s.raw, s.probing, len(args))
	if s.focus != nil {
		item := s.dot(at)
		key, call.Args = fmt.Sprint(key, " on ", item.kind == nodes), append(call.Args, item.actual())
	}
	for _, a := range slices.Concat(args, s.tunnels) {
		v := s.passed(a.value.at(at))
		key, call.Args = fmt.Sprint(key, " ", a.name, "=", v.kind), append(call.Args, v.e)
	}
	if s.variants[key] == nil {
		s.variants[key] = s.newVariant(r, args)
	}
	call.Name = s.variants[key].Name
	s.calls = append(s.calls, link{call, s.focus, s.variants[key]})
	return call
}

func (s scope) newVariant(r routine, args []argument) *variant {
	if len(s.variants) >= maxVariants {
		fail(r.span, xdm.LimitCode, "the templates are called in more than the limit of %d ways", maxVariants)
	}
	at := r.span
	at.End = at.Start + 1 + max(strings.IndexAny(at.Text(), xmltree.Whitespace+">")-1, 0)
	v := &variant{Function: &syntax.Function{At: place(r.span), Name: s.newName(r.label, at), ParamsEnd: at.End}}
	parameter := func(local string) expr {
		name := s.newName(local, at)
		v.Params = append(v.Params, syntax.Binding{Name: name})
		return ref(name, at)
	}
	inner := scope{compiler: s.compiler, mode: s.mode, rule: s.rule, raw: s.raw, probing: s.probing}
	if s.focus != nil {
		v.focus = &focus{item: value{e: parameter("."), single: true, tests: r.tests}, function: v.Function}
		if inner.focus = v.focus; s.focus.item.kind == nodes {
			v.focus.item.kind = nodes
		}
	}
	var all []argument
	for _, a := range slices.Concat(args, s.tunnels) {
		a.value = s.passed(a.value)
		a.value.e = parameter(a.name.Local)
		all = append(all, a)
	}
	inner.tunnels = all[len(args):]
	s.module.Functions = append(s.module.Functions, v.Function)
	s.pending = append(s.pending, func() { v.Body = r.body(inner, all[:len(args):len(args)]) })
	return v
}

// isQuestion reports whether an expression reads the position or the size, and nothing else but constants.
func isQuestion(e expr) bool {
	b, ok := e.(*syntax.Binary)
	if !ok || !lists("= != < <= > >= eq ne lt le gt ge + - mod", b.Op) {
		return isCall(e, "position", 0) || isCall(e, "last", 0)
	}
	left, right := isQuestion(b.Left), isQuestion(b.Right)
	return left && (right || isPosition(b.Right)) || right && isPosition(b.Left)
}

// ask returns the answer to a question, in a function.
func (x expression) ask(e expr) value {
	f := x.focus
	i := slices.IndexFunc(f.questions, func(q question) bool { return q.e == e })
	if i < 0 {
		name := x.newName("position", e.Span())
		answer := x.on(f.item).expressionOn(x.element).value(e)
		answer.e, i = ref(name, e.Span()), len(f.questions)
		f.questions, f.function.Params = append(f.questions, question{e, x.element, answer}), append(f.function.Params, syntax.Binding{Name: name})
	}
	return f.questions[i].answer
}

// passPositions gives each function the answers to its questions, which may become questions of its callers.
func (c *compiler) passPositions() {
	for changed := true; changed; {
		changed = false
		for _, l := range c.calls {
			for len(l.call.Args) < len(l.to.Params) {
				q := l.to.focus.questions[len(l.to.focus.questions)-len(l.to.Params)+len(l.call.Args)]
				l.call.Args, changed = append(l.call.Args, scope{compiler: c, focus: l.from}.expressionOn(q.element).value(q.e).e), true
			}
		}
	}
	for _, patch := range c.patches {
		patch()
	}
}

// invoke calls a template, by its name or, unless r is nil, as a rule.
func (s scope) invoke(t *template, r *rule, args []argument, at source.Span) expr {
	t.used = true
	declared := parameters(t.node)
	args = slices.DeleteFunc(slices.Clone(args), func(a argument) bool {
		return !slices.ContainsFunc(declared, func(p *node) bool { return nameOf(p) == a.name && !isTunnel(p) })
	})
	code := routine{key: fmt.Sprintf("%p %t", t, r != nil), label: t.label(), span: t.node.Span}
	code.body = func(inner scope, args []argument) expr { return inner.template(t, args) }
	if r != nil {
		s.rule, code.tests = r, t.tests
	}
	return s.call(code, args, at)
}

func (t *template) label() string {
	for _, local := range []string{"name", "match"} {
		if a := attribute(t.node, local); a != nil {
			return fmt.Sprintf("template %s=%q", local, a.Value)
		}
	}
	return "template"
}

func isTunnel(n *node) bool { return yes(attribute(n, "tunnel"), false) }

// template translates the body of a template.
func (s scope) template(t *template, args []argument) expr {
	var clauses []syntax.Clause
	for _, p := range parameters(t.node) {
		from := args
		if isTunnel(p) {
			from = s.tunnels
		}
		v, given := find(from, nameOf(p))
		switch want := s.declaredType(p); {
		case given && want == nil:
			s = s.with(nameOf(p), v)
			continue
		case given:
			v = s.converted(v.at(startTag(p)), want)
		case isRequired(p, want):
			return raise(startTag(p), "XTDE0700", "no value is given for the parameter $"+word(p, "name"))
		default:
			v = s.valueOf(p)
		}
		var clause syntax.Clause
		s, clause = s.bind(p, v)
		clauses = append(clauses, clause)
	}
	for _, n := range childrenNamed(t.node, "context-item") {
		s.unsupported(startTag(n), n.QName())
	}
	want := s.declaredType(t.node)
	s.raw = s.raw || want != nil && want.Item.Keyword == "function"
	return under(s.converted(value{e: s.sequence(t.node, body(t.node))}, want).e, clauses...)
}

// arguments translates the xsl:with-param children of an instruction. It returns the scope with its tunnels, the other
// arguments, and the clauses that compute them all.
func (s scope) arguments(n *node) (inner scope, args []argument, clauses []syntax.Clause) {
	inner = s
	for _, p := range distinct(childrenNamed(n, "with-param"), "XTSE0670") {
		bound, clause := s.bind(p, s.valueOf(p))
		if clauses = append(clauses, clause); isTunnel(p) {
			inner = inner.tunnel(nameOf(p), bound.vars.value)
		} else {
			args = append(args, argument{nameOf(p), bound.vars.value})
		}
	}
	return inner, sorted(args), clauses
}

func (s scope) callTemplate(n *node) expr {
	t := s.named[nameOf(n)]
	if t == nil {
		failHint(attribute(n, "name").Span, "XTSE0650", spell.Hint(nameOf(n).Local, namesIn(s.named)), "there is no template called %s", word(n, "name"))
	}
	inner, args, clauses := s.arguments(n)
	declared := slices.DeleteFunc(parameters(t.node), isTunnel)
	for _, p := range childrenNamed(n, "with-param") {
		if versionAt(n) >= 2 && !isTunnel(p) && !slices.ContainsFunc(declared, func(q *node) bool { return nameOf(q) == nameOf(p) }) {
			fail(startTag(p), "XTSE0680", "the template %s has no parameter %s", word(n, "name"), word(p, "name"))
		}
	}
	for _, p := range declared {
		if _, given := find(args, nameOf(p)); !given && yes(attribute(p, "required"), false) {
			fail(startTag(n), "XTSE0690", "the template %s needs the parameter %s", word(n, "name"), word(p, "name"))
		}
	}
	return under(inner.invoke(t, nil, args, startTag(n)), clauses...)
}
