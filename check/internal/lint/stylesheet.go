package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// stylesheet keeps the warnings that are about what the author of a stylesheet wrote, and adds those about its rules.
func (l *linter) stylesheet(sheet *core.Stylesheet) {
	reached := map[source.Span]int{} // a template is one function for each way of calling it
	for _, f := range l.Program.Functions {
		if f.Body != nil && l.Reached(f.Body) {
			reached[f.Span]++
		}
	}
	l.warnings = slices.DeleteFunc(l.warnings, func(w Warning) bool {
		for template, ways := range reached {
			if ways > 1 && template.Contains(w.Span) {
				return true
			}
		}
		return !slices.ContainsFunc(sheet.Written, func(written source.Span) bool { return written.Contains(w.Span) })
	})
	for _, r := range sheet.Rules {
		if reached[r.Span] == 0 && !r.Inlined && r.Span.File == l.Program.File && namesNodes(r.Pattern.Text()) {
			l.idleRule(r)
		}
	}
	for _, f := range l.Program.Functions {
		if f.Name.Local == core.BuiltInRule && l.Reached(f.Body) && f.Span.File == l.Program.File {
			l.leak(f)
		}
	}
}

// namesNodes reports whether a pattern is about some nodes that the types of inputs show. A catch-all is not.
func namesNodes(pattern string) bool {
	rest := strings.NewReplacer("node()", "", "text()", "").Replace(pattern)
	return strings.Trim(rest, "@*|/ ") != "" && !strings.Contains(rest, "()") && !strings.Contains(rest, "instruction(") && !strings.Contains(rest, "xsi:")
}

func (l *linter) idleRule(r core.TemplateRule) {
	where := ""
	if r.Mode != "" {
		where = " in the mode " + r.Mode
	}
	l.warn(Warning{
		Code: codes.IdleTemplate, Span: r.Pattern, Message: fmt.Sprintf("the template for `%s`%s matches nothing in any valid input", r.Pattern.Excerpt(), where),
		Help: "no such node is selected for it, or another rule always wins; check the name, its namespace and the mode",
	})
}

// leak warns of the elements whose text a built-in rule copies. There the text node itself is a branch's result.
func (l *linter) leak(f *core.Function) {
	copies := false
	core.Walk(f.Body, func(e core.Expr) bool {
		if branch, ok := e.(*core.If); ok {
			_, isNode := branch.Then.(*core.VarRef)
			copies = copies || isNode && l.Reached(branch.Then)
		}
		return !copies
	})
	t := l.Var(f.Params[0]).OfKind(xmltree.Element)
	all := t
	t.Nodes = slices.DeleteFunc(slices.Clone(t.Nodes), func(n *btt.Node) bool {
		all.Nodes = []*btt.Node{n}
		text := l.Atomized(l.Step(all, xdm.Child, xdm.NodeTest{Kind: xmltree.Text}))
		return !n.Names.Finite() || !text.Atomic || strlang.Subset(text.Values().Lang(), strlang.Over(strlang.Space()))
	})
	if t.Built = nil; copies && len(t.Nodes) > 0 {
		l.warn(Warning{
			Code: codes.LeakedText, Span: f.Span, Message: fmt.Sprintf("no template may match %s, so the built-in rule copies its text", inspect.Tags(t)),
			Help: "add a template for it; an empty one drops it",
		})
	}
}

// isTranslated reports whether a step or a condition of a stylesheet is the translator's, and not in the text.
func (l *linter) isTranslated(e core.Expr) bool {
	if l.Program.Stylesheet == nil {
		return false
	}
	if step, ok := e.(*core.Step); ok {
		written, _, _ := strings.Cut(step.Source.Text(), "[")
		return step.Test.Name.Local == "" || !strings.HasSuffix(strings.TrimSpace(written), step.Test.Name.Local) || strings.Contains(written, "/")
	}
	parent := l.Index.Parent(e)
	return parent != nil && parent.Span() == e.Span()
}
