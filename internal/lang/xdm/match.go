package xdm

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Matches is "instance of".
func Matches(s Sequence, t SequenceType) bool {
	if !t.allows(len(s)) {
		return false
	}
	return t.Item == ItemType{} || !slices.ContainsFunc(s, func(item Item) bool { return !t.Item.Matches(item) })
}

func (t SequenceType) allows(count int) bool { return count >= t.Min && (t.Max < 0 || count <= t.Max) }

// Matches reports whether an item is of the type.
func (t ItemType) Matches(item Item) bool {
	switch {
	case t.Atomic != nil:
		a, ok := item.(Atomic)
		return ok && a.Type().DerivesFrom(t.Atomic)
	case t.Node != nil:
		n, ok := item.(*xmltree.Node)
		return ok && t.Node.Matches(n)
	case t.Func != nil:
		return t.Func.matches(item)
	}
	return true
}

// Matches reports whether a node passes the test. Nodes are untyped, and schema-element(N) is read as element(N).
func (t NodeTest) Matches(n *xmltree.Node) bool {
	if t.AnyKind {
		return true
	}
	if t.Kind != n.Kind || !t.names().Matches(n.Name) || !t.admitsUntyped() {
		return false
	}
	if t.Inner == nil {
		return true
	}
	elements := 0
	for _, c := range n.Children {
		if c.Kind == xmltree.Text || c.Kind == xmltree.Element && !t.Inner.Matches(c) {
			return false
		}
		if c.Kind == xmltree.Element {
			elements++
		}
	}
	return elements == 1
}

func (t NodeTest) admitsUntyped() bool {
	if t.TypeName.Local == "" {
		return true
	}
	annotation := "untyped"
	if t.Kind == xmltree.Attribute {
		annotation = Untyped.Name
	}
	return annotationDerives(xmltree.Name{Space: xmltree.XSDNamespace, Local: annotation}, t.TypeName)
}

// annotationDerives reports whether one schema type is known to derive from another.
func annotationDerives(sub, super xmltree.Name) bool {
	if sub == super || super == (xmltree.Name{Space: xmltree.XSDNamespace, Local: "anyType"}) {
		return true
	}
	if sub.Space != xmltree.XSDNamespace || super.Space != xmltree.XSDNamespace {
		return false
	}
	a, b := TypeNamed(sub.Local), TypeNamed(super.Local)
	return a != nil && (super.Local == "anySimpleType" || b != nil && a.DerivesFrom(b))
}

func (t *FuncTest) matches(item Item) bool {
	switch v := item.(type) {
	case *Function:
		return t.Kind == FunctionKind && (t.Any || t.admits(v.Params, v.Result))
	case *Map:
		if t.Kind == ArrayKind || t.Any {
			return t.Kind != ArrayKind
		}
		if t.Kind == FunctionKind && (!t.takes(AnyAtomic) || t.Result.Min > 0) {
			return false
		}
		key, value := t.contents()
		return !slices.ContainsFunc(v.Entries(), func(e Entry) bool { return !e.Key.Type().DerivesFrom(key) || !Matches(e.Value, value) })
	case *Array:
		if t.Kind == MapKind || t.Any {
			return t.Kind != MapKind
		}
		if t.Kind == FunctionKind && !t.takes(Integer) {
			return false
		}
		return !slices.ContainsFunc(v.Members, func(member Sequence) bool { return !Matches(member, t.Result) })
	}
	return false
}

func (t *FuncTest) takes(key *Type) bool { return len(t.Params) == 1 && t.Params[0].Within(One(key)) }

// admits reports whether a function with that signature passes the function test.
func (t *FuncTest) admits(params []SequenceType, result SequenceType) bool {
	return slices.EqualFunc(t.Params, params, SequenceType.Within) && result.Within(t.Result)
}

// Within reports whether t is a subtype of super.
func (t SequenceType) Within(super SequenceType) bool {
	if t.Item.Atomic == ErrorType && t.Min > 0 {
		return true
	}
	if t.Max == 0 || t.Item.Atomic == ErrorType {
		return super.Min == 0 || super.Max == 0
	}
	return t.Min >= super.Min && (super.Max < 0 || t.Max >= 0 && t.Max <= super.Max) && t.Item.Within(super.Item)
}

// Within reports whether t is a subtype of super.
func (t ItemType) Within(super ItemType) bool {
	switch {
	case super.Atomic != nil:
		return t.Atomic != nil && t.Atomic.DerivesFrom(super.Atomic)
	case super.Node != nil:
		return t.Node != nil && t.Node.within(super.Node)
	case super.Func != nil:
		return t.Func != nil && t.Func.within(super.Func)
	}
	return true
}

func (t *NodeTest) within(super *NodeTest) bool {
	if super.AnyKind || t.AnyKind || t.Kind != super.Kind {
		return super.AnyKind
	}
	names, allowed := t.names(), super.names()
	if !allowed.AnySpace && (names.AnySpace || names.Space != allowed.Space) ||
		!allowed.AnyLocal && (names.AnyLocal || names.Local != allowed.Local) {
		return false
	}
	if super.TypeName.Local != "" {
		nillable := t.Nillable || t.Kind == xmltree.Element && t.TypeName.Local == ""
		if !annotationDerives(t.TypeName, super.TypeName) || nillable && !super.Nillable {
			return false
		}
	}
	return super.Inner == nil || t.Inner != nil && t.Inner.within(super.Inner)
}

func (t *FuncTest) within(super *FuncTest) bool {
	switch {
	case super.Kind != FunctionKind:
		key, value := t.contents()
		superKey, superValue := super.contents()
		return t.Kind == super.Kind && key.DerivesFrom(superKey) && value.Within(superValue)
	case super.Any || t.Any && t.Kind == FunctionKind:
		return super.Any
	}
	return super.admits(t.signature())
}

var truths = [...]Item{BooleanValue(false), BooleanValue(true)}

// Truth returns the sequence of one boolean. It is shared, and must not be changed.
func Truth(b bool) Sequence {
	if b {
		return truths[1:2:2]
	}
	return truths[0:1:1]
}

// Coerce applies the function conversion rules. For an atomic type it atomizes, casts untyped
// values and promotes numbers and URIs. For a function type it wraps the function in checks.
func Coerce(s Sequence, t SequenceType) (Sequence, error) {
	var convert func(Item) (Item, error)
	switch f := t.Item.Func; {
	case t.Item.Atomic != nil:
		if Matches(s, t) {
			return s, nil
		}
		var err error
		if s, err = Atomize(s); err != nil {
			return nil, err
		}
		if Matches(s, t) {
			return s, nil
		}
		convert = func(item Item) (Item, error) { return CoerceAtomic(item.(Atomic), t.Item.Atomic) }
	case f != nil && f.Kind == FunctionKind && !f.Any:
		convert = f.coerce
	}
	if !t.allows(len(s)) {
		return nil, countMismatch(len(s), t)
	}
	if convert == nil {
		return s, checkItems(s, t.Item)
	}
	converted := make(Sequence, len(s))
	for i, item := range s {
		var err error
		if converted[i], err = convert(item); err != nil {
			return nil, err
		}
	}
	return converted, nil
}

func countMismatch(count int, t SequenceType) error {
	switch count {
	case 0:
		return Errorf("XPTY0004", "expected %s, found the empty sequence", t)
	case 1:
		return Errorf("XPTY0004", "expected %s, found one item", t)
	}
	return Errorf("XPTY0004", "expected %s, found %d items", t, count)
}

func checkItems(s Sequence, t ItemType) error {
	if t == (ItemType{}) {
		return nil
	}
	for _, item := range s {
		if !t.Matches(item) {
			return Mismatch("XPTY0004", t, item)
		}
	}
	return nil
}

// CoerceAtomic applies the function conversion rules to one atomic value.
func CoerceAtomic(a Atomic, t *Type) (Atomic, error) {
	switch from := a.Type(); {
	case from.DerivesFrom(t):
		return a, nil
	case from == Untyped && (t == QName || t == Notation):
		return nil, Errorf("XPTY0117", "%s cannot be converted to %s", Describe(a), t)
	case from == Untyped, from == AnyURI && t == String,
		t == Double && from.IsNumeric(), t == Float && from.DerivesFrom(Decimal):
		return Cast(a, t)
	}
	return nil, Mismatch("XPTY0004", t, a)
}

// maxCoercions bounds the wrappers around one function, each of which takes stack when it is called.
const maxCoercions = 10_000

// coerce wraps a function so that its arguments and its result are coerced to the test's types.
func (t *FuncTest) coerce(item Item) (Item, error) {
	f, ok := AsFunction(item)
	if !ok {
		return nil, Mismatch("XPTY0004", t, item)
	}
	if len(f.Params) != len(t.Params) {
		return nil, Errorf("XPTY0004", "expected %s, found a function of arity %d", t, len(f.Params))
	}
	if f.coercedTo == t {
		return f, nil
	}
	if f.coercions >= maxCoercions {
		return nil, Limitf("a function is coerced more than the limit of %d times", maxCoercions)
	}
	call := func(args []Sequence) (result Sequence, err error) {
		coerced := make([]Sequence, len(args))
		for i, arg := range args {
			if coerced[i], err = Coerce(arg, t.Params[i]); err != nil {
				return nil, err
			}
		}
		if result, err = f.Call(coerced); err != nil {
			return nil, err
		}
		return Coerce(result, t.Result)
	}
	return &Function{Name: f.Name, Prefix: f.Prefix, Params: t.Params, Result: t.Result, Call: call, coercedTo: t, coercions: f.coercions + 1}, nil
}
