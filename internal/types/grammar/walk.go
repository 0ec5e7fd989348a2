package grammar

// Walk calls visit once for p and for each pattern in it, in order. It does not enter child elements.
func (p *Pattern) Walk(visit func(*Pattern)) { p.walk(map[*Pattern]bool{}, visit) }

func (p *Pattern) walk(seen map[*Pattern]bool, visit func(*Pattern)) {
	if p == nil || seen[p] {
		return
	}
	seen[p] = true
	visit(p)
	for _, item := range p.Items {
		item.walk(seen, visit)
	}
}

// Elements returns the elements that p mentions, each once, in order.
func (p *Pattern) Elements() []*Element { return Children([]*Element{{Content: p}}) }

// Children returns the elements that the content of any of parents mentions, each once, in order.
func Children(parents []*Element) []*Element {
	var c collector
	for _, e := range parents {
		c.enter(e)
	}
	return c.found
}

// Descendants returns the elements that may be anywhere inside one of roots, nearest
// first. It does not follow xsi:type. A root is among them only if it is inside one.
func Descendants(roots []*Element) []*Element {
	var c collector
	for _, e := range roots {
		c.enter(e)
	}
	for i := 0; i < len(c.found); i++ {
		c.enter(c.found[i])
	}
	return c.found
}

// A collector gathers elements, and visits each shared pattern only once.
type collector struct {
	patterns map[*Pattern]bool
	elements map[*Element]bool
	found    []*Element
}

func (c *collector) enter(e *Element) {
	if c.patterns == nil {
		c.patterns, c.elements = map[*Pattern]bool{}, map[*Element]bool{}
	}
	e.Content.walk(c.patterns, func(p *Pattern) {
		if p.Op == Child && !c.elements[p.Element] {
			c.elements[p.Element] = true
			c.found = append(c.found, p.Element)
		}
	})
}
