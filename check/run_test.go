package check

import (
	"context"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/setup/load"
)

func TestAPanicIsReportedAsOurBug(t *testing.T) {
	_, err := run(t.Context(), Options{}, func() (*load.Loaded, error) { panic("oops") })
	if err == nil || !strings.Contains(err.Error(), "a bug in xqtc, not in your files: oops") {
		t.Errorf("got %v", err)
	}
}

func TestAStageThatIgnoresItsContextIsLeftBehind(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := run(ctx, Options{}, func() (*load.Loaded, error) {
		cancel()
		<-t.Context().Done()
		return nil, context.Canceled
	})
	if err != nil || r.Verdict != Unknown || r.Findings[0].Code != "interrupted" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestACommentSilencesOneFindingOnItsLine(t *testing.T) {
	const head, ignore = "declare variable $n as xs:integer external;\n", "(: xqtc:ignore FOAR0001 never zero :)"
	for query, want := range map[string]Verdict{
		ignore + "\n1 idiv $n":                                      Valid,
		"1 idiv $n " + ignore:                                       Valid,
		"<a>\n{ " + ignore + " }\n<b>{ 1 idiv $n }</b></a>":         Valid,
		ignore + "\n(: xqtc:ignore XPTY0004 too :)\n1 idiv $n":      Valid,
		ignore + "\n\n1 idiv $n":                                    Invalid,
		"1, " + ignore + "\n1 idiv $n":                              Invalid,
		ignore + "\nif ($n = 0) then 1 idiv $n else 1 mod ($n - 1)": Invalid,
		`"` + ignore + `", 1 idiv $n`:                               Invalid,
	} {
		r, err := Check(t.Context(), "q.xq", Options{Overlay: map[string]string{"q.xq": head + query}})
		if err != nil || r.Verdict != want {
			t.Errorf("%s: got %+v, %v; want %s", query, r, err, want)
		}
	}
}

func TestAFaultIsNotAlsoReportedAsUnproven(t *testing.T) {
	const query = `declare variable $s as xs:string external;
		let $t := tokenize($s, ";") return if ($t[3] != "") then xs:date($t[3]) else ()`
	r, err := Check(t.Context(), "q.xq", Options{Overlay: map[string]string{"q.xq": query}})
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Findings) != 1 || r.Findings[0].Status != Confirmed || r.Findings[0].Code != "FORG0001" {
		t.Errorf("got %+v, want one confirmed FORG0001", r.Findings)
	}
}

func TestSilencingAFaultLeavesTheOperationsAroundIt(t *testing.T) {
	const head = "declare variable $n as xs:integer external; declare variable $s as xs:string external;\n"
	for query, want := range map[string]Verdict{
		"xs:date(string(\nxs:integer($s) (: xqtc:ignore FORG0001 a number :)\n))":            Invalid,
		"1 idiv (1 +\n2 idiv ($n * $n * $n - 8 * $n) (: xqtc:ignore FOAR0001 not zero :)\n)": Unknown,
		"string(\nxs:integer($s) (: xqtc:ignore FORG0001 a number :)\n)":                     Valid,
	} {
		r, err := Check(t.Context(), "q.xq", Options{Overlay: map[string]string{"q.xq": head + query}})
		if err != nil || r.Accepted != 1 || r.Verdict != want {
			t.Errorf("%s: got %+v, %v; want %s", query, r, err, want)
		}
	}
}
