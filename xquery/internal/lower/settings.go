package lower

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

const (
	localNamespace  = "http://www.w3.org/2005/xquery-local-functions"
	xqueryNamespace = "http://www.w3.org/2012/xquery"
)

// settings are what the first part of a prolog sets.
type settings struct {
	static                *xdm.Static
	functionSpace         string
	keepBoundary          bool
	emptyGreatest         bool
	noPreserve, noInherit bool
	ownFunctions          bool // a function with no prefix is the module's if it declares one, and else the standard's
	mapsFunctions         bool
}

func predeclared() []xmltree.Binding {
	return []xmltree.Binding{
		{Prefix: "xml", URI: xmltree.XMLNamespace},
		{Prefix: "xs", URI: xmltree.XSDNamespace},
		{Prefix: "xsi", URI: xmltree.XSINamespace},
		{Prefix: "fn", URI: xdm.FnNamespace},
		{Prefix: "local", URI: localNamespace},
		{Prefix: "map", URI: xdm.MapNamespace},
		{Prefix: "array", URI: xdm.ArrayNamespace},
		{Prefix: "math", URI: xdm.MathNamespace},
		{Prefix: "err", URI: xdm.ErrNamespace},
	}
}

func (m *module) setUp() {
	m.static, m.functionSpace = &xdm.Static{Scope: predeclared()}, xdm.FnNamespace
	if m.syntax.Oracle && m.syntax.Engine != engine.Oracle {
		m.static.Scope = append(m.static.Scope, engine.Oracle.Prefixes()...)
	}
	m.static.Scope = append(m.static.Scope, m.syntax.Engine.Prefixes()...)
	if m.syntax.File == m.program.File {
		m.static.Scope, m.static.BaseURI = append(m.static.Scope, m.Namespaces...), m.BaseURI
	}
	if target := m.syntax.Target; target != nil && m.syntax.Engine.Has(engine.MarkLogicForms) {
		m.functionSpace, m.ownFunctions = target.URI, true
	}
	m.bindPrefixes()
	m.applySettings()
	m.static.Scope = slices.Clip(m.static.Scope)
	for _, f := range m.syntax.Formats {
		m.declareFormat(f)
	}
	for _, o := range m.syntax.Options {
		m.newScope().resolve(o.Name, xqueryNamespace)
	}
	m.applyOptions()
	for _, at := range m.syntax.Late {
		m.refused(at, "this declaration after that of a variable, a function or an option")
	}
}

// refused notes a form that is read for eXist-db, and that its release 4.7 does not compile.
func (m *module) refused(at source.Span, form string) {
	if m.syntax.Engine == engine.EXist {
		m.program.Refused = append(m.program.Refused, source.Errorf(at, "eXist-db 4.7 does not compile %s", form))
	}
}

func (m *module) isLoose() bool { return m.syntax.Oracle || m.does(engine.LooseProlog) }

func (m *module) bindPrefixes() {
	var all []syntax.Namespace
	if target := m.syntax.Target; target != nil {
		if target.URI == "" {
			fail(target.Source, "XQST0088", "", "a module's namespace cannot be empty")
		}
		if target.Prefix != "" {
			all = append(all, *target)
		}
	}
	for _, i := range m.syntax.Imports {
		if i.Prefix != "" || i.Default {
			all = append(all, i.Namespace)
		}
	}
	seen := map[string]bool{}
	for _, n := range append(all, m.syntax.Spaces...) {
		if n.Prefix == "xml" || n.Prefix == "xmlns" || n.URI == xmltree.XMLNamespace || n.URI == xmltree.XMLNSNamespace {
			fail(n.Source, "XQST0070", "", "the prefixes xml and xmlns, and their namespaces, are reserved")
		}
		if seen[n.Prefix] && !m.isLoose() {
			fail(n.Source, "XQST0033", "", "the prefix %s is declared twice", n.Prefix)
		} else if target := m.syntax.Target; seen[n.Prefix] && (target == nil || target.Prefix != n.Prefix) {
			m.refused(n.Source, "a prefix that is declared twice")
		}
		seen[n.Prefix] = true
		m.static.Scope = append(m.static.Scope, xmltree.Binding{Prefix: n.Prefix, URI: n.URI})
	}
}

func (m *module) applySettings() {
	seen := map[string]bool{}
	var collation *syntax.Setting
	for _, s := range m.syntax.Settings {
		if code := m.apply(s); seen[s.Name] {
			fail(s.Source, code, "", "%q is declared twice", s.Name)
		}
		if seen[s.Name] = true; s.Name == "default collation" {
			collation = &s
		}
	}
	if collation != nil {
		m.static.Collation = m.collation(collation.Value, collation.Source, "XQST0038")
	}
}

// apply makes a setting, and returns the error code for repeating it.
func (m *module) apply(s syntax.Setting) (code string) {
	switch s.Name {
	case "boundary-space":
		m.keepBoundary = s.Value == "preserve"
		return "XQST0068"
	case "base-uri":
		m.static.BaseURI = resolveURI(m.static.BaseURI, s.Value)
		return "XQST0032"
	case "construction":
		return "XQST0067"
	case "ordering":
		return "XQST0065"
	case "copy-namespaces":
		m.noPreserve, m.noInherit = strings.Contains(s.Value, "no-preserve"), strings.Contains(s.Value, "no-inherit")
		return "XQST0055"
	case "default collation":
		return "XQST0038"
	case "default order":
		m.emptyGreatest = s.Value == "greatest"
		return "XQST0069"
	}
	if s.Value == xmltree.XMLNamespace || s.Value == xmltree.XMLNSNamespace {
		fail(s.Source, "XQST0070", "", "the namespace %q is reserved", s.Value)
	}
	if s.Name == "default function namespace" {
		m.functionSpace, m.ownFunctions = s.Value, m.syntax.Version == syntax.EarlyMarkLogic && s.Value != xdm.FnNamespace
	} else {
		m.static.Scope = append(m.static.Scope, xmltree.Binding{URI: s.Value})
	}
	return "XQST0066"
}

func resolveURI(base, reference string) string {
	b, baseErr := url.Parse(base)
	r, err := url.Parse(reference)
	if base == "" || baseErr != nil || err != nil || r.IsAbs() {
		return reference
	}
	return b.ResolveReference(r).String()
}

// collation returns the absolute URI of a collation that exists.
func (m *module) collation(uri string, at source.Span, code string) string {
	uri = cmp.Or(m.ownCollation(uri), resolveURI(m.static.BaseURI, uri))
	if _, err := stdlib.Collation(uri, ""); err != nil {
		fail(at, code, "", "there is no collation %q", uri)
	}
	return uri
}

func (m *module) declareFormat(f syntax.DecimalFormat) {
	var name xmltree.Name
	if f.Name != nil {
		name = m.newScope().resolve(*f.Name, "")
	}
	if m.static.Formats[name] != nil {
		fail(f.Source, "XQST0111", "", "this decimal format is declared twice")
	}
	format, seen := xdm.NewDecimalFormat(), map[string]bool{}
	for _, p := range f.Properties {
		if seen[p.Name] {
			fail(p.Source, "XQST0114", "", "%s is set twice", p.Name)
		}
		seen[p.Name] = true
		setProperty(format, p)
	}
	symbols := []rune{format.DecimalSeparator, format.GroupingSeparator, format.ExponentSeparator,
		format.PatternSeparator, format.Percent, format.PerMille, format.Digit}
	for i, r := range symbols {
		if slices.Contains(symbols[:i], r) || format.ZeroDigit <= r && r <= format.ZeroDigit+9 {
			fail(f.Source, "XQST0098", "", "%q has two meanings in this decimal format", r)
		}
	}
	if m.static.Formats == nil {
		m.static.Formats = map[xmltree.Name]*xdm.DecimalFormat{}
	}
	m.static.Formats[name] = format
}

func setProperty(f *xdm.DecimalFormat, p syntax.Setting) {
	switch p.Name {
	case "infinity":
		f.Infinity = p.Value
		return
	case "NaN":
		f.NaN = p.Value
		return
	}
	r, _ := utf8.DecodeRuneInString(p.Value)
	if utf8.RuneCountInString(p.Value) != 1 {
		fail(p.Source, "XQST0097", "", "%s must be one character", p.Name)
	}
	if p.Name == "zero-digit" && !isZeroDigit(r) {
		fail(p.Source, "XQST0097", "", "%q is not a digit zero", r)
	}
	*map[string]*rune{
		"decimal-separator": &f.DecimalSeparator, "grouping-separator": &f.GroupingSeparator,
		"exponent-separator": &f.ExponentSeparator, "pattern-separator": &f.PatternSeparator,
		"minus-sign": &f.MinusSign, "percent": &f.Percent, "per-mille": &f.PerMille,
		"zero-digit": &f.ZeroDigit, "digit": &f.Digit,
	}[p.Name] = r
}

// isZeroDigit relies on Unicode laying digits out in runs of ten.
func isZeroDigit(r rune) bool {
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return unicode.IsDigit(r) && (r-first)%10 == 0
}
