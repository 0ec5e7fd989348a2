package values

import (
	"regexp"
	"slices"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// TestTokenizer splits every short string. The rules must cover the true result, and for the usual patterns no other.
func TestTokenizer(t *testing.T) {
	subjects, _ := strlang.MustPattern("[a, ]{0,5}").Members(1000)
	for expr, exact := range map[string]bool{",": true, `\s+`: true, `\s*,\s*`: true, ", ": true, `,\s*`: true, "[, ]": true, ",,": false, ",|,a": false, ",+?": false} {
		tokenizer, ok := NewTokenizer(expr, "")
		if !ok {
			t.Fatalf("%s is refused", expr)
		}
		gives := func(b *xdm.Builtin, subject string, result xdm.Atomic, alone bool) {
			op, _ := Lookup(b, len(b.Params))
			args := []Set{Const(xdm.NewString(subject)), Integers(1, -1)}[:len(b.Params)]
			if got := op.Post(args); !got.MayHold(result) || alone && !got.Minus(Const(result)).IsEmpty() {
				t.Errorf("%q split at %s: got %s, want %q", subject, expr, got, result)
			}
			args[0] = OfType(xdm.String)
			if boxes := op.Pre(args, Const(result)); len(boxes) != 1 || !boxes[0][0].MayHold(xdm.NewString(subject)) {
				t.Errorf("%q split at %s is not among the strings that give %q", subject, expr, result)
			}
		}
		splitter, beyond, last := regexp.MustCompile(expr), tokenizer.Beyond(1), tokenizer.Last(1)
		for _, subject := range subjects[1:] {
			tokens := splitter.Split(subject, -1)
			all, least, most := tokenizer.Tokens(strlang.Literal(subject))
			if len(tokens) < least || most >= 0 && len(tokens) > most || slices.ContainsFunc(tokens, func(s string) bool { return !all.Has(s) }) {
				t.Errorf("%q split at %s: got %d to %d of %s", subject, expr, least, most, all)
			}
		}
		for n := 1; n <= 3; n++ {
			atLeast, nth := tokenizer.AtLeast(n), tokenizer.Nth(n)
			for _, subject := range subjects {
				tokens := splitter.Split(subject, -1)
				has := subject != "" && len(tokens) >= n
				if gives(atLeast, subject, xdm.NewBoolean(has), exact); !has {
					continue
				}
				if gives(nth, subject, xdm.NewString(tokens[n-1]), exact); n > 1 {
					gives(beyond, subject, xdm.NewString(tokens[n-1]), false)
					gives(last, subject, xdm.NewString(tokens[len(tokens)-1]), exact)
				}
			}
		}
	}
}

func TestCutsFromTheEnd(t *testing.T) {
	for subject, want := range map[string][2]string{"": {"", ""}, "a": {"a", ""}, "ab": {"ab", ""}, "abcde": {"de", "abc"}} {
		for i, b := range []*xdm.Builtin{KeepLast(2), DropLast(2)} {
			op, _ := Lookup(b, 1)
			arg, result := Const(xdm.NewString(subject)), Const(xdm.NewString(want[i]))
			if got := op.Post([]Set{arg}); !got.Minus(result).IsEmpty() || len(op.Pre([]Set{arg}, result)) == 0 {
				t.Errorf("%q: got %s, want %q", subject, got, want[i])
			}
		}
	}
}

func TestCodepoints(t *testing.T) {
	at, _ := Lookup(CodepointAt(), 2)
	if lo, hi, _ := at.Post([]Set{Strings(strlang.MustPattern("[0-9]+")), Integers(1, -1)}).IntBounds(); lo != '0' || hi != '9' {
		t.Errorf("digits have the codepoints %d to %d", lo, hi)
	}
	character, _ := Lookup(Character(), 1)
	letters := []Set{Integers('A', 'Z')}
	if got := character.Post(letters); got.Lang() != strlang.Chars(strlang.Between('A', 'Z')) || len(character.Fail(letters)) > 0 {
		t.Errorf("letters give %s, or fail", got)
	}
	if len(character.Fail([]Set{Integers(8, 10)})) == 0 {
		t.Error("a backspace is let through")
	}
}
