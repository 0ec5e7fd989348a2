// Package feature names the things that a valid input may have, and that its owner may know it never has.
package feature

import (
	"fmt"
	"iter"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
)

// A Set is a set of features.
type Set uint32

// The features.
const (
	Comments Set = 1 << iota
	SchemaLocation
	UnusedNamespaces
	SimpleXSIType
	OwnXSIType
	DerivedXSIType
	Nil
	Padding
	Extremes
	OmittedDefaults
	// NoSchema is no feature. Among the needs of a fault, it stands for an input that has no schema.
	NoSchema
	// RepeatedParameter is none either. It stands for a request that gives one parameter several times.
	RepeatedParameter
	// TestArgument stands for an argument of a test function other than those that its annotations give.
	TestArgument
	// RepeatedKey stands for a stored document with two elements that the query picks by one value.
	RepeatedKey
	// EmptyCollection stands for a collection that holds no document.
	EmptyCollection
	// ParameterList stands for a parameter that is missing, repeated or ill-formed, in a list of names and values.
	ParameterList
	// TextVariable stands for a variable that is declared as any text, and is not the number or the date that it is used as.
	TextVariable
	// TextField stands for the same in a field, where the schema declares nearly all its fields so.
	TextField
	// SeveralDocuments stands for two documents at a URI that may well name one.
	SeveralDocuments
	// NestedDocument stands for a stored document with the head of another inside it.
	NestedDocument
	// OtherSchema stands for a document that has the schema of "*", though the query reads it as one of another.
	OtherSchema
	// UnseenRepetition stands for an element that is repeated where the documents in the project never have it so.
	UnseenRepetition
	// FailingTest stands for a fault in the text of a test, which its runner shows each time.
	FailingTest

	All     = NoSchema - 1
	Extra   = OwnXSIType - 1 // those that inputs lack by default
	Default = All &^ Extra
)

var words = [...]struct{ name, what string }{
	{"comments", "comments or processing instructions"},
	{"schema-location", "xsi:schemaLocation or xsi:noNamespaceSchemaLocation"},
	{"unused-namespaces", "namespace declarations that they do not use"},
	{"simple-xsi-type", "xsi:type on an element of a simple type"},
	{"own-xsi-type", "xsi:type that only names the element's declared type"},
	{"derived-xsi-type", "xsi:type that names a derived type"},
	{"nil", `xsi:nil="true"`},
	{"padding", "white space around a typed value or token"},
	{"extremes", "number of over 15 digits, INF, NaN, or year outside 1000 to 9999"},
	{"omitted-defaults", "attribute left out that has a default"},
	{"no-schema", "schema"},
	{"repeated-parameter", "parameter that is given twice"},
	{"test-argument", "argument that a test does not list"},
	{"repeated-key", "two elements of one kind"},
	{"empty-collection", "collection with no document"},
	{"parameter-list", "parameter that is missing, repeated or ill-formed"},
	{"text-variable", "variable that is not what it is used as"},
	{"text-field", "field that is not what it is used as"},
	{"several-documents", "second document at one URI"},
	{"nested-document", "document inside another"},
	{"other-schema", "document of an unexpected schema"},
	{"unseen-repetition", "repetition that no real document has"},
	{"failing-test", "test that fails"},
}

// Has reports whether s has any member of other.
func (s Set) Has(other Set) bool { return s&other != 0 }

// Each yields the members, each as a set of its own.
func (s Set) Each() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for ; s != 0 && yield(s&-s); s &= s - 1 {
		}
	}
}

// Names returns the names of the members, as flags and reports spell them.
func (s Set) Names() (names []string) {
	for i, w := range words {
		if s.Has(1 << i) {
			names = append(names, w.name)
		}
	}
	return names
}

// String returns the names, as a flag takes them.
func (s Set) String() string { return strings.Join(s.Names(), ",") }

// What says what the first member is, in words that may follow "inputs have no".
func (s Set) What() string {
	for i, w := range words {
		if s.Has(1 << i) {
			return w.what
		}
	}
	return ""
}

// Parse reads lists of names that are separated by commas. The name "all" stands for every feature.
func Parse(at source.Span, lists ...string) (s Set, err error) {
	for _, list := range lists {
		for name := range strings.SplitSeq(list, ",") {
			one := named(strings.TrimSpace(name))
			if one == 0 {
				return 0, unknown(at, strings.TrimSpace(name))
			}
			s |= one
		}
	}
	return s, nil
}

func named(name string) Set {
	if name == "all" {
		return All
	}
	for one := range All.Each() {
		if one.String() == name {
			return one
		}
	}
	return 0
}

func unknown(at source.Span, name string) error {
	err := source.Errorf(at, "%q is not a feature of inputs", name)
	err.Hint = "the features are " + strings.Join(All.Names(), ", ") + ", and all"
	if near := spell.Nearest(name, All.Names()); near != "" {
		err.Hint = fmt.Sprintf("did you mean %q?", near)
	}
	return err
}
