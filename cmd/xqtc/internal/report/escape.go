package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// unsafeRune reports whether a terminal might act on r, or reorder the text around it.
func unsafeRune(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029'
}

// escapeWith writes each unsafe character but those in keep by a format, and mends broken UTF-8.
func escapeWith(text, format, keep string) string {
	var out strings.Builder
	copied := 0
	for i, r := range text {
		switch {
		case ' ' <= r && r <= '~':
		case r == utf8.RuneError || unsafeRune(r) && !strings.ContainsRune(keep, r):
			out.WriteString(text[copied:i])
			_, size := utf8.DecodeRuneInString(text[i:])
			if copied = i + size; r == utf8.RuneError {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, format, r)
			}
		}
	}
	if copied == 0 {
		return text
	}
	return out.String() + text[copied:]
}

// Escape makes one line of text safe for a terminal.
func Escape(text string) string { return escapeWith(text, `\u{%x}`, "") }

// EscapeXML makes XML safe for a terminal, with character references. Line ends and tabs stay.
func EscapeXML(text string) string { return escapeWith(text, "&#x%X;", "\n\t") }

// width returns the number of terminal cells that text takes.
func width(text string) int {
	cells := 0
	for _, r := range text {
		switch {
		case r < 0x300:
			cells++
		case unicode.Is(unicode.Mn, r):
		case unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana), r >= 0x1F300 && r <= 0x1FAFF:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

// head returns at most the first n characters of text, with an ellipsis for the rest.
func head(text string, n int) string {
	if runes := []rune(text); len(runes) > n {
		return string(runes[:n]) + "…"
	}
	return text
}

// tail returns at most the last n characters of text, with an ellipsis for the rest.
func tail(text string, n int) string {
	if runes := []rune(text); len(runes) > n {
		return "…" + string(runes[len(runes)-n:])
	}
	return text
}
