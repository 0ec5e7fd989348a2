package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// What is written here is XQuery 1.0, which every processor reads. New lines end in "\n" until the edits are placed in a file.

const blanks = xmltree.Whitespace

func (q *query) span(start, end int) source.Span {
	return source.Span{File: q.file, Start: start, End: end}
}

// isDirect reports whether a constructor is written as XML, in the main module.
func (q *query) isDirect(c *core.Construct) bool {
	text := c.Span().Text()
	if c.Kind == xmltree.Attribute {
		return c.Span().File == q.file && c.Nested
	}
	return c.Span().File == q.file && strings.HasPrefix(text, "<"+qnameOf(c)) && strings.HasSuffix(text, ">")
}

func qualified(prefix, local string) string {
	if prefix == "" {
		return local
	}
	return prefix + ":" + local
}

func qnameOf(c *core.Construct) string { return qualified(c.Prefix, c.Name.Local) }

func tagOf(c *core.Construct) string { return "<" + qnameOf(c) + ">" }

// attributesOf splits a constructor's content into the attributes of its start tag and the rest.
func attributesOf(c *core.Construct) (attrs []*core.Construct, rest []core.Expr) {
	for _, part := range c.Content {
		if a, ok := part.(*core.Construct); ok && a.Kind == xmltree.Attribute && a.Nested {
			attrs = append(attrs, a)
		} else {
			rest = append(rest, part)
		}
	}
	return attrs, rest
}

// A tagging locates the parts of a direct element constructor.
type tagging struct {
	name, endName source.Span // the latter is empty for <name/>
	close         source.Span // the ">" or "/>" of the start tag
	content       source.Span
}

func (q *query) tags(c *core.Construct) tagging {
	whole, text := c.Span(), q.file.Text
	t := tagging{name: q.span(whole.Start+1, whole.Start+1+len(qnameOf(c)))}
	if strings.HasSuffix(whole.Text(), "/>") {
		t.close = q.span(whole.End-len("/>"), whole.End)
		return t
	}
	at := t.name.End
	if attrs, _ := attributesOf(c); len(attrs) > 0 {
		at = attrs[len(attrs)-1].Span().End
	}
	for ; text[at] != '>'; at++ {
		if quote := text[at]; quote == '"' || quote == '\'' {
			at += 1 + strings.IndexByte(text[at+1:], quote)
		}
	}
	end := strings.LastIndex(text[:whole.End], "</")
	t.close, t.content, t.endName = q.span(at, at+1), q.span(at+1, end), q.span(end+len("</"), end+len("</")+len(qnameOf(c)))
	return t
}

// addAttribute writes an attribute at the end of a start tag.
func (q *query) addAttribute(c *core.Construct, text string) edit {
	return insert(q.file, len(strings.TrimRight(q.file.Text[:q.tags(c).close.Start], blanks)), " "+text)
}

// addContent writes something first in an element.
func (q *query) addContent(c *core.Construct, text string) edit {
	t := q.tags(c)
	if t.content.File == nil {
		return replace(t.close, ">"+text+"</"+qnameOf(c)+">")
	}
	lead := t.content.Text()
	if lead = lead[:len(lead)-len(strings.TrimLeft(lead, blanks))]; strings.ContainsAny(lead, "\r\n") {
		text = "\n" + q.indent(t.content.Start+len(lead)) + text
	}
	return insert(q.file, t.content.Start, text)
}

// indent returns the blanks that begin the line of an offset.
func (q *query) indent(at int) string {
	number, _ := q.file.Position(at)
	line := q.file.Line(number).Text()
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

// separator returns what goes between something at an offset and a new neighbour: a new line, if it begins one.
func (q *query) separator(at int) string {
	if _, column := q.file.Position(at); column == 1+len(q.indent(at)) {
		return "\n" + q.indent(at)
	}
	return ""
}

// bare returns the text of a part of an element's content as it stands there, with any braces, if that is all the part.
func (q *query) bare(e core.Expr) (source.Span, bool) {
	holder := asElement(q.Index.Parent(e))
	if holder == nil || !q.isDirect(holder) {
		return e.Span(), false
	}
	if c, ok := e.(*core.Construct); ok && c.Nested {
		return e.Span(), true
	}
	before, after := strings.TrimRight(q.file.Text[:e.Span().Start], blanks), strings.TrimLeft(q.file.Text[e.Span().End:], blanks)
	if strings.HasSuffix(before, "{") && strings.HasPrefix(after, "}") {
		return q.span(len(before)-1, len(q.file.Text)-len(after)+1), true
	}
	return e.Span(), false
}

// substitute replaces an expression by an if, a for or the like, with the brackets that its position needs.
func (q *query) substitute(e core.Expr, parts ...any) edit {
	open, end := "(", ")"
	switch parent := q.Index.Parent(e).(type) {
	case *core.Construct, *core.Sequence, *core.Let:
		open, end = "", ""
	case *core.For:
		if parent.Body == e {
			open, end = "", ""
		}
	default:
	}
	if c, ok := e.(*core.Construct); ok && c.Nested {
		open, end = "{ ", " }"
	}
	return replace(e.Span(), slices.Concat([]any{open}, parts, []any{end})...)
}

const elseNothing = " else ()"

// guard makes an expression empty unless a condition holds.
func (q *query) guard(e core.Expr, condition string) edit {
	return q.substitute(e, "if ("+condition+") then ", e.Span(), elseNothing)
}

// remove takes an expression out, with its line if it has one to itself.
func (q *query) remove(e core.Expr) edit {
	span, ok := q.bare(e)
	if ok {
		return q.cut(span)
	}
	if list, ok := q.Index.Parent(e).(*core.Sequence); ok {
		if next := slices.Index(list.Items, e) + 1; next < len(list.Items) {
			if gap := q.span(span.End, max(span.End, list.Items[next].Span().Start)); strings.Trim(gap.Text(), blanks) == "," {
				return replace(q.span(span.Start, gap.End))
			}
		}
	}
	return replace(span, "()")
}

// cut deletes a span with the blanks before it.
func (q *query) cut(span source.Span) edit {
	span.Start = len(strings.TrimRight(q.file.Text[:span.Start], blanks))
	return replace(span)
}

// primary returns the text of an expression, in brackets unless it is a path, a variable or a call.
func primary(e core.Expr) string {
	switch e := e.(type) {
	case *core.VarRef, *core.Path, *core.Step, *core.Filter, *core.Apply, *core.Context:
		return e.Span().Text()
	case *core.Call:
		if !e.Func.Is(fn.Operator) && strings.Contains(e.Span().Text(), e.Func.Name.Local+"(") {
			return e.Span().Text()
		}
	default:
	}
	return "(" + e.Span().Text() + ")"
}

// firstOf keeps the first item of an expression.
func firstOf(e core.Expr) edit {
	if _, ok := e.(*core.VarRef); ok {
		return replace(e.Span(), e.Span(), "[1]")
	}
	return replace(e.Span(), "(", e.Span(), ")[1]")
}

// literal returns a string literal.
func literal(text string) string {
	return "'" + strings.NewReplacer("'", "''", "&", "&amp;", "\n", "&#10;", "\r", "&#13;").Replace(text) + "'"
}

// markup escapes text for the content or an attribute of a direct constructor.
func markup(text string) string {
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "{", "{{", "}", "}}").Replace(text)
}

// A scope lists namespace declarations; later ones win.
type scope []xmltree.Binding

func (s scope) uri(prefix string) string {
	for _, b := range slices.Backward(s) {
		if b.Prefix == prefix {
			return b.URI
		}
	}
	return ""
}

// spell returns a name as it can be written here, if it can.
func (s scope) spell(name xmltree.Name, attribute bool) (string, bool) {
	if attribute && name.Space == "" || !attribute && name.Space == s.uri("") {
		return name.Local, true
	}
	for _, b := range slices.Backward(s) {
		if b.Prefix != "" && b.URI == name.Space && s.uri(b.Prefix) == b.URI {
			return qualified(b.Prefix, name.Local), true
		}
	}
	return "", false
}

// declare is spell, with an xmlns attribute for a new prefix where one is needed. It never
// changes the default namespace, since the paths inside the element would change with it.
func (s scope) declare(name xmltree.Name, attribute bool) (qname, xmlns string, inner scope, ok bool) {
	if qname, ok = s.spell(name, attribute); ok || name.Space == "" {
		return qname, "", s, ok
	}
	prefix := "ns"
	for n := 1; s.uri(prefix) != ""; n++ {
		prefix = fmt.Sprint("ns", n)
	}
	xmlns = fmt.Sprintf(` xmlns:%s="%s"`, prefix, markup(name.Space))
	return qualified(prefix, name.Local), xmlns, append(slices.Clip(s), xmltree.Binding{Prefix: prefix, URI: name.Space}), true
}

// meant returns the name that a wrong one stands for: the same in another namespace, or else the nearest in spelling.
func meant(wrong xmltree.Name, names []xmltree.Name) (xmltree.Name, bool) {
	var locals []string
	for _, name := range names {
		locals = append(locals, name.Local)
	}
	i := slices.Index(locals, wrong.Local)
	if i < 0 {
		i = slices.Index(locals, spell.Nearest(wrong.Local, locals))
	}
	if i < 0 {
		return xmltree.Name{}, false
	}
	return names[i], true
}

// listed joins some words for a title.
func listed(words []string) string {
	const most = 3
	if len(words) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(words[:most-1], ", "), len(words)-most+1)
	}
	return strings.Join(words, ", ")
}
