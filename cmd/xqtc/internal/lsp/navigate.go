package lsp

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
)

// siteAt analyses the query of a document, and finds the site at a position.
// There is none in a query that cannot be loaded: its diagnostics say why.
func (now *snapshot) siteAt(ctx context.Context, p params) (q *inspect.Query, site inspect.Site, ok bool) {
	path := pathOf(p.TextDocument.URI)
	d, open := now.documents[path]
	if !open {
		return nil, site, false
	}
	q, err := inspect.Open(ctx, now.queryFor(path), now.loadOptions())
	if err != nil {
		return nil, site, false
	}
	for _, file := range q.Program.Files {
		if absolute(file.Path) == path {
			site, ok = q.At(file, file.Offset(d.file.Position(offsetOf(d.file, p.Position))))
		}
	}
	return q, site, ok
}

func hover(ctx context.Context, now *snapshot, p params) (any, error) {
	q, site, ok := now.siteAt(ctx, p)
	if !ok {
		return nil, nil
	}
	text := q.Describe(site, inspect.Brief)
	if lines := inspect.Cited(q.Declarations(site), inspect.Brief); len(lines) > 0 {
		text += "\n\n" + strings.Join(lines, "\n")
	}
	return object{"contents": object{"kind": "plaintext", "value": text}, "range": now.locate(check.PlaceOf(site.Span())).Range}, nil
}

func definition(ctx context.Context, now *snapshot, p params) (any, error) {
	locations := []location{}
	if q, site, ok := now.siteAt(ctx, p); ok {
		for _, span := range q.Definitions(site) {
			locations = append(locations, now.locate(check.PlaceOf(span)))
		}
	}
	return locations, nil
}

func completion(ctx context.Context, now *snapshot, p params) (any, error) {
	items := []completionItem{}
	path := pathOf(p.TextDocument.URI)
	d, open := now.documents[path]
	if !open {
		return items, nil
	}
	offset := offsetOf(d.file, p.Position)
	start, end := inspect.WordAt(d.file.Text, offset)
	word := textRange{positionOf(d.file, start), positionOf(d.file, end)}
	if !strings.HasSuffix(d.file.Text[:start], "$") {
		for _, c := range inspect.Complete(ctx, now.queryFor(path), path, offset, now.loadOptions()) {
			item := completionItem{Label: c.Label, Kind: kindField, Detail: c.Detail, Edit: textEdit{NewText: c.Text}}
			if c.Attribute {
				item.Kind = kindProperty
			}
			items = append(items, item)
		}
	}
	items = append(items, now.namesAt(ctx, path, start)...)
	for i := range items {
		item := &items[i]
		item.SortText, item.Filter, item.Edit = fmt.Sprintf("%05d", i), item.Label, textEdit{word, cmp.Or(item.Edit.NewText, item.Label)}
		// An editor matches what is typed against the start of an item, so the bare name must find one with a prefix.
		if typed := d.file.Text[start:offset]; !strings.HasPrefix(item.Label, typed) && !strings.Contains(typed, ":") {
			item.Filter = item.Label[strings.LastIndexAny(item.Label, ":@")+1:]
		}
	}
	return items, nil
}
