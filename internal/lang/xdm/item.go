package xdm

import (
	"fmt"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// An Item is an Atomic, an *xmltree.Node, a *Map, an *Array or a *Function.
type Item = any

// A Sequence is the value of an expression. It is never modified once it has been handed on.
type Sequence []Item

// A Function is a function item other than a map or an array.
type Function struct {
	Name   xmltree.Name // zero for an anonymous function
	Prefix string
	Params []SequenceType
	Result SequenceType
	// Call receives as many arguments as there are Params, and coerces them itself.
	Call func(args []Sequence) (Sequence, error)

	coercedTo *FuncTest // the outermost coercion around the function, if any
	coercions int
}

// AsFunction returns a function item as it is, and a map or an array as the function of one argument that it is.
func AsFunction(item Item) (*Function, bool) {
	switch f := item.(type) {
	case *Function:
		return f, true
	case *Map:
		return accessor(AnyAtomic, func(key Atomic) (Sequence, error) {
			value, _ := f.Get(key)
			return value, nil
		}), true
	case *Array:
		return accessor(Integer, func(key Atomic) (Sequence, error) { return f.Get(key.(IntegerValue)) }), true
	}
	return nil, false
}

func accessor(key *Type, get func(Atomic) (Sequence, error)) *Function {
	param := One(key)
	return &Function{Params: []SequenceType{param}, Result: AnySequence(), Call: func(args []Sequence) (Sequence, error) {
		arg, err := Coerce(args[0], param)
		if err != nil {
			return nil, err
		}
		return get(arg[0].(Atomic))
	}}
}

// Call calls a function, map or array, after checking that it is one and takes that many arguments.
func Call(item Item, args ...Sequence) (Sequence, error) {
	f, ok := AsFunction(item)
	if !ok {
		return nil, Errorf("XPTY0004", "%s is not a function", Describe(item))
	}
	if len(args) != len(f.Params) {
		return nil, Errorf("XPTY0004", "a function of arity %d is called with %d arguments", len(f.Params), len(args))
	}
	return f.Call(args)
}

// Describe names an item for a message: `the xs:string "a"`, `the element <a>`.
func Describe(item Item) string {
	switch v := item.(type) {
	case Atomic:
		return fmt.Sprintf("the %s %s", v.Type(), Quote(v.String()))
	case *xmltree.Node:
		switch v.Kind {
		case xmltree.Element:
			return "the element <" + v.QName() + ">"
		case xmltree.Attribute:
			return "the attribute @" + v.QName()
		}
		return "a node of kind " + kindNames[v.Kind] + "()"
	case *Map:
		return "a map"
	case *Array:
		return "an array"
	}
	return "a function"
}

// TypedValue returns the atomic value of a node.
func TypedValue(n *xmltree.Node) Atomic {
	if n.Kind == xmltree.Comment || n.Kind == xmltree.Instruction || n.Kind == xmltree.Namespace {
		return NewString(n.Value)
	}
	return NewUntyped(n.StringValue())
}

// Atomize replaces nodes by their values, and arrays by their atomized members. Every item of the result is an Atomic.
func Atomize(s Sequence) (Sequence, error) {
	if allAtomic(s) {
		return s, nil
	}
	flat, err := Flatten(s)
	if err != nil {
		return nil, err
	}
	atoms, size := make(Sequence, len(flat)), 0
	for i, item := range flat {
		switch v := item.(type) {
		case Atomic:
			atoms[i] = item
		case *xmltree.Node:
			value := TypedValue(v)
			if size += len(value.String()); size > maxAtomizedBytes {
				return nil, Limitf("atomizing a sequence gives more than the limit of %d bytes of text", maxAtomizedBytes)
			}
			atoms[i] = value
		default:
			return nil, Errorf("FOTY0013", "%s has no atomic value", Describe(item))
		}
	}
	return atoms, nil
}

// maxAtomizedBytes bounds the text that one call of Atomize builds.
const maxAtomizedBytes = 1 << 28

func allAtomic(s Sequence) bool {
	for _, item := range s {
		if _, ok := item.(Atomic); !ok {
			return false
		}
	}
	return true
}

// AtomizeOptional atomizes a sequence that must give one value at most. It returns nil for none.
func AtomizeOptional(s Sequence) (Atomic, error) {
	atoms, err := Atomize(s)
	switch {
	case err != nil || len(atoms) == 0:
		return nil, err
	case len(atoms) > 1:
		return nil, Errorf("XPTY0004", "expected at most one value, found %d", len(atoms))
	}
	return atoms[0].(Atomic), nil
}

// StringOf is fn:string of one item.
func StringOf(item Item) (string, error) {
	switch v := item.(type) {
	case Atomic:
		return v.String(), nil
	case *xmltree.Node:
		return v.StringValue(), nil
	}
	return "", Errorf("FOTY0014", "%s has no string value", Describe(item))
}

// EffectiveBoolean returns the effective boolean value.
func EffectiveBoolean(s Sequence) (bool, error) {
	if len(s) == 0 {
		return false, nil
	}
	if _, ok := s[0].(*xmltree.Node); ok {
		return true, nil
	}
	if len(s) > 1 {
		return false, Errorf("FORG0006", "a sequence of %d items that starts with %s is neither true nor false", len(s), Describe(s[0]))
	}
	switch v := s[0].(type) {
	case BooleanValue:
		return bool(v), nil
	case StringValue:
		return v.Text != "", nil
	case Number:
		return v.Sign() != 0, nil
	}
	return false, Errorf("FORG0006", "%s is neither true nor false", Describe(s[0]))
}
