package report

import (
	"errors"

	"github.com/xqtc/xqtc/check"
)

// asFindings is asFinding for an error and the others that were found with it.
func asFindings(err error) []check.Finding {
	all := []check.Finding{asFinding(err)}
	if placed, ok := errors.AsType[*check.Error](err); ok {
		for more := placed.Next; more != nil; more = more.Next {
			all = append(all, asFinding(more))
		}
	}
	return all
}
