// Package osb reads what Oracle Service Bus and SOA Suite save around a query:
// the comments that name its schemas, in the 11g and the 12c form, and the
// wrappers of an exported configuration. It works on text alone; names are resolved by the caller,
// because an annotation may use a prefix that is declared after it.
package osb

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// A Target is what an annotation gives a type to.
type Target uint8

// The targets.
const (
	Variable       Target = iota // the external variable called Name
	Result                       // the result of the query
	Parameter                    // the parameter called Name, of the function declared around the annotation
	FunctionResult               // the result of the function declared around the annotation
)

// A Form is the way in which an annotation names a type.
type Form uint8

// The forms.
const (
	Element Form = iota // Ref is a global element, or a path such as p:Root/p:Child to a local one
	Type                // Ref is a named type
)

// An Annotation types one variable, parameter or result.
type Annotation struct {
	Target   Target
	Name     string // with its prefix, and without the dollar sign
	Form     Form
	Ref      string
	Location string // of the schema; empty when the imports say where it is
	Span     source.Span
}

// An Import is a schema that 12c annotations may refer to.
type Import struct {
	Prefix   string // declared just before it, if any
	Location string
	Span     source.Span
}

// Annotations are all that a query says about its schemas.
type Annotations struct {
	Types   []Annotation
	Imports []Import
}

// Scan finds the annotations of a query. Comments that are none are passed over.
func Scan(file *source.File) Annotations {
	var found Annotations
	for at := 0; ; {
		start := strings.Index(file.Text[at:], "(::")
		if start < 0 {
			return found
		}
		start += at
		body, _, closed := strings.Cut(file.Text[start+len("(::"):], "::)")
		if at = start + len("(::"); !closed {
			return found
		}
		if strings.Contains(body, ":)") || commentedOut(file.Text[:start]) {
			continue
		}
		at += len(body) + len("::)")
		found.add(strings.TrimSpace(body), source.Span{File: file, Start: start, End: at})
	}
}

// commentedOut reports whether the text ends inside a comment.
func commentedOut(before string) bool {
	return strings.Count(before, "(:") > strings.Count(before, ":)")
}

func (a *Annotations) add(body string, span source.Span) {
	before := span.File.Text[:span.Start]
	words := strings.Fields(body)
	switch {
	case len(words) > 1 && words[0] == "pragma":
		if typed, ok := pragma(words[1], body); ok {
			typed.Span = span
			a.Types = append(a.Types, typed)
		}
	case len(words) > 2 && words[0] == "import" && words[1] == "schema":
		if location, _, ok := quoted(body); ok {
			a.Imports = append(a.Imports, Import{declaredPrefix(before), location, span})
		}
	default:
		if typed, ok := typeComment(strings.Join(words, ""), before); ok {
			typed.Span = span
			a.Types = append(a.Types, typed)
		}
	}
}

// pragma reads the 11g form: pragma bea:global-element-parameter parameter="$v" element="p:E" location="x.xsd".
// One with no location, such as type="xs:anyType", says no more than the query does.
func pragma(kind, body string) (Annotation, bool) {
	fields := attributes(body)
	a := Annotation{Name: strings.TrimPrefix(fields["parameter"], "$"), Ref: fields["type"], Location: fields["location"]}
	switch {
	case strings.HasPrefix(kind, "bea:global-element-"):
		a.Ref = fields["element"]
	case strings.HasPrefix(kind, "bea:schema-type-"):
		a.Form = Type
	case !strings.HasPrefix(kind, "bea:local-element-"):
		return a, false
	}
	if strings.HasSuffix(kind, "-return") {
		a.Target = Result
	}
	return a, a.Ref != "" && a.Location != ""
}

// attributes reads the name="value" pairs of a pragma.
func attributes(text string) map[string]string {
	fields := map[string]string{}
	for {
		name, rest, found := strings.Cut(text, "=")
		value, rest, ok := quoted(rest)
		if !found || !ok {
			return fields
		}
		fields[lastWord(name)], text = value, rest
	}
}

// quoted returns the first string in quotes, and what follows it.
func quoted(text string) (value, rest string, ok bool) {
	start := strings.IndexAny(text, `"'`)
	if start < 0 {
		return "", "", false
	}
	return strings.Cut(text[start+1:], text[start:start+1])
}

func lastWord(text string) string {
	text = trimEnd(text)
	return text[strings.LastIndexAny(text, " \t\r\n")+1:]
}

func trimEnd(text string) string { return strings.TrimRight(text, " \t\r\n") }

// declaredPrefix returns the prefix of the last namespace declaration in a text.
func declaredPrefix(before string) string {
	at := strings.LastIndex(before, "declare namespace")
	if at < 0 {
		return ""
	}
	prefix, _, _ := strings.Cut(before[at:], "=")
	return lastWord(prefix)
}

// typeComment reads the 12c form, without its spaces: schema-element(p:E), element(p:E) or element(*,p:T).
func typeComment(body, before string) (Annotation, bool) {
	test, inside, _ := strings.Cut(body, "(")
	inside, _, closed := strings.Cut(inside, ")")
	if !closed || test != "schema-element" && test != "element" {
		return Annotation{}, false
	}
	a := Annotation{Ref: inside}
	if _, typeName, typed := strings.Cut(inside, ","); typed {
		a.Form, a.Ref = Type, typeName
	}
	// The comment follows "$name as element()" or ") as element()".
	declared, found := strings.CutSuffix(trimEnd(before[:max(strings.LastIndex(before, "element"), 0)]), "as")
	declared = trimEnd(declared)
	dollar := strings.LastIndex(declared, "$")
	switch {
	case !found || a.Ref == "" || a.Ref == "*":
		return a, false
	case strings.HasSuffix(declared, ")"):
		a.Target = FunctionResult
	case dollar < 0:
		return a, false
	case lastWord(declared[:dollar]) == "variable":
		a.Target, a.Name = Variable, strings.TrimSpace(declared[dollar+1:])
	default:
		a.Target, a.Name = Parameter, strings.TrimSpace(declared[dollar+1:])
	}
	return a, true
}
