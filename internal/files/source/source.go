// Package source holds the text of users' files and places in it. All text is
// UTF-8 once read, and a place is a pair of byte offsets into that text; lines
// and columns are worked out only when something is reported.
package source

import (
	"fmt"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// A File is the decoded text of one file, with its line ends as they were saved.
type File struct {
	Path     string
	Text     string
	Encoding string // the encoding on disk; empty for UTF-8
	BOM      bool   // whether the bytes on disk start with a byte order mark

	// Doubt, where it is set, says why the encoding is ambiguous and which one was taken.
	Doubt *Error
	// Guessed is true when the bytes contradict the declared or default encoding. Doubt is then set.
	Guessed bool

	// Links has, for a location or a namespace in the text, the path from the top of the project that was saved with it.
	Links map[string]string

	once  sync.Once
	lines []int
	runes []int // how many characters begin before each block
}

// Position returns the line and column of a byte offset. Both count from 1, and columns count characters.
func (f *File) Position(offset int) (line, column int) {
	offset = min(max(offset, 0), len(f.Text))
	starts := f.lineStarts()
	line = sort.SearchInts(starts, offset+1)
	return line, 1 + f.runesBefore(offset) - f.runesBefore(starts[line-1])
}

// block is the number of bytes for which characters are counted once, so that a place in a long line is found quickly.
const block = 128

func (f *File) runesBefore(offset int) int {
	count := f.runes[offset/block]
	for i := offset / block * block; i < offset; i++ {
		if utf8.RuneStart(f.Text[i]) {
			count++
		}
	}
	return count
}

// Line returns a line, counted from 1, without its line end. Past the last line it is empty.
func (f *File) Line(line int) Span {
	starts := f.lineStarts()
	if line < 1 || line > len(starts) {
		return Span{f, len(f.Text), len(f.Text)}
	}
	end := len(f.Text)
	if line < len(starts) {
		end = starts[line-1] + len(strings.TrimRight(f.Text[starts[line-1]:starts[line]], "\r\n"))
	}
	return Span{f, starts[line-1], end}
}

// Offset is the inverse of Position. A column past the end of its line gives that end.
func (f *File) Offset(line, column int) int {
	span := f.Line(line)
	for i := range span.Text() {
		if column--; column <= 0 {
			return span.Start + i
		}
	}
	return span.End
}

func (f *File) lineStarts() []int {
	f.once.Do(func() {
		f.lines, f.runes = []int{0}, make([]int, 1, len(f.Text)/block+1)
		count := 0
		for i := range len(f.Text) {
			if utf8.RuneStart(f.Text[i]) {
				count++
			}
			if (i+1)%block == 0 {
				f.runes = append(f.runes, count)
			}
			if c := f.Text[i]; c == '\n' || c == '\r' && (i+1 == len(f.Text) || f.Text[i+1] != '\n') {
				f.lines = append(f.lines, i+1)
			}
		}
	})
	return f.lines
}

// A Span is a stretch of a file. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int
}

// Text returns what the span covers.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// Excerpt returns the start of what the span covers, on one line.
func (s Span) Excerpt() string {
	const most = 60
	text := []rune(strings.Join(strings.Fields(s.Text()), " "))
	if len(text) > most {
		return string(text[:most-1]) + "…"
	}
	return string(text)
}

// Contains reports whether inner lies within s.
func (s Span) Contains(inner Span) bool {
	return s.File == inner.File && s.Start <= inner.Start && inner.End <= s.End
}

// String returns file:line:column.
func (s Span) String() string {
	if s.File == nil {
		return ""
	}
	line, column := s.File.Position(s.Start)
	return fmt.Sprintf("%s:%d:%d", s.File.Path, line, column)
}

// An Error is a fault at a place in a user's file.
type Error struct {
	Span    Span
	Code    string // a W3C error code, where there is one
	Message string
	Hint    string // the next step, such as "did you mean …?"
	Limit   bool   // a limit of the XML parser was reached, so the text may well be correct
	// Next is another fault that was found in the same reading, or nil.
	Next *Error
}

// Errorf returns an Error with no code.
func Errorf(at Span, format string, args ...any) *Error {
	return &Error{Span: at, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	text := e.Message
	if e.Code != "" {
		text = e.Code + ": " + text
	}
	if e.Span.File != nil {
		text = e.Span.String() + ": " + text
	}
	if e.Hint != "" {
		text += "; " + e.Hint
	}
	if e.Next != nil {
		text += "\n" + e.Next.Error()
	}
	return text
}
