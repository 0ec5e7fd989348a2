package inspect

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// This file finds where the names of functions are written, which the core language does not keep.

// NameOf returns the name in a function's declaration. It is empty if there is none.
func NameOf(f *core.Function) source.Span {
	for at := f.Span; at.Start < at.End; {
		word := nameAt(at)
		at.Start = max(word.End, word.Start+1)
		if word.Text() == "function" {
			return nameAt(at)
		}
		if quote := word.File.Text[word.Start:min(word.Start+1, at.End)]; quote == `"` || quote == "'" { // in an annotation
			at.Start += strings.Index(at.Text(), quote) + 1
		}
	}
	return source.Span{File: f.Span.File, Start: f.Span.Start, End: f.Span.Start}
}

// CalledName returns the name in a call of a declared function: f(…), f#1 or … => f(…).
func CalledName(call *core.Apply) source.Span {
	at := call.Source
	if name := nameAt(at); len(call.Args) == 0 || call.Args[0].Span() == at || name.Start < name.End && name.End < call.Args[0].Span().Start {
		return name
	}
	for at.Start = call.Args[0].Span().End; at.Start < at.End; at.Start++ {
		if at.Start = nameAt(at).Start; strings.HasPrefix(at.Text(), "=>") {
			at.Start += len("=>")
			return nameAt(at)
		}
	}
	return source.Span{File: at.File, Start: at.End, End: at.End}
}

// nameAt returns the name that a span starts with, past blanks and comments. It is empty if something else is there.
func nameAt(at source.Span) source.Span {
	text := at.Text()
	for depth := 0; text != ""; {
		switch {
		case strings.HasPrefix(text, "(:"):
			depth, text = depth+1, text[2:]
		case depth > 0 && strings.HasPrefix(text, ":)"):
			depth, text = depth-1, text[2:]
		case depth > 0 || strings.Contains(xmltree.Whitespace, text[:1]):
			text = text[1:]
		default:
			rest := text
			if strings.HasPrefix(text, "Q{") {
				_, rest, _ = strings.Cut(text, "}")
			}
			return source.Span{File: at.File, Start: at.End - len(text), End: at.End - len(strings.TrimLeftFunc(rest, isQNameChar))}
		}
	}
	return source.Span{File: at.File, Start: at.End, End: at.End}
}
