package lsp

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
)

// An outcome is what one check of a document gave.
type outcome struct {
	findings    []check.Finding
	assumes     []check.Assumption // of a proof
	err         error
	files       []string                // that it read
	diagnostics map[string][]diagnostic // by URI
}

// recheck starts a check of every open document that is or reads a file.
func (s *server) recheck(path string) {
	for _, d := range s.documents {
		if d.file.Path == path || slices.Contains(d.files, path) {
			s.start(d)
		}
	}
}

// start checks a document, in place of any check of it that is under way.
func (s *server) start(d *document) {
	d.cancel()
	wanted, cancel := context.WithCancel(s.ctx)
	d.cancel, d.current = cancel, false
	now, path, config := s.snapshot(), d.file.Path, s.Config
	s.work.Go(func() {
		ctx, stop := config.limited(wanted)
		defer stop()
		o := now.check(ctx, path)
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if wanted.Err() == nil {
			s.conclude(d, o)
		}
	})
}

func (s *server) conclude(d *document, o outcome) {
	old := d.outcome
	if d.outcome, d.current = o, true; o.err == nil {
		d.files = nil
	}
	d.files = slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.files, o.files))))
	s.notice(d)
	changed := maps.Clone(o.diagnostics)
	maps.Copy(changed, old.diagnostics)
	s.publish(changed)
	if s.client.Workspace.CodeLens.RefreshSupport && len(old.findings)+len(o.findings)+len(old.assumes)+len(o.assumes) > 0 {
		s.ask("workspace/codeLens/refresh", object{})
	}
}

// publish sends, for each URI among the keys, all that the open documents' checks say of it.
func (s *server) publish(changed map[string][]diagnostic) {
	for _, uri := range slices.Sorted(maps.Keys(changed)) {
		all := published{URI: uri, Diagnostics: []diagnostic{}}
		if d := s.documents[pathOf(uri)]; d != nil {
			all.Version = &d.version
		}
		for _, path := range slices.Sorted(maps.Keys(s.documents)) {
			for _, d := range s.documents[path].outcome.diagnostics[uri] {
				if !slices.ContainsFunc(all.Diagnostics, d.same) {
					all.Diagnostics = append(all.Diagnostics, d)
				}
			}
		}
		s.notify("textDocument/publishDiagnostics", all)
	}
}

func (d diagnostic) same(other diagnostic) bool {
	return d.Range == other.Range && d.Message == other.Message
}

func (now *snapshot) check(ctx context.Context, path string) outcome {
	own := now.documents[path].uri
	o := outcome{diagnostics: map[string][]diagnostic{own: nil}}
	r, err := check.Check(ctx, path, now.options)
	switch {
	case err != nil:
		o.err, o.findings = err, unusable(path, err)
		o.files = []string{absolute(o.findings[0].Place.File)}
	default:
		if o.findings = r.Findings; r.Verdict == check.Valid {
			o.assumes = r.Assumes
		}
		for _, a := range r.Assumes {
			if a.Kind == source.ModulePremise && !slices.Contains(r.Findings, a.Finding()) {
				o.findings = append(o.findings, check.Finding{Status: check.Warning, Code: a.Finding().Code, Message: "assuming that " + a.Message, Place: a.Place})
			}
		}
		for _, file := range r.Files {
			o.files = append(o.files, absolute(file))
		}
	}
	for _, f := range o.findings {
		f.Place.File = cmp.Or(f.Place.File, path)
		uri := now.locate(f.Place).URI
		o.diagnostics[uri] = append(o.diagnostics[uri], now.diagnostic(f))
	}
	return o
}

// unusable words the reason why a query cannot be checked. If that lies in another file, the query is told too.
func unusable(path string, err error) []check.Finding {
	f := check.Finding{Message: err.Error()}
	var others []check.Finding
	for placed, _ := errors.AsType[*check.Error](err); placed != nil; placed = placed.Next {
		others = append(others, check.Finding{Code: placed.Code, Message: placed.Message, Place: check.PlaceOf(placed.Span), Help: placed.Hint})
	}
	if len(others) > 0 {
		f, others = others[0], others[1:]
	}
	if f.Place.File = cmp.Or(f.Place.File, path); f.Place.File == path {
		return append([]check.Finding{f}, others...)
	}
	return append([]check.Finding{f, {Message: "the query cannot be checked: " + err.Error(), Schema: f.Place, Rule: f.Message}}, others...)
}

func (now *snapshot) diagnostic(f check.Finding) diagnostic {
	lines := []string{f.Message, f.Label}
	if f.Help != "" {
		lines = append(lines, "help: "+f.Help)
	}
	d := diagnostic{
		Range: now.locate(f.Place).Range, Code: f.Code, Source: "xqtc",
		Severity: cmp.Or(map[check.Status]int{check.Warning: severityWarning, check.Unproven: severityInformation}[f.Status], severityError),
		Message:  strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n"),
	}
	if codes.Is(f.Code, codes.UnusedVariable, codes.UnusedFunction) {
		d.Tags = []int{tagUnnecessary}
	}
	if f.Schema.File != "" {
		d.Related = []related{{now.locate(f.Schema), cmp.Or(f.Rule, "the declaration")}}
	}
	return d
}
