package accepts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A value is a constant, a *scalar, a *list, a *span or an unknown.
type value interface {
	// outline returns what is known of the value without the string.
	outline() unknown
}

// A base is the string that guards are about: the argument, one token of a list, or what a recursion has left.
type base struct {
	text   *scalar
	parent *base
	// If subject is set, the base is an end of the parent's value with that key, and whole is that value.
	// The characters before the base are hidden; call their number n.
	subject string
	whole   *scalar
}

func (r *runner) newBase(parent *base, subject string) *base {
	r.bases++
	b, all := &base{parent: parent, subject: subject}, values.Strings(strlang.Any())
	b.text = &scalar{base: b, key: fmt.Sprint("#", r.bases), all: all, pre: values.Set.Lang, prefix: strlang.Literal("")}
	b.whole = &scalar{base: b, key: fmt.Sprint("##", r.bases), all: all}
	return b
}

// A constant is a sequence of atomic values.
type constant xdm.Sequence

func boolean(b bool) constant { return constant{xdm.NewBoolean(b)} }

func integer(n int) constant { return constant{xdm.NewInteger(n)} }

func (k constant) outline() unknown {
	u := unknown{least: len(k), most: len(k)}
	for _, item := range k {
		u.atoms = u.atoms.Union(values.Const(item.(xdm.Atomic)))
	}
	return u
}

func (k constant) String() string {
	var key strings.Builder
	for _, item := range k {
		fmt.Fprintf(&key, "%v(%q)", item.(xdm.Atomic).Type(), item.(xdm.Atomic).String())
	}
	return key.String()
}

// A scalar is an optional atomic value.
type scalar struct {
	all  values.Set
	base *base
	key  string                         // the same only for the same function of the base; may be empty
	pre  func(values.Set) *strlang.Lang // the bases that may give one of some values; nil if that is not known

	prefix *strlang.Lang // if not nil, the value is the base after this prefix, or "" if it has none
	linear *linear       // of an integer
	char   *scalar       // of a codepoint
}

func (s *scalar) outline() unknown {
	u := unknown{atoms: s.all.Present(), least: 1, most: 1}
	if s.all.HasAbsent() {
		u.least = 0
	}
	return u
}

// giving returns the bases for which the value may be in a set.
func (s *scalar) giving(want values.Set) *strlang.Lang {
	switch want = s.all.Intersect(want); {
	case want.IsEmpty():
		return strlang.None()
	case s.pre == nil || s.all.Minus(want).IsEmpty():
		return strlang.Any()
	}
	return s.pre(want)
}

// spelt returns the bases for which the string of the value may be in a language.
func (s *scalar) spelt(lang *strlang.Lang) *strlang.Lang { return s.giving(s.all.Spelled(lang)) }

func fixed(k constant) *scalar {
	if len(k) == 0 {
		return &scalar{all: values.Absent(), key: "()"}
	}
	return &scalar{all: values.Const(k[0].(xdm.Atomic)), key: k.String()}
}

func setsOf(args []*scalar) []values.Set {
	sets := make([]values.Set, len(args))
	for i, arg := range args {
		sets[i] = arg.all
	}
	return sets
}

// inBoxes returns the bases for which some scalars may be in one of the boxes.
func inBoxes(args []*scalar, boxes ...[]values.Set) *strlang.Lang {
	var langs []*strlang.Lang
	for _, box := range boxes {
		lang := strlang.Any()
		for i, arg := range args {
			lang = strlang.Intersect(lang, arg.giving(box[i]))
		}
		langs = append(langs, lang)
	}
	return strlang.Union(langs...)
}

// view returns the result of an operation, where it does not fail.
func view(name string, op values.Op, args ...*scalar) *scalar {
	sets := setsOf(args)
	s := &scalar{all: op.Post(sets), key: name + "("}
	for _, arg := range args {
		if s.key += arg.key + ","; arg.pre != nil {
			s.base, s.pre = arg.base, func(want values.Set) *strlang.Lang { return inBoxes(args, op.Pre(sets, want)...) }
		}
	}
	if s.key += ")"; slices.ContainsFunc(args, func(arg *scalar) bool { return arg.key == "" }) {
		s.key = ""
	}
	return s
}

// An unknown is a sequence that is known only by its type.
type unknown struct {
	atoms       values.Set
	nodes       []*xmltree.Node // a node of each kind and name that it may hold
	wild        bool            // it may hold any item
	least, most int
}

func anything() unknown { return unknown{atoms: values.Anything(), wild: true, most: flow.Many} }

func declared(t xdm.SequenceType) unknown {
	u := anything()
	if t.Item.Atomic != nil {
		u = unknown{atoms: values.OfType(t.Item.Atomic)}
	}
	u.least, u.most = t.Min, flow.MaxOf(t)
	return u
}

func (u unknown) outline() unknown { return u }

// with returns the items of both, with a count.
func (u unknown) with(v unknown, least, most int) unknown {
	nodes := slices.Clip(u.nodes)
	for _, n := range v.nodes {
		if !slices.ContainsFunc(nodes, func(m *xmltree.Node) bool { return m.Kind == n.Kind && m.Name == n.Name }) {
			nodes = append(nodes, n)
		}
	}
	return unknown{u.atoms.Union(v.atoms), nodes, u.wild || v.wild, least, min(most, flow.Many)}
}

func (u unknown) atomized() unknown {
	if len(u.nodes) > 0 {
		u.atoms, u.nodes = u.atoms.Union(values.Untyped(strlang.Any())), nil
	}
	return u
}

// widened returns one of finitely many types that holds u, and its key.
func (u unknown) widened() (unknown, string) {
	wide := unknown{nodes: u.nodes, wild: u.wild, least: min(u.least, 1), most: u.most}
	if u.most > 1 {
		wide.most = flow.Many
	}
	for _, t := range u.atoms.Types() {
		wide.atoms = wide.atoms.Union(values.Exactly(t))
	}
	key := fmt.Sprint(wide.atoms.Key(), wide.wild, wide.least, wide.most)
	for _, n := range u.nodes {
		key += fmt.Sprint(n.Kind, n.Name)
	}
	return wide, key
}

// same reports whether two values, which may be nil, are certainly described alike.
func same(v, w value) bool {
	switch v := v.(type) {
	case constant:
		k, ok := w.(constant)
		return ok && v.String() == k.String()
	case unknown:
		u, ok := w.(unknown)
		return ok && u.atoms.Equal(v.atoms) && slices.Equal(u.nodes, v.nodes) && u.wild == v.wild && u.least == v.least && u.most == v.most
	case *scalar:
		s, ok := w.(*scalar)
		return ok && (s == v || s.key != "" && s.key == v.key && s.all.Equal(v.all))
	}
	return v == nil && w == nil
}

// seenFrom returns a value as it is known under another base.
func seenFrom(b *base, v value) value {
	switch v := v.(type) {
	case *scalar:
		switch {
		case v.base == nil || v.base == b:
			return v
		case v.base != b.parent || b.subject == "":
		case v.key == b.subject:
			return b.whole
		case v.linear != nil && v.linear.hidden == 0 && v.linear.of.key == b.subject:
			return linear{b.text, v.linear.length, v.linear.length, v.linear.offset}.value()
		}
		return &scalar{all: v.all}
	case *list:
		if v.text.base != b {
			return v.outline()
		}
	case *span:
		if v.text.base != b {
			return v.outline()
		}
	}
	return v
}

// maxCases is the most values of a scalar that are tried one by one.
const maxCases = 12

// cases goes on with each value of a scalar that has at most so many, and otherwise with the value itself.
func cases(v value, most int, g guard) []outcome {
	s, ok := v.(*scalar)
	if !ok {
		return g.gives(v)
	}
	members, few := s.all.Members(most)
	if !few {
		return g.gives(v)
	}
	var all []outcome
	for _, member := range members {
		k := constant{}
		if member != nil {
			k = constant{member}
		}
		all = append(all, g.givesIf(s.giving(values.Const(member)), k)...)
	}
	return all
}
