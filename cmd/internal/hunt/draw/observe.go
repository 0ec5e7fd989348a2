package draw

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// subject draws the expression that a problem is about. After a stage it is mostly a plain look at that stage's result.
func (d *drawer) subject(sorts ...string) string {
	if d.piped && !d.oneIn(4) {
		return d.fill(oneOf(d.chance, "«seen»", "«seen»", "«root»/*", "«elems»", "«nodes»", "«seen»/@*", "«str»"), "", 0, scope{})
	}
	sort, depth := oneOf(d.chance, sorts...), oneOf(d.chance, 1, 1, 2, 2, 2, 3)
	if sort == "call" {
		return d.fill("«call»", "items", depth, scope{})
	}
	return d.draw(sort, depth, scope{})
}

var allSorts = []string{
	"call", "call", "call", "int", "num", "str", "str", "bool", "atom", "atoms", "atoms",
	"elems", "nodes", "nodes", "made", "inside", "inside", "items", "content",
}

// observe runs a body on every document. It returns one of the distinct results, each as likely as any other,
// and puts its input first. It gives up if a run fails, since that fault would mask the one to come.
func (d *drawer) observe(p *Problem, body string) (seen xdm.Sequence, ok bool) {
	program, err := d.bench.Compile(d.query(body))
	if err != nil {
		return nil, false
	}
	var known []string
	chosen := 0
	for i, document := range d.documents {
		result, err := p.run(program, document)
		if err != nil {
			return nil, false
		}
		if key := describe(result); !slices.Contains(known, key) {
			if known = append(known, key); d.oneIn(len(known)) {
				seen, chosen = result, i
			}
		}
	}
	p.lead(chosen)
	return seen, true
}

// describe tells results apart, roughly: rare counts and kinds should not drown among many values.
func describe(result xdm.Sequence) (key string) {
	for _, item := range result {
		node, ok := item.(*xmltree.Node)
		if !ok {
			key += xdm.Describe(item)
			continue
		}
		key += "<" + node.QName() + " " + node.Value
		for _, child := range node.Children {
			key += "/" + child.QName() + child.Value
		}
	}
	return key
}

// finish ends a problem with its last stage.
func (d *drawer) finish(p *Problem, body string, out Schema) bool {
	p.Stages, p.Out = append(p.Stages, d.query(body)), out
	return true
}
