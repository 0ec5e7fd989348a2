package strexpr

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Method returns "json", "xml" or "text" if a call of fn:serialize, fn-bea:serialize or fn:xml-to-json writes that, and its
// options are constants that at most add indentation. Otherwise it returns "".
func Method(a *flow.Analysis, e *core.Call) string {
	method := "xml"
	if e.Func.ID == fn.XmlToJson {
		method = "json"
	}
	if len(e.Args) == 1 {
		return method
	}
	options := a.ConstructedMap(e.Args[1])
	if options == nil {
		return ""
	}
	for i, key := range options.Keys {
		name, value := constantOf(a, key), constantOf(a, options.Values[i])
		switch {
		case name == nil || value == nil || name.Type() != xdm.String:
			return ""
		case name.String() == "indent" && value.Type() == xdm.Boolean:
		case e.Func.ID != fn.Serialize:
			return ""
		case name.String() == "omit-xml-declaration" && value == xdm.NewBoolean(true):
		case name.String() == "encoding" && value.Type() == xdm.String && slices.Contains([]string{"UTF-8", "utf-8"}, value.String()):
		case name.String() == "method" && value.Type() == xdm.String && slices.Contains([]string{"json", "xml", "text"}, value.String()):
			method = value.String()
		default:
			return ""
		}
	}
	return method
}

// constantOf returns the one atomic value that an expression always gives, or nil.
func constantOf(a *flow.Analysis, e core.Expr) xdm.Atomic {
	if t := a.Of(e); t.OnlyAtoms() && t.Max == 1 {
		value, _ := a.Optional(t).Const()
		return value
	}
	return nil
}

// writesElement reports whether an expression serializes one element, and so gives a well-formed document.
func writesElement(a *flow.Analysis, e core.Expr) bool {
	call, ok := a.Index.Defined(e).(*core.Call)
	if !ok || call.Func.ID != fn.Serialize && call.Func.ID != fn.BeaSerialize || Method(a, call) != "xml" {
		return false
	}
	t := a.Of(call.Args[0])
	return !t.Funcs && t.Min == 1 && t.Max == 1 && t.ExceptKind(xmltree.Element).Max == 0
}

// serialized is the rule for writing JSON, and for writing text as XML.
func (b *builder) serialized(e *core.Call, at env) (sequence, bool) {
	switch t, method := b.typeOf(e.Args[0], at), Method(b.flow, e); {
	case method == "json" && e.Func.ID == fn.XmlToJson:
		return sequence{anyJSON(), t.Min == 0}, true
	case method == "json" && !t.Funcs && t.Min > 0 && t.Values().Matching(xdm.Numeric).IsEmpty() && t.Values().Matching(xdm.Boolean).IsEmpty():
		return one(cfg.Leaf(strlang.MustPattern(jsonSpace+jsonString+jsonSpace), nil)), true
	case method == "json":
		return one(anyJSON()), true
	case method == "xml" && !t.Funcs && !t.ExceptKind(xmltree.Text).HasNodes():
		text := strlang.MustPattern(`([^<&]|&(lt|gt|amp|quot|apos|#(9|10|13|133|8232|12[7-9]|1[3-5][0-9])|#x([9aAdD]|7[fF]|[89][0-9a-fA-F]|2028));)*`)
		return one(cfg.Leaf(strlang.Minus(text, strlang.MustPattern(`[\s\S]*\]\]>[\s\S]*`)), nil)), true
	}
	return sequence{}, false
}

const (
	jsonSpace  = `\s*`
	jsonString = `"([^"\\\t\n\r]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"`
	jsonScalar = jsonString + `|-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+\-]?[0-9]+)?|true|false|null`
)

// anyJSON returns every JSON text.
func anyJSON() *cfg.Term {
	leaf := func(pattern string) *cfg.Term { return cfg.Leaf(strlang.MustPattern(pattern), nil) }
	value, space := cfg.Rule(), leaf(jsonSpace)
	text := cfg.Cat(space, value, space)
	list := func(open string, member *cfg.Term, end string) *cfg.Term {
		return cfg.Cat(cfg.Text(open), cfg.Alt(space, cfg.Cat(member, cfg.Star(cfg.Cat(cfg.Text(","), member)))), cfg.Text(end))
	}
	value.Add(leaf(jsonScalar))
	value.Add(list("[", text, "]"))
	value.Add(list("{", cfg.Cat(leaf(jsonSpace+jsonString+jsonSpace+":"), text), "}"))
	return text
}
