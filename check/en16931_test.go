package check_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/suitetest"
)

// TestEN16931Suite checks a mapping to UBL against the 979 assertions of the European standard for invoices, and slips in it.
func TestEN16931Suite(t *testing.T) {
	const mapping = "testdata/en16931/invoice.xq"
	folder := suitetest.Dir(t, "industry")
	text, err := os.ReadFile(mapping)
	if err != nil {
		t.Fatal(err)
	}
	opts := check.Options{
		In: "testdata/en16931/order.xsd#order", Out: filepath.Join(folder, "ubl-2.1/maindoc/UBL-Invoice-2.1.xsd#Invoice"),
		OutRules: []string{filepath.Join(folder, "en16931/EN16931-UBL-validation-preprocessed.sch")}, Workspace: check.NewWorkspace(),
	}
	run := func(query string) *check.Report {
		opts.Overlay = map[string]string{mapping: query}
		r, err := check.Check(t.Context(), mapping, opts)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	r := run(string(text))
	var assumed []string
	for _, a := range r.Assumes {
		if a.Kind == "rule" {
			assumed = append(assumed, a.Name)
		}
	}
	want := []string{"BR-S-08"} // it adds amounts as doubles, and so does break on an order that is long enough
	if t.Logf("%+v: %v", r.Rules, assumed); r.Verdict != check.Valid || r.Rules.Broken > 0 || r.Rules.Proved+len(assumed) != 979 ||
		slices.ContainsFunc(assumed, func(id string) bool { return !slices.Contains(want, id) }) {
		t.Errorf("got %s, want valid with no rule assumed but %v: %v", r.Verdict, want, r.Findings)
	}
	for _, slip := range []struct{ id, right, wrong string }{
		{"BR-02", "string($order/@number)", "string($order/@reference)"},
		{"BR-25", "string($line/@item)", "string($line/@note)"},
		{"BR-61", "if ($order/seller/@iban) then", "if (not($order/seller/@iban)) then <cac:PaymentMeans><cbc:PaymentMeansCode>30</cbc:PaymentMeansCode></cac:PaymentMeans> else if (true()) then"},
		{"BR-CL-23", "'KGM'", "'KILO'"},
		{"BR-CL-14", "string($party/@country)", "lower-case($party/@country)"},
		{"BR-CO-09", "string($order/seller/@vat)", "substring($order/seller/@vat, 3)"},
		{"BR-CO-10", "for $line in $order/line return", "for $line in $order/line[not(@note)] return"},
		{"BR-CO-15", "local:cents($net + $tax)", "local:cents($net - $tax)"},
		{"BR-DEC-23", "{ local:amount($line) }", "{ xs:integer($line/@quantity) * xs:decimal($line/@price) }"},
		{"BR-S-09", "$net * $rate div 100", "$net * $rate div 1000"},
	} {
		r := run(strings.Replace(string(text), slip.right, slip.wrong, 1))
		if !slices.ContainsFunc(r.Findings, func(f check.Finding) bool {
			return f.Status == check.Confirmed && f.Code == "rule" && strings.Contains(f.Message, "["+slip.id+"]")
		}) {
			t.Errorf("%s was not refuted: %s, %+v", slip.id, r.Verdict, r.Rules)
		}
	}
}
