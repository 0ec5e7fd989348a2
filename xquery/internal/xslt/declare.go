package xslt

import (
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// declarations are what the modules declare. Each list is in the order of precedence, lowest first.
type declarations struct {
	levels    int
	templates []*template
	rules     []*rule
	ranked    map[xmltree.Name][]*rule
	named     map[xmltree.Name]*template
	globals   map[xmltree.Name]*global
	functions map[signature]declared
	order     []*node // the globals and functions
	keys      map[xmltree.Name][]*node
	sets      map[xmltree.Name][]*node
	modes     map[xmltree.Name]string // on-no-match
	aliases   map[string]xmltree.Binding
	spaces    []spaceRule
	formats   map[xmltree.Name]int // where each is in the module

	statically *variable             // the static variables so far
	tunnelled  map[xmltree.Name]bool // the parameters that some template takes from a tunnel
	overrides  bool                  // there is an xsl:next-match or xsl:apply-imports
	keepsMode  bool                  // something reads the current mode
	counts     bool                  // something may read a position
	seesText   bool                  // something may tell whether blank text is stripped
	usesSource bool
}

type declared struct {
	node *node
	level
}

type signature struct {
	name  xmltree.Name
	arity int
}

type template struct {
	declared
	tests         tests // of all its rules
	used, inlined bool
}

type global struct {
	declared
	value *value // nil until it is translated
	busy  bool
}

// A spaceRule is one name test of xsl:strip-space or xsl:preserve-space.
type spaceRule struct {
	test       xdm.NameTest
	precedence int
	strips     bool
}

func newDeclarations() declarations {
	return declarations{
		ranked: map[xmltree.Name][]*rule{}, named: map[xmltree.Name]*template{}, globals: map[xmltree.Name]*global{}, functions: map[signature]declared{},
		keys: map[xmltree.Name][]*node{}, sets: map[xmltree.Name][]*node{}, modes: map[xmltree.Name]string{},
		aliases: map[string]xmltree.Binding{}, formats: map[xmltree.Name]int{}, tunnelled: map[xmltree.Name]bool{},
	}
}

func (c *compiler) declare(n *node, at level) {
	d := declared{n, at}
	if a := attribute(n, "name"); a != nil && isReserved(nameOf(n)) {
		fail(a.Span, "XTSE0080", "%s is in a reserved namespace", a.Value)
	}
	switch n.Name.Local {
	case "template":
		c.declareTemplate(&template{declared: d})
	case "variable", "param":
		if old := c.globals[nameOf(n)]; old != nil {
			d.refuseClash(old.declared, "XTSE0630")
		}
		c.globals[nameOf(n)], c.order = &global{declared: d}, append(c.order, n)
	case "function":
		d.refuseClash(c.functions[signatureOf(n)], "XTSE0770")
		c.functions[signatureOf(n)], c.order = d, append(c.order, n)
	case "key":
		if (attribute(n, "use") == nil) == (len(n.Children) == 0) {
			fail(startTag(n), "XTSE1205", "a key needs either the attribute use or content")
		}
		c.keys[nameOf(n)] = append(c.keys[nameOf(n)], n)
	case "attribute-set":
		c.sets[nameOf(n)] = append(c.sets[nameOf(n)], n)
	case "mode":
		c.declareMode(n)
	case "strip-space", "preserve-space":
		c.declareSpace(d)
	case "namespace-alias":
		c.aliases[aliased(attribute(n, "stylesheet-prefix")).URI] = aliased(attribute(n, "result-prefix"))
	case "decimal-format":
		c.declareFormat(n)
	case "output":
		if method := word(n, "method"); method != "" && attribute(n, "name") == nil {
			c.sheet.Text = method == "text"
		}
	default:
		if isUnsupported(n) {
			c.unsupported(startTag(n), n.QName())
		}
	}
}

func isReserved(name xmltree.Name) bool {
	reserved := []string{namespace, xdm.FnNamespace, xmltree.XMLNamespace, xmltree.XSDNamespace, xmltree.XSINamespace}
	return slices.Contains(reserved, name.Space) && name.Local != "initial-template"
}

func signatureOf(n *node) signature { return signature{nameOf(n), len(childrenNamed(n, "param"))} }

func (d declared) refuseClash(old declared, code string) {
	if old.node != nil && old.precedence == d.precedence {
		fail(startTag(d.node), code, "%s is also declared at %s", word(d.node, "name"), old.node.Span)
	}
}

func (c *compiler) declareTemplate(t *template) {
	n := t.node
	c.templates = append(c.templates, t)
	if attribute(n, "name") != nil {
		if old := c.named[nameOf(n)]; old != nil {
			t.refuseClash(old.declared, "XTSE0660")
		}
		c.named[nameOf(n)] = t
	}
	if attribute(n, "match") != nil {
		c.declareRules(t)
	} else if attribute(n, "name") == nil || attribute(n, "mode") != nil || attribute(n, "priority") != nil {
		fail(startTag(n), "XTSE0500", "a template needs a pattern, unless it has a name and neither mode nor priority")
	}
}

func (c *compiler) declareMode(n *node) {
	var name xmltree.Name
	if attribute(n, "name") != nil {
		name = nameOf(n)
	}
	if a := attribute(n, "on-no-match"); a != nil {
		if c.modes[name] = trimmed(a); !lists("text-only-copy shallow-copy deep-copy shallow-skip deep-skip fail", trimmed(a)) {
			fail(a.Span, "XTSE0020", "on-no-match cannot be %q", a.Value)
		}
	}
	for local, values := range map[string]string{"on-multiple-match": "fail", "typed": "yes true 1 strict lax"} {
		if a := attribute(n, local); lists(values, trimmed(a)) {
			c.unsupported(a.Span, a.Span.Text())
		}
	}
}

func aliased(a *node) xmltree.Binding {
	prefix := strings.TrimPrefix(trimmed(a), "#default")
	return xmltree.Binding{Prefix: prefix, URI: uriOf(a.Parent, prefix, a.Span, "XTSE0812")}
}

func (c *compiler) declareSpace(d declared) {
	a := attribute(d.node, "elements")
	for _, text := range tokens(a) {
		test := nameTest(a, text, trimmed(inherited(d.node, "xpath-default-namespace")))
		c.spaces = append(c.spaces, spaceRule{test, d.precedence, is(d.node, "strip-space")})
	}
	slices.SortStableFunc(c.spaces, func(a, b spaceRule) int {
		return 4*(a.precedence-b.precedence) + wildcards(b.test) - wildcards(a.test)
	})
	if is(d.node, "strip-space") {
		c.sheet.Strips = c.strips
	}
}

func (c *compiler) strips(name xmltree.Name) bool {
	for _, r := range slices.Backward(c.spaces) {
		if r.test.Matches(name) {
			return r.strips
		}
	}
	return false
}

// declareFormat adds the properties of a decimal format to those that it has so far.
func (c *compiler) declareFormat(n *node) {
	var name xmltree.Name
	f := syntax.DecimalFormat{At: place(n.Span)}
	if attribute(n, "name") != nil {
		name = nameOf(n)
		f.Name = new(nameAt(name, n.Span))
	}
	if _, known := c.formats[name]; !known {
		c.formats[name], c.module.Formats = len(c.module.Formats), append(c.module.Formats, f)
	}
	properties := &c.module.Formats[c.formats[name]].Properties
	for _, a := range n.Attrs {
		if a.Name.Space == "" && a.Name.Local != "name" && lists(forms()["decimal-format"].attributes, a.Name.Local) {
			*properties = slices.DeleteFunc(*properties, func(old syntax.Setting) bool { return old.Name == a.Name.Local })
			*properties = append(*properties, syntax.Setting{At: place(a.Span), Name: a.Name.Local, Value: a.Value})
		}
	}
}

func (c *compiler) declareGlobals() {
	for _, n := range c.order {
		if !is(n, "function") && c.globals[nameOf(n)].node == n {
			c.global(nameOf(n))
		}
	}
}

// global returns a reference to a global variable, which it translates first if need be, or nil.
func (c *compiler) global(name xmltree.Name) *value {
	g := c.globals[name]
	switch {
	case g == nil:
		return nil
	case g.value != nil:
		return g.value
	}
	written := nameAt(name, attribute(g.node, "name").Span)
	if g.busy {
		fail(written.Source, "XTDE0640", "the value of $%s depends on itself", word(g.node, "name"))
	}
	g.busy = true
	s := c.globalScope(g.node)
	v := s.valueOf(g.node)
	if is(g.node, "variable") {
		c.addGlobal(written, v.e)
	} else {
		v = s.globalParameter(g.node, c.addGlobal(written, v.actual()), v)
	}
	v.e = ref(written, written.Source)
	g.value = &v
	return g.value
}

// globalParameter makes a variable external, and returns what is known of it. What the caller gives is nodes or text.
func (s scope) globalParameter(n *node, v *syntax.Variable, otherwise value) value {
	v.External, v.Type = true, s.declaredType(n)
	if isRequired(n, v.Type) {
		v.Value = nil
	}
	switch {
	case v.Type != nil:
		return ofType(nil, *v.Type)
	case otherwise.isTextual():
		return value{kind: textual}
	}
	return value{}
}

// isRequired reports whether a parameter has no default.
func isRequired(n *node, t *syntax.SequenceType) bool {
	return yes(attribute(n, "required"), false) || t != nil && t.Min > 0 && attribute(n, "select") == nil && len(n.Children) == 0
}

func (c *compiler) declareFunctions() {
	for _, n := range c.order {
		if !is(n, "function") || c.functions[signatureOf(n)].node != n {
			continue
		}
		s := scope{compiler: c, raw: true}
		f := &syntax.Function{At: place(n.Span), Name: nameAt(nameOf(n), attribute(n, "name").Span), Result: s.declaredType(n), ParamsEnd: startTag(n).End}
		f.Name.Prefix, _, _ = xmltree.SplitQName(word(n, "name"))
		for _, p := range parameters(n) {
			if attribute(p, "select") != nil || len(p.Children) > 0 {
				fail(startTag(p), "XTSE0760", "a function's parameter cannot have a default")
			}
			b := syntax.Binding{Name: c.newName(nameOf(p).Local, attribute(p, "name").Span), Type: s.declaredType(p)}
			v := value{e: ref(b.Name, p.Span)}
			if b.Type != nil {
				v = ofType(v.e, *b.Type)
			}
			f.Params, s = append(f.Params, b), s.with(nameOf(p), v)
		}
		f.Body = s.sequence(n, body(n))
		c.module.Functions = append(c.module.Functions, f)
	}
}

// parameters returns the xsl:param children of a template, a function or an iteration.
func parameters(n *node) []*node { return distinct(childrenNamed(n, "param"), "XTSE0580") }

func distinct(all []*node, code string) []*node {
	for i, p := range all {
		if slices.ContainsFunc(all[:i], func(q *node) bool { return nameOf(q) == nameOf(p) }) {
			fail(startTag(p), code, "two parameters are called %s", word(p, "name"))
		}
	}
	return all
}

// checkUnused translates the templates that nothing calls, and the attribute sets and keys, for their static errors. No call leads to the result.
func (c *compiler) checkUnused() {
	unsupported, premises, copies := len(c.sheet.Unsupported), len(c.premises), c.sheet.CopiesNamespaces
	for _, t := range c.templates {
		if !t.used {
			c.globalScope(t.node).invoke(t, nil, nil, startTag(t.node))
			c.drain()
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(c.sets), compareNames) {
		for _, set := range c.sets[name] {
			c.globalScope(set).attributeSets(attribute(set, "name"))
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(c.keys), compareNames) {
		at := startTag(c.keys[name][0])
		scope{compiler: c}.keyed(name, value{e: nothing(at)}, value{e: nothing(at)}, at)
	}
	c.drain()
	c.sheet.Unsupported, c.premises, c.sheet.CopiesNamespaces = c.sheet.Unsupported[:unsupported], c.premises[:premises], copies
}

func namesIn[T any](declared map[xmltree.Name]T) (names []string) {
	for name := range maps.Keys(declared) {
		names = append(names, name.Local)
	}
	slices.Sort(names)
	return names
}
