package cfg

import (
	"embed"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/xquery"
)

//go:embed *.ebnf
var files embed.FS

// builtins holds the built-in grammars, each of which is read when it is first used.
var builtins = sync.OnceValue(func() map[string]*Grammar {
	direct := func(m *machine, rule func(string) *frame) *frame { return markup{m, rule("enclosed")}.element("") }
	xqueryTokens := &lexicon{barred: barredInXQuery, native: map[string]func(*machine, func(string) *frame) *frame{"Element": direct}}
	xml := func(start func(markup) *frame) func(*machine) *frame {
		return func(m *machine) *frame { return start(markup{machine: m}) }
	}
	return map[string]*Grammar{
		"json":         {Name: "JSON", start: embedded("json.ebnf", nil)},
		"sql":          {Name: "SQL", start: embedded("sql.ebnf", &lexicon{anyCase: true, barred: barredInSQL})},
		"xml":          {Name: "XML", start: xml(markup.document), exact: parseXML(parseDocument)},
		"xml-fragment": {Name: "an XML fragment", start: xml(markup.fragment), exact: parseXML(xmltree.ParseFragment)},
		"xml-any":      {Name: "XML", start: xml(markup.either), exact: parseXML(parseEither)},
		"xquery":       {Name: "XQuery", start: embedded("xquery.ebnf", xqueryTokens), exact: parseXQuery("")},
		"xquery-ml":    {Name: "XQuery", start: embedded("xquery.ebnf", xqueryTokens), exact: parseXQuery("marklogic")},
	}
})

// Builtins returns the names that Builtin knows.
func Builtins() []string { return slices.Sorted(maps.Keys(builtins())) }

// Builtin returns a built-in grammar, or nil.
func Builtin(name string) *Grammar { return builtins()[name] }

// embedded returns the start of a grammar file, which is read when it is first needed.
func embedded(name string, lex *lexicon) func(*machine) *frame {
	read := sync.OnceValue(func() *syntax {
		text, _ := files.ReadFile(name) // an empty grammar is an error below
		s, err := readSyntax(&source.File{Path: name, Text: string(text)}, lex)
		if err != nil {
			panic(err)
		}
		if lex != nil && lex.anyCase {
			s.reserve()
		}
		return s
	})
	return func(m *machine) *frame {
		s := read()
		if lex == nil {
			return s.frameOf(m, s.order[0])
		}
		return m.seq(s.frameOf(m, s.order[0]), s.frameOf(m, "End"))
	}
}

// reserve takes the words of the rule Reserved, in any case, out of the rule Word.
func (s *syntax) reserve() {
	var words []*strlang.Lang
	for _, choice := range s.rules["Reserved"].body.subs {
		words = append(words, anyCase(choice.subs[0].text))
	}
	s.rules["Word"].lang = strlang.Minus(s.rules["Word"].lang, strlang.Union(words...))
}

func anyCase(word string) *strlang.Lang {
	var letters []*strlang.Lang
	for _, c := range word {
		letters = append(letters, strlang.Chars(strlang.SetOf(string([]rune{unicode.ToLower(c), unicode.ToUpper(c)}))))
	}
	return strlang.Concat(letters...)
}

func barredInSQL(token string) strlang.Set {
	switch last := rune(token[len(token)-1]); {
	case token == "Compare":
	case token == "String":
		return strlang.SetOf("'")
	case token == "Quoted":
		return strlang.SetOf(`"`)
	case token == "-":
		return strlang.SetOf("-")
	case token == "/":
		return strlang.SetOf("*")
	case unicode.IsLetter(last):
		return strlang.MustPattern(`[\p{L}0-9_$#]`).Alphabet()
	}
	return strlang.Set{}
}

func barredInXQuery(token string) strlang.Set {
	symbols := map[string]string{
		"String": `"'`, "(": ":#", "<": "<=!?/", ">": ">=", "=": ">", "!": "=", "|": "|", "/": "/", ":": ":=", "*": ":", "Wildcard": ":", "Axis": "",
	}
	if barred, ok := symbols[token]; ok {
		return strlang.SetOf(barred)
	}
	if last := rune(token[len(token)-1]); unicode.IsLetter(last) || last == '.' {
		return strlang.MustPattern(`\c`).Alphabet()
	}
	return strlang.Set{}
}

func parseDocument(f *source.File) (*xmltree.Node, error) {
	return xmltree.Parse(f, xmltree.ParseOptions{})
}

// parseEither reads a document or, failing that, a fragment that has markup.
func parseEither(f *source.File) (*xmltree.Node, error) {
	document, err := parseDocument(f)
	if err != nil && strings.Contains(f.Text, "<") {
		return xmltree.ParseFragment(f)
	}
	return document, err
}

func parseXML(parse func(*source.File) (*xmltree.Node, error)) func(string) *Mismatch {
	return func(s string) *Mismatch {
		_, err := parse(&source.File{Text: s})
		if placed, ok := errors.AsType[*source.Error](err); ok {
			return &Mismatch{min(placed.Span.Start, len(s)), placed.Message}
		}
		return nil
	}
}

// parseXQuery reports errors of syntax, among which it counts unmatched tags and bad character references.
func parseXQuery(engine string) func(string) *Mismatch {
	return func(s string) *Mismatch {
		nothing := func(string) (*source.File, error) { return nil, fs.ErrNotExist }
		_, err := xquery.Compile(&source.File{Path: "(string)", Text: s}, xquery.Options{Read: nothing, Engine: engine})
		if placed, ok := errors.AsType[*source.Error](err); ok && slices.Contains([]string{"XPST0003", "XQST0118", "XQST0090"}, placed.Code) {
			return &Mismatch{min(placed.Span.Start, len(s)), placed.Message}
		}
		return nil
	}
}
