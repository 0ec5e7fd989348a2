package syntax

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

// Parse parses a main or library module for an engine. For nil or Unknown, the marks in the text decide.
// An error is a *source.Error.
func Parse(file *source.File, e *engine.Engine) (*Module, error) {
	if e == nil || e == engine.Unknown {
		e, _ = engine.Marked(file.Text)
	}
	first := &Module{File: file, Engine: e, Oracle: e == engine.Oracle}
	p := &parser{module: first, text: file.Text}
	if err := p.run(p.parseFile); err != nil {
		return nil, err
	}
	return first, nil
}

// run calls parse and returns the error that it fails with.
func (p *parser) run(parse func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.err
		default:
			panic(r)
		}
	}()
	parse()
	return nil
}

// parseFile parses a module, or each of MarkLogic's statements as one.
func (p *parser) parseFile() {
	p.checkCharacters()
	for p.parseModule(); p.accept(";") && p.skip() < len(p.text); p.parseModule() {
		p.deeper()
		m := p.module
		m.Then = &Module{File: m.File, Engine: m.Engine, Version: m.Version}
		p.module = m.Then
	}
}

func (p *parser) parseModule() {
	p.version()
	m := p.module
	if start := p.skip(); p.accept("module", "namespace") {
		m.Target = new(p.namespace(start))
		p.separator()
	}
	if p.isEarly() {
		p.earlyProlog()
	} else {
		p.prolog()
	}
	switch atEnd := p.skip() == len(p.text); {
	case m.Target != nil && !atEnd:
		p.expected("a declaration", "a library module has no query body")
	case m.Target == nil && (!atEnd || !m.Oracle && (!p.has(engine.MarkLogicForms) || len(m.Functions) == 0)):
		m.Body = p.expr()
	}
	if p.skip() < len(p.text) && (!p.here(";") || !p.has(engine.MarkLogicForms)) {
		hint := "put a comma between the items of a sequence"
		switch {
		case p.here(";"):
			hint = "only declarations end with a semicolon"
		case p.here(")"), p.here("}"), p.here("]"):
			hint = "no bracket is open here"
		}
		p.expected("an operator or the end of the query", hint)
	}
}

func (p *parser) checkCharacters() {
	for i, r := range p.text {
		if r >= ' ' && r < utf8.RuneSelf {
			continue
		}
		if _, size := utf8.DecodeRuneInString(p.text[i:]); !xmltree.IsChar(r) || r == utf8.RuneError && size == 1 {
			p.failAt(p.span(i, i+size), "XPST0003", "is the file's encoding declared?", "a query cannot hold the character %U", r)
		}
	}
}

func (p *parser) separator() {
	if !p.accept(";") && !p.isEarly() {
		p.failAt(p.span(p.end, p.end), "XPST0003", "", `expected ";" to end the declaration, found %s`, p.found())
	}
}

func (p *parser) version() {
	switch {
	case p.has(engine.MarkLogicForms) && (p.ahead("module", `"`) || p.ahead("define", "function") || p.ahead("define", "variable")):
		p.module.Version = EarlyMarkLogic
		return
	case p.accept("xquery", "version"):
		v, m := p.stringLiteral(), p.module
		ofMarkLogic := v.Text == "1.0-ml" || v.Text == EarlyMarkLogic
		if !slices.Contains([]string{"1.0", "3.0", "3.1", "2004-draft"}, v.Text) && (v.Text != "4.0" && !ofMarkLogic || m.Engine == engine.Standard) {
			p.failAt(v.Source, "XQST0031", `use "1.0", "3.0" or "3.1"`, "XQuery version %q is not supported", v.Text)
		}
		if m.Version = v.Text; ofMarkLogic {
			m.Engine, m.Oracle = engine.MarkLogic, false
		}
	case p.ahead("xquery", "encoding"):
		p.expect("xquery")
	default:
		return
	}
	if p.accept("encoding") {
		if e := p.stringLiteral(); !p.module.Oracle && !source.IsEncodingName(e.Text) {
			p.failAt(e.Source, "XQST0087", "", "%q is not the name of an encoding", e.Text)
		}
	}
	p.separator()
}

func (p *parser) namespace(start int) Namespace {
	p.skip()
	prefix := p.ncName("a prefix").Local
	p.expect("=")
	uri := p.uriLiteral().Text
	return Namespace{p.from(start), prefix, uri}
}

// prolog parses declarations. Those that set up the static context come before those that use it.
func (p *parser) prolog() {
	for late := false; ; p.separator() {
		switch start := p.skip(); {
		case p.declaration(start):
			late = true
		case !p.setup(start):
			p.refuseDeclaration()
			return
		case late && !p.module.Oracle && !p.module.Engine.Does(engine.LooseProlog):
			p.failAt(p.from(start).Source, "XPST0003", "move it up", "this must come before the declarations of variables, functions and options")
		case late && !strings.HasPrefix(p.from(start).Source.Text(), "import"):
			p.module.Late = append(p.module.Late, p.from(start).Source)
		}
	}
}

// refuseDeclaration explains a misspelt declaration, which would otherwise be read as a path.
func (p *parser) refuseDeclaration() {
	pos, end := p.pos, p.end
	switch {
	case p.ahead("define", "function"), p.ahead("define", "variable"):
		p.unsupported(`"define", from the drafts of 2003; write "declare"`)
	case p.ahead("variable", "$"):
		p.unsupported("the XQuery Scripting Extension")
	}
	if p.accept("declare") {
		word := p.word()
		if word != "" && level(word) == noLevel && !slices.Contains([]string{"cast", "castable", "treat", "instance"}, word) {
			hint := ""
			if nearest := spell.Nearest(word, []string{"function", "variable", "namespace", "default", "option", "boundary-space"}); nearest != "" {
				hint = "did you mean " + nearest + "?"
			}
			p.fail(hint, "%q cannot be declared", word)
		}
	}
	p.pos, p.end = pos, end
}

// setup parses an import, a namespace declaration or a setting, if one comes next.
func (p *parser) setup(start int) bool {
	m := p.module
	switch {
	case p.accept("declare", "revalidation"):
		p.oneOf("skip", "lax", "strict") // a changed document is always held against its schema
	case p.accept("import", "schema"):
		p.importDecl(start, true)
	case p.accept("import", "module"):
		p.importDecl(start, false)
	case p.accept("declare", "namespace"):
		m.Spaces = append(m.Spaces, p.namespace(start))
	case p.acceptIn(engine.FullText, `"declare ft-option"`, "declare", "ft-option"):
		p.searchOptions = (&search{parser: p}).matchOptions()
	case p.accept("declare", "decimal-format"):
		p.decimalFormat(start, new(p.name("the format's name")))
	case p.accept("declare", "default", "decimal-format"):
		p.decimalFormat(start, nil)
	default:
		name, value := p.setting()
		if name == "" {
			return false
		}
		m.Settings = append(m.Settings, Setting{p.from(start), name, value})
	}
	return true
}

func (p *parser) setting() (name, value string) {
	switch {
	case p.accept("declare", "boundary-space"), p.module.Oracle && p.accept("declare", "xmlspace"):
		return "boundary-space", p.oneOf("preserve", "strip")
	case p.accept("declare", "base-uri"):
		return "base-uri", p.uriLiteral().Text
	case p.accept("declare", "construction"):
		return "construction", p.oneOf("preserve", "strip")
	case p.accept("declare", "ordering"):
		return "ordering", p.oneOf("ordered", "unordered")
	case p.accept("declare", "copy-namespaces"):
		value = p.oneOf("preserve", "no-preserve")
		p.expect(",")
		return "copy-namespaces", value + "," + p.oneOf("inherit", "no-inherit")
	case !p.accept("declare", "default"):
		return "", ""
	}
	switch word := p.oneOf("element", "function", "collation", "order"); word {
	case "collation":
		return "default collation", p.uriLiteral().Text
	case "order":
		p.expect("empty")
		return "default order", p.oneOf("greatest", "least")
	default:
		p.expect("namespace")
		return "default " + word + " namespace", p.uriLiteral().Text
	}
}

func (p *parser) importDecl(start int, schema bool) {
	i := Import{Schema: schema}
	if p.accept("namespace") {
		i.Namespace = p.namespace(start)
	} else {
		i.Default = schema && p.accept("default", "element", "namespace")
		i.URI = p.uriLiteral().Text
	}
	for more := p.accept("at"); more; more = p.accept(",") {
		i.Locations = append(i.Locations, p.uriLiteral())
	}
	i.At = p.from(start)
	p.module.Imports = append(p.module.Imports, i)
}

func (p *parser) decimalFormat(start int, name *Name) {
	f := DecimalFormat{Name: name}
	for word := p.word(); word != ""; word = p.word() {
		from := p.pos
		switch word {
		case "decimal-separator", "grouping-separator", "infinity", "minus-sign", "NaN", "percent", "per-mille",
			"zero-digit", "digit", "pattern-separator", "exponent-separator":
		default:
			p.expected("a property of a decimal format", "")
		}
		p.expect(word, "=")
		value := p.stringLiteral().Text
		f.Properties = append(f.Properties, Setting{p.from(from), word, value})
	}
	f.At = p.from(start)
	p.module.Formats = append(p.module.Formats, f)
}

// declaration parses a variable, function, option or context item declaration, if one comes next.
func (p *parser) declaration(start int) bool {
	m := p.module
	switch {
	case p.accept("declare", "option"):
		m.Options = append(m.Options, Option{p.name("the option's name"), p.stringLiteral().Text})
	case p.accept("declare", "context", "item"):
		p.contextItem(start)
	case p.ahead("declare", "%"), p.ahead("declare", "variable"), p.ahead("declare", "function"), p.ahead("declare", "private"),
		p.ahead("declare", "updating"),
		p.has(engine.XQuery40) && (p.ahead("declare", "type") || p.ahead("declare", "record")):
		p.expect("declare")
		annotations := p.annotations()
		if p.accept("updating") {
			annotations = append(annotations, p.annotations()...)
		}
		if p.ahead("private") {
			p.uses(engine.MarkLogicForms, `"declare private"`)
			annotations = append(annotations, p.name("an annotation"))
		}
		if isRecord := p.ahead("record"); p.has(engine.XQuery40) && (p.accept("record") || p.accept("type")) {
			p.namedType(isRecord)
		} else if p.oneOf("variable", "function") == "variable" {
			v := &Variable{Binding: p.binding(), Annotations: annotations}
			p.initialValue(start, v)
			m.Variables = append(m.Variables, v)
		} else {
			m.Functions = append(m.Functions, withDefaults(p.function(start, annotations))...)
		}
	default:
		return false
	}
	return true
}

func (p *parser) contextItem(start int) {
	v := &Variable{}
	if p.accept("as") {
		from := p.skip()
		item := p.itemType()
		v.Type = &SequenceType{p.from(from), item, 1, 1}
	}
	p.initialValue(start, v)
	if p.module.Context != nil {
		p.failAt(v.Source, "XQST0099", "", "the context item is declared twice")
	}
	p.module.Context = v
}

func (p *parser) initialValue(start int, v *Variable) {
	switch v.External = p.accept("external"); {
	case p.has(engine.EXistForms|engine.MarkLogicForms) && p.accept(":="):
		v.Value = p.expr()
	case p.accept(":="):
		v.Value = p.single()
	case v.External:
	case p.readsDrafts() && p.ahead("{"):
		v.Value = p.braces()
	case p.here("{"):
		p.expected(`":=" or "external"`, only(engine.DraftForms))
	default:
		p.expected(`":=" or "external"`, "")
	}
	v.At = p.from(start)
}

func (p *parser) function(start int, annotations []Name) *Function {
	f := &Function{Annotations: annotations, Name: p.name("the function's name")}
	p.checkFunctionName(f.Name)
	p.signature(f)
	if !p.accept("external") {
		f.Body = p.braces()
	}
	f.At = p.from(start)
	return f
}

func (p *parser) signature(f *Function) {
	p.list("(", ")", func() {
		f.Params = append(f.Params, p.binding())
		if len(f.Defaults) > 0 || f.Name.Local != "" && p.ahead(":=") {
			p.uses(engine.XQuery40, "the default value of a parameter")
			p.expect(":=")
			f.Defaults = append(f.Defaults, p.single())
		}
	})
	f.ParamsEnd = p.end
	f.Result = p.declaredType()
}

// annotations returns the names of annotations. No value of one has a meaning here.
func (p *parser) annotations() (names []Name) {
	for p.accept("%") {
		names = append(names, p.name("an annotation's name"))
		if p.ahead("(", ")") && p.has(engine.MarkLogicForms) {
			p.skipParentheses()
		}
		if !p.ahead("(") || p.ahead("(", ")") {
			continue
		}
		if p.has(engine.XQuery40) {
			p.skipParentheses()
			continue
		}
		p.list("(", ")", func() {
			if p.atNumber() {
				p.number()
			} else if p.ahead("true", "(", ")") || p.ahead("false", "(", ")") {
				p.uses(engine.XQuery40, "a boolean in an annotation")
				p.oneOf("true", "false")
				p.skipParentheses()
			} else {
				p.stringLiteral()
			}
		})
	}
	return names
}
