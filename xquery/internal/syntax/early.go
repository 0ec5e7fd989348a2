package syntax

import "github.com/xqtc/xqtc/internal/lang/engine"

// This file reads the prolog of MarkLogic's version 0.9-ml, which follows the draft of May 2003. It has no semicolons.

// EarlyMarkLogic is the name of that version.
const EarlyMarkLogic = "0.9-ml"

func (p *parser) isEarly() bool { return p.module.Version == EarlyMarkLogic }

// readsDrafts reports whether the module may have empty() and a variable's value in braces.
func (p *parser) readsDrafts() bool {
	return p.module.Oracle || p.has(engine.DraftForms) || p.isEarly()
}

// earlyProlog parses the module declaration and the prolog.
func (p *parser) earlyProlog() {
	m := p.module
	if start := p.skip(); p.ahead("module", `"`) || p.ahead("module", "'") {
		p.expect("module")
		uri := p.uriLiteral().Text
		m.Target = &Namespace{At: p.from(start), URI: uri}
	}
	for {
		switch start := p.skip(); {
		case p.accept("define", "function"):
			m.Functions = append(m.Functions, p.function(start, nil))
		case p.accept("define", "variable"):
			v := &Variable{Binding: p.binding()}
			p.initialValue(start, v)
			m.Variables = append(m.Variables, v)
		case p.accept("default", "element", "namespace"):
			p.earlyDefault(start, "default element namespace")
		case p.accept("default", "function", "namespace"):
			p.earlyDefault(start, "default function namespace")
		case p.accept("default", "collation"):
			p.earlyDefault(start, "default collation")
		case p.accept("declare", "xmlspace", "="):
			value := p.oneOf("preserve", "strip")
			m.Settings = append(m.Settings, Setting{p.from(start), "boundary-space", value})
		case !p.setup(start):
			return
		}
	}
}

func (p *parser) earlyDefault(start int, name string) {
	p.expect("=")
	uri := p.uriLiteral().Text
	p.module.Settings = append(p.module.Settings, Setting{p.from(start), name, uri})
}
