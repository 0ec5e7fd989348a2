package load

import (
	"path/filepath"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// Program compiles a query or a library module, and reads no schema. With an error there may still be
// a program, which lacks the expressions at fault.
func Program(path string, opts Options) (*core.Program, error) {
	l, err := newLoader(filepath.Dir(path), opts)
	if err != nil {
		return nil, err
	}
	return l.compile(path)
}
