package xslt

import (
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file translates calls: of XPath's functions, of those that XSLT adds, and of extensions.

func isStandard(name syntax.Name) bool { return !name.Braced || name.URI == xdm.FnNamespace }

func functionName(name syntax.Name) xmltree.Name {
	if isStandard(name) {
		return xmltree.Name{Space: xdm.FnNamespace, Local: name.Local}
	}
	return expanded(name)
}

func (x expression) call(e *syntax.Call) value {
	name := functionName(e.Name)
	if slices.Contains(e.Args, nil) {
		return value{e: syntax.Copier{Expr: x.expr}.Copy(e), single: true}
	}
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = x.value(arg)
	}
	if f, ok := x.functions[signature{name, len(args)}]; ok {
		return x.declaredCall(e, f.node, args)
	}
	if v, ok := x.extension(e, name, args); ok {
		return v
	}
	if isOwn(name, len(args)) {
		return x.ownCall(e, args)
	}
	b := stdlib.Lookup(name, len(args))
	if b != nil && b.Explicit != nil {
		item := x.context(e.Source)
		if b.OfString {
			item = scalar(callOf(e.Source, "string", item.e), text)
		}
		b, args = b.Explicit, append(args, item)
	}
	if b != nil {
		return x.builtinCall(e, b, args)
	}
	x.mayExist(name)
	call := &syntax.Call{At: e.At, Name: e.Name}
	for _, arg := range args {
		if x.compatible && name.Space == xmltree.XSDNamespace {
			arg = scalar(arg.first(), unknown)
		}
		call.Args = append(call.Args, arg.actual())
	}
	if x.compatible && !strings.HasPrefix(name.Space, "http://www.w3.org/") { // XPath 1.0 has no other values
		return value{e: quote(e.Source, `for $i in $_1 return if ($i instance of node()) then $i else if ($i instance of xs:anyAtomicType) then $i else ()`, call)}
	}
	return value{e: call, single: name.Space == xmltree.XSDNamespace && !strings.HasSuffix(name.Local, "S")}
}

func (x expression) declaredCall(e *syntax.Call, f *node, args []value) value {
	call := &syntax.Call{At: e.At, Name: e.Name}
	for i, p := range childrenNamed(f, "param") {
		want := xdm.AnySequence()
		if t := x.declaredType(p); t != nil && x.compatible {
			if want.Max = t.Max; t.Item.Keyword == "" {
				want.Item.Atomic = xdm.TypeNamed(t.Item.Name.Local)
			}
		}
		call.Args = append(call.Args, x.argument(args[i], want))
	}
	if t := x.declaredType(f); t != nil {
		return ofType(call, *t)
	}
	return value{e: call}
}

func (x expression) builtinCall(e *syntax.Call, b *xdm.Builtin, args []value) value {
	call := &syntax.Call{At: e.At, Name: e.Name}
	v := value{e: call, kind: kindOf(b.Result), single: b.Result.Max == 1}
	for i, arg := range args {
		switch want := b.Param(i); {
		case !x.compatible:
			call.Args = append(call.Args, arg.actual())
		case want.Item.Atomic == xdm.AnyAtomic && want.Max == 1 && (e.Name.Local == "concat" || !isStandard(e.Name)):
			call.Args = append(call.Args, x.asString(arg))
		default:
			call.Args = append(call.Args, x.argument(arg, want))
		}
	}
	if b.Name == (xmltree.Name{Space: oracleFunctions + "ExtFunc", Local: "sequence-next-val"}) {
		x.assume(e.Source, "a database sequence gives a positive number of at most 18 digits")
		v.e = quote(e.Source, `let $n := $_1 return if (matches($n, '^[1-9][0-9]{0,17}$')) then $n else '1'`, call)
	}
	if !x.compatible || !isStandard(e.Name) {
		return v
	}
	switch e.Name.Local {
	case "string":
		v.e = x.asString(args[0])
	case "number":
		v.e = x.asNumber(args[0])
	case "round", "floor", "ceiling":
		if v.kind = double; args[0].kind == integer || args[0].kind == decimal {
			v.kind = args[0].kind
		}
	case "sum":
		if len(args) == 1 && args[0].isTextual() {
			return scalar(quote(e.Source, `let $all := $_1 return
				if ((some $n in $all satisfies not(matches(string($n), '^\s*-?([0-9]+\.?[0-9]*|\.[0-9]+)\s*$'))) and $_2)
				then xs:double('NaN') else xs:double(sum($all))`, args[0].actual(), x.legacy(e.Source)), double)
		}
	}
	return v
}

func isOwn(name xmltree.Name, arity int) bool {
	return name.Space == xdm.FnNamespace && slices.Contains(arities()[name.Local], arity)
}

// arities lists the functions that XSLT adds to XPath, and those that read the position.
var arities = sync.OnceValue(func() map[string][]int {
	return map[string][]int{
		"position": {0}, "last": {0}, "current": {0}, "current-group": {0}, "current-grouping-key": {0}, "regex-group": {1},
		"key": {2, 3}, "document": {1, 2}, "system-property": {1}, "element-available": {1}, "function-available": {1, 2},
		"type-available": {1}, "unparsed-entity-uri": {1, 2}, "unparsed-entity-public-id": {1, 2}, "copy-of": {0, 1},
		"snapshot": {0, 1}, "accumulator-before": {1}, "accumulator-after": {1}, "current-merge-group": {0, 1},
		"current-merge-key": {0}, "current-output-uri": {0}, "available-system-properties": {0}, "stream-available": {1},
	}
})

func (x expression) ownCall(e *syntax.Call, args []value) value {
	at, name := e.Source, e.Name.Local
	switch name {
	case "position", "last":
		return x.position(e)
	case "current":
		if x.focus = x.current; x.focus == nil {
			return value{e: raise(at, "XTDE1360", "there is no current item")}
		}
		return x.dot(at)
	case "current-group", "current-grouping-key":
		if x.inPattern {
			fail(at, "XTSE1060", "%s() cannot stand in a pattern", name)
		} else if v, ok := find(x.tunnels, implicit(name)); ok {
			return v.at(at)
		}
		return value{e: raise(at, "XTDE1061", "there is no "+strings.ReplaceAll(name, "-", " "))}
	case "regex-group":
		if v, ok := find(x.tunnels, implicit(name)); ok && !x.inPattern {
			return scalar(quote(at, `let $n := xs:integer($_2) return string(if ($n = 0) then $_1 else head($_1//fn:group[@nr = $n]))`, v.at(at).e, args[0].first()), text)
		}
		return scalar(literal(at, ""), text)
	case "key":
		return x.key(e, args)
	case "document":
		return x.documents(e, args)
	case "copy-of":
		return value{e: x.copies(at, append(args, x.context(at))[0].actual(), false)}
	case "system-property", "element-available", "function-available", "type-available":
		return x.inquiry(e, args)
	}
	return value{e: x.unsupported(at, name+"()")}
}

func (x expression) position(e *syntax.Call) value {
	switch f := x.focus; {
	case x.inner != nil || f == nil:
		return scalar(e, integer)
	case e.Name.Local == "last":
		f.readsSize = true
		return value{e: moved(f.size, e.Source), kind: integer, single: true, small: true}
	default:
		f.readsPosition = true
		return value{e: moved(f.position, e.Source), kind: integer, single: true, small: true}
	}
}

// key finds the nodes that match a key's pattern, and keeps those with a wanted value.
func (x expression) key(e *syntax.Call, args []value) value {
	at := e.Source
	top := value{e: quote(at, `$_1/(/)`, x.context(at).e), kind: nodes, single: true, tests: documents}
	if len(args) == 3 {
		top = value{e: args[2].actual(), kind: nodes, single: true}
	}
	if x.compatible && !args[1].isTextual() {
		name := x.newName("value", at)
		args[1] = value{e: under(x.asString(args[1].item(name)), loop(name, args[1].actual())), kind: textual}
	}
	wanted, from := x.newName("wanted", at), x.newName("top", at)
	clauses := []syntax.Clause{let(wanted, args[1].actual()), let(from, top.e)}
	sought := args[1].plain()
	sought.e, top = ref(wanted, at), top.item(from)
	if text, ok := constant(args[0].e); ok {
		name := qname(&node{Span: at, Parent: x.element}, text)
		if x.keys[name] == nil {
			failHint(at, "XTDE1260", spell.Hint(name.Local, namesIn(x.keys)), "there is no key %s", text)
		}
		v := x.keyed(name, top, sought, at)
		if own := x.keys[name][0]; len(args) == 2 && x.static(own) == x.static(x.element) && word(own, "use") == e.Args[1].Span().Text() {
			v.e = x.withItself(v.e, own, at)
		}
		v.e = under(v.e, clauses...)
		return v
	}
	asked, found := x.newName("name", at), raise(at, "XTDE1260", "there is no key of this name")
	for _, name := range slices.SortedFunc(maps.Keys(x.keys), compareNames) {
		found = branch(at, x.spellsName(ref(asked, at), name), x.keyed(name, top, sought, at).e, found)
	}
	return value{e: under(found, append(clauses, let(asked, x.asString(args[0])))...), kind: nodes}
}

// withItself adds the context node to what key('k', @a) finds, if it has the key @a. It is there already, but a proof
// cannot see that a value equals itself.
func (x expression) withItself(found expr, key *node, at source.Span) expr {
	self := x.newName("node", at)
	inner := scope{compiler: x.compiler}.on(x.context(at).item(self))
	if _, isStep := x.parse(attribute(key, "use"), syntax.ParseExpr).(*syntax.Step); !isStep || x.context(at).kind != nodes {
		return found
	}
	has := joined(at, "and", inner.matches(x.pattern(attribute(key, "match"))), callOf(at, "exists", inner.xpath(attribute(key, "use")).e))
	return binary(at, "|", found, under(branch(at, has, ref(self, at), nothing(at)), let(self, x.context(at).e)))
}

// spellsName tests whether a string is a way to write a name here.
func (x expression) spellsName(e expr, name xmltree.Name) expr {
	spellings := []expr{literal(e.Span(), name.String())}
	for _, b := range x.element.InScope() {
		if b.URI == name.Space && b.Prefix != "" {
			spellings = append(spellings, literal(e.Span(), b.Prefix+":"+name.Local))
		}
	}
	return binary(e.Span(), "=", e, list(e.Span(), spellings...))
}

func (s scope) keyed(name xmltree.Name, top, wanted value, at source.Span) value {
	v := value{kind: nodes}
	for _, n := range s.keys[name] {
		if slices.Contains(s.expanding, n) {
			return value{e: raise(at, "XTDE0640", "this key depends on itself")}
		}
		inner, candidate := scope{compiler: s.compiler, expanding: append(slices.Clip(s.expanding), n), raw: true}, s.newName("node", at)
		p := s.pattern(attribute(n, "match"))
		v.tests = append(v.tests, p.tests()...)
		inner = inner.on(value{e: ref(candidate, at), kind: nodes, single: true, tests: p.tests()})
		for _, t := range p.tests() {
			axis, from := "descendant-or-self", top.e
			if t.kind == xmltree.Attribute {
				axis, from = "attribute", quote(at, `$_1/descendant-or-self::*`, top.e)
			} else if t.kind != xmltree.Document && slices.Equal(top.tests, documents) {
				axis = "descendant"
			}
			inner.focus.item.tests = tests{t}
			keep := under(joined(at, "and", inner.matches(p), inner.hasKey(n, wanted, at)), let(candidate, quote(at, `.`)))
			v.e = joined(at, "|", v.e, binary(at, "/", from, &syntax.Step{At: place(at), Axis: axis, Test: t.step(at), Predicates: []expr{keep}}))
		}
	}
	if v.e == nil {
		v.e = nothing(at)
	}
	return v
}

// hasKey tests whether a key gives the context node one of the wanted values.
func (s scope) hasKey(n *node, wanted value, at source.Span) expr {
	var own value
	if use := attribute(n, "use"); use != nil {
		own = s.xpath(use)
	} else {
		own = value{e: s.sequence(n, n.Children)}
	}
	if versionAt(n) < 2 && !own.isTextual() {
		name := s.newName("key", at)
		own = value{e: under(s.asString(own.item(name)), loop(name, own.actual())), kind: textual}
	}
	switch collation := attribute(n, "collation"); {
	case yes(attribute(n, "composite"), false):
		return quote(at, `deep-equal(data($_1), data($_2))`, own.actual(), wanted.e)
	case collation != nil:
		return quote(at, `some $k in data($_2) satisfies exists(index-of($_1, $k, $_3))`, own.actual(), wanted.e, literal(at, trimmed(collation)))
	case own.isTextual() && wanted.isTextual():
		return binary(at, "=", own.e, wanted.e)
	}
	return quote(at, `some $k in data($_2) satisfies exists(index-of($_1, $k))`, own.actual(), wanted.e)
}

// documents translates document(). A relative URI in a module of another folder is made relative to the principal one.
func (x expression) documents(e *syntax.Call, args []value) value {
	v := value{kind: nodes, single: true, tests: documents}
	switch uri, fixed := constant(args[0].e); {
	case fixed && uri == "" && len(args) == 1:
		v.e = ref(x.ownDocument(x.element), e.Source)
	case fixed && len(args) == 1:
		if way := x.wayTo(e.Source.File); way != "." && x.static(x.element).BaseURI == "" && !strings.Contains(uri, ":") && !path.IsAbs(uri) {
			uri = path.Join(way, uri)
		}
		v.e = callOf(e.Source, "doc", literal(args[0].e.Span(), uri))
	default:
		base := quote(e.Source, `if ($uri instance of node()) then base-uri($uri) else ()`)
		if len(args) == 2 {
			base = callOf(e.Source, "base-uri", args[1].first())
		}
		v.single, v.e = args[0].single, quote(e.Source, `(for $uri in $_1 let $base := $_2
			return doc(if (contains($base, ':')) then resolve-uri(string($uri), $base) else string($uri)))/.`, args[0].actual(), base)
	}
	return v
}

// ownDocument returns a global variable that holds the module of an element, as document(”) gives it.
func (c *compiler) ownDocument(n *node) syntax.Name {
	for n.Parent != nil {
		n = n.Parent
	}
	if _, known := c.itself[n]; !known {
		c.itself[n] = c.newName("stylesheet", startTag(n.Root()))
		c.addGlobal(c.itself[n], c.constantTree(must(c.parseXML(n.Span.File))))
	}
	return c.itself[n]
}

func (c *compiler) constantTree(n *node) expr {
	if n.Kind == xmltree.Text {
		return literal(n.Span, n.Value)
	}
	made := &syntax.Make{At: place(n.Span), Like: core.Construct{Kind: n.Kind, Name: n.Name, Prefix: n.Prefix, Bindings: n.Bindings, Nested: n.Parent != nil}}
	if n.Kind != xmltree.Element && n.Kind != xmltree.Document {
		made.Content = []expr{literal(n.Span, n.Value)}
	}
	for _, child := range slices.Concat(n.Attrs, n.Children) {
		if child.Kind != xmltree.Text || !xmltree.IsBlank(child.Value) || !c.strips(n.Name) {
			made.Content = append(made.Content, c.constantTree(child))
		}
	}
	return made
}
