package syntax

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

func isKindTest(word string) bool {
	switch word {
	case "node", "document-node", "element", "attribute", "text", "comment", "processing-instruction",
		"namespace-node", "schema-element", "schema-attribute":
		return true
	}
	return false
}

// declaredType parses an optional "as" and its type.
func (p *parser) declaredType() *SequenceType {
	if !p.accept("as") {
		return nil
	}
	return new(p.sequenceType())
}

// singleType parses the target of a cast.
func (p *parser) singleType() SequenceType {
	start := p.skip()
	t := SequenceType{Item: ItemType{Name: new(p.name("an atomic type"))}, Min: 1, Max: 1}
	if p.accept("?") {
		t.Min = 0
	}
	t.At = p.from(start)
	return t
}

func (p *parser) sequenceType() SequenceType {
	start := p.skip()
	if p.accept("empty-sequence", "(", ")") || p.readsDrafts() && p.accept("empty", "(", ")") {
		return SequenceType{At: p.from(start), Item: ItemType{Keyword: "item"}}
	}
	t := SequenceType{Item: p.itemType(), Min: 1, Max: 1}
	switch {
	case p.accept("?"):
		t.Min = 0
	case p.accept("*"):
		t.Min, t.Max = 0, -1
	case p.accept("+"):
		t.Max = -1
	}
	t.At = p.from(start)
	return t
}

func (p *parser) itemType() ItemType {
	defer p.restoreDepth(p.depth)
	p.deeper()
	if open := p.skip(); p.take("(") {
		t := p.itemType()
		if p.ahead("|") {
			return p.choiceType(open, t)
		}
		p.closing(")", open)
		return t
	}
	if p.here("%") || p.ahead("function", "(") || p.has(engine.XQuery40) && p.ahead("fn", "(") {
		return p.functionType()
	}
	word := p.word()
	if t, ok := p.foreignType(word); ok {
		return t
	}
	if word == "" || !p.ahead(word, "(") {
		return ItemType{Name: new(p.name("a type"))}
	}
	if !isKindTest(word) && word != "item" && word != "map" && word != "array" {
		p.fail("", "%s() is not a type", word)
	}
	p.expect(word)
	open := p.skip()
	p.expect("(")
	t := ItemType{Keyword: word}
	p.typeArguments(&t)
	p.closing(")", open)
	return t
}

// typeArguments parses what stands between the parentheses of a type.
func (p *parser) typeArguments(t *ItemType) {
	switch t.Keyword {
	case "map", "array":
		if p.accept("*") || p.has(engine.EXistForms) && p.here(")") {
			return
		}
		if p.here(")") {
			p.expected(`a type or "*"`, only(engine.EXistForms))
		}
		if t.Keyword == "map" {
			t.Name = new(p.name(`an atomic type or "*"`))
			p.expect(",")
		}
		t.Result = new(p.sequenceType())
	case "document-node":
		if p.ahead("element", "(") || p.ahead("schema-element", "(") {
			t.Inner = new(p.itemType())
		}
	case "schema-element", "schema-attribute":
		t.Name = new(p.name("a name"))
	case "element", "attribute":
		if p.ahead(")") {
			return
		}
		p.nodeName(t)
		if p.accept(",") {
			if t.TypeName = new(p.name("a type")); t.Keyword == "element" {
				t.Nillable = p.accept("?")
			}
		}
	case "processing-instruction":
		if p.atString() {
			target := p.uriLiteral()
			if !xmltree.IsNCName(target.Text) {
				p.failAt(target.Source, "XPTY0004", "", "%q cannot be the target of a processing instruction", target.Text)
			}
			t.Name = &Name{At: target.At, Local: target.Text}
		} else if !p.here(")") {
			t.Name = new(p.ncName("a name"))
		}
	}
}

// nodeName parses the first argument of element() or attribute().
func (p *parser) nodeName(t *ItemType) {
	const what = `a name or "*"`
	start := p.skip()
	if name := p.nameTest(what); name.Prefix != "*" || name.Local != "*" {
		t.Name = &name
	}
	if t.Name != nil && (t.Name.Prefix == "*" || t.Name.Local == "*") {
		p.uses(engine.XQuery40, "a wildcard in a kind test")
	}
	for p.acceptIn(engine.XQuery40, "a choice of names", "|") {
		p.nameTest(what)
		t.Name, t.Widened = nil, new(p.from(start))
	}
}

func (p *parser) functionType() ItemType {
	t := ItemType{Keyword: "function", Annotations: p.annotations()}
	if !p.has(engine.XQuery40) || !p.accept("fn") {
		p.expect("function")
	}
	if p.accept("(", "*", ")") {
		return t
	}
	p.list("(", ")", func() {
		if p.has(engine.XQuery40) && p.ahead("$") {
			p.variable()
			p.expect("as")
		}
		t.Params = append(t.Params, p.sequenceType())
	})
	p.expect("as")
	t.Result = new(p.sequenceType())
	return t
}
