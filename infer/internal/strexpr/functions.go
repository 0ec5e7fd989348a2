package strexpr

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A function with maxConstants instances is told no more constants, and one with maxInstances nothing at all.
const (
	maxConstants = 8
	maxInstances = 32
)

// An instance is a recursive function, for the calls whose arguments have one signature.
type instance struct {
	env
	signature []fact
	pools     []*pool
	results   map[*strlang.Lang]*sequence // by separator
}

// A pool holds the arguments that one parameter is given.
type pool struct {
	arguments  []argument
	separators []*strlang.Lang
	rules      []*cfg.Term // for each separator
}

type argument struct {
	core.Expr
	env
}

// bindParameters returns the env of a function's body, for one call.
func (b *builder) bindParameters(call *core.Apply, at env) env {
	inner := b.bind(at.in(nil), focus, &binding{})
	for i, v := range call.Func.Params {
		inner = b.bind(inner, v, &binding{value: call.Args[i], scope: at.scope, to: call.Func.Types[i].Item.Atomic})
	}
	return inner
}

// apply is the rule for a call such as local:json($child). A recursive function becomes a rule of the grammar, whose
// parameters stand for the arguments of every call.
func (b *builder) apply(call *core.Apply, at env, separator *strlang.Lang) sequence {
	f := call.Func
	if !b.index.Graph().Recursive(f) {
		return b.items(f.Body, b.bindParameters(call, at), separator)
	}
	signature := b.signature(call, at)
	i := slices.IndexFunc(b.instances[f], func(in *instance) bool { return slices.Equal(in.signature, signature) })
	if i < 0 {
		i, b.instances[f] = len(b.instances[f]), append(b.instances[f], b.newInstance(f, signature))
	}
	in := b.instances[f][i]
	b.addArguments(in, call, at)
	if in.results[separator] == nil {
		result := &sequence{cfg.Rule(), b.nullable[f]}
		in.results[separator] = result
		body := b.items(f.Body, in.env, separator)
		result.some.Add(body.some)
		if result.none = body.none; body.none {
			b.nullable[f] = true
		}
	}
	return *in.results[separator]
}

// signature returns two facts for each argument: whether it has no item, one or more, and a short constant that it is or is not.
func (b *builder) signature(call *core.Apply, at env) (facts []fact) {
	if len(b.instances[call.Func]) >= maxInstances {
		return nil
	}
	for i, arg := range call.Args {
		t := b.flow.Coerced(b.typeOf(arg, at), call.Func.Types[i])
		count, spelling := fact{least: min(t.Min, 1), most: flow.Many}, strlang.Any()
		if t.Live && t.Max <= 1 {
			count.most = t.Max
		}
		if t.OnlyAtoms() && t.Max == 1 {
			spelling = roughly(b.flow.Optional(t).Lang(), t.Values().Matching(xdm.Numeric).IsEmpty() && len(b.instances[call.Func]) < maxConstants)
		}
		facts = append(facts, count, fact{spelling: spelling})
	}
	return facts
}

// roughly returns one of a few languages that holds lang: all but those of "", "0" and "1" that it lacks, or one constant.
func roughly(lang *strlang.Lang, anyConstant bool) *strlang.Lang {
	starts := []string{"", "0", "1"}
	if s, ok := lang.Single(); ok && (anyConstant || slices.Contains(starts, s)) {
		return lang
	}
	return strlang.Complement(strlang.Literals(slices.DeleteFunc(starts, lang.Has)...))
}

func (b *builder) newInstance(f *core.Function, signature []fact) *instance {
	in := &instance{env: b.bind(env{}, focus, &binding{}), signature: signature, results: map[*strlang.Lang]*sequence{}}
	for i, v := range f.Params {
		param := &binding{}
		if !slices.ContainsFunc(b.flow.Callers(f), func(call *core.Apply) bool {
			return !b.keepsStrings(call.Args[i], f.Types[i].Item.Atomic) || consumes(call.Args[i], v)
		}) {
			param.pool = &pool{}
		}
		in.env, in.pools = b.bind(in.env, v, param), append(in.pools, param.pool)
		for _, known := range signature[min(2*i, len(signature)):min(2*i+2, len(signature))] {
			known.key = b.keyOfBinding(param)
			in.env = b.learn(in.env, known)
		}
	}
	return in
}

// consumes reports whether an argument is a part of the parameter that it is for. Such a string is known better by its type and guards.
func consumes(arg core.Expr, param *core.Var) bool {
	return (flow.IsCall(arg, fn.SubstringAfter) || flow.IsCall(arg, fn.Substring)) && core.Reads(arg, param)
}

func (b *builder) addArguments(in *instance, call *core.Apply, at env) {
	// In the callee, a symbol may stand for another string.
	facts := at.facts
	for at.facts = nil; facts != nil; facts = facts.older {
		if facts.symbol == 0 {
			at = b.learn(at, *facts)
		}
	}
	for i, p := range in.pools {
		if p == nil {
			continue
		}
		p.arguments = append(p.arguments, argument{call.Args[i], at})
		for j, separator := range p.separators {
			p.rules[j].Add(b.items(call.Args[i], at, separator).some)
		}
	}
}

// drawFrom returns a rule for the arguments of a pool, those that are added later too.
func (b *builder) drawFrom(p *pool, separator *strlang.Lang) *cfg.Term {
	if i := slices.Index(p.separators, separator); i >= 0 {
		return p.rules[i]
	}
	rule := cfg.Rule()
	p.separators, p.rules = append(p.separators, separator), append(p.rules, rule)
	for _, arg := range p.arguments {
		rule.Add(b.items(arg.Expr, arg.env, separator).some)
	}
	return rule
}
