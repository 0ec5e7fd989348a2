package accepts

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Past these numbers, constant arguments and results are known only by their types.
const (
	maxInstances = 32
	maxResults   = 8
)

// A strategy says which argument of a recursive function is a position in its string. Each gives a true answer, and one may give an exact one.
type strategy struct {
	index  int // it is the index-th integer among the arguments, counted from 1; 0 if there is none
	behind int // how many characters before that position the function may look at
}

func strategies() []strategy { return []strategy{{1, 0}, {0, 0}, {2, 0}, {1, 1}, {2, 1}, {3, 0}} }

// A system holds the equations of some functions that call each other.
type system struct {
	root      *core.Function
	instances []*instance
	grown     bool
}

// An instance is a function, for some arguments that are given in terms of a base of its own.
type instance struct {
	f       *core.Function
	key     string
	args    []value
	base    *base
	results []*result
}

// A result is one way in which an instance may end, with the bases for which it does.
type result struct {
	id    int
	key   string
	value value // nil for a failure
	code  string
	ways  []guard
}

// A demand is that a string has a prefix, after which it is a base for some result.
type demand struct {
	prefix *strlang.Lang
	result *result
}

// call returns the outcomes of a function whose arguments are converted.
func (r *runner) call(f *core.Function, args []value, c frame, g guard) []outcome {
	if f.Body == nil {
		return unsure(declared(f.Result), g)
	}
	if !r.calls.Recursive(f) {
		return r.enter(f, args, c, g)
	}
	flags := func(i int, g guard) []outcome { return cases(args[i], 2, g) }
	return sequentially(len(args), nil, g, flags, func(args []value, g guard) []outcome { return r.recur(f, args, c, g) })
}

func (r *runner) enter(f *core.Function, args []value, c frame, g guard) []outcome {
	if c.calls++; c.calls > maxCalls {
		return unsure(declared(f.Result), g)
	}
	c.env = nil
	for i, v := range f.Params {
		c = c.with(v, args[i])
	}
	return then(r.eval(f.Body, c, g), func(v value, g guard) []outcome { return r.coerce(v, f.Result, c, g) })
}

// A cut says what part of a string a recursive call works on: what is left of text after a prefix.
type cut struct {
	subject int // the argument that holds the string
	index   int // the argument that is a position in it, or -1
	shift   int // the length of the prefix, if there is an index
	text    *scalar
	prefix  *strlang.Lang
}

// subjectOf returns the argument that a recursion is likeliest to consume, or -1.
func subjectOf(args []value) int {
	best, rank := -1, 0
	for i, arg := range args {
		score := 0
		if l, ok := arg.(*list); ok && l.item == nil {
			score = 4
		} else if s, ok := isText(arg); ok && (s == s.base.whole || s.prefix != nil && !s.prefix.Final()) {
			score = 3
		} else if ok && s.prefix != nil {
			score = 2
		} else if ok {
			score = 1
		}
		if score > rank {
			best, rank = i, score
		}
	}
	return best
}

// cutFor returns the cut for some arguments, if there is one.
func (r *runner) cutFor(args []value) (cut, bool) {
	k := cut{subject: subjectOf(args), index: -1, prefix: strlang.Literal("")}
	if k.subject < 0 {
		return k, false
	}
	if l, ok := args[k.subject].(*list); ok {
		k.text, k.prefix = l.text, l.pieces(l.skip)
		return k, true
	}
	k.text = args[k.subject].(*scalar)
	hidden, integers := 0, 0
	if k.text == k.text.base.whole {
		k.text, hidden = k.text.base.text, 1
	}
	for i, arg := range args {
		if position, ok := linearOf(arg); ok {
			r.sawIndex = true
			if integers++; integers == r.index && (hidden == 1 || k.text.prefix == nil || k.text.prefix.Final()) {
				k.index, k.shift = i, position.offset-1-r.behind
				k.prefix = strlang.Length(max(k.shift, 0), max(k.shift, 0))
				return k, position.hidden == hidden && position.length == 0 && k.shift >= 0
			}
		}
	}
	return k, hidden == 0
}

// recur hands what is left of the string to an instance. Strings that are too short for the cut are run as they are.
func (r *runner) recur(f *core.Function, args []value, c frame, g guard) []outcome {
	k, ok := r.cutFor(args)
	inside := c.system != nil && r.calls.Reached(f)[c.system.root]
	if !ok || inside && k.text.prefix == nil {
		return r.enter(f, args, c, g)
	}
	ended := slices.Clone(args)
	if ended[k.subject] = (constant{xdm.NewString("")}); k.index >= 0 {
		ended = args
	} else if _, isList := args[k.subject].(*list); isList {
		ended[k.subject] = constant{}
	}
	short := func(g guard) []outcome { return r.enter(f, ended, c, g) }
	if !inside {
		all := g.where(k.text.spelt(strlang.Complement(strlang.Concat(k.prefix, strlang.Any()))), short)
		for _, o := range r.summary(f, args, k) {
			all = append(all, g.where(k.text.spelt(strlang.Concat(k.prefix, o.lang)), func(g guard) []outcome { return []outcome{{g, o.value, o.code}} })...)
		}
		return all
	}
	prefix := strlang.Concat(k.text.prefix, k.prefix)
	long := strlang.Concat(prefix, strlang.Any())
	return append(g.where(strlang.Complement(long), short), g.where(long, func(g guard) (all []outcome) {
		for _, end := range r.instanceIn(c.system, f, args, k).results {
			all = append(all, outcome{guard{g.lang, append(slices.Clip(g.demands), demand{prefix, end})}, end.value, end.code})
		}
		return all
	})...)
}

// instanceIn returns the instance of a system for a call, which it adds if it is new.
func (r *runner) instanceIn(s *system, f *core.Function, args []value, k cut) *instance {
	in := &instance{f: f, key: fmt.Sprintf("%p", f), base: r.newBase(nil, "")}
	first := slices.IndexFunc(s.instances, func(in *instance) bool { return in.f == f })
	for i, arg := range args {
		v, key := k.carry(args, i, in.base)
		if _, isConstant := v.(constant); isConstant && first >= 0 && len(s.instances) >= maxInstances && !same(v, s.instances[first].args[i]) {
			v, key = arg.outline().widened()
		}
		in.args, in.key = append(in.args, v), in.key+"|"+key
	}
	if i := slices.IndexFunc(s.instances, func(known *instance) bool { return known.key == in.key }); i >= 0 {
		return s.instances[i]
	}
	s.instances, s.grown = append(s.instances, in), true
	return in
}

// carry returns an argument in terms of the base after the cut, and a key for it.
func (k cut) carry(args []value, i int, b *base) (value, string) {
	l, isLinear := linearOf(args[i])
	hidden := 0
	if k.text != args[k.subject] {
		hidden = l.length
	}
	switch tokens, isList := args[i].(*list); {
	case isList && i == k.subject:
		c := tokens.cutter
		c.resumed = c.resumed || tokens.skip > 0 && !c.codepoints
		return newList(b.text, c), c.key()
	case same(args[i], args[k.subject]) && k.index < 0:
		return b.text, "rest"
	case same(args[i], args[k.subject]):
		return b.whole, "whole"
	case i == k.index:
		return linear{b.text, 1, 0, l.offset - k.shift}.value(), "index"
	case isLinear && k.index >= 0 && l.of != nil && same(l.of, k.text) && l.hidden == hidden:
		// It counts from the end of the whole string, which no cut moves.
		return linear{b.text, l.length, l.length, l.offset}.value(), fmt.Sprint(l.length, l.offset)
	}
	if fixed, ok := args[i].(constant); ok {
		return fixed, fixed.String()
	}
	return args[i].outline().widened()
}

// summary sets up and solves the equations of a call. Its guards are about the string after the cut.
func (r *runner) summary(f *core.Function, args []value, k cut) []outcome {
	s := &system{root: f}
	first := r.instanceIn(s, f, args, k)
	if known, ok := r.solved[first.key]; ok {
		return known
	}
	for s.grown {
		s.grown = false
		for i := 0; i < len(s.instances); i++ {
			r.equate(s, s.instances[i])
		}
	}
	var all []outcome
	for _, end := range first.results {
		all = append(all, outcome{guard{lang: solve(r.ctx, end)}, end.value, end.code})
	}
	r.solved[first.key] = all
	return all
}

// equate writes the equations of an instance, from the results that are known so far.
func (r *runner) equate(s *system, in *instance) {
	outcomes := then(r.enter(in.f, in.args, frame{base: in.base, system: s}, always()), func(v value, g guard) []outcome { return cases(v, 2, g) })
	for _, end := range in.results {
		end.ways = nil
	}
	find := func(key string) int {
		return slices.IndexFunc(in.results, func(end *result) bool { return end.key == key })
	}
	for _, o := range outcomes {
		end := &result{key: "!" + o.code, code: o.code}
		if k, ok := o.value.(constant); ok && (len(in.results) < maxResults || find("="+k.String()) >= 0) {
			end.value, end.key = k, "="+k.String()
		} else if o.value != nil {
			end.value, end.key = o.value.outline().widened()
		}
		if i := find(end.key); i >= 0 {
			end = in.results[i]
		} else {
			r.bases++
			end.id, in.results, s.grown = r.bases, append(in.results, end), true
		}
		end.ways = append(end.ways, o.guard)
	}
}
