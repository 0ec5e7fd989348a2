package witness

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An edit changes inputs in place. It may leave them invalid, since a repair follows.

// mutation returns one of the edits, at random.
func (x *explorer) mutation() func(Inputs) {
	edits := []func(Inputs){
		x.scatter, x.scatter, x.poke, x.poke, x.join, x.distinct, x.flood(x.hints().pick(x.random)),
		x.respell, x.stagger, x.chain, x.repeat, x.repeat, x.thin, x.isolate, x.isolate, x.swap, x.indent, x.nilOne,
	}
	if x.problem.With != 0 && x.random.IntN(2) == 0 {
		return x.decorate
	}
	return edits[x.random.IntN(len(edits))]
}

// some returns up to n of the nodes, favouring those that the query names.
func (x *explorer) some(nodes []*xmltree.Node, n int) []*xmltree.Node {
	named := slices.DeleteFunc(slices.Clone(nodes), func(n *xmltree.Node) bool {
		return n.Parent != nil && !slices.Contains(x.hints().names, n.Name.Local)
	})
	if len(named) > 0 && x.random.IntN(4) > 0 {
		nodes = named
	}
	x.random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	return nodes[:min(n, len(nodes))]
}

// flood returns the edit that gives one value to every node that may have it.
func (x *explorer) flood(value string) func(Inputs) {
	return x.rewrite(func(string) string { return value })
}

// distinct gives each node a value of its own, as far as the types allow.
func (x *explorer) distinct(in Inputs) {
	for _, format := range []string{"%04d-01-01", "%04d-01-01T00:00:00", "a%d", "%d"} {
		x.assign(in, in.nodes(holdsValue), func(i int, _ string) string { return fmt.Sprintf(format, i+1) })
		x.charge(in)
	}
}

// stagger pads each value differently, which makes strings distinct where the type has too few values.
func (x *explorer) stagger(in Inputs) {
	x.assign(in, in.nodes(holdsValue), func(i int, old string) string { return old + strings.Repeat(" ", i%probeSize) })
}

// scatter deals a few values among about half of the nodes.
func (x *explorer) scatter(in Inputs) {
	pool := []string{x.hints().pick(x.random), x.hints().pick(x.random), strconv.Itoa(x.random.IntN(20))}
	x.assign(in, in.nodes(holdsValue), func(_ int, old string) string {
		if i := x.random.IntN(2 * len(pool)); i < len(pool) {
			return pool[i]
		}
		return old
	})
}

// poke gives a value to one node, or to all of its name.
func (x *explorer) poke(in Inputs) {
	for _, chosen := range x.some(in.nodes(holdsValue), 1) {
		everywhere, value := x.random.IntN(2) == 0, x.hints().pick(x.random)
		x.assign(in, in.nodes(func(n *xmltree.Node) bool { return n == chosen || everywhere && n.Name == chosen.Name && holdsValue(n) }),
			func(int, string) string { return value })
	}
}

// join spreads a value that is already there, which reaches types that no constant fits.
func (x *explorer) join(in Inputs) {
	for _, chosen := range x.some(in.nodes(holdsValue), 1) {
		x.flood(chosen.StringValue())(in)
	}
}

// spellings are ways to write a value differently, which its type may or may not allow.
func spellings() []func(string) string {
	return []func(string) string{
		func(v string) string { return " " + v + " " },
		func(v string) string { return v + strings.Repeat(" ", 300) },
		func(v string) string { return "+00" + v },
		func(v string) string { return "-" + v },
		func(v string) string { return "1" + v },
		func(v string) string { return v + "Z" },
		func(v string) string { return v + ".00000000000000000001" },
		strings.ToUpper,
		func(v string) string { return strings.Map(arabicDigit, v) },
	}
}

// arabicDigit maps a digit to one that \d matches and no cast accepts.
func arabicDigit(r rune) rune {
	if '0' <= r && r <= '9' {
		return r - '0' + '\u0660'
	}
	return r
}

// rewrite returns the edit that changes every value in one way.
func (x *explorer) rewrite(change func(string) string) func(Inputs) {
	return func(in Inputs) {
		free := func(n *xmltree.Node) bool { return holdsValue(n) && (x.pinned == nil || !x.pinned[n.StringValue()]) }
		x.assign(in, in.nodes(free), func(_ int, old string) string { return change(old) })
	}
}

// respell writes every value in one of the other spellings.
func (x *explorer) respell(in Inputs) {
	all := spellings()
	x.rewrite(all[x.random.IntN(len(all))])(in)
}

// stretch returns the edit that makes each value as long as its type allows, up to some hundreds of a character.
func (x *explorer) stretch(character string) func(Inputs) {
	return func(in Inputs) {
		x.flood(character)(in)
		for more := 128; more > 0; more /= 2 {
			x.rewrite(func(old string) string { return old + strings.Repeat(character, more) })(in)
			x.charge(in)
		}
	}
}

// repeat follows one element with copies of itself.
func (x *explorer) repeat(in Inputs) {
	for _, n := range x.some(in.nodes(isInnerElement), 1) {
		multiply(n, []int{1, 1, 1, 1, 2, 3, 5, 11}[x.random.IntN(8)], recordSize)
	}
}

// multiply follows an element with some copies of itself, or with as many as make about so many elements.
func multiply(n *xmltree.Node, times, mostElements int) {
	copies := []*xmltree.Node{n}
	for range min(times, 1+mostElements/len(Inputs{n}.nodes(isElement))) {
		copies = append(copies, n.Clone())
	}
	replace(n, copies...)
}

// chain makes a row of like elements in which some fields of each equal other fields of the
// one before, as a key and a reference to it would. The first has only what is required.
func (x *explorer) chain(in Inputs) {
	const links = 6
	for _, n := range x.some(in.nodes(func(n *xmltree.Node) bool { return isInnerElement(n) && x.repeats()[n.Name] }), 1) {
		multiply(n, links, recordSize)
		n.Attrs, n.Children = nil, nil
		x.repair(in)
		var holders []*xmltree.Node
		var values []string
		lag := map[xmltree.Name]int{}
		for i, sibling := range elementsIn(n.Parent) {
			for _, field := range (Inputs{sibling}).nodes(holdsValue) {
				if _, chosen := lag[field.Name]; !chosen {
					lag[field.Name] = x.random.IntN(2)
				}
				holders, values = append(holders, field), append(values, strconv.Itoa(i+2-lag[field.Name]))
			}
		}
		x.assign(in, holders, func(i int, _ string) string { return values[i] })
	}
}

// makeHuge repeats a deep element and each of its ancestors as often as they may be, to get past a bound in the hundreds.
func (x *explorer) makeHuge(in Inputs) {
	const often, choices = 128, 16
	repeated := x.some(in.nodes(func(n *xmltree.Node) bool { return isInnerElement(n) && hasTwin(n) }), choices)
	if len(repeated) == 0 {
		return
	}
	n := slices.MaxFunc(repeated, func(a, b *xmltree.Node) int { return depthOf(a) - depthOf(b) })
	for ; isInnerElement(n) && len(in.nodes(isElement)) < fullestSize/2; n = n.Parent {
		if hasTwin(n) && slices.Contains(n.Parent.Children, n) {
			multiply(n, often, fullestSize)
			x.repair(in)
		}
	}
}

// hasTwin reports whether an element has a sibling of its own name.
func hasTwin(n *xmltree.Node) bool {
	return slices.ContainsFunc(n.Parent.Children, func(c *xmltree.Node) bool { return c != n && c.Name == n.Name })
}

// isolate leaves a few elements with no siblings but those that are required.
func (x *explorer) isolate(in Inputs) {
	for _, n := range x.some(in.nodes(isInnerElement), 1+x.random.IntN(8)) {
		setChildren(n.Parent, []*xmltree.Node{n})
	}
}

// prefix writes the names of elements with a prefix where they had none, and the other way round.
func (x *explorer) prefix(in Inputs) {
	for _, n := range in.nodes(func(n *xmltree.Node) bool { return isElement(n) && n.Name.Space != "" }) {
		n.Bindings = slices.DeleteFunc(n.Bindings, func(b xmltree.Binding) bool { return b.Prefix == "" })
		if n.Prefix == "" {
			n.Prefix = "in"
		} else {
			n.Prefix = ""
		}
	}
}

// reshaped is how many elements double and enrich try to change in one input.
const reshaped = 10

// double repeats elements where their parents allow that, the deepest first.
func (x *explorer) double(in Inputs) {
	for i, tree := range in {
		repeatable := Inputs{tree}.nodes(func(n *xmltree.Node) bool {
			return isInnerElement(n) && (x.repeats()[n.Name] || x.repeats()[xmltree.Name{}])
		})
		for _, n := range slices.Backward(repeatable[:min(len(repeatable), reshaped)]) {
			if len(Inputs{n}.nodes(isElement)) > probeSize {
				continue
			}
			twin := n.Clone()
			if replace(n, n, twin); !x.wellShaped(i, tree) {
				remove([]*xmltree.Node{twin})
			}
		}
	}
}

// repeatedNames returns the names of the elements that some content model of the inputs repeats. The zero Name is a wildcard.
func (r *Runner) repeatedNames() map[xmltree.Name]bool {
	names := map[xmltree.Name]bool{}
	for _, in := range r.problem.Inputs {
		for _, parent := range slices.Concat(in.Roots, grammar.Descendants(in.Roots)) {
			parent.Content.Walk(func(p *grammar.Pattern) {
				if p.Op == grammar.Repeat && p.Max != 1 {
					for _, e := range p.Elements() {
						names[nameOf(e)] = true
					}
				}
			})
		}
	}
	return names
}

// wellShaped reports whether the i-th input is valid, IDs and keys aside.
func (x *explorer) wellShaped(i int, tree *xmltree.Node) bool {
	x.charge(Inputs{tree})
	return len(x.schemas[i].Validate(tree, x.problem.Inputs[i].Roots, btt.ValidateOptions{Built: true})) == 0
}

// enrich gives each element the attributes and children that its namesake in a full sample has and it lacks.
func (x *explorer) enrich(in Inputs) {
	for i, tree := range in {
		if x.schemas[i] == nil || len(x.probes()) == 0 {
			continue
		}
		donors := Inputs{x.probes()[0][i]}.nodes(isElement)
		tries := reshaped
		for _, n := range (Inputs{tree}).nodes(isElement) {
			d := slices.IndexFunc(donors, func(d *xmltree.Node) bool { return d.Name == n.Name })
			if d < 0 || tries == 0 {
				continue
			}
			attrs, children := n.Attrs, n.Children
			if graft(n, donors[d]); len(n.Attrs) > len(attrs) || len(n.Children) > len(children) {
				if tries--; !x.wellShaped(i, tree) {
					n.Attrs, n.Children = attrs, children
				}
			}
		}
	}
}

// graft adds to an element copies of what only the donor has, in the donor's order. It writes to neither of the element's old slices.
func graft(n, donor *xmltree.Node) {
	for _, a := range donor.Attrs {
		if n.Attr(a.Name) == nil {
			a = a.Clone()
			a.Parent, n.Attrs = n, append(slices.Clip(n.Attrs), a)
		}
	}
	own := n.Children
	var merged []*xmltree.Node
	for _, c := range elementsIn(donor) {
		namesake := func(o *xmltree.Node) bool { return o.Name == c.Name }
		if last := slices.IndexFunc(own, namesake); last >= 0 {
			for last+1 < len(own) && namesake(own[last+1]) {
				last++
			}
			merged, own = append(merged, own[:last+1]...), own[last+1:]
		} else if !slices.ContainsFunc(n.Children, namesake) {
			c = c.Clone()
			c.Parent, merged = n, append(merged, c)
		}
	}
	n.Children = append(merged, own...)
}

// thin removes one node, or a few, or many.
func (x *explorer) thin(in Inputs) {
	inner := in.nodes(func(n *xmltree.Node) bool { return isInner(n) && n.Kind != xmltree.Text })
	remove(x.some(inner, []int{1, 3, len(inner) / 4}[x.random.IntN(3)]))
}

// swap reverses the children of an element.
func (x *explorer) swap(in Inputs) {
	for _, n := range x.some(in.nodes(func(n *xmltree.Node) bool { return len(n.Children) > 1 }), 1) {
		slices.Reverse(n.Children)
	}
}

// indent puts whitespace around every element, as a person would.
func (x *explorer) indent(in Inputs) {
	for _, n := range in.nodes(func(n *xmltree.Node) bool { return isElement(n) && !holdsValue(n) }) {
		spaced := []*xmltree.Node{{Kind: xmltree.Text, Value: " "}}
		for _, c := range n.Children {
			spaced = append(spaced, c, &xmltree.Node{Kind: xmltree.Text, Value: " "})
		}
		setChildren(n, spaced)
	}
}

// nilOne empties one element and marks it as nil, where the schema allows that.
func (x *explorer) nilOne(in Inputs) {
	for _, n := range x.some(in.nodes(isInnerElement), 1) {
		x.markNil(in, n, true)
	}
}

// markNil gives an element xsi:nil, and reports whether the schema allows that.
func (x *explorer) markNil(in Inputs, n *xmltree.Node, isNil bool) bool {
	name, i := xmltree.Name{Space: xmltree.XSINamespace, Local: "nil"}, slices.Index(in, top(n))
	if x.problem.Inputs[i].Grammar.Language != grammar.XSD || n.Attr(name) != nil {
		return false
	}
	attrs, children := n.Attrs, n.Children
	n.Attrs = append(slices.Clip(attrs), &xmltree.Node{Kind: xmltree.Attribute, Name: name, Prefix: "xsi", Value: strconv.FormatBool(isNil), Parent: n})
	if isNil {
		n.Children = nil
	}
	allowed := x.wellShaped(i, in[i])
	if !allowed {
		n.Attrs, n.Children = attrs, children
	}
	return allowed
}

// hoist returns the edit that declares the prefixes of attributes on the root, so that every copy brings them along,
// which a DTD may not allow. It first makes some element use xsi. With other, the prefixes are not the usual ones.
func (x *explorer) hoist(other bool) func(Inputs) {
	return func(in Inputs) {
		tried := map[xmltree.Name]bool{}
		for _, n := range in.nodes(isInnerElement) {
			if !tried[n.Name] && len(tried) < probeSize && x.markNil(in, n, false) {
				break
			}
			tried[n.Name] = true
		}
		for _, a := range in.nodes(func(n *xmltree.Node) bool {
			return n.Kind == xmltree.Attribute && n.Name.Space != "" && n.Name.Space != xmltree.XMLNamespace
		}) {
			if a.Prefix = cmp.Or(a.Prefix, "a"); other {
				a.Prefix = a.Prefix[:1]
			}
			root := elementsIn(top(a))[0]
			if _, bound := root.Resolve(a.Prefix); !bound {
				root.Bindings = append(slices.Clip(root.Bindings), xmltree.Binding{Prefix: a.Prefix, URI: a.Name.Space})
			}
		}
	}
}
