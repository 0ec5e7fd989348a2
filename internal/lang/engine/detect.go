package engine

import (
	"slices"
	"strings"
)

// Marked returns the engine whose own version or tools a query names, and the text that does so; or else Unknown.
func Marked(text string) (_ *Engine, mark string) {
	for _, e := range vendors() {
		if i := slices.IndexFunc(e.marks, func(mark string) bool { return strings.Contains(text, mark) }); i >= 0 {
			return e, e.marks[i]
		}
	}
	return Unknown, ""
}

// Markers returns the files that show which engine a project is for.
func Markers() (all []Marker) {
	for _, e := range vendors() {
		for _, m := range e.markers {
			all = append(all, Marker{m.File, m.Holds, e})
		}
	}
	return all
}

// Signs holds, for each engine, the names and namespaces in a query that are its own.
type Signs map[*Engine][]string

// Likeliest returns the engine with the most signs, or Unknown.
func (s Signs) Likeliest() *Engine {
	best := Unknown
	for _, e := range vendors() {
		if len(s[e]) > len(s[best]) {
			best = e
		}
	}
	return best
}

// SignsIn finds the signs in a query. It does not parse, since how to parse is what is being asked.
func SignsIn(text string) Signs {
	signs, seen := Signs{}, map[string]bool{}
	for at := 0; at < len(text); {
		token, isString := nextToken(text, &at)
		if seen[token] || token == "" {
			continue
		}
		seen[token] = true
		for _, e := range vendors()[1:] {
			if isString && e.Owns(token) && followsKeyword(text[:at-len(token)-2]) {
				signs[e] = append(signs[e], token)
			} else if !isString {
				signs[e] = append(signs[e], e.signsOf(token, text, strings.HasPrefix(text[at:], "("))...)
			}
		}
	}
	return signs
}

// followsKeyword reports whether a string that comes next is a namespace or a location.
func followsKeyword(before string) bool {
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return strings.Contains(line, "namespace") || strings.Contains(line, "import") || strings.HasSuffix(line, "xmlns=") ||
		strings.HasSuffix(line, "doc(") || strings.HasSuffix(line, "collection(")
}

// signsOf returns a name once if only the engine declares its prefix, and twice if the engine has that function too.
func (e *Engine) signsOf(name, text string, called bool) []string {
	prefix, local, _ := strings.Cut(name, ":")
	if slices.Contains([]string{"xs", "fn", "local", "xml", "xsi", "xmlns", "map", "array", "math", "err", "xdt"}, prefix) || declares(text, prefix) {
		return nil
	}
	m := find(e.Name, func(m *Module) bool { return m.declared && m.Prefix == prefix })
	switch {
	case m == nil:
		return nil
	case called && e.Module(m.URI).Has(local):
		return []string{name, name}
	}
	return []string{name}
}

// declares reports whether a query seems to bind a prefix.
func declares(text, prefix string) bool {
	for before, after, found := strings.Cut(text, prefix); found; before, after, found = strings.Cut(after, prefix) {
		before = strings.TrimSpace(before)
		if strings.HasPrefix(strings.TrimSpace(after), "=") && (strings.HasSuffix(before, "namespace") || strings.HasSuffix(before, "xmlns:")) {
			return true
		}
	}
	return false
}

// nextToken passes a token, and returns it if it is a name with a prefix, or the content of a string on one line.
func nextToken(text string, at *int) (token string, isString bool) {
	rest := text[*at:]
	switch c := rest[0]; {
	case strings.HasPrefix(rest, "(:"):
		*at += commentLength(rest)
	case c == '"' || c == '\'':
		*at++
		// A brace may start an expression in an attribute.
		if n := strings.IndexAny(rest[1:], rest[:1]+"\n{"); n >= 0 && rest[n+1] == c {
			*at += n + 1
			return rest[1 : n+1], true
		}
	case nameLength(rest) > 0:
		n := nameLength(rest)
		if strings.HasPrefix(rest[n:], ":") && nameLength(rest[n+1:]) > 0 {
			n += 1 + nameLength(rest[n+1:])
			token = rest[:n]
		}
		*at += n
	default:
		*at++
	}
	return token, false
}

func commentLength(text string) int {
	open := 0
	for i := 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "(:":
			open, i = open+1, i+1
		case ":)":
			if open, i = open-1, i+1; open == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}

func nameLength(text string) (n int) {
	for ; n < len(text); n++ {
		if c := text[n]; (c|0x20 < 'a' || c|0x20 > 'z') && c != '_' && (n == 0 || c != '-' && (c < '0' || c > '9')) {
			break
		}
	}
	return n
}
