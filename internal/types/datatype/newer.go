package datatype

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file holds what XSD 1.1 adds to the built-in types and the facets.

// Builtin11 returns the built-in XSD 1.1 simple type with that local name, or nil.
func Builtin11(local string) *Type { return builtins11()[local] }

// Builtin11Names returns the local names of the built-in types of XSD 1.1, sorted.
func Builtin11Names() []string { return slices.Sorted(maps.Keys(builtins11())) }

// Builtin11Base is BuiltinBase for XSD 1.1.
func Builtin11Base(local string) string {
	switch {
	case local == "anyAtomicType" || local == "error":
		return "anySimpleType"
	case Builtin(local) == nil:
		return Builtin11(local).Builtin()
	case slices.Contains(strings.Fields(primitiveNames), local):
		return "anyAtomicType"
	}
	return BuiltinBase(local)
}

const zonedForms = `.*(Z|[+\-][0-9]{2}:[0-9]{2})`

var builtins11 = sync.OnceValue(func() map[string]*Type {
	table := builtinTable(maps.Clone(builtins()))
	for name := range strings.FieldsSeq("float double dateTime date gYearMonth gYear anyURI") {
		table.add(name, &Type{definition: table[name].definition}).newer = true
	}
	// The analyses know these by the types of XSD 1.0 that they restrict.
	narrow := func(name, base, forms string) *Type {
		t := table[base].Named("xs:" + name)
		t.atomName, t.patterns = name, []pattern{{forms, strlang.MustPattern(forms)}}
		table[name] = t
		return t
	}
	narrow("dayTimeDuration", "duration", `[^YM]*(T.*)?`)
	narrow("yearMonthDuration", "duration", `[^DT]*`)
	narrow("dateTimeStamp", "dateTime", zonedForms).zone = "required"
	table["anyAtomicType"] = table["anySimpleType"].Named("xs:anyAtomicType")
	table["error"] = Union().Named("xs:error")
	return table
})

// newerForms returns the lexical forms that only XSD 1.1 has: +INF, the year zero, and any string as a URI.
func (p primitive) newerForms() *strlang.Lang {
	const zero, zone = `-?0000`, `(` + anyZone + `)?`
	const date = zero + `-((0[1-9]|1[0-2])-(0[1-9]|[12][0-9])|(0[13-9]|1[0-2])-30|(0[13578]|1[02])-31)`
	forms := map[primitive]string{
		pFloat: `\+INF`, pDouble: `\+INF`, pYear: zero + zone, pYearMonth: zero + `-(0[1-9]|1[0-2])` + zone,
		pDate: date + zone, pDateTime: date + "T" + anyTime + zone,
	}
	if p == pURI {
		return strlang.Any()
	}
	return strlang.MustPattern(forms[p])
}

// orderedForms returns the forms within the range of an ordered type.
func (t *Type) orderedForms() enclosure {
	p := t.primitive
	if !t.newer {
		return between(p, t.low, t.high)
	}
	isNewer := func(b *bound) bool { return b != nil && !p.spells(b.value.text) }
	if isNewer(t.low) || isNewer(t.high) {
		return enclosure{strlang.Union(between(p, nil, nil).over, p.newerForms()), strlang.None()}
	}
	e, more := between(p, t.low, t.high), p.newerForms()
	early := func(b *bound) bool { return b.value.text[0] == '-' || strings.HasPrefix(b.value.text, "0001") }
	switch {
	case t.high == nil && (t.low == nil || !p.calendar()) && (t.low == nil || t.low.admits(value{primitive: p, text: "INF"}, above)):
		return merge(strlang.Union, e, exactly(more))
	case p.calendar() && (t.low == nil || early(t.low)), !p.calendar() && t.high.admits(value{primitive: p, text: "INF"}, below):
		e.over = strlang.Union(e.over, more)
	}
	return e
}

func (r *restriction) setZone(keyword string) error {
	t, zoned := r.derived, strlang.MustPattern(zonedForms)
	switch {
	case !slices.Contains([]string{"required", "prohibited", "optional"}, keyword):
		return errors.New(quote(keyword) + " is not required, prohibited or optional")
	case t.zone != "" && t.zone != keyword:
		return fmt.Errorf("in %s a time zone is %s", r.base.label(), t.zone)
	case keyword == "required":
		t.zone, t.patterns = keyword, append(t.patterns, pattern{"of a value with a time zone", zoned})
	case keyword == "prohibited":
		t.zone, t.patterns = keyword, append(t.patterns, pattern{"of a value with no time zone", strlang.Complement(zoned)})
	}
	return nil
}
