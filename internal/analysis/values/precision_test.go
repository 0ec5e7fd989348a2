package values

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// An expr is a scalar expression over the untyped inputs x and y.
type expr struct {
	input    int // 1 for x, 2 for y
	constant xdm.Atomic
	op       Op
	args     []*expr
}

// inputs holds a set for x and one for y.
type inputs [2]Set

// parseExpr reads one expression in prefix notation, such as (substring x 1 2). In a string, _ is a space.
func parseExpr(words *[]string) *expr {
	word := (*words)[0]
	*words = (*words)[1:]
	switch {
	case word == "x" || word == "y":
		return &expr{input: int(word[0]-'x') + 1}
	case word[0] == '"':
		return &expr{constant: xdm.NewString(strings.NewReplacer("_", " ", "<", "(", ">", ")").Replace(word[1 : len(word)-1]))}
	case word != "(":
		a, err := xdm.Parse(word, xdm.Integer)
		if err != nil {
			a, _ = xdm.Parse(word, xdm.Decimal)
		}
		return &expr{constant: a}
	}
	name, e := (*words)[0], &expr{}
	for *words = (*words)[1:]; (*words)[0] != ")"; {
		e.args = append(e.args, parseExpr(words))
	}
	*words = (*words)[1:]
	if local, ok := strings.CutPrefix(name, "xs:"); ok {
		e.op = Cast(xdm.TypeNamed(local))
		return e
	}
	if local, ok := strings.CutPrefix(name, "castable:"); ok {
		e.op = Castable(xdm.TypeNamed(local))
		return e
	}
	if !strings.Contains(name, ":") {
		name = "fn:" + name
	}
	b := stdlib.ByID(fn.ID(name), len(e.args))
	e.op, _ = Lookup(b, len(e.args))
	for i, arg := range e.args {
		if t := b.Param(i).Item.Atomic; t != nil {
			e.args[i] = &expr{op: Coerce(t), args: []*expr{arg}}
		}
	}
	return e
}

func (e *expr) argSets(in inputs) []Set {
	sets := make([]Set, len(e.args))
	for i, arg := range e.args {
		sets[i] = arg.post(in)
	}
	return sets
}

func (e *expr) post(in inputs) Set {
	switch {
	case e.input > 0:
		return in[e.input-1]
	case e.constant != nil:
		return Const(e.constant)
	}
	return e.op.Post(e.argSets(in))
}

// pre returns the parts of in for which e may be in want.
func (e *expr) pre(in inputs, want Set) (found []inputs) {
	switch {
	case e.post(in).Intersect(want).IsEmpty():
		return nil
	case e.input > 0:
		in[e.input-1] = in[e.input-1].Intersect(want)
		return []inputs{in}
	case e.constant != nil:
		return []inputs{in}
	}
	for _, box := range e.op.Pre(e.argSets(in), want) {
		found = append(found, e.reaching(in, box)...)
	}
	return found
}

// reaching returns the parts of in for which the arguments of e may be in box.
func (e *expr) reaching(in inputs, box []Set) []inputs {
	found := []inputs{in}
	for i, arg := range e.args {
		var next []inputs
		for _, in := range found {
			next = append(next, arg.pre(in, box[i])...)
		}
		found = next
	}
	return found
}

// failing returns the parts of in for which e may raise an error.
func (e *expr) failing(in inputs) (found []inputs) {
	if e.op.operation == nil {
		return nil
	}
	for _, arg := range e.args {
		found = append(found, arg.failing(in)...)
	}
	for _, f := range e.op.Fail(e.argSets(in)) {
		found = append(found, e.reaching(in, f.Args)...)
	}
	return found
}

func (e *expr) eval(in [2]string) (xdm.Atomic, error) {
	switch {
	case e.input > 0:
		return xdm.NewUntyped(in[e.input-1]), nil
	case e.constant != nil:
		return e.constant, nil
	}
	args := make([]xdm.Atomic, len(e.args))
	for i, arg := range e.args {
		var err error
		if args[i], err = arg.eval(in); err != nil {
			return nil, err
		}
	}
	return e.op.run(args)
}

// simpleType reads a built-in type and its facets. In a facet, _ is a space.
func simpleType(t *testing.T, text string) *datatype.Type {
	words := strings.Fields(text)
	var facets []datatype.Facet
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		facets = append(facets, datatype.Facet{Name: name, Value: strings.ReplaceAll(value, "_", " ")})
	}
	restricted, err := datatype.Restrict(datatype.Builtin(words[0]), facets)
	if err != nil {
		t.Fatal(err)
	}
	return restricted
}

// checkPrecision runs the rules backwards from an invalid result or an error. A safe expression must
// leave no input, and for an unsafe one the shortest input of the first box must really fail.
func checkPrecision(t *testing.T, safe bool, from, query, to string) {
	over, _ := simpleType(t, from).Lang()
	target := simpleType(t, to)
	_, valid := target.Lang()
	words := strings.Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(query))
	e, guard, cases := parseExpr(&words), &expr{constant: xdm.NewBoolean(true)}, []inputs{{Untyped(over), Untyped(over)}}
	if len(words) > 0 {
		words = words[1:] // "if"
		guard = parseExpr(&words)
	}
	var found []inputs
	for _, in := range guard.pre(cases[0], Bool(true)) {
		found = slices.Concat(found, e.failing(in), e.pre(in, e.post(in).Spelled(strlang.Complement(valid))))
	}
	if len(found) == 0 {
		if !safe {
			t.Error("proved")
		}
		return
	}
	var in [2]string
	for i := range in {
		in[i], _ = found[0][i].Lang().Shortest()
	}
	passes, _ := guard.eval(in)
	result, err := e.eval(in)
	if safe || passes != xdm.NewBoolean(true) || err == nil && target.Check(textOf(result), nil) == nil {
		t.Errorf("%s: the inputs %.40q give %s, %v; the guard gives %s", query, in, describe(result), err, describe(passes))
	}
}

func TestPrecision(t *testing.T) {
	data, err := os.ReadFile("testdata/precision.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if columns := strings.Split(strings.TrimSpace(line), " ; "); len(columns) == 4 && line[0] != '#' {
			t.Run(columns[2], func(t *testing.T) { checkPrecision(t, columns[0] == "safe", columns[1], columns[2], columns[3]) })
		}
	}
}
