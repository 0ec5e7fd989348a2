package stdlib

import (
	"math"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A call is the context and the coerced arguments of one call.
// Its accessors give a zero value for an argument that is empty or was left out.
type call struct {
	xdm.Context
	args []xdm.Sequence
}

// given reports whether argument i was passed, even as the empty sequence.
func (c call) given(i int) bool { return i < len(c.args) }

func (c call) item(i int) xdm.Item {
	if !c.given(i) || len(c.args[i]) == 0 {
		return nil
	}
	return c.args[i][0]
}

func (c call) empty(i int) bool { return c.item(i) == nil }

func arg[T any](c call, i int) T {
	v, _ := c.item(i).(T)
	return v
}

func (c call) atom(i int) xdm.Atomic    { return arg[xdm.Atomic](c, i) }
func (c call) node(i int) *xmltree.Node { return arg[*xmltree.Node](c, i) }

// double returns a numeric argument, which must be there.
func (c call) double(i int) float64 { return arg[xdm.Number](c, i).Float64() }

// text returns an atomic argument as a string.
func (c call) text(i int) string {
	if a := c.atom(i); a != nil {
		return a.String()
	}
	return ""
}

// integer returns an integer argument, clamped to a range in which sums cannot overflow.
func (c call) integer(i int) int { return clamped(arg[xdm.IntegerValue](c, i)) }

func clamped(v xdm.IntegerValue) int {
	n, _ := v.Int64()
	return int(min(max(n, math.MinInt/4), math.MaxInt/4))
}

// bytesPerStep is how much text a step of the budget reads.
const bytesPerStep = 32

// sizeOf estimates the bytes of some atomic values.
func sizeOf(s xdm.Sequence) int {
	size := len(s) * xdm.ItemBytes
	for _, item := range s {
		switch v := item.(type) {
		case xdm.StringValue:
			size += len(v.Text)
		case xdm.BinaryValue:
			size += len(v.Bytes)
		case xdm.DecimalValue:
			size += 4 * v.Digits()
		case xdm.IntegerValue:
			if _, small := v.Int64(); !small {
				size += v.Big().BitLen()
			}
		}
	}
	return size
}

// allot charges for n new items.
func (c call) allot(n int) error {
	n = min(n, math.MaxInt/4/xdm.ItemBytes)
	return c.Spend(n, n*xdm.ItemBytes)
}

func one(item xdm.Item) (xdm.Sequence, error) { return xdm.Sequence{item}, nil }
func text(s string) (xdm.Sequence, error)     { return one(xdm.NewString(s)) }
func boolean(b bool) (xdm.Sequence, error)    { return xdm.Truth(b), nil }
func integer(n int) (xdm.Sequence, error)     { return one(xdm.NewInteger(n)) }

// value turns the results of an operation into those of an implementation.
func value[T any](item T, err error) (xdm.Sequence, error) {
	if err != nil {
		return nil, err
	}
	return one(item)
}

// truth turns the results of a test into those of an implementation.
func truth(b bool, err error) (xdm.Sequence, error) {
	if err != nil {
		return nil, err
	}
	return boolean(b)
}

// textOr turns a string and an error into the results of an implementation.
func textOr(s string, err error) (xdm.Sequence, error) { return value(xdm.NewString(s), err) }

// maxStringBytes bounds a string that is built from many parts. The budget is charged when it is finished.
const maxStringBytes = 1 << 26

// fits checks the size of a string that is being built, and takes a step.
func (c call) fits(size int) error {
	if size > maxStringBytes {
		return xdm.Limitf("a string is longer than the limit of %d bytes", maxStringBytes)
	}
	return c.Spend(1, 0)
}

// apply calls the function that is argument i.
func (c call) apply(i int, args ...xdm.Sequence) (xdm.Sequence, error) {
	if err := c.Spend(1, 0); err != nil {
		return nil, err
	}
	return xdm.Call(c.item(i), args...)
}

// test calls the predicate that is argument i.
func (c call) test(i int, arg xdm.Sequence) (bool, error) {
	result, err := c.apply(i, arg)
	return err == nil && result[0] == xdm.BooleanValue(true), err
}

// concat joins sequences into a new one.
func (c call) concat(parts ...xdm.Sequence) (xdm.Sequence, error) {
	count := 0
	for _, part := range parts {
		count += len(part)
	}
	if err := c.allot(count); err != nil {
		return nil, err
	}
	return slices.Concat(parts...), nil
}

// maxDepth bounds the nesting of what is walked by recursion: JSON, arrays, maps and regular expressions.
const maxDepth = 10_000

func tooDeep(what string) error {
	return xdm.Limitf("%s is nested deeper than the limit of %d", what, maxDepth)
}
