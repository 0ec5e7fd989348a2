package simplify

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// firstHole is the number that stands for the first value that is put into a JSON text. The others follow it.
const firstHole = 918273645500

// parsedJSON turns parse-json('{"n": ' || count(a) || '}') into the constructors of its maps and arrays, or returns
// nil. The text is constant but for decimals, each of which is a whole JSON value, and a number however it is written.
func (r *rewriter) parsedJSON(e *core.Call, s *scope) core.Expr {
	var text strings.Builder
	var parts, holes []core.Expr
	for todo := []core.Expr{e.Args[0]}; len(todo) > 0; {
		part, rest := todo[0], todo[1:]
		constant, fixed := r.constantText(part, s)
		switch t := r.flow.Of(part); {
		case fixed && !strings.Contains(constant, strconv.Itoa(firstHole/1000)):
			text.WriteString(constant)
			parts = append(parts, part)
		case flow.IsCall(part, fn.Concat):
			rest = append(append([]core.Expr{}, core.Children(part)...), rest...)
		case t.Min == 1 && t.Max == 1 && t.OnlyAtoms() && t.Atoms.NotMatching(xdm.Decimal).IsEmpty():
			// Spaces, which JSON allows only between values or in a string, keep it from becoming part of a number.
			text.WriteString(" " + strconv.Itoa(firstHole+len(holes)) + " ")
			holes = append(holes, part)
		default:
			return nil
		}
		todo = rest
	}
	parsed, ok := r.evaluated(e, text.String())
	if !ok || countHoles(parsed, len(holes)) != len(holes) || len(holes) > 0 && hasExponent(text.String()) {
		return nil
	}
	r.changed = true
	return r.allNamed(append(holes, parts...), s, func(filled []*value) core.Expr { return r.constructed(e.At, parsed, filled[:len(holes)]) })
}

// evaluated runs a function on a text, with its options if those are a map of literals.
func (r *rewriter) evaluated(e *core.Call, text string) (xdm.Sequence, bool) {
	args := []xdm.Sequence{{xdm.NewString(text)}}
	if len(e.Args) > 1 {
		made, ok := e.Args[1].(*core.MakeMap)
		if !ok {
			return nil, false
		}
		keys, ok := distinctKeys(made.Keys)
		options := new(xdm.Map)
		for i, key := range keys {
			value, constant := literals(made.Values[i])
			options, ok = options.Put(key, value), ok && constant
		}
		if args = append(args, xdm.Sequence{options}); !ok {
			return nil, false
		}
	}
	return values.Evaluate(e.Func, args...)
}

// parsedTree turns parse-xml or json-to-xml of a constant into constructors, or returns nil. It takes only elements,
// attributes and text with no namespace declarations, and only if nothing can tell their prefixes.
func (r *rewriter) parsedTree(e *core.Call, s *scope) core.Expr {
	text, fixed := r.constantText(e.Args[0], s)
	out := r.flow.Problem.Output
	if !fixed || r.seesPrefixes() || out != nil && out.Grammar.Language == grammar.DTD ||
		e.Func.ID != fn.JsonToXml && (strings.Contains(text, "<!") || strings.Contains(text, "<?") || strings.Contains(text, "xml")) {
		return nil
	}
	parsed, ok := r.evaluated(e, text)
	if !ok || len(parsed) != 1 {
		return nil
	}
	r.changed = true
	return r.named(e.Args[0], s, func(*value) core.Expr { return constructorOf(e.At, parsed[0].(*xmltree.Node)) })
}

func constructorOf(at core.At, n *xmltree.Node) core.Expr {
	made := &core.Construct{At: at, Kind: n.Kind, Name: n.Name, Prefix: n.Prefix}
	if n.Kind == xmltree.Attribute || n.Kind == xmltree.Text {
		made.Content = []core.Expr{&core.Literal{At: at, Value: xdm.NewString(n.Value)}}
	}
	for _, inner := range slices.Concat(n.Attrs, n.Children) {
		made.Content = append(made.Content, constructorOf(at, inner))
	}
	return made
}

// hasExponent reports whether a text may have a number such as 9.18e11, which could be taken for a hole.
func hasExponent(text string) bool {
	for i := 1; i < len(text); i++ {
		if (text[i] == 'e' || text[i] == 'E') && '0' <= text[i-1] && text[i-1] <= '9' {
			return true
		}
	}
	return false
}

// holeOf returns the index of the hole that an item stands for, or -1.
func holeOf(item xdm.Item, holes int) int {
	for i := range holes {
		if item == xdm.DoubleValue(firstHole+i) {
			return i
		}
	}
	return -1
}

func countHoles(parsed xdm.Sequence, holes int) (n int) {
	for _, item := range parsed {
		switch item := item.(type) {
		case *xdm.Map:
			for _, entry := range item.Entries() {
				n += countHoles(entry.Value, holes)
			}
		case *xdm.Array:
			for _, member := range item.Members {
				n += countHoles(member, holes)
			}
		default:
			n += min(holeOf(item, holes)+1, 1)
		}
	}
	return n
}

// constructed returns an expression for a JSON value, which is one item or none.
func (r *rewriter) constructed(at core.At, parsed xdm.Sequence, holes []*value) core.Expr {
	if len(parsed) == 0 {
		return sequence(at)
	}
	switch item := parsed[0].(type) {
	case *xdm.Map:
		made := &core.MakeMap{At: at}
		for _, entry := range item.Entries() {
			made.Keys = append(made.Keys, &core.Literal{At: at, Value: entry.Key})
			made.Values = append(made.Values, r.constructed(at, entry.Value, holes))
		}
		return made
	case *xdm.Array:
		made := &core.MakeArray{At: at}
		for _, member := range item.Members {
			made.Members = append(made.Members, r.constructed(at, member, holes))
		}
		return made
	}
	if i := holeOf(parsed[0], len(holes)); i >= 0 {
		return &core.Cast{At: at, Operand: r.ref(at, holes[i]), Type: xdm.Double}
	}
	return &core.Literal{At: at, Value: parsed[0].(xdm.Atomic)}
}
