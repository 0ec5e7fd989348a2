package btt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// identityCodes are the codes of the rules that span a document, in the order in which Repair mends them.
var identityCodes = []codes.Code{codes.InvalidKey, codes.DuplicateID, codes.DuplicateKey, codes.DanglingReference}

// Bounds on what a message quotes.
const (
	maxListed = 8
	maxQuoted = 40
)

func (v *validator) report(p Problem, mend func(*repairer) bool) {
	if v.Most <= 0 || len(v.faults) < v.Most {
		v.faults = append(v.faults, fault{p, mend})
	}
}

// removing mends a fault by taking a node away.
func removing(n *xmltree.Node) func(*repairer) bool {
	return func(*repairer) bool { return remove(n) }
}

func tag(n *xmltree.Node) string { return "<" + n.QName() + ">" }

// subject names an attribute with its element, or an element.
func subject(n *xmltree.Node) string {
	if n.Kind == xmltree.Attribute {
		return "@" + n.QName() + " of " + tag(n.Parent)
	}
	return tag(n)
}

// owner returns an element, or the element of an attribute.
func owner(n *xmltree.Node) *xmltree.Node {
	if n.Kind == xmltree.Attribute {
		return n.Parent
	}
	return n
}

func quote(text string) string { return strconv.Quote(source.Shorten(text, maxQuoted)) }

func labels[D interface{ Label() string }](decls []D, before, after string) (names []string) {
	seen := map[string]bool{}
	for _, decl := range decls {
		if name := before + decl.Label() + after; !seen[name] {
			seen[name] = true
			names = append(names, name)
		}
	}
	return names
}

func tags(elements []*grammar.Element) []string { return labels(elements, "<", ">") }

// oneOf lists alternatives: "a, b or c".
func oneOf(names []string) string {
	switch last := len(names) - 1; {
	case last < 0:
		return "nothing"
	case last == 0:
		return names[0]
	case last > maxListed:
		return fmt.Sprintf("%s or one of %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	default:
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
}

func inNamespace(space string) string {
	if space == "" {
		return "in no namespace"
	}
	return "in the namespace " + space
}

// nearMiss says how a name differs from a declared one: in its namespace, or by a slip of the pen.
func nearMiss(n *xmltree.Node, declared []xmltree.NameSet, suggest bool) string {
	var locals []string
	for _, names := range declared {
		name, single := names.Single()
		switch {
		case name == n.Name:
			return ""
		case single:
			locals = append(locals, name.Local)
		}
	}
	for _, names := range declared {
		if name, _ := names.Single(); name.Local == n.Name.Local {
			return fmt.Sprintf("; this %s is %s, but must be %s", name.Local, inNamespace(n.Name.Space), inNamespace(name.Space))
		}
	}
	if !suggest {
		return ""
	}
	if nearest := spell.Nearest(n.Name.Local, locals); nearest != "" {
		return "; did you mean " + nearest + "?"
	}
	return ""
}

func namesOf(elements []*grammar.Element) (names []xmltree.NameSet) {
	names = slices.Grow(names, len(elements))
	for _, e := range elements {
		names = append(names, e.Names)
	}
	return names
}

func rootProblem(n *xmltree.Node, found string, roots []*grammar.Element) Problem {
	p := Problem{Code: string(codes.WrongRoot), Node: n, Expected: tags(roots)}
	p.Message = found + "; expected " + oneOf(p.Expected)
	if len(roots) > 0 {
		p.Decl = roots[0].Span
	}
	return p
}

func (v *validator) noRoot(n *xmltree.Node, roots []*grammar.Element) {
	v.report(rootProblem(n, "there is no root element", roots), nil)
}

func (v *validator) wrongRoot(n *xmltree.Node, roots []*grammar.Element) {
	p := rootProblem(n, "the root is "+tag(n), roots)
	p.Message += nearMiss(n, namesOf(roots), len(roots) > maxListed)
	v.report(p, nil)
}

func (v *validator) besideRoot(n, root *xmltree.Node) {
	p := Problem{Code: string(codes.UnexpectedText), Message: "text stands outside the root " + tag(root), Node: n}
	if isElement(n) {
		p.Code, p.Message = string(codes.UnexpectedElement), tag(n)+" follows the root "+tag(root)+"; a document has one root"
	}
	v.report(p, removing(n))
}

// childProblem starts a problem with the children of parent.
func (v *validator) childProblem(code string, n, parent *xmltree.Node, r run) Problem {
	p := Problem{Code: code, Node: n, Parent: parent, Decl: r.decl.Span}
	p.Model = v.described.get(r.decl.Content, func() string { return describeContent(r.decl.Content) })
	p.Expected = slices.Clone(v.expected.get(progress{r.letters, r.state}, func() []string {
		return tags(among(r.letters.elements.all, r.state.First()))
	}))
	if r.nilled {
		p.Model = "empty"
	}
	return p
}

// expectation says what a run could take next.
func expectation(p Problem, r run) string {
	switch {
	case r.nilled:
		return "it is nil, so it must be empty"
	case r.bare():
		return "it must be empty"
	case len(r.letters.elements.all) == 0 && len(r.letters.data) > 0:
		return "expected a value of " + r.letters.data[0].String()
	case r.state.Nullable():
		return "expected " + oneOf(append(slices.Clip(p.Expected), "</"+p.Parent.QName()+">"))
	}
	return "expected " + oneOf(p.Expected)
}

func (v *validator) unexpectedElement(n *xmltree.Node, r run) {
	if v.Quiet {
		v.report(Problem{Code: string(codes.UnexpectedElement), Node: n, Parent: n.Parent, Decl: r.decl.Span}, removing(n))
		return
	}
	p := v.childProblem(string(codes.UnexpectedElement), n, n.Parent, r)
	p.Message = fmt.Sprintf("%s does not allow %s here; %s", tag(n.Parent), tag(n), expectation(p, r))
	if !slices.ContainsFunc(r.letters.elements.withLocal(n.Name.Local), func(e *grammar.Element) bool { return e.Names.Has(n.Name) }) {
		p.Message += nearMiss(n, namesOf(r.letters.elements.all), len(p.Expected) > maxListed)
	}
	v.report(p, removing(n))
}

func (v *validator) unexpectedText(n *xmltree.Node, r run) {
	p := v.childProblem(string(codes.UnexpectedText), n, n.Parent, r)
	what := "the text " + quote(trimSpace(n.Value))
	if n.Kind != xmltree.Text {
		what = "a comment or processing instruction"
	} else if xmltree.IsBlank(n.Value) {
		what = "whitespace"
	}
	p.Message = fmt.Sprintf("%s does not allow %s here; %s", tag(n.Parent), what, expectation(p, r))
	v.report(p, removing(n))
}

// string(codes.MissingElement) reports what parent lacks before a child, or at its end if that is nil.
func (v *validator) missingElement(parent, before *xmltree.Node, r run) {
	mend := func(m *repairer) bool { return m.complete(parent, before, r) }
	if v.Quiet {
		v.report(Problem{Code: string(codes.MissingElement), Node: parent, Parent: parent, Decl: r.decl.Span}, mend)
		return
	}
	p := v.childProblem(string(codes.MissingElement), parent, parent, r)
	p.Expected = tags(v.needed(r))
	p.Message = fmt.Sprintf("%s is missing %s", tag(parent), oneOf(p.Expected))
	if len(p.Expected) == 0 {
		p.Message = fmt.Sprintf("%s is incomplete; %s", tag(parent), expectation(p, r))
	} else if before != nil {
		p.Message += " before " + tag(before)
	}
	v.report(p, mend)
}

func (v *validator) unexpectedAttribute(a *xmltree.Node, r run) {
	var declared []xmltree.NameSet
	for _, decl := range r.letters.attributes.all {
		declared = append(declared, decl.Names)
	}
	p := Problem{Code: string(codes.UnexpectedAttribute), Node: a, Parent: a.Parent, Decl: r.decl.Span, Expected: labels(r.letters.attributes.all, "@", "")}
	p.Message = fmt.Sprintf("%s does not allow the attribute %s", tag(a.Parent), a.QName())
	if matching(v, &r.letters.attributes, a) != nil {
		p.Message += " together with its other attributes"
	}
	p.Message += nearMiss(a, declared, true)
	v.report(p, removing(a))
}

// missingAttributes reports each attribute that n lacks, together with those that would do instead.
func (v *validator) missingAttributes(n *xmltree.Node, r run) {
	for lacking := among(r.letters.attributes.all, v.terms.Lacking(r.state)); v.terms.Close(r.state) == term.None; {
		r.state = term.Derive(v.terms, r.state, lacking[0])
		still := v.terms.Lacking(r.state)
		group := append(lacking[:1], slices.DeleteFunc(lacking[1:], func(a *grammar.Attribute) bool { return still[a] })...)
		lacking = among(r.letters.attributes.all, still)
		p := Problem{Code: string(codes.MissingAttribute), Node: n, Parent: n, Decl: group[0].Span, Expected: labels(group, "@", "")}
		p.Message = fmt.Sprintf("%s is missing the attribute %s", tag(n), oneOf(labels(group, "", "")))
		v.report(p, func(m *repairer) bool { return m.addAttribute(n, group[0]) })
	}
}

func (v *validator) badValue(n *xmltree.Node, t *datatype.Type, decl source.Span, reason error) {
	p := Problem{Code: string(codes.InvalidValue), Node: n, Parent: owner(n), Decl: decl}
	if broken, ok := errors.AsType[*datatype.Broken](reason); ok {
		p.Code, p.Decl = string(codes.Rule), broken.Span
	}
	if !v.Quiet {
		p.Message = fmt.Sprintf("%s has an invalid value: %v", subject(n), reason)
	}
	v.report(p, func(m *repairer) bool { return m.revalue(n, t) })
}

func (v *validator) missingXmlns(n *xmltree.Node, a *grammar.Attribute) {
	name := strings.TrimSuffix("xmlns:"+declaredPrefix(a), ":")
	message := fmt.Sprintf("%s is missing the attribute %s", tag(n), name)
	v.report(Problem{Code: string(codes.MissingAttribute), Message: message, Node: n, Parent: n, Decl: a.Span, Expected: []string{"@" + name}}, nil)
}

func (v *validator) badXmlns(n *xmltree.Node, b xmltree.Binding, decl source.Span, reason error) {
	a := &xmltree.Node{Kind: xmltree.Attribute, Name: xmltree.Name{Space: xmltree.XMLNSNamespace, Local: "xmlns"}, Value: b.URI, Parent: n, Span: n.Span}
	if b.Prefix != "" {
		a.Prefix, a.Name.Local = "xmlns", b.Prefix
	}
	p := Problem{Code: string(codes.UnexpectedAttribute), Node: n, Parent: n, Decl: decl}
	p.Message = fmt.Sprintf("%s does not allow %s=%s; to a DTD a namespace declaration is an attribute", tag(n), a.QName(), quote(b.URI))
	if reason != nil {
		p.Code, p.Message = string(codes.InvalidValue), fmt.Sprintf("%s has an invalid value: %v", subject(a), reason)
	}
	v.report(p, nil)
}

func (v *validator) badType(a *xmltree.Node, e *grammar.Element, resolved bool) {
	p := Problem{Code: string(codes.InvalidType), Node: a, Parent: a.Parent, Decl: e.Span}
	names, _ := v.subtypes(e)
	for _, name := range names {
		p.Expected = append(p.Expected, name.Local)
	}
	p.Message = fmt.Sprintf("%s does not allow xsi:type=%s", tag(a.Parent), quote(a.Value))
	if !resolved {
		p.Message += ", which is not a name with a declared prefix"
	} else if len(names) > 0 {
		p.Message += "; expected " + oneOf(p.Expected)
	}
	v.report(p, func(m *repairer) bool { return m.retypeAs(a, names) })
}

func (v *validator) notNillable(a *xmltree.Node, e *grammar.Element) {
	message := tag(a.Parent) + " is not nillable, so it does not allow " + a.QName()
	v.report(Problem{Code: string(codes.UnexpectedAttribute), Message: message, Node: a, Parent: a.Parent, Decl: e.Span}, removing(a))
}

// neverValid reports an element whose declaration admits nothing as it stands.
func (v *validator) neverValid(n *xmltree.Node, e *grammar.Element) {
	if last := len(v.faults) - 1; last >= 0 && codes.Is(v.faults[last].Code, codes.InvalidType) && v.faults[last].Parent == n {
		return
	}
	p := Problem{Code: string(codes.UnexpectedElement), Message: "the schema allows no content for " + tag(n), Node: n, Decl: e.Span}
	if n != v.root {
		p.Parent = n.Parent
	}
	if e.Retype != nil {
		p.Code, p.Parent = string(codes.InvalidType), n
		p.Message = tag(n) + " has no declaration of a concrete type; it needs an xsi:type that names one"
	}
	v.report(p, nil)
}
