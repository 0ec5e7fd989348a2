// Package engine describes the XQuery processors that queries are written for. An engine is data: the syntax that it
// has, the ways in which it departs from the standard, the prefixes that it declares, and the signatures of its functions.
package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// An Engine is an XQuery processor, in any of its releases.
type Engine struct {
	Name   string // as --engine takes it
	Title  string // as its makers write it
	Syntax Syntax
	Habits Habit
	// Collations are how the URIs of its own collations start.
	Collations []string
	// Variables are those that it binds by itself, under its own prefixes.
	Variables map[string]Variable
	// Deferred gives, for a function that may leave its later arguments alone, the first of those, counted from 0.
	Deferred map[string]int
	// Reversed are the standard functions that take their arguments in the opposite order, as drafts of XQuery 3.0 had it.
	Reversed []string
	// Searches are the functions that answer from indexes, so that a collection() as their first argument is never read.
	Searches []string
	// Parsers are the functions that give a document, unless the options in their second argument name another format.
	Parsers []string
	// Requests are the functions that read what a visitor has sent.
	Requests map[string]Request
	// LoadPath is the function that gives the folder of a module in the database, after any one of the Schemes.
	LoadPath string
	Schemes  []string

	marks   []string // text that only its own tools write
	spaces  []string // how its namespaces and locations start
	markers []Marker
}

// A Syntax is a set of families of forms.
type Syntax uint

// The families.
const (
	XQuery30 Syntax = 1 << iota
	XQuery31
	XQuery40
	FullText
	BaseXForms     // if with no else, ?: and ?? !!
	DraftForms     // declare variable $v { … }, empty(), group $v as $all by …
	EXistForms     // map(), map { key := value }, catch * ($code)
	MarkLogicForms // catch ($e), declare private, JSON and binary nodes, statements with ";" between them

	standard = XQuery30 | XQuery31
)

// A Habit is a set of departures from the standard.
type Habit uint

// The habits.
const (
	// LooseProlog: declarations come in any order, a prefix may be bound twice, and a function be in any namespace.
	LooseProlog Habit = 1 << iota
	// StoresModules: it has modules of its own or in its database, so one that is not in the project may still exist.
	StoresModules
	// MapsFunctions: a function that takes exactly one item is called once for each item that it is given.
	MapsFunctions
	// LooseOptions: fn:serialize takes "yes" and "no" for booleans, and has methods of its own.
	LooseOptions
	// ChopsSpace: some releases trim every text node while they parse.
	ChopsSpace
	// CallsJava: a namespace may be the name of a Java class. Every engine but the standard one takes "java:" for that.
	CallsJava
	// ResolvesLate: a name that nothing declares, in a function of an imported module, is an error only when that is called.
	ResolvesLate
	// NarrowsIntegers: an integer is cast where an argument or a result is declared with a type below xs:integer.
	NarrowsIntegers
	// ConvertsBindings: the value of a variable with an atomic type is converted as an argument is.
	ConvertsBindings
	// RootsInDatabase: with no context item, "/" is every document of the database.
	RootsInDatabase
	// DropsUnread: a let clause whose variable nothing reads is not evaluated.
	DropsUnread
	// SkipsUnread: it is taken to compute no variable and no argument that nothing reads, where a proof needs that.
	SkipsUnread
	// GuessesPrefixes: the usual prefix of any vendor's module needs no declaration in a call.
	GuessesPrefixes
	// Tolerates: some of its releases let values pass that the standard refuses, and give errors other codes than the standard's.
	Tolerates
)

// A Variable says where the value of one of an engine's own variables comes from.
type Variable uint8

// The kinds of Variable.
const (
	Supplied Variable = iota + 1 // the engine computes it
	Sent                         // it is a string from the visitor's request
)

// A Request describes a function whose first argument names a part of the request, and whose second is a default.
type Request struct {
	Part    string // Parameter, "header" or "cookie"; or one that takes no name
	Untyped bool   // the values are not strings
}

// Some parts of a request.
const (
	Parameter      = "parameter" // it may have any number of values
	ParameterNames = "names"
	Presence       = "presence" // that there is a request
)

// RequestOf says what a function reads of the request. For any other, its Part is empty.
func (e *Engine) RequestOf(name xmltree.Name) Request {
	if len(e.Requests) == 0 {
		return Request{}
	}
	return e.Requests[e.Spelling(name)]
}

// Markers returns the files that show a project to be for the engine.
func (e *Engine) Markers() []Marker { return e.markers }

// A Marker is a file that shows which engine a project is for.
type Marker struct {
	File, Holds string
	Engine      *Engine
}

// The engines.
var (
	// Unknown reads a query that shows no sign of its engine.
	Unknown  = &Engine{Title: "standard XQuery 3.1", Syntax: standard, Habits: GuessesPrefixes}
	Standard = &Engine{Name: "standard", Title: "standard XQuery 3.1", Syntax: standard}
	Saxon    = &Engine{
		Name: "saxon", Title: "Saxon", Syntax: standard,
		Collations: []string{"http://saxon.sf.net/collation"},
		spaces:     []string{"http://saxon.sf.net/"},
	}
	BaseX = &Engine{
		Name: "basex", Title: "BaseX", Syntax: standard | XQuery40 | FullText | BaseXForms,
		Habits:     StoresModules | LooseOptions | ChopsSpace | CallsJava | DropsUnread,
		Collations: []string{"?", "http://basex.org/collation"},
		Variables:  map[string]Variable{"err:map": Supplied, "err:stack-trace": Supplied},
		Deferred:   map[string]int{"util:if": 1, "util:or": 1, "util:replicate": 0},
		Parsers:    []string{"json:parse", "json:doc", "csv:parse", "csv:doc"},
		Requests: map[string]Request{
			"request:parameter": {Parameter, true}, "request:header": {Part: "header"}, "request:cookie": {Part: "cookie"},
			"request:parameter-names": {Part: ParameterNames},
		},
		spaces:  []string{"http://basex.org/"},
		markers: []Marker{{File: ".basexhome"}, {File: ".basex"}, {File: "expath-pkg.xml", Holds: "basex.org"}},
	}
	EXist = &Engine{
		Name: "exist", Title: "eXist-db", Syntax: standard | DraftForms | EXistForms,
		Habits:     LooseProlog | StoresModules | ResolvesLate | NarrowsIntegers | RootsInDatabase | Tolerates,
		Collations: []string{"?", "http://exist-db.org/collation"},
		Variables: map[string]Variable{
			"exist:path": Sent, "exist:resource": Sent, "exist:controller": Sent, "exist:prefix": Sent, "exist:root": Sent,
			"exerr:code": Supplied, "exerr:description": Supplied, "exerr:value": Supplied, "exerr:module": Supplied,
			"exerr:line-number": Supplied, "exerr:column-number": Supplied, "exerr:additional": Supplied,
			"exerr:xquery-stack-trace": Supplied, "exerr:java-stack-trace": Supplied,
			"util:exception": Supplied, "util:exception-message": Supplied,
		},
		Deferred: map[string]int{"util:catch": 1, "system:as-user": 2},
		Requests: map[string]Request{
			"request:get-parameter": {Part: Parameter}, "request:get-header": {Part: "header"},
			"request:get-cookie-value": {Part: "cookie"}, "request:get-parameter-names": {Part: ParameterNames}, "request:exists": {Part: Presence},
		},
		LoadPath: "system:get-module-load-path", Schemes: []string{"xmldb:exist://embedded-eXist-server", "xmldb:exist://", ""},
		spaces: []string{"http://exist-db.org/", "http://exist.sourceforge.net/", "xmldb:exist:", "/db/apps/"},
		markers: []Marker{
			{File: "repo.xml", Holds: "exist-db.org"}, {File: "expath-pkg.xml", Holds: "exist-db.org"},
			{File: "xar-assembly.xml", Holds: "exist-db.org"}, {File: "controller.xql"}, {File: "controller.xq"},
		},
	}
	MarkLogic = &Engine{
		Name: "marklogic", Title: "MarkLogic", Syntax: standard | MarkLogicForms,
		Habits:     LooseProlog | StoresModules | MapsFunctions | NarrowsIntegers | ConvertsBindings | RootsInDatabase,
		Collations: []string{"http://marklogic.com/collation"},
		Variables: map[string]Variable{
			"cts:text": Supplied, "cts:node": Supplied, "cts:queries": Supplied, "cts:start": Supplied, "cts:action": Supplied,
			"cts:entity-type": Supplied, "cts:entity-id": Supplied, "cts:normalized-text": Supplied,
		},
		Deferred: map[string]int{
			"cts:highlight": 2, "cts:walk": 2, "cts:element-walk": 2, "cts:entity-highlight": 1, "cts:entity-walk": 1,
		},
		Requests: map[string]Request{
			"xdmp:get-request-field": {Part: Parameter}, "xdmp:get-request-header": {Part: "header"}, "xdmp:get-request-field-names": {Part: ParameterNames},
		},
		Reversed: []string{string(fn.Filter), string(fn.FoldLeft), string(fn.FoldRight)},
		Searches: []string{"cts:search", "xdmp:estimate", "xdmp:exists"},
		marks:    []string{`version "1.0-ml"`, `version '1.0-ml'`, `version "0.9-ml"`, `version '0.9-ml'`},
		spaces:   []string{"http://marklogic.com/", "/MarkLogic/"},
		markers:  []Marker{{File: "gradle.properties", Holds: "mlAppName"}, {File: "gradle.properties", Holds: "mlHost"}},
	}
	Oracle = &Engine{
		Name: "oracle", Title: "Oracle Service Bus", Syntax: DraftForms, Habits: LooseProlog | StoresModules | GuessesPrefixes | SkipsUnread,
		marks: []string{"2004-draft", "fn-bea:", "(:: pragma", "(::pragma", "(:: import schema", "OracleAnnotationVersion",
			`declare namespace xf = "http://tempuri.org/`},
	}
)

// vendors lists the engines that have modules of their own. Where a query would suit several, the first is taken.
func vendors() []*Engine { return []*Engine{Oracle, BaseX, EXist, MarkLogic, Saxon} }

// Names returns the names of the engines.
func Names() []string {
	return []string{Standard.Name, Saxon.Name, BaseX.Name, EXist.Name, MarkLogic.Name, Oracle.Name}
}

// Named returns the engine with a name, or nil for the empty name.
func Named(name string) (*Engine, error) {
	all := append(vendors(), Standard)
	if i := slices.IndexFunc(all, func(e *Engine) bool { return e.Name == name }); i >= 0 {
		return all[i], nil
	} else if name == "" {
		return nil, nil
	}
	err := &source.Error{Message: fmt.Sprintf("there is no engine %q", name), Hint: spell.Hint(name, Names())}
	if err.Hint == "" {
		err.Hint = "name one of " + strings.Join(Names(), ", ")
	}
	return nil, err
}

// Has reports whether the engine has any of the families of forms.
func (e *Engine) Has(s Syntax) bool { return e.Syntax&s != 0 }

// Does reports whether the engine has a habit.
func (e *Engine) Does(h Habit) bool { return e.Habits&h != 0 }

// Having returns an engine that has a family of forms beyond the standard.
func Having(s Syntax) *Engine {
	all := []*Engine{BaseX, EXist, MarkLogic}
	return all[slices.IndexFunc(all, func(e *Engine) bool { return e.Has(s) })]
}

// IsJava reports whether a namespace stands for a Java class.
func (e *Engine) IsJava(space string) bool {
	class := space[strings.LastIndexByte(space, '.')+1:]
	return e != Standard && strings.HasPrefix(space, "java:") ||
		e.Does(CallsJava) && !strings.ContainsAny(space, ":/") && class != "" && 'A' <= class[0] && class[0] <= 'Z'
}

// Owns reports whether a namespace is one of the engine's makers.
func (e *Engine) Owns(space string) bool {
	return slices.ContainsFunc(e.spaces, func(start string) bool { return strings.HasPrefix(space, start) })
}
