package schema

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Split divides FILE#ROOT. A path may itself hold #, and so may the namespace in
// Q{namespace}name, so it takes the longest path that is a file. root is empty if there is none.
func Split(reference string) (path, root string) {
	for end := len(reference); end > 0; end = strings.LastIndexByte(reference[:end], '#') {
		if info, err := os.Stat(reference[:end]); err == nil && !info.IsDir() {
			return reference[:end], strings.TrimPrefix(reference[end:], "#")
		}
	}
	end := strings.Index(reference, "#Q{")
	if end < 0 {
		end = strings.LastIndexByte(reference, '#')
		if end < 0 || !xmltree.IsName(reference[end+1:]) {
			return reference, ""
		}
	}
	return reference[:end], reference[end+1:]
}

// Roots returns the declarations of the root element that a user names: by local name, as
// Q{namespace}name, or with the prefix that a DTD spells. RELAX NG may have several for one name.
// If root is empty they are the start of a RELAX NG schema, and otherwise the elements that no other contains.
func Roots(g *grammar.Grammar, root string) ([]*grammar.Element, error) {
	if len(g.Globals) == 0 {
		return nil, errors.New("the schema declares no element that could be a root")
	}
	if root == "" {
		return outermost(g), nil
	}
	// In RELAX NG, a name that can start a document means the patterns that start one.
	found := named(g.Start, root)
	if len(found) == 0 || g.Language != grammar.RelaxNG {
		found = named(g.Globals, root)
	}
	if len(found) == 0 {
		return nil, noSuchRoot(g, root)
	}
	if names := spellings(found); len(names) > 1 {
		return nil, fmt.Errorf("the root %s is ambiguous; write %s", root, strings.Join(names, " or "))
	}
	return found, nil
}

// parseRootName reads a local name or Q{namespace}name.
func parseRootName(root string) (name xmltree.Name, qualified bool) {
	if end := strings.LastIndexByte(root, '}'); strings.HasPrefix(root, "Q{") && end > 0 {
		return xmltree.Name{Space: root[len("Q{"):end], Local: root[end+1:]}, true
	}
	return xmltree.Name{Local: root}, false
}

// matches returns the names of e that root stands for. Of a wildcard it considers only an explicit namespace, or none.
func matches(e *grammar.Element, root string) []xmltree.Name {
	wanted, qualified := parseRootName(root)
	if qualified || !e.Names.Finite() {
		if e.Names.Has(wanted) {
			return []xmltree.Name{wanted}
		}
		return nil
	}
	var found []xmltree.Name
	_, names, _ := e.Names.Mentioned()
	for _, name := range names {
		if name.Local == root || e.Prefix+":"+name.Local == root {
			found = append(found, name)
		}
	}
	return found
}

// named returns the elements that root stands for. Wildcards count only if no declaration does, and are narrowed to the name.
func named(elements []*grammar.Element, root string) []*grammar.Element {
	var declared, wild []*grammar.Element
	for _, e := range elements {
		for _, name := range matches(e, root) {
			narrowed := e
			if _, single := e.Names.Single(); !single {
				narrowed = new(*e)
				narrowed.Names = xmltree.OneName(name)
			}
			if e.Names.Finite() {
				declared = append(declared, narrowed)
			} else {
				wild = append(wild, narrowed)
			}
		}
	}
	if len(declared) > 0 {
		return declared
	}
	return wild
}

// spellings returns the distinct names of elements, in the form that is never ambiguous.
func spellings(elements []*grammar.Element) []string {
	var names []string
	for _, e := range elements {
		name, _ := e.Names.Single()
		names = append(names, "Q{"+name.Space+"}"+name.Local)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// maxListedRoots is how many possible roots an error names.
const maxListedRoots = 6

func noSuchRoot(g *grammar.Grammar, root string) error {
	wanted, _ := parseRootName(root)
	local := wanted.Local[strings.IndexByte(wanted.Local, ':')+1:]
	hint := ""
	switch nearest := spell.Nearest(local, labels(g.Globals)); {
	case len(named(g.Globals, local)) > 0:
		hint = "did you mean " + strings.Join(spellings(named(g.Globals, local)), " or ") + "?"
	case slices.Contains(labels(grammar.Descendants(g.Globals)), local):
		hint = "that element is declared only inside another"
	case nearest != "":
		hint = "did you mean " + nearest + "?"
	default:
		names := labels(outermost(g))
		if len(names) > maxListedRoots {
			names = append(names[:maxListedRoots], "…")
		}
		hint = "its outermost elements are " + strings.Join(names, ", ")
	}
	return fmt.Errorf("the schema has no root element %s; %s", root, hint)
}

func labels(elements []*grammar.Element) []string {
	names := make([]string, len(elements))
	for i, e := range elements {
		names[i] = e.Label()
	}
	return names
}

// outermost returns the possible roots that no other global element contains, other than
// through a wildcard. If there is none, because each contains another, it returns them all.
func outermost(g *grammar.Grammar) []*grammar.Element {
	if g.Language == grammar.RelaxNG {
		return g.Start
	}
	c := containment{
		grammar:   g,
		global:    map[any]*grammar.Element{},
		contained: map[*grammar.Element]bool{},
		visitors:  map[*grammar.Pattern][]*grammar.Element{},
	}
	for _, e := range g.Globals {
		c.global[c.identity(e)] = e
	}
	for _, e := range g.Globals {
		c.mark(e.Content, e)
	}
	roots := slices.DeleteFunc(slices.Clone(g.Start), func(e *grammar.Element) bool { return c.contained[e] })
	if len(roots) == 0 {
		return g.Start
	}
	return roots
}

type containment struct {
	grammar   *grammar.Grammar
	global    map[any]*grammar.Element // by identity
	contained map[*grammar.Element]bool
	// visitors are the global elements from which a pattern was reached. Two are
	// enough: whatever is inside the pattern differs from one of them.
	visitors map[*grammar.Pattern][]*grammar.Element
}

// identity tells declarations apart. One of a DTD has an Element for each default namespace that it may be under.
func (c containment) identity(e *grammar.Element) any {
	if c.grammar.Language == grammar.DTD {
		return e.Label()
	}
	return e
}

// mark notes the global elements in p, or in the local elements below it, as contained by owner.
func (c containment) mark(p *grammar.Pattern, owner *grammar.Element) {
	visitors := c.visitors[p]
	if p.Wild || len(visitors) == 2 || slices.Contains(visitors, owner) {
		return
	}
	c.visitors[p] = append(visitors, owner)
	for _, item := range p.Items {
		c.mark(item, owner)
	}
	if p.Op != grammar.Child {
		return
	}
	if global := c.global[c.identity(p.Element)]; global == nil {
		c.mark(p.Element.Content, owner)
	} else if global != owner {
		c.contained[global] = true
	}
}
