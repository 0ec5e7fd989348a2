package check_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/xquery"
)

// rewordings returns queries that mean the same as one: a predicate becomes a where or an if, a slash becomes a "!",
// and a call goes into a let or a helper function.
func rewordings(t *testing.T, query string) (all []string) {
	t.Helper()
	file, err := source.Decode("query.xq", []byte(query))
	if err != nil {
		t.Fatal(err)
	}
	program, err := xquery.Compile(file, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	text := func(e core.Expr) string { return query[e.Span().Start:e.Span().End] }
	for _, e := range index.New(program, program.Body).All() {
		put := func(prolog, format string, args ...any) {
			all = append(all, prolog+query[:e.Span().Start]+"("+fmt.Sprintf(format, args...)+")"+query[e.Span().End:])
		}
		switch e := e.(type) {
		case *core.Filter:
			if base, ok := strings.CutSuffix(text(e), "["+text(e.Predicate)+"]"); ok && index.LastStep(e.Predicate) != nil {
				put("", "for $w in %s where $w/%s return $w", base, text(e.Predicate))
				put("", "%s ! (if (%s) then . else ())", base, text(e.Predicate))
			}
		case *core.Path:
			if left, ok := strings.CutSuffix(text(e), "/"+text(e.Right)); ok && strings.HasPrefix(text(e.Right), "xs:") {
				put("", "%s ! %s", left, text(e.Right))
				put("", "for $w in %s return $w/%s", left, text(e.Right))
			}
		case *core.Call:
			if !strings.HasPrefix(text(e), e.Func.Name.Local+"(") || e.Func.Is(fn.Operator) {
				continue
			}
			put("", "let $w := %s return $w", text(e))
			if params, closed := freeVariables(e); closed {
				put(fmt.Sprintf("declare function local:w(%s) { %s };", params, text(e)), "local:w(%s)", params)
			}
		default:
		}
	}
	return all
}

// freeVariables lists the variables that an expression reads from outside, and reports whether it reads nothing else.
func freeVariables(e core.Expr) (list string, closed bool) {
	var names []string
	var bound []*core.Var
	core.Walk(e, func(e core.Expr) bool {
		bound = append(bound, core.Binds(e)...)
		if ref, ok := e.(*core.VarRef); ok && !slices.Contains(bound, ref.Var) {
			names = append(names, "$"+ref.Var.Name.Local)
		}
		return true
	})
	closed = !slices.Contains(names, "$")
	flow.SameFocus(e, func(e core.Expr) { closed = closed && !index.UsesFocus(e) })
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", "), closed
}

func TestRewordingKeepsVerdicts(t *testing.T) {
	workspace, tried := check.NewWorkspace(), 0
	var lost []string
	for _, c := range readRelations(t) {
		for _, query := range rewordings(t, c.query) {
			path, opts := relationOptions(query)
			opts.Workspace = workspace
			report, err := check.Pipeline(t.Context(), []string{path}, opts)
			switch tried++; {
			case err != nil:
				t.Errorf("%s\n%v", query, err)
			case report.Verdict == check.Unknown:
				lost = append(lost, query)
			case report.Verdict != c.want:
				t.Errorf("%s\nis %s, not %s", query, report.Verdict, c.want)
			}
		}
	}
	t.Logf("%d of %d rewordings lose their verdict:\n%s", len(lost), tried, strings.Join(lost, "\n"))
	if tried < 300 || len(lost)*100 >= tried {
		t.Error("under 1% may")
	}
}
