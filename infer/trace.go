package infer

import "github.com/xqtc/xqtc/internal/lang/core"

// traced reports the rule that is applied to an expression.
func (c *checker) traced(e core.Expr) {
	if c.trace != nil {
		c.trace(ruleName(e), e.Span())
	}
}

func ruleName(e core.Expr) string {
	switch e := e.(type) {
	case *core.Literal:
		return "literal"
	case *core.Sequence:
		return "sequence"
	case *core.VarRef, *core.Context:
		return "variable"
	case *core.Let:
		return "let"
	case *core.For, *core.Map:
		return "for"
	case *core.If:
		return "if"
	case *core.Logical, *core.Quantified, *core.InstanceOf:
		return "condition"
	case *core.MakeMap, *core.MakeArray, *core.Closure:
		return "function item"
	case *core.Lookup:
		return "lookup"
	case *core.Invoke:
		return "dynamic call"
	case *core.Root:
		return "root"
	case *core.Step:
		return e.Axis.String() + " axis"
	case *core.Path:
		return "path"
	case *core.Filter:
		return "predicate"
	case *core.Combine:
		return "set operator"
	case *core.Construct:
		return "constructor"
	case *core.Call:
		return string(e.Func.ID)
	case *core.Apply:
		return "function call"
	case *core.Cast:
		return "cast"
	case *core.Sort, *core.Keyed:
		return "order by"
	case *core.Group, *core.Tuple:
		return "group by"
	default:
		return "flow type"
	}
}
