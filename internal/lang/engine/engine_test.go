package engine

import "testing"

func TestSigns(t *testing.T) {
	for text, want := range map[string]*Engine{
		`db:get("a")`:                                       BaseX,
		`request:parameter("a"), util:last(1)`:              BaseX,
		`<a href="{ request:get-parameter('a', ()) }"/>`:    EXist,
		`<p>it's</p>,` + "\n" + `util:eval("1")`:            EXist,
		`import module namespace s = "u" at "/MarkLogic/s"`: MarkLogic,
		`declare option saxon:output "indent=yes"; 1`:       Saxon,
		`(: xdmp:log(1) (: :) db:get() :) "xdmp:log(1)"`:    Unknown,
		`declare namespace db = "urn:docbook"; //db:para`:   Unknown,
		`<a xmlns:db="urn:docbook">"http://basex.org/"</a>`: Unknown,
		`"`: Unknown,
	} {
		if got := SignsIn(text).Likeliest(); got != want {
			t.Errorf("%s: got %s, want %s", text, got.Title, want.Title)
		}
	}
}
