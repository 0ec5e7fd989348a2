package xslt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file translates the instructions that change the focus.

// focused returns a loop over a value, and the scope inside it. The loop counts only if the position is read.
func (s scope) focused(v value, at source.Span) (*syntax.FLWOR, scope) {
	item, position, all := s.newName(".", at), s.newName("position", at), s.newName("selected", at)
	over := loop(item, v.actual())
	f := &syntax.FLWOR{At: place(at), Clauses: []syntax.Clause{over}}
	own := &focus{item: v.item(item), position: ref(position, at), size: callOf(at, "count", ref(all, at))}
	s.patches = append(s.patches, func() {
		if own.readsPosition {
			over.Pos = &position
		}
		if own.readsSize {
			f.Clauses = slices.Insert(f.Clauses, 0, let(all, over.In))
			over.In = ref(all, at)
		}
	})
	s.focus, s.iteration = own, nil
	return f, s
}

// each evaluates a body for each item of a value, in the order that some xsl:sort elements say.
func (s scope) each(v value, sorts []*node, at source.Span, body func(scope) expr) expr {
	f, inner := s.focused(s.sort(v, sorts, at), at)
	f.Return = body(inner)
	return f
}

func (s scope) sort(v value, sorts []*node, at source.Span) value {
	if len(sorts) == 0 {
		return v
	}
	v = v.plain()
	f, inner := s.focused(v, at)
	options, order := s.orderBy(inner, sorts)
	f.Clauses, f.Return = append(f.Clauses, order), inner.dot(at).e
	v.e = under(f, options...)
	return v
}

// orderBy returns the clause that sorts by keys that are read in the inner scope, and those that must go before the loop.
func (s scope) orderBy(inner scope, sorts []*node) (options []syntax.Clause, order *syntax.OrderBy) {
	order = &syntax.OrderBy{At: place(sorts[0].Span)}
	option := func(n *node, local, allowed string) (e expr, fixed string) {
		e = s.optionTemplate(n, local, "")
		if text, ok := constant(e); ok {
			if text = strings.TrimSpace(text); text != "" && !lists(allowed, text) && !strings.Contains(text, ":") {
				fail(e.Span(), "XTSE0020", "%s must be one of: %s", local, allowed)
			}
			return nil, text
		}
		name := s.newName(local, e.Span())
		options = append(options, let(name, quote(e.Span(), `let $o := normalize-space($_1) return
			if ($o = tokenize($_2) or contains($o, ':')) then $o else $_3`, e, literal(e.Span(), allowed), raise(e.Span(), "XTDE0030", local+" must be one of: "+allowed))))
		return ref(name, e.Span()), ""
	}
	for i, n := range sorts {
		at := n.Span
		if i > 0 && attribute(n, "stable") != nil {
			fail(startTag(n), "XTSE1017", "only the first xsl:sort may say whether sorting is stable")
		}
		key := inner.sortKey(n)
		if asked, fixed := option(n, "data-type", "text number"); asked != nil {
			key = value{e: quote(at, `if ($_1 = 'number') then $_2 else $_3`, asked, s.asNumber(key), s.asString(key))}
		} else if fixed == "number" {
			key = value{e: s.asNumber(key)}
		} else if fixed == "text" || versionAt(n) < 2 {
			key = value{e: s.asString(key)}
		}
		one := syntax.OrderKey{Key: key.actual(), Collation: s.sortCollation(n)}
		asked, fixed := option(n, "order", "ascending descending")
		if one.Descending = fixed == "descending"; asked != nil {
			order.Keys = append(order.Keys, syntax.OrderKey{Key: quote(at, `if ($_1 = 'descending') then $_2 else ()`, asked, one.Key), Descending: true, Collation: one.Collation})
		}
		order.Keys = append(order.Keys, one)
	}
	return options, order
}

func (s scope) sortKey(n *node) value {
	v := s.dot(n.Span)
	if s.raw = true; attribute(n, "select") != nil || len(n.Children) > 0 {
		v = s.selected(n)
	}
	if versionAt(n) >= 2 && !v.single {
		v.e, v.single = callOf(v.e.Span(), "zero-or-one", callOf(v.e.Span(), "data", v.e)), true
		v.kind, v.tests = unknown, nil
	}
	return v
}

func (s scope) sortCollation(n *node) *syntax.Literal {
	if attribute(n, "collation") != nil || attribute(n, "lang") == nil && attribute(n, "case-order") == nil {
		return s.collation(n)
	}
	uri := "http://www.w3.org/2013/collation/UCA"
	if order := word(n, "case-order"); order == "upper-first" || order == "lower-first" {
		uri += "?caseFirst=" + strings.TrimSuffix(order, "-first")
	}
	return literal(n.Span, uri).(*syntax.Literal)
}

// collation returns the collation that an element names, or else the default one, or nil.
func (s scope) collation(n *node) *syntax.Literal {
	e := s.optionTemplate(n, "collation", defaultCollation(n))
	uri, fixed := constant(e)
	if _, err := stdlib.Collation(uri, ""); !fixed || uri != "" && err != nil {
		s.unsupported(e.Span(), "a collation that is computed or unknown")
	} else if uri != "" {
		return e.(*syntax.Literal)
	}
	return nil
}

// groups translates xsl:for-each-group. Each group is a tuple with its items and its key.
func (s scope) groups(n *node) expr {
	at, population := startTag(n), s.xpath(attribute(n, "select")).plain()
	items, key, first := s.newName("current-group", at), s.newName("current-grouping-key", at), s.newName(".", at)
	position, all := s.newName("position", at), s.newName("population", at)
	s.rule, s.iteration = nil, nil
	members := population
	members.e, members.single = ref(items, at), false
	population.e = ref(all, at)
	clauses := func() []syntax.Clause { return s.grouping(n, population, items, key) }

	inner := s.tunnel(implicit("current-group"), members).tunnel(implicit("current-grouping-key"), value{e: ref(key, at)})
	count := func() expr { return callOf(at, "count", under(quote(at, `1`), clauses()...)) }
	own := &focus{item: population.item(first), position: ref(position, at), size: count()}
	inner.focus = own
	f := &syntax.FLWOR{At: place(at), Clauses: append(clauses(), let(first, callOf(at, "head", members.e)))}
	options := []syntax.Clause{let(all, s.xpath(attribute(n, "select")).actual())}
	if sorts := childrenNamed(n, "sort"); len(sorts) > 0 {
		keys, before := inner, s.newName("position", at)
		keys.focus = &focus{item: own.item, position: ref(before, at), size: own.size}
		more, order := s.orderBy(keys, sorts)
		if options = append(options, more...); keys.focus.readsPosition {
			f.Clauses = append(f.Clauses, &syntax.Count{At: place(at), Name: before})
		}
		f.Clauses = append(f.Clauses, order)
	}
	s.patches = append(s.patches, func() {
		if own.readsPosition {
			f.Clauses = append(f.Clauses, &syntax.Count{At: place(at), Name: position})
		}
	})
	f.Return = inner.sequence(n, body(n))
	return under(f, options...)
}

// grouping returns the clauses that give a tuple for each group.
func (s scope) grouping(n *node, population value, items, key syntax.Name) []syntax.Clause {
	ways := slices.DeleteFunc(slices.Clone(n.Attrs), func(a *node) bool { return !strings.HasPrefix(a.Name.Local, "group-") })
	if len(ways) != 1 {
		fail(startTag(n), "XTSE1080", "<%s> needs exactly one of the attributes that say how to group", n.QName())
	}
	a, at := ways[0], ways[0].Span
	if strings.HasSuffix(a.Name.Local, "-with") && attribute(n, "collation") != nil {
		fail(at, "XTSE1090", "grouping by a pattern takes no collation")
	}
	item, position := s.newName(".", at), s.newName("position", at)
	on := func(item syntax.Name, position expr) scope {
		s.focus = &focus{item: population.item(item), position: position, size: callOf(at, "count", population.e)}
		return s
	}
	edge := &syntax.WindowEdge{Item: &item}
	window := &syntax.Window{At: place(at), Binding: syntax.Binding{Name: items}, In: population.e, Start: edge}
	switch inner := on(item, ref(position, at)); a.Name.Local {
	case "group-by":
		over, keys := loop(item, population.e), inner.xpath(a).plain()
		if inner.focus.readsPosition {
			over.Pos = &position
		}
		if yes(attribute(n, "composite"), false) {
			keys.e = s.unsupported(startTag(n), "a composite key in group-by")
		}
		each := callOf(at, "data", keys.e)
		if !keys.single {
			each = callOf(at, "distinct-values", keys.e)
		}
		by := &syntax.GroupBy{At: place(at), InOrder: true, Keys: []syntax.GroupKey{{Name: key, Collation: s.collation(n)}}}
		return []syntax.Clause{over, loop(key, each), let(items, ref(item, at)), by}
	case "group-starting-with":
		edge.Pos = &position
		edge.When = joined(at, "or", quote(at, `$_1 = 1`, ref(position, at)), when(at, inner.matches(s.pattern(a)), quote(at, `true()`), quote(at, `false()`)))
	case "group-ending-with":
		edge.When = when(at, inner.matches(s.pattern(a)), quote(at, `true()`), quote(at, `false()`))
		window.Start, window.End = &syntax.WindowEdge{When: quote(at, `true()`)}, edge
	default:
		previous, first, start := s.newName("previous", at), s.newName(".", at), s.newName("position", at)
		keyOf := func(s scope) expr {
			if yes(attribute(n, "composite"), false) {
				return callOf(at, "data", s.xpath(a).actual())
			}
			return quote(at, `exactly-one(data($_1))`, s.xpath(a).actual())
		}
		same := []expr{keyOf(inner), keyOf(on(previous, quote(at, `$_1 - 1`, ref(position, at))))}
		if collation := s.collation(n); collation != nil {
			same = append(same, collation)
		}
		edge.Pos, edge.Previous = &position, &previous
		edge.When = quote(at, `if ($_1 = 1) then true() else not($_2)`, ref(position, at), callOf(at, "deep-equal", same...))
		return []syntax.Clause{window, let(first, ref(item, at)), let(start, ref(position, at)), let(key, keyOf(on(first, ref(start, at))))}
	}
	return []syntax.Clause{window, let(key, nothing(at))}
}

func (s scope) analyzeString(n *node) expr {
	at := startTag(n)
	matching, others := childrenNamed(n, "matching-substring"), childrenNamed(n, "non-matching-substring")
	if len(matching) > 1 || len(others) > 1 || len(matching)+len(others) == 0 {
		fail(at, "XTSE1130", "<%s> must hold one xsl:matching-substring, one xsl:non-matching-substring, or both", n.QName())
	}
	input := s.xpath(attribute(n, "select"))
	if versionAt(n) < 2 {
		input = scalar(s.asString(input), text)
	}
	pieces := quote(at, `analyze-string($_1, $_2, $_3)/*`, input.actual(), s.valueTemplate(attribute(n, "regex")), s.optionTemplate(n, "flags", ""))
	s.rule = nil
	return s.each(value{e: pieces, kind: nodes}, nil, at, func(inner scope) expr {
		piece, name := inner.dot(at), s.newName(".", at)
		inner.focus.item = scalar(ref(name, at), text)
		content := func(s scope, all []*node) expr {
			if len(all) == 0 {
				return nothing(at)
			}
			return s.sequence(all[0], all[0].Children)
		}
		return under(quote(at, `if ($_1 instance of element(fn:match)) then $_2 else $_3`, piece.e,
			content(inner.tunnel(implicit("regex-group"), piece), matching),
			content(inner.tunnel(implicit("regex-group"), value{e: nothing(at)}), others)), let(name, callOf(at, "string", piece.e)))
	})
}

// An iteration is an xsl:iterate. It is a function of the items that are left, its parameters, and all that is in scope.
type iteration struct {
	node *node
	args []argument // as the current round has them; the first three are the items, the position and the size
}

func (s scope) iterate(n *node) expr {
	at, selected := startTag(n), s.xpath(attribute(n, "select")).plain()
	all := s.newName("selected", at)
	clauses := []syntax.Clause{let(all, selected.e)}
	selected.e = ref(all, at)
	it := &iteration{node: n, args: []argument{
		{implicit("rest"), selected}, {implicit("position"), scalar(quote(at, `1`), integer)}, {implicit("size"), scalar(callOf(at, "count", selected.e), integer)},
	}}
	for _, p := range parameters(n) {
		var clause syntax.Clause
		s, clause = s.bind(p, s.valueOf(p))
		clauses = append(clauses, clause)
	}
	for v := s.vars; v != nil; v = v.outer {
		if _, hidden := find(it.args, v.name); !hidden {
			it.args = append(it.args, argument{v.name, v.value})
		}
	}
	return under(it.round(s, it.args, at), clauses...)
}

// round calls the function of an iteration. The current group, if there is one, is passed like a variable.
func (it *iteration) round(s scope, args []argument, at source.Span) expr {
	s.focus, s.rule = nil, nil
	for _, a := range s.tunnels {
		s.tunnelled[a.name] = true
	}
	return s.call(routine{key: fmt.Sprintf("%p", it.node), label: "xsl:iterate", span: it.node.Span, body: func(inner scope, args []argument) expr {
		n, at := it.node, startTag(it.node)
		for _, a := range args[3:] {
			inner = inner.with(a.name, a.value)
		}
		done := nothing(at)
		for _, last := range childrenNamed(n, "on-completion") {
			done = inner.selected(last).actual()
		}
		item := inner.newName(".", at)
		inner.focus, inner.iteration = &focus{item: args[0].value.item(item), position: args[1].value.e, size: args[2].value.e}, &iteration{n, args}
		return branch(at, callOf(at, "empty", args[0].value.e), done, under(inner.sequence(n, body(n)), loop(item, callOf(at, "head", args[0].value.e))))
	}}, args, at)
}

// next goes on to the next item, with new values for some parameters.
func (it *iteration) next(s scope, changed []argument, at source.Span) expr {
	args := slices.Clone(it.args)
	args[0].value.e, args[1].value.e = callOf(at, "tail", args[0].value.e), quote(at, `$_1 + 1`, args[1].value.e)
	for i, a := range args {
		if v, ok := find(changed, a.name); ok {
			args[i].value = v
		}
	}
	return it.round(s, args, at)
}

func (s scope) endOfIteration(n *node) expr {
	it := s.iteration
	if s.iteration = nil; it == nil {
		fail(startTag(n), "XTSE3120", "<%s> must be the last thing that an xsl:iterate does", n.QName())
	}
	if is(n, "break") {
		return s.selected(n).actual()
	}
	_, args, clauses := s.arguments(n)
	declared := parameters(it.node)
	for i, a := range args {
		k := slices.IndexFunc(declared, func(p *node) bool { return nameOf(p) == a.name })
		if k < 0 {
			fail(startTag(n), "XTSE3130", "the iteration has no parameter %s", a.name)
		}
		args[i].value = s.converted(a.value, s.declaredType(declared[k]))
	}
	return under(it.next(s, args, startTag(n)), clauses...)
}
