package syntax

import (
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/engine"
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
		if p.ahead(word, "$") || p.ahead("for", "tumbling") || p.ahead("for", "sliding") || p.ahead("let", "score", "$") ||
			p.ahead("for", "member", "$") || p.ahead("for", "key", "$") || p.ahead("for", "value", "$") {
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
	start := p.pos
	return p.conditionalOperators(start, p.binary(orLevel))
}

// The levels of precedence, loosest first.
const (
	noLevel = iota
	orLevel
	andLevel
	compareLevel
	searchLevel
	otherwiseLevel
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
	case "contains":
		return searchLevel
	case "otherwise":
		return otherwiseLevel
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
	if word := p.word(); word == "contains" && !p.ahead(word, "text") {
		return ""
	} else if word != "" {
		return word
	}
	two := p.text[p.pos:min(p.pos+2, len(p.text))]
	if len(two) < 2 || level(two) != noLevel || two == "==" || two == "<>" || two == "=>" || two == "|=" {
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
		left = p.operation(start, op, left)
		if l := level(op); (l == compareLevel || l == rangeLevel) && level(p.operator()) == l {
			p.failChain(left.(*Binary))
		}
	}
	return left
}

// operation parses an infix operator and its second operand.
func (p *parser) operation(start int, op string, left Expr) Expr {
	switch op {
	case "contains":
		p.acceptIn(engine.FullText, `"contains text"`, "contains", "text")
		return p.containsText(start, left)
	case "otherwise":
		p.uses(engine.XQuery40, `"otherwise"`)
	case "||":
		p.uses(engine.XQuery30, `the operator "||"`)
	}
	p.advance(len(op))
	p.refuseAdjacentElement(op)
	right := p.binary(level(op) + 1)
	if op == "otherwise" {
		return otherwise(p.from(start), left, right)
	}
	return &Binary{p.from(start), op, left, right}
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
	e := p.pipeline()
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
	if p.acceptIn(engine.XQuery40, `the operator "+:="`, "+:=") {
		defer p.restoreDepth(p.depth)
		p.deeper()
		entries := p.typed()
		e = &Opaque{p.from(start), "the operator +:=", "map", []Expr{e, entries}}
	}
	return e
}

func (p *parser) arrow() Expr {
	defer p.restoreDepth(p.depth)
	start := p.skip()
	e := p.unary()
	for ; ; p.deeper() {
		switch {
		case !p.ahead("="):
			return e
		case p.acceptIn(engine.XQuery31, `the operator "=>"`, "=>"):
			e = p.arrowTarget(start, e)
		case p.acceptIn(engine.XQuery40, `the operator "=!>"`, "=!>"):
			e = p.mappingArrow(start, e)
		case p.acceptIn(engine.XQuery40, `the operator "=?>"`, "=?>"):
			e = p.methodCall(start, e)
		default:
			return e
		}
	}
}

// arrowTarget parses the call after an arrow, and gives it its first argument.
func (p *parser) arrowTarget(start int, first Expr) Expr {
	if p.ahead("$") || p.ahead("(") || p.has(engine.XQuery40) && (p.atShortFunction() || p.ahead("function", "(")) {
		f := p.primary()
		args := append([]Expr{first}, p.arguments()...)
		return &DynamicCall{p.from(start), f, args}
	}
	return p.call(start, p.name("a function"), first)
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
	for !p.ahead("!=") && !p.here("!!") && p.acceptIn(engine.XQuery30, `the operator "!"`, "!") {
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
	if !p.here("(") || p.here("()") {
		p.counted()
	}
	if e := p.foreignAxis(word); e != nil {
		return e
	}
	s := &Step{Axis: "child"}
	switch {
	case p.take(".."):
		s.Axis, s.Test = "parent", ItemType{Keyword: "node"}
	case p.take("@"):
		if p.ahead("(") && p.has(engine.XQuery40) {
			return p.unionStep(start, "attribute")
		}
		s.Axis, s.Test = "attribute", p.nodeTest()
	case word != "" && p.ahead(word, "::"):
		p.checkAxis(word)
		if p.expect(word, "::"); p.ahead("(") && p.has(engine.XQuery40) {
			return p.unionStep(start, word)
		}
		s.Axis, s.Test = word, p.nodeTest()
	case (word == "for" || word == "let" || word == "some" || word == "every") && p.ahead(word, "$"):
		p.fail(parenthesesHint, "%q cannot stand here", word)
	case (isKindTest(word) || p.isMarkLogicNode(word)) && p.ahead(word, "("):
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
	if word == "namespace" && p.module.Embedded {
		return
	} else if word == "namespace" {
		p.fail("use in-scope-prefixes()", "XQuery has no namespace axis")
	}
	if base, ok := strings.CutSuffix(word, "-or-self"); ok && !isAxis(word) && isAxis(base) && p.has(engine.XQuery40) {
		p.unsupported("the axis " + word + " of XQuery 4.0")
	}
	if !isAxis(word) {
		p.fail("", "there is no axis called %s", word)
	}
}

func (p *parser) nodeTest() ItemType {
	if word := p.word(); (isKindTest(word) || p.isMarkLogicNode(word)) && p.ahead(word, "(") {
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
		if p.atString() && p.has(engine.XQuery40) {
			p.stringLiteral()
		} else if p.nameEnd(p.pos) > p.pos {
			p.nameTest("a name")
		}
		return p.ahead("{")
	case "document", "text", "comment", "ordered", "unordered", "map", "array":
		return p.ahead("{")
	case "fn", "function":
		return p.ahead("{") && p.has(engine.XQuery40)
	}
	return p.isMarkLogicNode(word) && p.ahead("{")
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
			p.uses(engine.XQuery30, "a dynamic call")
			args := p.arguments()
			e = &DynamicCall{p.from(start), e, args}
		case '?':
			if p.here("??") || p.here("?:") {
				return e
			}
			key := p.lookupKey()
			e = &Lookup{p.from(start), e, key}
		default:
			return e
		}
	}
}

func (p *parser) lookupKey() Expr {
	p.acceptIn(engine.XQuery31, "a lookup", "?")
	start := p.skip()
	switch {
	case p.atString() || p.here("$"):
		p.uses(engine.XQuery40, "a string or a variable as the key of a lookup")
		return p.primary()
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
	p.list("(", ")", func() { args = append(args, p.argument()) })
	return args
}

// argument returns nil for a placeholder.
func (p *parser) argument() Expr {
	if p.ahead("?", ",") || p.ahead("?", ")") {
		p.expect("?")
		return nil
	}
	return p.single()
}

// call parses the arguments of a static call, after any that it has already.
func (p *parser) call(start int, name Name, args ...Expr) Expr {
	e := &Call{Name: name, Args: args}
	p.list("(", ")", func() {
		if word := p.keyword(); word != "" {
			e.Keywords = append(e.Keywords, word)
		} else if len(e.Keywords) > 0 {
			p.expected(`a keyword and ":="`, "")
		}
		e.Args = append(e.Args, p.argument())
	})
	e.At = p.from(start)
	return e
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
	case p.here("`"):
		return p.template()
	case p.here("#") && p.has(engine.XQuery40):
		return p.qNameLiteral()
	case p.here("{") && p.has(engine.XQuery40):
		return p.mapConstructor(start)
	case p.here("?"):
		key := p.lookupKey()
		return &Lookup{p.from(start), &Context{At{p.span(start, start+1)}}, key}
	case p.here("["):
		p.uses(engine.XQuery31, "an array")
		a := &Array{}
		p.list("[", "]", func() { a.Members = append(a.Members, p.single()) })
		a.At = p.from(start)
		return a
	case p.here("%"), p.ahead("function", "("), p.atShortFunction():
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
	if p.ahead("map", "{") || p.ahead("array", "{") {
		p.uses(engine.XQuery31, "the constructor "+p.word()+" { }")
	}
	name := p.name("an expression")
	if p.ahead("(") || p.ahead("#") && p.nameEnd(p.pos+1) == p.pos+1 {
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
		return p.mapConstructor(start)
	}
	if p.isMarkLogicNode(name.Local) {
		return p.markLogicNode(name)
	}
	if p.ahead("#") && (name.Local != "element" && name.Local != "attribute" || !p.has(engine.XQuery40)) {
		return p.callOrReference(name)
	}
	return p.computed(name)
}

func (p *parser) mapConstructor(start int) Expr {
	m := &Map{}
	p.list("{", "}", func() {
		m.Keys = append(m.Keys, p.single())
		if p.has(engine.XQuery40) && (p.ahead(",") || p.ahead("}")) {
			p.unsupported("a map among the entries of a map constructor")
		}
		if !p.acceptIn(engine.EXistForms, `":=" in a map`, ":=") {
			p.expect(":")
		}
		m.Values = append(m.Values, p.single())
	})
	m.At = p.from(start)
	return m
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
	if !p.acceptIn(engine.XQuery30, "a function reference", "#") {
		return p.call(start, name)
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
	short := p.atShortFunction()
	if p.uses(engine.XQuery30, "an inline function"); short {
		p.uses(engine.XQuery40, "this short form of a function")
	}
	if !short || !p.accept("fn") {
		p.expect("function")
	}
	if short && p.ahead("{") {
		return p.focusFunction(start, f)
	}
	p.signature(f)
	f.Body = p.braces()
	f.At = p.from(start)
	return f
}

func (p *parser) interpolation() Expr {
	start, e := p.pos, &Interpolation{}
	p.acceptIn(engine.XQuery31, "a string constructor", "``[")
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
