package draw

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// Calls are drawn from the signatures of the library, so a new function needs no rule. Where most
// strings would be refused, as for a picture, a sort named ID/POSITION supplies the argument.

// functionsBySort lists the functions that can be run, by the sorts that their results fit.
var functionsBySort = sync.OnceValue(func() map[string][]*xdm.Builtin {
	all := map[string][]*xdm.Builtin{}
	for _, b := range stdlib.All() {
		if b.Impl == nil {
			continue
		}
		sort := sortOf(b.Result)
		for _, sort := range slices.Compact(slices.Sorted(slices.Values(strings.Fields(sort + " items " + wider[sort])))) {
			all[sort] = append(all[sort], b)
		}
	}
	return all
})

func functionsOf(sort string) []*xdm.Builtin { return functionsBySort()[sort] }

var (
	atomicSorts = map[*xdm.Type]string{
		xdm.String: "str", xdm.Integer: "int", xdm.Boolean: "bool", xdm.Numeric: "num", xdm.Double: "num", xdm.Decimal: "num",
		xdm.QName: "qname", xdm.Date: "date", xdm.Time: "time", xdm.DateTime: "dateTime", xdm.AnyAtomic: "atom",
		xdm.Duration: "duration", xdm.DayTimeDuration: "duration",
	}
	pluralSorts = map[string]string{"str": "strs", "int": "ints", "elem": "elems", "node": "nodes", "item": "items", "map": "map", "array": "array"}
)

// sortOf returns the sort that is nearest to a type.
func sortOf(t xdm.SequenceType) string {
	sort := "item"
	switch item := t.Item; {
	case item.Atomic != nil:
		base := item.Atomic
		for base != nil && atomicSorts[base] == "" {
			base = base.Base
		}
		sort = atomicSorts[base]
	case item.Node != nil && !item.Node.AnyKind && item.Node.Kind == xmltree.Element:
		sort = "elem"
	case item.Node != nil:
		sort = "node"
	case item.Func != nil:
		sort = map[xdm.FuncKind]string{xdm.MapKind: "map", xdm.ArrayKind: "array", xdm.FunctionKind: "function"}[item.Func.Kind]
	}
	switch {
	case t.Max == 1:
		return sort
	case pluralSorts[sort] != "":
		return pluralSorts[sort]
	}
	return "atoms"
}

func (d *drawer) call(b *xdm.Builtin, depth int, s scope) string {
	count := len(b.Params)
	if b.Variadic {
		count += d.IntN(2)
	}
	var args []string
	for i := range count {
		args = append(args, d.argument(fmt.Sprint(b.ID, "/", i+1), b.Param(i), depth, s))
	}
	name := b.Name.String()
	if strings.HasPrefix(b.Name.Space, xdm.FnNamespace) {
		name = strings.TrimPrefix(string(b.ID), "fn:")
	}
	call := name + "(" + strings.Join(args, ", ") + ")"
	if b.Focus {
		return "(" + d.part("elem", depth, s) + " ! " + call + ")"
	}
	return call
}

func (d *drawer) argument(hint string, t xdm.SequenceType, depth int, s scope) string {
	switch f := t.Item.Func; {
	case grammar()[hint] != nil && !d.oneIn(10):
		return d.part(hint, depth, s)
	case t.Min == 0 && d.oneIn(16):
		return "()"
	case (t.Item.Atomic == xdm.String || t.Item.Atomic == xdm.AnyAtomic) && d.oneIn(6):
		return d.fill("«root»/@«n¦s¦s»", "", 0, s)
	case f != nil && f.Kind == xdm.FunctionKind && !f.Any:
		var params, bindings []string
		for i, param := range f.Params {
			params = append(params, fmt.Sprintf("«$%c»", 'a'+i))
			bindings = append(bindings, fmt.Sprintf("%c:%s", 'a'+i, sortOf(param)))
		}
		s = scope{rootless: true}
		return d.fill("function("+strings.Join(params, ", ")+") { «T "+strings.Join(bindings, " ")+"» }", sortOf(f.Result), depth, s)
	}
	return d.part(sortOf(t), depth, s)
}
