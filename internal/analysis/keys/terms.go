package keys

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A term stands for a value of one run. It is a function of its operands, whatever the facts around it.
type term struct {
	op   op
	of   any // comparable; it tells apart the terms of one op
	a, b *term
}

type op uint8

const (
	opaque   op = iota // a function of which nothing is known
	variable           // is bound by a fact
	nothing            // the empty sequence

	document // of the input with that index
	step     // from a, as a move says
	parentOf
	highest // the outermost ancestor of a that is of that kind

	literal   // that string
	stringOf  // string(a)
	collapsed // normalize-space(a)
	concat    // of two strings
	after     // what is left of a after that prefix, or after so many characters
	generated // generate-id(a)
	atomOf    // data(a)
	spelt     // one value of the sort a, whose string is b
	words     // of a string
	double    // of the integer a
	listed    // the sequence a, which has b items
	nth       // the item of a that has the index b

	numeral  // that int
	numberOf // the decimal that a string spells
	sum
	times    // a, by that int
	position // in the listed sequence a, of the item with the id b
	count

	// The ids of items.
	leaf   // the item is known by a, which is of that sort
	branch // it is a, in that fork
	nested // it is b, in the round a of a loop

	// Relations. Each is true or false.
	above // a is an ancestor of b
	before
	indexes // b is an index into a
	atMost
)

// A move is a step without predicates.
type move struct {
	axis xdm.Axis
	test xdm.NodeTest
}

// A fork is one of the parts of a sequence.
type fork struct {
	whole any
	part  int
}

func apply(op op, a, b *term) *term { return &term{op: op, a: a, b: b} }
func text(s string) *term           { return &term{op: literal, of: s} }
func newVariable() *term            { return &term{op: variable} }

// function applies a function that is known only by its name.
func function(name any, operands ...*term) *term {
	t := &term{of: name}
	for _, operand := range operands {
		t = apply(opaque, t, operand)
	}
	return t
}

// joined returns the concatenation of strings, leaning to the right, with no two literals side by side.
func joined(parts ...*term) *term {
	whole := text("")
	for i := len(parts) - 1; i >= 0; i-- {
		whole = prefixed(parts[i], whole)
	}
	return whole
}

func prefixed(head, rest *term) *term {
	first, isText := head.of.(string)
	isText = isText && head.op == literal
	switch {
	case head.op == concat:
		return prefixed(head.a, prefixed(head.b, rest))
	case rest.op == literal && rest.of == "":
		return head
	case isText && first == "":
		return rest
	case isText && rest.op == literal:
		return text(first + rest.of.(string))
	case isText && rest.op == concat && rest.a.op == literal:
		return apply(concat, prefixed(head, rest.a), rest.b)
	}
	return apply(concat, head, rest)
}

// A fact is a statement about terms.
type fact struct {
	kind  factKind
	a, b  *term
	types []*btt.Node
	lang  *strlang.Lang
	cases func() [][]*fact
	truth bool
	binds bool // a is a variable, which this fact is the first to speak of
	given bool // it follows from the facts before it, so whoever has shown those may take it
}

type factKind uint8

const (
	isSame      factKind = iota // a and b
	isNode                      // a is one input node, of one of the types
	isIndex                     // a is an index into the sequence b
	isSpelled                   // the string a is in the language
	isTest                      // a has that truth. If there are cases, it is true just when one of them holds
	isOneOf                     // one of the cases holds
	isLaw                       // wherever the plain facts of a case hold, so do the given ones after them
	isMentioned                 // it holds, and counts as shown once the world has met the term a
	isUntold                    // something holds that no term says. With truth, it always does
	isAbsurd
)

func same(a, b *term) *fact                  { return &fact{kind: isSame, a: a, b: b} }
func typed(a *term, types []*btt.Node) *fact { return &fact{kind: isNode, a: a, types: types} }
func related(op op, a, b *term) *fact        { return &fact{kind: isTest, a: apply(op, a, b), truth: true} }
func untold() *fact                          { return &fact{kind: isUntold} }

func spelled(a *term, l *strlang.Lang) *fact {
	return &fact{kind: isSpelled, a: a, lang: l, given: true}
}

func someNode(types []*btt.Node) *fact {
	return &fact{kind: isNode, a: newVariable(), types: types, binds: true}
}

func someIndex(into *term) *fact { return &fact{kind: isIndex, a: newVariable(), b: into, binds: true} }

func oneOf(cases ...[]*fact) *fact {
	return &fact{kind: isOneOf, cases: func() [][]*fact { return cases }}
}

func given(f *fact) *fact {
	f.given = true
	return f
}

// law returns the fact that some cases are laws. They are worked out when they are first needed.
func law(about *term, cases func() [][]*fact) *fact {
	return &fact{kind: isLaw, a: about, cases: once(cases), given: true}
}

// once is sync.OnceValue for one goroutine, and for a function that may give up.
func once[T any](f func() T) func() T {
	var value T
	return func() T {
		if f != nil {
			value, f = f(), nil
		}
		return value
	}
}
