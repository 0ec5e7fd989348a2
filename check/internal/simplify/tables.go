package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// maxEntries is the size of the largest table that is turned into a chain of tests.
const maxEntries = 256

// A table is a map or an array whose constructor is known.
type table struct {
	keys    []xdm.Atomic // of a map
	members []*value
	array   bool
	spread  bool // each item of the members is a member
}

// distinctKeys returns the keys of a map constructor, if they are different strings or small integers.
func distinctKeys(list []core.Expr) (keys []xdm.Atomic, ok bool) {
	const exactDigits = 7 // an xs:float holds these, so a switch compares them as a map does
	seen := map[string]bool{}
	for _, e := range list {
		literal, ok := e.(*core.Literal)
		if !ok || len(list) > maxEntries {
			return nil, false
		}
		key := literal.Value
		if seen[xdm.MapKey(key)] || key.Type() != xdm.String && (key.Type() != xdm.Integer || len(key.String()) > exactDigits) {
			return nil, false
		}
		seen[xdm.MapKey(key)], keys = true, append(keys, key)
	}
	return keys, true
}

// tableOf names the members of a map or array constructor, and then the whole.
func (r *rewriter) tableOf(e core.Expr, t *table, members []core.Expr, s *scope, k continuation) core.Expr {
	at := placeOf(e)
	return r.allNamed(members, s, func(members []*value) core.Expr {
		t.members = members
		return r.letIfRead(at, &value{table: t}, func() core.Expr {
			if t.array {
				return &core.MakeArray{At: at, Members: r.refs(at, members), Spread: t.spread}
			}
			return &core.MakeMap{At: at, Keys: t.literals(at), Values: r.refs(at, members)}
		}, k)
	})
}

func (r *rewriter) refs(at core.At, list []*value) (refs []core.Expr) {
	for _, v := range list {
		refs = append(refs, r.ref(at, v))
	}
	return refs
}

// literals returns the keys of a map.
func (t *table) literals(at core.At) (keys []core.Expr) {
	for _, key := range t.keys {
		keys = append(keys, &core.Literal{At: at, Value: key})
	}
	return keys
}

// choose makes a switch on a key, which must be of a type.
func (r *rewriter) choose(at core.At, key *value, t xdm.SequenceType, cases, results []core.Expr, otherwise core.Expr) core.Expr {
	r.changed = true
	return let(r.converted(r.ref(at, key), t), func(key *value) core.Expr {
		for i, c := range slices.Backward(cases) {
			otherwise = &core.If{At: at, Cond: builtin(at, fn.OpSwitchEq, r.ref(at, key), c), Then: results[i], Else: otherwise}
		}
		return otherwise
	})
}

// positions returns the integers from 1 to n.
func positions(at core.At, n int) (list []core.Expr) {
	for i := range n {
		list = append(list, integer(at, i+1))
	}
	return list
}

// member turns map { "a": 1, "b": 2 }($k) into a switch. The key is converted as before, and a missing index still
// fails.
func (r *rewriter) member(at core.At, t *table, key *value) core.Expr {
	members := r.refs(at, t.members)
	if !t.array {
		return r.choose(at, key, oneAtom, t.literals(at), members, sequence(at))
	}
	index := xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.Integer}, Min: 1, Max: 1}
	inBounds := func(e core.Expr) core.Expr {
		return &core.Treat{At: at, Operand: e, Type: xdm.SequenceType{Min: 1, Max: -1}, Code: "FOAY0001"}
	}
	if t.spread {
		r.changed = true
		return let(r.converted(r.ref(at, key), index), func(i *value) core.Expr {
			return inBounds(&core.Filter{At: at, Base: sequence(at, members...), Predicate: r.ref(at, i)})
		})
	}
	return r.choose(at, key, index, positions(at, len(members)), members, inBounds(sequence(at)))
}

// lookup rewrites Base?Key, or returns nil.
func (r *rewriter) lookup(e *core.Lookup, s *scope) core.Expr {
	if !r.isFunction(e.Base, s) {
		return nil
	}
	return r.named(e.Base, s, func(base *value) core.Expr {
		switch t := base.table; {
		case t == nil:
			return &core.Lookup{At: e.At, Base: r.ref(e.At, base), Key: r.expr(e.Key, s)}
		case e.Key != nil:
			return each(builtin(e.At, fn.Data, r.expr(e.Key, s)), func(key *value) core.Expr { return r.member(e.At, t, key) })
		default:
			return r.inOrderOf(t, sequence(e.At, r.refs(e.At, t.members)...))
		}
	})
}

// inOrderOf returns items of a table in its order. That of a map is unknown.
func (r *rewriter) inOrderOf(t *table, items core.Expr) core.Expr {
	if r.changed = true; t.array {
		return items
	}
	at := placeOf(items)
	return &core.Sort{At: at, Orders: []core.Order{{}}, Source: each(items, func(item *value) core.Expr {
		return &core.Keyed{At: at, Keys: []core.Expr{r.chance(at, item)}, Body: r.ref(at, item)}
	})}
}

// tableFunction rewrites a call of a function on a map or an array, or returns nil.
func (r *rewriter) tableFunction(e *core.Call, s *scope) core.Expr {
	if !r.isFunction(e.Args[0], s) {
		return nil
	}
	at := e.At
	return r.allNamed(e.Args, s, func(args []*value) core.Expr {
		t := args[0].table
		if !args[0].isA(e.Func.Params[0]) {
			return calling(at, e.Func, r.refs(at, args)...)
		}
		switch r.changed = true; e.Func.ID {
		case fn.MapGet, fn.ArrayGet:
			return r.member(at, t, args[1])
		case fn.MapKeys:
			return r.inOrderOf(t, sequence(at, t.literals(at)...))
		case fn.MapContains:
			var yes []core.Expr
			for range t.keys {
				yes = append(yes, builtin(at, fn.True))
			}
			return r.choose(at, args[1], oneAtom, t.literals(at), yes, builtin(at, fn.False))
		}
		if t.spread {
			return builtin(at, fn.Count, sequence(at, r.refs(at, t.members)...))
		}
		return integer(at, len(t.members))
	})
}
