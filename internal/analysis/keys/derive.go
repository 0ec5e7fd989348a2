package keys

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file has the rules by which a world learns of its nodes and strings.

// derive applies each rule once.
func (w *world) derive() {
	w.close()
	for c := range class(len(w.nodes)) {
		all := w.members[c]
		for i, n := range all {
			w.spend(1)
			w.aboutNode(c, n)
			w.aboutValue(c, n)
			for _, m := range all[:i] {
				w.aboutEqual(n, m)
			}
		}
		if len(all) > 1 && slices.ContainsFunc(all, func(n node) bool { return isString(n.op) }) && w.subset(w.lang(c), strlang.None()) {
			w.absurd = true
		}
		w.aboutNumber(c)
	}
	for _, c := range w.inputs() {
		if !w.absurd {
			w.place(c)
		}
	}
	for _, x := range w.laws {
		for _, facts := range x.cases() {
			w.match(facts, x.in, 0, func(*bound) bool {
				w.absurd = w.absurd || x.kind == isTest
				return w.absurd
			})
		}
	}
}

func (w *world) aboutNode(c class, n node) {
	switch from := w.typeOf(n.a); n.op {
	case document:
		w.narrow(c, w.kindOf([]*btt.Node{w.flow.Universe.Input(n.of.(int))}))
		w.add(node{op: step, of: toElements, a: c})
	case step:
		w.aboutStep(c, n)
	case nothing:
		w.absurd = w.absurd || w.typeOf(c) != nil
	case parentOf:
		w.aboutParent(c, n.a)
	case above:
		if inner := w.typeOf(n.b); w.equal(c, w.yes) && inner != nil {
			w.narrow(n.a, w.kindOf(w.toward(inner, toAncestors).Nodes))
		}
		fallthrough
	case before:
		w.absurd = w.absurd || w.equal(c, w.yes) && (w.equal(n.a, n.b) || w.holds(n.op, n.b, n.a))
	case generated:
		if from != nil {
			w.merge(w.add(node{of: "the node of", a: c}), n.a)
		}
	}
}

func (w *world) aboutStep(c class, n node) {
	m, from := n.of.(move), w.typeOf(n.a)
	if _, none := w.member(n.a, nothing); none {
		w.merge(c, n.a)
	}
	if from == nil {
		return
	}
	t, down := w.toward(from, m), m.axis == xdm.Child || m.axis == xdm.Attribute
	switch {
	case t.Min > 0 && t.Max == 1 || w.typeOf(c) != nil:
		w.narrow(c, w.kindOf(t.Nodes))
	case t.Max == 0:
		w.merge(c, w.add(node{op: nothing}))
	case t.Max == 1 && down:
		for _, child := range w.inputs() {
			if w.equal(w.known(node{op: parentOf, a: child}), n.a) && w.typeOf(child).passes(m) {
				w.merge(c, child)
			}
		}
	}
	switch {
	case w.typeOf(c) == nil:
	case down:
		w.merge(w.apply(parentOf, c), n.a)
	case m.axis == xdm.Parent:
		w.merge(w.apply(parentOf, n.a), c)
	case m.axis == xdm.Self:
		w.merge(n.a, c)
	case m.axis == xdm.Ancestor:
		w.merge(w.add(node{op: above, a: c, b: n.a}), w.yes)
	}
}

func (w *world) holds(op op, a, b class) bool {
	return w.equal(w.known(node{op: op, a: a, b: b}), w.yes)
}

// mostClimbed is how many ancestors of a recursive type are brought into a world for no other reason.
const mostClimbed = 3

func (w *world) aboutParent(parent, child class) {
	inner := w.typeOf(child)
	if inner == nil {
		return
	}
	if t := w.toward(inner, toParent); w.typeOf(parent) != nil || t.Min > 0 && (!w.mayHold(inner, inner) || w.height(child, 0) < mostClimbed) {
		w.narrow(parent, w.kindOf(t.Nodes))
	}
	if outer := w.typeOf(parent); outer != nil {
		children, attributes := w.meet(inner, w.kindOf(w.toward(outer, toChildren).Nodes)), w.meet(inner, w.kindOf(w.toward(outer, toAttributes).Nodes))
		if children == nil {
			w.narrow(child, attributes)
		} else if attributes == nil {
			w.narrow(child, children)
		}
	}
}

// height counts the steps up from the nearest node that is known as more than a parent.
func (w *world) height(c class, below int) int {
	first := w.nodes[w.find(c)]
	if first.op != parentOf || below > mostClimbed {
		return below
	}
	return w.height(first.a, below+1)
}

// place gives an input node its other names, and finds that two of its ancestors are one.
func (w *world) place(c class) {
	k := w.typeOf(c)
	if k.all(xmltree.Document) {
		if k.input >= 0 {
			w.merge(c, w.add(node{op: document, of: k.input}))
		}
		return
	}
	parent := w.apply(parentOf, c)
	if outer := w.typeOf(parent); outer != nil {
		m, named := k.byName()
		if !named || outer.all(xmltree.Document) {
			m = toElements
		}
		if w.toward(outer, m).Max == 1 && k.passes(m) {
			w.merge(c, w.add(node{op: step, of: m, a: parent}))
		}
	}
	line := append(w.ancestors(c), w.find(c))
	for i, a := range line {
		for _, b := range line[:i] {
			x, y := w.typeOf(a), w.typeOf(b)
			up := w.known(node{op: parentOf, a: a})
			if x != nil && y != nil && (!w.mayHold(x, y) && !w.mayHold(y, x) || up != 0 && w.typeOf(up) != nil && w.equal(up, w.known(node{op: parentOf, a: b}))) {
				w.merge(a, b)
			}
		}
	}
	w.absurd = w.absurd || slices.Contains(line[:len(line)-1], line[len(line)-1])
}

// ancestors returns the classes that are known to be above one.
func (w *world) ancestors(c class) []class {
	all := []class{w.find(c)}
	for i := 0; i < len(all); i++ {
		next := []class{w.known(node{op: parentOf, a: all[i]})}
		for _, n := range w.members[w.find(w.yes)] {
			if n.op == above && w.equal(n.b, all[i]) {
				next = append(next, w.find(n.a))
			}
		}
		for _, a := range next {
			if w.spend(1); w.typeOf(a) != nil && !slices.Contains(all[1:], a) {
				all = append(all, a)
			}
		}
	}
	return all[1:]
}

func (w *world) isAbove(a, c class) bool {
	outer, inner := w.typeOf(a), w.typeOf(c)
	if outer == nil || inner == nil {
		return false
	}
	if outer.input >= 0 && outer.input == inner.input && inner.t.OfKind(xmltree.Document).Max == 0 {
		root := w.known(node{op: step, of: toElements, a: w.known(node{op: document, of: outer.input})})
		if outer.all(xmltree.Document) || w.equal(a, root) && w.kindOf(w.toward(inner, toParent).Nodes).t.OfKind(xmltree.Document).Max == 0 {
			return true
		}
	}
	return slices.Contains(w.ancestors(c), w.find(a))
}

func (w *world) aboutValue(c class, n node) {
	switch n.op {
	case stringOf:
		for _, m := range w.members[w.find(n.a)] {
			switch {
			case isString(m.op):
				w.merge(c, n.a)
			case m.op == spelt:
				w.merge(c, m.b)
			case m.op == atomOf:
				w.merge(c, w.apply(stringOf, m.a))
			case m.op == nothing:
				w.merge(c, w.add(node{op: literal, of: ""}))
			case m.op == step && w.isOnlyText(m):
				w.merge(c, w.apply(stringOf, m.a))
			case isNumber(m.op):
				w.merge(n.a, w.apply(numberOf, c))
			}
		}
	case atomOf:
		if k := w.typeOf(n.a); k != nil && allAre(w.flow.Atomized(k.t), xdm.Untyped) {
			w.merge(c, w.add(node{op: spelt, a: w.add(node{of: xdm.Untyped}), b: w.apply(stringOf, n.a)}))
		}
	case collapsed:
		if _, already := w.member(n.a, collapsed); already || w.subset(w.lang(n.a), strlang.Tokens()) {
			w.merge(c, n.a)
		}
	case after:
		w.aboutRest(c, n)
	case nth:
		if list, ok := w.member(n.a, words); ok && w.holds(indexes, n.a, n.b) && w.subset(w.lang(list.a), unbroken()) {
			w.merge(w.apply(stringOf, c), list.a)
		}
	case numberOf:
		if s, ok := w.member(n.a, literal); ok {
			if i, err := strconv.Atoi(s.of.(string)); err == nil && -largestNumeral < i && i < largestNumeral {
				w.merge(c, w.add(node{op: numeral, of: i}))
			}
		}
	}
}

var unbroken = lazily(`\S*`)

// isOnlyText reports whether a step gives the one text node, if any, that makes up the string of an element.
func (w *world) isOnlyText(n node) bool {
	m, from := n.of.(move), w.typeOf(n.a)
	if from == nil || m.axis != xdm.Child || m.test.AnyKind || m.test.Kind != xmltree.Text || !from.all(xmltree.Element) {
		return false
	}
	return w.toward(from, toElements).Max == 0 && w.toward(from, m).Max == 1
}

// aboutRest cuts a known prefix from a string. Padding before it is cut with it, and that after the rest stays.
func (w *world) aboutRest(c class, n node) {
	rest := func(of class) class {
		for _, m := range w.members[w.find(of)] {
			head, isLiteral := w.member(m.a, literal)
			if m.op == concat && isLiteral && (head.of == n.of || n.of == utf8.RuneCountInString(head.of.(string))) {
				return m.b
			}
		}
		return 0
	}
	if r := rest(n.a); r != 0 {
		w.merge(c, r)
	}
	if _, byPrefix := n.of.(string); byPrefix {
		if r := rest(w.apply(collapsed, n.a)); r != 0 {
			w.merge(w.apply(collapsed, c), w.apply(collapsed, r))
		}
	} else {
		w.apply(collapsed, n.a)
	}
}

// aboutEqual draws on two nodes of one class.
func (w *world) aboutEqual(n, m node) {
	switch {
	case n.op != m.op:
	case n.op == concat:
		if w.equal(n.a, m.a) || w.equal(n.b, m.b) || w.splitsAlike(w.lang(n.a), w.lang(n.b), w.lang(m.a), w.lang(m.b)) {
			w.merge(n.a, m.a)
			w.merge(n.b, m.b)
		}
	case n.op == numberOf:
		if w.spellsOnce(w.lang(n.a), w.lang(m.a)) {
			w.merge(n.a, m.a)
		}
	case n.op == position && w.equal(n.a, m.a):
		w.identify(n.b, m.b)
	}
}

// identify draws on two ids being those of one item.
func (w *world) identify(a, b class) {
	n, m := w.nodes[w.find(a)], w.nodes[w.find(b)]
	switch {
	case n.op != m.op || w.equal(a, b):
	case n.of != m.of:
		w.absurd = w.absurd || n.op == branch && n.of.(fork).whole == m.of.(fork).whole
	case n.op == leaf:
		w.merge(n.a, m.a)
	case n.op == branch || n.op == nested:
		w.identify(n.a, m.a)
		w.identify(n.b, m.b)
	}
}

// lang returns a language that holds the string that a class is.
func (w *world) lang(c class) *strlang.Lang {
	c = w.find(c)
	if l := w.spoken[c]; l != nil {
		return l
	}
	w.spoken[c] = strlang.Any()
	all := []*strlang.Lang{strlang.Any()}
	for _, s := range w.langs {
		if w.equal(s.of, c) {
			all = append(all, s.lang)
		}
	}
	for _, n := range w.members[c] {
		all = append(all, w.langOf(c, n))
	}
	w.spoken[c] = strlang.Intersect(all...)
	return w.spoken[c]
}

func (w *world) langOf(c class, n node) *strlang.Lang {
	switch n.op {
	case literal:
		if s := n.of.(string); !strings.ContainsFunc(s, func(r rune) bool { return !strlang.AllChars().Has(r) }) {
			return strlang.Literal(s)
		}
	case collapsed:
		if !w.equal(n.a, c) {
			return strlang.Collapse(w.lang(n.a))
		}
	case concat:
		return strlang.Joining(w.lang(n.a), w.lang(n.b))
	case generated:
		if w.typeOf(n.a) != nil {
			return identifiers()
		}
		return strlang.Optional(identifiers())
	case stringOf:
		if k := w.typeOf(n.a); k != nil {
			return k.lang()
		}
		if m, ok := w.member(n.a, step); ok && w.typeOf(m.a) != nil {
			if t := w.toward(w.typeOf(m.a), m.of.(move)); t.Max == 1 && len(t.Nodes) > 0 {
				return strlang.Optional(w.kindOf(t.Nodes).lang())
			}
		}
		return w.numerals(n.a)
	}
	return strlang.Any()
}
