package strexpr

import (
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// text returns the string of an optional item.
func (b *builder) text(e core.Expr, at env) *cfg.Term { return b.items(e, at, nil).text() }

// call holds the rules of the built-in functions that keep the structure of their arguments.
func (b *builder) call(e *core.Call, at env, separator *strlang.Lang) (sequence, bool) {
	switch e.Func.ID {
	case fn.Concat:
		read := func(i int, at env) sequence { return one(b.text(e.Args[i], at)) }
		return b.together(len(e.Args), at, read, func(x, y sequence) sequence { return one(cfg.Cat(x.some, y.some)) }), true
	case fn.StringJoin:
		between := strlang.Literal("")
		if len(e.Args) == 2 {
			if between = b.flow.JoinSeparator(e); !isConstant(between) {
				if s, ok := b.constant(e.Args[1], at); ok {
					between = strlang.Literal(s)
				}
			}
		}
		return one(b.items(e.Args[0], at, between).text()), true
	case fn.String:
		return one(b.text(e.Args[0], at)), true
	case fn.Data, fn.ExactlyOne, fn.ZeroOrOne, fn.OneOrMore, fn.Trace:
		return b.items(e.Args[0], at, separator), true
	case fn.Translate, fn.Replace:
		return b.rewrite(e, at)
	case fn.Serialize, fn.XmlToJson:
		return b.serialized(e, at)
	case fn.Substring:
		return b.substring(e, at)
	default: // no rule of its own
	}
	if e.Func.Is(fn.Selects) {
		t := b.typeOf(e, at)
		return one(b.items(e.Args[0], at, nil).some).times(t.Min, t.Max, separator), true
	}
	return sequence{}, false
}

func isConstant(lang *strlang.Lang) bool {
	_, ok := lang.Single()
	return ok
}

// rewrite is the rule for replace($s, "&lt;", "&amp;lt;") and translate. Each match is one character, or is deleted,
// so the replacement can be made in each terminal alone.
func (b *builder) rewrite(e *core.Call, at env) (sequence, bool) {
	settings := make([]string, 3)
	for i, arg := range e.Args[1:] {
		var fixed bool
		if settings[i], fixed = b.constant(arg, at); !fixed {
			return sequence{}, false
		}
	}
	if e.Func.ID == fn.Translate {
		return one(b.text(e.Args[0], at).Escaped(translation([]rune(settings[0]), []rune(settings[1])))), true
	}
	pattern, replacement, flags := settings[0], settings[1], settings[2]
	matched, anchored, err := strlang.Matched(pattern, flags)
	if err != nil || matched.Final() {
		return sequence{}, false
	}
	class := matched.Alphabet()
	pieces, inRow := strlang.Pieces(pattern, flags)
	single := strlang.Subset(matched, strlang.Chars(class))
	if !strlang.Subset(strlang.Chars(class), matched) {
		return sequence{}, false
	}
	if anchored && inRow && single && replacement == "" && pieces.AtStart != pieces.AtEnd {
		return one(b.text(e.Args[0], at).Trimmed(class, pieces.AtEnd)), true
	}
	wholeGroup := inRow && len(pieces.Parts) == 1 && pieces.Parts[0].Group == 1
	parts, ok := template(replacement, strings.Contains(flags, "q"), wholeGroup)
	if anchored || !ok || !single && replacement != "" {
		return sequence{}, false
	}
	return one(b.text(e.Args[0], at).Escaped(&cfg.Escape{{Chars: class, Parts: parts}})), true
}

func translation(from, to []rune) *cfg.Escape {
	escape := make(cfg.Escape, len(from))
	for i, c := range from {
		escape[i] = cfg.Replacement{Chars: strlang.Between(c, c), Parts: []string{string(to[min(i, len(to)):min(i+1, len(to))])}}
	}
	return &escape
}

// template splits a replacement string at its references to the whole match. It fails on any other reference.
func template(replacement string, quoted, wholeGroup bool) (parts []string, ok bool) {
	parts = []string{""}
	for i := 0; i < len(replacement); i++ {
		switch rest := replacement[i:]; {
		case quoted:
		case strings.HasPrefix(rest, `\\`), strings.HasPrefix(rest, `\$`):
			i++
		case rest[0] == '$':
			number := rest[1 : len(rest)-len(strings.TrimLeft(rest[1:], "0123456789"))]
			if number != "0" && (number != "1" || !wholeGroup) {
				return nil, false
			}
			parts, i = append(parts, ""), i+1
			continue
		}
		parts[len(parts)-1] += replacement[i : i+1]
	}
	return parts, true
}

// maxTrimmed is the most characters whose removal from one end of a string is followed.
const maxTrimmed = 8

// substring is the rule for dropping a separator: substring($s, 2), or substring($s, 1, string-length($s) - 1).
func (b *builder) substring(e *core.Call, at env) (sequence, bool) {
	from, fixed := b.flow.Integer(e.Args[1])
	if !fixed || from < 1 || from > maxTrimmed || !b.flow.Of(e.Args[0]).Atomic {
		return sequence{}, false
	}
	short := from - 1
	if len(e.Args) == 3 {
		if short, fixed = b.shortOf(e.Args[2], e.Args[0], at); !fixed {
			return sequence{}, false
		}
	}
	t := b.text(e.Args[0], at)
	for range from - 1 {
		t = t.Trimmed(strlang.AllChars(), false)
	}
	for range short - (from - 1) {
		t = t.Trimmed(strlang.AllChars(), true)
	}
	return one(t), true
}

// shortOf returns n if length is string-length(s) - n.
func (b *builder) shortOf(length, s core.Expr, at env) (n int, ok bool) {
	length, scope := b.definition(length, at.scope)
	if flow.IsCall(length, fn.OpSubtract) {
		args := length.(*core.Call).Args
		if n, ok = b.flow.Integer(args[1]); !ok || n < 0 || n > maxTrimmed {
			return 0, false
		}
		length, scope = b.definition(args[0], scope)
	}
	return n, flow.IsCall(length, fn.StringLength) && b.keyOf(length.(*core.Call).Args[0], scope).sameText == b.keyOf(s, at.scope).sameText
}
