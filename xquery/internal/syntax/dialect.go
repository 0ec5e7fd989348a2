package syntax

import (
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A form that the standard lacks is read for every engine but the standard one, with a warning if the engine lacks it
// too. One that is more likely a slip, such as an "if" with no "else", is read only for the engines that have it.
// Most forms are rewritten into standard ones here.

// has reports whether the module may use a family of forms.
func (p *parser) has(family engine.Syntax) bool {
	return p.module.Engine.Has(family) || family&engine.XQuery40 != 0 && p.module.Version == "4.0"
}

// only is a hint for a form that the engine lacks.
func only(family engine.Syntax) string {
	e := engine.Having(family)
	return fmt.Sprintf("if this is %s code, say --engine %s", e.Title, e.Name)
}

func familyName(family engine.Syntax) string {
	switch family {
	case engine.XQuery30:
		return "XQuery 3.0"
	case engine.XQuery31:
		return "XQuery 3.1"
	case engine.XQuery40:
		return "XQuery 4.0"
	case engine.FullText:
		return "XQuery Full Text"
	default:
		return "the dialect of " + engine.Having(family).Title
	}
}

// uses notes that a form starts at the next token.
func (p *parser) uses(family engine.Syntax, form string) {
	m, lacker := p.module, ""
	isStandard := family == engine.XQuery30 || family == engine.XQuery31
	switch {
	case !p.has(family):
		lacker = m.Engine.Title
	case isStandard && m.Version == "1.0", family == engine.XQuery31 && m.Version == "3.0":
		lacker = "the declared version " + m.Version
	default:
		return
	}
	lack := &source.Error{Span: p.span(p.skip(), p.tokenEnd()), Message: fmt.Sprintf("%s is part of %s, and %s lacks it", form, familyName(family), lacker)}
	if !isStandard {
		lack.Hint = only(family)
	} else if p.has(family) {
		lack.Hint = `declare xquery version "3.1"`
	}
	if !isStandard && m.Engine == engine.Standard {
		lack.Code = "XPST0003"
		panic(failure{lack})
	}
	if !slices.ContainsFunc(m.Lacks, func(other *source.Error) bool { return other.Message == lack.Message }) {
		m.Lacks = append(m.Lacks, lack)
	}
}

// acceptIn is accept for the tokens that start a form of a family.
func (p *parser) acceptIn(family engine.Syntax, form string, tokens ...string) bool {
	if !p.ahead(tokens...) {
		return false
	}
	p.uses(family, form)
	return p.accept(tokens...)
}

// unsupported refuses a form that some engine has, and that xqtc does not read.
func (p *parser) unsupported(form string) {
	p.skip()
	p.fail("", "xqtc does not support %s", form)
}

// hidden returns a variable that no query can name. Those with one number hide each other.
func hidden(at At, n int) Name { return Name{At: at, URI: strconv.Itoa(n), Braced: true} }

func ref(name Name) Expr { return &VarRef{name.At, name} }

func callIn(at At, space, local string, args ...Expr) Expr {
	return &Call{At: at, Name: Name{At: at, URI: space, Local: local, Braced: true}, Args: args}
}

func let(at At, name Name, value Expr) Clause { return &Let{at, Binding{Name: name}, value} }

// otherwise is: let $a := first return if (exists($a)) then $a else second.
func otherwise(at At, first, second Expr) Expr {
	a := hidden(At{first.Span()}, 0)
	choice := &If{at, callIn(a.At, xdm.FnNamespace, "exists", ref(a)), ref(a), second}
	return &FLWOR{at, []Clause{let(at, a, first)}, choice}
}

// conditionalOperators parses BaseX's "a ?: b" and "a ?? b !! c", after their first operand.
func (p *parser) conditionalOperators(start int, e Expr) Expr {
	switch {
	case p.acceptIn(engine.BaseXForms, `the operator "?:"`, "?:"):
		second := p.single()
		return otherwise(p.from(start), e, second)
	case p.acceptIn(engine.BaseXForms, `the operator "??"`, "??"):
		then := p.single()
		p.expect("!!")
		other := p.single()
		return &If{p.from(start), e, then, other}
	case p.has(engine.EXistForms) && (p.here("&=") || p.here("|=")):
		p.unsupported("the full-text operators of eXist 1")
	}
	return e
}

// draftGroup parses "group $a as $all by key as $k", after its first word.
func (p *parser) draftGroup(start int) (clauses []Clause) {
	for more := !p.ahead("by"); more; more = p.accept(",") {
		p.deeper()
		member := p.variable()
		p.expect("as")
		clauses = append(clauses, let(member.At, p.variable(), ref(member)))
	}
	p.expect("by")
	g := &GroupBy{}
	for more := true; more; more = p.accept(",") {
		p.deeper()
		key := p.single()
		at := At{key.Span()}
		name := hidden(at, len(g.Keys))
		if v, isVariable := key.(*VarRef); p.accept("as") {
			name = p.variable()
		} else if isVariable {
			name = v.Name
		}
		clauses = append(clauses, let(at, name, callIn(at, xdm.FnNamespace, "data", key)))
		g.Keys = append(g.Keys, GroupKey{name, p.collation()})
	}
	g.At = p.from(start)
	return append(clauses, g)
}

// atDraftGroup reports whether the "group" that comes next is that of the drafts.
func (p *parser) atDraftGroup() bool {
	if p.ahead("group", "$") {
		p.uses(engine.DraftForms, `"group $v as …"`)
		return true
	}
	pos, end := p.pos, p.end
	defer func() { p.pos, p.end = pos, end }()
	if !p.has(engine.DraftForms) || !p.accept("group", "by") {
		return false
	}
	if !p.ahead("$") {
		return true
	}
	p.variable()
	return p.ahead("/") || p.ahead("as", "$")
}

// catchVariables parses the variables in parentheses that MarkLogic and older releases of eXist give to a catch clause.
func (p *parser) catchVariables(result string) (clauses []Clause) {
	p.list("(", ")", func() {
		name := p.variable()
		clauses = append(clauses, let(name.At, name, &Opaque{name.At, "the variable of catch", result, nil}))
	})
	return clauses
}

// htmlEntity copies the characters of an entity of HTML, such as &nbsp;, if one comes next.
func (p *parser) htmlEntity(to *strings.Builder) bool {
	end := p.nameEnd(p.pos + 1)
	if end == p.pos+1 || p.byteAt(end) != ';' {
		return false
	}
	text := html.UnescapeString(p.text[p.pos : end+1])
	if strings.HasSuffix(text, ";") {
		return false
	}
	to.WriteString(text)
	p.advance(end + 1 - p.pos)
	return true
}

// isMarkLogicNode reports whether a word names a kind of node that MarkLogic adds.
func (p *parser) isMarkLogicNode(word string) bool {
	switch word {
	case "binary", "object-node", "array-node", "number-node", "boolean-node", "null-node":
		return p.has(engine.MarkLogicForms)
	}
	return false
}

// markLogicNode parses the constructor of such a node, after its keyword.
func (p *parser) markLogicNode(keyword Name) Expr {
	e := &Opaque{Name: keyword.Local + " { }", Result: "node?"}
	p.list("{", "}", func() {
		if e.Args = append(e.Args, p.single()); keyword.Local == "object-node" {
			p.expect(":")
			e.Args = append(e.Args, p.single())
		}
	})
	e.At = p.from(keyword.Source.Start)
	return e
}

// foreignAxis parses a step on one of MarkLogic's own axes, if one comes next.
func (p *parser) foreignAxis(word string) Expr {
	start := p.pos
	if word != "namespace" && word != "property" || !p.has(engine.MarkLogicForms) || !p.accept(word, "::") {
		return nil
	}
	p.nodeTest()
	return p.predicates(start, &Opaque{p.from(start), "the axis " + word, "node*", []Expr{&Context{p.from(start)}}})
}

func (p *parser) predicates(start int, e Expr) Expr {
	for ; p.ahead("["); p.deeper() {
		predicate := p.bracketed("[", "]")
		e = &Filter{p.from(start), e, predicate}
	}
	return e
}

// skipParentheses passes a pair of parentheses and all that is between them.
func (p *parser) skipParentheses() {
	open := p.skip()
	p.expect("(")
	for depth := 1; depth > 0; {
		switch {
		case p.atString():
			p.stringLiteral()
		case p.pos == len(p.text):
			p.closing(")", open)
		case p.take("("):
			depth++
		case p.take(")"):
			depth--
		default:
			p.advance(1)
		}
	}
}

// foreignType parses a type that xqtc widens, if one comes next.
func (p *parser) foreignType(word string) (t ItemType, ok bool) {
	start := p.pos
	switch {
	case word == "" || !p.ahead(word, "("):
		return t, false
	case word == "record":
		p.uses(engine.XQuery40, "a record type")
		t.Keyword = "map"
	case word == "enum":
		p.uses(engine.XQuery40, "an enumeration type")
		t.Name = &Name{URI: xmltree.XSDNamespace, Local: "string", Braced: true}
	case p.isMarkLogicNode(word):
		t.Keyword = "node"
	case p.has(engine.MarkLogicForms) && (word == "node" || word == "text") && (p.ahead(word, "(", `"`) || p.ahead(word, "(", "'")):
		t.Keyword = word // with the name of a JSON property
	default:
		return t, false
	}
	p.expect(word)
	p.skipParentheses()
	t.Widened = new(p.from(start))
	return t, true
}

// choiceType parses the rest of (A | B), after its first member.
func (p *parser) choiceType(open int, first ItemType) ItemType {
	atomic := first.Keyword == ""
	for p.acceptIn(engine.XQuery40, "a choice of types", "|") {
		atomic = p.itemType().Keyword == "" && atomic
	}
	p.closing(")", open)
	if atomic {
		return ItemType{Name: &Name{URI: xmltree.XSDNamespace, Local: "anyAtomicType", Braced: true}, Widened: new(p.from(open))}
	}
	return ItemType{Keyword: "item", Widened: new(p.from(open))}
}
