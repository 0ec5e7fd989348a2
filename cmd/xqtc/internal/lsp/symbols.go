package lsp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// A symbol is a variable or a declared function, known by where it is declared. That is the same in every program that imports it.
type symbol struct {
	path  string
	start int
}

func symbolAt(declared source.Span) symbol {
	return symbol{absolute(declared.File.Path), declared.Start}
}

// A mention is one place where a symbol's name is written.
type mention struct {
	symbol
	name     source.Span // the local part
	declares bool
}

// mentions returns those of a program and its modules, in the order of the text.
func mentions(program *core.Program) (all []mention) {
	same := map[source.Span]source.Span{} // "group by $k" reads one variable and binds another
	note := func(declared, written source.Span, local string) {
		if declared.File != nil && written.File != nil && local != "" && strings.HasSuffix(written.Text(), local) {
			name := source.Span{File: written.File, Start: written.End - len(local), End: written.End}
			for range len(same) {
				declared = cmp.Or(same[declared], declared)
			}
			all = append(all, mention{symbolAt(declared), name, declared == written})
		}
	}
	variable := func(v *core.Var, written source.Span) {
		if strings.HasPrefix(written.Text(), "$") {
			note(v.Span, written, v.Name.Local)
		}
	}
	for e := range program.All() {
		if group, ok := e.(*core.Group); ok {
			for i, key := range leafOf(group).Keys {
				if ref, ok := key.(*core.VarRef); ok && ref.Var.Span != group.Keys[i].Span {
					same[group.Keys[i].Span] = ref.Var.Span
				}
			}
		}
	}
	for _, g := range program.Globals {
		variable(g.Var, g.Var.Span)
	}
	for _, f := range program.Functions {
		note(inspect.NameOf(f), inspect.NameOf(f), f.Name.Local)
		for _, param := range f.Params {
			variable(param, param.Span)
		}
	}
	for e := range program.All() {
		for _, v := range core.Binds(e) {
			if _, caught := e.(*core.Try); !caught {
				variable(v, v.Span)
			}
		}
		if ref, ok := e.(*core.VarRef); ok {
			variable(ref.Var, ref.Source)
		} else if call, ok := e.(*core.Apply); ok && call.Func.ResultSpan.File != nil {
			note(inspect.NameOf(call.Func), inspect.CalledName(call), call.Func.Name.Local)
		}
	}
	return inOrder(all)
}

func inOrder(all []mention) []mention {
	order := func(a, b mention) int {
		return cmp.Or(cmp.Compare(absolute(a.name.File.Path), absolute(b.name.File.Path)), a.name.Start-b.name.Start)
	}
	slices.SortStableFunc(all, order)
	return slices.CompactFunc(all, func(a, b mention) bool { return order(a, b) == 0 })
}

// leafOf returns the tuple of a group: the innermost body of its source.
func leafOf(group *core.Group) *core.Tuple {
	for e := group.Source; ; {
		switch inner := e.(type) {
		case *core.Tuple:
			return inner
		case *core.If:
			e = inner.Then
		default:
			children := core.Children(e)
			e = children[len(children)-1]
		}
	}
}

// program compiles the document of a request, and returns the offset of its position there. The program may be nil.
func (now *snapshot) program(p params) (program *core.Program, offset int, err error) {
	path := pathOf(p.TextDocument.URI)
	d, open := now.documents[path]
	if !open {
		return nil, 0, nil
	}
	if program, err = load.Program(path, now.loadOptions()); program != nil {
		offset = program.File.Offset(d.file.Position(offsetOf(d.file, p.Position)))
	}
	return program, offset, err
}

func (now *snapshot) rangeOf(span source.Span) textRange {
	return now.locate(check.PlaceOf(span)).Range
}

// outline lists the variables and functions of a document's prolog, each function with the variables that it binds.
func outline(_ context.Context, now *snapshot, p params) (any, error) {
	symbols := []documentSymbol{}
	program, _, _ := now.program(p) // errors are among the diagnostics
	if program == nil {
		return symbols, nil
	}
	variable := func(v *core.Var, detail string) documentSymbol {
		return documentSymbol{Name: v.Span.Text(), Detail: detail, Kind: symbolVariable, Range: now.rangeOf(v.Span), Selection: now.rangeOf(v.Span)}
	}
	locals := func(body core.Expr) (all []documentSymbol) {
		seen := map[source.Span]bool{}
		core.Walk(body, func(e core.Expr) bool {
			for _, v := range core.Binds(e) {
				if v.Name.Local != "" && strings.HasPrefix(v.Span.Text(), "$") && !seen[v.Span] {
					seen[v.Span], all = true, append(all, variable(v, ""))
				}
			}
			return true
		})
		return all
	}
	for _, g := range program.Globals {
		if g.Var.Span.File == program.File {
			symbols = append(symbols, variable(g.Var, typeOfGlobal(g)))
		}
	}
	for _, f := range program.Functions {
		if name := inspect.NameOf(f); f.Span.File == program.File && name.Start < name.End {
			s := documentSymbol{
				Name: name.Text(), Detail: signatureOf(f, "").Label, Kind: symbolFunction, Range: now.rangeOf(f.Span), Selection: now.rangeOf(name),
			}
			if f.Body != nil {
				s.Children = locals(f.Body)
			}
			symbols = append(symbols, s)
		}
	}
	if program.Body != nil {
		symbols = append(symbols, locals(program.Body)...)
	}
	slices.SortStableFunc(symbols, func(a, b documentSymbol) int {
		return cmp.Or(a.Range.Start.Line-b.Range.Start.Line, a.Range.Start.Character-b.Range.Start.Character)
	})
	return symbols, nil
}

func typeOfGlobal(g *core.Global) string {
	if g.Type == nil {
		return ""
	}
	return fmt.Sprint(*g.Type)
}
