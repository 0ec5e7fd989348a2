package core

import "iter"

// Expressions returns the outermost expressions of a program: its body, the values of its variables and the bodies of its functions.
func (p *Program) Expressions() []Expr {
	all := []Expr{p.Body}
	if p.Context != nil {
		all = append(all, p.Context.Value)
	}
	for _, g := range p.Globals {
		all = append(all, g.Value)
	}
	for _, f := range p.Functions {
		all = append(all, f.Body)
	}
	return present(all...)
}

// All yields every expression of a program, each before those inside it.
func (p *Program) All() iter.Seq[Expr] {
	return func(yield func(Expr) bool) {
		more := true
		for _, root := range p.Expressions() {
			Walk(root, func(e Expr) bool {
				more = more && yield(e)
				return more
			})
		}
	}
}
