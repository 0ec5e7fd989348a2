package syntax

import (
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func (p *parser) conditional() Expr {
	start := p.pos
	p.expect("if")
	return p.branches(start)
}

// branches parses what follows "if", or Oracle's "elseif".
func (p *parser) branches(start int) Expr {
	e := &If{}
	e.Cond = p.bracketed("(", ")")
	if p.ahead("{") && p.has(engine.XQuery40) {
		return p.bracedBranches(start, e)
	}
	p.expectHint("then", "the whole condition goes inside one pair of parentheses")
	e.Then = p.single()
	hint := `every "if" has one; write "else ()" for nothing`
	if p.ahead(",") {
		hint = `put parentheses around the sequence after "then"`
	}
	if from := p.skip(); p.module.Oracle && p.accept("elseif") {
		p.deeper()
		e.Else = p.branches(from)
	} else if p.has(engine.BaseXForms) && !p.ahead("else") {
		e.Else = &Sequence{At: p.from(start)}
	} else {
		p.expectHint("else", hint)
		e.Else = p.single()
	}
	e.At = p.from(start)
	return e
}

// bracedBranches parses what follows the condition of "if (…) { … }". BaseX 11 allows an "else" after it.
func (p *parser) bracedBranches(start int, e *If) Expr {
	e.Then = p.braces()
	switch {
	case p.ahead("else", "{"):
		p.expect("else")
		e.Else = p.braces()
	case p.accept("else"):
		e.Else = p.single()
	default:
		e.Else = &Sequence{At: p.from(start)}
	}
	e.At = p.from(start)
	return e
}

func (p *parser) switchExpr() Expr {
	start, e := p.pos, &Switch{}
	if p.ahead("switch") {
		p.uses(engine.XQuery30, `"switch"`)
	}
	byType := p.oneOf("switch", "typeswitch") == "typeswitch"
	if !byType && p.has(engine.XQuery40) && p.accept("(", ")") {
		e.Operand = callIn(p.from(start), xdm.FnNamespace, "true")
	} else {
		e.Operand = p.bracketed("(", ")")
	}
	braced := p.has(engine.XQuery40) && p.accept("{")
	for last := false; !last; {
		p.deeper()
		var c Case
		from := p.skip()
		if len(e.Cases) == 0 {
			p.expect("case")
		} else {
			last = p.oneOf("case", "default") == "default"
		}
		if byType && p.ahead("$") {
			if c.Var = new(p.variable()); !last {
				p.expect("as")
			}
		}
		for more := !last; more; p.deeper() {
			if byType {
				c.Types = append(c.Types, p.sequenceType())
				more = p.accept("|")
			} else {
				c.Values = append(c.Values, p.caseValues()...)
				more = p.accept("case")
			}
		}
		c.At = p.from(from)
		p.expect("return")
		c.Body = p.single()
		e.Cases = append(e.Cases, c)
	}
	if braced {
		p.expect("}")
	}
	e.At = p.from(start)
	return e
}

// caseValues parses the operand of a case. In XQuery 4.0 it may list several.
func (p *parser) caseValues() []Expr {
	if !p.has(engine.XQuery40) {
		return []Expr{p.single()}
	}
	e := p.expr()
	if list, ok := e.(*Sequence); ok && len(list.Items) > 0 {
		return list.Items
	}
	return []Expr{e}
}

func (p *parser) try() Expr {
	start, e := p.pos, &Try{}
	p.uses(engine.XQuery30, `"try"`)
	p.expect("try")
	e.Body = p.braces()
	finally := func() bool { return p.ahead("finally", "{") }
	for len(e.Catches) == 0 && !finally() || p.ahead("catch") {
		e.Catches = append(e.Catches, p.catch())
	}
	if e.At = p.from(start); !finally() {
		return e
	}
	p.acceptIn(engine.XQuery40, `"finally"`, "finally")
	last := p.braces()
	return &Sequence{p.from(start), []Expr{e, last}}
}

func (p *parser) catch() (c Catch) {
	from := p.skip()
	p.expect("catch")
	var variables []Clause
	if p.ahead("(") {
		p.uses(engine.MarkLogicForms, `"catch ($e)"`)
		c.Codes, variables = []Name{{At: p.from(from), Prefix: "*", Local: "*"}}, p.catchVariables("element")
	} else {
		for more := true; more; more = p.accept("|") {
			c.Codes = append(c.Codes, p.nameTest(`an error code or "*"`))
		}
		if p.ahead("(", "$") {
			p.uses(engine.EXistForms, "a list of variables in a catch clause")
			variables = p.catchVariables("item*")
		}
	}
	c.At = p.from(from)
	if c.Body = p.braces(); variables != nil {
		c.Body = &FLWOR{p.from(from), variables, c.Body}
	}
	return c
}

func (p *parser) quantified() Expr {
	start := p.pos
	e := &Quantified{Every: p.oneOf("some", "every") == "every"}
	for more := true; more; more = p.accept(",") {
		p.deeper()
		from := p.skip()
		f := &For{Binding: p.binding()}
		p.expect("in")
		f.In = p.single()
		f.At = p.from(from)
		e.Bindings = append(e.Bindings, f)
	}
	p.expect("satisfies")
	e.Cond = p.single()
	e.At = p.from(start)
	return e
}

func (p *parser) binding() Binding { return Binding{p.variable(), p.declaredType()} }

func (p *parser) flwor() Expr {
	start, e := p.pos, &FLWOR{}
	for !p.accept("return") {
		e.Clauses = append(e.Clauses, p.clause()...)
	}
	e.Return = p.single()
	e.At = p.from(start)
	return e
}

// clause parses one clause, as a Clause for each variable that it binds.
func (p *parser) clause() []Clause {
	p.deeper()
	start := p.skip()
	switch {
	case p.ahead("for", "tumbling"), p.ahead("for", "sliding"):
		p.uses(engine.XQuery30, "a window clause")
		return []Clause{p.window()}
	case p.accept("for"):
		return p.bindings(start, p.forBinding)
	case p.accept("let"):
		return p.bindings(start, p.letBinding)
	case p.accept("where"):
		cond := p.single()
		return []Clause{&Where{p.from(start), cond}}
	case p.has(engine.XQuery40) && p.accept("while"):
		return []Clause{p.while(start)}
	case p.atDraftGroup():
		p.expect("group")
		return p.draftGroup(start)
	case p.acceptIn(engine.XQuery30, "a count clause", "count"):
		name := p.variable()
		return []Clause{&Count{p.from(start), name}}
	case p.acceptIn(engine.XQuery30, `"group by"`, "group", "by"):
		return p.groupBy(start)
	case p.accept("order", "by"), p.accept("stable", "order", "by"):
		return []Clause{p.orderBy(start)}
	}
	hint := ""
	switch {
	case p.here(","):
		hint = "put parentheses around a sequence"
	case p.here(";"):
		hint = "clauses have no semicolon between them"
	}
	p.expected(`"return" or another clause`, hint)
	return nil
}

func (p *parser) bindings(start int, one func(start int) []Clause) []Clause {
	clauses := one(start)
	for p.accept(",") {
		p.deeper()
		clauses = append(clauses, one(p.skip())...)
	}
	return clauses
}

func (p *parser) forBinding(start int) []Clause {
	if clauses := p.forEntries(start); clauses != nil {
		return clauses
	}
	f := &For{Binding: p.binding(), AllowEmpty: p.accept("allowing", "empty"), Pos: p.variableAfter("at")}
	score, isScored := p.score()
	p.expect("in")
	f.In = p.single()
	if f.At = p.from(start); isScored {
		return []Clause{f, scored(score)}
	}
	return []Clause{f}
}

func (p *parser) letBinding(start int) []Clause {
	if score, ok := p.score(); ok {
		p.expect(":=")
		return []Clause{scored(score, p.single())}
	}
	if p.ahead("$", "(") || p.ahead("$", "[") || p.ahead("$", "{") {
		p.unsupported("the destructuring let of XQuery 4.0")
	}
	l := &Let{Binding: p.binding()}
	p.expect(":=")
	l.Value = p.single()
	l.At = p.from(start)
	return []Clause{l}
}

func (p *parser) window() Clause {
	start := p.pos
	p.expect("for")
	w := &Window{Sliding: p.oneOf("tumbling", "sliding") == "sliding"}
	p.expect("window")
	w.Binding = p.binding()
	p.expect("in")
	w.In = p.single()
	w.Start = p.windowEdge("start")
	if w.OnlyEnd = p.accept("only"); w.OnlyEnd || w.Sliding || p.ahead("end") {
		w.End = p.windowEdge("end")
	}
	w.At = p.from(start)
	return w
}

func (p *parser) windowEdge(keyword string) *WindowEdge {
	p.expect(keyword)
	e := &WindowEdge{}
	if p.ahead("$") {
		e.Item = new(p.variable())
	}
	e.Pos, e.Previous, e.Next = p.variableAfter("at"), p.variableAfter("previous"), p.variableAfter("next")
	p.expect("when")
	e.When = p.single()
	return e
}

func (p *parser) groupBy(start int) (clauses []Clause) {
	g := &GroupBy{}
	for more := true; more; more = p.accept(",") {
		p.deeper()
		from := p.skip()
		b := p.binding()
		if b.Type != nil || p.ahead(":=") {
			p.expect(":=")
			value := p.single()
			clauses = append(clauses, &Let{p.from(from), b, callIn(At{value.Span()}, xdm.FnNamespace, "data", value)})
		}
		g.Keys = append(g.Keys, GroupKey{b.Name, p.collation()})
	}
	g.At = p.from(start)
	return append(clauses, g)
}

func (p *parser) orderBy(start int) Clause {
	o := &OrderBy{}
	for more := true; more; more = p.accept(",") {
		key := OrderKey{Key: p.single()}
		key.Descending = !p.accept("ascending") && p.accept("descending")
		if p.accept("empty") {
			key.Empty = p.oneOf("greatest", "least")
		}
		key.Collation = p.collation()
		o.Keys = append(o.Keys, key)
	}
	o.At = p.from(start)
	return o
}

func (p *parser) collation() *Literal {
	if !p.accept("collation") {
		return nil
	}
	return p.uriLiteral()
}
