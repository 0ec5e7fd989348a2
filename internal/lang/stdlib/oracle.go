package stdlib

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// oracleFunctions are those of Oracle Service Bus. The server's timezone is taken to be UTC, and its language English.
func oracleFunctions() []entry {
	entries := []entry{
		{"fn-bea:trim(string?) string?", total | lifted, trimming(strings.TrimFunc)},
		{"fn-bea:trim-left(string?) string?", total | lifted, trimming(strings.TrimLeftFunc)},
		{"fn-bea:trim-right(string?) string?", total | lifted, trimming(strings.TrimRightFunc)},
		{"fn-bea:pad-left(string?, integer?; string?) string?", lifted, padding(padLeft)},
		{"fn-bea:pad-right(string?, integer?; string?) string?", lifted, padding(padRight)},
		{"fn-bea:sql-like(string?, string; string) boolean?", lifted, sqlLike},
		{"fn-bea:format-number(double, string) string", partial, formatJavaNumber},
		{"fn-bea:decimal-round(decimal?; integer?) decimal?", total | lifted, rounding(xdm.HalfAway)},
		{"fn-bea:decimal-truncate(decimal?; integer?) decimal?", total | lifted, rounding(xdm.TowardZero)},
		{"fn-bea:date-from-dateTime(dateTime?) date?", total | lifted, casting(xdm.Date)},
		{"fn-bea:time-from-dateTime(dateTime?) time?", total | lifted, casting(xdm.Time)},
		{"fn-bea:inlinedXML(string in xml-any) node* raises FODC0006", volatile | fn.MakesNodes, inlinedXML},
		{"fn-bea:serialize(item) string", fn.SeesAll, serialize},
		{"fn-bea:interleave(item*, atomic) item*", total, interleave},
		{"fn-bea:fence(item*) item*", total, firstArgument},
		{"fn-bea:async(item*) item*", total, firstArgument},

		// The compiler turns fail-over into try/catch. The rest depend on the server.
		{"fn-bea:fail-over(item*, item*) item*", total, nil},
		{"fn-bea:fail-over-with-label(item*, item*, string?) item*", total, nil},
		{"fn-bea:fail-over-retry(item*, item*) item*", total, nil},
		{"fn-bea:fail-over-retry-with-label(item*, item*, string?) item*", total, nil},
		{"fn-bea:timeout(item*, integer, item*) item*", total, nil},
		{"fn-bea:timeout-with-label(item*, integer, item*, string?) item*", total, nil},
		{"fn-bea:if-then-else(boolean, atomic?, atomic?) atomic?", total, nil},
		{"fn-bea:uuid() string", total, nil},
		{"fn-bea:generate-guid() string", total, nil},
		{"fn-bea:execute-sql(string, atomic, string in sql; atomic?, ...) element*", partial, nil},
		{"fn-bea:lookupBasicCredentials(string) element", partial, nil},
		{"fn-bea:isUserInGroup(string, string) boolean", partial, nil},
		{"fn-bea:isUserInRole(string, string) boolean", partial, nil},
		{"fn-bea:is-access-allowed(string; string) boolean", partial, nil},
		{"fn-bea:is-user-in-group(string) boolean", partial, nil},
		{"fn-bea:is-user-in-role(string) boolean", partial, nil},
		{"fn-bea:userid() string", total, nil},
		{"fn-bea:get-property(string, string) string", total, nil},
		{"fn-bea:binary-to-text(item?; string?) string?", partial, nil},
		{"fn-bea:binary-to-xml(item?) node*", partial, nil},
		{"fn-bea:match(string?, string?) int*", partial, nil},
		{"fn-bea:rename(element*, element) element*", partial, nil},
		{"fn-bea:QName-from-string(string) QName", partial, nil},
	}
	for _, t := range []*xdm.Type{xdm.DateTime, xdm.Date, xdm.Time} {
		name, optional := t.Name, t.Name+"?"
		entries = append(entries,
			entry{"fn-bea:" + name + "-to-string-with-format(string?, " + optional + ") string?", lifted, formatJavaDate},
			entry{"fn-bea:" + name + "-from-string-with-format(string?, string?) " + optional, lifted, parseJavaDate(t)},
			entry{"fn-bea:add-timezone-to-" + name + "(" + optional + "; dayTimeDuration?) " + optional, lifted, adjustToTimezone},
			entry{"fn-bea:remove-timezone-from-" + name + "(" + optional + ") " + optional, total | lifted, removeTimezone})
	}
	return entries
}

// Draft returns the function that a name in the fn namespace meant in the
// working drafts of 2002 to 2004, which Oracle's dialect follows, or nil.
func Draft(local string, arity int) *xdm.Builtin {
	renamed := map[string]string{
		"expanded-QName": "QName", "get-local-name-from-QName": "local-name-from-QName",
		"get-namespace-from-QName": "namespace-uri-from-QName", "get-in-scope-namespaces": "in-scope-prefixes",
		"document": "doc", "insert": "insert-before", "sublist": "subsequence",
	}
	name, ok := renamed[local]
	if !ok {
		name = strings.NewReplacer("-yearMonthDuration", "-duration", "-dayTimeDuration", "-duration").Replace(strings.TrimPrefix(local, "get-"))
	}
	if b := ByID(fn.ID("fn:"+name), arity); b != nil {
		return b
	}
	return ByID(fn.ID("fn-bea:"+local), arity)
}

func trimming(trim func(string, func(rune) bool) string) implementation {
	return mapText(func(s string) string { return trim(s, xdm.IsSpace) })
}

// maxPadding is the greatest width that Oracle pads to.
const maxPadding = 65536

// padding brings a string to exactly a width. A longer one keeps its start.
func padding(pad func(s string, width int, pad string) string) implementation {
	return func(c call) (xdm.Sequence, error) {
		s, width, filler := c.text(0), c.integer(1), c.text(2)
		switch {
		case c.empty(1):
			return nil, nil
		case width < 0 || width > maxPadding:
			return nil, xdm.Errorf("FORG0001", "a string cannot be padded to the width %s", c.text(1))
		case filler == "":
			filler = " "
		}
		return text(pad(s[:offsetOf(s, width)], width, filler))
	}
}

func sqlLike(c call) (xdm.Sequence, error) {
	expr, escaped := []rune{'^'}, false
	for _, r := range c.text(1) {
		switch literal := escaped || r != '%' && r != '_'; {
		case !escaped && string(r) == c.text(2):
			escaped = true
			continue
		case literal && strings.ContainsRune(`\|.?*+(){}[]^$`, r):
			expr = append(expr, '\\', r)
		case literal:
			expr = append(expr, r)
		case r == '%':
			expr = append(expr, '.', '*')
		default:
			expr = append(expr, '.')
		}
		escaped = false
	}
	return c.matches(string(expr)+"$", "s")
}

func casting(t *xdm.Type) implementation {
	return func(c call) (xdm.Sequence, error) { return value(xdm.Cast(c.atom(0), t)) }
}

func removeTimezone(c call) (xdm.Sequence, error) { return one(c.date(0).WithoutZone()) }

// inlinedXML gives the top-level nodes of a document or, failing that, of a fragment.
func inlinedXML(c call) (xdm.Sequence, error) {
	document, err := parsing(parseDocument)(c)
	if _, ok := xdm.Catchable(err); ok && strings.Contains(c.text(0), "<") {
		document, err = parsing(xmltree.ParseFragment)(c)
	}
	if err != nil {
		return nil, err
	}
	var nodes xdm.Sequence
	for _, n := range document[0].(*xmltree.Node).Children {
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func interleave(c call) (xdm.Sequence, error) {
	var parts []xdm.Sequence
	for item := range slices.Chunk(c.args[0], 1) {
		parts = append(parts, c.args[1], item)
	}
	return c.concat(parts[min(1, len(parts)):]...)
}
