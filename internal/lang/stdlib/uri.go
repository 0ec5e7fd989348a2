package stdlib

import (
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A reference is a URI reference in the five parts of RFC 3986, each with its delimiter.
// Unlike a url.URL it keeps every character as it was written.
type reference struct{ scheme, authority, path, query, fragment string }

func splitReference(s string) (r reference) {
	cut := func(delimiter string) (tail string) {
		if i := strings.Index(s, delimiter); i >= 0 {
			s, tail = s[:i], s[i:]
		}
		return tail
	}
	r.fragment = cut("#")
	r.query = cut("?")
	if i := strings.IndexAny(s, ":/"); i >= 0 && s[i] == ':' {
		r.scheme, s = s[:i+1], s[i+1:]
	}
	if rest, ok := strings.CutPrefix(s, "//"); ok {
		s = rest
		r.path = cut("/")
		r.authority = "//" + s
		return r
	}
	r.path = s
	return r
}

func (r reference) String() string { return r.scheme + r.authority + r.path + r.query + r.fragment }

// isURI reports whether escaping some characters of s would make it a URI reference.
func isURI(s string) bool {
	for _, escape := range strings.Split(s, "%")[1:] {
		if len(escape) < 2 || strings.Trim(escape[:2], "0123456789abcdefABCDEF") != "" {
			return false
		}
	}
	scheme := splitReference(s).scheme
	return strings.Count(s, "#") <= 1 && (scheme == "" || isLetter(rune(scheme[0])) &&
		!strings.ContainsFunc(scheme, func(r rune) bool { return !isAlphanumeric(r) && !strings.ContainsRune("+-.:", r) }))
}

// absolute resolves a reference against a base, if there is one.
func absolute(uri, base string) string {
	r, b := splitReference(uri), splitReference(base)
	if r.scheme != "" || base == "" {
		return uri
	}
	if r.scheme = b.scheme; r.authority == "" {
		switch r.authority = b.authority; {
		case r.path == "" && r.query == "":
			r.path, r.query = b.path, b.query
		case r.path == "":
			r.path = b.path
		case r.path[0] == '/':
		case b.authority != "" && b.path == "":
			r.path = "/" + r.path
		default:
			r.path = b.path[:strings.LastIndexByte(b.path, '/')+1] + r.path
		}
	}
	r.path = removeDotSegments(r.path)
	return r.String()
}

func removeDotSegments(path string) string {
	var kept []string
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
			continue
		}
		if segment == ".." && (len(kept) > 1 || len(kept) == 1 && kept[0] != "") {
			kept = kept[:len(kept)-1]
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return strings.Join(kept, "/")
}

func resolveURI(c call) (xdm.Sequence, error) {
	uri, base := c.text(0), c.text(1)
	if !c.given(1) {
		base = c.Static().BaseURI
	}
	switch b := splitReference(base); {
	case !isURI(uri):
		return nil, xdm.Errorf("FORG0002", "%s is not a URI", xdm.Quote(uri))
	case splitReference(uri).scheme != "":
	case base == "" && !c.given(1):
		c.Improvise()
		return nil, xdm.Errorf("FONS0005", "there is no base URI to resolve %s against", xdm.Quote(uri))
	case !isURI(base) || b.scheme == "" || b.fragment != "" || b.authority == "" && !strings.HasPrefix(b.path, "/"):
		improviseIf(c, !c.given(1))
		return nil, xdm.Errorf("FORG0002", "%s cannot be a base URI", xdm.Quote(base))
	}
	// Processors follow different RFCs here.
	improviseIf(c, strings.HasPrefix(uri, "?") || strings.HasPrefix(base, "file:") || strings.Count(uri, "../") > strings.Count(base, "/")-len("///") && strings.Contains(uri, "../"))
	// Some trim a reference, refuse the characters that RFC 3986 does not have, or give a bare host a path.
	improviseIf(c, strings.HasSuffix(uri, " ") || strings.ContainsAny(uri, "\t\n\r\"<>[]\\^`{|}") ||
		splitReference(base).path == "" && splitReference(uri).path == "")
	return one(xdm.NewAnyURI(absolute(uri, base)))
}
