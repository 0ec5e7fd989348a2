package syntax

import (
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

func (p *parser) expr() Expr {
	start := p.skip()
	first := p.single()
	if !p.ahead(",") {
		return first
	}
	items := []Expr{first}
	for p.accept(",") {
		items = append(items, p.single())
	}
	return &Sequence{p.from(start), items}
}

// enclosed parses an optional expression between brackets.
func (p *parser) enclosed(left, right string) Expr {
	open := p.skip()
	p.expect(left)
	if p.accept(right) {
		return &Sequence{At: p.from(open)}
	}
	e := p.expr()
	p.closing(right, open)
	return e
}

func (p *parser) braces() Expr { return p.enclosed("{", "}") }

// bracketed parses a required expression between brackets.
func (p *parser) bracketed(left, right string) Expr {
	open := p.skip()
	p.expect(left)
	e := p.expr()
	p.closing(right, open)
	return e
}

// single parses an expression with no comma at its top.
func (p *parser) single() Expr {
	defer p.restoreDepth(p.depth)
	p.deeper()
	switch word := p.word(); word {
	case "for", "let":
		if p.ahead(word, "$") || p.ahead("for", "tumbling") || p.ahead("for", "sliding") {
			return p.flwor()
		}
	case "some", "every":
		if p.ahead(word, "$") {
			return p.quantified()
		}
	case "if":
		if p.ahead(word, "(") {
			return p.conditional()
		}
	case "switch", "typeswitch":
		if p.ahead(word, "(") {
			return p.switchExpr()
		}
	case "try":
		if p.ahead(word, "{") {
			return p.try()
		}
	}
	return p.binary(orLevel)
}

// The levels of precedence, loosest first.
const (
	noLevel = iota
	orLevel
	andLevel
	compareLevel
	concatLevel
	rangeLevel
	addLevel
	multiplyLevel
	unionLevel
	intersectLevel
)

func level(op string) int {
	switch op {
	case "or":
		return orLevel
	case "and":
		return andLevel
	case "=", "!=", "<", "<=", ">", ">=", "<<", ">>", "eq", "ne", "lt", "le", "gt", "ge", "is":
		return compareLevel
	case "||":
		return concatLevel
	case "to":
		return rangeLevel
	case "+", "-":
		return addLevel
	case "*", "div", "idiv", "mod":
		return multiplyLevel
	case "|", "union":
		return unionLevel
	case "intersect", "except":
		return intersectLevel
	}
	return noLevel
}

// operator returns the next token, read as an infix operator.
func (p *parser) operator() string {
	if word := p.word(); word != "" {
		return word
	}
	two := p.text[p.pos:min(p.pos+2, len(p.text))]
	if len(two) < 2 || level(two) != noLevel || two == "==" || two == "<>" || two == "=>" {
		return two
	}
	return two[:1]
}

// binary parses operators of at least the given level, by precedence climbing.
func (p *parser) binary(least int) Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	left := p.typed()
	for op := p.operator(); level(op) >= least; op = p.operator() {
		p.deeper()
		p.advance(len(op))
		p.refuseAdjacentElement(op)
		right := p.binary(level(op) + 1)
		left = &Binary{p.from(start), op, left, right}
		if l := level(op); (l == compareLevel || l == rangeLevel) && level(p.operator()) == l {
			p.failChain(left.(*Binary))
		}
	}
	return left
}

// refuseAdjacentElement explains a tag whose "<" would otherwise be read as a comparison.
func (p *parser) refuseAdjacentElement(op string) {
	if op != "<" {
		return
	}
	if end := p.nameEnd(p.pos + 1); p.here("/") && end > p.pos+1 && p.byteAt(end) == '>' {
		p.failAt(p.span(p.pos-1, end+1), "XPST0003", `is a "}" missing before it?`, "this end tag is inside an expression")
	}
	if end := p.nameEnd(p.pos); end > p.pos && strings.HasPrefix(p.text[end:], "/>") {
		p.failAdjacent(p.span(p.pos-1, end+2))
	}
}

func (p *parser) failAdjacent(tag source.Span) {
	const hint = `put a comma between the items of a sequence, and parentheses around it after "return", "then" or "else"`
	p.failAt(tag, "XPST0003", hint, "this element follows another expression")
}

func (p *parser) failChain(first *Binary) {
	if first.Op == "<" && p.here(">") {
		p.failAdjacent(p.span(first.Right.Span().Start-1, p.pos+1))
	}
	p.fail("add parentheses", "%s cannot follow %q", p.found(), first.Op)
}

// typed parses the operators that take a type.
func (p *parser) typed() Expr {
	start := p.skip()
	e := p.arrow()
	for _, op := range [...]string{"cast", "castable"} {
		if p.accept(op, "as") {
			t := p.singleType()
			e = &TypeOp{p.from(start), op, e, t}
		}
	}
	for _, op := range [...][2]string{{"treat", "as"}, {"instance", "of"}} {
		if p.accept(op[0], op[1]) {
			t := p.sequenceType()
			e = &TypeOp{p.from(start), op[0], e, t}
		}
	}
	return e
}

func (p *parser) arrow() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	e := p.unary()
	for p.accept("=>") {
		p.deeper()
		if p.ahead("$") || p.ahead("(") {
			f := p.primary()
			args := append([]Expr{e}, p.arguments()...)
			e = &DynamicCall{p.from(start), f, args}
			continue
		}
		name := p.name("a function")
		args := append([]Expr{e}, p.arguments()...)
		e = &Call{p.from(start), name, args}
	}
	return e
}

func (p *parser) unary() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	switch {
	case p.take("-"), p.take("+"):
		p.deeper()
		operand := p.unary()
		return &Unary{p.from(start), p.text[start] == '-', operand}
	case p.here("(#"):
		return p.pragma()
	case p.word() == "validate" && (p.ahead("validate", "{") || p.ahead("validate", "lax") || p.ahead("validate", "strict") || p.ahead("validate", "type")):
		return p.validate()
	}
	e := p.path()
	for !p.ahead("!=") && p.take("!") {
		p.deeper()
		right := p.path()
		e = &Binary{p.from(start), "!", e, right}
	}
	return e
}

func (p *parser) validate() Expr {
	start, v := p.pos, &Validate{}
	p.expect("validate")
	if p.accept("type") {
		v.Type = new(p.name("a type"))
	} else if !p.accept("strict") {
		v.Lax = p.accept("lax")
	}
	v.Body = p.bracketed("{", "}")
	v.At = p.from(start)
	return v
}

func (p *parser) pragma() Expr {
	p.deeper()
	start := p.pos
	p.advance(len("(#"))
	if p.spaces(); p.here("(:") {
		p.expected("a pragma's name", "")
	}
	e := &Pragma{Name: p.name("a pragma's name")}
	if !p.spaces() && !p.here("#)") {
		p.expected("a space after the pragma's name", "")
	}
	e.Text = strings.TrimSpace(p.until("#)", start, "pragma"))
	if p.ahead("(#") {
		e.Body = p.pragma()
	} else if !p.accept("{", "}") {
		e.Body = p.braces()
	}
	e.At = p.from(start)
	return e
}

func (p *parser) path() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	var e Expr
	if p.here("/") {
		e = &Root{At{p.span(start, start+1)}}
		if !p.here("//") && !p.stepAfterSlash() {
			p.advance(1)
			return e
		}
	} else {
		e = p.step()
	}
	for p.ahead("/") {
		p.deeper()
		if slash := p.pos; p.take("//") {
			all := &Step{At: p.from(slash), Axis: "descendant-or-self", Test: ItemType{Keyword: "node"}}
			e = &Binary{p.from(start), "/", e, all}
		} else {
			p.advance(1)
		}
		right := p.step()
		e = &Binary{p.from(start), "/", e, right}
	}
	return e
}

// stepAfterSlash reports whether the slash that comes next starts a longer path.
func (p *parser) stepAfterSlash() bool {
	slash := p.pos
	defer func() { p.pos = slash }()
	p.pos++
	c := p.byteAt(p.skip())
	if c == '<' {
		return !p.here("<<") && !p.here("<=")
	}
	return p.nameEnd(p.pos) > p.pos || isDigit(c) || strings.IndexByte("*@.$(\"'[?%`", c) >= 0
}

func isAxis(word string) bool {
	switch word {
	case "child", "descendant", "attribute", "self", "descendant-or-self", "following-sibling", "following",
		"parent", "ancestor", "preceding-sibling", "preceding", "ancestor-or-self":
		return true
	}
	return false
}

const parenthesesHint = "put parentheses around the whole expression"

func (p *parser) step() Expr {
	start, word := p.skip(), p.word()
	s := &Step{Axis: "child"}
	switch {
	case p.take(".."):
		s.Axis, s.Test = "parent", ItemType{Keyword: "node"}
	case p.take("@"):
		s.Axis, s.Test = "attribute", p.nodeTest()
	case word != "" && p.ahead(word, "::"):
		p.checkAxis(word)
		p.expect(word, "::")
		s.Axis, s.Test = word, p.nodeTest()
	case (word == "for" || word == "let" || word == "some" || word == "every") && p.ahead(word, "$"):
		p.fail(parenthesesHint, "%q cannot stand here", word)
	case isKindTest(word) && p.ahead(word, "("):
		s.Test = p.nodeTest()
		switch word {
		case "attribute", "schema-attribute":
			s.Axis = "attribute"
		case "namespace-node":
			p.failAt(p.from(start).Source, "XQST0134", "", "XQuery has no namespace axis")
		}
	case p.here("*") || p.nameEnd(start) > start && !p.namedPrimary(word):
		s.Test = p.nodeTest()
	default:
		return p.postfix()
	}
	for p.ahead("[") {
		s.Predicates = append(s.Predicates, p.bracketed("[", "]"))
	}
	s.At = p.from(start)
	return s
}

func (p *parser) checkAxis(word string) {
	if word == "namespace" {
		p.fail("use in-scope-prefixes()", "XQuery has no namespace axis")
	}
	if !isAxis(word) {
		p.fail("", "there is no axis called %s", word)
	}
}

func (p *parser) nodeTest() ItemType {
	if word := p.word(); isKindTest(word) && p.ahead(word, "(") {
		return p.itemType()
	}
	return ItemType{Name: new(p.nameTest("a name or a kind test"))}
}

// namedPrimary reports whether the name that comes next starts a primary expression, and not a step.
func (p *parser) namedPrimary(word string) bool {
	pos, end := p.pos, p.end
	defer func() { p.pos, p.end = pos, end }()
	if p.nameTest("a name").Local == "*" {
		return false
	}
	if p.ahead("(") || p.ahead("#") {
		return true
	}
	switch word {
	case "element", "attribute", "namespace", "processing-instruction":
		if p.nameEnd(p.pos) > p.pos {
			p.nameTest("a name")
		}
		return p.ahead("{")
	case "document", "text", "comment", "ordered", "unordered", "map", "array":
		return p.ahead("{")
	}
	return false
}

func (p *parser) postfix() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	e := p.primary()
	for ; ; p.deeper() {
		switch p.byteAt(p.skip()) {
		case '[':
			predicate := p.bracketed("[", "]")
			e = &Filter{p.from(start), e, predicate}
		case '(':
			args := p.arguments()
			e = &DynamicCall{p.from(start), e, args}
		case '?':
			key := p.lookupKey()
			e = &Lookup{p.from(start), e, key}
		default:
			return e
		}
	}
}

func (p *parser) lookupKey() Expr {
	p.expect("?")
	start := p.skip()
	switch {
	case p.take("*"):
		return nil
	case p.here("("):
		return p.enclosed("(", ")")
	case p.digits():
		return &Literal{p.from(start), Integer, p.text[start:p.pos]}
	}
	name := p.ncName("a key")
	return &Literal{name.At, String, name.Local}
}

func (p *parser) arguments() (args []Expr) {
	p.list("(", ")", func() {
		if p.ahead("?", ",") || p.ahead("?", ")") {
			p.expect("?")
			args = append(args, nil)
		} else {
			args = append(args, p.single())
		}
	})
	return args
}

func (p *parser) primary() Expr {
	start := p.skip()
	switch {
	case p.atString():
		return p.stringLiteral()
	case p.atNumber():
		return p.number()
	case p.here("$"):
		name := p.variable()
		return &VarRef{name.At, name}
	case p.here("("):
		return p.enclosed("(", ")")
	case p.take("."):
		return &Context{p.from(start)}
	case p.here("<"):
		return p.direct()
	case p.here("``["):
		return p.interpolation()
	case p.here("?"):
		key := p.lookupKey()
		return &Lookup{p.from(start), &Context{At{p.span(start, start+1)}}, key}
	case p.here("["):
		a := &Array{}
		p.list("[", "]", func() { a.Members = append(a.Members, p.single()) })
		a.At = p.from(start)
		return a
	case p.here("%"), p.ahead("function", "("):
		return p.inlineFunction()
	case p.nameEnd(start) == start:
		p.expected("an expression", expressionHint(p.byteAt(start)))
	}
	return p.named()
}

func expressionHint(found byte) string {
	switch found {
	case '{':
		return "braces enclose an expression only inside a constructor; group with parentheses here"
	case ')', '}', ']':
		return "remove a comma before it, or write () for the empty sequence"
	}
	return ""
}

// named parses a primary expression that starts with a name.
func (p *parser) named() Expr {
	start := p.pos
	name := p.name("an expression")
	if p.ahead("(") || p.ahead("#") {
		p.checkFunctionName(name)
		return p.callOrReference(name)
	}
	switch name.Local {
	case "ordered", "unordered":
		return p.braces()
	case "array":
		member := p.braces()
		return &Array{p.from(start), true, []Expr{member}}
	case "map":
		m := &Map{}
		p.list("{", "}", func() {
			m.Keys = append(m.Keys, p.single())
			p.expect(":")
			m.Values = append(m.Values, p.single())
		})
		m.At = p.from(start)
		return m
	}
	return p.computed(name)
}

func (p *parser) checkFunctionName(name Name) {
	if name.Prefix != "" || name.Braced {
		return
	}
	switch name.Local {
	case "if", "switch", "typeswitch":
		p.failAt(name.Source, "XPST0003", parenthesesHint, "%q cannot stand here", name.Local)
	case "array", "empty-sequence", "function", "item", "map":
	default:
		if !isKindTest(name.Local) {
			return
		}
	}
	p.failAt(name.Source, "XPST0003", "", "%q cannot be the name of a function", name.Local)
}

func (p *parser) callOrReference(name Name) Expr {
	start := name.Source.Start
	if !p.accept("#") {
		args := p.arguments()
		return &Call{p.from(start), name, args}
	}
	digits := p.skip()
	if !p.digits() {
		p.expected("the number of arguments", "")
	}
	arity, err := strconv.ParseInt(p.text[digits:p.pos], 10, 32)
	if err != nil {
		p.failAt(p.from(start).Source, "FOAR0002", "", "no function has so many arguments")
	}
	return &FunctionRef{p.from(start), name, int(arity)}
}

func (p *parser) inlineFunction() Expr {
	start := p.pos
	f := &Function{Annotations: p.annotations()}
	p.expect("function")
	p.signature(f)
	f.Body = p.braces()
	f.At = p.from(start)
	return f
}

func (p *parser) interpolation() Expr {
	start, e := p.pos, &Interpolation{}
	p.advance(len("``["))
	for {
		run := p.pos
		for !p.here("]``") && !p.here("`{") {
			if p.pos == len(p.text) {
				p.failAt(p.span(start, start+3), "XPST0003", "end it with \"]``\"", "this string constructor is never closed")
			}
			p.advance(1)
		}
		e.Parts = append(e.Parts, &Literal{p.from(run), String, normaliseLines(p.text[run:p.pos])})
		if p.take("]``") {
			e.At = p.from(start)
			return e
		}
		p.advance(1)
		e.Parts = append(e.Parts, p.enclosed("{", "}`"))
	}
}
