package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fatih/color"

	"github.com/xqtc/xqtc/check"
)

// A tally counts the findings of a Run.
type tally struct {
	byStatus map[check.Status]int
	byKind   map[kind]int
	accepted int
}

type kind struct {
	status check.Status
	code   string
}

func count(run *Run) tally {
	t := tally{byStatus: map[check.Status]int{}, byKind: map[kind]int{}}
	for _, file := range run.Files {
		if file.Err != nil {
			continue
		}
		t.accepted += file.Report.Accepted
		for _, f := range file.Report.Findings {
			t.byStatus[f.Status]++
			t.byKind[kind{f.Status, f.Code}]++
		}
	}
	return t
}

// summary ends the text format: notes, findings by kind, and the verdict on the last line.
func (p *printer) summary(run *Run) {
	t := count(run)
	for _, a := range run.Assumes {
		p.printf("%s %s\n", p.paint("assumes:"), Escape(assumption(a)))
	}
	if run.Project {
		p.shared(run, "note:", func(f File) []string { return f.Report.Notes })
		p.shared(run, "assumes:", func(f File) (messages []string) {
			for _, a := range f.shownAssumes() {
				messages = append(messages, a.Message)
			}
			return messages
		})
		p.kinds(t)
		p.printf("%s\n", fileCounts(run))
	} else {
		for _, note := range run.notes() {
			p.printf("%s %s\n", p.paint("note:"), Escape(note))
		}
		for _, f := range run.Files {
			for _, a := range f.shownAssumes() {
				p.printf("%s %s\n", p.paint("assumes:"), Escape(assumption(a)))
			}
		}
	}
	if proved, total := run.checks(); total > 0 {
		p.printf("%d of %s proved safe\n", proved, plural(total, "check", "checks"))
	}
	if n := run.rules(); n != nil {
		p.printf("%s of the output: %d proved, %d broken, %d assumed\n", plural(n.Proved+n.Broken+n.Assumed, "rule", "rules"), n.Proved, n.Broken, n.Assumed)
	}
	if a := run.Audit(); a != nil {
		p.printf("audit: ran %s, with %s\n", plural(a.Inputs, "input", "inputs"), plural(a.Mismatches, "mismatch", "mismatches"))
	}
	verdict := run.Verdict()
	tint := map[check.Verdict]color.Attribute{check.Valid: color.FgGreen, check.Unknown: color.FgMagenta}[verdict]
	mark := ":"
	if verdict == check.Valid && len(run.assumes()) > 0 {
		mark = ","
	}
	p.printf("%s%s %s\n", p.paint(string(verdict), cmp.Or(tint, color.FgRed)), mark, Escape(conclusion(run, t)))
}

// shared writes each distinct remark on the files of a project once.
func (p *printer) shared(run *Run, label string, remarks func(File) []string) {
	var order []string
	files := map[string][]string{}
	for _, f := range run.Files {
		if f.Err != nil {
			continue
		}
		for _, note := range remarks(f) {
			if files[note] == nil {
				order = append(order, note)
			}
			files[note] = append(files[note], f.Path)
		}
	}
	if p.brief {
		slices.SortStableFunc(order, func(a, b string) int { return len(files[b]) - len(files[a]) })
		defer p.rest(len(order)-mostOthers, "like these", "like these")
		order = order[:min(len(order), mostOthers)]
	}
	for _, note := range order {
		where := files[note][0]
		if more := len(files[note]) - 1; more > 0 {
			where += fmt.Sprintf(" and %d more", more)
		}
		p.printf("%s %s (%s)\n", p.paint(label), Escape(note), Escape(where))
	}
}

func (p *printer) kinds(t tally) {
	kinds := slices.SortedFunc(maps.Keys(t.byKind), func(a, b kind) int {
		return cmp.Or(cmp.Compare(a.status, b.status), t.byKind[b]-t.byKind[a], cmp.Compare(a.code, b.code))
	})
	if len(kinds) > 0 {
		p.printf("%s\n", p.paint("findings by kind:"))
	}
	if p.brief {
		slices.SortStableFunc(kinds, func(a, b kind) int { return t.byKind[b] - t.byKind[a] })
		defer p.rest(len(kinds)-mostKinds, "kind", "kinds")
		kinds = kinds[:min(len(kinds), mostKinds)]
	}
	for _, k := range kinds {
		word, _ := severity(k.status)
		p.printf("%6d  %s[%s]\n", t.byKind[k], word, Escape(k.code))
	}
}

func fileCounts(run *Run) string {
	counts := map[check.Verdict]int{}
	for _, f := range run.Files {
		counts[f.Verdict()]++
	}
	return fmt.Sprintf("%s: %d valid, %d invalid, %d unknown, %d unusable", plural(len(run.Files), "file", "files"),
		counts[check.Valid], counts[check.Invalid], counts[check.Unknown], counts[Unusable])
}

func conclusion(run *Run, t tally) string {
	words := map[Subject]struct{ valid, fault, faults string }{
		Queries:   {"proved for every input", "fault, confirmed by running the query", "faults, confirmed by running the query"},
		Schemas:   {"every document of the first schema is valid for the second", "breaking change", "breaking changes"},
		Documents: {"no problem found", "problem", "problems"},
	}[run.Subject]
	verdict := run.Verdict()
	var parts []string
	add := func(n int, one, many string) {
		if n > 0 {
			parts = append(parts, plural(n, one, many))
		}
	}
	switch {
	case verdict == Unusable:
		parts = append(parts, "not every file could be checked")
	case verdict == check.Valid && len(run.assumes()) > 0:
		parts = append(parts, Assuming(run.assumes()))
	case verdict == check.Valid && t.accepted > 0:
		parts = append(parts, "nothing new")
	case verdict == check.Valid:
		parts = append(parts, words.valid)
	case verdict == check.Unknown:
		parts = append(parts, "no proof, and no counter-example")
	}
	add(t.byStatus[check.Confirmed], words.fault, words.faults)
	add(t.byStatus[check.Unproven], "unproven", "unproven")
	add(t.byStatus[check.Warning], "warning", "warnings")
	add(t.accepted, "finding accepted by a baseline or a comment", "findings accepted by a baseline or a comment")
	return strings.Join(parts, "; ")
}

// stats writes where the time went, and which way each counter-example came.
func (p *printer) stats(run *Run) {
	for _, file := range run.Files {
		if file.Err != nil {
			continue
		}
		p.printf("%s %s\n", p.paint("stats:"), Escape(file.Path))
		for _, s := range file.Report.Stats {
			line := fmt.Sprintf("%10.2f ms  %s", s.Time.Seconds()*1000, s.Name)
			if s.Steps > 0 {
				line += ", " + plural(s.Steps, "step", "steps")
			}
			if s.Detail != "" {
				line += ": " + s.Detail
			}
			p.printf("%s\n", Escape(line))
		}
		for _, f := range file.Report.Findings {
			if f.Origin != "" {
				p.printf("  the counter-example for %s came from: %s\n", Escape(position(f.Place)), f.Origin)
			}
		}
	}
}
