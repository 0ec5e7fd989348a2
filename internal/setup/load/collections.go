package load

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file types collections, and documents whose URI is computed. Each set of documents is one input,
// <documents><document uri="…">…</document>…</documents>, and the calls that open it become plain core.

// anyURI is the key for each URI that nothing else names.
const anyURI = "*"

// collectionOpeners are the functions whose first argument names a collection. A second one selects a part of it.
var collectionOpeners = []string{"db:get", "db:open", "xmldb:xcollection", "xdmp:directory"}

// takeAnyDocument removes the schema for any document from those for named ones, and keeps it.
func (l *loader) takeAnyDocument() {
	l.anyDocument = cmp.Or(l.given.Docs[anyURI], l.fallback.Docs[anyURI])
	if l.settings != nil {
		l.anyDocument = cmp.Or(l.anyDocument, l.settings.General([]string{anyURI}).Docs[anyURI])
	}
	delete(l.given.Docs, anyURI)
	delete(l.fallback.Docs, anyURI)
}

// A pool is an input that holds documents.
type pool struct {
	input, documents *core.Var
	made             *core.Construct // each of the documents
}

// An opener rewrites the calls of one stage.
type opener struct {
	*loader
	stage   *stage
	index   *index.Index
	schemas map[string]settings.Schema
	pools   map[string]pool // by what they stand for
	opened  []string        // the URIs of the collections; one that ends in anyURI is computed
}

// collections makes inputs of the collections and computed documents that have a schema.
func (l *loader) collections(s *stage) error {
	o := opener{loader: l, stage: s, schemas: l.given.Or(l.fallback).Collections, pools: map[string]pool{}}
	if len(o.schemas) == 0 && l.anyDocument.Name == "" {
		return nil
	}
	o.index = index.New(s.Program, s.Body)
	replacements := map[core.Expr]core.Expr{}
	if l.Wildcards == nil {
		l.Wildcards, l.MayBeOne, l.Held = map[core.Expr]bool{}, map[*core.Var]bool{}, map[*core.Var]func() *problem.Holding{}
	}
	for _, e := range o.index.All() {
		if call, ok := e.(*core.Call); ok {
			opened, err := o.open(call)
			if err != nil {
				return err
			} else if opened != nil {
				replacements[e] = opened
			}
		}
	}
	replace(s.Program, replacements)
	return nil
}

// open returns what stands for a call, or nil if it opens nothing that has a schema.
func (o *opener) open(call *core.Call) (core.Expr, error) {
	uri, whole := "", true
	isDoc, isCollection := call.Func.ID == fn.Doc, call.Func.Name == xmltree.Name{Space: xdm.FnNamespace, Local: "collection"}
	ofVendor := o.stage.Engine != nil && slices.Contains(collectionOpeners, o.stage.Engine.Spelling(call.Func.Name))
	if !isDoc && !isCollection && !ofVendor || len(call.Args) > 0 && call.Func.Param(0).Max != 1 && !isLiteral(call.Args[0]) {
		return nil, nil
	}
	if len(call.Args) > 0 {
		uri, whole = o.start(call.Args[0], 0)
	}
	if isDoc {
		if whole && o.has(problem.Doc+":"+uri) || o.anyDocument.Name == "" {
			o.typed(call, slices.Contains(o.unnamed, uri))
			return nil, nil
		}
		p, err := o.pool("the documents whose URI is computed; a URI that is not listed gives the first", o.anyDocument, call, 1, true)
		return o.typed(o.lookUp(call, p, builder{call.At}.document), true), err
	}
	uri = strings.TrimPrefix(uri, "xmldb:exist://")
	schema := o.schemaOf(uri, whole)
	if schema.Name == "" {
		return nil, nil
	}
	wildcard := schema == o.schemas[anyURI]
	if whole && len(call.Args) < 2 {
		uri = strings.TrimSuffix(uri, "/")
		o.apart(uri, call)
		what, path := fmt.Sprintf("the collection %q", uri), o.pathInDatabase(uri)
		if path != "" && slices.ContainsFunc(o.index.All(), readsName) {
			name := o.usualName(path)
			what += fmt.Sprintf(", whose documents are called %s, %s and so on", strings.ReplaceAll(name, "*", "1"), strings.ReplaceAll(name, "*", "2"))
			path += "/" + name
		} else {
			path = ""
		}
		p, err := o.pool(what, schema, call, 0, false)
		if err == nil {
			p.made.Stored, o.MayBeOne[p.input], o.Held[p.input] = path, strings.HasSuffix(uri, ".xml"), o.held(uri)
		}
		return o.typed(builder{call.At}.ref(p.documents), wildcard), err
	}
	o.apart(uri+anyURI, call)
	p, err := o.pool(fmt.Sprintf("the collections %q; a document with no uri is in each", uri+"…"), schema, call, 0, true)
	if len(call.Args) > 0 && o.mayNameDocument(call.Args[len(call.Args)-1]) {
		o.MayBeOne[p.input] = true
	}
	return o.typed(o.lookUp(call, p, builder{call.At}.members), wildcard), err
}

// typed notes whether the documents of an expression have their schema from "*", and returns the expression.
func (o *opener) typed(e core.Expr, byWildcard bool) core.Expr {
	if byWildcard {
		o.Wildcards[e] = true
	}
	return e
}

// mayNameDocument reports whether a URI ends as the name of a document does, or in what a node holds, as one from a list of documents does.
func (o *opener) mayNameDocument(uri core.Expr) bool {
	switch e := o.index.Defined(uri).(type) {
	case *core.Literal:
		return strings.HasSuffix(e.Value.String(), ".xml")
	case *core.Call:
		return readsName(e) || len(e.Args) > 0 && (e.Func.ID == fn.Concat || e.Func.ID == fn.String || e.Func.ID == fn.Data) && o.mayNameDocument(e.Args[len(e.Args)-1])
	case *core.VarRef:
		in := o.index.RangeOf(e.Var)
		return in != nil && o.mayNameDocument(in)
	case *core.Path:
		return true
	default:
		return false
	}
}

func isLiteral(e core.Expr) bool {
	_, ok := e.(*core.Literal)
	return ok
}

// start returns the text with which a string starts for certain, and whether that is all of it.
func (o *opener) start(e core.Expr, depth int) (text string, whole bool) {
	const deepest = 12
	switch e := o.index.Defined(e).(type) {
	case *core.Literal:
		if e.Value.String() != "" && strings.ContainsAny(e.Span().Text(), `"'`) {
			return e.Value.String(), true
		}
	case *core.VarRef:
		if g := o.index.Binder(e.Var).Global; g != nil && !g.External && depth < deepest {
			return o.start(g.Value, depth+1)
		} else if depth < deepest {
			return o.passed(o.index.Binder(e.Var), depth+1)
		}
	case *core.Call:
		if e.Func.ID != fn.Concat || depth >= deepest {
			break
		}
		for _, arg := range e.Args {
			part, all := o.start(arg, depth+1)
			if text += part; !all {
				return text, false
			}
		}
		return text, true
	default:
	}
	return "", false
}

// passed is start for a parameter to which each call passes the same. In a library, there are calls that are not seen.
func (o *opener) passed(param index.Binder, depth int) (text string, whole bool) {
	looksUp := func(e core.Expr) bool {
		call, ok := e.(*core.Call)
		return ok && call.Func.ID == fn.FunctionLookup
	}
	calls := o.index.Calls(param.Function)
	if o.IsLibrary || len(calls) == 0 || slices.ContainsFunc(o.index.All(), looksUp) {
		return "", false
	}
	first := calls[0].Args[param.Param]
	if slices.ContainsFunc(calls, func(call *core.Apply) bool { return !o.index.Same(call.Args[param.Param], first) }) {
		return "", false
	}
	return o.start(first, depth)
}

// schemaOf returns the schema of the nearest collection at or above a URI, or else that for any.
func (o *opener) schemaOf(uri string, whole bool) settings.Schema {
	for _, named := range slices.Backward(slices.Sorted(maps.Keys(o.schemas))) {
		folder := strings.TrimSuffix(strings.TrimPrefix(named, "xmldb:exist://"), "/")
		if whole && uri == folder || strings.HasPrefix(uri, folder+"/") {
			return o.schemas[named]
		}
	}
	return o.schemas[anyURI]
}

// apart assumes that collections which may overlap do not, since each is an input of its own.
func (o *opener) apart(uri string, call *core.Call) {
	covers := func(a, b string) bool {
		start, computed := strings.CutSuffix(a, anyURI)
		return computed && strings.HasPrefix(b, start) || strings.HasPrefix(b, a+"/")
	}
	o.opened = append(o.opened, uri)
	if slices.ContainsFunc(o.opened, func(other string) bool { return covers(uri, other) || covers(other, uri) }) {
		o.assume(plain(call.Span(), "no fault depends on a document being in two collections"))
	}
}

// pool returns the input for some documents, of which there are least or more. Those that are listed may have a uri.
func (o *opener) pool(what string, schema settings.Schema, call *core.Call, least int, listed bool) (pool, error) {
	if p, known := o.pools[what]; known {
		return p, nil
	}
	t, err := o.rooted(schema, o.stage.tested)
	if err != nil {
		return pool{}, err
	}
	named := func(local string) xmltree.NameSet { return xmltree.OneName(xmltree.Name{Local: local}) }
	var choices []*grammar.Pattern
	for _, root := range t.roots {
		choices = append(choices, grammar.NewChild(root))
	}
	document := &grammar.Element{Names: named("document"), Content: grammar.NewChoice(choices...)}
	if listed {
		uri := grammar.NewAttr(&grammar.Attribute{Names: named("uri"), Type: datatype.Builtin("string")})
		document.Content = grammar.NewSequence(grammar.NewOptional(uri), document.Content)
	}
	roots := []*grammar.Element{{Names: named("documents"), Content: grammar.NewRepeat(grammar.NewChild(document), least, grammar.Unbounded)}}
	g := &grammar.Grammar{
		Language: t.grammar.Language, Start: roots, Globals: slices.Concat(roots, t.grammar.Globals),
		Types: t.grammar.Types, Carries: t.grammar.Carries, Files: t.grammar.Files,
	}
	name := xmltree.Name{Local: "documents"}
	taken := func(g *core.Global) bool { return g.Var.Name == name }
	for n := 2; o.has(problem.Var+":"+name.Local) || slices.ContainsFunc(o.stage.Globals, taken); n++ {
		name.Local = fmt.Sprint("documents-", n)
	}
	b, each := builder{call.At}, &core.Var{}
	made := &core.Construct{At: b.At, Kind: xmltree.Document, Content: []core.Expr{b.children(b.ref(each))}}
	p := pool{&core.Var{Name: name}, &core.Var{Name: xmltree.Name{Space: "urn:xqtc", Local: name.Local}}, made}
	element := xdm.SequenceType{Item: xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}}, Min: 1, Max: 1}
	o.stage.Globals = slices.Insert(o.stage.Globals, 0,
		&core.Global{Var: p.input, Type: &element, External: true, Span: call.Span()},
		&core.Global{Var: p.documents, Value: &core.For{At: b.At, Var: each, In: b.children(b.ref(p.input)), Body: made}, Span: call.Span()})
	o.Inputs = append(o.Inputs, problem.Input{Bind: problem.Var + ":" + name.Local, Var: p.input, Grammar: g, Roots: roots})
	o.notef("$%s stands for %s", name.Local, what)
	o.pools[what], o.Pools = p, append(o.Pools, p.input)
	return p, nil
}

// lookUp returns the call of a function that has the parameters of the built-in one, and finds documents by their values.
func (o *opener) lookUp(call *core.Call, p pool, find func(pool, []*core.Var) core.Expr) core.Expr {
	f := &core.Function{Name: call.Func.Name, Result: xdm.AnySequence(), Span: call.Span(), ResultSpan: call.Span()}
	for i := range call.Args {
		f.Params = append(f.Params, &core.Var{Name: xmltree.Name{Local: "uri"}})
		f.Types, f.ParamSpans = append(f.Types, call.Func.Param(i)), append(f.ParamSpans, call.Args[i].Span())
	}
	f.Body, o.stage.Functions = find(p, f.Params), append(o.stage.Functions, f)
	if o.Openers == nil {
		o.Openers = map[*core.Function]bool{}
	}
	o.Openers[f] = true
	return &core.Apply{At: call.At, Func: f, Args: call.Args}
}

// A builder makes expressions at one place.
type builder struct{ core.At }

func (b builder) ref(v *core.Var) core.Expr { return &core.VarRef{At: b.At, Var: v} }

func (b builder) call(id fn.ID, args ...core.Expr) core.Expr {
	return &core.Call{At: b.At, Func: stdlib.ByID(id, len(args)), Args: args, Static: &xdm.Static{}}
}

func (b builder) children(e core.Expr) core.Expr {
	step := &core.Step{At: b.At, Axis: xdm.Child, Test: xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}}
	return &core.Path{At: b.At, Left: e, Right: step}
}

func (b builder) first(items ...core.Expr) core.Expr {
	return b.call(fn.Head, &core.Sequence{At: b.At, Items: items})
}

// listedAs is: for $i in index-of($input/* ! string(head((@uri, $uri))), $uri) return $documents[$i].
func (b builder) listedAs(p pool, uri *core.Var) core.Expr {
	attribute := &core.Step{At: b.At, Axis: xdm.Attribute, Test: xdm.NodeTest{Kind: xmltree.Attribute, Name: xdm.NameTest{Local: "uri"}}}
	uris := &core.Map{At: b.At, Left: b.children(b.ref(p.input)), Right: b.call(fn.String, b.first(attribute, b.ref(uri)))}
	i := &core.Var{}
	return &core.For{At: b.At, Var: i, In: b.call(fn.IndexOf, uris, b.ref(uri)), Body: &core.Filter{At: b.At, Base: b.ref(p.documents), Predicate: b.ref(i)}}
}

// document stands for doc($uri). A run reads finitely many documents, and the pool can list each under its URI.
func (b builder) document(p pool, params []*core.Var) core.Expr {
	uri := &core.Var{}
	return &core.For{At: b.At, Var: uri, In: b.ref(params[0]), Body: b.first(b.listedAs(p, uri), b.ref(p.documents))}
}

// members stands for collection($uri), and for db:get($name, $path).
func (b builder) members(p pool, params []*core.Var) core.Expr {
	uri, parts := &core.Var{}, &core.Sequence{At: b.At}
	for _, param := range params {
		parts.Items = append(parts.Items, b.ref(param))
	}
	joined := b.call(fn.StringJoin, parts, &core.Literal{At: b.At, Value: xdm.NewString("/")})
	return &core.Let{At: b.At, Var: uri, Value: joined, Body: b.listedAs(p, uri)}
}

// replace puts expressions in the places of others, throughout a program.
func replace(p *core.Program, by map[core.Expr]core.Expr) {
	var visit func(slot *core.Expr)
	var within func(v reflect.Value)
	visit = func(slot *core.Expr) {
		if *slot = cmp.Or(by[*slot], *slot); *slot == nil {
			return
		}
		if closure, ok := (*slot).(*core.Closure); ok {
			visit(&closure.Func.Body)
		}
		within(reflect.ValueOf(*slot).Elem())
	}
	within = func(node reflect.Value) {
		for i := range node.NumField() {
			switch field := node.Field(i).Addr().Interface().(type) {
			case *core.Expr:
				visit(field)
			case *[]core.Expr:
				for j := range *field {
					visit(&(*field)[j])
				}
			case *[]core.Catch:
				for j := range *field {
					visit(&(*field)[j].Body)
				}
			}
		}
	}
	visit(&p.Body)
	for _, g := range p.Globals {
		visit(&g.Value)
	}
	for _, f := range p.Functions {
		visit(&f.Body)
	}
}
