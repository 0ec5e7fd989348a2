package btt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A route says, for each element, how many levels down the nearest wanted element may be.
type route map[*grammar.Element]int

// far is the distance of what cannot be reached.
const far = 1 << 20

func (r route) distance(e *grammar.Element) int {
	if d, ok := r[e]; ok {
		return d
	}
	return far
}

// within returns the least distance of an element of p.
func (r route) within(p *grammar.Pattern) int {
	if p.Op == grammar.Child {
		return r.distance(p.Element)
	}
	d := far
	for _, item := range p.Items {
		d = min(d, r.within(item))
	}
	return d
}

// A family is the elements that a sample may hold below a root, and which may hold which.
type family struct {
	members []*grammar.Element
	parents map[*grammar.Element][]*grammar.Element
}

func (s *Schema) family(root *grammar.Element) *family {
	return s.parents.get(root, func() *family {
		f := &family{members: []*grammar.Element{root}, parents: map[*grammar.Element][]*grammar.Element{root: nil}}
		for i := 0; i < len(f.members); i++ {
			e := f.members[i]
			_, decls := s.subtypes(e)
			for _, decl := range append(decls, e) {
				for _, child := range s.alphabet(s.productive(decl.Content)).elements.all {
					parents, known := f.parents[child]
					if !known && s.sizes.ofElement(child) > maxSampleSize {
						continue
					}
					if !known {
						f.members = append(f.members, child)
					}
					f.parents[child] = append(parents, e)
				}
			}
		}
		return f
	})
}

type routeKey struct {
	root  *grammar.Element
	local string
}

// anyID stands, in place of a local name, for any attribute or element of type ID.
const anyID = "#id"

// routeTo returns the way to the elements that have a local name, or an attribute with it.
func (s *Schema) routeTo(root *grammar.Element, local string) route {
	return s.routes.get(routeKey{root, local}, func() route {
		f, r := s.family(root), route{}
		var queue []*grammar.Element
		for _, e := range f.members {
			if s.offers(e, local) {
				r[e], queue = 0, append(queue, e)
			}
		}
		for ; len(queue) > 0; queue = queue[1:] {
			for _, parent := range f.parents[queue[0]] {
				if _, known := r[parent]; !known {
					r[parent], queue = r[queue[0]]+1, append(queue, parent)
				}
			}
		}
		return r
	})
}

func (s *Schema) offers(e *grammar.Element, local string) bool {
	letters := s.alphabet(s.productive(e.Content))
	if local == anyID {
		return slices.ContainsFunc(letters.attributes.all, func(a *grammar.Attribute) bool { return isID(a.Type) }) ||
			slices.ContainsFunc(letters.data, isID)
	}
	name, _ := e.Names.Single()
	return name.Local == local || letters.attributes.withLocal(local) != nil
}

func isID(t *datatype.Type) bool { return t.Role() == datatype.ID }

// name returns a member of a set of names.
func (g *sampler) name(names xmltree.NameSet) xmltree.Name {
	if name, single := names.Single(); single {
		return name
	}
	local := "x"
	if g.Style != Smallest {
		if picked := pick(g, append(slices.Clip(g.Favour), "x", "y")); xmltree.IsNCName(picked) {
			local = picked
		}
	}
	return pick(g, witnesses(names, local))
}
