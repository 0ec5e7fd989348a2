package rng

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A parser reads the compact syntax by recursive descent. Copying a parser saves its place.
type parser struct {
	token
	lexer lexer
	last  int // where the previous token ended
	depth int
	count int // of tokens

	inherited  string
	space      string // the default namespace
	namespaces map[string]string
	libraries  map[string]string
	context    *xmltree.Node   // the namespaces, for values that are qualified names
	followed   *pattern        // the last pattern that had a ">>" annotation
	annotated  []*xmltree.Node // the outermost elements of the annotations so far
}

func parseCompact(f *source.File, space string) *pattern {
	return (&parser{lexer: lexer{file: f}, inherited: space, space: space}).file()
}

// Annotations returns the elements that annotate a file in the compact syntax.
func Annotations(f *source.File) (elements []*xmltree.Node, err error) {
	defer catch(&err)
	p := &parser{lexer: lexer{file: f}}
	p.file()
	return p.annotated, nil
}

func (p *parser) file() *pattern {
	if f := p.lexer.file; f.Guessed {
		panic(failure{f.Doubt})
	}
	p.lexer.advance()
	p.advance()
	p.preamble()
	root := &pattern{kind: "grammar", span: p.span}
	if p.atGrammar() {
		root.components = p.components(nil, true)
	} else if root = p.pattern(); root == p.followed {
		fail(root.span, `the schema's outermost pattern cannot have a ">>" annotation`)
	}
	if p.kind != endOfFile {
		p.expected("the end of the file")
	}
	return root
}

func (p *parser) advance() token {
	if p.count++; p.count > xmltree.MaxNodes {
		fail(p.span, "the file has more than the limit of %d tokens", xmltree.MaxNodes)
	}
	t := p.token
	p.last, p.token = t.span.End, p.lexer.next()
	return t
}

func (p *parser) peek() token {
	ahead := p.lexer
	return ahead.next()
}

func (p *parser) since(start source.Span) source.Span {
	start.End = p.last
	return start
}

func (p *parser) accept(text string) bool {
	if !p.is(text) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

func (p *parser) expected(what string) {
	if p.kind == endOfFile {
		fail(p.span, "expected %s, but found the end of the file", what)
	}
	fail(p.span, "expected %s, but found %.40q", what, p.span.Text())
}

// open and close read brackets, and keep count of the nesting.
func (p *parser) open(bracket string) {
	if p.depth++; p.depth > xmltree.MaxDepth {
		fail(p.span, "nesting is deeper than the nesting limit of %d", xmltree.MaxDepth)
	}
	p.expect(bracket)
}

func (p *parser) close(bracket string) {
	p.depth--
	p.expect(bracket)
}

func (p *parser) atWord() bool { return p.kind == identifier || p.kind == keyword }

func (p *parser) word(what string) string {
	if !p.atWord() {
		p.expected(what)
	}
	return p.advance().text
}

func (p *parser) literal() string {
	var text strings.Builder
	for more := true; more; more = p.accept("~") {
		if p.kind != literal {
			p.expected("a string in quotes")
		}
		text.WriteString(p.advance().text)
	}
	return text.String()
}

// preamble reads the namespace and datatypes declarations.
func (p *parser) preamble() {
	p.namespaces = map[string]string{"xml": xmltree.XMLNamespace}
	p.libraries = map[string]string{"xsd": xsdLibrary}
	seen := map[string]bool{}
	once := func(what string, at source.Span) {
		if seen[what] {
			fail(at, "the %s is declared twice", what)
		}
		seen[what] = true
	}
	for at := p.span; p.is("namespace") || p.is("default") || p.is("datatypes"); at = p.span {
		if p.accept("datatypes") {
			once("datatypes prefix "+p.datatypesDeclaration(at), at)
			continue
		}
		if p.is("default") {
			once("default namespace", at)
		}
		if prefix := p.namespaceDeclaration(at); prefix != "" {
			once("prefix "+prefix, at)
		}
	}
	p.context = &xmltree.Node{Kind: xmltree.Element, Bindings: []xmltree.Binding{{URI: p.space}}}
	for _, prefix := range slices.Sorted(maps.Keys(p.namespaces)) {
		p.context.Bindings = append(p.context.Bindings, xmltree.Binding{Prefix: prefix, URI: p.namespaces[prefix]})
	}
}

func (p *parser) datatypesDeclaration(at source.Span) string {
	prefix := p.word("a prefix")
	p.expect("=")
	if p.libraries[prefix] = checkLibrary(p.literal(), at); p.libraries["xsd"] != xsdLibrary {
		fail(at, "the datatypes prefix xsd must stand for %s", xsdLibrary)
	}
	return prefix
}

func (p *parser) namespaceDeclaration(at source.Span) (prefix string) {
	isDefault := p.accept("default")
	p.expect("namespace")
	if !isDefault || !p.is("=") {
		prefix = p.word("a prefix")
	}
	p.expect("=")
	space := p.inherited
	if !p.accept("inherit") {
		space = p.literal()
	}
	if prefix == "xmlns" || (prefix == "xml") != (space == xmltree.XMLNamespace) {
		fail(p.since(at), "the prefixes xml and xmlns, and the namespace %s, are reserved", xmltree.XMLNamespace)
	}
	if isDefault {
		p.space = space
	}
	if prefix != "" {
		p.namespaces[prefix] = space
	}
	return prefix
}

func resolve(prefixes map[string]string, prefix string, at source.Span) string {
	uri, ok := prefixes[prefix]
	if !ok {
		fail(at, "the prefix %s is not declared", prefix)
	}
	return uri
}

// name reads a name. One with no prefix is in space.
func (p *parser) name(space string) xmltree.Name {
	if p.kind != prefixed {
		return xmltree.Name{Space: space, Local: p.word("a name")}
	}
	prefix, local, _ := strings.Cut(p.text, ":")
	return xmltree.Name{Space: resolve(p.namespaces, prefix, p.advance().span), Local: local}
}

// atGrammar looks ahead to tell a file of definitions from a file of one pattern.
func (p *parser) atGrammar() bool {
	ahead := *p
	ahead.annotations()
	if ahead.kind == endOfFile || ahead.is("start") || ahead.is("div") || ahead.is("include") {
		return true
	}
	next := ahead.peek()
	return next.is("=") || next.is("|=") || next.is("&=") || ahead.kind != keyword && ahead.kind != symbol && next.is("[")
}

// components appends what is inside a grammar, a div or an include.
func (p *parser) components(list []*component, mayInclude bool) []*component {
	for p.kind != endOfFile && !p.is("}") {
		if (p.kind == identifier || p.kind == prefixed) && p.peek().is("[") {
			p.annotationElement(true)
			continue
		}
		p.annotations()
		switch at := p.span; {
		case p.accept("div"):
			list = p.block(list, mayInclude)
		case mayInclude && p.accept("include"):
			c := &component{include: p.link(), span: p.since(at)}
			if p.is("{") {
				c.overrides = p.block(nil, false)
			}
			list = append(list, c)
		default:
			list = append(list, p.definition())
		}
	}
	return list
}

func (p *parser) block(list []*component, mayInclude bool) []*component {
	p.open("{")
	list = p.components(list, mayInclude)
	p.close("}")
	return list
}

func (p *parser) definition() *component {
	c := &component{span: p.span}
	if !p.accept("start") {
		c.name = p.identifier("a definition")
	}
	switch {
	case p.accept("|="):
		c.combine = "choice"
	case p.accept("&="):
		c.combine = "interleave"
	default:
		p.expect("=")
	}
	c.body = p.pattern()
	return c
}

func (p *parser) identifier(what string) string {
	if p.kind == keyword {
		fail(p.span, `expected %s, but found the keyword %s (write \%[2]s to use it as a name)`, what, p.text)
	}
	return p.word(what)
}

func (p *parser) link() *link {
	l := &link{p.literal(), p.space}
	if p.accept("inherit") {
		p.expect("=")
		at := p.span
		l.space = resolve(p.namespaces, p.word("a prefix"), at)
	}
	return l
}
