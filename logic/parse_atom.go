package logic

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// kindNames are written after a #, and indexed by xmltree.Kind.
var kindNames = []string{"document", "element", "attribute", "text", "comment", "instruction", "namespace"}

func (p *parser) atom() syntax {
	p.skipSpace()
	start := p.at
	switch {
	case p.keyword("T"):
		return constant(p.b.True())
	case p.keyword("F"):
		return constant(p.b.False())
	case p.accept("#"):
		return constant(p.kind(start))
	case p.accept("@"):
		return constant(p.b.And(p.b.Kind(xmltree.Attribute), p.nameTest(false)))
	case p.peek(`"`):
		return constant(p.b.Value(strlang.Literal(p.quoted())))
	case p.accept("$"):
		return p.reference(p.word(""), p.spanFrom(start), false)
	}
	name := p.word("")
	switch rest := p.rest(); {
	case name == "" || strings.HasPrefix(rest, ":") || name == "Q" && strings.HasPrefix(rest, "{"):
		p.at = start
		return constant(p.b.And(p.b.Kind(xmltree.Element), p.nameTest(p.options.AnyNamespace)))
	case slices.Contains(keywords, name):
		p.at = start
		p.expected("a formula")
	case strings.HasPrefix(rest, "("):
		return constant(p.call(name, p.spanFrom(start)))
	}
	return p.reference(name, p.spanFrom(start), true)
}

func (p *parser) kind(start int) *Formula {
	kind := slices.Index(kindNames[:xmltree.Text+1], p.word(""))
	if kind < 0 {
		p.fail(p.spanFrom(start), "expected #element, #attribute, #text or #document")
	}
	return p.b.Kind(xmltree.Kind(kind))
}

// reference returns the variable of that name or, if there is none and orElement is set, the element.
func (p *parser) reference(name string, at source.Span, orElement bool) syntax {
	innermost := p.scope
	return func() *Formula {
		for s := innermost; s != nil; s = s.outer {
			if x := s.vars[name]; x != nil {
				return x
			}
		}
		if !orElement {
			p.fail(at, "the variable $%s is not bound by mu or let", name)
		}
		return p.b.And(p.b.Kind(xmltree.Element), p.plainName(name, p.options.AnyNamespace))
	}
}

// call reads the argument of name(…), matches(…) or mark(…).
func (p *parser) call(name string, at source.Span) *Formula {
	p.expect("(")
	defer p.expect(")")
	start := p.at
	switch name {
	case "name":
		return p.nameTest(false)
	case "matches":
		lang, err := strlang.Pattern(p.quoted())
		if err == nil {
			return p.b.Value(lang)
		}
		p.fail(p.spanFrom(start), "%v", err)
	case "mark":
		p.at = len(p.file.Text) - len(strings.TrimLeft(p.rest(), "0123456789"))
		i, err := strconv.ParseUint(p.spanFrom(start).Text(), 10, 16)
		if err == nil {
			return p.b.Mark(int(i))
		}
		p.fail(p.spanFrom(start), "expected the number of a mark, below 65536")
	default:
		p.fail(at, "%s(…) is not an atom here; there are name(…), matches(…) and mark(…)", name)
	}
	return p.b.False()
}

// nameTest reads one of *, *:a, a, p:*, p:a, Q{uri}* and Q{uri}a.
func (p *parser) nameTest(anyNamespace bool) *Formula {
	switch {
	case p.accept("*:"):
		return p.b.Local(p.localName())
	case p.accept("*"):
		return p.b.True()
	case p.accept("Q{"):
		uri, _, closed := strings.Cut(p.rest(), "}")
		if !closed {
			p.fail(p.spanFrom(p.at-2), "this Q{ is not closed")
			return p.b.False()
		}
		p.at += len(uri) + 1
		return p.nameIn(uri)
	}
	name := p.word("")
	if name == "" {
		p.expected("a formula or name")
	}
	if !strings.HasPrefix(p.rest(), ":") {
		return p.plainName(name, anyNamespace)
	}
	uri, declared := p.prefixes[name]
	if !declared {
		p.fail(p.spanFrom(p.at-len(name)), "the prefix %s is not declared; begin the formula with: namespace %s = \"…\";", name, name)
	}
	p.expect(":")
	return p.nameIn(uri)
}

func (p *parser) plainName(name string, anyNamespace bool) *Formula {
	if anyNamespace {
		return p.b.Local(name)
	}
	return p.b.Named(xmltree.OneName(xmltree.Name{Local: name}))
}

func (p *parser) nameIn(uri string) *Formula {
	if p.accept("*") {
		return p.b.Named(xmltree.NamesIn(uri))
	}
	return p.b.Named(xmltree.OneName(xmltree.Name{Space: uri, Local: p.localName()}))
}

func (p *parser) localName() string {
	name := p.word("")
	if name == "" {
		p.expected("a local name")
	}
	return name
}
