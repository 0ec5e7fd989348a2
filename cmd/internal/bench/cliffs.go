package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// cliffs measures the cases of the areas that have been slow, and the two versions of UBL among them.
func (b *bench) cliffs() (lines []line, err error) {
	for _, area := range []string{"slow", "industry"} {
		questions, err := b.questions(filepath.Join(b.conformance, "cases", area), "")
		if err != nil {
			return nil, err
		}
		t, err := b.ask(questions, b.runs)
		if err != nil {
			return nil, err
		}
		over := len(slices.DeleteFunc(slices.Clone(t.usages), func(u usage) bool { return u.cpu < 3*time.Second && u.peak < 500*mebibyte }))
		l := line{work: "`cases/" + area + "`, worst", ours: worst(t.usages), result: fmt.Sprintf("%s; %d over", t, over), target: "under 3 s of CPU and 500 MiB"}
		if l.met = over == 0; area == "slow" {
			l.target, l.met = l.target+"; all decided", l.met && t.complete()
		}
		lines = append(lines, l)
		if i := slices.IndexFunc(questions, func(q question) bool { return strings.HasSuffix(q.Name, "ubl-invoice-2.1-to-2.2") }); i >= 0 {
			u := t.usages[i]
			lines = append(lines, line{work: "`compat` of UBL Invoice 2.1 and 2.2", ours: u, target: "under 2 s of CPU", met: u.cpu < 2*time.Second && u.status == statusInvalid})
		}
	}
	return lines, nil
}

// growth runs the script that writes each shape at two sizes, and judges the ratio of their times.
func (b *bench) growth() ([]line, error) {
	if b.conformance == "" {
		return nil, errNoConformance
	}
	script := filepath.Join(b.conformance, "growth")
	u, text, err := b.capture(commandOf(script, b.xqtc))
	if err != nil {
		return nil, err
	}
	_, _ = b.log.Write(text) // progress only
	summary := strings.TrimSpace(string(text))
	summary = summary[strings.LastIndexByte(summary, '\n')+1:]
	return []line{{work: "the shapes of `growth`, together", ours: u, result: summary, target: "all", met: u.status == 0}}, nil
}

// marcMain calls the library's converter on one record.
const marcMain = `import module namespace b = "info:lc/id-modules/marcbib2bibframe#" at %q;
declare namespace m = "http://www.loc.gov/MARC21/slim";
b:marcbib2bibframe(element m:collection { /m:record }, "http://example.org/1")`

// marc checks one very large query.
func (b *bench) marc() ([]line, error) {
	if b.repos == "" || b.marcSchema == "" {
		return nil, errors.New("this row needs -repos and -marc")
	}
	module, err := filepath.Abs(filepath.Join(b.repos, "lcnetdev+marc2bibframe", "modules", "module.MARCXMLBIB-2-BIBFRAME.xqy"))
	if err != nil {
		return nil, err
	}
	query, err := b.write("marc.xq", fmt.Sprintf(marcMain, module))
	if err != nil {
		return nil, err
	}
	u, r, err := b.report(command{args: []string{b.xqtc, "check", query, "--in", b.marcSchema + "#record"}})
	return []line{{
		work: "marc2bibframe on a record", ours: u, result: fmt.Sprintf("%d faults", r.confirmed()),
		target: "a fault in 20 s of CPU", met: u.cpu < 20*time.Second && u.status == statusInvalid,
	}}, err
}

// hardestFiles are among the slowest of some 4,000 public queries and stylesheets, when each is checked with no flags.
var hardestFiles = []string{
	"lcnetdev+marc2bibframe/xsl/MODS2BIBFRAME.xsl",
	"lcnetdev+marc2bibframe/xbin/saxon.xqy",
	"Edirom+WeGA-WebApp/xsl/diaries.xsl",
	"BaseXdb+basex/basex-examples/src/main/resources/xq/higher-order/red-black-tree.xq",
	"BaseXdb+basex/basex-api/src/main/webapp/dba/stores/stores-ws.xqm",
}

// hardest measures what the budget of one query comes to.
func (b *bench) hardest() ([]line, error) {
	if b.repos == "" {
		return nil, errors.New("this row needs -repos")
	}
	var usages []usage
	for _, name := range hardestFiles {
		u, _, err := b.report(command{args: []string{b.xqtc, "check", filepath.Join(b.repos, name)}})
		if err != nil {
			return nil, err
		}
		usages = append(usages, u)
	}
	u := worst(usages)
	return []line{{
		work: "the hardest public files, worst", ours: u, result: fmt.Sprintf("%d files", len(usages)),
		target: "under 10 s and 1 GiB", met: u.wall < 10*time.Second && u.peak < 1024*mebibyte,
	}}, nil
}
