package core

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Program is a module with all that it imports.
type Program struct {
	File      *source.File
	Body      Expr // nil for a library module
	Globals   []*Global
	Functions []*Function
	Files     []*source.File    // File and every imported module
	Unread    []source.Premise  // the imported modules that were not found, and the types that are checked as wider ones
	Scope     []xmltree.Binding // the namespaces of the prolog; later entries win
	// Context is the main module's context item declaration, or nil. Its Var is bound to nothing.
	Context    *Global
	Schemas    []SchemaImport  // of every module
	Comments   []source.Span   // of every module, each in the order of its file
	Oracle     bool            // whether File is in Oracle's dialect
	Engine     *engine.Engine  // that File is written for; nil if it is not XQuery
	Lacks      []*source.Error // the forms in File that its engine or its declared version lacks
	Refused    []*source.Error // what is read for its engine, though a release of that does not compile it
	Space      *SpaceOption    // nil unless the query says how documents are parsed
	Request    *Request        // nil unless the query reads what a visitor has sent
	Installed  *Installation   // nil unless it is a part of an application that lies in a database
	Update     *Update         // nil unless it has updating expressions
	Stylesheet *Stylesheet     // nil unless it was written in XSLT
	// Reference returns name#arity as it is at a place with that static context, or nil. It serves fn:function-lookup.
	Reference func(at *Call, name xmltree.Name, arity int) *Closure
}

// A SpaceOption says whether the engine trims the text of the documents that it parses.
type SpaceOption struct {
	Trim bool
	Span source.Span
}

// A Request is an external variable that holds what a visitor has sent, as one element.
type Request struct {
	Global     *Global
	Parameters []string // the names of its children, of which there is one for each value
	Fields     []string // the names of its attributes, such as header.Accept and cookie.id
	Computed   bool     // some call computes the name of a parameter
	Passed     []string // the parameters that an entry point takes as arguments, and that Global lacks
}

// Name adds a parameter, if a node can have its name.
func (r *Request) Name(parameter string) {
	if xmltree.IsNCName(parameter) && !slices.Contains(r.Parameters, parameter) {
		r.Parameters = append(r.Parameters, parameter)
	}
}

// An Installation says where an application lies in its engine's database. Only runs look at it.
type Installation struct {
	Folders map[*source.File]string // of the modules
	// Document returns the project's document at a URI, or nil. It reports whether that settles if there is one.
	Document func(uri string) (_ *xmltree.Node, known bool)
}

// A SchemaImport is an "import schema" declaration.
type SchemaImport struct {
	Namespace string
	Locations []string // as they were written
	Span      source.Span
}

// A Global is a variable of a prolog.
type Global struct {
	Var      *Var
	Type     *xdm.SequenceType // nil if none is declared
	External bool
	Value    Expr        // nil for an external variable with no default
	Span     source.Span // from the "$" to the end of the declared type
}

// A Function is a declared function.
type Function struct {
	Name   xmltree.Name
	Params []*Var
	Types  []xdm.SequenceType // of Params; item()* if none is declared
	Result xdm.SequenceType
	Body   Expr // nil for an external function, which is known by its signature and never run
	Span   source.Span
	Prefix string
	// ParamSpans run from each "$" to the end of its type. ResultSpan is the declared
	// result type or, with none, the empty span after the parameters.
	ParamSpans []source.Span
	ResultSpan source.Span

	Annotations []xmltree.Name
}
