// Package syntax parses XQuery 3.1, and what engines add to it, into a tree
// that follows the text. Names stay as they were written, because a direct
// constructor may declare a prefix after its first use. The parser stops at the
// first error, and every tree that it returns is at most MaxNesting deep.
package syntax

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

// An Expr is an expression: a pointer to one of the structs that embed At.
type Expr interface{ Span() source.Span }

// At is the text of a piece of syntax.
type At struct{ Source source.Span }

// Span returns that text's place.
func (a At) Span() source.Span { return a.Source }

// A Name is local, prefix:local or Q{uri}local. In a name test, Prefix and Local may be "*".
type Name struct {
	At
	Prefix, Local string
	URI           string
	Braced        bool
}

// String returns the name as it was written.
func (n Name) String() string { return n.Source.Text() }

// A Binding introduces a variable.
type Binding struct {
	Name Name
	Type *SequenceType // nil if none is declared
}

// A SequenceType is an item type with an occurrence indicator. Max < 0 is unbounded.
type SequenceType struct {
	At
	Item     ItemType
	Min, Max int
}

// An ItemType is a named atomic type, a kind test, or the type of a function, map or array.
type ItemType struct {
	Keyword     string // "element", "map" and so on; empty for an atomic type
	Name        *Name  // of the atomic type or the node, or the type of a map's keys
	TypeName    *Name  // in element(name, type)
	Nillable    bool
	Inner       *ItemType
	Annotations []Name
	Params      []SequenceType
	Result      *SequenceType // of a function, or the members of a map or array; nil for (*)
	Widened     *At           // the type as it is written, where this is only a wider one
}

// A LiteralKind is the type of a Literal.
type LiteralKind uint8

// The kinds of literal.
const (
	String LiteralKind = iota
	Integer
	Decimal
	Double
	// Boundary is whitespace that stands alone between the parts of a direct constructor.
	Boundary
)

// Expressions, named as in the specification.
type (
	// Literal is a constant, or a run of text in a constructor, with references expanded.
	Literal struct {
		At
		Kind LiteralKind
		Text string
	}
	// VarRef is $name.
	VarRef struct {
		At
		Name Name
	}
	// Context is a full stop.
	Context struct{ At }
	// Root is a leading slash.
	Root struct{ At }
	// Sequence is the comma operator, or ().
	Sequence struct {
		At
		Items []Expr
	}
	// Binary is an infix operator, "/" and "!" included.
	Binary struct {
		At
		Op          string
		Left, Right Expr
	}
	// Unary is a leading sign.
	Unary struct {
		At
		Minus   bool
		Operand Expr
	}
	// TypeOp is "instance", "treat", "castable" or "cast".
	TypeOp struct {
		At
		Op      string
		Operand Expr
		Type    SequenceType
	}
	// Step is an axis step. Test is a kind test if it has a Keyword, and else a name test.
	Step struct {
		At
		Axis       string
		Test       ItemType
		Predicates []Expr
	}
	// Filter is a predicate on a primary expression.
	Filter struct {
		At
		Base, Predicate Expr
	}
	// Call is a static call. A nil argument is a placeholder.
	Call struct {
		At
		Name     Name
		Args     []Expr
		Keywords []string // the names of the last arguments
	}
	// DynamicCall calls the value of Func. A nil argument is a placeholder.
	DynamicCall struct {
		At
		Func Expr
		Args []Expr
	}
	// FunctionRef is name#arity.
	FunctionRef struct {
		At
		Name  Name
		Arity int
	}
	// Lookup is Base?Key. A nil Key is the wildcard.
	Lookup struct {
		At
		Base, Key Expr
	}
	// Map is a map constructor.
	Map struct {
		At
		Keys, Values []Expr
	}
	// Array is an array constructor. The curly form has one member.
	Array struct {
		At
		Curly   bool
		Members []Expr
	}
	// Interpolation is a string constructor.
	Interpolation struct {
		At
		Parts []Expr
	}
	// If is a conditional.
	If struct {
		At
		Cond, Then, Else Expr
	}
	// Switch is switch or typeswitch. Its last case is the default.
	Switch struct {
		At
		Operand Expr
		Cases   []Case
	}
	// Try is try/catch.
	Try struct {
		At
		Body    Expr
		Catches []Catch
	}
	// Quantified is some or every. Its bindings are For clauses.
	Quantified struct {
		At
		Every    bool
		Bindings []*For
		Cond     Expr
	}
	// FLWOR is a list of clauses and their return expression.
	FLWOR struct {
		At
		Clauses []Clause
		Return  Expr
	}
	// Validate is a validate expression.
	Validate struct {
		At
		Lax  bool
		Type *Name
		Body Expr
	}
	// Pragma is an extension expression. Body is nil if the braces are empty.
	Pragma struct {
		At
		Name Name
		Text string
		Body Expr
	}
	// Direct is a direct element or attribute constructor.
	Direct struct {
		At
		Name     Name
		Optional bool // Oracle's <Name?> and name?="…"
		Attrs    []*Direct
		Content  []Expr
		Computed bool // whether Content has an enclosed expression
		Nested   bool // whether it stands directly in the content of another
	}
	// Computed is a computed constructor, or a direct comment or processing instruction.
	Computed struct {
		At
		Kind     xmltree.Kind
		Name     *Name
		NameExpr Expr
		Content  Expr
	}
)

// Expressions that the standard lacks.
type (
	// Opaque is a form of which only the type of the result is known. Name and Result are as stdlib.Opaque takes them.
	Opaque struct {
		At
		Name, Result string
		Args         []Expr
	}
	// Focus evaluates Body once, with the whole of Value as the context value.
	Focus struct {
		At
		Value, Body Expr
	}
	// Words is a Full Text search of Item for any of Phrases. Options says that it has some.
	Words struct {
		At
		Item, Phrases Expr
		Options       bool
	}
)

// A Case is one branch of a Switch: with Values for switch, and Types for typeswitch.
type Case struct {
	At
	Values []Expr
	Types  []SequenceType
	Var    *Name
	Body   Expr
}

// A Catch is one clause of a Try.
type Catch struct {
	At
	Codes []Name
	Body  Expr
}

// A Clause is a pointer to one of the clauses of a FLWOR expression.
type Clause interface{ Span() source.Span }

// The clauses.
type (
	// For binds one variable to each item in turn.
	For struct {
		At
		Binding
		AllowEmpty bool
		Pos        *Name
		In         Expr
	}
	// Let binds one variable.
	Let struct {
		At
		Binding
		Value Expr
	}
	// Window is a tumbling or sliding window.
	Window struct {
		At
		Binding
		Sliding, OnlyEnd bool
		In               Expr
		Start, End       *WindowEdge
	}
	// Where filters tuples.
	Where struct {
		At
		Cond Expr
	}
	// Count numbers tuples.
	Count struct {
		At
		Name Name
	}
	// GroupBy groups by variables. The parser turns "$key := value" into a Let before it.
	GroupBy struct {
		At
		Keys    []GroupKey
		InOrder bool // of their first items, as XSLT says
	}
	// OrderBy sorts tuples.
	OrderBy struct {
		At
		Keys []OrderKey
	}
)

// A WindowEdge is the start or end condition of a window.
type WindowEdge struct {
	Item, Pos, Previous, Next *Name
	When                      Expr
}

// A GroupKey is one grouping variable.
type GroupKey struct {
	Name      Name
	Collation *Literal
}

// An OrderKey is one sort key. Empty is "greatest", "least" or unset.
type OrderKey struct {
	Key        Expr
	Descending bool
	Empty      string
	Collation  *Literal
}

// A Module is a parsed file.
type Module struct {
	File      *source.File
	Engine    *engine.Engine
	Version   string          // as it is declared, or empty
	Lacks     []*source.Error // the first use of each form that the engine or the version lacks
	Late      []source.Span   // the settings that come after a variable, a function or an option
	Then      *Module         // MarkLogic's next statement in the file, or nil
	Types     []Name          // those that it declares
	Oracle    bool            // whether the text is in Oracle's dialect
	Embedded  bool            // whether it is XPath within another language
	Target    *Namespace      // nil for a main module
	Settings  []Setting
	Spaces    []Namespace
	Imports   []Import
	Formats   []DecimalFormat
	Options   []Option
	Context   *Variable // the context item declaration
	Variables []*Variable
	Functions []*Function
	Body      Expr // nil if there is none
	Comments  []source.Span
}

// A Setting is a prolog declaration that may appear once, such as "boundary-space" or "default collation".
type Setting struct {
	At
	Name, Value string
}

// A Namespace binds a prefix in the prolog.
type Namespace struct {
	At
	Prefix, URI string
}

// An Import is a schema or module import.
type Import struct {
	Namespace
	Schema    bool
	Default   bool // whether it sets the default element namespace
	Locations []*Literal
}

// A DecimalFormat declares a decimal format. Name is nil for the default one.
type DecimalFormat struct {
	At
	Name       *Name
	Properties []Setting
}

// An Option is an option declaration.
type Option struct {
	Name  Name
	Value string
}

// A Variable is a variable or context item declaration.
type Variable struct {
	At
	Binding
	Annotations []Name
	External    bool
	Value       Expr
}

// A Function is a function declaration or, with no name, an inline function.
type Function struct {
	At
	Annotations []Name
	Name        Name
	Params      []Binding
	Defaults    []Expr // of the last parameters
	Result      *SequenceType
	ParamsEnd   int  // the offset after the closing parenthesis
	Body        Expr // nil if external
}
