package check

import (
	"context"
	"maps"
	"path/filepath"

	"github.com/xqtc/xqtc/check/internal/fix"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// mostRounds bounds the times that Mend applies fixes and checks again.
const mostRounds = 10

// Mended is a query with its safe fixes applied.
type Mended struct {
	Text   string   // the whole file, decoded
	Titles []string // of the fixes; if there are none, the text is as it was
	Report *Report  // on that text
}

// Mend applies the safe fixes to the text of a query, until none is left. It writes no file.
// The fixes of each round are proved together, on the text that they give.
func Mend(ctx context.Context, query string, opts Options) (m *Mended, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			m, err = nil, source.Bug(cause)
		}
	}()
	opts = opts.sharing()
	file, err := opts.saved(query)
	if err != nil {
		return nil, err
	}
	m = &Mended{Text: file.Text}
	plain := opts
	plain.Fixes, plain.Verify, plain.Audit = false, "", false
	for range mostRounds {
		now := plain.with(query, m.Text)
		var fixes []*fix.Fix
		if m.Report, err = Check(ctx, query, now); err != nil {
			return nil, err
		}
		if _, faults := fixable(m.Report, query); len(faults) > 0 {
			if p, err := now.loader(query)(m.Text); err == nil {
				fixes = fix.Together(ctx, p, faults, now.loader(query), opts.Effort)
			}
		}
		if len(fixes) == 0 || ctx.Err() != nil {
			break
		}
		file = &source.File{Path: query, Text: m.Text}
		var edits []source.Edit
		for _, f := range fixes {
			m.Titles, edits = append(m.Titles, f.Title), append(edits, placed(file, f)...)
		}
		m.Text, m.Report = source.Apply(m.Text, edits), nil
	}
	if m.Report == nil || opts.Fixes || opts.Verify != "" || opts.Audit {
		m.Report, err = Check(ctx, query, opts.with(query, m.Text))
	}
	return m, err
}

// addFixes gives the findings in the main module their fixes.
func (r *Report) addFixes(ctx context.Context, p *problem.Problem, opts Options) {
	query, loader := p.Program.File.Path, opts.loader(p.Program.File.Path)
	if p.With != 0 { // the changed query is proved for the same features
		loader = func(text string) (*problem.Problem, error) {
			changed, err := opts.loader(query)(text)
			if err != nil {
				return nil, err
			}
			return widened(changed, p.With), nil
		}
	}
	findings, faults := fixable(r, query)
	if len(faults) == 0 || p.Compat || len(p.Then) > 0 {
		return
	}
	file, err := opts.saved(query)
	if err != nil {
		return
	}
	if same, err := osb.Unwrap(file); err != nil || same.Text != p.Program.File.Text {
		return // it was saved again meanwhile
	}
	for i, found := range fix.Find(ctx, p, faults, loader, opts.Effort) {
		if found == nil {
			continue
		}
		findings[i].Fix = &Fix{Title: found.Title, Safe: found.Safe}
		for _, e := range placed(file, found) {
			findings[i].Fix.Edits = append(findings[i].Fix.Edits, Edit{PlaceOf(source.Span{File: file, Start: e.Start, End: e.End}), e.Text})
		}
	}
}

// fixable returns the findings that a fix is sought for, and the same as faults.
func fixable(r *Report, query string) (findings []*Finding, faults []fix.Fault) {
	for i, f := range r.Findings {
		if f.Status != Unproven && !f.Needs.Has(feature.Extra) && f.Place.File == query && !codes.Is(f.Code, codes.UnusedVariable, codes.UnusedFunction) {
			findings = append(findings, &r.Findings[i])
			faults = append(faults, fix.Fault{Code: codes.Code(f.Code), Start: f.Place.Start, End: f.Place.End, Warning: f.Status == Warning})
		}
	}
	return findings, faults
}

// placed returns the edits of a fix as they are made in the file, with its line ends and inside any wrapper.
func placed(file *source.File, f *fix.Fix) []source.Edit {
	edits := osb.Rewrap(file, f.Edits)
	for i := range edits {
		edits[i].Text = file.WithLineEnds(edits[i].Text)
	}
	return edits
}

// sharing returns options with a Workspace, so that the checks of several texts see the same schemas.
func (o Options) sharing() Options {
	if o.Workspace == nil {
		o.Workspace = NewWorkspace()
	}
	return o
}

// with returns options that give a query another text.
func (o Options) with(query, text string) Options {
	overlay := map[string]string{}
	maps.Copy(overlay, o.Overlay)
	overlay[query] = text
	o.Overlay = overlay
	return o
}

// saved returns a file as the overlay has it, or else as it is on disk.
func (o Options) saved(path string) (*source.File, error) {
	absolute, _ := filepath.Abs(path) // without it, only the path as given is looked up
	for _, name := range []string{path, absolute} {
		if text, ok := o.Overlay[name]; ok {
			return &source.File{Path: path, Text: text}, nil
		}
	}
	return load.File(path)
}

func (o Options) loader(query string) fix.Loader {
	return func(text string) (*problem.Problem, error) {
		loaded, err := load.Queries([]string{query}, o.with(query, text).forLoading())
		if err != nil {
			return nil, err
		}
		return loaded.Problem, nil
	}
}
