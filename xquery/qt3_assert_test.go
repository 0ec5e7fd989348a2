package xquery_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

func allowsError(assertion *xmltree.Node) bool {
	return assertion.Name.Local == "error" || slices.ContainsFunc(elements(assertion, ""), allowsError)
}

func codeOf(err error) string {
	if e, ok := errors.AsType[*xquery.Error](err); ok {
		return e.Code
	}
	if e, ok := errors.AsType[*source.Error](err); ok {
		return e.Code
	}
	return "an error with no code"
}

// judge returns nil if an assertion holds. An error must have the expected code.
func (c *testCase) judge(assertion *xmltree.Node, got outcome) (first error) {
	kind, parts := assertion.Name.Local, elements(assertion, "")
	switch kind {
	case "any-of", "all-of":
		for _, part := range parts {
			p := c.judge(part, got)
			if (p == nil) == (kind == "any-of") {
				return p
			}
			if first == nil {
				first = p
			}
		}
		return first
	case "not":
		if c.judge(parts[0], got) == nil {
			return fmt.Errorf("wrong result: %.200s", show(got.value))
		}
		return nil
	case "error":
		code := attr(assertion, "code")
		if code = code[strings.LastIndex(code, "}")+1:]; got.err == nil {
			return fmt.Errorf("does not raise %s: %.200s", code, show(got.value))
		} else if code != "*" && code != codeOf(got.err) {
			return fmt.Errorf("raises %s in place of %s: %w", codeOf(got.err), code, got.err)
		}
		return nil
	}
	if got.err != nil {
		return fmt.Errorf("raises %s: %w", codeOf(got.err), got.err)
	}
	if holds, err := c.holds(assertion, got.value); err != nil {
		return fmt.Errorf("its assertion cannot be evaluated: %w", err)
	} else if !holds {
		return fmt.Errorf("wrong result: %.200s, want %s %.200q", show(got.value), kind, assertion.StringValue())
	}
	return nil
}

func (c *testCase) holds(assertion *xmltree.Node, value xdm.Sequence) (bool, error) {
	text := assertion.StringValue()
	switch kind := assertion.Name.Local; kind {
	case "assert-empty":
		return len(value) == 0, nil
	case "assert-true", "assert-false":
		return len(value) == 1 && value[0] == xdm.NewBoolean(kind == "assert-true"), nil
	case "assert-string-value":
		return sameString(value, text, attr(assertion, "normalize-space") == "true")
	case "assert-xml":
		return sameXML(value, assertion)
	case "assert":
	case "assert-count":
		text = "count($result) = " + text
	case "assert-type":
		text = "$result instance of " + text
	case "assert-eq":
		text = "let $want := (" + text + ") return count($result) = 1 and ($result = $want or deep-equal($result, $want))"
	case "assert-deep-eq":
		text = "deep-equal($result, (" + text + "))"
	case "assert-permutation":
		text = "let $want := (" + text + `) return count($want) = count($result) and
			(every $w in $want satisfies count($want[deep-equal(., $w)]) = count($result[deep-equal(., $w)]))`
	case "serialization-matches":
		return sameSerialization(c, value, assertion)
	default:
		return false, fmt.Errorf("%s is not supported", kind)
	}
	verdict, err := c.evaluate(text, value)
	if err != nil {
		return false, err
	}
	return xdm.EffectiveBoolean(verdict)
}

func sameSerialization(c *testCase, value xdm.Sequence, assertion *xmltree.Node) (bool, error) {
	args := xdm.Sequence{xdm.NewString(show(value)), xdm.NewString(assertion.StringValue()), xdm.NewString(attr(assertion, "flags"))}
	verdict, err := c.evaluate("matches($result[1], $result[2], $result[3])", args)
	return err == nil && verdict[0] == xdm.NewBoolean(true), err
}

func sameString(value xdm.Sequence, want string, normalise bool) (bool, error) {
	parts := make([]string, len(value))
	for i, item := range value {
		var err error
		if parts[i], err = xdm.StringOf(item); err != nil {
			return false, err
		}
	}
	got := strings.Join(parts, " ")
	return got == want || normalise && xdm.Collapse(got) == xdm.Collapse(want), nil
}

// show writes a result as XML, with a space between atomic values.
func show(value xdm.Sequence) string {
	var text strings.Builder
	value, _ = xdm.Flatten(value)
	afterAtomic := false
	for _, item := range value {
		a, atomic := item.(xdm.Atomic)
		if atomic && afterAtomic {
			text.WriteByte(' ')
		}
		if n, ok := item.(*xmltree.Node); ok {
			text.WriteString(xmltree.Serialize(n))
		} else if atomic {
			text.WriteString(xmltree.Serialize(&xmltree.Node{Kind: xmltree.Text, Value: a.String()}))
		} else {
			text.WriteString(xdm.Describe(item))
		}
		afterAtomic = atomic
	}
	return text.String()
}

func sameXML(value xdm.Sequence, assertion *xmltree.Node) (bool, error) {
	file, err := textOf(assertion)
	if err != nil {
		return false, err
	}
	text := file.Text
	if strings.HasPrefix(text, "<?xml ") {
		_, text, _ = strings.Cut(text, "?>")
	}
	want, err := xmltree.ParseString("<r>" + strings.TrimSpace(text) + "</r>")
	if err != nil {
		return false, err
	}
	got, err := xmltree.ParseString("<r>" + strings.TrimSpace(show(value)) + "</r>")
	return err == nil && sameTree(got, want, attr(assertion, "ignore-prefixes") != "true"), err
}

func sameTree(a, b *xmltree.Node, prefixes bool) bool {
	same := func(a, b *xmltree.Node) bool { return b != nil && sameTree(a, b, prefixes) }
	return a.Kind == b.Kind && a.Name == b.Name && a.Value == b.Value && (!prefixes || a.Prefix == b.Prefix) &&
		len(a.Attrs) == len(b.Attrs) && slices.EqualFunc(a.Children, b.Children, same) &&
		!slices.ContainsFunc(a.Attrs, func(x *xmltree.Node) bool { return !same(x, b.Attr(x.Name)) })
}
