package load

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/cfg"
)

// pragmaNamespace is the namespace of xqtc's own pragmas.
const pragmaNamespace = "urn:xqtc"

// assertions finds the strings of a program that must fit a grammar.
func (l *loader) assertions(program *core.Program) error {
	for e := range program.All() {
		if err := l.assertionsAt(e); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) assertionsAt(e core.Expr) error {
	switch e := e.(type) {
	case *core.Pragma:
		if e.Name.Space != pragmaNamespace {
			return nil
		}
		if e.Name.Local != "syntax" || e.Text == "" {
			return source.Errorf(e.Span(), "xqtc has one pragma, which names a grammar: (# xqtc:syntax json #) or (# xqtc:syntax FILE#RULE #)")
		}
		return l.assert(problem.Assertion{Site: e, Code: string(codes.Syntax)}, e.Body, e.Text, e.Span())
	case *core.Call:
		if f := e.Func; f.Grammar != "" {
			a := problem.Assertion{Site: e, Code: cmp.Or(f.Raises, string(codes.Syntax))}
			return l.assert(a, e.Args[f.Parsed], f.Grammar, e.Span())
		}
		return l.projectSinks(e, e.Func.Name.Space, e.Func.Name.Local)
	case *core.Apply:
		return l.projectSinks(e, e.Func.Name.Space, e.Func.Name.Local)
	default:
		return nil
	}
}

// projectSinks asserts what the settings say of the arguments of a call.
func (l *loader) projectSinks(call core.Expr, space, local string) error {
	if l.settings == nil {
		return nil
	}
	for _, sink := range l.settings.Sinks {
		if args := core.Children(call); sink.Function == "Q{"+space+"}"+local && sink.Argument <= len(args) {
			if err := l.assert(problem.Assertion{Site: call, Code: string(codes.Syntax)}, args[sink.Argument-1], sink.Grammar, sink.Span); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *loader) assert(a problem.Assertion, value core.Expr, grammar string, at source.Span) (err error) {
	if a.Grammar, err = l.syntax(grammar, at); err != nil {
		return err
	}
	if l.Assertions == nil {
		l.Assertions = map[core.Expr]problem.Assertion{}
	}
	l.Assertions[value] = a
	return nil
}

// syntax returns a built-in grammar, or FILE or FILE#RULE beside the file that names it.
func (l *loader) syntax(name string, at source.Span) (*cfg.Grammar, error) {
	if slices.Contains(cfg.Builtins(), name) {
		return cfg.Builtin(name), nil
	}
	path, start := name, ""
	if i := strings.LastIndexByte(name, '#'); i >= 0 && !strings.ContainsAny(name[i:], `/\`) {
		path, start = name[:i], name[i+1:]
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(at.File.Path), path)
	}
	if err := refuseSpecial(path); err != nil {
		return nil, unreadable(err, at)
	}
	file, err := source.Read(path)
	if err != nil && !strings.ContainsAny(name, `#./\`) {
		return nil, source.Errorf(at, "%q is neither a file nor a built-in grammar (%s)", name, strings.Join(cfg.Builtins(), ", "))
	} else if err != nil {
		return nil, unreadable(err, at)
	}
	l.record([]*source.File{file})
	return cfg.Read(file, start, name, at)
}
