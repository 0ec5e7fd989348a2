package project

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/source"
)

// baselineVersion is the version of the format that is written, and the only one that is read.
const baselineVersion = 1

// A fingerprint identifies a finding without its line, so that it survives edits elsewhere.
// It leaves out the message too, which may quote a counter-example.
type fingerprint struct {
	File   string `json:"file"` // relative to the baseline
	Code   string `json:"code"`
	Source string `json:"source"` // the first line of the expression, with its spaces collapsed
}

type baselineEntry struct {
	fingerprint
	Count int `json:"count"`
}

type baselineFile struct {
	Version  int             `json:"version"`
	Findings []baselineEntry `json:"findings"`
}

// A Baseline is the findings that a project has accepted for now.
type Baseline struct {
	dir    string
	counts map[fingerprint]int
}

// fingerprintOf reports false for a finding with no place, such as a time-out, which can never be accepted.
func fingerprintOf(dir string, f check.Finding) (fingerprint, bool) {
	at := f.Place
	return fingerprint{filepath.ToSlash(relative(dir, at.File)), f.Code, report.Source(at)}, at.File != ""
}

// WriteBaseline records every finding of the files, and returns the baseline that it wrote.
func WriteBaseline(path string, files []report.File) (*Baseline, error) {
	counts := map[fingerprint]int{}
	for _, file := range files {
		if file.Err != nil {
			continue
		}
		for _, f := range file.Report.Findings {
			if key, ok := fingerprintOf(filepath.Dir(path), f); ok {
				counts[key]++
			}
		}
	}
	out := baselineFile{Version: baselineVersion, Findings: []baselineEntry{}}
	for _, key := range slices.SortedFunc(maps.Keys(counts), func(a, b fingerprint) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Source, b.Source))
	}) {
		out.Findings = append(out.Findings, baselineEntry{key, counts[key]})
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(out); err != nil {
		return nil, err
	}
	return &Baseline{filepath.Dir(path), counts}, atomicfile.Write(path, text.Bytes())
}

// ReadBaseline reads what WriteBaseline wrote.
func ReadBaseline(path string) (*Baseline, error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	var in baselineFile
	err = json.Unmarshal([]byte(file.Text), &in)
	at := source.Span{File: file}
	var broken *json.SyntaxError
	switch {
	case errors.As(err, &broken):
		at.Start, at.End = max(int(broken.Offset)-1, 0), int(broken.Offset)
		return nil, source.Errorf(at, "this is not a baseline: %v", err)
	case in.Version > baselineVersion:
		return nil, source.Errorf(at, "this baseline has version %d, and this xqtc reads version %d", in.Version, baselineVersion)
	case err != nil || in.Version < baselineVersion:
		return nil, source.Errorf(at, "this is not a baseline; make one with --write-baseline")
	}
	b := &Baseline{filepath.Dir(path), map[fingerprint]int{}}
	for _, e := range in.Findings {
		b.counts[e.fingerprint] += e.Count
	}
	return b, nil
}

// Apply takes the findings of the baseline out of the reports, each at most as often as it was recorded.
func (b *Baseline) Apply(files []report.File) {
	left := maps.Clone(b.counts)
	for _, file := range files {
		if file.Err != nil {
			continue
		}
		file.Report.Accept(func(f check.Finding) bool {
			key, ok := fingerprintOf(b.dir, f)
			left[key]--
			return ok && left[key] >= 0
		})
	}
}
