package xsd

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// maxParticles bounds the elements and wildcards in one content model, with its groups written out.
const maxParticles = 200_000

// A particle is an element, a wildcard or a group of particles, with how often it occurs.
type particle struct {
	node        *xmltree.Node
	least, most int

	element  *element
	wildcard *wildcard
	op       grammar.Op // Sequence, Choice or Interleave
	items    []*particle

	size       int  // the elements and wildcards in it
	emptyGroup bool // one occurrence of the group may match nothing
}

func (p *particle) isAll() bool { return p.op == grammar.Interleave }

// emptiable reports whether p may match no elements. A nil particle does.
func (p *particle) emptiable() bool { return p == nil || p.least == 0 || p.emptyGroup }

func (r *reader) particle(s scope, n *xmltree.Node) *particle {
	p := particle{size: 1}
	switch n.Name.Local {
	case "element":
		p.element = r.localElement(s, n)
	case "any":
		p.wildcard = s.wildcard(n)
	case "group":
		p = *resolveRef[*particle](r, s, n, groupKind)
	case "sequence":
		p = *r.group(s, n, grammar.Sequence)
	case "choice":
		p = *r.group(s, n, grammar.Choice)
	case "all":
		p = *r.group(s, n, grammar.Interleave)
	}
	p.node, p.least, p.most = n, occurs(n, "minOccurs"), occurs(n, "maxOccurs")
	switch {
	case p.most != grammar.Unbounded && p.least > p.most:
		fail(n, "minOccurs, %d, is above maxOccurs, %d", p.least, p.most)
	case p.most == 0:
		p.size = 0
	case p.most != 1 && p.isAll():
		fail(n, "xs:all may not be repeated")
	case p.most != 1 && n.Parent.Name.Local == "all":
		r.needNewer()
	}
	return &p
}

func occurs(n *xmltree.Node, name string) int {
	switch text := attr(n, name); text {
	case "":
		return 1
	case "unbounded":
		return grammar.Unbounded
	default:
		// The syntax is checked, so the only error is overflow, which gives the greatest int.
		count, _ := strconv.Atoi(text)
		return min(count, math.MaxInt32)
	}
}

func (r *reader) group(s scope, n *xmltree.Node, op grammar.Op) *particle {
	var items []*particle
	named := map[xmltree.Name]bool{}
	for _, child := range parts(n) {
		item := r.particle(s, child)
		if op == grammar.Interleave && child.Name.Local == "group" {
			if !item.isAll() || item.least != 1 || item.most != 1 {
				fail(child, "a group inside xs:all must be an xs:all that occurs once")
			}
			items = append(items, item.items...)
			continue
		}
		if item.isAll() {
			fail(child, "a group with xs:all must be the whole content of a type")
		}
		if item.most == 0 {
			continue
		}
		if op == grammar.Interleave && item.element != nil {
			if named[item.element.name] {
				fail(child, "%s appears twice in this xs:all", item.element.name.Local)
			}
			named[item.element.name] = true
		}
		items = append(items, item)
	}
	return newGroup(n, op, items)
}

func newGroup(n *xmltree.Node, op grammar.Op, items []*particle) *particle {
	p := &particle{node: n, least: 1, most: 1, op: op, items: items}
	for _, item := range items {
		p.size += item.size
	}
	if p.size > maxParticles {
		fail(n, "the content model has more than %d particles, which is the limit", maxParticles)
	}
	if op == grammar.Choice {
		p.emptyGroup = len(items) == 0 || slices.ContainsFunc(items, (*particle).emptiable)
	} else {
		p.emptyGroup = !slices.ContainsFunc(items, func(item *particle) bool { return !item.emptiable() })
	}
	return p
}

// A process is a value of processContents. Later ones check more.
type process uint8

const (
	skip process = iota
	lax
	strict
)

// A wildcard is an xs:any or xs:anyAttribute.
type wildcard struct {
	node    *xmltree.Node // nil in xs:anyType
	names   xmltree.NameSet
	process process

	notDefined, notSiblings bool // ##defined and ##definedSibling
	yields                  int  // see grammar.Element
}

func (s scope) wildcard(n *xmltree.Node) *wildcard {
	w := &wildcard{node: n, process: strict}
	switch attr(n, "processContents") {
	case "skip":
		w.process = skip
	case "lax":
		w.process = lax
	}
	switch text := attr(n, "namespace"); {
	case text == "##any" || !has(n, "namespace"):
		w.names = xmltree.AllNames()
	case text == "##other":
		w.names = xmltree.NamesIn(s.target).Union(xmltree.NamesIn("")).Complement()
	default:
		w.names = s.namespaces(n, text)
	}
	s.except(n, w)
	return w
}

// namespaces returns the names in a list of namespaces.
func (s scope) namespaces(n *xmltree.Node, list string) (names xmltree.NameSet) {
	for space := range strings.FieldsSeq(list) {
		switch {
		case space == "##targetNamespace":
			space = s.target
		case space == "##local":
			space = ""
		case datatype.Builtin("anyURI").Check(space, nil) != nil:
			fail(n, "%s is not a namespace, ##targetNamespace or ##local", space)
		}
		names = names.Union(xmltree.NamesIn(space))
	}
	return names
}
