package core

import "reflect"

// With returns a copy of e whose children are changed by a function. The variables
// that it reads or binds are renamed by a map, where that has them.
func With(e Expr, change func(Expr) Expr, names map[*Var]*Var) Expr {
	made := reflect.New(reflect.TypeOf(e).Elem())
	made.Elem().Set(reflect.ValueOf(e).Elem())
	if closure, ok := made.Interface().(*Closure); ok {
		closure.Func = new(*closure.Func)
		replaceIn(reflect.ValueOf(closure.Func).Elem(), change, names)
		return closure
	}
	replaceIn(made.Elem(), change, names)
	return made.Interface().(Expr)
}

func replaceIn(holder reflect.Value, change func(Expr) Expr, names map[*Var]*Var) {
	for _, field := range holder.Fields() {
		switch place := field.Addr().Interface().(type) {
		case *Expr:
			*place = changed([]Expr{*place}, change)[0]
		case *[]Expr:
			*place = changed(*place, change)
		case **Var:
			*place = renamed([]*Var{*place}, names)[0]
		case *[]*Var:
			*place = renamed(*place, names)
		case *[]Catch:
			*place = append([]Catch(nil), *place...)
			for i := range *place {
				replaceIn(reflect.ValueOf(&(*place)[i]).Elem(), change, names)
			}
		}
	}
}

func changed(list []Expr, change func(Expr) Expr) (all []Expr) {
	for _, e := range list {
		if e != nil {
			e = change(e)
		}
		all = append(all, e)
	}
	return all
}

func renamed(list []*Var, names map[*Var]*Var) (all []*Var) {
	for _, v := range list {
		if names[v] != nil {
			v = names[v]
		}
		all = append(all, v)
	}
	return all
}
