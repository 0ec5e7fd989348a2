package xquery_test

import (
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// resultsOf runs a query that gives one value in each way that a check would, and returns the values.
func resultsOf(t *testing.T, query string) map[string]bool {
	t.Helper()
	program, results := compile(t, query, xquery.Options{}), map[string]bool{}
	trace := &xquery.Trace{Ways: 1}
	for way := 0; way < min(trace.Ways, xdm.AllOrders); way++ {
		result, err := xquery.Run(t.Context(), program, xquery.Inputs{Way: way, Trace: trace})
		if err != nil {
			t.Fatal(err)
		}
		results[result[0].(xdm.Atomic).String()] = true
	}
	return results
}

func TestWaysCoverTheOrdersOfTrees(t *testing.T) {
	for _, c := range []struct {
		items  string
		orders int
		among  string
	}{
		{`<p><a/><b/></p>/*`, 1, "ab"},
		{`(<p><a/><b/></p>, <p><c/></p>)/*`, 2, "abc cab"},
		{`<a/> | <b/> | <c/>`, 6, "abc cba"},
		{`(<a/>, <b/>, <c/>, <d/>) except <e/>`, 24, "abcd dcba"},
		{`(<a/>, <b/>, <c/>, <d/>, <e/>, <f/>)/.`, 24, "abcdef fedcba"},
		{`outermost((<a/>, <b/>))`, 2, "ab ba"},
		{`unordered(<p><a/><b/></p>/*)`, 2, "ab ba"},
		{`let $a := <a/>, $b := <b/> return (if ($a << $b) then $a else $b, $b | $a, if ($a >> $b) then $a else $b)`, 2, "aabb bbaa"},
	} {
		got := resultsOf(t, "string-join(("+c.items+") ! name())")
		if len(got) != c.orders {
			t.Errorf("%s gives %v, want %d orders", c.items, got, c.orders)
		}
		for want := range strings.FieldsSeq(c.among) {
			if !got[want] {
				t.Errorf("%s never gives %s", c.items, want)
			}
		}
	}
}
