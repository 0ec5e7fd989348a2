package values

import (
	"unicode"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Codepoints returns at least the codepoints of some characters, and only those of characters.
func Codepoints(chars strlang.Set) (all Set) {
	const mostRanges = 16
	if len(chars.Ranges()) > mostRanges {
		chars = strlang.AllChars()
	}
	for _, r := range chars.Ranges() {
		all = all.Union(Integers(int(r.Lo), int(r.Hi)))
	}
	return all
}

// Characters returns at least the characters whose codepoints are in a set of xs:integer values.
func Characters(codes Set) strlang.Set {
	budget := 4000
	var within func(lo, hi int) strlang.Set
	within = func(lo, hi int) strlang.Set {
		all := Integers(lo, hi)
		switch budget--; {
		case all.Intersect(codes).IsEmpty():
			return strlang.Set{}
		case lo == hi || budget < 0 || all.Minus(codes).IsEmpty():
			return strlang.Between(rune(lo), rune(hi))
		}
		return within(lo, (lo+hi)/2).Union(within((lo+hi)/2+1, hi))
	}
	return within(1, unicode.MaxRune)
}
