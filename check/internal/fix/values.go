package fix

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// The most that a written test of a value may hold.
const (
	mostListed  = 12
	mostPattern = 120
)

// sourceOf looks through the conversions around a value.
func sourceOf(e core.Expr) core.Expr {
	switch e := e.(type) {
	case *core.Call:
		if (e.Func.ID == fn.Data || e.Func.ID == fn.String) && len(e.Args) == 1 && e.Args[0].Span() != e.Span() {
			return sourceOf(e.Args[0])
		}
	case *core.Cast:
		if !e.Test {
			return sourceOf(e.Operand)
		}
	default:
	}
	return e
}

// A test is a condition on a value, with its meaning.
type test struct{ condition, meaning string }

// presence returns the tests that an expression has a value, the weakest first.
func (q *query) presence(e core.Expr) (tests []test) {
	t, name := q.Of(e), e.Span().Excerpt()
	if t.Min == 0 {
		tests = append(tests, test{"exists(" + e.Span().Text() + ")", name + " is there"})
	}
	if t.HasNodes() || slices.Equal(t.Values().Types(), []*xdm.Type{xdm.String}) || slices.Equal(t.Values().Types(), []*xdm.Type{xdm.Untyped}) {
		tests = append(tests, test{primary(e) + " != ''", name + " has a value"})
	}
	return tests
}

// validity returns tests that may pass just the values of an expression that a type allows.
func (q *query) validity(e core.Expr, t *datatype.Type) (tests []test) {
	text, meaning := primary(e), e.Span().Excerpt()+" is a valid "+t.String()
	if !q.Of(e).OnlyInput() {
		text = "string(" + e.Span().Text() + ")"
	}
	if t.String() == "xs:"+t.Builtin() {
		return []test{{text + " castable as " + t.String(), meaning}}
	}
	meaning = e.Span().Excerpt() + " fits its type"
	_, valid := t.Lang()
	trimmed, err := strlang.Pattern(`(\S+( \S+)*)?`)
	if err != nil {
		return nil
	}
	if members, finite := strlang.Intersect(valid, trimmed).Members(mostListed); finite && len(members) > 0 {
		for i, member := range members {
			members[i] = literal(member)
		}
		return []test{{text + " = (" + strings.Join(members, ", ") + ")", meaning}}
	}
	if least, most, ok := lengths(valid); ok {
		condition := fmt.Sprintf("string-length(%s) le %d", text, most)
		if least > 0 {
			condition = fmt.Sprintf("string-length(%s) ge %d and %s", text, least, condition)
		}
		return []test{{condition, meaning}}
	}
	if pattern, exact := valid.AsPattern(); exact && len(pattern) <= mostPattern {
		return []test{{"matches(" + text + ", " + literal("^("+strings.ReplaceAll(pattern, "$", `\$`)+")$") + ")", meaning}}
	}
	return nil
}

// lengths returns the bounds of a language that limits nothing but the length.
func lengths(l *strlang.Lang) (least, most int, ok bool) {
	const longest = 1 << 16
	shortest, ok := l.Shortest()
	least = len([]rune(shortest))
	if !ok || !l.Has(strings.Repeat("#", least)) || !l.Has(strings.Repeat("é", max(least, 1))) {
		return 0, 0, false
	}
	tooLong := func(n int) bool { return strlang.Intersect(l, strlang.Length(n+1, n+1)).IsEmpty() }
	most = least + sort.Search(longest, func(n int) bool { return tooLong(least + n) })
	return least, most, most < least+longest
}

// mayFit reports whether some value of an expression may be valid, so that a test of it can pass.
func (q *query) mayFit(c *core.Construct, t *datatype.Type) bool {
	valid, _ := t.Lang()
	return !strlang.Disjoint(q.Spelling(c), valid)
}

// forValue mends an element whose simple content may be invalid.
func (q *query) forValue(c *core.Construct) (all []proposal) {
	decl := q.places[c].decl
	shape := q.model(decl).shape
	if !q.isDirect(c) || shape == nil || shape.Value == nil {
		return nil
	}
	attrs, content := attributesOf(c)
	use, lone := q.usageOf(c), len(attrs) == 0
	add := func(safe bool, title string, edits ...edit) {
		all = append(all, proposal{title, edits, safe, c.Span()})
	}
	switch {
	case len(content) == 0 && decl.Nil != nil:
		add(true, "mark the empty "+tagOf(c)+" as nil", q.addAttribute(c, `xsi:nil="true"`))
	case len(content) == 0 && use.optional:
		add(lone, "leave out the empty "+tagOf(c), q.remove(c))
	case len(content) == 0 || !q.mayFit(c, shape.Value):
		if use.optional {
			add(false, "leave out "+tagOf(c)+", which is never valid", q.remove(c))
		} else if samples := shape.Value.Samples(nil); len(samples) > 0 && len(content) == 0 {
			add(false, "give "+tagOf(c)+" a value, such as "+samples[0], q.addContent(c, markup(samples[0])))
		}
	case len(content) == 1:
		all = q.forComputedValue(c, content[0], shape.Value, lone)
	}
	return all
}

// forComputedValue mends an element whose content is one expression. Leaving out a lone element loses no attribute.
func (q *query) forComputedValue(c *core.Construct, value core.Expr, t *datatype.Type, lone bool) (all []proposal) {
	from, use, nillable := sourceOf(value), q.usageOf(c), q.places[c].decl.Nil != nil
	add := func(safe bool, title string, edits ...edit) {
		all = append(all, proposal{title, edits, safe, c.Span()})
	}
	for _, has := range q.presence(from) {
		if use.optional && (!nillable || strings.HasPrefix(has.condition, "exists(")) {
			add(lone && needsValue(t), "write "+tagOf(c)+" only if "+has.meaning, q.guard(c, has.condition))
		} else if nillable {
			add(needsValue(t), "make "+tagOf(c)+" nil unless "+has.meaning,
				q.substitute(value, "if ("+has.condition+") then ", value.Span(), " else attribute xsi:nil { 'true' }"))
		}
	}
	if q.Of(from).Max > 1 {
		if use.repeatable && lone {
			add(q.holdsJustOne(value, t), "write one "+tagOf(c)+" for each item of "+from.Span().Excerpt(),
				q.substitute(c, "for $item in "+from.Span().Text()+" return ", c.Span()), replace(from.Span(), "$item"))
		}
		add(false, "keep only the first item of "+from.Span().Excerpt(), firstOf(from))
	}
	for _, fits := range q.validity(from, t) {
		if use.optional {
			add(false, "write "+tagOf(c)+" only if "+fits.meaning, q.guard(c, fits.condition))
		} else {
			add(false, "reject the input unless "+fits.meaning, q.demand(value, fits, tagOf(c)))
		}
	}
	return all
}

// demand raises a deliberate error unless a test passes.
func (q *query) demand(value core.Expr, t test, subject string) edit {
	return q.substitute(value, "if ("+t.condition+") then ", value.Span(), " else error((), "+literal("invalid value for "+strings.Trim(subject, "<>"))+")")
}

// forAttributeValue mends an attribute of a start tag whose value may be invalid.
func (q *query) forAttributeValue(a, holder *core.Construct) (all []proposal) {
	use := q.model(q.places[holder].decl).attribute(a.Name)
	if use == nil || !q.isDirect(a) || !q.isDirect(holder) || len(a.Content) != 1 || !q.mayFit(a, use.Attribute.Type) {
		return nil
	}
	value, name := a.Content[0], "@"+qnameOf(a)
	onlyIf := func(t test, safe bool) proposal {
		computed := fmt.Sprintf("{ if (%s) then attribute %s { %s } else () }", t.condition, qnameOf(a), value.Span().Text())
		return proposal{"write " + name + " only if " + t.meaning, []edit{q.cut(a.Span()), q.addContent(holder, computed)}, safe, holder.Span()}
	}
	for _, has := range q.presence(sourceOf(value)) {
		if !use.Required {
			all = append(all, onlyIf(has, needsValue(use.Attribute.Type)))
		}
	}
	for _, fits := range q.validity(sourceOf(value), use.Attribute.Type) {
		if use.Required {
			all = append(all, proposal{"reject the input unless " + fits.meaning, []edit{q.demand(value, fits, name)}, false, a.Span()})
		} else {
			all = append(all, onlyIf(fits, false))
		}
	}
	return all
}
