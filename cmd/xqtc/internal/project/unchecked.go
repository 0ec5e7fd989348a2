package project

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// This file says what a run passed over, so that its verdict does not seem to cover it.

// An omission is something that was passed over, with the file that it is or is written in.
type omission struct {
	path string
	check.Assumption
}

func passedOver(path, what string) omission {
	return omission{path, check.Assumption{Kind: source.ModulePremise, Name: path, Message: path + ", " + what + ", has no fault"}}
}

// idleGlobs returns the [[check]] entries that match no file. A slip there leaves a query without its schemas.
func idleGlobs(s *settings.Settings) (idle []omission) {
	for _, entry := range s.Idle() {
		clause := fmt.Sprintf("the glob %q is meant to match no file", entry.Query)
		idle = append(idle, omission{s.Path, check.Assumption{Kind: source.PlainPremise, Name: clause, Message: clause, Place: check.PlaceOf(entry.Span)}})
	}
	return idle
}

// unimported returns the stylesheets that no check has read.
func unimported(stylesheets []string, files []report.File) (left []omission) {
	if len(stylesheets) == 0 {
		return nil
	}
	read, resolved := map[string]bool{}, map[string]bool{}
	for _, f := range files {
		if f.Err != nil {
			continue
		}
		for _, path := range f.Report.Files {
			if !resolved[path] {
				resolved[path], read[source.RealPath(path)] = true, true
			}
		}
	}
	for _, path := range stylesheets {
		if !read[source.RealPath(path)] {
			left = append(left, passedOver(path, "an XSLT stylesheet"))
		}
	}
	return left
}

// linkedAway returns the linked folders that lead out of the roots. Links are not followed.
func linkedAway(links, roots []string) (left []omission) {
	for _, link := range links {
		if !slices.ContainsFunc(roots, func(root string) bool {
			return filepath.IsLocal(relative(source.RealPath(root), source.RealPath(link)))
		}) {
			left = append(left, passedOver(link, "a link to a folder that is checked only if it is named"))
		}
	}
	return left
}

// nothingToCheck is the error of a run with no query.
func nothingToCheck(paths []string, omissions []omission) error {
	message := "there is no query (.xq, .xqy, .xquery, .xqm or .xql) in " + strings.Join(paths, ", ")
	if len(omissions) == 0 {
		return &check.Error{Message: message}
	}
	var names []string
	for _, o := range omissions {
		names = append(names, o.path)
	}
	return &check.Error{
		Message: fmt.Sprintf("there is no query to run in %s; passed over %s", strings.Join(paths, ", "), strings.Join(names, ", ")),
		Hint:    "a linked folder is checked if it is named",
	}
}

// omit adds omissions to a run. Where the check is strict, each file that has one is unknown.
func omit(run *report.Run, omissions []omission, opts check.Options) {
	for _, o := range omissions {
		if s, _ := opts.Workspace.Settings(filepath.Dir(o.path)); !opts.Strict && (s == nil || !s.IsStrict(o.path)) { // the run has read them
			run.Assumes = append(run.Assumes, o.Assumption)
			continue
		}
		if last := len(run.Files) - 1; last < 0 || run.Files[last].Path != o.path {
			run.Files = append(run.Files, report.File{Path: o.path, Report: &check.Report{Verdict: check.Unknown}})
		}
		r := run.Files[len(run.Files)-1].Report
		r.Assumes, r.Findings = append(r.Assumes, o.Assumption), append(r.Findings, o.Finding())
	}
}

// Unlisted adds to the run of one query the globs that may have been meant for it: if none matches it, those that match nothing.
func Unlisted(run *report.Run, query string, opts check.Options) {
	s, err := opts.Workspace.Settings(filepath.Dir(query))
	if s == nil || err != nil || opts.In != "" || opts.Out != "" {
		return
	}
	if _, listed := s.For(query); !listed {
		omit(run, idleGlobs(s), opts)
	}
}
