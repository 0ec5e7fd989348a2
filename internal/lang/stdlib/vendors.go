package stdlib

import (
	"fmt"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The functions of a vendor's module are known by their signatures, and are never run.

var vendorFunctions sync.Map // by *engine.Module: []*xdm.Builtin

// OfModule returns the functions of a module, which may be nil, one for each name and arity.
func OfModule(m *engine.Module) []*xdm.Builtin {
	if m == nil {
		return nil
	}
	known, ok := vendorFunctions.Load(m)
	if !ok {
		known, _ = vendorFunctions.LoadOrStore(m, readModule(m))
	}
	return known.([]*xdm.Builtin)
}

func readModule(m *engine.Module) (all []*xdm.Builtin) {
	types := typeReader{}
	_, standard := prefixes[m.Prefix]
	for _, signature := range m.Signatures {
		for _, b := range (entry{signature: m.Prefix + ":" + signature}).builtins(m.URI, types) {
			if all = append(all, b); standard { // so that no rule for the standard's function takes it
				b.ID = fn.ID(fmt.Sprintf("%s#%d", b.ID, len(b.Params)))
			}
		}
	}
	return all
}

// InModule returns the function of a module with that name and arity, or nil.
func InModule(m *engine.Module, local string, arity int) *xdm.Builtin {
	var named []*xdm.Builtin
	for _, b := range OfModule(m) {
		if b.Name.Local == local {
			named = append(named, b)
		}
	}
	return withArity(named, arity)
}

// Opaque returns a function that stands for a form of which only the type of the result is known. It takes any
// arguments. The name is for people, and must not be an ID of the table. The type is written as in a signature.
func Opaque(name, result string) *xdm.Builtin {
	b := &xdm.Builtin{ID: fn.ID(name), Params: []xdm.SequenceType{xdm.AnySequence()}, Variadic: true, Result: typeReader{}.read(result)}
	b.Name.Local = strings.TrimPrefix(name, "$")
	return b
}
