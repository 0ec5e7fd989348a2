package syntax

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/engine"
)

type (
	// Edit is an updating expression. Kind is delete, first, last, before, after, replace, value or rename.
	Edit struct {
		At
		Kind         string
		Target, With Expr
		AtOnce       bool // it is eXist's
	}
	// Transform is "copy … modify … return …".
	Transform struct {
		At
		Copies         []*Let
		Modify, Return Expr
	}
)

// update parses an updating expression or a transform, if one comes next.
func (p *parser) update() Expr {
	start, e := p.skip(), &Edit{}
	if p.acceptCallKeywords() {
		return p.postfix()
	}
	if !slices.Contains([]string{"copy", "delete", "insert", "replace", "rename", "update"}, p.word()) {
		return nil
	}
	opens := func(words ...string) bool {
		return p.accept(append(words, "node")...) || p.accept(append(words, "nodes")...)
	}
	switch {
	case p.ahead("copy", "$"):
		return p.transform(start)
	case opens("delete"):
		e.Kind, e.Target = "delete", p.single()
	case opens("insert"):
		if e.With = p.single(); p.accept("as") {
			e.Kind = p.oneOf("first", "last")
			p.expect("into")
		} else if e.Kind = p.oneOf("into", "before", "after"); e.Kind == "into" {
			e.Kind = "last"
		}
		e.Target = p.single()
	case opens("replace", "value", "of"):
		p.operands(e, "value", "with")
	case opens("replace"):
		p.operands(e, "replace", "with")
	case opens("rename"):
		p.operands(e, "rename", "as")
	case !p.updateAtOnce(e):
		return nil
	}
	e.At = p.from(start)
	return e
}

// acceptCallKeywords passes the words before a dynamic call that say what its function is like: "invoke updating $f()",
// and BaseX's "updating $f()" and "nondeterministic $f()".
func (p *parser) acceptCallKeywords() bool {
	pos, end := p.pos, p.end
	found := p.accept("invoke", "updating")
	for p.has(engine.BaseXForms) && (p.accept("updating") || p.accept("nondeterministic") || p.accept("non-deterministic")) {
		found = true
	}
	if found && (p.ahead("$") || p.ahead("function", "(") || p.ahead("%") || p.ahead("(")) && !p.isCalled(pos) {
		return true
	}
	p.pos, p.end = pos, end
	return false
}

// isCalled reports whether the name at an offset has a parenthesis right after it.
func (p *parser) isCalled(at int) bool { return p.byteAt(p.nameEnd(at)) == '(' }

func (p *parser) operands(e *Edit, kind, between string) {
	e.Kind, e.Target = kind, p.single()
	p.expect(between)
	e.With = p.single()
}

// updateAtOnce parses eXist's "update …".
func (p *parser) updateAtOnce(e *Edit) bool {
	opens := func(word string) bool { return p.acceptIn(engine.EXistForms, `"update `+word+`"`, "update", word) }
	switch e.AtOnce = true; {
	case opens("delete"):
		e.Kind, e.Target = "delete", p.single()
	case opens("insert"):
		e.With = p.single()
		e.Kind = map[string]string{"into": "last", "preceding": "before", "following": "after"}[p.oneOf("into", "preceding", "following")]
		e.Target = p.single()
	case opens("value"):
		p.operands(e, "value", "with")
	case opens("replace"):
		p.operands(e, "replace", "with")
	case opens("rename"):
		p.operands(e, "rename", "as")
	default:
		return false
	}
	return true
}

func (p *parser) transform(start int) Expr {
	p.expect("copy")
	t := &Transform{}
	for more := true; more; more = p.accept(",") {
		p.deeper()
		name := p.variable()
		p.expect(":=")
		t.Copies = append(t.Copies, &Let{name.At, Binding{Name: name}, p.single()})
	}
	p.expect("modify")
	t.Modify = p.single()
	p.expect("return")
	t.Return = p.single()
	t.At = p.from(start)
	return t
}

// changedCopies parses "transform with { … }" and BaseX's "update { … }" after an expression. Each changes a copy of each node.
func (p *parser) changedCopies(start int, e Expr) Expr {
	defer p.restoreDepth(p.depth)
	for ; ; p.deeper() {
		var modify Expr
		switch {
		case p.accept("transform", "with"):
			modify = p.braces()
		case p.ahead("update", "{") && p.acceptIn(engine.BaseXForms, `"update"`, "update"):
			modify = p.braces()
		case p.has(engine.BaseXForms) && p.accept("update"):
			modify = p.single()
		default:
			return e
		}
		at := p.from(start)
		original, changed := hidden(At{e.Span()}, 0), hidden(At{e.Span()}, 1)
		t := &Transform{at, []*Let{{at, Binding{Name: changed}, ref(original)}}, &Binary{at, "!", ref(changed), modify}, ref(changed)}
		e = &FLWOR{at, []Clause{&For{At: at, Binding: Binding{Name: original}, In: e}}, t}
	}
}
