package datatype

import (
	"fmt"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// mostDigits is the most that a number has which is not extreme.
const mostDigits = 15

// Plain returns t less its padded values, its extreme ones, or both. It is t itself if t has none.
func (t *Type) Plain(padding, extremes bool) *Type {
	d := &Type{definition: t.definition}
	changed := false
	if extremes && t.variety == list {
		d.item = t.item.Plain(false, true)
		changed = d.item != t.item
	}
	d.members = slices.Clone(t.members)
	for i, m := range t.members {
		if t.variety != except || i == 0 {
			d.members[i] = m.Plain(padding, extremes)
			changed = changed || d.members[i] != m
		}
	}
	if padding && t.whitespace == collapse && !t.unpadded {
		d.unpadded, changed = true, true
	}
	if extremes && t.variety == atomic {
		if usual := usualForms(t.primitive); usual != nil {
			d.patterns, changed = append(slices.Clip(t.patterns), pattern{"of a value that is not extreme", usual}), true
		}
	}
	if !changed {
		return t
	}
	return d
}

func isPadded(text string) bool {
	return text != "" && (isSpace(rune(text[0])) || isSpace(rune(text[len(text)-1])))
}

var unpaddedForms = sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(`(\S([\s\S]*\S)?)?`) })

// usualForms returns the lexical forms of a primitive type that are not extreme, and strings that are no such form.
// It is nil if no value is extreme.
func usualForms(p primitive) *strlang.Lang {
	switch p {
	case pDecimal:
		return usualDecimals()
	case pFloat, pDouble:
		return usualFloats()
	case pDuration:
		return strlang.MustPattern(fmt.Sprintf(`([0-9]{0,%d}[^0-9])*`, mostDigits))
	case pDate, pDateTime, pYear, pYearMonth:
		return strlang.MustPattern(`[1-9][0-9]{3}([^0-9].*)?`)
	default:
		return nil
	}
}

func usualDecimals() *strlang.Lang {
	return strlang.MustPattern(fmt.Sprintf(`[+\-]?(\.?[0-9]){1,%d}\.?`, mostDigits))
}

// usualFloats has no exponent that would give the whole part too many digits.
var usualFloats = sync.OnceValue(func() *strlang.Lang {
	forms := []*strlang.Lang{strlang.MustPattern(`[^eE]*([eE]-[0-9]+)?`)}
	for whole := 0; whole <= mostDigits; whole++ {
		exponent := fmt.Sprintf("[0-%d]", min(mostDigits-whole, 9))
		if mostDigits-whole > 9 {
			exponent += fmt.Sprintf("|1[0-%d]", mostDigits-whole-10)
		}
		forms = append(forms, strlang.MustPattern(fmt.Sprintf(`[+\-]?0*[0-9]{%d}(\.[0-9]*)?[eE]\+?0*(%s)`, whole, exponent)))
	}
	return strlang.Intersect(strlang.Union(forms...), strlang.Concat(usualDecimals(), strlang.MustPattern(`([eE].*)?`)))
})
