package xmltree

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/internal/files/source"
)

// Limits on what is parsed.
const (
	MaxDepth       = 5000      // nested elements, groups of a content model, or conditional sections
	MaxNodes       = 4_000_000 // nodes of a document, or parts of a DTD
	MaxExpansion   = 32 << 20  // bytes of entity text in all
	MaxEntityDepth = 64        // entities within entities
)

// A Loader returns the file of an external entity, given its identifiers and its declaration.
type Loader func(publicID, systemID string, declared source.Span) (*source.File, error)

// ParseOptions adjust parsing. The zero value reads no other file, and keeps every node.
type ParseOptions struct {
	// External, where it is set, reads the external subset and external entities.
	External Loader
	// Entities are general entities to fall back on, such as those of the DTD that the document is validated against.
	Entities map[string]*Entity
	// Lean drops comments, processing instructions, and blank text beside a child element. It suits schemas.
	Lean bool
}

// Parse reads a namespace-well-formed XML 1.0 document, and returns its ranked
// document node. The internal subset supplies entities and default attributes.
// An element's span runs from its start tag to the end of its end tag. Errors are *source.Error.
func Parse(f *source.File, options ParseOptions) (*Node, error) {
	document, _, err := ParseWithDTD(f, options)
	return document, err
}

// ParseString parses a document that is in no file.
func ParseString(text string) (*Node, error) {
	return Parse(&source.File{Path: "(string)", Text: text}, ParseOptions{})
}

// ParseWithDTD is Parse that also returns what the DOCTYPE declares, or nil where there is none.
func ParseWithDTD(f *source.File, options ParseOptions) (document *Node, dtd *DTD, err error) {
	return (&parser{options: options, whole: f}).document(f)
}

func (p *parser) document(f *source.File) (document *Node, dtd *DTD, err error) {
	defer catch(&err)
	p.reserve(f.Text)
	p.standalone = p.begin(f, true)
	root := p.newNode(Document, nil, source.Span{File: f, End: len(f.Text)})
	p.miscellany(root)
	if p.at("<!DOCTYPE") {
		p.doctype()
		p.miscellany(root)
	}
	if p.peek() != '<' {
		p.expected("the root element")
	}
	p.element(root)
	if p.miscellany(root); !p.atEnd() {
		p.fail(p.here(), "only comments and processing instructions may follow the root element")
	}
	return p.finish(root), p.dtd, nil
}

// ParseFragment reads an external parsed entity: any mix of text and elements. It returns a ranked document node.
func ParseFragment(f *source.File) (document *Node, err error) {
	defer catch(&err)
	p := &parser{}
	p.begin(f, false)
	root := p.newNode(Document, nil, source.Span{File: f, End: len(f.Text)})
	if p.content(root, nil); !p.atEnd() {
		p.fail(p.here(), "this end tag has no start tag")
	}
	p.flushText(root, false)
	return p.finish(root), nil
}

type parser struct {
	scanner
	options ParseOptions

	dtd        *DTD
	standalone bool
	open       bool // the DTD has an external subset or a parameter entity reference
	unread     bool // an external parameter entity was skipped, and may have overridden what follows
	files      map[*Entity]*source.File
	particles  []Particle // of the open groups of a content model

	whole    *source.File // the document, if that is what is being read
	counting bool         // no tree is kept

	depth   int
	count   int // towards MaxNodes
	nodes   arena.Arena[Node]
	lists   arena.Arena[*Node]
	pending []*Node // children and attributes of the open elements
	run     textRun
	scope   namespaces
}

// reserve makes room for about as many nodes as a text has. Each tag stands for an
// element or for the text before it, and each equals sign for an attribute.
func (p *parser) reserve(text string) {
	if len(text) < maxReserved {
		n := 1 + strings.Count(text, "<") + strings.Count(text, "=") - strings.Count(text, "></") - strings.Count(text, "xmlns")
		p.nodes.Reserve(max(n, 0))
		p.lists.Reserve(max(n, 0))
	}
}

// maxReserved is the length of text from which nodes are allocated only as they come.
const maxReserved = 32 << 10

// A textRun gathers adjacent text. Text in one piece is never copied.
type textRun struct {
	first  string
	joined []byte
	span   source.Span
}

func (p *parser) spend() {
	if p.count++; p.count > MaxNodes {
		p.exceed(p.here(), "the file has more than the limit of %d nodes", MaxNodes)
	}
	if p.count == MaxNodes/16 && p.whole != nil {
		p.countAhead()
	}
}

// countAhead reads a large document once without keeping it, if it may be over the limit.
// The tree of one that is would fill most of a gigabyte before that showed.
func (p *parser) countAhead() {
	text := p.whole.Text
	if p.dtd == nil && 2*strings.Count(text, "<")+strings.Count(text, "=") < MaxNodes {
		return
	}
	if _, _, err := (&parser{options: p.options, counting: true}).document(p.whole); err != nil {
		panic(failure{err})
	}
}

func (p *parser) descend() {
	if p.depth++; p.depth > MaxDepth {
		p.exceed(p.here(), "nesting is deeper than the nesting limit of %d", MaxDepth)
	}
}

// newNode makes a node that is pending until collect gives it to its parent.
func (p *parser) newNode(kind Kind, parent *Node, span source.Span) *Node {
	p.spend()
	if p.counting {
		return p.passingNode(kind, parent, span)
	}
	n := p.nodes.New()
	n.Kind, n.Parent, n.Span = kind, parent, span
	if parent != nil {
		p.pending = append(p.pending, n)
	}
	return n
}

// passingNode is newNode for a node that the next child of its parent replaces.
func (p *parser) passingNode(kind Kind, parent *Node, span source.Span) *Node {
	n := &Node{Kind: kind, Parent: parent, Span: span}
	if last := len(p.pending) - 1; last >= 0 && kind != Attribute && p.pending[last].Parent == parent {
		p.pending[last] = n
	} else if parent != nil {
		p.pending = append(p.pending, n)
	}
	return n
}

func (p *parser) collect(mark int) []*Node {
	if mark == len(p.pending) {
		return nil
	}
	if p.counting {
		p.lists = arena.Arena[*Node]{} // a shared block would keep the earlier nodes
	}
	list := p.lists.Take(len(p.pending) - mark)
	copy(list, p.pending[mark:])
	p.pending = p.pending[:mark]
	return list
}

func (p *parser) finish(root *Node) *Node {
	root.Children = p.collect(0)
	Rank(root)
	return root
}

// miscellany reads what may stand around the root element.
func (p *parser) miscellany(parent *Node) {
	for p.space(); p.at("<!--") || p.at("<?"); p.space() {
		p.remark(parent)
	}
}

// remark reads a comment or a processing instruction.
func (p *parser) remark(parent *Node) {
	start, kind := p.pos, Comment
	var target, text string
	if p.at("<?") {
		kind = Instruction
		target, text = p.instruction()
	} else {
		text = p.lineEnds(p.comment())
	}
	if !p.options.Lean {
		p.flushText(parent, false)
		n := p.newNode(kind, parent, p.since(start))
		n.Name.Local, n.Value = target, text
	}
}

func (p *parser) element(parent *Node) {
	p.descend()
	start, outerScope := p.pos, len(p.scope.hidden)
	p.expect("<")
	name := p.qualifiedName("the name of an element")
	n := p.newNode(Element, parent, p.since(start))
	var declared *ElementDecl
	if p.dtd != nil {
		declared = p.dtd.byName[name]
	}
	p.startTag(n, name, declared)
	if !p.accept("/>") {
		p.expect(">")
		mark, inside := len(p.pending), p.pos
		p.content(n, declared)
		p.flushText(n, len(p.pending) > mark)
		n.Children = p.collect(mark)
		if declared != nil && declared.Content == EmptyContent && p.pos > inside {
			p.invalid(n.Span, "<%s> is declared EMPTY, so nothing may be between its tags", name)
		}
		p.endTag(n, name)
	}
	n.Span = p.since(start)
	p.scope.restore(outerScope)
	p.depth--
}

func (p *parser) endTag(n *Node, name string) {
	start := p.pos
	if !p.accept("</") {
		p.fail(n.Span, "<%s> is never closed", name)
	}
	if found := p.name("the name of an element"); found != name {
		line, _ := n.Span.File.Position(n.Span.Start)
		p.fail(p.since(start), "expected </%s> to close the element of line %d, but found </%s>", name, line, found)
	}
	p.space()
	p.expect(">")
}

// content reads up to an end tag or the end of the input.
func (p *parser) content(parent *Node, declared *ElementDecl) {
	for !p.atEnd() {
		start := p.pos
		switch c := p.peek(); {
		case c == '&':
			p.contentReference(parent, declared)
		case c != '<':
			p.characters(declared)
		case p.at("</"):
			return
		case p.at("<!--") || p.at("<?"):
			p.remark(parent)
		case p.accept("<![CDATA["):
			p.escapedText(p.lineEnds(p.until("]]>", "the CDATA section", start)), start, declared)
		default:
			p.flushText(parent, true)
			p.element(parent)
		}
	}
}

func (p *parser) characters(declared *ElementDecl) {
	start := p.pos
	for ; p.pos < len(p.text) && p.text[p.pos] != '<' && p.text[p.pos] != '&'; p.pos++ {
		if p.text[p.pos] == ']' && p.at("]]>") {
			p.fail(p.here(), `text cannot hold "]]>"; write ]]&gt;`)
		}
	}
	if p.standalone && declared != nil && declared.Content == ElementContent && declared.external {
		p.invalid(p.since(start), "a standalone document has whitespace in <%s>, which is declared outside it", declared.Name)
	}
	p.addText(p.lineEnds(p.text[start:p.pos]), start)
}

// escapedText adds text that is never the ignorable whitespace of element content.
func (p *parser) escapedText(text string, start int, declared *ElementDecl) {
	if declared != nil && declared.Content == ElementContent && IsBlank(text) {
		p.invalid(p.since(start), "<%s> allows only elements, and so no CDATA section or character reference", declared.Name)
	}
	p.addText(text, start)
}

func (p *parser) addText(text string, start int) {
	run, span := &p.run, p.since(start)
	if run.first == "" {
		run.first, run.span = text, span
		return
	}
	if len(run.joined) == 0 {
		run.joined = append(run.joined, run.first...)
	}
	run.joined = append(run.joined, text...)
	if span.File == run.span.File {
		run.span.End = max(run.span.End, span.End)
	}
}

func (p *parser) flushText(parent *Node, besideElement bool) {
	text := p.run.first
	if len(p.run.joined) > 0 {
		text = string(p.run.joined)
	}
	p.run.first, p.run.joined = "", p.run.joined[:0]
	if ignorable := p.options.Lean && besideElement && IsBlank(text); text != "" && !ignorable {
		p.newNode(Text, parent, p.run.span).Value = text
	}
}

func (p *parser) contentReference(parent *Node, declared *ElementDecl) {
	start := p.pos
	text, entity := p.generalReference()
	if text != "" {
		p.escapedText(text, start, declared)
	}
	if entity == nil {
		return
	}
	if entity.External && (p.options.External == nil || p.dtd == nil) {
		p.exceed(p.since(start), "&%s; is an external entity, and a document's external entities are not read", entity.Name)
	}
	p.enter(entity, p.since(start))
	if p.content(parent, declared); !p.atEnd() {
		p.fail(p.here(), "this end tag closes an element that began outside the entity")
	}
	p.pop()
}

// generalReference reads &…; and returns the character or the entity that it stands for.
// It returns neither for an undeclared entity that makes the document merely invalid.
func (p *parser) generalReference() (string, *Entity) {
	if p.at("&#") {
		return string(p.characterReference()), nil
	}
	start := p.pos
	name := p.entityName()
	if text := predefined(name); text != "" {
		return text, nil
	}
	entity := p.options.Entities[name]
	if p.dtd != nil && p.dtd.Entities[name] != nil {
		entity = p.dtd.Entities[name]
	}
	switch at := p.since(start); {
	case entity == nil && p.open && p.options.External == nil:
		p.fail(at, "the entity &%s; is not declared in the document, and its external DTD is not read", name)
	case entity == nil && p.open && !p.standalone:
		p.invalid(at, "the entity &%s; is not declared", name)
	case entity == nil:
		p.fail(at, "the entity &%s; is not declared", name)
	case entity.Notation != "":
		p.fail(at, "&%s; is an unparsed entity", name)
	case p.standalone && entity.outside && (p.depth > 0 || len(p.outer) == 0):
		p.fail(at, "a standalone document cannot use &%s;, which is declared outside it", name)
	}
	return "", entity
}

func predefined(name string) string {
	switch name {
	case "lt":
		return "<"
	case "gt":
		return ">"
	case "amp":
		return "&"
	case "apos":
		return "'"
	case "quot":
		return `"`
	}
	return ""
}

// enter starts on an entity's text, loading it where it is external.
func (p *parser) enter(e *Entity, reference source.Span) {
	if !e.External {
		p.push(e, nil, reference)
		return
	}
	file := p.files[e]
	if file == nil {
		var err error
		if file, err = p.options.External(e.PublicID, e.SystemID, e.Span); err != nil {
			panic(failure{err})
		}
		p.files[e] = file
		p.dtd.Files = append(p.dtd.Files, file)
	}
	p.push(e, file, reference)
}

// splitName splits a name that is known to be qualified.
func splitName(name string) (prefix, local string) {
	if colon := strings.IndexByte(name, ':'); colon >= 0 {
		return name[:colon], name[colon+1:]
	}
	return "", name
}
