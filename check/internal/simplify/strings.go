package simplify

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// spelledTokens is how many tokens are told apart, besides the last.
const spelledTokens = 6

// A tokenList is the result of fn:tokenize with a constant pattern.
type tokenList struct {
	*values.Tokenizer
	text *value
}

// tokenizer returns what splits the text of a call, or nil.
func (r *rewriter) tokenizer(e *core.Call, s *scope) *values.Tokenizer {
	if e.Func.ID != fn.Tokenize {
		return nil
	}
	settings := []string{" ", ""} // the pattern and the flags
	for i, arg := range e.Args[1:] {
		literal, ok := r.resolved(arg, s).(*core.Literal)
		if !ok || literal.Value.Type() != xdm.String {
			return nil
		}
		settings[i] = literal.Value.String()
	}
	t, _ := values.NewTokenizer(settings[0], settings[1])
	return t
}

// tokenized names the text of a call of fn:tokenize.
func (r *rewriter) tokenized(e *core.Call, t *values.Tokenizer, s *scope, k func(*tokenList) core.Expr) core.Expr {
	r.changed = true
	subject := r.converted(r.expr(e.Args[0], s), e.Func.Params[0])
	if len(e.Args) == 1 {
		subject = builtin(e.At, fn.NormalizeSpace, subject)
	}
	return let(subject, func(text *value) core.Expr { return k(&tokenList{t, text}) })
}

// token returns the n-th token, if there is one.
func (r *rewriter) token(at core.At, t *tokenList, n int) core.Expr {
	return when(calling(at, t.AtLeast(n), r.ref(at, t.text)), calling(at, t.Nth(n), r.ref(at, t.text)))
}

// tokensFrom returns the tokens of tokenize($s, ",") from the n-th on. Past those that are told apart, any number may
// follow.
func (r *rewriter) tokensFrom(at core.At, t *tokenList, n int) core.Expr {
	of := func(f *xdm.Builtin, more ...core.Expr) core.Expr {
		return calling(at, f, append([]core.Expr{r.ref(at, t.text)}, more...)...)
	}
	if n <= spelledTokens {
		return when(of(t.AtLeast(n)), sequence(at, of(t.Nth(n)), r.tokensFrom(at, t, n+1)))
	}
	between := builtin(at, fn.OpTo, integer(at, n), unknown(at, xdm.Integer, r.ref(at, t.text)))
	middle := each(between, func(i *value) core.Expr { return of(t.Beyond(n-1), r.ref(at, i)) })
	return when(of(t.AtLeast(n)), sequence(at, when(of(t.AtLeast(n+1)), middle), of(t.Last(n-1))))
}

// joined rewrites a call of fn:string-join with a constant separator, or returns nil.
func (r *rewriter) joined(e *core.Call, s *scope) core.Expr {
	separator := &core.Literal{At: e.At, Value: xdm.NewString("")}
	if len(e.Args) == 2 {
		var ok bool
		if separator, ok = r.resolved(e.Args[1], s).(*core.Literal); !ok || separator.Value.Type() != xdm.String {
			return nil
		}
	}
	switch items := e.Args[0].(type) {
	case *core.Sequence:
		if len(items.Items) > 1 && len(e.Args) == 2 {
			return r.joinedList(e, items, separator, s)
		}
	case *core.Call:
		return r.joinedTokens(items, separator, s)
	case *core.For:
		if items.Pos == nil && variableOf(items.Body) != items.Var && separator.Value.String() == "" {
			return r.repeated(e, items.In, items.Body, s)
		}
	case *core.Map:
		if separator.Value.String() == "" {
			return r.repeated(e, items.Left, items.Right, s)
		}
	default:
	}
	return nil
}

// joinedTokens turns string-join(tokenize($s, ","), "-") into replace($s, ",", "-"), which finds the same matches; or
// returns nil.
func (r *rewriter) joinedTokens(e *core.Call, separator *core.Literal, s *scope) core.Expr {
	t := r.tokenizer(e, s)
	if t == nil {
		return nil
	}
	text := func(s string) core.Expr { return &core.Literal{At: e.At, Value: xdm.NewString(s)} }
	pattern, flags, replacement := text(" "), "", separator.Value.String()
	if len(e.Args) > 1 {
		pattern = r.expr(e.Args[1], s)
	}
	if len(e.Args) > 2 {
		flags = r.resolved(e.Args[2], s).(*core.Literal).Value.String()
	}
	if !strings.Contains(flags, "q") {
		replacement = strings.NewReplacer(`\`, `\\`, `$`, `\$`).Replace(replacement)
	}
	return r.tokenized(e, t, s, func(tokens *tokenList) core.Expr {
		return builtin(e.At, fn.Replace, r.ref(e.At, tokens.text), pattern, text(replacement), text(flags))
	})
}

// repeated rewrites string-join((1 to $n) ! "0"), or returns nil. Where the body is not one string, the call stays as
// it is.
func (r *rewriter) repeated(e *core.Call, numbers, body core.Expr, s *scope) core.Expr {
	ends, isRange := callOf(numbers, fn.OpTo)
	if _, constant := body.(*core.Literal); !isRange || !constant && variableOf(body) == nil {
		return nil
	}
	r.changed = true
	at, to := e.At, numbers.(*core.Call).Func
	count := r.converted(r.expr(ends[1], s), to.Params[1])
	if !isInteger(ends[0], 1) {
		count = builtin(at, fn.OpSubtract, builtin(at, fn.OpAdd, count, integer(at, 1)), r.converted(r.expr(ends[0], s), to.Params[0]))
	}
	return &core.If{
		At: at, Cond: &core.InstanceOf{At: at, Operand: r.expr(body, s), Type: xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.String}, Min: 1, Max: 1}},
		Then: calling(at, values.Repetition(), r.expr(body, s), builtin(at, fn.OpPlus, count)), Else: r.copy(e, s),
	}
}

// reversedTokens spells out the reverse of a call of fn:tokenize for each small number of tokens, or returns nil.
func (r *rewriter) reversedTokens(e *core.Call, s *scope) core.Expr {
	inner, ok := e.Args[0].(*core.Call)
	if !ok || r.tokenizer(inner, s) == nil {
		return nil
	}
	return r.tokenized(inner, r.tokenizer(inner, s), s, func(t *tokenList) core.Expr {
		all := calling(e.At, e.Func, r.tokensFrom(e.At, t, 1))
		for count := spelledTokens; count >= 0; count-- {
			var list []core.Expr
			for n := count; n > 0; n-- {
				list = append(list, calling(e.At, t.Nth(n), r.ref(e.At, t.text)))
			}
			all = &core.If{At: e.At, Cond: calling(e.At, t.AtLeast(count+1), r.ref(e.At, t.text)), Then: all, Else: sequence(e.At, list...)}
		}
		return all
	})
}

// joinedList turns string-join((a, b), "-") into concat(a, "-", b) for when each part is one value.
func (r *rewriter) joinedList(e *core.Call, list *core.Sequence, separator *core.Literal, s *scope) core.Expr {
	r.changed = true
	at := e.At
	return r.allNamed(list.Items, s, func(parts []*value) core.Expr {
		return r.passing(at, parts, slices.Repeat(e.Func.Params[:1], len(parts)), func(parts []*value) core.Expr {
			var args []core.Expr
			single := builtin(at, fn.True)
			for _, part := range parts {
				args = append(args, new(*separator), r.ref(at, part))
				single = &core.Logical{At: at, And: true, Left: single, Right: &core.InstanceOf{At: at, Operand: r.ref(at, part), Type: oneAtom}}
			}
			whole := calling(at, e.Func, sequence(at, r.refs(at, parts)...), new(*separator))
			return &core.If{At: at, Cond: single, Then: builtin(at, fn.Concat, args[1:]...), Else: whole}
		})
	})
}

// fromTheEnd rewrites a call of fn:substring that keeps or drops the last few characters, or returns nil.
func (r *rewriter) fromTheEnd(e *core.Call, s *scope) core.Expr {
	how, ok := r.flow.CutOf(e)
	if !ok {
		return nil
	}
	r.changed = true
	// The places are still worked out, since that may fail.
	places := builtin(e.At, fn.Exists, sequence(e.At, r.exprs(e.Args[1:], s)...))
	return when(places, calling(e.At, r.cutting(how), r.expr(e.Args[0], s)))
}

// cutting returns the function that makes a cut. There is one for each, so that equal calls are seen to be equal.
func (r *rewriter) cutting(c flow.Cut) *xdm.Builtin {
	switch {
	case r.cuts[c] != nil:
	case c.Keep:
		r.cuts[c] = values.KeepLast(c.Length)
	default:
		r.cuts[c] = values.DropLast(c.Length)
	}
	return r.cuts[c]
}

// byCodepoint turns a conversion between a string and its codepoints into a loop.
func (r *rewriter) byCodepoint(e *core.Call, s *scope) core.Expr {
	r.changed = true
	at, arg := e.At, r.converted(r.expr(e.Args[0], s), e.Func.Params[0])
	if e.Func.ID == fn.CodepointsToString {
		return builtin(at, fn.StringJoin, each(arg, func(n *value) core.Expr { return calling(at, values.Character(), r.ref(at, n)) }))
	}
	return let(arg, func(text *value) core.Expr {
		return each(builtin(at, fn.OpTo, integer(at, 1), builtin(at, fn.StringLength, r.ref(at, text))), func(i *value) core.Expr {
			return calling(at, values.CodepointAt(), r.ref(at, text), r.ref(at, i))
		})
	})
}
