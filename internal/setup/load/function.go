package load

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// Function loads a module, and finds a function that it declares or imports: name, prefix:name or Q{namespace}name, perhaps with #ARITY.
func Function(path, name string, opts Options) (*core.Program, *core.Function, error) {
	l, err := newLoader(filepath.Dir(path), opts)
	if err != nil {
		return nil, nil, err
	}
	program, err := l.compile(path)
	if err != nil {
		return nil, nil, err
	}
	var found *core.Function
	var all, matching []string
	for _, f := range program.Functions {
		written := strings.TrimPrefix(f.Prefix+":"+f.Name.Local, ":")
		arity := fmt.Sprint("#", len(f.Params))
		if slices.Contains([]string{f.Name.Local, written, "Q{" + f.Name.Space + "}" + f.Name.Local}, strings.TrimSuffix(name, arity)) {
			found, matching = f, append(matching, written+arity)
		}
		all = append(all, written, f.Name.Local)
	}
	switch len(matching) {
	case 0:
		missing := &source.Error{Message: fmt.Sprintf("%s has no function %s", path, name)}
		if near := spell.Nearest(name, all); near != "" {
			missing.Hint = "did you mean " + near + "?"
		}
		return nil, nil, missing
	case 1:
		return program, found, nil
	}
	return nil, nil, &source.Error{Message: fmt.Sprintf("%s has several functions %s", path, name), Hint: "name one of " + strings.Join(matching, ", ")}
}
