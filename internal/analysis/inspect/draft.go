package inspect

import (
	"context"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// Draft compiles a file's unsaved text, which need not be finished at an offset. Where it does not parse,
// the word there is replaced and what is open is closed; all before that word keeps its place. It may return nil.
func Draft(ctx context.Context, file string, offset int, opts load.Options) *core.Program {
	if program, _ := load.Program(file, opts); program != nil { // its errors are among the diagnostics
		return program
	}
	text := opts.Overlay[file]
	start, end := WordAt(text, offset)
	opts.Overlay = maps.Clone(opts.Overlay)
	for _, before := range []string{text[:start] + hole, text[:end]} {
		for opts.Overlay[file] = range mended(ctx, before, text[end:]) {
			if program, _ := load.Program(file, opts); program != nil {
				return program
			}
		}
	}
	return nil
}

// VariablesAt returns the named variables that are in scope at an offset of a program's own file, the innermost first.
func VariablesAt(program *core.Program, offset int) (vars []*core.Var) {
	point := source.Span{File: program.File, Start: offset, End: offset}
	for _, g := range program.Globals {
		if g.Value == nil || !g.Value.Span().Contains(point) {
			vars = append(vars, g.Var)
		}
	}
	for _, f := range program.Functions {
		if f.Body != nil && f.Span.Contains(point) {
			vars = append(vars, f.Params...)
		}
	}
	for e := range program.All() {
		if bound := core.Binds(e); len(bound) > 0 && inScopeOf(e, point) {
			vars = append(vars, bound...)
		}
	}
	slices.Reverse(vars)
	seen := map[string]bool{}
	return slices.DeleteFunc(vars, func(v *core.Var) bool {
		hidden := v.Name.Local == "" || seen[v.Name.String()]
		seen[v.Name.String()] = true
		return hidden
	})
}

// inScopeOf reports whether a point lies in a binding expression, after the value that it binds.
func inScopeOf(e core.Expr, point source.Span) bool {
	switch e.(type) {
	case *core.Let, *core.For, *core.Quantified:
		value := core.Children(e)[0].Span()
		return e.Span().Contains(point) && (value.End < point.Start || value == e.Span())
	default:
		return e.Span().Contains(point) && core.Binds(e)[0].Span.End < point.Start
	}
}
