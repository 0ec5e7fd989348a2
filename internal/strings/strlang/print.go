package strlang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// String returns l as an XML Schema pattern. See AsPattern.
func (l *Lang) String() string {
	pattern, _ := l.AsPattern()
	return pattern
}

// AsPattern returns a short XML Schema pattern for l. If l's automaton is too large to be
// written out, the pattern describes a superset and exact is false.
func (l *Lang) AsPattern() (pattern string, exact bool) {
	plain, exact := l.Plain()
	pattern, _ = plain.format()
	return pattern, exact
}

// How tightly a piece of a pattern binds.
const (
	alternation = iota
	sequence
	atom
)

// operand formats l, in parentheses if it binds less tightly than level.
func (l *Lang) operand(level int) string {
	text, binds := l.format()
	if binds < level {
		return "(" + text + ")"
	}
	return text
}

// format writes a plain term.
func (l *Lang) format() (text string, binds int) {
	switch l.kind {
	case kindNone:
		return `[^\s\S]`, atom
	case kindChars:
		return l.set.String(), atom
	case kindLiteral:
		var b strings.Builder
		for _, r := range l.text {
			b.WriteString(escaped(r, metacharacters))
		}
		return b.String(), sequence
	case kindConcat:
		return l.subs[0].operand(sequence) + l.subs[1].operand(sequence), sequence
	case kindRepeat:
		return l.subs[0].operand(atom) + Quantifier(l.min, l.max), sequence
	}
	var branches []string
	for _, s := range l.subs {
		if s != epsilon {
			branches = append(branches, s.operand(alternation))
		}
	}
	slices.Sort(branches)
	switch {
	case len(branches) == len(l.subs):
		return strings.Join(branches, "|"), alternation
	case len(branches) == 1:
		return l.subs[1-slices.Index(l.subs, epsilon)].operand(atom) + "?", sequence
	}
	return "(" + strings.Join(branches, "|") + ")?", sequence
}

// Quantifier writes the bounds of a repetition, as in a{2,}. A negative hi is no bound.
func Quantifier(lo, hi int) string {
	if hi < 0 {
		hi = unbounded
	}
	switch {
	case lo == 0 && hi == 1:
		return "?"
	case lo == 0 && hi == unbounded:
		return "*"
	case lo == 1 && hi == unbounded:
		return "+"
	case hi == unbounded:
		return fmt.Sprintf("{%d,}", lo)
	case lo == hi:
		return fmt.Sprintf("{%d}", lo)
	}
	return fmt.Sprintf("{%d,%d}", lo, hi)
}

const (
	metacharacters      = `\|.?*+(){}[]`
	classMetacharacters = `\-[]^`
)

func escaped(r rune, special string) string {
	if i := strings.IndexRune("\n\r\t", r); i >= 0 {
		return `\` + "nrt"[i:i+1]
	}
	if strings.ContainsRune(special, r) {
		return `\` + string(r)
	}
	return string(r)
}

// String returns s as a character class of an XML Schema pattern.
func (s Set) String() string {
	rest := s.Complement()
	switch {
	case s.IsEmpty():
		return `[^\s\S]`
	case rest.IsEmpty():
		return `[\s\S]`
	case s.Size() == 1:
		return escaped(s.first(), metacharacters)
	case rest == SetOf("\n\r"):
		return "."
	}
	items, negated := s.classItems(), rest.classItems()
	forms := []string{"[" + items + "]", "[^" + negated + "]"}
	for _, class := range namedClasses(s) {
		switch {
		case s == class.set:
			return class.name
		case s.wide != nil && s.wide == class.set.wide && s.Within(class.set):
			forms = append(forms, "["+class.name+"-["+class.set.Minus(s).classItems()+"]]")
		}
	}
	return slices.MinFunc(forms, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
}

type namedClass struct {
	name string
	set  Set
}

// namedClasses lists the escapes that may help to write s, largest first.
func namedClasses(s Set) []namedClass {
	classes := []namedClass{{`\S`, Space().Complement()}}
	if s.wide != nil && s.wide != allWide {
		for _, letter := range []byte("Dcwi") {
			set := shorthand(letter | 0x20)
			if letter < 'a' {
				set = set.Complement()
			}
			classes = append(classes, namedClass{`\` + string(letter), set})
		}
		for _, name := range []string{"L", "Ll", "Lu", "N", "P"} {
			classes = append(classes, namedClass{`\p{` + name + `}`, category(name)})
		}
		classes = append(classes, namedClass{`\d`, shorthand('d')})
	}
	return append(classes, namedClass{`\s`, Space()})
}

// classItems writes the members of s as they go between brackets.
func (s Set) classItems() string {
	var b strings.Builder
	rest := s
	for _, class := range namedClasses(s) {
		if class.set.Within(s) && !class.set.Intersect(rest).IsEmpty() {
			b.WriteString(class.name)
			rest = rest.Minus(class.set)
		}
	}
	for _, r := range rest.Ranges() {
		b.WriteString(escaped(r.Lo, classMetacharacters))
		if r.Hi > r.Lo+1 {
			b.WriteByte('-')
		}
		if r.Hi > r.Lo {
			b.WriteString(escaped(r.Hi, classMetacharacters))
		}
	}
	return b.String()
}
