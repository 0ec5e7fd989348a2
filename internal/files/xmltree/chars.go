package xmltree

import (
	"strings"
	"unicode/utf8"
)

// Whitespace lists XML's four whitespace characters.
const Whitespace = " \t\r\n"

// IsChar reports whether XML 1.0 allows r in a document.
func IsChar(r rune) bool {
	return 0x20 <= r && r <= 0xD7FF || r == '\t' || r == '\n' || r == '\r' ||
		0xE000 <= r && r <= 0xFFFD || 0x10000 <= r && r <= utf8.MaxRune
}

// IsNameStart reports whether r may start an NCName.
func IsNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_'
	}
	return 0xC0 <= r && r <= 0x1FFF && r != 0xD7 && r != 0xF7 && r != 0x37E && (r < 0x300 || r > 0x36F) ||
		r == 0x200C || r == 0x200D || 0x2070 <= r && r <= 0x218F || 0x2C00 <= r && r <= 0x2FEF ||
		0x3001 <= r && r <= 0xD7FF || 0xF900 <= r && r <= 0xFDCF || 0xFDF0 <= r && r <= 0xFFFD ||
		0x10000 <= r && r <= 0xEFFFF
}

// IsNameChar reports whether r may be in an NCName.
func IsNameChar(r rune) bool {
	return IsNameStart(r) || '0' <= r && r <= '9' || r == '-' || r == '.' ||
		r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// IsNmtoken reports whether s is a name token: name characters and colons.
func IsNmtoken(s string) bool { return s != "" && tokenLength(s) == len(s) }

// IsName reports whether s is an XML name, colons allowed.
func IsName(s string) bool { return IsNmtoken(s) && startsName(s) }

// IsNCName reports whether s is a name with no colon.
func IsNCName(s string) bool { return IsName(s) && !strings.Contains(s, ":") }

// IsBlank reports whether s is only whitespace.
func IsBlank(s string) bool { return spaceLength(s) == len(s) }

// SplitQName splits a name at its colon, and reports whether it is a qualified name.
func SplitQName(s string) (prefix, local string, ok bool) {
	prefix, local, found := strings.Cut(s, ":")
	if !found {
		return "", s, IsName(s)
	}
	return prefix, local, IsName(prefix) && IsNCName(local)
}

// SkipMisc returns what follows the whitespace, comments and instructions that text starts with.
func SkipMisc(text string) string {
	for {
		switch text = strings.TrimLeft(text, Whitespace); {
		case strings.HasPrefix(text, "<?"):
			_, text, _ = strings.Cut(text, "?>")
		case strings.HasPrefix(text, "<!--"):
			_, text, _ = strings.Cut(text[len("<!--"):], "-->")
		default:
			return text
		}
	}
}

func startsName(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	return r == ':' || IsNameStart(r)
}

// tokenLength returns the length of the name token that s starts with.
func tokenLength(s string) int {
	// One bit for each ASCII name character: "-", ".", digits and ":"; then letters and "_".
	ascii := [2]uint64{0x07FF_6000_0000_0000, 0x07FF_FFFE_87FF_FFFE}
	i := 0
	for i < len(s) {
		if c := s[i]; c < utf8.RuneSelf {
			if ascii[c>>6]>>(c&63)&1 == 0 {
				break
			}
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if size == 1 || !IsNameChar(r) {
			break
		}
		i += size
	}
	return i
}

func spaceLength(s string) int {
	i := 0
	for i < len(s) && (s[i] == ' ' || s[i] == '\n' || s[i] == '\t' || s[i] == '\r') {
		i++
	}
	return i
}

// firstForbidden returns the offset of the first thing in s that is not an XML character, or -1.
func firstForbidden(s string) int {
	for i := 0; i < len(s); {
		if c := s[i]; c-' ' < utf8.RuneSelf-' ' || c == '\n' || c == '\t' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if !IsChar(r) || r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return -1
}
