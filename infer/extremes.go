package infer

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The greatest or least of some values is one of them. So a query that picks the items whose value is that extreme picks at least one.

// meetsExtreme returns what follows if @p = max(//@p) is true, and if it is false. Some item attains the extreme, so a
// proposition "attains it" holds somewhere; NaN, which equals nothing, is left out.
func (c *checker) meetsExtreme(e *core.Call, value, extreme *item) condition {
	call, ok := extreme.expr.(*core.Call)
	if extreme.kind != computed || !ok || call.Func.ID != fn.Max && call.Func.ID != fn.Min || len(call.Args) > 1 ||
		!isCodepoints(call.Static.Collation) || !isCodepoints(e.Static.Collation) || c.typeOf(extreme).Values().Lang().Has("NaN") {
		return eitherWay
	}
	s, ok := c.term(call, extreme.env)
	name, invariant := s.name(ok)
	if !invariant {
		return eitherWay
	}
	attained := c.some(c.atomsOf(call.Args[0], extreme.env), nil, func(it *item) *claim { return c.attains(it, name).yes })
	differs := c.and(attained, c.attains(value, name).no)
	if relation := e.Func.Relation; relation == xdm.Eq || relation == xdm.Le || relation == xdm.Ge {
		return condition{always, differs}
	}
	return condition{differs, always}
}

// attains is the condition that a value equals the extreme of that name. A cast is named by its operand's item, however that is reached.
func (c *checker) attains(value *item, name string) condition {
	if cast, ok := value.expr.(*core.Cast); ok && value.kind == computed && !cast.Test && cast.Type != xdm.QName {
		return c.exists(c.atomsOf(cast.Operand, value.env), nil, func(it *item) condition { return c.attains(it, name+" as "+cast.Type.String()) })
	}
	if s := c.termWriter(); s.write("attains", name) && s.item(value) {
		return c.tied(s, eitherWay)
	}
	return eitherWay
}
