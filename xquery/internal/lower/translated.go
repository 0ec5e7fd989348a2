package lower

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// Translated lowers a module that was translated from another language. An error is a *source.Error.
func Translated(m *syntax.Module, options Options) (*core.Program, error) {
	options.translated = m
	return Compile(m.File, options)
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
