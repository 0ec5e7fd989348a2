package values

import (
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// uuidForm is the text of a UUID, as RFC 4122 has it.
const uuidForm = `[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`

// cellsOp returns the Op of dvm:lookup("T", "From", $key, "To", $default) on a known table.
// A key either is in the table and gives its cell, or is not and gives the default.
func cellsOp(table *stdlib.Cells) Op {
	table.Once.Do(func() { table.Op = newOp(cellsRule(table.ByKey), nil) })
	return table.Op.(Op)
}

func cellsRule(byKey map[string]string) rule {
	const key, fallback = stdlib.KeyArgument, stdlib.DefaultArgument
	keys := slices.Sorted(maps.Keys(byKey))
	words := func(word func(key string) (string, bool)) *strlang.Lang {
		var all []*strlang.Lang
		for _, k := range keys {
			if text, ok := word(k); ok {
				all = append(all, strlang.Literal(text))
			}
		}
		return strlang.Union(all...)
	}
	unlisted := strlang.Complement(words(func(k string) (string, bool) { return k, true }))
	return rule{
		post: func(args []Set) Set {
			given := args[key].Lang()
			cells := words(func(k string) (string, bool) { return byKey[k], given.Derive(k).Final() })
			return Strings(strlang.Union(cells, provided(!args[key].Spelled(unlisted).IsEmpty(), args[fallback].Lang())))
		},
		pre: func(args []Set, want Set) [][]Set {
			wanted := want.Present().Lang()
			hits := words(func(k string) (string, bool) { return k, wanted.Derive(byKey[k]).Final() })
			return [][]Set{
				replaced(args, key, args[key].Spelled(hits)),
				replaced(replaced(args, key, args[key].Spelled(unlisted)), fallback, args[fallback].Spelled(wanted)),
			}
		},
	}
}
