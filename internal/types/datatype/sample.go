package datatype

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

const (
	maxSampleLength  = 4096 // a length facet above this gets no sample at its boundary
	maxSampleChoices = 64   // how many values of an enumeration are always offered
	randomSamples    = 3
)

// Samples returns distinct valid strings that need no prefix bound: first the plainest,
// then those at the type's boundaries, then a few random ones unless rng is nil.
// They are printable ASCII wherever the type allows. There are none if none was found.
func (t *Type) Samples(rng *rand.Rand) []string {
	t.sampleOnce.Do(func() {
		t.samples = t.valid(t.candidates())
		if len(t.samples) > 0 && len(t.patterns) == 0 {
			return
		}
		if shortest, ok := t.readable().Shortest(); ok {
			t.samples = t.valid(append(t.samples, shortest))
		}
	})
	samples := slices.Clone(t.samples)
	for i := 0; rng != nil && i < randomSamples; i++ {
		if s, ok := t.random(rng); ok && !slices.Contains(samples, s) {
			samples = append(samples, s)
		}
	}
	return samples
}

func (t *Type) valid(candidates []string) []string {
	var kept []string
	for _, s := range candidates {
		if !slices.Contains(kept, s) && t.Check(s, nil) == nil {
			kept = append(kept, s)
		}
	}
	return kept
}

// readable returns the most presentable part of the type's language that is not empty.
func (t *Type) readable() *strlang.Lang {
	t.readableOnce.Do(func() { t.readableLang = t.findReadable() })
	return t.readableLang
}

func (t *Type) findReadable() *strlang.Lang {
	e := t.enclosure()
	usual := `[!-~]+( [!-~]+)*`
	if t.primitive.calendar() || t.primitive == pDuration {
		// Validators differ on how long a year or an amount may be.
		usual = `[^0-9]*([0-9]{1,4}[^0-9]+)*[0-9]{0,4}`
	}
	for _, l := range []*strlang.Lang{e.under, e.over} {
		if plain := strlang.Intersect(l, strlang.MustPattern(`[ -~]*`), strlang.MustPattern(usual), strlang.Tokens()); !plain.IsEmpty() {
			return plain
		}
		if !l.IsEmpty() {
			return l
		}
	}
	return e.over
}

// candidates returns strings that are likely to be valid.
func (t *Type) candidates() []string {
	var found []string
	if t.choices != nil {
		for _, v := range t.choices.values[:min(len(t.choices.values), maxSampleChoices)] {
			found = append(found, v.text)
		}
		return found
	}
	switch t.variety {
	case atomic:
		return append(append(t.typical(), t.edges()...), t.unusual()...)
	case list:
		items := t.item.Samples(nil)
		items = slices.DeleteFunc(items, func(s string) bool { return len(words(s)) != 1 })
		for _, n := range []int{1, t.minLength, 2, t.maxLength} {
			if len(items) > 0 && n >= 0 && n <= maxSampleLength {
				found = append(found, strings.Join(slices.Repeat(items, n/len(items)+1)[:n], " "))
			}
		}
		return append(found, "")
	case sequence:
		return nil
	}
	for _, m := range t.members {
		found = append(found, m.Samples(nil)...)
	}
	return append(found, "")
}

func (t *Type) typical() []string {
	if t.form == languageForm {
		return []string{"en", "de", "en-GB"}
	}
	return strings.Fields([...]string{
		"a b abc", "true false", "1 2 0 -1", "1 2 0 -1", "1 2 0 -1", "P1D PT1H P1Y2M",
		"2024-01-31T12:00:00 2024-02-29T23:59:59Z", "12:00:00 23:59:59Z", "2024-01-31 2024-02-29", "2024-01", "2024",
		"--01-31", "---31", "--01", "0A FF00", "YQ== YWJj", "a urn:a http://example.com/a", "a b", "a",
	}[t.primitive])
}

// unusual returns valid values of the primitive that code written for the typical ones tends to mishandle.
func (t *Type) unusual() []string {
	switch t.primitive {
	case pString:
		return []string{"", "1", "a b"}
	case pBoolean:
		return []string{"1", "0"}
	case pDecimal:
		return []string{"1.5", "0.001", "1000000", "12345678901"}
	case pFloat, pDouble:
		return []string{"1.5", "1E6", "INF", "NaN"}
	case pDuration:
		return []string{"-P1D", "PT0S", "PT1S", "P9999Y", "-P9999Y"}
	case pDateTime:
		return []string{"1999-12-31T00:00:00.5+01:00"}
	case pTime:
		return []string{"00:00:00.5+01:00"}
	case pDate:
		return []string{"1999-12-31Z", "1999-12-31+01:00"}
	}
	return []string{""}
}

// edges returns strings at and just inside the limits that facets set.
func (t *Type) edges() []string {
	var found []string
	for _, n := range []int{t.minLength, t.maxLength} {
		if n > 0 && n <= maxSampleLength {
			found = append(found, t.ofLength(n))
		}
	}
	for i, b := range []*bound{t.low, t.high} {
		if b == nil {
			continue
		}
		found = append(found, b.value.text)
		if _, ok := lexical.ParseDecimal(b.value.text); ok && b.open && !t.primitive.calendar() {
			for _, step := range []*big.Rat{big.NewRat(int64(1-2*i), 1), big.NewRat(int64(1-2*i), 100)} {
				d, _ := lexical.ParseDecimal(new(big.Rat).Add(b.decimal().Value, step).FloatString(len(b.value.text) + 2))
				found = append(found, d.String())
			}
		}
	}
	if n := t.totalDigits; n > 0 && n <= maxSampleLength {
		found = append(found, strings.Repeat("9", n))
	}
	if n := t.fractionDigits; n > 0 && n <= maxSampleLength {
		found = append(found, "0."+strings.Repeat("0", n-1)+"1")
	}
	return found
}

func (t *Type) ofLength(n int) string {
	switch t.primitive {
	case pHex:
		return strings.Repeat("0A", n)
	case pBase64:
		return strings.Repeat("YWFh", n/3) + [...]string{"", "YQ==", "YWE="}[n%3]
	}
	return strings.Repeat("abcdefghij", n/10+1)[:n]
}

// random returns a valid string: one that looks like data if that is valid, and else any from the type's language.
func (t *Type) random(rng *rand.Rand) (string, bool) {
	if s := t.guess(rng); t.Check(s, nil) == nil {
		return s, true
	}
	if t.choices != nil {
		return "", false
	}
	s, ok := t.readable().Random(rng)
	return s, ok && t.Check(s, nil) == nil
}

func (t *Type) guess(rng *rand.Rand) string {
	switch {
	case t.choices != nil && len(t.choices.values) > 0:
		return t.choices.values[rng.IntN(len(t.choices.values))].text
	case len(t.members) > 0:
		return t.members[rng.IntN(len(t.members))].guess(rng)
	case t.variety == list:
		items := make([]string, min(max(t.minLength, 1+rng.IntN(3)), maxSampleLength))
		for i := range items {
			items[i], _ = t.item.random(rng)
		}
		return strings.Join(items, " ")
	}
	switch p := t.primitive; {
	case t.form == integerForm:
		return fmt.Sprint(rng.IntN(120) - 20)
	case p == pDecimal || p == pFloat || p == pDouble:
		return fmt.Sprintf("%d.%d", rng.IntN(120)-20, rng.IntN(100))
	case p == pDuration:
		return fmt.Sprintf("P%dDT%dH", rng.IntN(30), rng.IntN(24))
	case p.calendar():
		fields := strings.NewReplacer("Y", "2006", "M", "01", "D", "02", "h", "15", "m", "04", "s", "05")
		return time.Unix(rng.Int64N(2e9), 0).UTC().Format(fields.Replace(string(p.layout())))
	case p == pString && t.form != languageForm:
		names := strings.Fields("amber birch cedar delta ember fjord grove heath")
		text := fmt.Sprint(names[rng.IntN(len(names))], rng.IntN(100))
		if missing := t.minLength - len(text); missing > 0 && missing <= maxSampleLength {
			text += t.ofLength(missing)
		}
		return text[:either(t.maxLength == unlimited, len(text), min(len(text), t.maxLength))]
	}
	typical := t.typical()
	return typical[rng.IntN(len(typical))]
}
