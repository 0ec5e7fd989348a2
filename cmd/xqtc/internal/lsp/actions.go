package lsp

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

const (
	quickFix           = "quickfix"
	showCounterExample = "xqtc.showCounterExample"
)

// A findingKey names a finding in the argument of a command.
type findingKey struct {
	Query   string `json:"query"`
	File    string `json:"file"`
	Start   int    `json:"start"`
	Message string `json:"message"`
}

func keyOf(query string, f check.Finding) findingKey {
	return findingKey{query, f.Place.File, f.Place.Start, f.Message}
}

func showCommand(query string, f check.Finding) *command {
	return &command{"Show the counter-example for " + f.Code, showCounterExample, []findingKey{keyOf(query, f)}}
}

// codeLenses puts a link to its counter-example above each fault of the last check, and what a proof assumes above
// the query. The next check asks for a refresh.
func codeLenses(_ context.Context, now *snapshot, p params) (any, error) {
	lenses, path := []codeLens{}, pathOf(p.TextDocument.URI)
	query := now.queryFor(path)
	for _, f := range now.documents[query].outcome.findings {
		if f.Witness != nil && absolute(f.Place.File) == path {
			lenses = append(lenses, codeLens{now.locate(f.Place).Range, showCommand(query, f)})
		}
	}
	if assumes := now.documents[path].outcome.assumes; len(assumes) > 0 {
		lenses = append(lenses, codeLens{Command: &command{Title: "valid, " + report.Assuming(assumes), Arguments: []findingKey{}}})
	}
	return lenses, nil
}

// codeActions offers the proved fixes and the counter-examples of the findings in a range.
// Fixes take further checks, so they are worked out here and not on each edit.
func codeActions(ctx context.Context, now *snapshot, p params) (any, error) {
	actions, path := []codeAction{}, pathOf(p.TextDocument.URI)
	query := now.queryFor(path)
	inRange := func(f check.Finding) bool {
		return absolute(f.Place.File) == path && now.locate(f.Place).Range.touches(p.Range)
	}
	if d, open := now.documents[query]; !open || d.current && !slices.ContainsFunc(d.outcome.findings, inRange) {
		return actions, nil
	}
	now.options.Fixes = true
	for _, f := range now.check(ctx, query).findings {
		if !inRange(f) {
			continue
		}
		about := []diagnostic{now.diagnostic(f)}
		if f.Fix != nil {
			actions = append(actions, codeAction{Title: fixTitle(f.Fix), Kind: quickFix, Diagnostics: about, Preferred: f.Fix.Safe, Edit: now.edit(f.Fix)})
		}
		if f.Witness != nil {
			show := showCommand(query, f)
			actions = append(actions, codeAction{Title: show.Title, Kind: quickFix, Diagnostics: about, Command: show})
		}
	}
	return actions, nil
}

func fixTitle(fix *check.Fix) string {
	if fix.Safe {
		return fix.Title
	}
	return fix.Title + " (may drop or invent data)"
}

func (now *snapshot) edit(fix *check.Fix) *workspaceEdit {
	changes := map[string][]textEdit{}
	for _, e := range fix.Edits {
		where := now.locate(e.Place)
		changes[where.URI] = append(changes[where.URI], textEdit{where.Range, e.Text})
	}
	return &workspaceEdit{changes}
}

// execute writes the report of one finding, with its counter-example, to a file, and has the editor open that.
func (s *server) execute(_ context.Context, now *snapshot, p params) (any, error) {
	if p.Command != showCounterExample || len(p.Arguments) != 1 {
		return nil, &failure{invalidParams, "there is no such command"}
	}
	key := p.Arguments[0]
	findings := now.documents[key.Query].outcome.findings
	i := slices.IndexFunc(findings, func(f check.Finding) bool { return f.Witness != nil && keyOf(key.Query, f) == key })
	if i < 0 {
		return nil, &failure{invalidParams, "that fault is gone: the query has changed"}
	}
	path, err := s.writeCounterExample(key.Query, findings[i])
	if err != nil {
		return nil, err
	}
	if s.client.Window.ShowDocument.Support {
		s.ask("window/showDocument", object{"uri": uriOf(path), "takeFocus": true})
	} else {
		s.notify("window/showMessage", object{"type": severityInformation, "message": "The counter-example is in " + path})
	}
	return nil, nil
}

// writeCounterExample makes a folder with the report and the files that replay it, and returns the report's path.
func (s *server) writeCounterExample(query string, f check.Finding) (string, error) {
	dir, err := s.scratchFolder()
	if err != nil {
		return "", err
	}
	run := &report.Run{Files: []report.File{{Path: query, Report: &check.Report{Verdict: check.Invalid, Findings: []check.Finding{f}}}}}
	var text bytes.Buffer
	if err := report.Text(&text, run, report.Options{}); err != nil {
		return "", err
	}
	if err := report.WriteWitnesses(dir, run); err != nil {
		return "", err
	}
	fmt.Fprintf(&text, "the files of this counter-example are under %s\n", dir)
	path := filepath.Join(dir, "counter-example.txt")
	return path, atomicfile.Write(path, text.Bytes())
}

// scratchFolder returns a new folder, which is removed when the server ends.
func (s *server) scratchFolder() (dir string, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.scratch == "" {
		if s.scratch, err = os.MkdirTemp("", "xqtc-"); err != nil {
			return "", err
		}
	}
	return os.MkdirTemp(s.scratch, "")
}
