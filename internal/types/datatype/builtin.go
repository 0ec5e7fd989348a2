package datatype

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// A primitive is one of XSD's disjoint value spaces.
type primitive uint8

const (
	pString primitive = iota
	pBoolean
	pDecimal
	pFloat
	pDouble
	pDuration
	pDateTime
	pTime
	pDate
	pYearMonth
	pYear
	pMonthDay
	pDay
	pMonth
	pHex
	pBase64
	pURI
	pQName
	pNotation
	pList
)

const primitiveNames = "string boolean decimal float double duration dateTime time date " +
	"gYearMonth gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION"

func (p primitive) ordered() bool  { return pDecimal <= p && p <= pMonth }
func (p primitive) calendar() bool { return pDateTime <= p && p <= pMonth }
func (p primitive) measured() bool { return p == pString || p >= pHex }

// A form narrows the spellings of a primitive, as the patterns of the built-in derived types do.
type form uint8

const (
	anyForm form = iota
	integerForm
	languageForm
	nameForm
	ncNameForm
	nameTokenForm
)

// Builtin returns the built-in XSD 1.0 simple type with that local name, or nil.
func Builtin(local string) *Type { return builtins()[local] }

// BuiltinNames returns the local names of the built-in types, sorted.
func BuiltinNames() []string { return slices.Sorted(maps.Keys(builtins())) }

// BuiltinBase returns the local name of the type that a built-in simple type derives from.
func BuiltinBase(local string) string {
	switch base := Builtin(local).shown; {
	case local == "anySimpleType":
		return "anyType"
	case base == nil:
		return "anySimpleType"
	default:
		return base.Builtin()
	}
}

// DTD returns the type of a DTD attribute declared CDATA, ID, IDREF, IDREFS,
// ENTITY, ENTITIES, NMTOKEN or NMTOKENS, and nil for any other keyword. These
// differ from XSD's in that only spaces count as padding, not tabs or line ends.
func DTD(keyword string) *Type { return dtdTypes()[keyword] }

var dtdTypes = sync.OnceValue(func() map[string]*Type {
	table := map[string]*Type{"CDATA": Builtin("string").Named("CDATA")}
	for keyword := range strings.FieldsSeq("ID IDREF IDREFS ENTITY ENTITIES NMTOKEN NMTOKENS") {
		t := Builtin(keyword).Named(keyword)
		t.spacesOnly = true
		table[keyword] = t
	}
	return table
})

var builtins = sync.OnceValue(func() map[string]*Type {
	table := builtinTable{}
	table.add("anySimpleType", &Type{definition: definition{facets: noFacets(preserve)}})
	for p, name := range strings.Fields(primitiveNames) {
		table.add(name, &Type{definition: definition{primitive: primitive(p), facets: noFacets(collapse)}})
	}
	table["QName"].role, table["NOTATION"].role = QName, QName
	table.addStrings()
	table.addIntegers()
	return table
})

type builtinTable map[string]*Type

func (table builtinTable) add(name string, t *Type) *Type {
	t.name, t.builtin = "xs:"+name, t
	table[name] = t
	return t
}

func (table builtinTable) derive(name, base string) *Type {
	return table.add(name, table[base].derive())
}

func (table builtinTable) addStrings() {
	table["string"].whitespace = preserve
	table.derive("normalizedString", "string").whitespace = replace
	table.derive("token", "normalizedString").whitespace = collapse
	table.derive("language", "token").form = languageForm
	table.derive("NMTOKEN", "token").form = nameTokenForm
	table.derive("Name", "token").form = nameForm
	table.derive("NCName", "Name").form = ncNameForm
	table.derive("ID", "NCName").role = ID
	table.derive("IDREF", "NCName").role = IDREF
	table.derive("ENTITY", "NCName").role = Entity
	table.add("NMTOKENS", listOf(table["NMTOKEN"])).minLength = 1
	table.add("IDREFS", listOf(table["IDREF"])).minLength = 1
	table.add("ENTITIES", listOf(table["ENTITY"])).minLength = 1
}

func (table builtinTable) addIntegers() {
	integer := table.derive("integer", "decimal")
	integer.form, integer.fractionDigits = integerForm, 0
	integer.fixed = map[string]string{"fractionDigits": "0"}
	for _, r := range []struct{ name, base, low, high string }{
		{"nonPositiveInteger", "integer", "", "0"},
		{"negativeInteger", "nonPositiveInteger", "", "-1"},
		{"nonNegativeInteger", "integer", "0", ""},
		{"positiveInteger", "nonNegativeInteger", "1", ""},
		{"long", "integer", "-9223372036854775808", "9223372036854775807"},
		{"int", "long", "-2147483648", "2147483647"},
		{"short", "int", "-32768", "32767"},
		{"byte", "short", "-128", "127"},
		{"unsignedLong", "nonNegativeInteger", "0", "18446744073709551615"},
		{"unsignedInt", "unsignedLong", "0", "4294967295"},
		{"unsignedShort", "unsignedInt", "0", "65535"},
		{"unsignedByte", "unsignedShort", "0", "255"},
	} {
		t := table.derive(r.name, r.base)
		if r.low != "" {
			t.low = &bound{value: value{primitive: pDecimal, text: r.low}}
		}
		if r.high != "" {
			t.high = &bound{value: value{primitive: pDecimal, text: r.high}}
		}
	}
}
