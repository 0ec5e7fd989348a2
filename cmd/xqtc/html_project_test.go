package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// inTeamProject moves into a project with several faults. Its input has namespaces, a long value and many fields.
func inTeamProject(t *testing.T) {
	t.Chdir(t.TempDir())
	fields := strings.Repeat(`element b:f { attribute c:k { "1" }, element d:g { empty } }, `, 20)
	writeFile(t, "in.rnc", `namespace a = "urn:a" namespace b = "urn:b" namespace c = "urn:c" namespace d = "urn:d"
		element a:in { `+fields+`element long { xsd:string { minLength = "1200" } }, element n { xsd:int }, element s { text } }`)
	writeFile(t, "xqtc.toml", "[[check]]\nquery = '*.xq'\nin = 'in.rnc'\n")
	writeFile(t, "two.xq", "let $spare := 1 return\nif (/*/n > 5) then xs:date(/*/s) else 1 idiv xs:int(/*/n)")
	writeFile(t, "zero.xq", "2 idiv xs:int(/*/n)")
	writeFile(t, "fine.xq", "1")
}

func (b tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func TestPageCopiesACounterExampleThatValidates(t *testing.T) {
	inTeamProject(t)
	b := openReport(t, "zero.xq")
	b.expect(`text("figure:first-child h3")`, "this valid input, as an excerpt")
	b.click("[data-copy]")
	b.expect(`text("[data-copy]")`, "Copied")

	b.value(`document.body.appendChild(document.createElement("textarea")).focus()`)
	b.paste()
	b.expect(`all("textarea")[0].value.length > 1200`, "true")
	writeFile(t, "copied.xml", b.value(`all("textarea")[0].value`))
	var out bytes.Buffer
	if got := execute([]string{"xqtc", "validate", "in.rnc", "copied.xml"}, &out, &out); got != 0 {
		t.Errorf("the copy is not valid: %s", &out)
	}
	if execute([]string{"xqtc", "run", "zero.xq", "--in", "copied.xml"}, &out, &out); !strings.Contains(out.String(), "FOAR0001") {
		t.Errorf("the copy does not break the query: %s", &out)
	}
}

func TestPageFiltersFindingsAndSurvivesBack(t *testing.T) {
	inTeamProject(t)
	b := openReport(t, ".")
	b.expect(`text("[name=kind]")`, "FOAR0001 2|FORG0001 1|unused-variable 1")
	b.expect(`text("[name=rank][value=warning]") + ", " + text("#count")`, "warning 1, 4 findings, 3 files")
	b.click("[value=FOAR0001]")
	b.expect(`text("#count")`, "2 of 4 findings, 2 of 3 files")
	b.do(chromedp.SendKeys(chromedp.CSS("#filter"), "two"))
	b.expect(`text(".finding:not([hidden]) .code") + ", " + text("#count")`, "FOAR0001, 1 of 4 findings, 1 of 3 files")
	b.click(".file:not([hidden]) summary")
	b.shoot("filters")

	b.do(chromedp.Navigate("about:blank"))
	b.value(`history.back()`)
	b.expect(`text("#count") + " " + all("#filter")[0].value`, "1 of 4 findings, 1 of 3 files two")
	b.value(`history.back()`)
	b.expect(`text("[aria-pressed=true]") + ", " + text("#count")`, "FOAR0001 2, 2 of 4 findings, 2 of 3 files")
	b.click("#clear")
	b.expect(`text("#count")`, "4 findings, 3 files")
}

func TestPageLinksLastAndKeysFollowThem(t *testing.T) {
	inTeamProject(t)
	b := openReport(t, ".")
	link := b.value(`all("[data-kind=FORG0001] .link")[0].hash`)
	old, err := os.ReadFile("two.xq")
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, "two.xq", "let $new := 0\n\n"+string(old))
	writeFile(t, "a-new.xq", "1 idiv 0")
	b.do(chromedp.Navigate(writeReport(t, ".") + "?kind=FOAR0001" + link))
	b.expect(`document.activeElement.dataset.kind + " " + text("[open] .path")`, "FORG0001 two.xq")

	// The mark of a line lists each of its findings.
	b.click(`[open] .line.here .pin:not(.behind)`)
	b.expect(`all("[open] .chosen a").length + " " + all(".line.here .pin")[0].dataset.count`, "2 2")
	b.click(`[open] .chosen a:nth-of-type(2)`)
	b.expect(`document.activeElement === all("[open] .finding")[1]`, "true")

	// From a finding's place, the arrow keys, the pane and n go on.
	b.click(`[data-kind=FORG0001] a.place`)
	b.expect(`document.activeElement.textContent + " " + text(".chosen .type").includes("xs:date")`, "xs:date true")
	b.do(chromedp.KeyEvent(kb.ArrowLeft + kb.ArrowRight + "n"))
	b.expect(`document.activeElement === all("[data-kind=FORG0001]")[0].nextElementSibling`, "true")
}

// paste presses Ctrl-V.
func (b tab) paste() {
	b.Helper()
	b.do(chromedp.KeyEvent("v", chromedp.KeyModifiers(chromedp.ModifierCtrl)))
}
