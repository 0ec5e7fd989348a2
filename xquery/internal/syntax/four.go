package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file has the forms of XQuery 4.0 that are in use.

// template parses `text { expression }`.
func (p *parser) template() Expr {
	p.uses(engine.XQuery40, "a string template")
	start, e := p.pos, &Interpolation{}
	p.advance(1)
	var text strings.Builder
	for run := p.pos; ; {
		switch {
		case p.pos == len(p.text):
			p.failAt(p.span(start, start+1), "XPST0003", "", "this string template is never closed")
		case p.take("{{"), p.take("}}"), p.take("``"):
			text.WriteByte(p.text[p.pos-1])
		case p.here("}"):
			p.fail(`write "}}" for a brace`, `this "}" in a string template closes nothing`)
		case p.here("{"), p.here("`"):
			e.Parts = append(e.Parts, &Literal{p.from(run), String, normaliseLines(text.String())})
			if text.Reset(); p.take("`") {
				e.At = p.from(start)
				return e
			}
			e.Parts = append(e.Parts, p.braces())
			run = p.pos
		default:
			text.WriteByte(p.text[p.pos])
			p.advance(1)
		}
	}
}

// pipeline parses "a -> b".
func (p *parser) pipeline() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	if e := p.update(); e != nil {
		return e
	}
	e := p.changedCopies(start, p.arrow())
	for p.acceptIn(engine.XQuery40, `the operator "->"`, "->") {
		p.deeper()
		body := p.arrow()
		e = &Focus{p.from(start), e, body}
	}
	return e
}

// mappingArrow is: for $item in e return f($item, …).
func (p *parser) mappingArrow(start int, e Expr) Expr {
	item := hidden(At{e.Span()}, 0)
	call := p.arrowTarget(start, ref(item))
	return &FLWOR{p.from(start), []Clause{&For{At: item.At, Binding: Binding{Name: item}, In: e}}, call}
}

// methodCall is: for $map in e return $map?name($map, …).
func (p *parser) methodCall(start int, e Expr) Expr {
	p.skip()
	item, name := hidden(At{e.Span()}, 0), p.ncName("a method's name")
	args := append([]Expr{ref(item)}, p.arguments()...)
	call := &DynamicCall{p.from(start), &Lookup{name.At, ref(item), &Literal{name.At, String, name.Local}}, args}
	return &FLWOR{p.from(start), []Clause{&For{At: item.At, Binding: Binding{Name: item}, In: e}}, call}
}

// atShortFunction reports whether "fn(…) { … }", "fn { … }" or "function { … }" comes next.
func (p *parser) atShortFunction() bool {
	return p.ahead("fn", "{") || p.ahead("function", "{") || p.ahead("fn", "(") && (p.has(engine.XQuery40) || p.ahead("fn", "(", "$") && p.module.Engine != engine.Standard)
}

// focusFunction parses the body of a function whose one argument is the context value.
func (p *parser) focusFunction(start int, f *Function) Expr {
	argument := hidden(p.from(start), 0)
	f.Params, f.ParamsEnd = []Binding{{Name: argument}}, p.end
	body := p.braces()
	f.At = p.from(start)
	f.Body = &Focus{f.At, ref(argument), body}
	return f
}

// withDefaults returns a function and, for each number of arguments that its defaults allow, one that calls it.
func withDefaults(f *Function) []*Function {
	all := []*Function{f}
	for n := len(f.Params) - len(f.Defaults); n < len(f.Params); n++ {
		short, call := *f, &Call{At: f.Name.At, Name: f.Name}
		for _, param := range f.Params[:n] {
			call.Args = append(call.Args, ref(param.Name))
		}
		call.Args = slices.Concat(call.Args, f.Defaults[len(f.Defaults)-(len(f.Params)-n):])
		short.Params, short.Defaults, short.Body = f.Params[:n], nil, call
		all = append(all, &short)
	}
	return all
}

// keyword parses the "name :=" before an argument, if it comes next.
func (p *parser) keyword() string {
	word := p.word()
	if word == "" || !p.ahead(word, ":=") {
		return ""
	}
	p.uses(engine.XQuery40, "a keyword argument")
	p.expect(word, ":=")
	return word
}

// forEntries parses what follows "for" in "for member $m in a" and "for key $k value $v in m", if that comes next.
func (p *parser) forEntries(start int) []Clause {
	var member, key, value *Binding
	after := func(word string) *Binding {
		if !p.ahead(word, "$") {
			return nil
		}
		p.uses(engine.XQuery40, `"for `+word+`"`)
		p.expect(word)
		return new(p.binding())
	}
	if member = after("member"); member == nil {
		if key, value = after("key"), after("value"); key == nil && value == nil {
			return nil
		}
	}
	pos := p.variableAfter("at")
	p.expect("in")
	in := p.single()
	at := p.from(start)
	whole, index := hidden(at, 1), hidden(at, 2)
	space, indices := xdm.MapNamespace, callIn(at, xdm.MapNamespace, "keys", ref(whole))
	if member != nil {
		space, value = xdm.ArrayNamespace, member
		indices = &Binary{at, "to", &Literal{at, Integer, "1"}, callIn(at, space, "size", ref(whole))}
	}
	clauses := []Clause{&For{At: at, Binding: Binding{Name: index}, Pos: pos, In: indices}}
	if pos == nil { // or else positions would start again with each map or array
		clauses = slices.Insert(clauses, 0, Clause(&For{At: at, Binding: Binding{Name: whole}, In: in}))
	} else {
		clauses = slices.Insert(clauses, 0, let(at, whole, in))
	}
	if key != nil {
		clauses = append(clauses, &Let{at, *key, ref(index)})
	}
	if value != nil {
		clauses = append(clauses, &Let{at, *value, callIn(at, space, "get", ref(whole), ref(index))})
	}
	return clauses
}

// while is a "where" that may also drop any tuple, as it does all those after the first to fail.
func (p *parser) while(start int) Clause {
	cond := p.single()
	at := p.from(start)
	return &Where{at, &Binary{at, "and", &Opaque{at, "the while clause", "boolean", nil}, cond}}
}

// qNameLiteral parses #name.
func (p *parser) qNameLiteral() Expr {
	start := p.pos
	p.acceptIn(engine.XQuery40, "a QName literal", "#")
	name := p.name("a name")
	at := p.from(start)
	if name.Prefix == "" {
		return callIn(at, xdm.FnNamespace, "QName", &Literal{at, String, name.URI}, &Literal{at, String, name.Local})
	}
	return callIn(at, xmltree.XSDNamespace, "QName", &Literal{at, String, name.String()})
}

// radixNumber parses 0xFF or 0b11, if one comes next.
func (p *parser) radixNumber() *Literal {
	if !p.has(engine.XQuery40) || !p.here("0x") && !p.here("0b") {
		return nil
	}
	start := p.pos
	p.advance(p.nameEnd(start+1) - start)
	n, err := strconv.ParseUint(p.text[start:p.pos], 0, 64)
	if err != nil {
		p.failAt(p.from(start).Source, "XPST0003", "", "this is no number of at most 64 bits")
	}
	return &Literal{p.from(start), Integer, strconv.FormatUint(n, 10)}
}

// unionStep parses the (a | b) of child::(a | b) or @(a | b).
func (p *parser) unionStep(start int, axis string) (e Expr) {
	p.uses(engine.XQuery40, "a union of node tests")
	open := p.skip()
	for more := p.accept("("); more; more = p.accept("|") {
		p.deeper()
		test := p.nodeTest()
		var step Expr = &Step{At: p.from(start), Axis: axis, Test: test}
		if e != nil {
			step = &Binary{p.from(start), "|", e, step}
		}
		e = step
	}
	p.closing(")", open)
	if a, _ := xdm.AxisNamed(axis); a.Reverse() && p.ahead("[") {
		p.unsupported("a predicate on a union of node tests on a reverse axis")
	}
	return p.predicates(start, e)
}

// namedType parses the rest of "declare type" or "declare record". Only the name is kept.
func (p *parser) namedType(isRecord bool) {
	p.module.Types = append(p.module.Types, p.name("the type's name"))
	if isRecord {
		p.skipParentheses()
		return
	}
	p.expect("as")
	p.itemType()
}
