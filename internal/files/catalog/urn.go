package catalog

import "strings"

// unwrapped applies section 7.1.1 of OASIS XML Catalogs: an identifier of the form urn:publicid:… (RFC 3151)
// stands for a public identifier. A location of that form is then dropped, and yields to a public identifier beside it.
func unwrapped(publicID, location string) (string, string) {
	if id, ok := publicIDOf(publicID); ok {
		publicID = id
	}
	id, ok := publicIDOf(location)
	switch {
	case !ok:
		return publicID, location
	case publicID == "":
		return id, ""
	}
	return publicID, ""
}

func publicIDOf(urn string) (string, bool) {
	const prefix = "urn:publicid:"
	if len(urn) < len(prefix) || !strings.EqualFold(urn[:len(prefix)], prefix) {
		return "", false
	}
	pairs := []string{"+", " ", ":", "//", ";", "::"}
	for escape, char := range map[string]string{"%2B": "+", "%3A": ":", "%2F": "/", "%3B": ";", "%27": "'", "%3F": "?", "%23": "#", "%25": "%"} {
		pairs = append(pairs, escape, char, strings.ToLower(escape), char)
	}
	return strings.NewReplacer(pairs...).Replace(urn[len(prefix):]), true
}
