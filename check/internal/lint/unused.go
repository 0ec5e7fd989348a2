package lint

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// Unused warns of what a main module declares and never names: a variable of a let clause or of the prolog, or a function.
// It passes over a name that starts with an underscore, a value that may be there for its effect, and what has an annotation.
func Unused(q *inspect.Query) (warnings []Warning) {
	program, read, called, dynamic := q.Program, map[source.Span]bool{}, map[*core.Function]bool{}, false
	var lets []*core.Let
	for _, e := range q.Index.All() {
		switch e := e.(type) {
		case *core.VarRef:
			read[e.Var.Span] = true // the copies that lowering makes of a variable share its place
		case *core.Apply:
			called[e.Func] = called[e.Func] || q.Index.Owner(e) != e.Func
		case *core.Call:
			dynamic = dynamic || e.Func.ID == fn.FunctionLookup || e.Func.Grammar == "xquery"
		case *core.Let:
			lets = append(lets, e)
		default:
		}
	}
	variable := func(v *core.Var, value core.Expr) {
		written := v.Span.File == program.File && v.Name.Local != "" && strings.HasPrefix(v.Span.Text(), "$")
		if written && !read[v.Span] && !dynamic && !strings.HasPrefix(v.Name.Local, "_") && !mayAct(value) {
			read[v.Span] = true
			warnings = append(warnings, Warning{Code: codes.UnusedVariable, Span: v.Span, Message: "`" + v.Span.Text() + "` is never used"})
		}
	}
	for _, g := range program.Globals {
		if !g.External && g.Value != nil {
			variable(g.Var, g.Value)
		}
	}
	for _, e := range lets {
		if _, ofWindow := e.Value.(*core.WindowPart); !ofWindow && followsLet(e) {
			variable(e.Var, e.Value)
		}
	}
	for _, f := range program.Functions {
		head, _, _ := strings.Cut(f.Span.Text(), "function")
		if f.Body == nil || f.Span.File != program.File || called[f] || dynamic || strings.Contains(head, "%") || strings.HasPrefix(f.Name.Local, "_") {
			continue
		}
		name := inspect.NameOf(f)
		warnings = append(warnings, Warning{Code: codes.UnusedFunction, Span: name, Message: "`" + name.Text() + "` is never called"})
	}
	return warnings
}

// followsLet reports whether the user wrote a binding with ":=". Lowering makes others, for typeswitch and for groups.
func followsLet(e *core.Let) bool {
	from, to := e.Var.Span, e.Value.Span()
	return from.File != nil && from.File == to.File && from.End <= to.Start && strings.Contains(from.File.Text[from.End:to.Start], ":=")
}

// mayAct reports whether a value may be bound only so that it is evaluated, as in: let $log := xdmp:log("…").
func mayAct(value core.Expr) (acts bool) {
	core.Walk(value, func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Call:
			acts = acts || e.Func.Impl == nil || slices.Contains([]string{"trace", "error"}, e.Func.Name.Local)
		case *core.Apply, *core.Invoke:
			acts = true
		default:
		}
		return !acts
	})
	return acts
}
