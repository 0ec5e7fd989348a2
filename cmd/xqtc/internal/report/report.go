// Package report writes the outcome of checks for people and for programs. Each
// format is a function of the outcome alone, so the same outcome always gives
// the same bytes. No control character from a user's file is written raw.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
)

// Unusable is the verdict of a file that could not be checked.
const Unusable check.Verdict = "error"

// A File is the outcome for one query, pipeline or pair of schemas. Either Report or Err is set.
type File struct {
	Path   string
	Report *check.Report
	Err    error
}

// Verdict returns the verdict of the report, or Unusable.
func (f File) Verdict() check.Verdict {
	if f.Err != nil {
		return Unusable
	}
	return f.Report.Verdict
}

// findings returns the file's findings; an unusable file has none.
func (f File) findings() []check.Finding {
	if f.Err != nil {
		return nil
	}
	return f.Report.Findings
}

// A Subject is the kind of file that was checked.
type Subject uint8

// The subjects.
const (
	Queries Subject = iota
	Schemas
	Documents
)

// A Run is the outcome of one command.
type Run struct {
	Subject Subject
	Files   []File
	Assumes []check.Assumption // what the run rests on, besides what its files do
	Project bool               // a folder or several files were checked
	Version string             // of xqtc
}

// Verdict returns the first that applies of invalid, error, unknown and valid.
func (r *Run) Verdict() check.Verdict {
	for _, verdict := range []check.Verdict{check.Invalid, Unusable, check.Unknown} {
		if slices.ContainsFunc(r.Files, func(f File) bool { return f.Verdict() == verdict }) {
			return verdict
		}
	}
	return check.Valid
}

// notes returns the notes of all files. In a project each names its file.
func (r *Run) notes() []string {
	notes := []string{}
	for _, f := range r.Files {
		if f.Err != nil {
			continue
		}
		for _, note := range f.Report.Notes {
			if r.Project {
				note = f.Path + ": " + note
			}
			notes = append(notes, note)
		}
	}
	return notes
}

// checks returns how many operations were proved safe, of how many that could fail.
func (r *Run) checks() (proved, total int) {
	for _, f := range r.Files {
		if f.Err == nil {
			proved, total = proved+f.Report.Proved, total+f.Report.Checks
		}
	}
	return proved, total
}

// Audit returns the sum of the audits, or nil if there were none.
func (r *Run) Audit() (sum *check.Audit) {
	for _, f := range r.Files {
		if f.Err == nil && f.Report.Audit != nil {
			sum = cmp.Or(sum, &check.Audit{})
			sum.Inputs, sum.Mismatches = sum.Inputs+f.Report.Audit.Inputs, sum.Mismatches+f.Report.Audit.Mismatches
		}
	}
	return sum
}

// Options say how to write a Run.
type Options struct {
	Color bool // use terminal colours, in the text format
	Stats bool // show where the time went
	All   bool // show all of a project, in the text format
}

// A Format writes a Run.
type Format func(io.Writer, *Run, Options) error

func formats() map[string]Format {
	return map[string]Format{"text": once(Text), "json": once(JSON), "sarif": once(SARIF), "junit": JUnit, "html": HTML, "oxygen": once(Oxygen)}
}

// Names returns the names of the formats, sorted.
func Names() []string { return slices.Sorted(maps.Keys(formats())) }

// Lookup returns the format of that name.
func Lookup(name string) (Format, error) {
	if format, ok := formats()[name]; ok {
		return format, nil
	}
	return nil, fmt.Errorf("there is no format %q; choose from %s", name, strings.Join(Names(), ", "))
}

// asFinding presents an error in the form of a finding, which has no status.
func asFinding(err error) check.Finding {
	var placed *check.Error
	if !errors.As(err, &placed) {
		return check.Finding{Message: err.Error()}
	}
	return check.Finding{Code: placed.Code, Message: placed.Message, Place: check.PlaceOf(placed.Span), Help: placed.Hint}
}

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
