package witness

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A nesting is an element with one of the children that it may have, in one input.
// In a document schema of hundreds of elements, random samples miss most of them.
type nesting struct {
	input         int
	parent, child *grammar.Element
}

// nestings returns those of which the query names the parent or the child. Each name
// gets its turn, in random order, so that a name with few nestings has them all tried early.
func (x *explorer) nestings() []nesting {
	names := x.hints().names
	byName := make([][]nesting, 2*len(names))
	for i, in := range x.problem.Inputs {
		for _, parent := range grammar.Descendants(in.Roots) {
			asParent := slices.Index(names, nameOf(parent).Local)
			for _, child := range parent.Content.Elements() {
				if asChild := slices.Index(names, nameOf(child).Local); asChild >= 0 {
					byName[2*asChild] = append(byName[2*asChild], nesting{i, parent, child})
				} else if asParent >= 0 {
					byName[2*asParent+1] = append(byName[2*asParent+1], nesting{i, parent, child})
				}
			}
		}
	}
	var all []nesting
	for len(byName) > 0 {
		byName = slices.DeleteFunc(byName, func(list []nesting) bool { return len(list) == 0 })
		for k, list := range byName {
			j := x.random.IntN(len(list))
			all = append(all, list[j])
			list[j], byName[k] = list[0], list[1:]
		}
	}
	return all
}

// nameOf returns the name of a declaration, or the zero Name for a wildcard.
func nameOf(e *grammar.Element) xmltree.Name {
	name, _ := e.Names.Single()
	return name
}

// nest runs small inputs in which the parent holds just that child: at its smallest, and then with some content.
func (x *explorer) nest(n nesting) {
	inputs := x.smallest().clone()
	inputs[n.input] = x.sample(n.input, btt.SampleOptions{Style: btt.Random, Seed: x.random.Uint64(), Size: 1, Favour: []string{nameOf(n.parent).Local}})
	if x.budget--; slices.Contains(inputs, nil) || nameOf(n.child).Local == "" {
		return
	}
	place := func(content []*grammar.Element) func(Inputs) {
		return func(in Inputs) {
			parents := in[n.input : n.input+1].nodes(func(p *xmltree.Node) bool { return isElement(p) && p.Name == nameOf(n.parent) })
			if len(parents) == 0 {
				return
			}
			child := &xmltree.Node{Kind: xmltree.Element, Name: nameOf(n.child)}
			for _, e := range content {
				child.Append(&xmltree.Node{Kind: xmltree.Element, Name: nameOf(e)})
			}
			setChildren(parents[len(parents)-1], []*xmltree.Node{child})
		}
	}
	x.offer(inputs, place(nil))
	content := slices.DeleteFunc(n.child.Content.Elements(), func(e *grammar.Element) bool { return nameOf(e).Local == "" })
	if x.random.Shuffle(len(content), func(i, j int) { content[i], content[j] = content[j], content[i] }); len(content) > 1 {
		x.offer(inputs, place(content[:min(len(content), probeSize/2)]))
	}
}
