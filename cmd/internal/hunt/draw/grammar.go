package draw

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// The files of rules/ are a grammar of expressions. A sort, such as int or nodes, is what an expression is
// meant to give; nothing depends on that but the share of problems that fail for a dull reason.
//
//	= int num              the rules that follow are for these sorts
//	= int (leaf)           and these may be used at any depth; a sort with no others always uses them
//	3* count(«items»)      a rule, three times as likely as others
//
// A rule is XQuery with holes:
//
//	«int»                  an expression of a sort; T is the sort at hand, and I that of its items
//	«int#1»                the same text wherever the rule has int#1
//	«a¦b»                  one of these texts
//	«$x»                   a new name, the same throughout the rule; without the dollar in «%x»
//	«int x:elem .:atom»    an expression that may read $x, and the context item
//	«int ! x:elem»         one that sees nothing else, as in a function
//	«ns» «root» «seen»     the prefix of the input's names; its root element; a path that some input has
//	«call»                 a call of a built-in function (see calls.go)
//	DECLARATION ⇒ TEXT     the first part goes into the prolog
//
//go:embed rules/*.txt
var ruleFiles embed.FS

type rules struct{ leaves, inner []string }

var grammar = sync.OnceValue(func() map[string]*rules {
	all := map[string]*rules{}
	names, _ := fs.Glob(ruleFiles, "rules/*.txt") // embedded, so neither can fail
	for _, name := range names {
		text, _ := ruleFiles.ReadFile(name)
		readRules(all, string(text))
	}
	return all
})

func readRules(all map[string]*rules, text string) {
	var sorts []string
	var leaf bool
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if head, ok := strings.CutPrefix(line, "= "); ok {
			head, leaf = strings.CutSuffix(head, "(leaf)")
			sorts = strings.Fields(head)
			continue
		}
		copies := []string{line}
		count, rest, _ := strings.Cut(line, "* ")
		if weight, err := strconv.Atoi(count); err == nil {
			copies = slices.Repeat([]string{rest}, weight)
		}
		for _, sort := range sorts {
			if all[sort] == nil {
				all[sort] = &rules{}
			}
			if r := all[sort]; leaf {
				r.leaves = append(r.leaves, copies...)
			} else {
				r.inner = append(r.inner, copies...)
			}
		}
	}
}

// itemSorts gives the sort of one item of a sort of sequences.
var itemSorts = map[string]string{"elems": "elem", "nodes": "node", "atoms": "atom", "ints": "int", "strs": "str", "items": "item", "content": "item"}

// wider lists the sorts for which a variable of a sort may stand, besides its own.
var wider = map[string]string{
	"elem": "node elems nodes item items content", "node": "nodes item items content", "elems": "nodes items content", "nodes": "items content",
	"int": "num atom ints atoms item items content", "str": "atom strs atoms item items content", "num": "atom atoms item items content",
	"atom": "atoms item items content", "ints": "atoms items content", "strs": "atoms items content", "atoms": "items content", "item": "items content",
}

// A scope is what an expression may read.
type scope struct {
	variables []variable
	rootless  bool // a leading slash does not lead to the input
}

type variable struct{ text, sort string }

// draw returns an expression of a sort.
func (d *drawer) draw(sort string, depth int, s scope) string {
	r := grammar()[sort]
	if r == nil {
		panic("draw: no rule has the sort " + sort)
	}
	if depth > 0 && len(r.inner) > 0 || len(r.leaves) == 0 {
		return d.fill(oneOf(d.chance, r.inner...), sort, depth, s)
	}
	fitting := slices.DeleteFunc(slices.Clone(s.variables), func(v variable) bool {
		return v.sort != sort && !slices.Contains(strings.Fields(wider[v.sort]), sort)
	})
	if len(fitting) > 0 && (sort == "elem" || !d.oneIn(3)) {
		return oneOf(d.chance, fitting...).text
	}
	return d.fill(oneOf(d.chance, r.leaves...), sort, 0, s)
}

// part draws an operand. Most are shallower than they may be, which keeps problems small.
func (d *drawer) part(sort string, depth int, s scope) string {
	if d.oneIn(3) {
		depth = 1
	}
	return d.draw(sort, depth-1, s)
}

// A filling is one use of a rule.
type filling struct {
	*drawer
	sort  string
	depth int
	scope scope
	same  map[string]string
}

// fill fills the holes of a rule.
func (d *drawer) fill(rule, sort string, depth int, s scope) string {
	f := filling{d, sort, depth, s, map[string]string{}}
	var text strings.Builder
	for rule != "" {
		before, rest, found := strings.Cut(rule, "«")
		if text.WriteString(before); !found {
			break
		}
		var hole string
		hole, rule, _ = strings.Cut(rest, "»")
		text.WriteString(f.hole(hole))
	}
	declaration, use, declares := strings.Cut(text.String(), " ⇒ ")
	if !declares {
		return declaration
	}
	d.prolog = append(d.prolog, declaration)
	return use
}

func (f filling) hole(hole string) string {
	switch {
	case strings.Contains(hole, "¦"):
		return oneOf(f.chance, strings.Split(hole, "¦")...)
	case hole[0] == '$':
		return "$" + f.name(hole[1:])
	case hole[0] == '%':
		return f.name(hole[1:])
	case hole == "ns":
		return f.prefix
	case hole == "root":
		return f.root()
	case hole == "seen":
		return f.root() + f.seen()
	case hole == "call":
		return f.call(oneOf(f.chance, functionsOf(f.sort)...), f.depth, f.scope)
	case !strings.Contains(hole, "#"):
		return f.operand(hole)
	case f.same[hole] == "":
		sort, _, _ := strings.Cut(hole, "#")
		f.same[hole] = f.operand(sort)
	}
	return f.same[hole]
}

func (f filling) name(letter string) string {
	if f.same[letter] == "" {
		f.names++
		f.same[letter] = fmt.Sprint(letter, f.names)
	}
	return f.same[letter]
}

func (f filling) root() string {
	if f.scope.rootless {
		return "$r"
	}
	return "/*"
}

// seen returns the steps from the root to some element of some document.
func (f filling) seen() (steps string) {
	for n := oneOf(f.chance, f.documents...).Root(); steps == "" || f.oneIn(3); {
		children := elementsIn(n)
		if len(children) == 0 {
			break
		}
		n = oneOf(f.chance, children...)
		steps += "/" + nameTest(n.Name)
	}
	return steps
}

func elementsIn(n *xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool { return c.Kind != xmltree.Element })
}

func nameTest(name xmltree.Name) string { return strings.Replace(name.String(), "Q{urn:t}", "t:", 1) }

func (f filling) operand(hole string) string {
	words, s := strings.Fields(hole), f.scope
	for _, word := range words[1:] {
		letter, sort, _ := strings.Cut(word, ":")
		sort = f.resolve(sort)
		switch letter {
		case "!":
			s = scope{rootless: true}
		case ".":
			s.variables = slices.DeleteFunc(slices.Clone(s.variables), func(v variable) bool { return v.text == "." })
			s.variables, s.rootless = append(s.variables, variable{".", sort}), s.rootless || sort != "elem"
		default:
			s.variables = append(slices.Clip(s.variables), variable{"$" + f.name(letter), sort})
		}
	}
	return f.part(f.resolve(words[0]), f.depth, s)
}

func (f filling) resolve(sort string) string {
	switch sort {
	case "T":
		return f.sort
	case "I":
		return itemSorts[f.sort]
	}
	return sort
}
