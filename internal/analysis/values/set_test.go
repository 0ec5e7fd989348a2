package values

import (
	"math"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

func lookup(id fn.ID, arity int) Op {
	op, _ := Lookup(stdlib.ByID(id, arity), arity)
	return op
}

func lexical(t *datatype.Type) *strlang.Lang {
	over, _ := t.Lang()
	return over
}

func TestString(t *testing.T) {
	for want, s := range map[string]Set{
		"xs:date?":                 OfType(xdm.Date).Union(Absent()),
		"xs:integer":               OfType(xdm.Integer),
		"(xs:string | xs:boolean)": Bool(true).Union(Strings(strlang.Any())),
		"xs:anyAtomicType":         Anything(),
		"empty-sequence()":         Absent(),
	} {
		if got := s.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestIntBounds(t *testing.T) {
	for _, tc := range []struct {
		s       Set
		lo, hi  int
		bounded bool
	}{
		{Integers(2, 5), 2, 5, true},
		{Integers(1, -1), 1, math.MaxInt, false},
		{Integers(0, 500).Spelled(strlang.Length(2, 2)), 10, 99, true},
		{Const(xdm.NewDouble(-1.5)), -2, -1, true},
		{Integers(1, 2).Union(Bool(true)), 1, 2, false},
	} {
		if lo, hi, bounded := tc.s.IntBounds(); lo != tc.lo || hi != tc.hi || bounded != tc.bounded {
			t.Errorf("IntBounds of %s = %d, %d, %v", tc.s.Key(), lo, hi, bounded)
		}
	}
}

func TestWideningEnds(t *testing.T) {
	half, _ := xdm.Parse("0.5", xdm.Decimal)
	for name, tc := range map[string]struct {
		op          Op
		start, with Set
	}{
		"counting":  {lookup("op:add", 2), Integers(1, 1), Integers(1, 1)},
		"descent":   {lookup("op:subtract", 2), Integers(9, 9), Integers(1, 1)},
		"halving":   {lookup("op:multiply", 2), Const(xdm.NewDouble(1)), Const(half)},
		"appending": {Concat(2), Strings(strlang.Literal("a")), Strings(strlang.Literal("b"))},
	} {
		s, steps := tc.start, 0
		for ; steps < 12; steps++ {
			next := s.Widen(tc.op.Post([]Set{s, tc.with}))
			if next.Equal(s) {
				break
			}
			s = next
		}
		if steps == 12 || name == "counting" && s.MayHold(xdm.NewInteger(0)) || name == "appending" && s.Lang().Has("c") {
			t.Errorf("%s: %s after %d steps", name, s.Key(), steps)
		}
	}
}

func TestJoin(t *testing.T) {
	ints, err := datatype.List(datatype.Builtin("int"))
	if err != nil {
		t.Fatal(err)
	}
	items, space := Untyped(lexical(datatype.Builtin("unsignedShort"))), strlang.Literal(" ")
	if !strlang.Subset(Join(items, 0, -1, space), lexical(ints)) || !strlang.Subset(Join(items, 1, 1, space), lexical(datatype.Builtin("int"))) {
		t.Error("joined numbers are not a list of numbers")
	}
	if l := Join(items, 2, 3, space); l.Has("1") || !l.Has("1 2 3") || l.Has("1 2 3 4") {
		t.Errorf("two or three numbers give %s", l)
	}
}

func TestAggregatePrecision(t *testing.T) {
	raw, money := Untyped(strlang.Collapsed(pattern(`[0-9]{1,7}(\.[0-9]{1,2})?`))), strlang.Digits(-1, 2)
	prices := Cast(xdm.Decimal).Post([]Set{raw})
	if sum, failing, mixed := Aggregate(fn.Sum, prices, 0, 200); !strlang.Subset(sum.Lang(), money) || !failing.IsEmpty() || mixed {
		t.Errorf("a sum of decimals is %s", sum.Key())
	}
	if sum, _, _ := Aggregate(fn.Sum, raw, 1, 200); strlang.Subset(sum.Lang(), money) {
		t.Error("a sum of doubles keeps its places")
	}
	if sum, _, _ := Aggregate(fn.Sum, Untyped(pattern(`[0-9]{1,3}`)), 0, 200); !strlang.Subset(sum.Lang(), strlang.Integers()) {
		t.Errorf("a small sum of whole doubles is %s", sum.Key())
	}
	one := Integers(1, 1)
	if top, _, _ := Aggregate(fn.Max, prices.Union(one), 1, -1); top.Falsy().IsEmpty() || !Extreme(fn.Max, top, one).Falsy().IsEmpty() {
		t.Error("only a maximum that includes 1 is never zero")
	}
	if _, failing, mixed := Aggregate(fn.Max, Untyped(strlang.Any()).Union(OfType(xdm.Date)), 1, 2); failing.IsEmpty() || !mixed {
		t.Error("free text and dates have a maximum")
	}
}

func TestComparable(t *testing.T) {
	if !Comparable(OfType(xdm.Numeric)) || !Comparable(Untyped(strlang.Any()).Union(OfType(xdm.String))) ||
		Comparable(OfType(xdm.GYear)) || Comparable(OfType(xdm.Date).Union(Integers(0, 1))) {
		t.Error("Comparable is wrong")
	}
}

func TestDefaultCollationIsNotAssumedAway(t *testing.T) {
	blind := &xdm.Static{Collation: xdm.FnNamespace + "/collation/html-ascii-case-insensitive"}
	args := []Set{Strings(pattern(`[A-Z]+`)), Strings(strlang.Literal("a"))}
	for _, id := range []string{"op:eq", "fn:contains"} {
		op, _ := LookupIn(blind, stdlib.ByID(fn.ID(id), 2), 2)
		if yes := xdm.NewBoolean(true); !op.Post(args).MayHold(yes) || lookup(fn.ID(id), 2).Post(args).MayHold(yes) {
			t.Errorf("%s ignores the default collation", id)
		}
	}
}

// BenchmarkGuard narrows an xs:int input by a comparison with a new constant each time, so that no table answers.
func BenchmarkGuard(b *testing.B) {
	input, op := Untyped(lexical(datatype.Builtin("int"))), lookup("op:general-lt", 2)
	for n := 1000; b.Loop(); n++ {
		op.Pre([]Set{input, Integers(n, n)}, Bool(true))
	}
}

// BenchmarkUnknownOperands adds two values of which nothing is known.
func BenchmarkUnknownOperands(b *testing.B) {
	op, args := lookup("op:add", 2), []Set{Anything(), Anything()}
	for b.Loop() {
		op.post(args)
		mergeFailures(op.fail(args))
	}
}
