package load

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// departure accounts for an expression that a query may run, and that its engine does not treat as a proof does.
func (l *loader) departure(of *engine.Engine, e core.Expr) {
	if of == nil || !of.Does(engine.Tolerates) {
		return
	}
	switch e := e.(type) {
	case *core.Cast:
		if _, constant := e.Operand.(*core.Literal); e.Type == xdm.AnyURI && !constant {
			l.assume(plain(e.Span(), "what is cast to xs:anyURI has the syntax of a URI, as %s demands", of.Title))
		}
	case *core.Try:
		l.assume(plain(e.Span(), "%s raises the errors of the standard inside a try", of.Title))
		if code := recoded(e); code != "" {
			message := fmt.Sprintf("%s gives some errors another code than %s, and then this does not catch them by that name; write `catch *`", of.Title, code)
			l.Gaps = append(l.Gaps, problem.Gap{Span: e.Span(), Message: message})
		}
	default:
	}
}

// recoded returns a code that a try catches by name, and that eXist-db 4.7 does not always give, or "".
func recoded(e *core.Try) string {
	unsure := []string{"XPTY0004", "XPTY0019", "XPTY0020", "XPDY0050", "XQTY0024", "XQDY0025", "XQDY0074", "FORG0005", "FONS0004", "FOTY0014"}
	core.Walk(e.Body, func(inner core.Expr) bool {
		cast, casts := inner.(*core.Cast)
		if _, applies := inner.(*core.Apply); applies || casts && !cast.Test && !cast.Type.IsNumeric() && cast.Type != xdm.String {
			unsure = append(unsure, "FORG0001")
		}
		return true
	})
	for _, c := range e.Catches {
		for _, code := range unsure {
			names := func(t xdm.NameTest) bool {
				return !t.AnyLocal && t.Matches(xmltree.Name{Space: xdm.ErrNamespace, Local: code})
			}
			if slices.ContainsFunc(c.Codes, names) {
				return code
			}
		}
	}
	return ""
}
