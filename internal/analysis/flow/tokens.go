package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Pieces is the rule for the functions that take a string apart, or make one from codepoints, given the converted first argument.
func (a *Analysis) Pieces(e *core.Call, arg Type) Type {
	chars := arg.Values().Lang().Alphabet()
	switch e.Func.ID {
	case fn.StringToCodepoints:
		least, most := a.Optional(arg).Lang().Lengths()
		if most < 0 || most > Many {
			most = Many
		}
		return Scalar(values.Codepoints(chars).Union(values.Absent())).Counted(min(least, most), most)
	case fn.CodepointsToString:
		if chars = strlang.AllChars(); AreCodepoints(arg) {
			chars = values.Characters(arg.Values())
		}
		return Scalar(values.Strings(strlang.Repeat(strlang.Chars(chars), min(arg.Min, 1), Bound(arg.Max))))
	default: // no rule of its own
	}
	text, settings := a.Optional(arg).Lang(), []string{" ", ""} // the pattern and the flags
	if len(e.Args) == 1 {
		text = strlang.CollapseClosely(text)
	}
	for i := range e.Args[1:] {
		var fixed bool
		if settings[i], fixed = a.Optional(a.Argument(e, i+1)).Lang().Single(); !fixed {
			return Scalar(values.Strings(strlang.Over(chars))).Counted(0, Many)
		}
	}
	if t, ok := values.NewTokenizer(settings[0], settings[1]); ok {
		tokens, least, most := t.Tokens(text)
		if most < 0 {
			most = Many
		}
		return Scalar(values.Strings(tokens).Union(values.Absent())).Counted(least, most)
	}
	return Scalar(values.Strings(strlang.Over(chars))).Counted(0, Many)
}

// AreCodepoints reports whether every item of a type is an xs:integer that is the codepoint of a character.
func AreCodepoints(t Type) bool {
	return t.OnlyAtoms() && t.Values().Minus(values.Codepoints(strlang.AllChars())).IsEmpty()
}
