// Package codes names the codes of findings. docs/findings.md explains each.
//
// The released structs hold a code as a string, since a query may raise an error of any name.
package codes

import "slices"

// A Code says what kind of thing a finding reports.
type Code string

// Is reports whether a string is one of the codes.
func Is(code string, among ...Code) bool { return slices.Contains(among, Code(code)) }

// The ways in which a result or a document is invalid.
const (
	WrongRoot           Code = "wrong-root"
	NotOneElement       Code = "not-one-element"
	UnexpectedElement   Code = "unexpected-element"
	MissingElement      Code = "missing-element"
	UnexpectedText      Code = "unexpected-text"
	UnexpectedAttribute Code = "unexpected-attribute"
	MissingAttribute    Code = "missing-attribute"
	InvalidValue        Code = "invalid-value"
	InvalidType         Code = "invalid-type"
	Syntax              Code = "syntax"
	Rule                Code = "rule"
)

// The ways in which the IDs and keys of a document are invalid.
const (
	DuplicateID       Code = "duplicate-id"
	DanglingReference Code = "dangling-reference"
	DuplicateKey      Code = "duplicate-key"
	InvalidKey        Code = "invalid-key"
)

// The codes of findings that are unproven, where none above says more.
const (
	InvalidContent Code = "invalid-content"
	RunTimeError   Code = "run-time-error" // an error whose code is not certain, which only a wildcard surely catches
	Unsupported    Code = "unsupported"
	Assumption     Code = "assumption"
	Audit          Code = "audit"
	TypedData      Code = "typed-data"
	Limit          Code = "limit"
	Timeout        Code = "timeout"
	Interrupted    Code = "interrupted"
	MayBreak       Code = "may-break"
)

// Warnings.
const (
	EmptyPath         Code = "empty-path"
	ConstantCondition Code = "constant-condition"
	ForeignSyntax     Code = "foreign-syntax"
	DeadBranch        Code = "dead-branch"
	UnusedVariable    Code = "unused-variable"
	UnusedFunction    Code = "unused-function"
	NeedsAssumption   Code = "needs-assumption"
	UnusedIgnore      Code = "unused-ignore"
	SecondOpinion     Code = "second-opinion"
)
