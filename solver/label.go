package solver

import (
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// A verdict says whether an atom holds at the nodes of a type.
type verdict uint8

const (
	never verdict = iota
	always
	open // it depends on the name, value or marks that the node is given
)

func verdictOf(holds bool) verdict {
	if holds {
		return always
	}
	return never
}

// labels decides atoms. A label is a term of the atoms that a type leaves open.
type labels struct {
	ts        *terms
	wildcards map[wildcardKey]verdict
	fitting   map[fitKey]bool
}

type wildcardKey struct {
	atom *logic.Formula
	node *node
}

type fitKey struct {
	label *term
	node  *node // nil if its name is fixed, so that only its values matter
	value *strlang.Lang
}

func newLabels(ts *terms) *labels {
	return &labels{ts: ts, wildcards: map[wildcardKey]verdict{}, fitting: map[fitKey]bool{}}
}

// judge decides a positive atom.
func (ls *labels) judge(atom *logic.Formula, n *node) verdict {
	switch op := atom.Op(); {
	case op == logic.OpTyped:
		_, found := slices.BinarySearch(atom.Types(), n.ID)
		return verdictOf(found)
	case op == logic.OpKind:
		return verdictOf(n.Kind == atom.Kind())
	case op == logic.OpMark, op == logic.OpValue && n.hasValue():
		return open
	case op == logic.OpValue, !n.hasName():
		return never
	case n.named && op == logic.OpLocal:
		return verdictOf(n.name.Local == atom.Name())
	case n.named:
		return verdictOf(atom.Names().Has(n.name))
	}
	return ls.judgeWildcard(atom, n)
}

func (ls *labels) judgeWildcard(atom *logic.Formula, n *node) verdict {
	v, known := ls.wildcards[wildcardKey{atom, n}]
	if !known {
		_, holds := ls.name(n, ls.ts.of(literalOf(here, atom)), nil)
		_, fails := ls.name(n, ls.ts.of(literalOf(here, atom)^1), nil)
		if v = verdictOf(holds); holds && fails {
			v = open
		}
		ls.wildcards[wildcardKey{atom, n}] = v
	}
	return v
}

// fits reports whether some node of type n meets the label of t. It errs towards yes.
func (ls *labels) fits(n *node, t *term) bool {
	if !t.labelled {
		return true
	}
	key := fitKey{label: ls.ts.split(t).label, value: n.Value}
	if n.hasName() && !n.named {
		key.node = n
	}
	fits, known := ls.fitting[key]
	if !known {
		fits = true
		if key.node != nil {
			_, fits = ls.name(n, key.label, nil)
		}
		fits = fits && (!n.hasValue() || !ls.values(n, key.label).IsEmpty())
		ls.fitting[key] = fits
	}
	return fits
}

// values returns the values of type n that meet a label.
func (ls *labels) values(n *node, label *term) *strlang.Lang {
	langs := []*strlang.Lang{n.Value}
	for _, l := range label.literals {
		switch f := ls.ts.formula(l); {
		case f.Op() == logic.OpValue && f.Negated():
			langs = append(langs, strlang.Complement(f.Lang()))
		case f.Op() == logic.OpValue:
			langs = append(langs, f.Lang())
		}
	}
	return strlang.Intersect(langs...)
}

// name returns a name of type n that meets a label and is not one to avoid, if there is any.
func (ls *labels) name(n *node, label *term, avoid []xmltree.Name) (xmltree.Name, bool) {
	allowed := n.Names
	var required, refused []string
	for _, l := range label.literals {
		switch f := ls.ts.formula(l); {
		case f.Op() == logic.OpNamed && f.Negated():
			allowed = allowed.Minus(f.Names())
		case f.Op() == logic.OpNamed:
			allowed = allowed.Intersect(f.Names())
		case f.Op() == logic.OpLocal && f.Negated():
			refused = append(refused, f.Name())
		case f.Op() == logic.OpLocal:
			required = append(required, f.Name())
		}
	}
	if len(required) > 1 {
		return xmltree.Name{}, false
	}
	for _, name := range candidates(allowed, required, len(refused)+len(avoid)) {
		if allowed.Has(name) && !slices.Contains(refused, name.Local) && !slices.Contains(avoid, name) &&
			(len(required) == 0 || name.Local == required[0]) {
			return name, true
		}
	}
	return xmltree.Name{}, false
}

// candidates lists names, plainest first, among which is a member of the set with one of the local names,
// if it has any. Given no local name, they suffice even when some more are ruled out.
func candidates(set xmltree.NameSet, locals []string, ruledOut int) []xmltree.Name {
	mentioned, names, _ := set.Mentioned()
	if set.Finite() {
		return names
	}
	if len(locals) == 0 {
		locals = freshNames("other", ruledOut+1, func(local string) bool {
			return slices.ContainsFunc(names, func(name xmltree.Name) bool { return name.Local == local })
		})
	}
	fresh := freshNames("urn:example", 1, func(space string) bool {
		return slices.Contains(mentioned, space) || slices.ContainsFunc(names, func(name xmltree.Name) bool { return name.Space == space })
	})
	var result []xmltree.Name
	for _, space := range slices.Concat([]string{""}, fresh, mentioned) {
		for _, local := range locals {
			result = append(result, xmltree.Name{Space: space, Local: local})
		}
	}
	return append(result, names...)
}

// freshNames returns the first few of stem, stem2, stem3… that are not taken.
func freshNames(stem string, count int, taken func(string) bool) (names []string) {
	for i, name := 2, stem; len(names) < count; i, name = i+1, stem+strconv.Itoa(i) {
		if !taken(name) {
			names = append(names, name)
		}
	}
	return names
}
