package accepts

import (
	"fmt"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A linear is the integer hidden·n + length·string-length(of) + offset, where n counts the characters before the base.
type linear struct {
	of                     *scalar // nil for a constant
	hidden, length, offset int
}

// maxOffset is the largest constant that is followed as a position.
const maxOffset = 1 << 20

func builtinOp(id fn.ID, arity int) values.Op {
	op, _ := values.Lookup(stdlib.ByID(id, arity), arity) // each that is asked for has a rule
	return op
}

func builtinView(id fn.ID, args ...*scalar) *scalar {
	return view(string(id), builtinOp(id, len(args)), args...)
}

func linearOf(v value) (linear, bool) {
	switch v := v.(type) {
	case *scalar:
		if v.linear != nil {
			return *v.linear, true
		}
	case constant:
		if len(v) != 1 {
			break
		}
		if n, ok := v[0].(xdm.IntegerValue); ok {
			offset, small := n.Int64()
			return linear{offset: int(offset)}, small && -maxOffset < offset && offset < maxOffset
		}
	}
	return linear{}, false
}

// plus returns l + sign·m, if they are about one string.
func (l linear) plus(sign int, m linear) (linear, bool) {
	sum := linear{l.of, l.hidden + sign*m.hidden, l.length + sign*m.length, l.offset + sign*m.offset}
	if l.of == nil {
		sum.of = m.of
	}
	return sum, l.of == nil || m.of == nil || same(l.of, m.of)
}

func (l linear) value() value {
	switch {
	case l.hidden == 0 && l.length == 0:
		return integer(l.offset)
	case l.hidden != 0:
		all := values.Exactly(xdm.Integer)
		if l.hidden > 0 && l.length >= 0 {
			all = builtinOp(fn.OpAdd, 2).Post([]values.Set{values.Integers(0, -1), fixed(integer(l.offset)).all})
		}
		return &scalar{all: all, base: l.of.base, key: fmt.Sprint(l.of.key, l.hidden, l.length, l.offset), linear: &l}
	}
	s := builtinView(fn.StringLength, l.of)
	switch {
	case l.length == -1:
		s = builtinView(fn.OpSubtract, fixed(integer(l.offset)), s)
	case l.length != 1:
		s = builtinView(fn.OpAdd, builtinView(fn.OpMultiply, s, fixed(integer(l.length))), fixed(integer(l.offset)))
	case l.offset != 0:
		s = builtinView(fn.OpAdd, s, fixed(integer(l.offset)))
	}
	s.base, s.linear = l.of.base, &l
	return s
}

// isText reports whether a value is a string that depends on the base.
func isText(v value) (*scalar, bool) {
	s, ok := v.(*scalar)
	return s, ok && s.base != nil && s.key != "" && s.all.NotMatching(xdm.String).IsEmpty()
}

func lengthOf(s *scalar) value {
	if s == s.base.whole {
		return linear{s.base.text, 1, 1, 0}.value()
	}
	return linear{of: s, length: 1}.value()
}

// slice is fn:substring, for positions that count from the start of the base or from the end of the string. It returns nil for any other.
func slice(s *scalar, args []value) *scalar {
	from, ok := linearOf(args[0])
	end := linear{length: 1, offset: 1}
	if ok && len(args) == 2 {
		var count linear
		if count, ok = linearOf(args[1]); ok {
			end, ok = from.plus(1, count)
		}
	}
	hidden := 0
	if s == s.base.whole {
		s, hidden = s.base.text, 1
		if len(args) == 1 {
			end.hidden = 1
		}
	}
	about := func(l linear) bool { return l.hidden == hidden && (l.of == nil || same(l.of, s)) }
	switch {
	case !ok || !about(from) || !about(end) || hidden == 1 && (from.length != 0 || from.offset < 1):
		return nil
	case from.length == 0 && end.length == 0:
		return builtinView(fn.Substring, s, double(from.offset), double(end.offset-from.offset))
	case from.length == 0 && end.length == 1:
		return dropFirst(dropLast(s, 1-end.offset), from.offset-1)
	case from.length == 1 && end.length == 1:
		return dropLast(keepLast(s, max(1-from.offset, 0)), 1-end.offset)
	}
	return nil
}

func double(n int) *scalar { return fixed(constant{xdm.NewDouble(float64(n))}) }

func dropFirst(s *scalar, n int) *scalar {
	if n <= 0 {
		return s
	}
	return after(s, builtinView(fn.Substring, s, double(n+1)), strlang.Length(n, n))
}

// after notes that rest is what follows a prefix in s.
func after(s, rest *scalar, prefix *strlang.Lang) *scalar {
	if s.prefix != nil {
		rest.prefix = strlang.Concat(s.prefix, prefix)
	}
	return rest
}

// upTo returns the strings that end with their first occurrence of a separator.
func upTo(separator string) *strlang.Lang {
	ending := strlang.Concat(strlang.Any(), strlang.Literal(separator))
	return strlang.Minus(ending, strlang.Concat(ending, strlang.Length(1, -1)))
}

// part returns a string of at most so many characters that is cut from s, given the strings from which it may be in a language.
func part(s *scalar, name string, longest int, from func(want *strlang.Lang) *strlang.Lang) *scalar {
	return &scalar{
		all: values.Strings(strlang.Length(0, longest)), base: s.base, key: name + "(" + s.key + ")",
		pre: func(want values.Set) *strlang.Lang { return s.spelt(from(want.Lang())) },
	}
}

func dropLast(s *scalar, n int) *scalar {
	if n <= 0 {
		return s
	}
	return part(s, fmt.Sprint("drop", n), -1, func(want *strlang.Lang) *strlang.Lang {
		if want.Final() {
			return strlang.Union(strlang.Concat(want, strlang.Length(n, n)), strlang.Length(0, n))
		}
		return strlang.Concat(want, strlang.Length(n, n))
	})
}

func keepLast(s *scalar, n int) *scalar {
	return part(s, fmt.Sprint("keep", n), n, func(want *strlang.Lang) *strlang.Lang {
		return strlang.Union(strlang.Intersect(want, strlang.Length(0, n)), strlang.Concat(strlang.Any(), strlang.Intersect(want, strlang.Length(n, n))))
	})
}
