// Package spell finds what a misspelt word was meant to be, for "did you mean" hints.
package spell

import (
	"strings"
	"unicode"
)

// maxLength keeps the quadratic comparison away from words that nobody typed.
const maxLength = 256

// Nearest returns the candidate closest to word, or "" when none is close. It
// never returns word itself. Letter case counts least, and a tie goes to the
// first in alphabetical order, so the order of the candidates does not matter.
func Nearest(word string, candidates []string) string {
	if len(word) > maxLength {
		return ""
	}
	folded := []rune(strings.ToLower(word))
	best, limit := "", min((len(folded)+1)/3, 4)
	var other []rune
	for _, candidate := range candidates {
		other = other[:0]
		for _, r := range candidate {
			other = append(other, unicode.ToLower(r))
		}
		if candidate == word || max(len(other)-len(folded), len(folded)-len(other)) > limit {
			continue
		}
		if d := distance(folded, other); d < limit || d == limit && (best == "" || candidate < best) {
			best, limit = candidate, d
		}
	}
	return best
}

// Hint returns "did you mean x?" for the nearest candidate, or "" when none is close.
func Hint(word string, candidates []string) string {
	if nearest := Nearest(word, candidates); nearest != "" {
		return "did you mean " + nearest + "?"
	}
	return ""
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	var room [96]int
	n, cells := len(b)+1, room[:]
	if 3*n > len(room) {
		cells = make([]int, 3*n)
	}
	older, last, row := cells[:n], cells[n:2*n], cells[2*n:3*n]
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// IsSlip reports whether two words can hardly mean different things: they differ
// only in letter case, or are not short and differ by one keystroke that is no digit.
func IsSlip(a, b string) bool {
	const shortest = 5
	x, y := []rune(strings.ToLower(a)), []rune(strings.ToLower(b))
	digits := func(word string) string {
		return strings.Join(strings.FieldsFunc(word, func(r rune) bool { return r < '0' || r > '9' }), " ")
	}
	longer := max(len(x), len(y))
	return strings.EqualFold(a, b) || longer >= shortest && longer <= maxLength && digits(a) == digits(b) && distance(x, y) == 1
}
