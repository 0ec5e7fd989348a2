package btt

import (
	"maps"
	"sync"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The size of a tree is its number of elements and attributes, plus penalties for what a sample should avoid.
const (
	xsiPenalty    = 100     // xsi:nil and xsi:type
	entityPenalty = 1 << 24 // an ENTITY attribute, with no entity in the DTD, which no document without a DOCTYPE can satisfy
	hugeSize      = 1 << 29 // sizes stop growing here
	noSize        = 1 << 30 // there is no finite tree
)

func addSizes(a, b int) int {
	if a == noSize || b == noSize {
		return noSize
	}
	return min(a+b, hugeSize)
}

// A sizer finds the size of the smallest tree of each element, and so whether it has one.
// It looks only at required content, and repeats rounds over that until no size falls.
type sizer struct {
	schema   *Schema
	mu       sync.Mutex
	elements map[*grammar.Element]int
	patterns map[*grammar.Pattern]int

	best    map[*grammar.Element]int // so far, in the rounds under way
	seen    map[*grammar.Element]int // in this round
	sized   map[*grammar.Pattern]int // in this round
	changed bool
}

func (z *sizer) ofElement(e *grammar.Element) int {
	return z.solve(func() int { return z.element(e) })
}

func (z *sizer) ofPattern(p *grammar.Pattern) int {
	return z.solve(func() int { return z.pattern(p) })
}

func (z *sizer) solve(round func() int) int {
	z.mu.Lock()
	defer z.mu.Unlock()
	if z.elements == nil {
		z.elements, z.best, z.seen = map[*grammar.Element]int{}, map[*grammar.Element]int{}, map[*grammar.Element]int{}
		z.patterns, z.sized = map[*grammar.Pattern]int{}, map[*grammar.Pattern]int{}
	}
	for {
		z.changed = false
		size := round()
		if len(z.seen)+len(z.sized) == 0 {
			return size
		}
		if !z.changed {
			maps.Copy(z.elements, z.seen)
			maps.Copy(z.patterns, z.sized)
		}
		z.seen, z.sized = map[*grammar.Element]int{}, map[*grammar.Pattern]int{}
	}
}

func (z *sizer) element(e *grammar.Element) int {
	if size, ok := z.elements[e]; ok {
		return size
	}
	if size, ok := z.seen[e]; ok {
		return size
	}
	before, ok := z.best[e]
	if !ok {
		before = noSize
	}
	z.seen[e] = before
	size := z.declaration(e, e)
	if size > xsiPenalty {
		_, decls := z.schema.subtypes(e)
		for _, decl := range decls {
			size = min(size, addSizes(xsiPenalty, z.declaration(e, decl)))
		}
	}
	if size < before && !e.Names.IsEmpty() {
		z.best[e], z.seen[e], z.changed = size, size, true
	}
	return z.seen[e]
}

func (z *sizer) declaration(e, decl *grammar.Element) int {
	size := z.pattern(decl.Content)
	if decl.Nil != nil && size > xsiPenalty && !ignoresNil(e) {
		size = min(size, addSizes(xsiPenalty, z.pattern(decl.Nil)))
	}
	return addSizes(1, size)
}

func (z *sizer) pattern(p *grammar.Pattern) int {
	switch {
	case p.Op == grammar.NotAllowed:
		return noSize
	case p.Op == grammar.Child:
		return z.element(p.Element)
	case p.Op == grammar.Attr:
		return attributeSize(p.Attribute)
	case !pattern.Compound(p) || p.Op == grammar.Repeat && p.Min == 0:
		return 0
	}
	if size, ok := z.patterns[p]; ok {
		return size
	}
	size, ok := z.sized[p]
	if !ok {
		size = z.compound(p)
		z.sized[p] = size
	}
	return size
}

func (z *sizer) compound(p *grammar.Pattern) (size int) {
	switch p.Op {
	case grammar.Choice:
		size = noSize
		for _, item := range p.Items {
			size = min(size, z.pattern(item))
		}
	case grammar.Repeat:
		if size = z.pattern(p.Items[0]); size != noSize {
			size = int(min(int64(size)*int64(min(p.Min, hugeSize)), hugeSize))
		}
	default:
		for _, item := range p.Items {
			size = addSizes(size, z.pattern(item))
		}
	}
	return size
}

func attributeSize(a *grammar.Attribute) int {
	if a.Type.Role() == datatype.Entity && len(a.Entities) == 0 {
		return entityPenalty
	}
	return 1
}

// productive returns a content model without the elements that have no finite tree.
func (s *Schema) productive(content *grammar.Pattern) *grammar.Pattern {
	return s.pruned.get(content, func() *grammar.Pattern {
		return pattern.Rewrite(content, func(p *grammar.Pattern) *grammar.Pattern {
			if p.Op == grammar.Child && s.sizes.ofElement(p.Element) == noSize {
				return pattern.NotAllowed
			}
			return p
		})
	})
}
