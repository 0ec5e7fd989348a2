package xdm

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Namespaces of the standard library.
const (
	FnNamespace    = "http://www.w3.org/2005/xpath-functions"
	MapNamespace   = FnNamespace + "/map"
	ArrayNamespace = FnNamespace + "/array"
	MathNamespace  = FnNamespace + "/math"
	ErrNamespace   = "http://www.w3.org/2005/xqt-errors"
)

// LimitCode is the code of an error that says a limit was reached.
const LimitCode = "XPDY0130"

// An Error is a dynamic or type error.
type Error struct {
	Code          string // the local part of the code, such as FORG0001
	Space, Prefix string // of the code
	Message       string
	Value         Sequence // the third argument of fn:error
	Found         Item     // of a Mismatch
	Deliberate    bool     // raised by fn:error
	// Limit marks a limit of this implementation. It says nothing about the query, and try/catch must not catch it.
	Limit bool
}

// Errorf returns an error with a W3C code.
func Errorf(code, format string, args ...any) *Error {
	return &Error{Code: code, Space: ErrNamespace, Prefix: "err", Message: fmt.Sprintf(format, args...)}
}

// Mismatch returns the error for an item that is not of the type that is wanted.
func Mismatch(code string, want fmt.Stringer, found Item) *Error {
	err := Errorf(code, "expected %s, found %s", want, Describe(found))
	if n, ok := found.(*xmltree.Node); ok && n.Name.Local != "" && strings.Contains(want.String(), n.Name.Local+")") {
		// The names may look alike.
		if n.Name.Space == "" {
			err.Message += ", which is in no namespace"
		} else {
			err.Message += ", which is in the namespace " + n.Name.Space
		}
	}
	err.Found = found
	return err
}

// Limitf returns the error for a limit that was reached. The message names the limit.
func Limitf(format string, args ...any) *Error {
	err := Errorf(LimitCode, format, args...)
	err.Limit = true
	return err
}

// Name returns the code as an expanded name.
func (e *Error) Name() xmltree.Name { return xmltree.Name{Space: e.Space, Local: e.Code} }

func (e *Error) Error() string { return e.Code + ": " + e.Message }

// Catchable returns the *Error in err, unless there is none or it is a limit.
func Catchable(err error) (*Error, bool) {
	e, ok := errors.AsType[*Error](err)
	return e, ok && !e.Limit
}

// Quote quotes a value for a message, shortening a long one.
func Quote(s string) string { return strconv.Quote(source.Shorten(s, 60)) }
