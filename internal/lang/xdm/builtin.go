package xdm

import (
	"time"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// A Builtin is a built-in function or an operator, of one arity.
type Builtin struct {
	Name     xmltree.Name
	ID       fn.ID
	Params   []SequenceType
	Variadic bool // the last parameter may repeat
	Result   SequenceType
	// Impl receives arguments already coerced to Params, and must not modify them.
	// When it is nil the function is known only by its signature, and is never run.
	Impl func(c Context, args []Sequence) (Sequence, error)
	// Deterministic says that equal arguments give the same result on every run, and that nothing
	// but the arguments and the static context is read. It is false for functions that build nodes.
	Deterministic bool
	// Total says that no error is raised once the arguments are coerced, limits aside.
	Total bool
	// Focus says that the function reads the context item, position or size.
	Focus  bool
	Traits fn.Trait
	// Relation is what a value comparison or a general one tests. It is zero for any other function.
	Relation Comparison
	// Raises is the error that the function most often raises, if the table says.
	Raises string
	// Grammar, if not empty, names the grammar by which the function parses argument Parsed, counted from 0.
	Grammar string
	Parsed  int
	// Explicit, if not nil, is the same function with one more parameter, last, for which this one
	// passes the context item: name#1 for name#0. With OfString it passes string(.) instead.
	Explicit *Builtin
	OfString bool
	// Derived is the operation of a function that package values made, kept here so that it is freed with it.
	Derived any
}

// Is reports whether the function has any of the traits.
func (b *Builtin) Is(traits fn.Trait) bool { return b.Traits&traits != 0 }

// Param returns the type of the i-th argument, counted from 0.
func (b *Builtin) Param(i int) SequenceType { return b.Params[min(i, len(b.Params)-1)] }

// A Budget bounds the work of an evaluation.
type Budget interface {
	// Spend accounts for steps of work and for bytes about to be allocated.
	// It returns a limit error once either runs out, or the evaluation is cancelled.
	Spend(steps, bytes int) error
}

// ItemBytes is what a Budget is charged for each item of a new sequence.
const ItemBytes = 32

// A Context is all that a Builtin can reach besides its arguments.
// URIs passed to it are already resolved against the static base URI, if there is one.
type Context interface {
	Budget
	Processor
	// Static returns the static context of the call.
	Static() *Static
	// Focus returns the context item, position and size. The item is nil when there is no focus.
	Focus() (item Item, position, size int)
	// Now returns the time of the evaluation, the same on every call, and notes that it was asked for.
	Now() time.Time
	// Document returns the document at a URI, the same node each time, or FODC0002.
	Document(uri string) (*xmltree.Node, error)
	// Collection returns the collection at a URI, or FODC0002. An empty URI means the default collection.
	Collection(uri string) (Sequence, error)
	// Resource returns the bytes at a URI and their encoding, if that is known, or FOUT1170.
	Resource(uri string) (data []byte, encoding string, err error)
	// Environment returns the environment variables that the query may see.
	Environment() (map[string]string, error)
	// Origin returns the base URI and the document URI of the root of a tree. Either may be empty.
	Origin(root *xmltree.Node) (baseURI, documentURI string)
	// Function returns the function that name#arity would give here, or nil.
	Function(name xmltree.Name, arity int) *Function
}

// Static is the part of the static context that built-in functions read.
type Static struct {
	Scope     []xmltree.Binding // the statically known namespaces; later entries win
	BaseURI   string
	Collation string // the default collation; empty for codepoints
	// Formats holds the declared decimal formats. The zero Name is the default format.
	Formats map[xmltree.Name]*DecimalFormat
}

// ResolvePrefix looks a prefix up in a list of bindings in which later entries win.
func ResolvePrefix(scope []xmltree.Binding, prefix string) (uri string, ok bool) {
	for i := len(scope) - 1; i >= 0; i-- {
		if scope[i].Prefix == prefix {
			return scope[i].URI, scope[i].URI != "" || prefix == ""
		}
	}
	if prefix == "xml" {
		return xmltree.XMLNamespace, true
	}
	return "", prefix == ""
}

// A DecimalFormat holds the symbols of fn:format-number.
type DecimalFormat struct {
	DecimalSeparator, GroupingSeparator, ExponentSeparator, PatternSeparator rune
	MinusSign, Percent, PerMille, ZeroDigit, Digit                           rune
	Infinity, NaN                                                            string
}

// NewDecimalFormat returns a format with the default symbols.
func NewDecimalFormat() *DecimalFormat {
	return &DecimalFormat{
		DecimalSeparator: '.', GroupingSeparator: ',', ExponentSeparator: 'e', PatternSeparator: ';',
		MinusSign: '-', Percent: '%', PerMille: '‰', ZeroDigit: '0', Digit: '#',
		Infinity: "Infinity", NaN: "NaN",
	}
}
