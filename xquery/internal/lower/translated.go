package lower

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A Translation is a module that was translated from another language.
type Translation struct {
	*syntax.Module
	Extensions []string // the namespaces in which the processor may have functions that nothing declares
}

// Lower lowers the module. An error is a *source.Error.
func (t *Translation) Lower(options Options) (*core.Program, error) {
	options.translated, t.Engine = t, engine.Standard
	return Compile(t.File, options)
}

// translation lowers the expressions that only a translator makes.
func (s *scope) translation(e syntax.Expr) core.Expr {
	switch e := e.(type) {
	case *syntax.Primitive:
		return s.builtin(e.Source, e.ID, s.exprs(e.Args)...)
	case *syntax.Within:
		defer func(outer *xdm.Static) { s.static = outer }(s.static)
		e.Static.Formats, s.static = s.module.static.Formats, e.Static
		return s.expr(e.Body)
	}
	made := e.(*syntax.Make)
	c := made.Like
	c.At, c.NameExpr, c.Content = place(made.Source), s.expr(made.NameExpr), s.exprs(made.Content)
	c.Scope = slices.Clip(c.Scope)
	return &c
}
