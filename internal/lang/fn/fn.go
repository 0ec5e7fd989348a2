// Package fn names the built-in functions. A rule picks its function by one of these constants, never by a
// string, so that a misspelt name does not compile. The constants are generated from the table in package stdlib.
package fn

import "strings"

// An ID is the usual name of a built-in function or operator, such as fn:concat or op:add. It is the same for every arity.
type ID string

// A Trait is a set of properties of a function. The table gives each function its own, and an analysis asks for
// them, so that it needs no list of functions.
type Trait uint64

// The traits.
const (
	// Selects: every item of the result is an item of the first argument, as in reverse($xs).
	Selects Trait = 1 << iota
	// Passes: the items of the result come from the arguments in another way, as in data($x).
	Passes
	// Iterates: the last argument is called, and its k-th parameter of type item() gets items of the k-th argument.
	Iterates
	// Operator: it is written as an operator, and has no name in a query.
	Operator
	// General: the comparison holds if it holds of some pair of items, as = does.
	General
)

// Prefix returns the part before the colon.
func (id ID) Prefix() string {
	prefix, _, _ := strings.Cut(string(id), ":")
	return prefix
}

// Local returns the part after the colon.
func (id ID) Local() string {
	_, local, _ := strings.Cut(string(id), ":")
	return local
}

// IsOperator reports whether the function is written as an operator, and has no name in a query.
func (id ID) IsOperator() bool { return id.Prefix() == "op" }

// IsGeneral reports whether the function is a general comparison, such as =.
func (id ID) IsGeneral() bool { return strings.HasPrefix(string(id), "op:general-") }

// OnValues returns the value comparison that a general one makes of each pair, and any other ID as it is.
func (id ID) OnValues() ID { return ID(strings.Replace(string(id), "op:general-", "op:", 1)) }
