package logic

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxValueClasses is the most kinds of value that the atoms of a formula may tell apart, for MONA.
const maxValueClasses = 1024

// WriteMona writes a WS2S program that the MONA tool finds satisfiable exactly if the cycle-free
// formula f holds at some element of some tree. The tree has one root element. It has attributes
// and text only if f speaks of them, as Sees tells.
//
// The set Tree holds the nodes, and further sets spell the class of each node's name and value
// in binary. Each group of mutually recursive variables is a predicate that guesses their sets.
func WriteMona(w io.Writer, f *Formula) error {
	m := &mona{}
	m.attributes, m.text = Sees(f)
	Walk(f, func(g *Formula) bool {
		m.all = append(m.all, g)
		return true
	})
	if err := m.classify(); err != nil {
		return err
	}
	m.component = components([]*Formula{f.positive()}, func(g *Formula) (next []*Formula) {
		for _, h := range g.operands() {
			next = append(next, h.positive())
		}
		return next
	})
	m.declare()
	m.define(f.positive())
	m.printf("ex1 x: x in Tree & %s & %s;\n", m.kind(xmltree.Element, "x"), m.use(f, "x", -1))
	_, err := io.WriteString(w, m.out.String())
	return err
}

// Sees reports whether f has an atom that only attributes satisfy, and one that only text does.
// An atom on values is taken for the second kind when there is none of the first.
func Sees(f *Formula) (attributes, text bool) {
	values := false
	Walk(f, func(g *Formula) bool {
		attributes = attributes || g.op == OpKind && g.Kind() == xmltree.Attribute
		text = text || g.op == OpKind && g.Kind() == xmltree.Text
		values = values || g.op == OpValue
		return true
	})
	return attributes, text || values && !attributes
}

type mona struct {
	out              strings.Builder
	all              []*Formula
	attributes, text bool
	names            []xmltree.Name      // one of each class
	values           []map[*Formula]bool // for each class, the atoms that hold; the first is the empty string alone
	component        map[*Formula]int
	groups           map[int][]*Formula // the variables of each recursive component
	defined          map[*Formula]bool
}

func (m *mona) printf(format string, args ...any) { fmt.Fprintf(&m.out, format, args...) }

// classify divides names and values into the classes that the atoms tell apart.
func (m *mona) classify() error {
	spaces, locals := []string{"\x00"}, []string{"\x00"}
	langs := []*strlang.Lang{strlang.Literal(""), strlang.Length(1, -1)}
	m.values = []map[*Formula]bool{{}, {}}
	var tests []*Formula
	for _, f := range m.all {
		switch f.op {
		case OpTyped:
			return errors.New("a formula with types cannot be written for MONA")
		case OpLocal:
			locals, tests = append(locals, f.name), append(tests, f)
		case OpNamed:
			mentioned, names, _ := f.names.Mentioned()
			spaces, tests = append(spaces, mentioned...), append(tests, f)
			for _, name := range names {
				spaces, locals = append(spaces, name.Space), append(locals, name.Local)
			}
		case OpValue:
			if langs = m.splitValues(langs, f); len(langs) > maxValueClasses {
				return fmt.Errorf("the formula tells too many values apart for MONA (the limit is %d)", maxValueClasses)
			}
		}
	}
	slices.Sort(spaces)
	slices.Sort(locals)
	spaces, locals = slices.Compact(spaces), slices.Compact(locals)
	for _, space := range spaces {
		for _, local := range locals {
			m.addName(xmltree.Name{Space: space, Local: local}, tests)
		}
	}
	return nil
}

func (m *mona) addName(name xmltree.Name, tests []*Formula) {
	for _, known := range m.names {
		if !slices.ContainsFunc(tests, func(f *Formula) bool { return f.admits(known) != f.admits(name) }) {
			return
		}
	}
	m.names = append(m.names, name)
}

func (m *mona) splitValues(langs []*strlang.Lang, atom *Formula) []*strlang.Lang {
	for i, lang := range langs {
		switch {
		case strlang.Subset(lang, atom.lang):
			m.values[i][atom] = true
		case !strlang.Disjoint(lang, atom.lang):
			langs[i] = strlang.Intersect(lang, atom.lang)
			langs, m.values = append(langs, strlang.Minus(lang, atom.lang)), append(m.values, maps.Clone(m.values[i]))
			m.values[i][atom] = true
		}
	}
	return langs
}

// declare writes the free sets, and what makes them a tree.
func (m *mona) declare() {
	sets := []string{"Tree"}
	rules := []string{"(x = root | x^ in Tree)"}
	for bit := range width(len(m.names)) {
		sets = append(sets, fmt.Sprint("Name", bit))
	}
	leaf := "x ~= root & x.0 notin Tree"
	if m.attributes {
		sets = append(sets, "Attribute")
		rules = append(rules, "(x in Attribute => "+leaf+" & (x = x^.1 => x^ in Attribute))")
	}
	if m.text {
		sets = append(sets, "Text")
		rules = append(rules, fmt.Sprintf("(x in Text => %s & ~%s & ~(x.1 in Tree & x.1 in Text) & %s)",
			leaf, m.kind(xmltree.Attribute, "x"), oneOf("Value", len(m.values), func(i int) bool { return i > 0 })))
	}
	if m.attributes || m.text {
		for bit := range width(len(m.values)) {
			sets = append(sets, fmt.Sprint("Value", bit))
		}
		rules = append(rules, oneOf("Value", len(m.values), func(int) bool { return true }))
	}
	for _, f := range m.all {
		if f.op == OpMark {
			sets = append(sets, fmt.Sprint("Mark", f.number))
		}
	}
	rules = append(rules, oneOf("Name", len(m.names), func(int) bool { return true }))
	m.printf("ws2s;\nvar2 %s;\nroot.1 notin Tree;\nall1 x: x in Tree => %s;\n", strings.Join(sets, ", "), strings.Join(rules, "\n  & "))
}

func width(classes int) int { return bits.Len(uint(classes - 1)) }

// oneOf says that the number which the sets of a family spell at x is that of a chosen class.
func oneOf(family string, classes int, chosen func(int) bool) string {
	alternatives := []string{"false"}
	for i := range classes {
		if !chosen(i) {
			continue
		}
		digits := []string{"true"}
		for bit := range width(classes) {
			digits = append(digits, fmt.Sprintf("x %s %s%d", [...]string{"notin", "in"}[i>>bit&1], family, bit))
		}
		alternatives = append(alternatives, strings.Join(digits[min(1, len(digits)-1):], " & "))
	}
	return "(" + strings.Join(alternatives[min(1, len(alternatives)-1):], " | ") + ")"
}

func (m *mona) kind(kind xmltree.Kind, x string) string {
	switch {
	case kind == xmltree.Element:
		return fmt.Sprintf("(~%s & ~%s)", m.kind(xmltree.Attribute, x), m.kind(xmltree.Text, x))
	case kind == xmltree.Attribute && m.attributes:
		return "(" + x + " in Attribute)"
	case kind == xmltree.Text && m.text:
		return "(" + x + " in Text)"
	}
	return "false"
}

// define writes a predicate for each formula, after those that it uses. Inside a recursive
// component they take the sets of its variables as further arguments.
func (m *mona) define(top *Formula) {
	m.groups, m.defined = map[int][]*Formula{}, map[*Formula]bool{}
	members := make([][]*Formula, m.component[top]+1)
	for _, f := range m.all {
		c := m.component[f]
		if members[c] = append(members[c], f); f.op == OpVar && m.component[f.Body().positive()] == c {
			m.groups[c] = append(m.groups[c], f)
		}
	}
	for c, fs := range members {
		group := m.groups[c]
		for _, f := range fs {
			if len(group) == 0 || f.op != OpVar {
				m.predicate(f)
			}
		}
		if len(group) == 0 {
			continue
		}
		var equations []string
		for _, x := range group {
			equations = append(equations, fmt.Sprintf("(all1 x: x in X%d <=> x in Tree & %s)", x.id, m.use(x.Body(), "x", c)))
		}
		m.printf("pred solves%d(var2 %s) = %s;\n", c, m.sets(c), strings.Join(equations, "\n  & "))
	}
}

func (m *mona) sets(component int) string {
	var sets []string
	for _, x := range m.groups[component] {
		sets = append(sets, fmt.Sprint("X", x.id))
	}
	return strings.Join(sets, ", ")
}

func (m *mona) predicate(f *Formula) {
	if m.defined[f] {
		return
	}
	m.defined[f] = true
	c := m.component[f]
	for _, g := range f.operands() {
		if g = g.positive(); m.component[g] == c && g.op != OpVar {
			m.predicate(g)
		}
	}
	parameters := "var1 x"
	if len(m.groups[c]) > 0 {
		parameters += ", var2 " + m.sets(c)
	}
	m.printf("pred p%d(%s) = %s;\n", f.id, parameters, m.meaning(f, c))
}

func (m *mona) meaning(f *Formula, c int) string {
	switch f.op {
	case OpAnd:
		var parts []string
		for _, g := range f.args {
			parts = append(parts, m.use(g, "x", c))
		}
		return strings.Join(parts, " & ")
	case OpMove:
		step := [...]string{"y = x.0", "y = x.1", "x = y.0", "x = y.1"}[f.dir]
		return fmt.Sprintf("ex1 y: %s & y in Tree & %s", step, m.use(f.body, "y", c))
	case OpVar:
		return m.use(f.Body(), "x", c)
	case OpKind:
		return m.kind(f.Kind(), "x")
	case OpNamed, OpLocal:
		return "~" + m.kind(xmltree.Text, "x") + " & " + oneOf("Name", len(m.names), func(i int) bool { return f.admits(m.names[i]) })
	case OpValue:
		return "~" + m.kind(xmltree.Element, "x") + " & " + oneOf("Value", len(m.values), func(i int) bool { return m.values[i][f] })
	case OpMark:
		return fmt.Sprint("x in Mark", f.number)
	}
	return "true"
}

// use says that f holds at the node x, from within a component.
func (m *mona) use(f *Formula, x string, within int) string {
	if f != f.positive() {
		return "~" + m.use(f.not, x, within)
	}
	c := m.component[f]
	text := fmt.Sprintf("p%d(%s, %s)", f.id, x, m.sets(c))
	switch {
	case len(m.groups[c]) == 0:
		return fmt.Sprintf("p%d(%s)", f.id, x)
	case f.op == OpVar:
		text = fmt.Sprintf("(%s in X%d)", x, f.id)
	}
	if c == within {
		return text
	}
	return fmt.Sprintf("(ex2 %s: solves%d(%[1]s) & %[3]s)", m.sets(c), c, text)
}
