package main

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// inExample moves into a copy of the invoice example.
func inExample(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../testdata/invoice")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

// missing skips a test that needs a tool, or fails it if XQTC_NEED_TOOLS is set.
func missing(t *testing.T, tool string) {
	if os.Getenv("XQTC_NEED_TOOLS") != "" {
		t.Fatalf("%s is not installed", tool)
	}
	t.Skipf("%s is not installed", tool)
}

// program finds a program on the PATH, by any of its names.
func program(t *testing.T, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(t, names[0])
	return ""
}

// A tab shows the HTML report of a check in headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func openReport(t *testing.T, target string) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.StartTimeout(time.Minute), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true))
	address := writeReport(t, target)
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1100, 800), chromedp.Navigate(address))
	return b
}

// writeReport returns the address of a new HTML report.
func writeReport(t *testing.T, target string) string {
	var page, stderr bytes.Buffer
	if got := execute([]string{"xqtc", "check", target, "--format", "html", "--no-cache"}, &page, &stderr); got != int(statusNo) {
		t.Fatalf("the status is %d: %s", got, &stderr)
	}
	path := filepath.Join(t.TempDir(), "report.html")
	writeFile(t, path, page.String())
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

func writeFile(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// value evaluates a script, in which all(selector) is an array of elements and text(selector) their text.
func (b tab) value(script string) string {
	b.Helper()
	const helpers = `const all = s => [...document.querySelectorAll(s)], text = s => all(s).map(e => e.textContent).join("|")`
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf("{ %s; String(%s) }", helpers, script)))
	if err != nil {
		return err.Error()
	}
	return got
}

// expect waits until a script has a value.
func (b tab) expect(script, want string) {
	b.Helper()
	got := b.value(script)
	for deadline := time.Now().Add(10 * time.Second); got != want && time.Now().Before(deadline); got = b.value(script) {
		time.Sleep(20 * time.Millisecond)
	}
	if got != want {
		b.Errorf("%s is %q, not %q", script, got, want)
	}
}

// shoot saves a screenshot in the folder that XQTC_SCREENSHOTS names, if any.
func (b tab) shoot(name string) {
	if dir := os.Getenv("XQTC_SCREENSHOTS"); dir != "" {
		image, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		if err != nil {
			b.Fatal(err)
		}
		writeFile(b.T, filepath.Join(dir, name+".png"), string(image))
	}
}

func TestPageByMouse(t *testing.T) {
	inExample(t)
	b := openReport(t, "invoice.xq")
	b.expect(`text(".line > .error")`, "$line|/|*")
	b.expect(`text(".line > .warning")`, "Costumer")
	b.expect(`["<Invoice", "@status", "<Row"].map(s => text(".line .proved").includes(s))`, "true,true,false")
	b.expect(`text("figure mark")`, "<GiftNote/>")
	b.expect(`new Set(all("figure").map(e => e.offsetTop)).size`, "1")

	b.do(chromedp.Click(chromedp.CSS(".error.word")))
	b.expect(`text("#tip:not([hidden])")`, "element(Item | Quantity | GiftNote){2,3}")
	b.expect(`text(".feeds")`, "$line|$line|$order|/|Order|$each|$order|Line|$each")
	b.expect(`all(".arrow").length`, "6")
	b.shoot("report")
	b.do(chromedp.Click(chromedp.CSS(".chosen button")))
	b.expect(`text(".chosen .type")`, "element(Line)")
}

func TestPageByKeyboard(t *testing.T) {
	inExample(t)
	b := openReport(t, "invoice.xq")
	b.do(chromedp.KeyEvent(kb.Tab + kb.Tab + kb.ArrowRight + kb.ArrowDown))
	b.expect(`document.activeElement.textContent + " " + text("#tip:not([hidden])")`, "* element(Item | Quantity | GiftNote){2,3}")
	b.do(chromedp.KeyEvent(kb.ArrowLeft + kb.Enter))
	b.expect(`text(".picked") + " " + all(".arrow").length`, "$line 6")

	const dark = `parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128`
	b.expect(dark, "false")
	b.do(chromedp.KeyEvent("t"))
	b.expect(dark, "true")
	b.shoot("dark")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.expect(`all(".arrow").length`, "0")
	b.do(chromedp.KeyEvent("nn"))
	b.expect(`text(".picked") + " " + document.activeElement.className`, "Costumer finding warning")
}

func TestPageOfProjectKeepsMarkupAsText(t *testing.T) {
	const markup = `</script><img src=x onerror="document.title=1"><!--`
	const name = `<img src=x onerror=alert(1)>'"&amp;.xq`
	inExample(t)
	query := fmt.Sprintf(`let $v := '%s' (: %[1]s :) return <Invoice>{ $v }</Invoice>`, markup)
	writeFile(t, name, query)
	writeFile(t, "broken.xq", "1 + "+markup)
	writeFile(t, "fine.xq", `<Invoice><Payer/>{ //Line/<Row>{ Item, Quantity }</Row> }</Invoice>`)
	b := openReport(t, ".")
	b.do(chromedp.Click(chromedp.CSS("summary")), chromedp.Click(chromedp.CSS(".constant")))
	b.shoot("project")
	b.expect(`all("img").length + " " + document.title`, "0 xqtc: invalid: 4 files")
	b.expect(`text("[open] .path")`, name)
	b.expect(`text("[open] .line")`, "1"+query)
	b.expect(`text(".chosen .type").includes("</script><img")`, "true")
	b.expect(`performance.getEntriesByType("resource").length`, "0")
	b.do(chromedp.SendKeys(chromedp.CSS("#filter"), "valid"))
	b.expect(`text(".file:not([hidden]) .path")`, "fine.xq")
}
