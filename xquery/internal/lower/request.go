package lower

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// readRequest turns a call such as request:get-parameter("start", 1) into a path from the variable that holds
// the request: if (exists($request/start)) then $request/start/string() else 1.
// It returns nil unless the name is a constant that can name a node.
func (s *scope) readRequest(how engine.Request, args []core.Expr, at source.Span) core.Expr {
	if how.Part == "" || len(args) == 0 {
		return nil
	}
	literal, ok := args[0].(*core.Literal)
	if !ok && how.Part == engine.Parameter {
		s.request(at).Computed = true
	}
	if !ok || !xmltree.IsNCName(literal.Value.String()) || literal.Value.String() == "xmlns" {
		return nil
	}
	r, name := s.request(at), literal.Value.String()
	axis, kind, names := xdm.Child, xmltree.Element, &r.Parameters
	if how.Part != engine.Parameter {
		axis, kind, names, name = xdm.Attribute, xmltree.Attribute, &r.Fields, how.Part+"."+name
	}
	if !slices.Contains(*names, name) {
		*names = append(*names, name)
	}
	nodes := func() core.Expr {
		step := &core.Step{At: place(at), Axis: axis, Test: xdm.NodeTest{Kind: kind, Name: xdm.NameTest{Local: name}}}
		return &core.Path{At: place(at), Left: s.ref(r.Global.Var, at), Right: step}
	}
	var values core.Expr = &core.Path{At: place(at), Left: nodes(), Right: s.builtin(at, fn.String, &core.Context{At: place(at)})}
	if how.Untyped {
		values = s.builtin(at, fn.Data, nodes())
	}
	if len(args) == 1 {
		return values
	}
	return &core.If{At: place(at), Cond: s.builtin(at, fn.Exists, nodes()), Then: values, Else: args[1]}
}

// request returns the program's request, which its first reader makes.
func (c *compiler) request(at source.Span) *core.Request {
	p := c.program
	if p.Request == nil {
		name := xmltree.Name{Local: "request"}
		for slices.ContainsFunc(p.Globals, func(g *core.Global) bool { return g.Var.Name == name }) {
			name.Local = "http-" + name.Local
		}
		element := xdm.SequenceType{Item: xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}}, Min: 1, Max: 1}
		p.Request = &core.Request{Global: &core.Global{Var: &core.Var{Name: name}, Type: &element, External: true, Span: at}}
		p.Globals = append(p.Globals, p.Request.Global)
	}
	return p.Request
}
