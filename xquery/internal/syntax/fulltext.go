package syntax

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A search is a Full Text selection that is being parsed. It becomes a condition on one item.
type search struct {
	*parser
	item  Name
	words []*Words
	// operands are the expressions in it, and intricate says that it has more than words, ftand, ftor and ftnot.
	operands  []Expr
	intricate bool
}

// containsText parses what follows "e contains text": some $item in data(e) satisfies the selection.
// If the selection is intricate, only its type is known.
func (p *parser) containsText(start int, e Expr) Expr {
	s := &search{parser: p, item: hidden(At{e.Span()}, 0)}
	cond := s.selection()
	if p.accept("without", "content") {
		s.filter(p.binary(unionLevel))
	}
	at := p.from(start)
	if s.intricate {
		return &Opaque{at, "contains text", "boolean", append([]Expr{e}, s.operands...)}
	}
	items := &For{At: at, Binding: Binding{Name: s.item}, In: callIn(s.item.At, xdm.FnNamespace, "data", e)}
	return &Quantified{At: at, Bindings: []*For{items}, Cond: cond}
}

func (s *search) filter(operands ...Expr) {
	s.operands, s.intricate = append(s.operands, operands...), true
}

func (s *search) selection() Expr {
	defer s.restoreDepth(s.depth)
	s.deeper()
	e := s.chain("ftor", "or", func() Expr { return s.chain("ftand", "and", s.negation) })
	for {
		switch {
		case s.accept("ordered"), s.accept("at", "start"), s.accept("at", "end"), s.accept("entire", "content"):
		case s.accept("window"):
			s.filter(s.binary(addLevel))
			s.oneOf("words", "sentences", "paragraphs")
		case s.accept("distance"):
			s.bounds()
			s.oneOf("words", "sentences", "paragraphs")
		case s.accept("same"), s.accept("different"):
			s.oneOf("sentence", "paragraph")
		default:
			return e
		}
		s.filter()
	}
}

func (s *search) chain(keyword, op string, operand func() Expr) Expr {
	start := s.skip()
	e := operand()
	for s.accept(keyword) {
		s.deeper()
		right := operand()
		e = &Binary{s.from(start), op, e, right}
	}
	return e
}

func (s *search) negation() Expr {
	start := s.skip()
	negated := s.accept("ftnot")
	e := s.term()
	if negated {
		e = callIn(s.from(start), xdm.FnNamespace, "not", e)
	}
	if s.accept("not", "in") {
		s.deeper()
		s.negation()
		s.filter()
	}
	return e
}

func (s *search) term() (e Expr) {
	start, first := s.skip(), len(s.words)
	switch {
	case s.here("(#"):
		s.unsupported("a pragma inside a Full Text selection")
	case s.accept("("):
		e = s.selection()
		s.closing(")", start)
	default:
		e = s.phrases()
	}
	if s.matchOptions() {
		for _, w := range s.words[first:] {
			w.Options = true
		}
	}
	if s.accept("weight") {
		s.filter(s.braces())
	}
	return e
}

func (s *search) phrases() Expr {
	start, w := s.skip(), &Words{Item: ref(s.item), Options: s.searchOptions}
	if s.atString() {
		w.Phrases = s.stringLiteral()
	} else {
		w.Phrases = s.bracketed("{", "}")
	}
	w.At = s.from(start)
	s.words, s.operands = append(s.words, w), append(s.operands, w.Phrases)
	if s.accept("any", "word") || s.accept("all", "words") || s.accept("all") || s.accept("phrase") {
		s.filter()
	} else {
		s.accept("any")
	}
	if s.accept("occurs") {
		s.bounds()
		s.expect("times")
	}
	return w
}

func (s *search) bounds() {
	switch s.oneOf("exactly", "at", "from") {
	case "at":
		s.oneOf("least", "most")
	case "from":
		s.filter(s.binary(addLevel))
		s.expect("to")
	}
	s.filter(s.binary(addLevel))
}

// matchOptions passes "using …" clauses, and reports whether there were any.
func (s *search) matchOptions() (found bool) {
	for ; s.accept("using"); found = true {
		switch {
		case s.accept("no", "stop", "words"), s.accept("lowercase"), s.accept("uppercase"), s.accept("stemming"), s.accept("wildcards"):
		case s.accept("no"):
			s.oneOf("stemming", "wildcards", "thesaurus")
		case s.accept("case"), s.accept("diacritics"):
			s.oneOf("sensitive", "insensitive")
		case s.accept("language"):
			s.stringLiteral()
		case s.accept("fuzzy"):
			if s.atNumber() {
				s.number()
				s.expect("errors")
			}
		case s.accept("option"):
			s.name("the option's name")
			s.stringLiteral()
		case s.accept("stop", "words"):
			for s.wordList(); s.accept("union") || s.accept("except"); {
				s.wordList()
			}
		case s.accept("thesaurus"):
			s.thesaurus()
		default:
			s.expected("a Full Text option", "")
		}
	}
	return found
}

func (s *search) wordList() {
	if s.accept("at") {
		s.stringLiteral()
	} else if !s.accept("default") {
		s.skipParentheses()
	}
}

func (s *search) thesaurus() {
	if s.wordList(); s.accept("relationship") {
		s.stringLiteral()
	}
	if slices.Contains([]string{"exactly", "from"}, s.word()) || s.ahead("at", "least") || s.ahead("at", "most") {
		s.bounds()
		s.expect("levels")
	}
}

// score parses "score $s", if that comes next, as a variable that holds some xs:double.
func (p *parser) score() (name Name, ok bool) {
	if !p.ahead("score", "$") {
		return name, false
	}
	p.acceptIn(engine.FullText, "a score variable", "score")
	return p.variable(), true
}

func scored(name Name, of ...Expr) Clause {
	return let(name.At, name, &Opaque{name.At, "the score", "double", of})
}
