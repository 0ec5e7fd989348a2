package datatype

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// How much of a long value, and of a long enumeration, a message shows.
const (
	maxShownCharacters = 60
	maxShownChoices    = 8
)

// String describes the type: `xs:date`, `xs:string (maxLength 35)` or `Code (xs:token, one of "A", "B")`.
func (t *Type) String() string {
	if t.builtin == t {
		return t.name
	}
	parts := t.steps
	if t.name == "" {
		return withDetails(t.label(), parts)
	}
	if t.builtin == nil {
		parts = append([]string{t.structure()}, parts...)
	} else if len(parts) > 0 {
		parts = append([]string{t.builtin.name}, parts...)
	}
	return withDetails(t.name, parts)
}

func withDetails(head string, details []string) string {
	if len(details) == 0 {
		return head
	}
	return head + " (" + strings.Join(details, ", ") + ")"
}

// label names the type, or the nearest one that it restricts.
func (t *Type) label() string {
	switch {
	case t.name != "":
		return t.name
	case t.shown != nil:
		return t.shown.name
	}
	return t.structure()
}

func (t *Type) structure() string {
	switch t.variety {
	case list:
		return "a list of " + t.item.brief()
	case except:
		return t.members[0].brief() + " except " + t.members[1].brief()
	case orEmpty:
		return t.members[0].String() + " or empty"
	case sequence:
		return "a list " + t.tokens.String()
	}
	return abridged(t.members, (*Type).brief, " or ")
}

// brief describes a part of a larger type: by name alone, if it has one.
func (t *Type) brief() string {
	if t.name != "" {
		return t.name
	}
	return t.String()
}

func (c *choices) String() string {
	text := abridged(c.values, func(v value) string { return quote(v.text) }, ", ")
	return either(len(c.values) == 1, "exactly ", "one of ") + text
}

func abridged[T any](items []T, show func(T) string, separator string) string {
	if len(items) == 0 {
		return "nothing"
	}
	var parts []string
	for _, item := range items[:min(len(items), maxShownChoices)] {
		parts = append(parts, show(item))
	}
	text := strings.Join(parts, separator)
	if more := len(items) - len(parts); more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

func quote(text string) string { return strconv.Quote(shorten(text)) }

func shorten(text string) string { return source.Shorten(text, maxShownCharacters) }

func count(n int, unit string) string {
	return fmt.Sprintf("%d %s%s", n, unit, either(n == 1, "", "s"))
}

func either[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
