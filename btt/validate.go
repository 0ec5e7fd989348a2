package btt

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Problem is one way in which a document is invalid.
type Problem struct {
	// Code is one of wrong-root, unexpected-element, missing-element, unexpected-text,
	// unexpected-attribute, missing-attribute, invalid-value, invalid-type, duplicate-id,
	// dangling-reference, duplicate-key, invalid-key and rule.
	Code     string
	Message  string
	Node     *xmltree.Node // the offending node; the element itself where something is missing
	Parent   *xmltree.Node // the element whose content or attributes are at fault; nil for the root
	Decl     source.Span   // the declaration that is not met
	Expected []string      // the names that could stand here
	Model    string        // what Parent must hold, such as "(Title, Artist)"; empty unless its children are at fault
}

// ValidateOptions says how much Validate checks.
type ValidateOptions struct {
	Identity bool // check ID uniqueness, IDREF targets and keys
	Built    bool // the tree was built, not parsed: judge its namespace declarations as they would be written
	Result   bool // a query gave the tree, so it has no unparsed entities but those of the schema
	Quiet    bool // a Problem may lack its Message, Expected and Model, which take long to word
	Most     int  // if positive, problems past so many are left out

	// portable also refuses what is valid but other validators may refuse: Xerces
	// looks a keyref up only in the last scope of its key that has ended.
	portable bool
	// annotated keeps the type and the run of every node, for a repair.
	annotated bool
}

// Validate returns all the problems of a document or an element. With no roots, the grammar's Start applies.
func (s *Schema) Validate(root *xmltree.Node, roots []*grammar.Element, opts ValidateOptions) (problems []Problem) {
	for _, f := range s.validate(root, roots, opts).faults {
		problems = append(problems, f.Problem)
	}
	return problems
}

// A fault is a problem, and how Repair may mend it.
type fault struct {
	Problem
	mend func(*repairer) bool
}

// A validator takes derivatives of the patterns that an element may match, all
// of them in step. It reports a fault when the last of them fails, and then
// goes on as if the document had been mended there.
type validator struct {
	*Schema
	ValidateOptions
	root   *xmltree.Node
	faults []fault
	open   []run // room for the runs of the open elements
	identities
	inherited map[*xmltree.Node]bool // the attributes that type alternatives see from below
}

// A run is one declaration's progress through one element.
type run struct {
	declared *grammar.Element // what the parent's pattern mentions
	decl     *grammar.Element // the same, after xsi:type
	nilled   bool
	letters  *alphabet
	state    *term.Term
}

// A progress is a point in a content model.
type progress struct {
	letters *alphabet
	state   *term.Term
}

// needed returns the elements that would bring a run nearer to its end. The caller must not change the slice.
func (s *Schema) needed(r run) []*grammar.Element {
	return s.wanting.get(progress{r.letters, r.state}, func() []*grammar.Element { return among(r.letters.elements.all, r.state.Needed()) })
}

func (r run) bare() bool { return r.nilled || r.decl.Bare }

func (s *Schema) validate(root *xmltree.Node, roots []*grammar.Element, opts ValidateOptions) *validator {
	v := &validator{Schema: s, ValidateOptions: opts, root: root.Root()}
	if s.Grammar.Newer { // assertions read the types that keys do
		v.Identity, v.inherited = true, map[*xmltree.Node]bool{}
	}
	if v.Identity {
		v.identities = newIdentities()
	}
	if opts.annotated || s.Grammar.Newer {
		v.keyed++
	}
	allowed := s.rootIndex(roots)
	n := v.root
	if root.Kind == xmltree.Document {
		v.checkDocument(root, allowed.all)
	}
	if n == nil {
		if root.Kind != xmltree.Document {
			v.noRoot(root, allowed.all)
		}
		return v
	}
	candidates := matching(v, allowed, n)
	if candidates == nil {
		candidates = v.rootByType(n, roots)
	}
	if candidates == nil {
		v.wrongRoot(n, allowed.all)
		v.stray(n, nil)
	} else {
		v.element(n, candidates)
	}
	if opts.Identity {
		v.checkIdentities()
	}
	return v
}

// checkDocument makes sure that a document holds one element and no text, as one that a query built may not.
func (v *validator) checkDocument(doc *xmltree.Node, roots []*grammar.Element) {
	root := doc.Root()
	if root == nil {
		v.noRoot(doc, roots)
		return
	}
	for _, c := range doc.Children {
		if c != root && c.Kind == xmltree.Element || c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) {
			v.besideRoot(c, root)
		}
	}
}

// rootByType lets xsi:type stand in for the declaration of a root, unless the caller named the root.
func (v *validator) rootByType(n *xmltree.Node, roots []*grammar.Element) []*grammar.Element {
	if a := n.Attr(xsiType); a != nil && len(roots) == 0 {
		if name, ok := resolveQName(a.Value, n); ok && v.Grammar.Types[name] != nil {
			return []*grammar.Element{v.Grammar.Types[name]}
		}
	}
	return nil
}

// matching returns the declarations that have the name of a node. A DTD goes by its spelling.
// The caller must not change the slice.
func matching[D comparable](v *validator, x *index[D], n *xmltree.Node) []D {
	if v.Grammar.Language != grammar.DTD {
		if i := x.last[n.Name.Local] - 1; i >= 0 && !x.wild && x.entries[i].before == 0 && x.entries[i].names.Has(n.Name) {
			return x.all[i : i+1 : i+1]
		}
		return x.named(n.Name)
	}
	if n.Prefix == "" && n.Kind == xmltree.Attribute && n.Name.Space != "" && n.Name.Space != xmltree.XMLNamespace {
		return nil
	}
	return x.spelled(writtenPrefix(n), n.Name.Local)
}

// element validates n, and returns those of the candidates that it matches. There is always one.
func (v *validator) element(n *xmltree.Node, candidates []*grammar.Element) []*grammar.Element {
	outer, faults := len(v.open), len(v.faults)
	defer func() { v.open = v.open[:outer] }()
	for _, e := range candidates {
		if r := v.begin(n, e); r.state != term.None {
			v.open = append(v.open, r)
		}
	}
	runs := slices.Clip(v.open[outer:])
	if len(runs) == 0 {
		v.neverValid(n, candidates[0])
		return candidates
	}
	if v.Grammar.Language == grammar.DTD {
		v.checkXmlns(n, runs[0].decl)
	}
	inner, keyed := len(v.scopes), v.keyed
	if slices.ContainsFunc(candidates, func(e *grammar.Element) bool { return len(e.Keys) > 0 }) {
		v.keyed++
	}
	runs = v.attributes(n, runs)
	if slices.ContainsFunc(n.Children, isElement) {
		runs = v.children(n, runs)
	} else {
		runs = v.simpleContent(n, runs)
	}
	if v.Identity {
		v.noteElement(n, runs[0], inner)
	}
	if len(runs[0].decl.Assertions) > 0 && len(v.faults) == faults {
		v.checkAssertions(n, runs[0])
	}
	if v.keyed = keyed; len(runs) == len(candidates) {
		return candidates
	}
	matched := make([]*grammar.Element, len(runs))
	for i, r := range runs {
		matched[i] = r.declared
	}
	return matched
}

// begin applies xsi:type and xsi:nil to a declaration.
func (v *validator) begin(n *xmltree.Node, e *grammar.Element) run {
	r := run{declared: e, decl: e}
	if e.Select != nil {
		e = v.selected(n, e)
		r.decl = e
	}
	if a := n.Attr(xsiType); a != nil && e.Retype != nil {
		name, ok := resolveQName(a.Value, n)
		if decl := v.retype(e, name); ok && decl != nil {
			r.decl = decl
		} else {
			v.badType(a, e, ok)
		}
	}
	content := r.decl.Content
	if a := n.Attr(xsiNil); a != nil && e.Retype != nil {
		if err := datatype.Builtin("boolean").Check(a.Value, n); err != nil {
			v.badValue(a, xsi().isNil.Attribute.Type, e.Span, err)
		} else if r.decl.Nil == nil {
			v.notNillable(a, e)
		} else if r.nilled = !ignoresNil(e) && xsi().isNil.Attribute.Type.Check(a.Value, n) == nil; r.nilled {
			content = r.decl.Nil
		}
	}
	r.letters = v.alphabet(content)
	if r.state = r.letters.start.Load(); r.state == nil {
		r.state = v.terms.Compile(content)
		r.letters.start.Store(r.state)
	}
	return r
}

// advance moves the runs on and drops those that fail. If all of them fail it changes nothing.
func advance(runs []run, step func(run) *term.Term) (left []run, ok bool) {
	left = runs[:0]
	for _, r := range runs {
		if r.state = step(r); r.state != term.None {
			left = append(left, r)
		}
	}
	if len(left) == 0 {
		return runs, false
	}
	return left, true
}

func (v *validator) attributes(n *xmltree.Node, runs []run) []run {
	for _, a := range n.Attrs {
		if a.Name.Space != xmltree.XSINamespace || runs[0].declared.Retype == nil || !xsi().names.Has(a.Name) {
			runs = v.attribute(a, runs)
		} else {
			v.checkLocation(a, runs[0].decl)
		}
	}
	runs, ok := advance(runs, func(r run) *term.Term { return v.terms.Close(r.state) })
	if !ok {
		v.missingAttributes(n, runs[0])
		runs, _ = advance(runs, func(r run) *term.Term { return v.terms.Waive(r.state) })
	}
	return runs
}

// checkLocation makes sure that an xsi attribute which is a hint at a schema holds URIs.
func (v *validator) checkLocation(a *xmltree.Node, e *grammar.Element) {
	for _, u := range xsi().locations {
		if t := u.Attribute.Type; u.Attribute.Names.Has(a.Name) && t.Check(a.Value, a.Parent) != nil {
			v.badValue(a, t, e.Span, t.Check(a.Value, a.Parent))
		}
	}
}

func (v *validator) attribute(a *xmltree.Node, runs []run) []run {
	var named, fitting []*grammar.Attribute
	for _, r := range runs {
		named = possible(named, v.terms, r.state, matching(v, &r.letters.attributes, a))
	}
	if named == nil {
		v.unexpectedAttribute(a, runs[0])
		return runs
	}
	var reason error
	for _, decl := range named {
		if err := v.check(decl.Type, a.Value, a.Parent); err == nil {
			fitting = append(fitting, decl)
		} else if reason == nil {
			reason = err
		}
	}
	if fitting == nil {
		v.badValue(a, named[0].Type, named[0].Span, reason)
		fitting = named
	} else if v.Identity {
		v.noteValue(a, fitting[0].Type, fitting[0].Span)
	}
	if fitting[0].Inherited && v.inherited != nil {
		v.inherited[a] = true
	}
	runs, _ = advance(runs, func(r run) *term.Term { return term.Derive(v.terms, r.state, fitting...) })
	return runs
}

// simpleContent validates the text of an element that holds no elements.
func (v *validator) simpleContent(n *xmltree.Node, runs []run) []run {
	text := n.StringValue()
	var tried, fitting *datatype.Type
	var reason error
	runs, ok := advance(runs, func(r run) *term.Term {
		switch {
		case r.bare() && (text != "" || len(n.Children) > 0 && v.Grammar.Language == grammar.DTD):
			return term.None
		case xmltree.IsBlank(text) && r.state.Nullable():
			return r.state
		case v.terms.Text(r.state).Nullable():
			return v.terms.Text(r.state)
		}
		for _, t := range r.letters.data {
			next := term.Derive(v.terms, r.state, t)
			if !next.Nullable() {
				continue
			}
			err := v.check(t, text, n)
			if err == nil {
				fitting = t
				return next
			}
			if tried == nil {
				tried, reason = t, err
			}
		}
		return term.None
	})
	switch {
	case ok && fitting != nil && v.Identity:
		v.noteValue(n, fitting, runs[0].decl.Span)
	case ok:
	case tried != nil:
		v.badValue(n, tried, runs[0].decl.Span, reason)
	default:
		return v.children(n, runs)
	}
	return runs
}

func (v *validator) children(n *xmltree.Node, runs []run) []run {
	faults := len(v.faults)
	for i, c := range n.Children {
		switch {
		case c.Kind == xmltree.Element:
			runs = v.child(n, i, runs)
		case c.Kind == xmltree.Text && (!xmltree.IsBlank(c.Value) || runs[0].bare()):
			var ok bool
			if runs, ok = advance(runs, func(r run) *term.Term { return v.terms.Text(r.state) }); !ok {
				v.unexpectedText(c, runs[0])
			}
		case runs[0].decl.Bare && v.Grammar.Language == grammar.DTD:
			v.unexpectedText(c, runs[0])
		}
	}
	runs, ok := advance(runs, func(r run) *term.Term {
		if r.state.Nullable() {
			return r.state
		}
		return term.None
	})
	// An element that stood where the missing one belongs has been reported already.
	if !ok && (len(v.faults) == faults || !v.replacedLast(n, runs[0])) {
		v.missingElement(n, nil, runs[0])
	}
	return runs
}

func (v *validator) child(parent *xmltree.Node, i int, runs []run) []run {
	n := parent.Children[i]
	var candidates []*grammar.Element
	for _, r := range runs {
		candidates = possible(candidates, v.terms, r.state, matching(v, &r.letters.elements, n))
	}
	if candidates == nil {
		return v.misplaced(parent, i, runs)
	}
	if v.Grammar.Newer && len(candidates) > 1 {
		candidates = foremost(candidates)
	}
	matched := v.element(n, candidates)
	runs, _ = advance(runs, func(r run) *term.Term { return term.Derive(v.terms, r.state, matched...) })
	return runs
}

// misplaced reports a child that may not come next. It goes on as if the child
// were not there, or stood for what is needed, or had what is needed before it.
func (v *validator) misplaced(parent *xmltree.Node, i int, runs []run) []run {
	n, r := parent.Children[i], runs[0]
	known := matching(v, &r.letters.elements, n)
	needed := v.needed(r)
	ahead := term.Leap(v.terms, r.state, known...)
	if ahead != term.None && needed != nil && !v.comesLater(parent.Children[i+1:], r, needed) {
		v.missingElement(parent, n, r)
		r.state = ahead
	} else {
		v.unexpectedElement(n, r)
		if ahead == term.None {
			r.state = v.terms.Or(r.state, term.Derive(v.terms, r.state, needed...))
		}
	}
	v.stray(n, known)
	return []run{r}
}

// maxLookahead bounds the siblings that recovery reads, so that many faults take linear time.
const maxLookahead = 64

func (v *validator) comesLater(siblings []*xmltree.Node, r run, needed []*grammar.Element) bool {
	return slices.ContainsFunc(siblings[:min(len(siblings), maxLookahead)], func(n *xmltree.Node) bool {
		return isElement(n) && slices.ContainsFunc(matching(v, &r.letters.elements, n), func(e *grammar.Element) bool {
			return slices.Contains(needed, e)
		})
	})
}

// replacedLast reports whether all that n lacks at its end is an element that was reported as out of place, or a value.
func (v *validator) replacedLast(n *xmltree.Node, r run) bool {
	needed := v.needed(r)
	for _, f := range slices.Backward(v.faults[max(0, len(v.faults)-maxLookahead):]) {
		if f.Parent == n && codes.Is(f.Code, codes.UnexpectedElement) && (needed == nil || v.comesLater([]*xmltree.Node{f.Node}, r, needed)) {
			return true
		}
	}
	return false
}

// stray validates the inside of an element that is out of place, if it is clear which declaration was meant.
func (v *validator) stray(n *xmltree.Node, known []*grammar.Element) {
	if known == nil && v.Grammar.Language == grammar.DTD {
		known = matching(v, v.globals(), n)
	}
	if known != nil {
		v.element(n, known)
	}
}

func isElement(n *xmltree.Node) bool { return n.Kind == xmltree.Element }

func trimSpace(text string) string { return strings.Trim(text, " \t\r\n") }

func resolveQName(lexical string, at *xmltree.Node) (xmltree.Name, bool) {
	prefix, local, prefixed := strings.Cut(trimSpace(lexical), ":")
	if !prefixed {
		prefix, local = "", prefix
	}
	space, bound := at.Resolve(prefix)
	return xmltree.Name{Space: space, Local: local}, bound && xmltree.IsNCName(local) && prefixed == (prefix != "")
}
