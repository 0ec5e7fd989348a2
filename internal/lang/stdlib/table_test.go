package stdlib

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func BenchmarkTable(b *testing.B) {
	for b.Loop() {
		buildIndex()
	}
}

func TestOneEntryForEachNameAndArity(t *testing.T) {
	for _, b := range All() {
		if Lookup(b.Name, len(b.Params)) != b {
			t.Errorf("%s#%d is defined twice", b.ID, len(b.Params))
		}
	}
}

func TestVendorSignaturesAreWellFormed(t *testing.T) {
	for _, m := range engine.Modules() {
		for _, b := range OfModule(m) {
			if InModule(m, b.Name.Local, len(b.Params)) != b || ByID(b.ID, len(b.Params)) != nil {
				t.Errorf("%s#%d is defined twice", b.ID, len(b.Params))
			}
		}
	}
}

func TestSignatureNamesGrammarAndError(t *testing.T) {
	b := InModule(engine.EXist.Module("http://exist-db.org/xquery/sql"), "execute", 3)
	if b.Grammar != "sql" || b.Parsed != 1 || b.Raises != "" {
		t.Errorf("sql:execute is %+v", b)
	}
	if b := ByID(fn.ParseJson, 1); b.Grammar != "json" || b.Parsed != 0 || b.Raises != "FOJS0001" {
		t.Errorf("fn:parse-json is %+v", b)
	}
}

func TestDraft(t *testing.T) {
	for _, test := range []struct {
		name  string
		arity int
		want  string
	}{
		{"expanded-QName", 2, "fn:QName"},
		{"get-year-from-date", 1, "fn:year-from-date"},
		{"get-days-from-dayTimeDuration", 1, "fn:days-from-duration"},
		{"trim", 1, "fn-bea:trim"},
		{"get-nothing", 1, "none"},
	} {
		if got := Draft(test.name, test.arity); got != ByID(fn.ID(test.want), test.arity) || (got == nil) != (test.want == "none") {
			t.Errorf("%s is %v, want %s", test.name, got, test.want)
		}
	}
}

// closedContext has no focus and no resources, and notes whether anything but the static context was read.
type closedContext struct {
	steps int
	read  bool
}

var errClosed = errors.New("the context is closed")

func (c *closedContext) Spend(steps, bytes int) error {
	if c.steps -= steps + bytes/1024; c.steps < 0 {
		return xdm.Limitf("out of steps")
	}
	return nil
}

func (c *closedContext) refuse() error {
	c.read = true
	return errClosed
}

func (c *closedContext) Static() *xdm.Static                      { return &xdm.Static{} }
func (c *closedContext) Focus() (xdm.Item, int, int)              { c.read = true; return nil, 0, 0 }
func (c *closedContext) Now() time.Time                           { c.read = true; return time.Unix(0, 0) }
func (c *closedContext) Choose(int) int                           { return 0 }
func (c *closedContext) Improvise()                               {}
func (c *closedContext) Origin(*xmltree.Node) (string, string)    { c.read = true; return "", "" }
func (c *closedContext) Function(xmltree.Name, int) *xdm.Function { c.read = true; return nil }
func (c *closedContext) Document(string) (*xmltree.Node, error)   { return nil, c.refuse() }
func (c *closedContext) Collection(string) (xdm.Sequence, error)  { return nil, c.refuse() }
func (c *closedContext) Resource(string) ([]byte, string, error)  { return nil, "", c.refuse() }
func (c *closedContext) Environment() (map[string]string, error)  { return nil, c.refuse() }

// awkwardItems returns values of every type, many of them at the edge of their range.
func awkwardItems(t testing.TB) (items xdm.Sequence) {
	for text := range strings.SplitSeq("| |a|a b|é𝄞|0|1|-1|2|-0.5|2.5|127|1e308|-0|NaN|INF|-INF|9223372036854775807|-9223372036854775808|"+
		"100000000000000000000000|true|0001-01-01|999999999-12-31T23:59:59.5-14:00|-999999999-01-01T00:00:00+14:00|2020-02-29Z|24:00:00|"+
		"12:30:00+05:30|2020|--02-29|---31|--12|2020-01|P1Y|-P1M|PT1H|-PT0.5S|P106751991167300D|0A|QQ==|(a)|\\|$1|[Y]|#,0.0e0|yyyyMMdd|%|'|"+
		`<a/>|{"a":[1]}|http://a/b|i`, "|") {
		for _, typ := range xdm.Types {
			if a, err := xdm.Parse(text, typ); err == nil && (typ.Base == xdm.AnyAtomic || typ.Primitive() != xdm.String) {
				items = append(items, a)
			}
		}
	}
	document, err := xmltree.ParseString(`<p:a xmlns:p="urn:p" xml:id="a" xml:lang="en">x<b/><!--c--><?d e?></p:a>`)
	if err != nil {
		t.Fatal(err)
	}
	walk(document, func(n *xmltree.Node) { items = append(items, n) })
	identity := &xdm.Function{Params: []xdm.SequenceType{xdm.AnySequence()}, Call: func(args []xdm.Sequence) (xdm.Sequence, error) { return args[0], nil }}
	second := &xdm.Function{Params: make([]xdm.SequenceType, 2), Call: func(args []xdm.Sequence) (xdm.Sequence, error) { return args[1], nil }}
	return append(items, document.Root().Attrs[0], identity, second, new(xdm.Map), new(xdm.Map).Put(xdm.NewString("a"), items[:2]),
		&xdm.Array{}, &xdm.Array{Members: []xdm.Sequence{nil, items[:2]}})
}

// The inference trusts Result, Total, Deterministic and the traits, so they must hold for any arguments.
func TestEntriesKeepTheirPromises(t *testing.T) {
	items, pools := awkwardItems(t), map[string]xdm.Sequence{}
	pool := func(param xdm.ItemType) xdm.Sequence {
		if pools[param.String()] == nil {
			for _, item := range items {
				if s, err := xdm.Coerce(xdm.Sequence{item}, xdm.SequenceType{Item: param, Min: 1, Max: 1}); err == nil {
					pools[param.String()] = append(pools[param.String()], s[0])
				}
			}
		}
		return pools[param.String()]
	}
	for _, builtins := range table().byID {
		for _, b := range builtins {
			if b.Impl == nil {
				continue
			}
			rapid.Check(t, func(t *rapid.T) {
				args := make([]xdm.Sequence, len(b.Params))
				for i, p := range b.Params {
					most := p.Max
					if most < 0 {
						most = 3
					}
					args[i] = rapid.SliceOfN(rapid.SampledFrom(pool(p.Item)), p.Min, most).Draw(t, "argument")
				}
				checkPromises(t, b, args)
			})
		}
	}
}

func checkPromises(t *rapid.T, b *xdm.Builtin, args []xdm.Sequence) {
	c := &closedContext{steps: 100_000}
	result, err := b.Impl(c, args)
	_, raised := xdm.Catchable(err)
	switch {
	case b.Deterministic && c.read:
		t.Fatalf("%s is deterministic, but reads its context", b.ID)
	case b.Total && raised:
		t.Fatalf("%s is total, but raises %v", b.ID, err)
	case err == nil && !xdm.Matches(result, b.Result):
		t.Fatalf("%s gives %v, which is not %s", b.ID, result, b.Result)
	case b.Is(fn.Selects) && slices.ContainsFunc(result, func(item xdm.Item) bool { return !among(item, args[0]) }):
		t.Fatalf("%s selects from %v, but gives %v", b.ID, args[0], result)
	case b.Is(fn.Shortens) && len(args) > 0 && length(result) > length(args[0]):
		t.Fatalf("%s shortens %v, but gives %v", b.ID, args[0], result)
	}
}

func among(item xdm.Item, items xdm.Sequence) bool {
	return slices.ContainsFunc(items, func(other xdm.Item) bool {
		_, isFunction := item.(*xdm.Function)
		return isFunction && item == other || reflect.DeepEqual(item, other) || xdm.IsNaN(item) && xdm.IsNaN(other)
	})
}

func length(s xdm.Sequence) int {
	if len(s) == 0 {
		return 0
	}
	return utf8.RuneCountInString(s[0].(xdm.Atomic).String())
}

// FuzzStrings feeds the functions that parse their arguments: patterns, pictures, JSON and dates.
func FuzzStrings(f *testing.F) {
	for _, seed := range []string{`(a|b)*\1[^c-[d]]{1,2}?`, "#,##0.0e0;(#)", "[FNn,*-3] [D1o] [f#] [Z0:00t]", `{"a":[1e2,"\u00e9"]}`, "Wed, 06 Jun 94 07:29 EST", "yyyyMMdd'T'HHz"} {
		f.Add(seed, "ab")
	}
	now := xdm.Sequence{xdm.NewDateTime(xdm.DateTime, time.Unix(1e9, 5e8))}
	f.Fuzz(func(t *testing.T, first, second string) {
		if strings.ContainsFunc(first+second, isNotChar) {
			t.Skip()
		}
		a, b, n := xdm.Sequence{xdm.NewString(first)}, xdm.Sequence{xdm.NewString(second)}, xdm.Sequence{xdm.NewInteger(-1234)}
		for id, args := range map[string][]xdm.Sequence{
			"fn:replace": {b, a, b}, "fn:analyze-string": {b, a}, "fn:format-number": {n, a}, "fn:format-integer": {n, a},
			"fn:format-dateTime": {now, a}, "fn:json-to-xml": {a}, "fn:parse-ietf-date": {a}, "fn:resolve-uri": {a, b},
			"fn-bea:format-number": {n, a}, "fn-bea:dateTime-to-string-with-format": {a, now}, "fn-bea:date-from-string-with-format": {a, b},
		} {
			builtin := ByID(fn.ID(id), len(args))
			result, err := builtin.Impl(&closedContext{steps: 100_000}, args)
			if _, coded := errors.AsType[*xdm.Error](err); !coded && (err != nil || !xdm.Matches(result, builtin.Result)) {
				t.Errorf("%s gives %v, %v", id, result, err)
			}
		}
	})
}
