package stdlib

import (
	"slices"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// containsWords is one search term of "contains text": whether argument 0 has the phrase of any item of argument 1.
// The processor chooses what a word is. All agree that a blank text has none, and on ASCII letters
// between spaces, unless argument 2 says that options such as stemming are in force.
func containsWords(c call) (xdm.Sequence, error) {
	words := func(s string) []string {
		return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	isPlain := func(s string) bool { return strings.Trim(asciiLower(s), "abcdefghijklmnopqrstuvwxyz ") == "" }
	if strings.TrimFunc(c.text(0), xdm.IsSpace) == "" {
		return boolean(false)
	}
	text, found := words(c.text(0)), false
	improviseIf(c, c.item(2) == xdm.BooleanValue(true) || !isPlain(c.text(0)))
	for _, item := range c.args[1] {
		term := item.(xdm.Atomic).String()
		improviseIf(c, !isPlain(term))
		phrase := words(term)
		if err := c.Spend(len(text)*len(phrase), 0); err != nil {
			return nil, err
		}
		for i := 0; len(phrase) > 0 && i+len(phrase) <= len(text); i++ {
			found = found || slices.Equal(text[i:i+len(phrase)], phrase)
		}
	}
	return boolean(found)
}
