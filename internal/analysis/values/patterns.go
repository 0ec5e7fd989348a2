package values

import (
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// plainPatterns returns regular expressions that are surely correct, and those of them that do not match "". They are
// made of characters, escapes, simple classes, quantifiers and one level of groups.
var plainPatterns = sync.OnceValues(func() (correct, consuming *strlang.Lang) {
	const (
		class  = `\[\^?([A-Za-z0-9_ ]|a-z|A-Z|0-9|\\[dsw])+\]`
		atom   = `([^\\|^$?*+{}()\[\]]|\\[.\\|^$?*+{}()\[\]nrtdDsSwW\-]|` + class + `)`
		piece  = `(` + atom + `([?*+]\??|\{[0-9]+,?\})?|[$^])`
		needed = piece + `*` + atom + `\+?` + piece + `*`
		unit   = `(` + piece + `|\((` + piece + `|\|)*\)[?*+]?)`
		branch = unit + `*(` + atom + `|\(` + needed + `(\|` + needed + `)*\))\+?` + unit + `*`
	)
	return strlang.MustPattern(`(` + unit + `|\|)*`), strlang.MustPattern(branch + `(\|` + branch + `)*`)
})

// maxListedPatterns is the most patterns that are read one by one.
const maxListedPatterns = 300

// BadPatterns returns at least the members of a set of regular expressions that a function refuses under some flags:
// matches(., "^" || local:escape($name)). Unless they may be empty, it also refuses those that match "".
func BadPatterns(patterns, flags Set, mayBeEmpty bool) Set {
	options, fixed := flags.Lang().Single()
	if !fixed || strings.Trim(options, "imsq") != "" {
		return patterns
	}
	if listed, few := patterns.Lang().Members(maxListedPatterns); few {
		var bad []string
		for _, expr := range listed {
			if matching, err := strlang.Matching(expr, options); err != nil || !mayBeEmpty && matching.Has("") {
				bad = append(bad, expr)
			}
		}
		return patterns.Spelled(strlang.Literals(bad...))
	}
	correct, consuming := strlang.Any(), strlang.Length(1, -1)
	if !strings.Contains(options, "q") {
		correct, consuming = plainPatterns()
	}
	if mayBeEmpty {
		return patterns.Spelled(strlang.Complement(correct))
	}
	return patterns.Spelled(strlang.Complement(consuming))
}

// withBuiltPatterns narrows the errors of fn:matches or fn:replace where the pattern is computed.
// The flags, if there are any, are the argument at that index.
func withBuiltPatterns(r rule, flagsAt int) rule {
	known := r.fail
	r.fail = func(args []Set) []Failure {
		flags := Strings(strlang.Literal(""))
		if len(args) > flagsAt {
			flags = args[flagsAt]
		}
		_, constant := args[1].Const()
		if _, few := tuples(replaced(args, 0, Absent()), maxSettings); few || constant {
			return known(args)
		}
		replaces := flagsAt > 2
		failures := failing("FORX0002", args, 1, BadPatterns(args[1], flags, !replaces))
		if options, _ := flags.Lang().Single(); replaces && !strings.Contains(options, "q") {
			failures = append(failures, failing("FORX0004", args, 2, args[2].Spelled(malformedTemplates()))...)
		}
		return failures
	}
	return r
}

func malformedTemplates() *strlang.Lang {
	return strlang.Complement(pattern(`([^\\$]|\\[\\$]|$[0-9])*`))
}

// resolveRule is the rule of fn:resolve-uri for a constant base that is correct. No relative reference made of the
// characters of RFC 3986 fails, and the result then has only the characters of the two.
func (c call) resolveRule() rule {
	if c.arity < 2 {
		return c.byConstants()
	}
	const char = `([A-Za-z0-9\-_.~!$&'()*+,;=@]|%[0-9A-Fa-f]{2})`
	return c.probed(0, xdm.NewString("a"), func(settings []xdm.Atomic) (rule, bool) {
		safe, base := pattern(`/?(`+char+`+/)*`+char+`*(\?(`+char+`|/)*)?(#(`+char+`|/)*)?`), textOf(settings[1])
		site := pattern(`https?://[A-Za-z0-9.\-]+(:[0-9]+)?`)
		if !strlang.Concat(site, pattern(`(/`+char+`*)*`)).Has(base) {
			return c.byConstants(), true
		}
		return strict(rule{
			post: func(args []Set) Set {
				if !strlang.Subset(args[0].Lang(), safe) {
					return OfType(xdm.AnyURI)
				}
				return textPart(xdm.AnyURI, strlang.Concat(site, pattern(`(/`+char+`*)*(\?(`+char+`|/)*)?(#(`+char+`|/)*)?`))).set()
			},
			fail: func(args []Set) []Failure {
				return failing("FORG0002", args, 0, args[0].Spelled(strlang.Complement(safe)))
			},
		}, 0), true
	})
}

// IsOneMatch reports whether a pattern matches each member of a language once, from end to end.
func IsOneMatch(expr, flags string, text *strlang.Lang) bool {
	matched, _, err := strlang.Matched(expr, flags)
	if err != nil {
		return false
	}
	entire, _ := replacer{expr: expr, flags: flags, matched: matched}.entire(text)
	return strlang.Subset(text, entire)
}
