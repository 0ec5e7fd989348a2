package lsp

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func newSignature(name string, params []string, result xdm.SequenceType) signature {
	s := signature{name: name, Label: name + "(", Parameters: []parameter{}}
	for i, param := range params {
		if i > 0 {
			s.Label += ", "
		}
		start := units(s.Label)
		s.Label += param
		s.Parameters = append(s.Parameters, parameter{[2]int{start, units(s.Label)}})
	}
	s.Label += ") as " + result.String()
	return s
}

func signatureOf(f *core.Function, name string) signature {
	params := make([]string, len(f.Params))
	for i, param := range f.Params {
		params[i] = strings.TrimPrefix(param.Span.Text()+" as ", " as ") + f.Types[i].String()
	}
	return newSignature(name, params, f.Result)
}

// spell writes a name with a prefix that is bound in a program's prolog, if there is one.
func spell(program *core.Program, name xmltree.Name) (string, bool) {
	if name.Space == "" {
		return name.Local, true
	}
	for _, b := range slices.Backward(program.Scope) {
		if uri, _ := xdm.ResolvePrefix(program.Scope, b.Prefix); uri == name.Space && b.Prefix != "" {
			return b.Prefix + ":" + name.Local, true
		}
	}
	return "", false
}

// callable returns the signatures of the functions that a program has a prefix for: its own first, then the built-in ones.
func callable(program *core.Program) (all []signature) {
	for _, f := range program.Functions {
		if name, ok := spell(program, f.Name); ok && f.ResultSpan.File != nil {
			all = append(all, signatureOf(f, name))
		}
	}
	for _, b := range stdlib.All() {
		name, ok := spell(program, b.Name)
		if id := string(b.ID); !ok && program.Oracle && strings.HasPrefix(id, "fn-bea:") {
			name, ok = id, true
		}
		if !ok {
			continue
		}
		var params []string
		for _, t := range b.Params {
			params = append(params, t.String())
		}
		if b.Variadic {
			params = append(params, "…")
		}
		s := newSignature(strings.TrimPrefix(name, "fn:"), params, b.Result)
		s.variadic = b.Variadic
		all = append(all, s)
	}
	for _, t := range xdm.Types {
		if !t.IsAbstract() {
			all = append(all, newSignature("xs:"+t.Name, []string{"xs:anyAtomicType?"}, xdm.Optional(t)))
		}
	}
	return all
}

// openCall returns the name of the innermost call that is open at the end of a text, and which argument that is in.
// It reads backwards, since the call is seldom finished. An arrow supplies the first argument.
func openCall(text string) (name string, argument int) {
	line := text[strings.LastIndexByte(text, '\n')+1:]
	if quote := strings.LastIndexAny(line, `"'`); quote >= 0 && strings.Count(line, line[quote:quote+1])%2 == 1 &&
		!strings.Contains(line[quote:], "{") {
		text = text[:len(text)-len(line)+quote] // the cursor is in a string
	}
	for i, depth := len(text)-1, 0; i >= 0; i-- {
		switch c := text[i]; {
		case c == '"' || c == '\'':
			i = max(strings.LastIndexByte(text[:i], c), 0)
		case strings.HasSuffix(text[:i+1], ":)"):
			i = max(strings.LastIndex(text[:i], "(:"), 0)
		case strings.IndexByte(")]}", c) >= 0:
			depth++
		case c == ',' && depth == 0:
			argument++
		case strings.IndexByte("([{", c) < 0:
		case depth > 0:
			depth--
		default:
			before := strings.TrimRight(text[:i], xmltree.Whitespace)
			start, _ := inspect.WordAt(before, len(before))
			keyword := slices.Contains([]string{"", "if", "then", "else", "return", "in", "and", "or", "where", "satisfies"}, before[start:])
			if c != '(' || keyword {
				argument = 0
				continue
			}
			if strings.HasSuffix(strings.TrimRight(before[:start], xmltree.Whitespace), "=>") {
				argument++
			}
			return before[start:], argument
		}
	}
	return "", 0
}

func signatureHelp(ctx context.Context, now *snapshot, p params) (any, error) {
	path := pathOf(p.TextDocument.URI)
	d, open := now.documents[path]
	if !open {
		return nil, nil
	}
	offset := offsetOf(d.file, p.Position)
	name, argument := openCall(d.file.Text[:offset])
	if name == "" {
		return nil, nil
	}
	program := inspect.Draft(ctx, path, offset, now.loadOptions())
	if program == nil {
		return nil, nil
	}
	all := slices.DeleteFunc(callable(program), func(s signature) bool { return s.name != strings.TrimPrefix(name, "fn:") })
	if len(all) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(all, func(a, b signature) int { return len(a.Parameters) - len(b.Parameters) })
	active := max(slices.IndexFunc(all, func(s signature) bool { return argument < len(s.Parameters) || s.variadic }), 0)
	if all[active].variadic {
		argument = min(argument, len(all[active].Parameters)-1)
	}
	return object{"signatures": all, "activeSignature": active, "activeParameter": argument}, nil
}

// namesAt returns the variables that may follow a dollar sign, or the functions that may start an expression.
func (now *snapshot) namesAt(ctx context.Context, path string, start int) (items []completionItem) {
	file := now.documents[path].file
	before := file.Text[:start]
	if strings.HasSuffix(before, "::") || strings.ContainsAny(before[max(len(before)-1, 0):], "/@<") {
		return nil
	}
	program := inspect.Draft(ctx, path, start, now.loadOptions())
	if program == nil {
		return nil
	}
	offset := program.File.Offset(file.Position(start))
	if strings.HasSuffix(before, "$") {
		for _, v := range inspect.VariablesAt(program, offset) {
			if name, ok := spell(program, v.Name); ok {
				line, _ := program.File.Position(v.Span.Start)
				item := completionItem{Label: name, Kind: kindVariable}
				if v.Span.File == program.File {
					item.Detail = fmt.Sprintf("bound on line %d", line)
				}
				items = append(items, item)
			}
		}
		return items
	}
	if inMarkup(program, offset) {
		return nil
	}
	seen := map[string]bool{}
	for _, s := range callable(program) {
		if !seen[s.name] {
			seen[s.name], items = true, append(items, completionItem{Label: s.name, Kind: kindFunction, Detail: s.Label})
		}
	}
	return items
}

// inMarkup reports whether an offset is in a comment, a literal or a tag, where no expression can start.
func inMarkup(program *core.Program, offset int) (markup bool) {
	for _, comment := range program.Comments {
		if comment.File == program.File && comment.Start < offset && offset < comment.End {
			return true
		}
	}
	for e := range program.All() {
		if span := e.Span(); span.File == program.File && span.Start <= offset && offset < span.End {
			_, literal := e.(*core.Literal)
			c, built := e.(*core.Construct)
			markup = literal || built && (c.Nested || strings.HasPrefix(span.Text(), "<"))
		}
	}
	return markup
}
