package load

import (
	"regexp"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// headOf returns the text of a function's declaration up to its parameters, which holds its annotations.
func headOf(f *core.Function) string { return f.Span.File.Text[f.Span.Start:f.ParamSpans[0].Start] }

// isRequestBody reports whether a parameter takes what is posted, which is seldom a string.
func isRequestBody(f *core.Function, i int) bool {
	return regexp.MustCompile(`:(?:POST|PUT)\s*\(\s*["']\{\s*\$` + regexp.QuoteMeta(f.Params[i].Name.Local) + `\s*\}`).MatchString(headOf(f))
}

// mayBeOmitted reports whether a parameter is bound to a part of the request that has no default, and may be empty.
func mayBeOmitted(f *core.Function, i int) bool {
	binding := `:(?:query|form|header|cookie)-param\s*\(\s*["'][^"']*["']\s*,\s*["']\{\s*\$` + regexp.QuoteMeta(f.Params[i].Name.Local) + `\s*\}["']\s*\)`
	return f.Types[i].Min == 0 && !strings.Contains(headOf(f), "(:") && regexp.MustCompile(binding).MatchString(headOf(f))
}

// mayBeRepeated reports whether a parameter takes several atomic values, from a query, a form or the request to a template.
func mayBeRepeated(f *core.Function, i int) bool {
	binding := `:(?:query|form)-param\s*\(\s*["'][^"']*["']\s*,\s*["']\{\s*\$` + regexp.QuoteMeta(f.Params[i].Name.Local) + `\s*\}`
	t := f.Types[i]
	return t.Max < 0 && t.Item.Atomic != nil && core.Reads(f.Body, f.Params[i]) &&
		(isTemplate(f) || !strings.Contains(headOf(f), "(:") && regexp.MustCompile(binding).MatchString(headOf(f)))
}

// inPath narrows a string argument to what a RESTXQ path lets through: {$id} is never empty, and {$id=[0-9]+} matches.
// Any other value is a deliberate rejection, as it is in the server.
func inPath(f *core.Function, i int, arg core.Expr) core.Expr {
	pattern := pathPattern(headOf(f), f.Params[i].Name.Local)
	if pattern == "" {
		return arg
	}
	b, v := builder{core.At{Source: arg.Span()}}, &core.Var{}
	text := func(s string) core.Expr { return &core.Literal{At: b.At, Value: xdm.NewString(s)} }
	fits := b.call(fn.Matches, b.ref(v), text(pattern), text("s"))
	return &core.Let{At: b.At, Var: v, Value: arg, Body: &core.If{At: b.At, Cond: fits, Then: b.ref(v), Else: b.call(fn.Error)}}
}

// pathPattern returns what a parameter matches, by the annotations in the head of its function, or "".
// The server matches before it decodes, so a pattern counts only if it is too plain to admit a percent sign.
func pathPattern(head, name string) string {
	template := regexp.MustCompile(`%\w+:path\s*\(\s*["'][^"']*?\{\s*\$` + regexp.QuoteMeta(name) + `\s*(?:=((?:[^{}"']|\{[\d,]+\})*))?\}`)
	match := template.FindStringSubmatch(head)
	switch {
	case match == nil || strings.Contains(head, "(:") || strings.Count(head, ":path") > 1:
		return ""
	case match[1] == "":
		return "."
	}
	plain := regexp.MustCompile(`^(?:[\w|()*+?{},]|\\[d.]|\[(?:\w-\w|\w|\\d)+-?\]|-)+$`)
	if _, err := strlang.Pattern(match[1]); err != nil || !plain.MatchString(match[1]) {
		return ""
	}
	// In Java a digit is one of ASCII.
	ascii := regexp.MustCompile(`\[[^\]]*\]`).ReplaceAllStringFunc(match[1], strings.NewReplacer(`\d`, "0-9").Replace)
	return "^(" + strings.ReplaceAll(ascii, `\d`, "[0-9]") + ")$"
}
