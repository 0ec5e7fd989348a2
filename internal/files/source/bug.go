package source

import (
	"fmt"
	"runtime/debug"
	"strings"
)

// An Exceeded is a panic with which code that returns no errors gives up at a limit. It names the limit.
type Exceeded string

// Bug turns a panic into an Error that blames xqtc, unless it is an Exceeded. Call it while recovering, so that it has the trace.
func Bug(cause any) *Error {
	if limit, ok := cause.(Exceeded); ok {
		return &Error{Message: string(limit)}
	}
	return &Error{
		Message: fmt.Sprintf("this is a bug in xqtc, not in your files: %v", cause),
		Hint:    "please report it, with the files and this trace:\n" + strings.ReplaceAll(strings.TrimSpace(string(debug.Stack())), "\t", "    "),
	}
}
