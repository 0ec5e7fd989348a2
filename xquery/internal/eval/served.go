package eval

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file answers the calls that the analyses know only by their signatures, but that one request to an installed application settles.

// served returns the result of such a call, if it is one.
func (m *machine) served(e *core.Call, args []xdm.Sequence) (result xdm.Sequence, ok bool) {
	if m.program.Installed == nil && m.program.Request == nil {
		return nil, false
	}
	if result, ok = m.fromRequest(e, args); ok {
		m.settle(e, Requested)
	} else if result, ok = m.fromInstallation(e, args); ok {
		m.settle(e, Installed)
	}
	return result, ok
}

func (m *machine) settle(e core.Expr, by Answer) {
	if m.improvise(e); m.Trace != nil {
		remember(&m.Trace.Answers, e, max(by, m.Trace.Answers[e]))
	}
}

// fromRequest reads a parameter whose name is computed, or the names of them all. With no request among the inputs, none was sent.
func (m *machine) fromRequest(e *core.Call, args []xdm.Sequence) (result xdm.Sequence, ok bool) {
	r := m.program.Request
	if r == nil || e.Func.Impl != nil {
		return nil, false
	}
	var sent []*xmltree.Node
	if given := m.Vars[r.Global.Var.Name]; len(given) == 1 {
		if element, isNode := given[0].(*xmltree.Node); isNode {
			sent = slices.DeleteFunc(slices.Clone(element.Children), func(n *xmltree.Node) bool { return n.Kind != xmltree.Element })
		}
	}
	switch how := m.program.Engine.RequestOf(e.Func.Name); how.Part {
	case engine.Presence:
		return yes, true
	case engine.ParameterNames:
		for i, value := range sent {
			if !slices.ContainsFunc(sent[:i], func(n *xmltree.Node) bool { return n.Name == value.Name }) {
				result = append(result, xdm.NewString(value.Name.Local))
			}
		}
		if len(result) > 1 && m.Choose(2) == 1 {
			slices.Reverse(result)
		}
		return result, len(r.Passed) == 0
	case engine.Parameter:
		if len(args[0]) != 1 {
			return nil, false
		}
		name := args[0][0].(xdm.Atomic).String()
		for _, value := range sent {
			if value.Name.Local == name && how.Untyped {
				result = append(result, xdm.NewUntyped(value.StringValue()))
			} else if value.Name.Local == name {
				result = append(result, xdm.NewString(value.StringValue()))
			}
		}
		if len(result) == 0 && len(args) > 1 {
			result = args[1]
		}
		return result, !slices.Contains(r.Passed, name) && xdm.Matches(result, e.Func.Result)
	}
	return nil, false
}

// fromInstallation says where a module is, and opens the application's own documents.
func (m *machine) fromInstallation(e *core.Call, args []xdm.Sequence) (result xdm.Sequence, ok bool) {
	app := m.program.Installed
	if app == nil {
		return nil, false
	}
	if e.Func.Impl == nil {
		folder, known := app.Folders[e.Span().File]
		if !known || m.program.Engine.Spelling(e.Func.Name) != m.program.Engine.LoadPath {
			return nil, false
		}
		schemes := m.program.Engine.Schemes
		return xdm.Sequence{xdm.NewString(schemes[m.Choose(len(schemes))] + folder)}, true
	}
	asks := e.Func.Name == xmltree.Name{Space: xdm.FnNamespace, Local: "doc-available"}
	if e.Func.ID != fn.Doc && !asks || len(args[0]) != 1 {
		return nil, false
	}
	uri := args[0][0].(xdm.Atomic).String()
	document, known := app.Document(uri)
	if asks {
		result, _ = boolean(document != nil, nil)
		return result, known
	}
	if document == nil {
		return nil, false
	}
	remember(&m.origins, document, origin{baseURI: uri, documentURI: uri})
	return xdm.Sequence{document}, true
}
