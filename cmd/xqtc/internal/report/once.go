package report

import (
	"io"

	"github.com/xqtc/xqtc/check"
)

// once makes a format show a finding in a module once, however many files of the project import that module.
func once(format Format) Format {
	return func(w io.Writer, run *Run, opts Options) error { return format(w, run.distinct(), opts) }
}

// distinct returns the run with each such finding only where it ranks highest: with the module itself if that
// is as high, and else with the first importer. Each file keeps its verdict.
func (r *Run) distinct() *Run {
	type identity struct {
		status        check.Status
		code          string
		place, schema check.Place
	}
	identify := func(f check.Finding) identity {
		f.Place.Text, f.Schema.Text = "", "" // a line may be the whole file
		return identity{f.Status, f.Code, f.Place, f.Schema}
	}
	type holder struct{ file, standing int }
	checked, holders := map[string]bool{}, map[identity]holder{}
	for _, file := range r.Files {
		checked[file.Path] = true
	}
	for i, file := range r.Files {
		for _, f := range file.findings() {
			id, standing := identify(f), 2*urgency(f)
			if f.Place.File != file.Path {
				standing++
			}
			if f.Folded() {
				standing += 2
			}
			if old, seen := holders[id]; checked[f.Place.File] && (!seen || standing < old.standing) {
				holders[id] = holder{i, standing}
			}
		}
	}
	shown := *r
	shown.Files = nil
	for i, file := range r.Files {
		if all := file.findings(); len(all) > 0 {
			file.Report = new(*file.Report)
			file.Report.Findings = nil
			for _, f := range all {
				if h, shared := holders[identify(f)]; !shared || h.file == i || file.first() != file.Path {
					file.Report.Findings = append(file.Report.Findings, f)
				}
			}
		}
		shown.Files = append(shown.Files, file)
	}
	return &shown
}
