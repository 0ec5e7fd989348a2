package xdm

import (
	"cmp"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// An Axis is the direction of a step.
type Axis uint8

// The axes.
const (
	Child Axis = iota
	Descendant
	DescendantOrSelf
	Self
	Attribute
	Parent
	Ancestor
	AncestorOrSelf
	FollowingSibling
	PrecedingSibling
	Following
	Preceding
)

var axisNames = [...]string{
	"child", "descendant", "descendant-or-self", "self", "attribute", "parent", "ancestor",
	"ancestor-or-self", "following-sibling", "preceding-sibling", "following", "preceding",
}

// AxisNamed returns the axis that is written name.
func AxisNamed(name string) (Axis, bool) {
	for a, n := range axisNames {
		if n == name {
			return Axis(a), true
		}
	}
	return 0, false
}

func (a Axis) String() string { return axisNames[a] }

// Reverse reports whether positions on the axis count against document order.
func (a Axis) Reverse() bool {
	return a == Parent || a == Ancestor || a == AncestorOrSelf || a == PrecedingSibling || a == Preceding
}

// A NameTest is a name, either part of which may be a wildcard.
type NameTest struct {
	Space, Local       string
	AnySpace, AnyLocal bool
}

// AnyName returns the test *.
func AnyName() NameTest { return NameTest{AnySpace: true, AnyLocal: true} }

// Matches reports whether a name passes the test.
func (t NameTest) Matches(name xmltree.Name) bool {
	return (t.AnyLocal || t.Local == name.Local) && (t.AnySpace || t.Space == name.Space)
}

func (t NameTest) String() string {
	switch {
	case t.AnySpace && t.AnyLocal:
		return "*"
	case t.AnySpace:
		return "*:" + t.Local
	case t.AnyLocal:
		return "Q{" + t.Space + "}*"
	}
	return xmltree.Name{Space: t.Space, Local: t.Local}.String()
}

// A NodeTest is a kind test or a name test.
type NodeTest struct {
	AnyKind  bool
	Kind     xmltree.Kind
	Name     NameTest     // of an element, attribute or instruction; ignored for other kinds, and when zero
	TypeName xmltree.Name // the T of element(N, T); zero if there is none
	Nillable bool         // element(N, T?)
	Schema   bool         // schema-element(N) or schema-attribute(N)
	Inner    *NodeTest    // the E of document-node(E)
}

var kindNames = [...]string{
	xmltree.Document: "document-node", xmltree.Element: "element", xmltree.Attribute: "attribute", xmltree.Text: "text",
	xmltree.Comment: "comment", xmltree.Instruction: "processing-instruction", xmltree.Namespace: "namespace-node",
}

// names returns the names that the test lets through.
func (t NodeTest) names() NameTest {
	named := t.Kind == xmltree.Element || t.Kind == xmltree.Attribute || t.Kind == xmltree.Instruction
	if t.AnyKind || !named || t.Name == (NameTest{}) {
		return AnyName()
	}
	return t.Name
}

func (t NodeTest) String() string {
	if t.AnyKind {
		return "node()"
	}
	kind, inside := kindNames[t.Kind], ""
	if t.Schema {
		kind = "schema-" + kind
	}
	switch {
	case t.Inner != nil:
		inside = t.Inner.String()
	case t.TypeName.Space == xmltree.XSDNamespace:
		inside = t.names().String() + ", xs:" + t.TypeName.Local
	case t.TypeName.Local != "":
		inside = t.names().String() + ", " + t.TypeName.String()
	case t.names() != AnyName():
		inside = t.Name.String()
	}
	if t.Nillable {
		inside += "?"
	}
	return kind + "(" + inside + ")"
}

// A FuncKind tells the three tests on function items apart.
type FuncKind uint8

// The kinds of FuncTest.
const (
	FunctionKind FuncKind = iota
	MapKind
	ArrayKind
)

// A FuncTest is function(Params) as Result, map(Key, Result) or array(Result).
type FuncTest struct {
	Kind   FuncKind
	Any    bool // function(*), map(*) or array(*)
	Params []SequenceType
	Key    *Type
	Result SequenceType
}

func (t *FuncTest) String() string {
	switch {
	case t.Any:
		return [...]string{"function(*)", "map(*)", "array(*)"}[t.Kind]
	case t.Kind == MapKind:
		return "map(" + t.Key.String() + ", " + t.Result.String() + ")"
	case t.Kind == ArrayKind:
		return "array(" + t.Result.String() + ")"
	}
	params := make([]string, len(t.Params))
	for i, p := range t.Params {
		params[i] = p.String()
	}
	return "function(" + strings.Join(params, ", ") + ") as " + t.Result.String()
}

// An ItemType has at most one field set. With none it is item().
type ItemType struct {
	Atomic *Type
	Node   *NodeTest
	Func   *FuncTest
}

func (t ItemType) String() string {
	switch {
	case t.Atomic != nil:
		return t.Atomic.String()
	case t.Node != nil:
		return t.Node.String()
	case t.Func != nil:
		return t.Func.String()
	}
	return "item()"
}

// A SequenceType is an item type with bounds on the count.
type SequenceType struct {
	Item     ItemType
	Min, Max int // Max < 0 is unbounded; empty-sequence() is 0, 0
}

// One returns the sequence type t.
func One(t *Type) SequenceType { return SequenceType{ItemType{Atomic: t}, 1, 1} }

// Optional returns the sequence type t?.
func Optional(t *Type) SequenceType { return SequenceType{ItemType{Atomic: t}, 0, 1} }

// AnySequence returns item()*.
func AnySequence() SequenceType { return SequenceType{Max: -1} }

func (t SequenceType) String() string {
	if t.Max == 0 {
		return "empty-sequence()"
	}
	indicator := map[[2]int]string{{0, 1}: "?", {0, -1}: "*", {1, -1}: "+"}[[2]int{t.Min, max(t.Max, -1)}]
	if f := t.Item.Func; indicator != "" && f != nil && f.Kind == FunctionKind && !f.Any {
		return "(" + f.String() + ")" + indicator
	}
	return t.Item.String() + indicator
}

// signature returns the test as function(Params) as Result. It must not be function(*).
func (t *FuncTest) signature() (params []SequenceType, result SequenceType) {
	if t.Kind == FunctionKind {
		return t.Params, t.Result
	}
	_, result = t.contents()
	if t.Kind == ArrayKind {
		return []SequenceType{One(Integer)}, result
	}
	result.Min = 0
	return []SequenceType{One(AnyAtomic)}, result
}

// contents returns the types of the keys and of the values of a map or array test.
func (t *FuncTest) contents() (key *Type, value SequenceType) {
	if t.Any {
		return AnyAtomic, AnySequence()
	}
	return cmp.Or(t.Key, AnyAtomic), t.Result
}
