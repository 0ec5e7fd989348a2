package report

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
)

// SARIF is written by hand: little of it is needed, and results are streamed, which the libraries for it do not do.

// An object is a JSON object. SARIF nests many small ones, and they are written with sorted keys.
type object = map[string]any

const (
	homePage = "https://github.com/xqtc/xqtc"
	// GitHub refuses a run with more results than this.
	mostResults = 25_000
	// longestQuoted is how many characters of an input a message holds.
	longestQuoted = 2000
)

// A sarifLog makes the parts of one log.
type sarifLog struct {
	top   string // the folder that paths start from; empty for the current one
	codes []string
}

// SARIF writes a Run as a SARIF 2.1.0 log that GitHub takes. Every result has a place, the most urgent come first, and a file
// that could not be checked is one too. An assumption is a notification.
func SARIF(w io.Writer, run *Run, _ Options) error {
	log := &sarifLog{top: repositoryOf(run)}
	results, notifications := log.results(run), []object{}
	if left := len(results) - mostResults; left > 0 {
		text := fmt.Sprintf("the %d least urgent results are left out; --format json has them all", left)
		results, notifications = results[:mostResults], append(notifications, object{"level": "warning", "message": sarifMessage(text)})
	}
	rules := []object{}
	for _, e := range results {
		if !slices.Contains(log.codes, e.Code) {
			log.codes, rules = append(log.codes, e.Code), append(rules, sarifRule(e.Finding))
		}
	}
	for _, file := range run.Files {
		if file.Err != nil {
			notifications = append(notifications, log.notification("error", file.Err.Error(), placeIn(file, asFinding(file.Err).Place)))
		}
	}
	for _, a := range run.assumes() {
		notifications = append(notifications, log.notification("note", "assuming that "+a.Message, a.Place))
	}
	successful := !slices.ContainsFunc(run.Files, func(f File) bool { return f.Err != nil })
	driver := object{"name": "xqtc", "version": run.Version, "informationUri": homePage, "rules": rules}
	return writeJSON(w, object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json",
		"version": "2.1.0",
		"runs": []object{{
			"tool":        object{"driver": driver},
			"columnKind":  "unicodeCodePoints",
			"invocations": []object{{"executionSuccessful": successful, "toolExecutionNotifications": notifications}},
			"results":     []object{},
			"properties":  object{"verdict": run.Verdict(), "assumes": assumesJSON(run.assumes())},
		}},
	}, "results", func(yield func(object) bool) {
		for _, e := range results {
			if !yield(log.result(e)) {
				return
			}
		}
	})
}

// results returns the entries of a run, each at a place that the repository has.
func (log *sarifLog) results(run *Run) (all []entry) {
	for i, ofFile := range entries(run, log.top) {
		file := run.Files[i]
		_, own := fromTop(log.top, file.first())
		for _, e := range ofFile {
			if _, inside := fromTop(log.top, e.Place.File); e.Place.File != "" && own && !inside {
				e.Message, e.Place = position(e.Place)+": "+e.Message, check.Place{}
			}
			if e.Place = placeIn(file, e.Place); file.Err != nil && e.Place.File != file.first() {
				e.Message += "; so " + file.Path + " was not checked"
			}
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b entry) int { return byStanding(a.Finding, b.Finding) })
	return all
}

// placeIn returns a place, or the start of a file in place of none.
func placeIn(file File, at check.Place) check.Place {
	at.File = cmp.Or(at.File, file.first())
	return at
}

func sarifLevel(f check.Finding) string {
	return cmp.Or(map[check.Status]string{check.Unproven: "warning", check.Warning: "note"}[f.Status], "error")
}

func sarifRule(first check.Finding) object {
	r := ruleOf(first.Code)
	return object{
		"id": first.Code, "helpUri": homePage + "/blob/main/docs/findings.md#" + url.PathEscape(strings.ToLower(first.Code)),
		"shortDescription": sarifMessage(r.title), "fullDescription": sarifMessage(r.meaning), "help": sarifMessage(r.meaning + " " + r.cure),
	}
}

func (log *sarifLog) result(e entry) object {
	rank := standing(e.Finding)
	result := object{
		"ruleId":              e.Code,
		"ruleIndex":           slices.Index(log.codes, e.Code),
		"level":               sarifLevel(e.Finding),
		"rank":                100 - 15*slices.Index(ranks, rank),
		"message":             sarifMessage(account(e.Finding, "\n")),
		"locations":           []object{log.location(e.Place)},
		"partialFingerprints": object{"xqtcFinding/v1": e.id},
	}
	if e.Schema.File != "" {
		related := log.location(e.Schema)
		related["id"], related["message"] = 1, sarifMessage(cmp.Or(e.Rule, "the declaration"))
		result["relatedLocations"] = []object{related}
	}
	properties := object{"status": cmp.Or(string(e.Status), string(Unusable))}
	if e.Status == check.Confirmed {
		properties["rank"] = rank
	}
	if needs := e.Needs.Names(); len(needs) > 0 {
		properties["needs"] = needs
	}
	if e.Witness != nil {
		properties["witness"] = witnessJSON(e.Witness)
	}
	result["properties"] = properties
	return result
}

// account words a finding with its counter-example, since a reviewer sees only the message.
func account(f check.Finding, between string) string {
	lines := []string{f.Message}
	for _, line := range []string{f.Label, rankClause(f), f.Help} {
		if line != "" {
			lines = append(lines, line)
		}
	}
	if f.Witness != nil {
		for _, in := range f.Witness.Inputs {
			lead, text := "Counter-example ("+in.Bind+")", head(in.Text, longestQuoted)
			if text != in.Text {
				lead += ", as an excerpt"
			}
			lines = append(lines, lead+": "+text)
		}
	}
	return strings.Join(lines, between)
}

func (log *sarifLog) notification(level, text string, at check.Place) object {
	notification := object{"level": level, "message": sarifMessage(text)}
	if at.File != "" {
		notification["locations"] = []object{log.location(at)}
	}
	return notification
}

// sarifMessage doubles braces, which SARIF keeps for placeholders.
func sarifMessage(text string) object {
	return object{"text": strings.NewReplacer("{", "{{", "}", "}}").Replace(text)}
}

func (log *sarifLog) location(at check.Place) object {
	path, inside := fromTop(log.top, at.File)
	uri := url.URL{Path: path}
	if filepath.IsAbs(filepath.FromSlash(path)) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(path, "/")
	}
	artifact, region := object{"uri": uri.String()}, object{"startLine": 1}
	if inside {
		artifact["uriBaseId"] = "%SRCROOT%"
	}
	if at.Line > 0 {
		region = object{"startLine": at.Line, "startColumn": at.Column, "endLine": at.EndLine, "endColumn": at.EndColumn}
	}
	return object{"physicalLocation": object{"artifactLocation": artifact, "region": region}}
}
