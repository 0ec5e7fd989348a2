package report

import (
	"cmp"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
)

// An object is a JSON object. SARIF nests many small ones, and they are written with sorted keys.
type object = map[string]any

// SARIF writes a Run as a SARIF 2.1.0 log. A file that could not be checked is a notification, as is an assumption.
func SARIF(w io.Writer, run *Run, _ Options) error {
	var codes []string
	rules, notifications := []object{}, []object{}
	for _, file := range run.Files {
		if file.Err != nil {
			notifications = append(notifications, sarifNotification(file))
		}
		for _, f := range file.findings() {
			if !slices.Contains(codes, f.Code) {
				codes, rules = append(codes, f.Code), append(rules, object{"id": f.Code})
			}
		}
	}
	successful := len(notifications) == 0
	for _, a := range run.assumes() {
		notification := object{"level": "note", "message": sarifMessage("assuming that " + a.Message)}
		if a.Place.File != "" {
			notification["locations"] = []object{sarifLocation(a.Place)}
		}
		notifications = append(notifications, notification)
	}
	driver := object{"name": "xqtc", "version": run.Version, "informationUri": "https://github.com/xqtc/xqtc", "rules": rules}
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
	}, "results", eachFinding(run, func(f check.Finding) object { return sarifResult(f, slices.Index(codes, f.Code)) }))
}

func sarifResult(f check.Finding, rule int) object {
	result := object{
		"ruleId":    f.Code,
		"ruleIndex": rule,
		"level":     map[check.Status]string{check.Confirmed: "error", check.Unproven: "warning", check.Warning: "note"}[f.Status],
		"message":   sarifMessage(f.Message),
	}
	if f.Place.File != "" {
		result["locations"] = []object{sarifLocation(f.Place)}
	}
	if f.Schema.File != "" {
		related := sarifLocation(f.Schema)
		related["message"] = sarifMessage(cmp.Or(f.Rule, "the declaration"))
		result["relatedLocations"] = []object{related}
	}
	properties := object{"status": f.Status}
	if f.Witness != nil {
		properties["witness"] = witnessJSON(f.Witness)
	}
	result["properties"] = properties
	return result
}

func sarifNotification(file File) object {
	f := asFinding(file.Err)
	f.Place.File = cmp.Or(f.Place.File, file.Path)
	return object{"level": "error", "message": sarifMessage(file.Err.Error()), "locations": []object{sarifLocation(f.Place)}}
}

// sarifMessage doubles braces, which SARIF keeps for placeholders.
func sarifMessage(text string) object {
	return object{"text": strings.NewReplacer("{", "{{", "}", "}}").Replace(text)}
}

func sarifLocation(at check.Place) object {
	uri := url.URL{Path: filepath.ToSlash(at.File)}
	if filepath.IsAbs(at.File) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	physical := object{"artifactLocation": object{"uri": uri.String()}}
	if at.Line > 0 {
		physical["region"] = object{"startLine": at.Line, "startColumn": at.Column, "endLine": at.EndLine, "endColumn": at.EndColumn}
	}
	return object{"physicalLocation": physical}
}
