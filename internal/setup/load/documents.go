package load

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/xquery"
)

// Documents loads a problem that asks nothing, and whose one input is a document of a schema as the options describe it.
func Documents(schema string, opts Options) (*Loaded, error) {
	l, err := newLoader(".", opts)
	if err != nil {
		return nil, err
	}
	t, err := l.rooted(settings.Schema{Name: schema}, nil)
	if err != nil {
		return nil, err
	}
	if l.Program, err = xquery.Compile(&source.File{Path: "(identity)", Text: "."}, xquery.Options{}); err != nil {
		return nil, err
	}
	l.Inputs = []problem.Input{{Bind: problem.Context, Document: true, Grammar: t.grammar, Roots: t.roots}}
	if err := l.describeInputs(); err != nil {
		return nil, err
	}
	return l.finish(), nil
}
