package strlang

import (
	"errors"
	"slices"
	"sync"
)

// ErrNotRegular marks an XPath regular expression that uses a feature with no counterpart here:
// a back-reference, an anchor under a repetition, or an anchor in multi-line mode.
var ErrNotRegular = errors.New("the expression cannot be turned into an automaton")

// Pattern returns the language of an XML Schema regular expression.
func Pattern(expr string) (*Lang, error) {
	re, err := parse(expr, "", false)
	if err != nil {
		return nil, err
	}
	m, _ := re.match(re.Root) // XML Schema has neither anchors nor back-references
	return m[free], nil
}

var constantPatterns sync.Map // string → *Lang

// MustPattern is Pattern for expressions written in the program. It caches its results and panics on an error.
func MustPattern(expr string) *Lang {
	if l, ok := constantPatterns.Load(expr); ok {
		return l.(*Lang)
	}
	l, err := Pattern(expr)
	if err != nil {
		panic(err)
	}
	constantPatterns.Store(expr, l)
	return l
}

// Matching returns the strings s for which XPath's matches(s, expr, flags) is true.
func Matching(expr, flags string) (*Lang, error) {
	_, m, err := parseRegular(expr, flags)
	if err != nil {
		return nil, err
	}
	return Union(Concat(all, m[free], all), Concat(m[atBegin], all), Concat(all, m[atEnd]), m[atBegin|atEnd]), nil
}

// Matched returns the substrings that an XPath regular expression can match, and whether anchors restrict where.
func Matched(expr, flags string) (l *Lang, anchored bool, err error) {
	_, m, err := parseRegular(expr, flags)
	if err != nil {
		return nil, false, err
	}
	return Union(m[:]...), m.anchored(), nil
}

// A match holds what an expression matches, by the anchors that the match depends on.
type match [4]*Lang

const (
	free    = 0
	atBegin = 1
	atEnd   = 2
)

func unanchored(l *Lang) match { return match{l, none, none, none} }

func (m match) anchored() bool { return m != unanchored(m[free]) }

// then concatenates. Nothing but the empty string can come before ^ or after $.
func (m match) then(n match) match {
	if !m.anchored() && !n.anchored() {
		return unanchored(concat(m[free], n[free]))
	}
	out := unanchored(none)
	for i := range m {
		for j := range n {
			a, b := m[i], n[j]
			if j&atBegin != 0 {
				a = Intersect(a, epsilon)
			}
			if i&atEnd != 0 {
				b = Intersect(b, epsilon)
			}
			out[i|j] = Union(out[i|j], concat(a, b))
		}
	}
	return out
}

// match returns what a node matches. It fails where ErrNotRegular says.
func (re *Regexp) match(n *Node) (m match, ok bool) {
	parts := make([]match, len(n.Parts))
	for i, part := range n.Parts {
		if parts[i], ok = re.match(part); !ok {
			return m, false
		}
	}
	switch n.Op {
	case OpChars:
		return unanchored(Chars(n.Chars)), true
	case OpBegin:
		return match{none, epsilon, none, none}, !re.Flag('m')
	case OpEnd:
		return match{none, none, epsilon, none}, !re.Flag('m')
	case OpGroup:
		return parts[0], true
	case OpRepeat:
		m = parts[0]
		m[free] = Repeat(m[free], n.Min, n.Max)
		return m, n.Max == 1 || !m.anchored()
	case OpRow:
		m = unanchored(epsilon)
		for _, part := range slices.Backward(parts) {
			m = part.then(m)
		}
	case OpChoice:
		for i := range m {
			var branches []*Lang
			for _, part := range parts {
				branches = append(branches, part[i])
			}
			m[i] = Union(branches...)
		}
	case OpBackref:
		return m, false
	}
	return m, true
}

// parseRegular reads an XPath regular expression that has a language.
func parseRegular(expr, flags string) (*Regexp, match, error) {
	re, err := ParseRegexp(expr, flags)
	if err != nil {
		return nil, match{}, err
	}
	m, ok := re.match(re.Root)
	if !ok {
		return nil, match{}, ErrNotRegular
	}
	return re, m, nil
}
