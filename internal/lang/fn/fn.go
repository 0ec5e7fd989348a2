// Package fn names the built-in functions. A rule picks its function by one of these constants, never by a
// string, so that a misspelt name does not compile. The constants are generated from the table in package stdlib.
// What a function is like is a Trait of its entry there.
package fn

// An ID is the usual name of a built-in function or operator, such as fn:concat or op:add. It is the same for every arity.
type ID string

// OpUnknown stands in a simplified query for a value of which only the type is known. It is not in the table.
const OpUnknown ID = "op:unknown"

// The functions of an engine that some rule names. Their signatures are the engine's data, and not in the table.
const (
	DvmLookup      ID = "dvm:lookup"
	DvmLookupValue ID = "dvm:lookupValue"
)

// OfOperator returns the ID of an operator that the text of a generated query names.
func OfOperator(name string) ID { return ID("op:" + name) }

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
	// Arithmetic: it is an operator on numbers, which casts an untyped operand to xs:double.
	Arithmetic
	// Aggregates: it adds or orders the items of a sequence, and casts the untyped ones to xs:double.
	Aggregates
	// Shortens: the result is a string no longer than the first argument.
	Shortens
	// TakesPattern: the second argument is a regular expression.
	TakesPattern
	// OnMaps and OnArrays: it is in the namespace map or array.
	OnMaps
	OnArrays

	// Stable: it reads more than its arguments, but gives the same answer throughout one run, as doc("a.xml") does.
	Stable
	// MakesNodes: it is not deterministic only because its nodes are new each time.
	MakesNodes
	// ReadsNamespaces: it resolves a prefix by the namespaces that are in scope at the call.
	ReadsNamespaces
	// NeedsDocument: it raises an error on a tree whose root is no document node.
	NeedsDocument

	// SeesComments, SeesAttributes and SeesPrefixes: it looks into a tree, and can tell whether that has comments,
	// attributes, or namespace declarations. Any other function sees only the names, strings and identity of nodes.
	SeesComments
	SeesAttributes
	SeesPrefixes
	SeesAll = SeesComments | SeesAttributes | SeesPrefixes
)
