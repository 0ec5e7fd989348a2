package witness

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/setup/load"
)

const orderSchema = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
<xs:element name="order"><xs:complexType><xs:sequence>
  <xs:element name="id" type="xs:int"/>
  <xs:element name="note" type="xs:string" minOccurs="0"/>
  <xs:element ref="part" minOccurs="0" maxOccurs="unbounded"/>
</xs:sequence></xs:complexType></xs:element>
<xs:element name="part"><xs:complexType>
  <xs:sequence><xs:element ref="part" minOccurs="0"/></xs:sequence>
  <xs:attribute name="key" type="xs:ID"/><xs:attribute name="code" type="xs:string"/>
</xs:complexType></xs:element>
<xs:element name="ack"><xs:complexType><xs:sequence>
  <xs:element name="n" type="xs:int"/>
  <xs:element name="text" minOccurs="0"><xs:simpleType><xs:restriction base="xs:string"><xs:maxLength value="12"/></xs:restriction></xs:simpleType></xs:element>
</xs:sequence></xs:complexType></xs:element>
</xs:schema>`

// runner loads a pipeline from <order> to <ack>.
func runner(t testing.TB, schema string, stages ...string) *Runner {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.xsd")
	if err := os.WriteFile(path, []byte(schema), 0o600); err != nil {
		t.Fatal(err)
	}
	opts := load.Options{In: path + "#order", Out: path + "#ack", Overlay: map[string]string{}}
	var names []string
	for i, text := range stages {
		names = append(names, fmt.Sprintf("%d.xq", i))
		opts.Overlay[names[i]] = "declare function local:far() as xs:string external;\n" + text
	}
	loaded, err := load.Queries(names, opts)
	if err != nil {
		t.Fatal(err)
	}
	return New(loaded.Problem)
}

func try(t testing.TB, r *Runner, document string) *Trial {
	t.Helper()
	tree, err := xmltree.ParseString(document)
	if err != nil {
		t.Fatal(err)
	}
	return r.Try(t.Context(), Inputs{tree})
}

// summary gives each fault's code and the text at its place, or else the outcome.
func summary(trial *Trial) string {
	var faults []string
	for _, f := range trial.Faults {
		faults = append(faults, string(f.Code)+" "+f.Span.Text())
	}
	return []string{"cannot tell", "passes", strings.Join(faults, "; ")}[trial.Outcome]
}

func TestOutcomes(t *testing.T) {
	for query, want := range map[string]string{
		`<ack><n>{ data(//id) }</n></ack>`:              "passes",
		`document { <ack><n>1</n></ack> }`:              "passes",
		`error((), "no")`:                               "passes",
		`let $x := 1 idiv 0 return <ack><n>1</n></ack>`: "passes",
		`<ack><n>x</n>{ //note }</ack>`:                 "invalid-value <n>x</n>; unexpected-element //note",
		`<ack><n>{ //id idiv 0 }</n></ack>`:             "FOAR0001 //id idiv 0",
		`/order`:                                        "wrong-root /order",
		`<ack/>, <ack/>`:                                "not-one-element <ack/>, <ack/>",
		`doc(string(//note))`:                           "cannot tell",
		`declare function local:f($n) { local:f($n + 1) + 1 }; local:f(1)`: "cannot tell",

		`<ack><n>{ if (namespace-uri(element { QName("u ", "a") } {}) = "u") then 1 else "x" }</n></ack>`: "cannot tell",
		`<ack><n>{ if (namespace-uri(element { QName("v", "a") } {}) = "u") then 1 else "x" }</n></ack>`:  `invalid-value <n>{ if (namespace-uri(element { QName("v", "a") } {}) = "u") then 1 else "x" }</n>`,

		`<ack><n>x</n><text>{ local:far() }</text></ack>`:                                  "invalid-value <n>x</n>",
		`<ack><n>x</n><text>{ xs:date(local:far()) }</text></ack>`:                         "invalid-value <n>x</n>",
		`<ack><n>x{ local:far() }</n></ack>`:                                               "cannot tell",
		`let $v := local:far() return <ack><n>x{ $v }</n></ack>`:                           "cannot tell",
		`if (local:far() = "ok") then <ack><n>1</n></ack> else <ack/>`:                     "cannot tell",
		`<ack>{ if (local:far() = "ok") then <n>1</n> else () }</ack>`:                     "cannot tell",
		`<ack><n>{ if (local:far() = "ok") then 1 else //id idiv 0 }</n></ack>`:            "cannot tell",
		`<ack><n>{ current-date() }</n></ack>`:                                             "invalid-value <n>{ current-date() }</n>",
		`<ack><n>{ if (year-from-date(current-date()) > 2030) then 1 else "x" }</n></ack>`: "cannot tell",
	} {
		if got := summary(try(t, runner(t, orderSchema, query), `<order><id>7</id><note>n</note></order>`)); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestInputsAreRepairedBeforeTheyRun(t *testing.T) {
	r := runner(t, orderSchema, `<ack/>`)
	trial := try(t, r, `<order xmlns:spare="urn:u"><part key="a"/><part key="a"/></order>`)
	text := trial.Texts[0]
	if _, err := r.read(0, text); err != nil || trial.Outcome != Fails || strings.Count(text, "key=") != 2 || strings.Contains(text, "spare") {
		t.Errorf("ran %s (%v), which %s", text, err, summary(trial))
	}
}

func TestAPipelineNamesItsStage(t *testing.T) {
	trial := try(t, runner(t, orderSchema, `<mid>{ //note }</mid>`, `<ack><n>{ xs:int(/mid) }</n></ack>`), `<order><id>7</id><note>n</note></order>`)
	if f := trial.Faults[0]; f.Stage != 1 || f.Code != "FORG0001" || !slices.Equal(trial.Results, []string{"<mid><note>n</note></mid>"}) {
		t.Errorf("got %+v after %q", f, trial.Results)
	}
}

func TestShrink(t *testing.T) {
	const document = `<order> <id>+0012</id> <note>a long note, with "quotes" in it</note>
		<part key="k" code="x"><part><part code="same"/></part></part><part code="same"/><part code="y z"/></order>`
	for query, want := range map[string]string{
		`<ack><n>1</n>{ //note }</ack>`:                                                      `<note/></order>`,
		`<ack><n>1</n>{ //part[@code = "y z"] }</ack>`:                                       `<part code="y z"/></order>`,
		`<ack><n>1</n>{ //part/part[@code] }</ack>`:                                          `<part><part code=""/></part></order>`,
		`<ack><n>{ if (contains(//note, '"')) then "x" else 1 }</n></ack>`:                   `<note>"</note></order>`,
		`<ack><n>1</n>{ (//part[@code[.]][@code = preceding::*/@code[string()]])[1] }</ack>`: `<part code="a"/><part code="a"/></order>`,
	} {
		r := runner(t, orderSchema, query)
		f := try(t, r, document).Faults[0]
		small, _ := r.Shrink(t.Context(), f, 4000)
		if _, got, _ := strings.Cut(small.Trial.Texts[0], "</id>"); small.ID != f.ID || got != want {
			t.Errorf("%s: got %s, want it to end in %s", query, small.Trial.Texts[0], want)
		}
	}
}

// record returns a schema whose <order> has many fields, every other one optional, and a document with them all.
func record(fields int) (schema, document string) {
	var declared, written strings.Builder
	for i := range fields {
		fmt.Fprintf(&declared, `<xs:element name="f%d" type="xs:string" minOccurs="%d"/>`, i, i%2)
		fmt.Fprintf(&written, `<f%d>value %d</f%[1]d>`, i, i)
	}
	return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="ack" type="xs:string"/>
		<xs:element name="order"><xs:complexType><xs:sequence>` + declared.String() + `</xs:sequence></xs:complexType></xs:element></xs:schema>`,
		"<order>" + written.String() + "</order>"
}

func TestShrinkALargeRecord(t *testing.T) {
	schema, document := record(1300)
	r := runner(t, schema, `<ack>{ /order/f700 }</ack>`)
	small, _ := r.Shrink(t.Context(), try(t, r, document).Faults[0], 4000)
	got := small.Trial.Texts[0]
	if strings.Count(got, "<f") != 651 || strings.Contains(got, "value") {
		t.Errorf("got %d fields and %d values, want the 650 required ones and one more, all empty", strings.Count(got, "<f"), strings.Count(got, "value"))
	}
}

func TestOneOfManyModelsLosesOnlyItsFreeValues(t *testing.T) {
	const model = `<order><id>1</id><note>free</note><part code="x"/><part code="free"/></order>`
	for query, want := range map[string]string{
		`<ack><n>1</n>{ //part[@code = "x"] }<b/><c/><d/></ack>`:                   `<note/><part code="x"/><part code=""/></order>`,
		`<ack><n>1</n>{ //part[@code = "x"][../note = "free"] }<b/><c/><d/></ack>`: `<note>free</note><part code="x"/><part code=""/></order>`,
		`<ack><n>1</n>{ //part[@code = "x"] }</ack>`:                               `<part code="x"/></order>`,
	} {
		r := runner(t, orderSchema, query)
		tree, _ := xmltree.ParseString(model)
		f := r.Try(t.Context(), Inputs{tree}).Faults[0]
		r.KeepModel(f.ID, Inputs{tree}, Inputs{tree}.nodes(func(n *xmltree.Node) bool { return n.Value == "free" }))
		small, _ := r.Shrink(t.Context(), f, 4000)
		if _, got, _ := strings.Cut(small.Trial.Texts[0], "</id>"); small.ID != f.ID || got != want {
			t.Errorf("%s: got %s, want it to end in %s", query, small.Trial.Texts[0], want)
		}
	}
}

func TestSways(t *testing.T) {
	const cast = `xs:byte(hours-from-time(current-time()))`
	for query, want := range map[string]bool{
		`<ack><n>{ %s }</n>{ //note }</ack>`:                                                      false,
		`<ack><n>{ if (//note) then %s else 1 }</n></ack>`:                                        true,
		`declare function local:f() { %s }; <ack><n>{ //part ! local:f() }</n></ack>`:             true,
		`declare function local:f() { %s }; <ack><n>{ local:f() + //id }</n></ack>`:               false,
		`let $x := %s return <ack><n>{ $x + //id }</n></ack>`:                                     false,
		`let $x := %s return <ack><n>{ if (//note) then $x else 1 }</n></ack>`:                    true,
		`declare variable $x := %s; <ack><n>{ if (//note) then $x else 1 }</n></ack>`:             true,
		`declare function local:f($x, $y) { $y ! $x }; <ack><n>{ local:f(%s, //note) }</n></ack>`: true,
		`<ack><n>{ if (local:far()) then %s else 1 }</n></ack>`:                                   true,
	} {
		r, found := runner(t, orderSchema, fmt.Sprintf(query, cast)), false
		x := index.New(r.problem.Program, r.problem.Body)
		for _, e := range x.All() {
			if e.Span().Text() == cast {
				if found = true; r.Sways(x, e) != want {
					t.Errorf("%s: got %v", query, !want)
				}
			}
		}
		if !found {
			t.Errorf("%s: the cast is not in the index", query)
		}
	}
}

func BenchmarkShrink(b *testing.B) {
	schema, document := record(1300)
	p := runner(b, schema, `<ack>{ /order/f700 }</ack>`).problem
	for b.Loop() {
		r := New(p)
		r.Shrink(b.Context(), try(b, r, document).Faults[0], 4000)
	}
}

func TestSearchFindsRareFaults(t *testing.T) {
	for _, condition := range []string{
		`//note = "open sesame"`,
		`//id > 1000000`,
		`matches(//note, "^[A-F]{3}-\d\d$")`,
		`string-length(//note) = 40`,
		`count(/order/part) > 5`,
		`//part/part/part/@code = //note`,
		`count(distinct-values(//@code)) > 2`,
		`/order/text()`,
		`count(//part) > 120`,
	} {
		r := runner(t, orderSchema, `if (`+condition+`) then <ack/> else <ack><n>1</n></ack>`)
		found := false
		for trial := range r.Search(t.Context(), 4000) {
			if found = trial.Outcome == Fails; found {
				break
			}
		}
		if !found {
			t.Errorf("no input with %s was found", condition)
		}
	}
}

func TestSearchIsRepeatableAndRunsOnlyValidInputs(t *testing.T) {
	texts := func() (all []string) {
		for trial := range runner(t, orderSchema, `<ack><n>{ data(//id) }</n></ack>`).Search(t.Context(), 400) {
			if all = append(all, trial.Texts[0]); trial.Outcome != Passes {
				t.Errorf("%s: %s %s", trial.Texts[0], summary(trial), trial.Why)
			}
		}
		return all
	}
	if first := texts(); len(first) < 20 || !slices.Equal(first, texts()) {
		t.Errorf("two searches of %d trials differ, or are too short", len(first))
	}
}

func TestVariationsOfAModelThatPasses(t *testing.T) {
	for _, condition := range []string{`//note = //@code`, `//part[1]/@code != //part[2]/@code`, `//id = 41 + 1 or //id = 17`, `//@key`} {
		r := runner(t, orderSchema, `if (`+condition+`) then <ack/> else <ack><n>1</n></ack>`)
		model := try(t, r, `<order><id>7</id><note>n</note><part code="c"/></order>`)
		var faults Set
		for trial := range r.Variations(t.Context(), model, 200) {
			faults.Add(trial)
		}
		if model.Outcome != Passes || len(faults.Faults) != 1 {
			t.Errorf("%s: the model %s, and its variations have %d faults", condition, summary(model), len(faults.Faults))
		}
	}
}

func TestAlways(t *testing.T) {
	r := runner(t, orderSchema, `<ack><n>{ data(//note) }</n><extra/></ack>`)
	var got []bool
	for _, f := range r.Smallest(t.Context()).Faults {
		got = append(got, r.Always(t.Context(), f))
	}
	if !slices.Equal(got, []bool{false, true}) {
		t.Errorf("got %v for an empty <n>, which some inputs avoid, and for <extra>, which none does", got)
	}
}
