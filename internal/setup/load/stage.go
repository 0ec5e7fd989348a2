package load

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A stage is a compiled query, with what its text says about its inputs and its result.
type stage struct {
	*core.Program
	osb.Annotations
	mapper      osb.Mapper
	docs        []string // the URIs of its doc("…") calls, in order
	usesContext bool
	tested      mentions
	built       mentions
}

func (l *loader) stage(path string) (*stage, error) {
	program, err := l.compile(path)
	if err != nil {
		return nil, err
	}
	l.record(program.Files)
	l.assume(program.Unread...)
	if err := l.assertions(program); err != nil {
		return nil, err
	}
	s := &stage{Program: program, Annotations: osb.Scan(program.File), tested: mentions{}, built: mentions{}}
	if s.Stylesheet != nil {
		l.readStylesheet(s)
	}
	if s.Body == nil && !s.callMain() {
		if !l.opts.Libraries {
			return nil, fmt.Errorf("%s: %w", path, ErrLibrary)
		}
		s.Body = &core.Sequence{At: core.At{Source: source.Span{File: s.File}}}
		defer l.asLibrary(s)
	}
	if err := s.checkSize(); err != nil {
		return nil, err
	}
	l.install(s)
	s.nameParameters()
	l.tables(s)
	l.singleKeys(s)
	s.survey(s.Body, true)
	for _, g := range s.Globals {
		if g.Value != nil {
			s.survey(g.Value, true)
		}
	}
	for _, f := range s.Functions {
		if f.Body != nil {
			s.survey(f.Body, false)
		}
	}
	return s, nil
}

// Limits on a query with its modules. They bound the memory and the stack that its analysis needs.
const (
	maxExpressions  = 250_000
	maxDeclarations = 20_000
)

func (s *stage) checkSize() error {
	at, expressions := source.Span{File: s.File}, 0
	if len(s.Functions)+len(s.Globals) > maxDeclarations {
		return source.Errorf(at, "the query has more than the limit of %d functions and global variables", maxDeclarations)
	}
	for range s.All() {
		if expressions++; expressions > maxExpressions {
			return source.Errorf(at, "the query has more than the limit of %d expressions", maxExpressions)
		}
	}
	return nil
}

// readsLoneDoc reports whether the query reads exactly one doc("…") and no context item, so that "in" means that document.
func (s *stage) readsLoneDoc() bool { return !s.usesContext && len(s.docs) == 1 }

// survey notes what an expression reads and builds. outermost says that its focus is the query's own.
func (s *stage) survey(e core.Expr, outermost bool) {
	keepFocus := len(core.Children(e))
	switch e := e.(type) {
	case *core.Context, *core.Root:
		s.usesContext = s.usesContext || outermost
	case *core.Step:
		s.usesContext, keepFocus = s.usesContext || outermost, 0
		s.tested.addTest(&e.Test)
	case *core.Path, *core.Map, *core.Filter:
		keepFocus = 1
	case *core.InstanceOf:
		s.tested.addTest(e.Type.Item.Node)
	case *core.Construct:
		s.built[e.Name] = s.built[e.Name] || e.Kind == xmltree.Element
	case *core.Call:
		s.usesContext = s.usesContext || outermost && e.Func.Focus && e.Func.ID != fn.FunctionLookup
		if e.Func.ID == fn.Doc {
			if uri, ok := e.Args[0].(*core.Literal); ok && !slices.Contains(s.docs, uri.Value.String()) {
				s.docs = append(s.docs, uri.Value.String())
			}
		}
	default:
	}
	for i, inner := range core.Children(e) {
		s.survey(inner, outermost && i < keepFocus)
	}
}

func (m mentions) addTest(test *xdm.NodeTest) {
	switch test = elementTest(test); {
	case test == nil:
	case test.Name.AnySpace:
		m[xmltree.Name{Space: anySpace, Local: test.Name.Local}] = true
	default:
		m[xmltree.Name{Space: test.Name.Space, Local: test.Name.Local}] = true
	}
}

// elementTest returns the test of an element or of a document's root element, or nil.
func elementTest(test *xdm.NodeTest) *xdm.NodeTest {
	switch {
	case test == nil || test.AnyKind:
		return nil
	case test.Kind == xmltree.Element:
		return test
	}
	return test.Inner
}

// requiredName returns the one name that a type allows its element, if it has one.
func requiredName(t *xdm.SequenceType) (xmltree.Name, bool) {
	if t == nil {
		return xmltree.Name{}, false
	}
	test := elementTest(t.Item.Node)
	if test == nil || test.Name.AnySpace || test.Name.AnyLocal || test.Name.Local == "" {
		return xmltree.Name{}, false
	}
	return xmltree.Name{Space: test.Name.Space, Local: test.Name.Local}, true
}

// callMain gives an Oracle query with no body one that applies its main function to external variables.
// It reports false for a file whose annotations say nothing about its types.
func (s *stage) callMain() bool {
	main := s.mainFunction()
	if main == nil || len(s.Types) == 0 {
		return false
	}
	call := &core.Apply{At: core.At{Source: main.Span}, Func: main}
	for i, param := range main.Params {
		at := slices.IndexFunc(s.Globals, func(g *core.Global) bool { return g.Var.Name == param.Name })
		if at < 0 {
			at = len(s.Globals)
			v := &core.Var{Name: param.Name, Span: param.Span}
			s.Globals = append(s.Globals, &core.Global{Var: v, Type: &main.Types[i], External: true, Span: main.ParamSpans[i]})
		}
		call.Args = append(call.Args, &core.VarRef{At: core.At{Source: param.Span}, Var: s.Globals[at].Var})
	}
	s.Body = call
	return true
}

// mainFunction returns the file's function that is named after it, or else the last that no other calls.
func (s *stage) mainFunction() *core.Function {
	x := index.New(s.Program, nil)
	own := func(f *core.Function) bool { return f != nil && f.Body != nil && f.Span.File == s.File }
	stem := strings.TrimSuffix(filepath.Base(s.File.Path), filepath.Ext(s.File.Path))
	var main *core.Function
	for _, f := range s.Functions {
		if !own(f) {
			continue
		}
		if strings.EqualFold(f.Name.Local, stem) {
			return f
		}
		if !slices.ContainsFunc(x.Calls(f), func(call *core.Apply) bool { return x.Owner(call) != f && own(x.Owner(call)) }) {
			main = f
		}
	}
	return main
}

// call returns the call of a declared function that is the whole body, or nil.
func (s *stage) call() *core.Apply {
	call, _ := s.Body.(*core.Apply)
	return call
}
