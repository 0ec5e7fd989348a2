package lower

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// This file has what engines do otherwise than the standard. Each departure becomes plain core, so no analysis knows of it.

func (m *module) does(h engine.Habit) bool { return m.syntax.Engine.Does(h) }

// opaque is a value of which only the type is known. A verdict names it as it does a function that is never run.
func (s *scope) opaque(at source.Span, name, result string, args ...core.Expr) core.Expr {
	if len(args) == 0 {
		args = []core.Expr{empty(at)}
	}
	return &core.Call{At: place(at), Func: stdlib.Opaque(name, result), Args: args, Static: s.static}
}

// option returns the value of the last option that the engine's documentation spells as one of the names.
func (m *module) option(names ...string) (o syntax.Option, found bool) {
	for _, o := range slices.Backward(m.syntax.Options) {
		if name := m.newScope().resolve(o.Name, xqueryNamespace); slices.Contains(names, strings.ToLower(m.syntax.Engine.Spelling(name))) {
			return o, true
		}
	}
	return o, false
}

var assignment = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`:set\s*\(\s*\$(?:[^\s,:]+:)?([^\s,]+)`) })

// applyOptions reads the options that change what a module means.
func (m *module) applyOptions() {
	if m.does(engine.MapsFunctions) {
		o, _ := m.option("xdmp:mapping")
		m.mapsFunctions = o.Value == "true" || o.Value == "" && (m.syntax.Version == "" || m.syntax.Version == "1.0-ml")
		for _, match := range assignment().FindAllStringSubmatch(m.syntax.File.Text, -1) {
			m.assigned = append(m.assigned, match[1])
		}
	}
	if !m.does(engine.ChopsSpace) {
		return
	}
	if o, found := m.option("db:chop", "db:stripws"); found {
		m.program.Space = &core.SpaceOption{Trim: !slices.Contains([]string{"false", "no", "off", "0"}, strings.ToLower(o.Value)), Span: o.Name.Source}
	}
}

// varRef reads a variable. One that xdmp:set($v, …) may change can hold anything.
func (s *scope) varRef(e *syntax.VarRef) core.Expr {
	name := s.resolve(e.Name, "")
	if s.local(name) == nil && s.global(name) == nil {
		switch kind := s.syntax.Engine.Variables[s.syntax.Engine.Spelling(name)]; {
		case kind == engine.Sent:
			s.predeclare(name)
			s.globals[name].Type, s.globals[name].Span = new(xdm.One(xdm.String)), e.Source
		case kind == engine.Supplied || slices.Contains(s.missing, name.Space):
			return s.opaque(e.Source, e.Name.String(), "item*")
		case s.resolvesLate(e.Name):
			return s.opaque(e.Source, e.Name.String()+", which nothing declares,", "item*")
		}
	}
	value := s.ref(s.variable(e.Name), e.Source)
	if slices.Contains(s.assigned, name.Local) {
		return s.opaque(e.Source, e.Name.String()+", which xdmp:set changes,", "item*", value)
	}
	return value
}

// resolvesLate reports whether the engine passes over a name that nothing declares. If so, there is a warning.
func (s *scope) resolvesLate(written syntax.Name) bool {
	inFunction := func(f *syntax.Function) bool { return f.Source.Contains(written.Source) }
	if !s.does(engine.ResolvesLate) || s.syntax.File == s.program.File || !slices.ContainsFunc(s.syntax.Functions, inFunction) {
		return false
	}
	message := fmt.Sprintf("nothing declares %s, so the function around it fails if it is called", written)
	s.program.Lacks = append(s.program.Lacks, &source.Error{Span: written.Source, Message: message})
	return true
}

// typeSent gives its type to a variable that holds a part of the visitor's request.
func (m *module) typeSent(g *core.Global) {
	if e := m.syntax.Engine; g.External && g.Type == nil && e.Variables[e.Spelling(g.Var.Name)] == engine.Sent {
		g.Type = new(xdm.One(xdm.String))
	}
}

// applyInDialect is apply for a call that is written in the query.
func (s *scope) applyInDialect(c callee, args []core.Expr, at source.Span) core.Expr {
	e := s.syntax.Engine
	if b := c.builtin; b != nil {
		if read := s.readRequest(e.Requests[e.Spelling(b.Name)], args, at); read != nil {
			return read
		}
		if first, ok := e.Deferred[e.Spelling(b.Name)]; ok {
			for i := first; i < len(args); i++ {
				evaluated := s.opaque(at, string(b.ID), "boolean")
				args[i] = &core.If{At: place(args[i].Span()), Cond: evaluated, Then: args[i], Else: empty(at)}
			}
		}
		if slices.Contains(e.Parsers, e.Spelling(b.Name)) && (len(args) == 1 || lacksKey(args[1], "format")) {
			c.builtin = new(*b)
			c.builtin.Result.Item = xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Document, Name: xdm.AnyName()}}
		}
		if slices.Contains(e.Reversed, string(b.ID)) {
			if _, standardOrder := args[len(args)-1].(*core.Closure); !standardOrder {
				slices.Reverse(args)
			}
		}
		if slices.Contains(e.Searches, e.Spelling(b.Name)) {
			if all, ok := args[0].(*core.Call); ok && all.Func.Name == (xmltree.Name{Space: xdm.FnNamespace, Local: "collection"}) {
				args[0] = &core.Sequence{At: all.At, Items: all.Args}
			}
		}
		if b.ID == fn.Serialize && len(args) == 2 && e.Does(engine.LooseOptions) && !s.tightenOptions(args[1]) {
			return s.opaque(at, "fn:serialize#2", "string", args...)
		}
		if last := len(args) - 1; b.Raises == "FOCH0002" && (last == 2 || last == 1 && slices.Contains([]string{"distinct-values", "min", "max", "sort"}, b.Name.Local)) {
			if uri, ok := args[last].(*core.Literal); ok && s.ownCollation(uri.Value.String()) != "" {
				uri.Value = xdm.NewString(s.ownCollation(uri.Value.String()))
			}
		}
	}
	if e.Has(engine.XQuery40) && !fitCallbacks(c, args) && c.builtin != nil {
		return s.opaque(at, string(c.builtin.ID)+" with positions", "item*", args...)
	}
	for i, arg := range args {
		args[i] = s.narrowed(arg, c.param(i))
	}
	if s.mapsFunctions {
		return s.mapped(c, args, at)
	}
	return s.apply(c, args, at)
}

// lacksKey reports whether an expression is a map with constant keys, none of which is the given one.
func lacksKey(e core.Expr, key string) bool {
	m, ok := e.(*core.MakeMap)
	return ok && !slices.ContainsFunc(m.Keys, func(k core.Expr) bool {
		name, isConstant := k.(*core.Literal)
		return !isConstant || name.Value.String() == key
	})
}

// doubt warns of a call that is assumed to exist, where the engine's list of its module has one that is very like it.
func (s *scope) doubt(written syntax.Name, key signature) {
	var names []string
	for _, b := range stdlib.OfModule(s.syntax.Engine.Module(key.name.Space)) {
		names = append(names, b.Name.Local)
	}
	lack := &source.Error{Span: written.Source, Message: fmt.Sprintf("xqtc's list of that module has no %s with %s", written, plural(key.arity, "argument"))}
	if near := spell.Nearest(key.name.Local, names); near != "" && !slices.Contains(names, key.name.Local) {
		lack.Hint = "did you mean " + strings.TrimSuffix(written.String(), written.Local) + near + "?"
	}
	if (lack.Hint != "" || slices.Contains(names, key.name.Local)) && s.syntax.File == s.program.File && !slices.Contains(s.missing, key.name.Space) {
		s.program.Lacks = append(s.program.Lacks, lack)
	}
}

// isJavaData reports whether a function is a Java method that gives atomic values or nodes. In BaseX an object is a function.
func (s *scope) isJavaData(key signature) bool {
	return s.syntax.Engine.IsJava(key.name.Space) && !s.does(engine.CallsJava) && s.function(key) == nil
}

func (s *scope) javaCall(e *syntax.Call, args []core.Expr) core.Expr {
	at, name := e.Source, e.Name.String()
	return &core.If{At: place(at), Cond: s.opaque(at, name, "boolean", args...), Then: s.opaque(at, name, "atomic*"), Else: s.opaque(at, name, "node*")}
}

// param returns the type of a parameter, or item()* for a cast.
func (c callee) param(i int) xdm.SequenceType {
	switch {
	case c.declared != nil:
		return c.declared.Types[i]
	case c.builtin != nil:
		return c.builtin.Param(i)
	}
	return xdm.AnySequence()
}

// mapped is MarkLogic's function mapping: f($a, $b) is for $x in $a, $y in $b return f($x, $y), over the
// parameters that take exactly one item.
func (s *scope) mapped(c callee, args []core.Expr, at source.Span) core.Expr {
	n := s.newNest(at)
	for i, arg := range args {
		if t := c.param(i); t.Min == 1 && t.Max == 1 && !isOneItem(arg) {
			v := temporary(arg.Span())
			n.loop(at, v, nil, arg)
			args[i] = s.ref(v, arg.Span())
		}
	}
	return n.fill(s.apply(c, args, at))
}

func isOneItem(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Literal, *core.Closure, *core.Context:
		return true
	case *core.Call:
		return e.Func.Result.Min == 1 && e.Func.Result.Max == 1
	default:
		return false
	}
}

// fitCallbacks gives further parameters to a function that is written in place with too few, as XQuery 4.0 does.
// It reports false if one has too many, which the functions of 4.0 fill with positions.
func fitCallbacks(c callee, args []core.Expr) bool {
	for i, arg := range args {
		closure, ok := arg.(*core.Closure)
		want := c.param(i).Item.Func
		if !ok || want == nil || want.Any || want.Kind != xdm.FunctionKind {
			continue
		}
		f := closure.Func
		if len(f.Params) > len(want.Params) {
			return false
		}
		for len(f.Params) < len(want.Params) {
			f.Params, f.ParamSpans = append(f.Params, temporary(f.Span)), append(f.ParamSpans, source.Span{})
			f.Types = append(slices.Clip(f.Types), xdm.AnySequence())
		}
	}
	return true
}

// tightenOptions rewrites the constant options of fn:serialize as the standard wants them, and reports whether it could.
func (s *scope) tightenOptions(options core.Expr) bool {
	m, ok := options.(*core.MakeMap)
	if !ok {
		return false
	}
	for i, key := range m.Keys {
		name, isConstant := key.(*core.Literal)
		if !isConstant {
			return false
		}
		text := ""
		if value, ok := m.Values[i].(*core.Literal); ok {
			text = value.Value.String()
		} else if call, ok := m.Values[i].(*core.Call); ok && (call.Func.ID == fn.True || call.Func.ID == fn.False) {
			text = call.Func.Name.Local
		}
		switch at := m.Values[i].Span(); name.Value.String() + "=" + text {
		case "indent=yes", "indent=true", "omit-xml-declaration=yes", "omit-xml-declaration=true":
			m.Values[i] = s.builtin(at, fn.True)
		case "indent=no", "indent=false", "omit-xml-declaration=no", "omit-xml-declaration=false":
			m.Values[i] = s.builtin(at, fn.False)
		case "method=xml", "method=text":
		default:
			return false
		}
	}
	return true
}

// ownCollation returns the standard collation that stands in for one of the engine's own, or "".
// What it says of any but the plainest strings confirms no fault.
func (m *module) ownCollation(uri string) string {
	if !slices.ContainsFunc(m.syntax.Engine.Collations, func(start string) bool { return strings.HasPrefix(uri, start) }) {
		return ""
	}
	if strings.HasSuffix(uri, "/codepoint") {
		return xdm.FnNamespace + "/collation/codepoint"
	}
	_, query, _ := strings.Cut(strings.ReplaceAll(uri, "&", ";"), "?")
	for level, strength := range map[string]string{"/S1": "primary", "/S2": "secondary"} {
		if strings.Contains(uri, level) {
			query = "strength=" + strength
		}
	}
	return "http://www.w3.org/2013/collation/UCA?" + query
}

// isForeignType reports whether a name is a type of the engine's own, such as map:map, or one that a prolog declares.
func (s *scope) isForeignType(name xmltree.Name) bool {
	return s.syntax.Engine.Owns(name.Space) || s.isDeclaredType(name)
}

func (s *scope) isDeclaredType(name xmltree.Name) bool {
	return name.Space != xmltree.XSDNamespace && slices.ContainsFunc(s.modules, func(m *module) bool {
		return slices.ContainsFunc(m.syntax.Types, func(t syntax.Name) bool { return t.Local == name.Local })
	})
}

// widen notes that a type is checked as a wider one.
func (s *scope) widen(at source.Span) {
	clause := "what is declared as " + source.Shorten(xdm.Collapse(at.Text()), 60) + " is of that type"
	s.program.Unread = append(s.program.Unread, source.Premise{Kind: source.PlainPremise, Name: clause, Message: clause, Span: at})
}

// widens reports whether lowering a type widens it. The caller then makes up for that, so it is not assumed.
func (s *scope) widens(t syntax.ItemType) bool {
	before := len(s.program.Unread)
	s.itemType(t)
	after := len(s.program.Unread)
	s.program.Unread = s.program.Unread[:before]
	return after > before
}

// instanceOf tests a type. Of a test for one that is widened, nothing is known.
func (s *scope) instanceOf(at source.Span, operand core.Expr, t syntax.SequenceType) core.Expr {
	if s.widens(t.Item) {
		return s.opaque(at, "the test for "+t.Source.Text(), "boolean", operand)
	}
	return &core.InstanceOf{At: place(at), Operand: operand, Type: s.sequenceType(t)}
}

// context is the context item or, after "->" and in a focus function, the context value.
func (s *scope) context(at source.Span) core.Expr {
	if s.focus != nil {
		return s.ref(s.focus, at)
	}
	return &core.Context{At: place(at)}
}

// inFocus applies a step to the context value, if there is one.
func (s *scope) inFocus(e core.Expr) core.Expr {
	if s.focus == nil {
		return e
	}
	return &core.Path{At: place(e.Span()), Left: s.context(e.Span()), Right: e}
}

// focused lowers an expression whose context value is a variable or, for nil, the context item.
func (s *scope) focused(focus *core.Var, e syntax.Expr) core.Expr {
	defer func(outer *core.Var, unfocused bool) { s.focus, s.unfocused = outer, unfocused }(s.focus, s.unfocused)
	s.focus, s.unfocused = focus, false
	return s.expr(e)
}

func (s *scope) step(e *syntax.Step) core.Expr {
	axis, _ := xdm.AxisNamed(e.Axis)
	step := &core.Step{At: place(e.Source), Axis: axis, Test: s.nodeTest(e.Test, axis)}
	if e.Test.Keyword != "" && s.widens(e.Test) {
		step.Predicates = []core.Expr{s.opaque(e.Source, "the node test in "+source.Shorten(e.Source.Text(), 40), "boolean", &core.Context{At: step.At})}
	}
	for _, predicate := range e.Predicates {
		step.Predicates = append(step.Predicates, s.focused(nil, predicate))
	}
	return s.inFocus(step)
}

// byKeywords puts the arguments of a call in the order of the parameters that they name, and reports whether it could.
func (s *scope) byKeywords(e *syntax.Call, args []core.Expr) bool {
	f := s.function(signature{s.functionName(e.Name), len(args)})
	if f == nil {
		return false
	}
	first := len(args) - len(e.Keywords)
	ordered := slices.Clone(args[:first])
	for _, param := range f.Params[first:] {
		i := slices.Index(e.Keywords, param.Name.Local)
		if i < 0 {
			return false
		}
		ordered = append(ordered, args[first+i])
	}
	copy(args, ordered)
	return true
}
