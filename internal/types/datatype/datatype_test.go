package datatype

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parseFacets(settings []string) []Facet {
	var facets []Facet
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		facets = append(facets, Facet{Name: name, Value: value})
	}
	return facets
}

func narrow(base *Type, settings ...string) *Type { return must(Restrict(base, parseFacets(settings))) }

func xs(name string, settings ...string) *Type {
	if len(settings) == 0 {
		return Builtin(name)
	}
	return narrow(Builtin(name), settings...)
}

// An example is a type with valid and invalid strings, separated by |.
type example struct {
	typ            *Type
	valid, invalid string
	inexact        bool
}

func examples() []example {
	exact := func(t *Type, valid, invalid string) example { return example{t, valid, invalid, false} }
	rough := func(t *Type, valid, invalid string) example { return example{t, valid, invalid, true} }
	intOrWord := Union(xs("int"), xs("NCName"))
	return []example{
		exact(xs("string", "minLength=1", "maxLength=3"), " |abc|é𝄞x", "|abcd| ab "),
		exact(xs("token", "length=3"), " a  b |abc", "ab|a\tbc"),
		exact(xs("normalizedString", "enumeration=a b", "enumeration=c"), "a\tb|c", " c|a  b"),
		exact(narrow(xs("string", "enumeration= a", "enumeration=b"), "whiteSpace=collapse"), "b| b", "a| a"),
		exact(narrow(xs("string", `pattern=\d+`, "pattern=x"), "pattern=.."), "12", "x|1|xx"),
		exact(xs("language"), "en|de-1996", "|1a|en-|abcdefghi"),
		exact(xs("Name"), "a:b|:", "1|a b"),
		exact(xs("NCName"), "a.b|é", "a:b|-a"),
		exact(xs("NMTOKENS"), "1 -| a ", "| |a,b"),
		exact(DTD("NMTOKENS"), " a  b ", "a\tb|"),
		exact(xs("boolean"), "true|0| 1 ", "TRUE|2|"),
		exact(must(Fixed(xs("boolean"), "true", nil)), "1|true", "0"),
		exact(xs("decimal"), "1.|.5|-0|+01.50", ".|1e3|-|1 2"),
		exact(xs("decimal", "totalDigits=3", "fractionDigits=1"), "012.30|999|0.5", "1000|1.25|123.4"),
		exact(xs("decimal", "totalDigits=2"), "0.01|10.0", "0.001|100"),
		exact(xs("decimal", "minExclusive=-1.5", "maxInclusive=20"), "-1.49|20.0", "-1.50|20.01"),
		exact(xs("decimal", "enumeration=1.0", "enumeration=0"), "+1|01.00|-0", "10|0.1"),
		exact(xs("byte"), "-128|+0127", "128|1.0|"),
		exact(xs("unsignedLong"), "18446744073709551615|-0", "18446744073709551616|-1"),
		exact(xs("double"), "1e5|-INF|NaN|.5E-3|1e999", "+INF|inf|1e|e1|0x1"),
		rough(xs("float", "minInclusive=0", "maxExclusive=1.5"), "0|-0|1.49|1e-1", "1.5|1.499999999|NaN|INF|-1"),
		rough(xs("double", "enumeration=1e1", "enumeration=NaN"), "10|1e1|NaN", "1|INF"),
		exact(xs("duration"), "P1Y2M3DT4H5M6.7S|-PT0S|P1M", "P|PT|P1YT|P1.5Y|P1M1Y|PT1.S|PT.1S|P-1D"),
		exact(xs("duration", "minExclusive=PT0S"), "PT0.1S|P1M", "P0D|-P1D"),
		rough(xs("duration", "maxInclusive=P1M"), "P27D|P1M|-P9Y", "P30D|P32D"),
		rough(xs("duration", "minExclusive=-PT90M", "maxInclusive=P1DT0.5S"), "-PT1H29M|PT24H|PT1439M60.5S|P0Y1D", "-PT1H30M|-PT5400S|PT86400.6S|P1M"),
		rough(xs("duration", "minInclusive=P1Y", "maxExclusive=P30M"), "P12M|P2Y5M|P367D", "P11M|P2Y6M|P365D|P1000D"),
		rough(xs("double", "minExclusive=-0.002", "maxInclusive=2.5e7"), "2.5E7|-1.9e-3|250e5|0e9", "2.51E7|-2E-3|1e8|0.3e8"),
		exact(xs("date"), "2024-02-29|2000-02-29Z|-0004-02-29|12400-02-29+14:00", "1900-02-29|0000-01-01|02024-01-01|2024-04-31|2024-1-1|2024-01-01+14:01"),
		exact(xs("dateTime"), "2024-01-01T24:00:00.0|2024-01-01T23:59:59.5-05:00", "2024-01-01|2024-01-01T24:00:01|2024-01-01T00:00:60"),
		rough(xs("dateTime", "minInclusive=2024-03-01T00:00:00", "maxExclusive=2024-03-09T10:00:00.5Z"),
			"2024-02-29T24:00:00|2024-03-01T14:00:01Z|2024-03-09T11:00:00.4+01:00", "2024-03-01T14:00:00Z|2024-03-08T20:00:00.5|2024-03-09T10:00:00.50Z"),
		rough(xs("date", "minExclusive=0001-01-01+02:00", "maxInclusive=2024-12-31"), "2024-12-31|0001-01-02|0001-01-01Z", "2025-01-01|-0001-12-31|2024-12-31Z"),
		rough(xs("date", "enumeration=2024-01-02+12:00"), "2024-01-02+12:00|2024-01-01-12:00", "2024-01-02"),
		rough(xs("time", "minInclusive=08:00:00", "maxInclusive=17:30:00"), "08:00:00|17:30:00.0", "24:00:00|07:59:59.9|12:00:00Z"),
		rough(xs("time", "maxExclusive=01:00:00Z"), "24:00:00Z|01:30:00+01:00", "01:00:00Z|00:00:00"),
		rough(xs("gYear", "minInclusive=1999"), "1999|10000|2000Z", "1998|1999Z|-2000"),
		rough(xs("gYearMonth", "maxExclusive=2000-01Z"), "1999-12|2000-01+01:00", "2000-01|2000-02Z"),
		rough(xs("gMonthDay", "minInclusive=--02-29"), "--02-29|--12-31Z", "--02-28|--02-30"),
		rough(xs("gDay", "minInclusive=---01", "maxInclusive=---31"), "---01|---31|---15Z", "---32|---01Z"),
		exact(xs("gMonth"), "--12|--01-05:00", "--13|--01--"),
		exact(xs("hexBinary", "maxLength=2"), "|0aFF", "0|0g|000000"),
		exact(xs("hexBinary", "enumeration=0A"), "0a|0A", "0B"),
		exact(xs("base64Binary", "minLength=2", "maxLength=4"), "YWE=|YW Fh|YWFhYQ= =", "YQ==|YWF=|YWFhYWE=|YWE"),
		exact(xs("base64Binary", "enumeration=YQ=="), "Y Q = =", "Yg=="),
		exact(xs("anyURI"), "|a b|http://[::1]:80/a?b[1]#c|../é%20|urn:a|/a:b", "%|a#b#c|:a|1a:b|a:|a[1]|http://"),
		rough(xs("QName"), "a|xml:lang", "p:a|a:|1"),
		exact(narrow(must(List(xs("byte"))), "minLength=2", "maxLength=3"), "1 2| 1\n2 3 ", "1|1 2 3 4|1 300"),
		exact(narrow(must(List(intOrWord)), "enumeration=1 a", "enumeration="), "01  a|", "a 1|1"),
		exact(intOrWord, " 1|a", "1.5|"),
		exact(narrow(Union(xs("int"), xs("string")), "enumeration=1", "enumeration=x"), "01| 1 |x", " x|2"),
		exact(narrow(intOrWord, "pattern=.."), " 12 |ab", "1|abc"),
		exact(must(OrEmpty(must(Fixed(xs("int"), "5", nil)), "5", nil)), "|05", " |6"),
		exact(Except(xs("token"), Enumeration(xs("token"), "a", "b")), "c|", " a|b"),
		exact(Sequence(Group(Word(xs("int")), Choice(Group(), OneOrMore(Group(Word(xs("NCName")), Choice(Group(), Word(xs("int")))))))), "1| 1 a b 2 ", "|a|1 2|1 a 2 3"),
	}
}

func TestCheck(t *testing.T) {
	for _, e := range examples() {
		for s := range strings.SplitSeq(e.valid, "|") {
			if err := e.typ.Check(s, nil); err != nil {
				t.Errorf("%s: %v", e.typ, err)
			}
		}
		for s := range strings.SplitSeq(e.invalid, "|") {
			if e.typ.Check(s, nil) == nil {
				t.Errorf("%s accepts %q", e.typ, s)
			}
		}
	}
}

func TestMessages(t *testing.T) {
	code := xs("token", "enumeration=A", "enumeration=B").Named("Code")
	for want, got := range map[string]string{
		`xs:date`:                                       xs("date").String(),
		`xs:string (maxLength 2)`:                       xs("string", "maxLength=2").String(),
		`Code (xs:token, one of "A", "B")`:              code.String(),
		`a list of Code`:                                must(List(code)).String(),
		`"x" is not a valid xs:int`:                     xs("int").Check("x", nil).Error(),
		`"C" is not one of "A", "B"`:                    code.Check("C", nil).Error(),
		`"200" must be at most 127`:                     xs("byte").Check("200", nil).Error(),
		`"x" does not fit Code or xs:int`:               Union(code, xs("int")).Check("x", nil).Error(),
		`"ab" has 2 characters, and may have at most 1`: xs("string", "maxLength=1").Check("ab", nil).Error(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestBadRestrictions(t *testing.T) {
	for _, c := range []struct {
		base           *Type
		settings, want string
	}{
		{xs("int"), "maxLength=3", "does not apply to xs:int"},
		{xs("string"), "minLength=3 maxLength=2", "above the greatest"},
		{xs("string"), "length=1 length=1", "twice"},
		{xs("string"), "pattern=(", "pattern"},
		{xs("string", "maxLength=2"), "maxLength=3", "outside what"},
		{xs("token"), "whiteSpace=preserve", "looser"},
		{xs("int"), "fractionDigits=1", "fixes this facet"},
		{xs("int"), "enumeration=a", "not a valid xs:int"},
		{xs("byte"), "maxInclusive=200", "at most 127"},
		{xs("int"), "minInclusive=2 maxExclusive=2", "no value lies"},
	} {
		if _, err := Restrict(c.base, parseFacets(strings.Fields(c.settings))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: got %v, want %q", c.base, c.settings, err, c.want)
		}
	}
}

func TestKeysAndReferences(t *testing.T) {
	key := func(typ, s string) string { k, _ := xs(typ).Key(s, nil); return k }
	if key("int", "01") != key("decimal", "1.0") || key("int", "1") == key("string", "1") || key("float", "1") == key("double", "1") {
		t.Error("keys do not follow the value spaces")
	}
	at := &xmltree.Node{Bindings: []xmltree.Binding{{Prefix: "p", URI: "urn:a"}, {URI: "urn:a"}}}
	if !xs("QName").Equal("p:x", at, "x", at) || xs("QName").Equal("x", at, "x", nil) {
		t.Error("QNames do not compare by namespace")
	}
	got := must(List(Union(xs("int"), xs("IDREF")))).References(" a 1 b", nil)
	if want := []Reference{{IDREF, "a"}, {IDREF, "b"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// mutate changes, adds or drops one character.
func mutate(rng *rand.Rand, s string) string {
	alphabet := []rune("00112233456789 \t-+.:ZTPMYDSeEaQ=/%#[é")
	runes := []rune(s)
	i := rng.IntN(len(runes) + 1)
	var put []rune
	if rng.IntN(5) > 0 {
		put = []rune{alphabet[rng.IntN(len(alphabet))]}
	}
	return string(slices.Replace(runes, i, min(i+min(rng.IntN(4), 1), len(runes)), put...))
}

// probes returns strings on and near the edges of a type.
func probes(rng *rand.Rand, e example, n int) []string {
	seeds := slices.Concat(strings.Split(e.valid+"|"+e.invalid, "|"), e.typ.Samples(rng))
	over, under := e.typ.Lang()
	for range 15 {
		a, _ := over.Random(rng)
		b, _ := under.Random(rng)
		seeds = append(seeds, a, b)
	}
	all := slices.Clone(seeds)
	for range n {
		s := mutate(rng, seeds[rng.IntN(len(seeds))])
		if all = append(all, s); e.typ.Check(s, nil) == nil {
			seeds = append(seeds, s)
		}
	}
	return all
}

func checkEnclosed(t *testing.T, typ *Type, s string) {
	t.Helper()
	over, under := typ.Lang()
	if err := typ.Check(s, nil); err == nil && !over.Has(s) || err != nil && under.Has(s) {
		t.Errorf("%s, on %q: Check says %v, over %v, under %v", typ, s, err, over.Has(s), under.Has(s))
	}
}

func TestLangEnclosesCheck(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, e := range examples() {
		if over, under := e.typ.Lang(); over != under && !e.inexact {
			t.Errorf("the language of %s is not exact", e.typ)
		}
		for _, s := range probes(rng, e, 1500) {
			checkEnclosed(t, e.typ, s)
		}
	}
}

func TestSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var types []*Type
	for _, e := range examples() {
		types = append(types, e.typ)
	}
	for _, name := range BuiltinNames() {
		types = append(types, xs(name))
	}
	for _, typ := range types {
		if len(typ.Samples(nil)) == 0 {
			t.Errorf("%s has no sample", typ)
		}
		for _, s := range typ.Samples(rng) {
			if err := typ.Check(s, nil); err != nil {
				t.Errorf("%s: sample %v", typ, err)
			}
		}
	}
	if got := xs("int", "minExclusive=10", "maxInclusive=99").Samples(nil); !slices.Equal(got, []string{"11", "99"}) {
		t.Errorf("the samples of a range are %q", got)
	}
}

func TestWithin(t *testing.T) {
	for _, c := range []struct {
		a, b *Type
		want bool
	}{
		{xs("int"), xs("long"), true},
		{xs("long"), xs("int"), false},
		{xs("int"), xs("double"), true},
		{xs("QName"), xs("QName").Named("Q"), true},
		{xs("string"), xs("anyURI"), false},
		{xs("token", "maxLength=3"), xs("string", "maxLength=3"), false},
		{xs("double", "minExclusive=1"), xs("double", "minInclusive=1"), true},
		{xs("double", "minInclusive=1"), xs("double", "minExclusive=1"), false},
		{xs("date", "minInclusive=2001-01-01"), Union(xs("int"), xs("date", "minInclusive=2000-01-01")), true},
	} {
		if got := c.a.Within(c.b); got != c.want {
			t.Errorf("%s within %s: got %v", c.a, c.b, got)
		}
	}
}

func TestWithinIsSound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	all := examples()
	for _, a := range all {
		strs := probes(rng, a, 100)
		for _, b := range all {
			if !a.typ.Within(b.typ) {
				continue
			}
			for _, s := range strs {
				if a.typ.Check(s, nil) == nil && b.typ.Check(s, nil) != nil {
					t.Errorf("%s is said to be within %s, but for %q", a.typ, b.typ, s)
				}
			}
		}
	}
}

func FuzzCheck(f *testing.F) {
	all := examples()
	for i, e := range all {
		f.Add(uint8(i), strings.Split(e.valid, "|")[0])
	}
	f.Fuzz(func(t *testing.T, i uint8, s string) {
		if s == strings.ToValidUTF8(s, "") && !strings.ContainsFunc(s, func(r rune) bool { return !xmltree.IsChar(r) }) {
			checkEnclosed(t, all[int(i)%len(all)].typ, s)
		}
	})
}
