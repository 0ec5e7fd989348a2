package btt_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// TestMain fixes the seed, unless -rapid.seed gives one.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// drawGrammar draws a small grammar in which elements compete, and attributes and data depend on choices.
func drawGrammar(t *rapid.T) subject {
	elements := make([]*grammar.Element, 4)
	for i, local := range []string{"a", "a", "b", "b"} {
		elements[i] = &grammar.Element{Names: xmltree.OneName(xmltree.Name{Local: local})}
	}
	draw := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "n") }
	datum := func() *datatype.Type { return datatype.Builtin([]string{"string", "int", "boolean"}[draw(3)]) }
	var content func(depth int) *grammar.Pattern
	content = func(depth int) *grammar.Pattern {
		switch draw(4 + 5*min(depth, 1)) {
		case 0:
			return grammar.NewEmpty()
		case 1:
			return grammar.NewText()
		case 2, 3:
			return grammar.NewChild(elements[draw(4)])
		case 4:
			return grammar.NewChoice(content(depth-1), content(depth-1))
		case 5:
			return grammar.NewSequence(content(depth-1), content(depth-1))
		case 6:
			return grammar.NewInterleave(content(depth-1), content(depth-1))
		}
		least := draw(3)
		return grammar.NewRepeat(content(depth-1), least, []int{grammar.Unbounded, max(least, 1), least + 1}[draw(3)])
	}
	attribute := func(local string) *grammar.Pattern {
		a := grammar.NewAttr(&grammar.Attribute{Names: xmltree.OneName(xmltree.Name{Local: local}), Type: datum()})
		return []*grammar.Pattern{grammar.NewEmpty(), grammar.NewOptional(a), grammar.NewOptional(a), a}[draw(4)]
	}
	form := func() *grammar.Pattern {
		attributes := grammar.NewSequence
		if draw(3) == 0 {
			attributes = grammar.NewChoice
		}
		if draw(5) == 4 {
			return grammar.NewSequence(attributes(attribute("x"), attribute("y")), grammar.NewData(datum()))
		}
		return grammar.NewSequence(attributes(attribute("x"), attribute("y")), content(3))
	}
	for _, e := range elements {
		if e.Content = form(); draw(2) == 1 {
			e.Content = grammar.NewChoice(e.Content, form())
		}
	}
	g := &grammar.Grammar{Language: grammar.RelaxNG, Start: elements[:1], Globals: elements}
	return subject{btt.Compile(g), g.Start}
}

// documents returns samples of the subjects, and documents a slip away from them.
func documents(t *testing.T, subjects ...subject) (docs []*xmltree.Node) {
	slips := [][2]string{{"<b", " <b"}, {"<b", "t<b"}, {"<b", "<a/><b"}, {"</a>", "<b/></a>"}, {"</a>", "1</a>"}, {"<b/>", ""}, {` x="`, ` x="t`}, {` y="`, ` z="`}}
	for _, s := range subjects {
		for i := range 12 {
			opts := variedOptions(i)
			opts.Size, opts.Pool = 8, []string{"1", "true", "7"}
			if doc, err := s.Sample(s.roots, opts); err == nil {
				text := xmltree.Serialize(doc)
				docs = append(docs, parse(t, text))
				for _, slip := range slips {
					docs = append(docs, parse(t, strings.Replace(text, slip[0], slip[1], 1)))
				}
			}
		}
	}
	return docs
}

// fits validates by Shapes and Models alone.
func fits(s *btt.Schema, n *xmltree.Node, e *grammar.Element) bool {
	return slices.ContainsFunc(s.Shapes(e), func(sh *btt.Shape) bool {
		used := 0
		for _, u := range sh.Attrs {
			name, _ := u.Attribute.Names.Single()
			if a := n.Attr(name); a != nil && u.Under.Has(a.Value) {
				used++
			} else if u.Required {
				return false
			}
		}
		state := sh.Model().Start()
		for _, c := range n.Children {
			if c.Kind == xmltree.Element {
				state = state.Next(slices.DeleteFunc(state.Candidates(c.Name), func(e *grammar.Element) bool { return !fits(s, c, e) }))
			} else if !xmltree.IsBlank(c.Value) {
				state = state.Text()
			}
		}
		return used == len(n.Attrs) && state.Accepting() && (sh.Value == nil || sh.Value.Check(n.StringValue(), n) == nil)
	})
}

func TestValidatorUniverseAndShapesAgree(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := drawGrammar(rt)
		u := s.universe()
		if _, err := s.Sample(s.roots, btt.SampleOptions{}); (err == nil) != (len(u.Input(0).Children()) > 0) {
			rt.Fatalf("the universe and the sampler disagree on emptiness: %v", err)
		}
		for _, doc := range documents(t, s, drawGrammar(rt)) {
			valid := s.Validate(doc, s.roots, btt.ValidateOptions{}) == nil
			if in, fit := inUniverse(u, doc), fits(s.Schema, doc.Root(), s.roots[0]); in != valid || fit != valid {
				rt.Fatalf("%s: valid %v, in the universe %v, fits a shape %v", xmltree.Serialize(doc), valid, in, fit)
			}
			if valid {
				checkCounts(rt, u, doc.Root())
			}
		}
	})
}

// checkCounts makes sure that some type of the root allows its number of b children.
func checkCounts(t *rapid.T, u *btt.Universe, root *xmltree.Node) {
	b, count := xmltree.Name{Local: "b"}, 0
	for _, c := range root.Children {
		if c.Name == b {
			count++
		}
	}
	for _, o := range u.Input(0).Children() {
		least, most := o.Node.Count(func(n *btt.Node) bool { return n.Names.Has(b) })
		if hasType(root, o.Node) && (count < least || most >= 0 && count > most) {
			t.Fatalf("%s has %d, outside %d to %d", xmltree.Serialize(root), count, least, most)
		}
	}
}

// mutant copies a grammar, with one element's content widened by, or swapped for, that of an element of another.
func mutant(t *rapid.T, s, donor subject) subject {
	copies := map[*grammar.Element]*grammar.Element{}
	g := &grammar.Grammar{Language: grammar.RelaxNG}
	for i, e := range s.Grammar.Globals {
		g.Globals = append(g.Globals, &grammar.Element{Names: e.Names})
		copies[e], copies[donor.Grammar.Globals[i]] = g.Globals[i], g.Globals[i]
	}
	var clone func(*grammar.Pattern) *grammar.Pattern
	clone = func(p *grammar.Pattern) *grammar.Pattern {
		c := *p
		c.Element, c.Items = copies[p.Element], nil
		for _, item := range p.Items {
			c.Items = append(c.Items, clone(item))
		}
		return &c
	}
	for i, e := range s.Grammar.Globals {
		g.Globals[i].Content = clone(e.Content)
	}
	i := rapid.IntRange(0, 3).Draw(t, "element")
	changed := clone(donor.Grammar.Globals[i].Content)
	if rapid.Bool().Draw(t, "widen") {
		changed = grammar.NewChoice(changed, g.Globals[i].Content)
	}
	g.Globals[i].Content, g.Start = changed, g.Globals[:1]
	return subject{btt.Compile(g), g.Start}
}

func TestCompareDecides(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		from := drawGrammar(rt)
		to := mutant(rt, from, drawGrammar(rt))
		if rapid.Bool().Draw(rt, "swap") {
			from, to = to, from
		}
		breaks, doubts := compare(t, from, to)
		if breaks == nil && doubts != nil {
			rt.Fatalf("undecided: %v\n%s", doubts, dump(from, to))
		}
		included := !slices.ContainsFunc(from.universe().Input(0).Children(), func(o btt.Occurrence) bool { return !btt.Includes(o.Node, to.Schema, to.roots[0]) })
		if included != (breaks == nil) {
			rt.Fatalf("Includes says %v, and Compare %q\n%s", included, breaks, dump(from, to))
		}
		for _, doc := range documents(t, from) {
			if included && from.problems(t, doc) == nil && to.problems(t, doc) != nil {
				rt.Fatalf("proved, but %s breaks\n%s", xmltree.Serialize(doc), dump(from, to))
			}
		}
	})
}

func dump(subjects ...subject) (text string) {
	for _, s := range subjects {
		for _, e := range s.Grammar.Globals {
			for _, sh := range s.Shapes(e) {
				text += fmt.Sprintf("%s: %s; ", e.Label(), describe(sh))
			}
			text += "\n"
		}
	}
	return text
}
