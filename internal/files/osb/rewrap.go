package osb

import (
	"html"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
)

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// Rewrap turns edits of the text that Unwrap gives for a file, in order, into edits of the file itself.
func Rewrap(file *source.File, edits []source.Edit) []source.Edit {
	if wrapped(file.Text) != "xquery" {
		return edits
	}
	_, start, err := findContent(file, "xquery")
	if err != nil {
		return nil // Unwrap gives no text to edit
	}
	c := cursor{text: file.Text, raw: start, plain: utf8.RuneCountInString(file.Text[:start]), inCDATA: strings.HasSuffix(file.Text[:start], cdataStart)}
	var placed []source.Edit
	for _, e := range edits {
		from := c.seek(e.Start)
		to := c.seek(e.End)
		text := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(e.Text)
		if from.inCDATA {
			text = strings.ReplaceAll(e.Text, cdataEnd, "]]"+cdataEnd+cdataStart+">")
		}
		if from.inCDATA != to.inCDATA {
			text += map[bool]string{true: cdataStart, false: cdataEnd}[to.inCDATA]
		}
		placed = append(placed, source.Edit{Start: from.raw, End: to.raw, Text: text})
	}
	return placed
}

// A cursor moves through the content of the wrapper and through the query that it spells, in step.
type cursor struct {
	text       string
	raw, plain int
	inCDATA    bool
}

func (c *cursor) seek(offset int) cursor {
	for c.plain < offset && c.raw < len(c.text) {
		rest := c.text[c.raw:]
		through := func(end string) int { return strings.Index(rest, end) + len(end) }
		raw, plain := 1, 1
		switch {
		case strings.HasPrefix(rest, "\r\n"):
			raw = 2
		case c.inCDATA:
			if strings.HasPrefix(rest, cdataEnd) {
				raw, plain, c.inCDATA = len(cdataEnd), 0, false
			}
		case strings.HasPrefix(rest, cdataStart):
			raw, plain, c.inCDATA = len(cdataStart), 0, true
		case strings.HasPrefix(rest, "<!--"):
			raw, plain = through("-->"), 0
		case rest[0] == '<':
			raw, plain = through(">"), 0
		case rest[0] == '&':
			raw = through(";")
			plain = len(html.UnescapeString(rest[:raw]))
		}
		c.raw, c.plain = c.raw+max(raw, 1), c.plain+plain
	}
	return *c
}
