package cfg

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

func read(text string) (*Grammar, error) {
	return Read(&source.File{Path: "g.ebnf", Text: text}, "", "g", source.Span{})
}

// failsAt returns the offset of the mismatch, or -1.
func failsAt(t *testing.T, g *Grammar, s string) int {
	t.Helper()
	mismatch, err := g.Parse(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	if mismatch == nil {
		return -1
	}
	return mismatch.Offset
}

func TestReadErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "1:1: expected a rule",
		"a ::= 'x'\nb ::= 'y":                  "2:7: this string is not closed",
		"list ::= 'x'\nb ::= lisp":             `2:7: there is no rule "lisp"`,
		"a ::= 'x'\na ::= 'y'":                 "2:1: the rule \"a\" is defined twice",
		"a ::= ('x'\nb ::= 'y'":                "1:7: this bracket is not closed",
		"a ::= [z-a]":                          "1:7: the range",
		"a ::= #xZ":                            "1:7: #x must be followed",
		"a ::= 'x' ;":                          "1:11: expected a name",
		"a ::= 'x' /* open":                    "1:11: this comment is not closed",
		"a ::= '(' a ')' | 'x'\nb ::= a - 'x'": `2:9: the operands of "-"`,
		"a ::= " + strings.Repeat("(", 1000):   "which is the limit",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct {
		grammar, text string
		offset        int
	}{
		{"[1] a ::= b-c+ [ wfc: Noted ]\n[2a] b-c ::= [^#x30-#x39] - 'x'", "é-x", 3},
		{"s ::= s s | '(' s ')' |", "(()(()))()", -1},
		{"s ::= s s | '(' s ')' |", "(()))", 4},
		{"s ::= e s 'a' | 'b'\ne ::= 'c'?", "cbaa", -1},
		{"s ::= e s 'a' | 'b'\ne ::= 'c'?", "ccba", 4},
		{"s ::= 'a' endless | 'b'\nendless ::= 'a' endless", "aa", 0},
		{"json", `{"a": [1, 2.5e3, "\u00e9"]}`, -1},
		{"json", `{"a": [01]}`, 8},
		{"xml", `<a><b></a>`, 6},
		{"xquery", `for $x in 1 retur $x`, 12},
		{"xquery", `$undeclared`, -1},
		{"sql", `SELECT DISTINCT a.*, count(*) n FROM a LEFT JOIN b ON a.x=b.x WHERE y IN(1,2)AND z LIKE'%' GROUP BY 1 -- done`, -1},
		{"sql", `insert into t (a, b) values (?, 'it''s'), (-1, null);`, -1},
		{"sql", `select * from where`, 19},
		{"sql", `select a from t where b = 'x' y'`, 30},
		{"sql", `delete from t where a = 1--1`, -1},
		{"sql", `delete from t where a = --1`, 27},
	} {
		g := Builtin(c.grammar)
		if g == nil {
			var err error
			if g, err = read(c.grammar); err != nil {
				t.Fatal(err)
			}
		}
		if got := failsAt(t, g, c.text); got != c.offset {
			t.Errorf("%s on %s: fails at %d, want %d", c.grammar, c.text, got, c.offset)
		}
	}
}

// derivation returns a random string that a grammar's machine accepts, unless it grows too long.
func derivation(p *stepper, start *frame, random *rand.Rand) (string, bool) {
	var text []rune
	for q := p.state([]*stack{p.stack(start, p.bottom)}); len(text) < 200 && len(q.stacks) > 0; {
		options := p.explore(q).options
		if q.accepts && (len(options) == 0 || random.IntN(8) == 0) {
			return string(text), true
		}
		if len(options) == 0 {
			break
		}
		o := options[random.IntN(len(options))]
		for range 1 + len(text)/10 {
			if other := options[random.IntN(len(options))]; other.rest.depth+len(other.push) < o.rest.depth+len(o.push) {
				o = other
			}
		}
		chars := members(o.chars.Intersect(strlang.Between(0, 0x7e)))
		if o.symbol != 0 {
			continue
		} else if len(chars) == 0 {
			break
		}
		c := chars[random.IntN(len(chars))]
		text, q = append(text, c), p.state([]*stack{p.push(o.pushed(c), o.rest)})
	}
	return "", false
}

// Proofs rest on the machine, so it must accept nothing that the real parser refuses.
func TestMachinesAcceptOnlyWhatParsersDo(t *testing.T) {
	for _, name := range Builtins() {
		g, random, made := Builtin(name), rand.New(rand.NewPCG(1, 2)), 0
		p := newStepper(newMachine(t.Context(), 1<<30))
		for range 400 {
			s, ok := derivation(p, g.start(p.machine), random)
			if !ok {
				continue
			}
			if made++; failsAt(t, g, s) >= 0 || name == "json" && !json.Valid([]byte(s)) {
				t.Errorf("%s: the machine accepts %q", name, s)
			}
		}
		if made < 20 {
			t.Errorf("%s: only %d strings were made", name, made)
		}
	}
}

// rules is a grammar over a and b. A digit in an alternative stands for a rule.
type rules [][]string

func drawRules(t *rapid.T) rules {
	alternative := rapid.StringOfN(rapid.RuneFrom([]rune("aabb012")), 0, 3, -1)
	return rapid.SliceOfN(rapid.SliceOfN(alternative, 1, 3), 3, 3).Draw(t, "rules")
}

func (r rules) ebnf() string {
	var text strings.Builder
	spell := strings.NewReplacer("a", `"a" `, "b", `"b" `, "0", "r0 ", "1", "r1 ", "2", "r2 ")
	for i, alternatives := range r {
		fmt.Fprintf(&text, "r%d ::= %s\n", i, spell.Replace(strings.Join(alternatives, "|")))
	}
	return text.String()
}

func (r rules) term() *Term {
	terms := map[rune]*Term{'a': Text("a"), 'b': Text("b"), '0': Rule(), '1': Rule(), '2': Rule()}
	for i, alternatives := range r {
		for _, alternative := range alternatives {
			var parts []*Term
			for _, c := range alternative {
				parts = append(parts, terms[c])
			}
			terms['0'+rune(i)].Add(Cat(parts...))
		}
	}
	return terms['0']
}

// short returns the strings of the first rule, up to a length.
func (r rules) short(most int) map[string]bool {
	sets := map[rune]map[string]bool{'a': {"a": true}, 'b': {"b": true}, '0': {}, '1': {}, '2': {}}
	for grown := true; grown; {
		grown = false
		for i, alternatives := range r {
			for _, alternative := range alternatives {
				made := map[string]bool{"": true}
				for _, c := range alternative {
					longer := map[string]bool{}
					for x := range made {
						for y := range sets[c] {
							if len(x+y) <= most {
								longer[x+y] = true
							}
						}
					}
					made = longer
				}
				for s := range made {
					grown, sets['0'+rune(i)][s] = grown || !sets['0'+rune(i)][s], true
				}
			}
		}
	}
	return sets['0']
}

func TestParsingAndProofsAgreeWithEnumeration(t *testing.T) {
	const most = 5
	rapid.Check(t, func(rt *rapid.T) {
		target, built := drawRules(rt), drawRules(rt)
		g, err := read(target.ebnf())
		if err != nil {
			rt.Fatal(err)
		}
		fitting := target.short(most)
		for s := range (rules{{"", "a0", "b0"}}).short(most) {
			if got := failsAt(t, g, s) < 0; got != fitting[s] {
				rt.Fatalf("%q: parsed is %v", s, got)
			}
		}
		if rapid.Bool().Draw(rt, "related") {
			built = slices.Concat(target[:2], built[2:])
		}
		if g.Prove(t.Context(), built.term()).Fits {
			for s := range built.short(most) {
				if !fitting[s] {
					rt.Fatalf("proved, but %q does not fit", s)
				}
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"json.ebnf", "sql.ebnf"} {
		text, _ := files.ReadFile(name)
		f.Add(string(text), "[1]")
	}
	f.Add("[1] a ::= a a | ([^#x20] - 'b')* [ vc: x ]", "aab")
	f.Fuzz(func(t *testing.T, text, s string) {
		g, err := read(text)
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Fatalf("an error with no place: %v", err)
		}
		if err == nil {
			if mismatch, _ := g.Parse(t.Context(), s); mismatch != nil && mismatch.Offset > len(s) {
				t.Fatalf("the offset %d is outside %q", mismatch.Offset, s)
			}
		}
	})
}
