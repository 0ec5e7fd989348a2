// Package stdlib is the table of built-in functions: the operators, Functions and
// Operators 3.1 without schema awareness, Oracle's fn-bea functions, and the
// signatures of other vendors' functions, which are never run.
//
// A function is one entry: a signature, its properties and an implementation. An
// implementation reaches the outside world only through its xdm.Context, and
// charges that context for its work, before doing any that could be much larger
// than its arguments.
package stdlib

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// BEANamespace is the namespace of Oracle's fn-bea functions.
const BEANamespace = "http://www.bea.com/xquery/xquery-functions"

// Lookup returns the standard or fn-bea function with that name and arity, or nil. Operators have no name that it finds.
func Lookup(name xmltree.Name, arity int) *xdm.Builtin { return withArity(table().byName[name], arity) }

// ByID returns the operator, standard function or fn-bea function with that ID and arity, or nil.
func ByID(id fn.ID, arity int) *xdm.Builtin { return withArity(table().byID[id], arity) }

// IDs returns the IDs that ByID finds, in order.
func IDs() []fn.ID { return slices.Sorted(maps.Keys(table().byID)) }

// All returns every function that Lookup finds, in a fixed order, one for each name and arity. Operators are left out.
func All() []*xdm.Builtin { return table().functions }

func withArity(candidates []*xdm.Builtin, arity int) *xdm.Builtin {
	for _, b := range candidates {
		if len(b.Params) == arity || b.Variadic && len(b.Params) < arity {
			return b
		}
	}
	return nil
}

// An entry defines a function at one or more arities.
type entry struct {
	// signature is like "fn:substring(string?, double; double) string". Types of the xs namespace
	// have no prefix, parameters after a semicolon may be left out, and "..." repeats the last.
	// The type "collation" is a string that may raise an error even in a total function.
	// "string in json" is a parameter that is parsed by that grammar, and "raises FOJS0001" at the end the usual error.
	signature string
	traits    fn.Trait
	impl      implementation // nil if the function is never run
}

type implementation func(c call) (xdm.Sequence, error)

// These traits say how a Builtin is made of an entry. Those that the analyses ask for are in package fn.
const (
	partial   fn.Trait = 0                // may raise an error
	total     fn.Trait = 1 << (iota + 40) // raises no error
	lifted                                // gives the empty sequence when the first argument is empty
	volatile                              // not deterministic
	focused                               // reads the focus
	onItem                                // the last argument defaults to the context item
	onString                              // the last argument defaults to string(.)
	comparing                             // times an xdm.Comparison: tests that relation. It must stay last.
)

type index struct {
	byName    map[xmltree.Name][]*xdm.Builtin
	byID      map[fn.ID][]*xdm.Builtin
	functions []*xdm.Builtin
}

var table = sync.OnceValue(buildIndex)

func newIndex(size int) *index {
	return &index{byName: make(map[xmltree.Name][]*xdm.Builtin, size), byID: make(map[fn.ID][]*xdm.Builtin, size)}
}

func buildIndex() *index {
	entries := slices.Concat(
		operators(), stringFunctions(), numberFunctions(), sequenceFunctions(), dateFunctions(), nodeFunctions(),
		contextFunctions(), higherOrderFunctions(), mapFunctions(), arrayFunctions(), patternFunctions(), jsonFunctions(),
		formatFunctions(), oracleFunctions(), xsltFunctions(),
	)
	t, types := newIndex(len(entries)), typeReader{}
	for _, e := range entries {
		prefix, _, _ := strings.Cut(e.signature, ":")
		e.traits |= prefixes[prefix].traits
		t.add(e.builtins(prefixes[prefix].namespace, types))
	}
	return t
}

func (t *index) add(builtins []*xdm.Builtin) {
	for _, b := range builtins {
		t.byID[b.ID] = append(t.byID[b.ID], b)
		if b.Name.Space != "" {
			t.byName[b.Name] = append(t.byName[b.Name], b)
			t.functions = append(t.functions, b)
		}
	}
}

// prefixes gives the namespace of each prefix of the table, and the traits of all that have it.
var prefixes = map[string]struct {
	namespace string
	traits    fn.Trait
}{
	"op": {"", fn.Operator}, "fn": {xdm.FnNamespace, 0}, "math": {xdm.FnNamespace + "/math", 0}, "fn-bea": {BEANamespace, 0},
	"map": {xdm.FnNamespace + "/map", fn.OnMaps}, "array": {xdm.FnNamespace + "/array", fn.OnArrays},
}

// builtins returns a Builtin for each arity of the entry.
func (e entry) builtins(namespace string, types typeReader) []*xdm.Builtin {
	s := splitSignature(e.signature)
	_, local, _ := strings.Cut(s.id, ":")
	name, params := xmltree.Name{Space: namespace, Local: local}, types.readAll(s.params)
	var all []*xdm.Builtin
	for arity := s.required; arity <= len(params); arity++ {
		b := &xdm.Builtin{
			Name: name, ID: fn.ID(s.id), Params: params[:arity:arity], Variadic: s.variadic && arity == len(params), Result: types.read(s.result),
			Deterministic: e.impl != nil && e.traits&(volatile|focused) == 0,
			Total:         e.traits&total != 0 && !slices.Contains(s.params[:arity], "collation"),
			Focus:         e.traits&focused != 0,
			Traits:        e.traits,
			Relation:      xdm.Comparison(e.traits / comparing),
			Raises:        s.raises,
			Grammar:       s.grammar,
			Parsed:        s.parsed,
		}
		if e.impl != nil {
			b.Impl = func(c xdm.Context, args []xdm.Sequence) (xdm.Sequence, error) { return e.run(b, call{c, args}) }
		}
		all = append(all, b)
	}
	if e.traits&(onItem|onString) != 0 {
		all = append(all, onContext(all[0], e.traits&onString != 0))
	}
	return all
}

// run calls the implementation, and charges for reading atomic arguments and for a string result.
func (e entry) run(b *xdm.Builtin, c call) (xdm.Sequence, error) {
	if e.traits&lifted != 0 && len(c.args[0]) == 0 {
		return nil, nil
	}
	size := 0
	for i, arg := range c.args {
		if b.Param(i).Item.Atomic != nil {
			size += sizeOf(arg)
		}
	}
	if err := c.Spend(size/bytesPerStep, 0); err != nil {
		return nil, err
	}
	result, err := e.impl(c)
	if err != nil {
		return nil, err
	}
	if len(result) == 1 && b.Result.Item.Atomic != nil {
		size = sizeOf(result)
		return result, c.Spend(size/bytesPerStep, size)
	}
	return result, nil
}

// onContext returns the form of a function that passes the context item as its last argument.
func onContext(explicit *xdm.Builtin, ofString bool) *xdm.Builtin {
	last := len(explicit.Params) - 1
	impl := func(c xdm.Context, args []xdm.Sequence) (xdm.Sequence, error) {
		item, _, _ := c.Focus()
		if item == nil {
			return nil, noFocus()
		}
		if ofString {
			s, err := xdm.StringOf(item)
			if err != nil {
				return nil, err
			}
			item = xdm.NewString(s)
		}
		arg, err := xdm.Coerce(xdm.Sequence{item}, explicit.Params[last])
		if err != nil {
			return nil, err
		}
		return explicit.Impl(c, append(slices.Clip(args), arg))
	}
	return &xdm.Builtin{
		Name: explicit.Name, ID: explicit.ID, Params: explicit.Params[:last:last], Result: explicit.Result,
		Traits: explicit.Traits, Impl: impl, Focus: true, Explicit: explicit, OfString: ofString,
	}
}

func noFocus() error { return xdm.Errorf("XPDY0002", "there is no context item") }
