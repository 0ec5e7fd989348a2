package fix

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// An edit replaces a span by parts. A part is a string, or a source.Span within the one replaced, whose
// text is kept, with any edits inside it. Keeping lets obligations be followed through moves and wrappings.
type edit struct {
	span  source.Span
	parts []any
}

func replace(span source.Span, parts ...any) edit { return edit{span, parts} }

func insert(file *source.File, at int, text string) edit {
	return replace(source.Span{File: file, Start: at, End: at}, text)
}

func (e edit) equal(other edit) bool {
	return e.span == other.span && slices.Equal(e.parts, other.parts)
}

// A rewriting is an edited text, with the origin of each stretch of it.
type rewriting struct {
	file      *source.File
	text      strings.Builder
	stretches []stretch
}

type stretch struct {
	start, end int         // in the edited text
	from       source.Span // the text that was kept, or else the span of the edit that wrote it
	kept       bool
}

// rewrite applies edits, which nest or lie apart. Of two with one span, the first is the outer.
func rewrite(file *source.File, edits []edit) *rewriting {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b edit) int {
		width := func(e edit) int { return e.span.End - e.span.Start }
		return cmp.Or(a.span.Start-b.span.Start, min(width(a), 1)-min(width(b), 1), width(b)-width(a))
	})
	r := &rewriting{file: file}
	r.keep(source.Span{File: file, End: len(file.Text)}, edits)
	return r
}

func (r *rewriting) keep(span source.Span, edits []edit) {
	for len(edits) > 0 {
		e, n := edits[0], 1
		for n < len(edits) && edits[n].span.Start < e.span.End {
			n++
		}
		before := source.Span{File: r.file, Start: span.Start, End: e.span.Start}
		r.write(before.Text(), before, true)
		for _, part := range e.parts {
			if kept, ok := part.(source.Span); ok {
				r.keep(kept, slices.DeleteFunc(slices.Clone(edits[1:n]), func(inner edit) bool {
					return !kept.Contains(inner.span) || inner.span.Start == kept.End || inner.span.End == kept.Start
				}))
			} else {
				r.write(part.(string), e.span, false)
			}
		}
		span.Start, edits = e.span.End, edits[n:]
	}
	r.write(span.Text(), span, true)
}

func (r *rewriting) write(text string, from source.Span, kept bool) {
	if text != "" {
		r.stretches = append(r.stretches, stretch{r.text.Len(), r.text.Len() + len(text), from, kept})
		r.text.WriteString(text)
	}
}

// back returns the original place of a span of the edited text, and whether all of it is new.
// An end that lies in new text goes to that end of the edit.
func (r *rewriting) back(span source.Span) (old source.Span, inserted bool) {
	at := func(offset int) int {
		return min(sort.Search(len(r.stretches), func(i int) bool { return r.stretches[i].end > offset }), len(r.stretches)-1)
	}
	within := r.stretches[at(span.Start) : at(max(span.End-1, span.Start))+1]
	first, last := within[0], within[len(within)-1]
	old = source.Span{File: r.file, Start: first.from.Start, End: last.from.End}
	if first.kept {
		old.Start += span.Start - first.start
	}
	if last.kept {
		old.End -= last.end - span.End
	}
	old.Start, old.End = min(old.Start, old.End), max(old.Start, old.End)
	return old, !slices.ContainsFunc(within, func(s stretch) bool { return s.kept })
}

// flat returns plain replacements that give the same text.
func (r *rewriting) flat() (edits []source.Edit) {
	text, from, written := r.text.String(), 0, 0
	gap := func(to, writtenTo int) {
		if from < to || written < writtenTo {
			edits = append(edits, source.Edit{Start: from, End: to, Text: text[written:writtenTo]})
		}
	}
	for _, s := range r.stretches {
		if s.kept && s.from.Start >= from {
			gap(s.from.Start, s.start)
			from, written = s.from.End, s.end
		}
	}
	gap(len(r.file.Text), len(text))
	return edits
}
