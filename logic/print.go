package logic

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// MaxPrinted is the most distinct subformulas that Print writes. It shows the rest as "…".
const MaxPrinted = 200_000

// How tightly a written formula binds.
const (
	levelMu = iota
	levelOr
	levelAnd
	levelUnary
)

// Print writes f as Parse reads it. A variable that is used once appears in place, under mu if it
// recurs; other variables and shared subformulas become the equations of a let.
// Types mean nothing without their Universe: they appear as type(…), which Parse refuses.
func Print(f *Formula) string { return PrintWith(f, nil) }

// PrintWith is Print with a function that describes the types of an atom.
func PrintWith(f *Formula, describe func(types []int) string) string {
	p := &printer{
		describe: describe, uses: map[*Formula]int{f.positive(): 1}, known: map[*Formula]bool{}, repeated: map[*Formula]bool{},
		names: map[*Formula]string{}, taken: map[string]int{}, prefixes: map[string]string{xmltree.XMLNamespace: "xml"},
	}
	Walk(f, p.survey)
	for g := range p.known {
		if p.uses[g] > 1 && g.op != OpVar && isShort(g) {
			p.repeat(g)
		}
	}
	body := p.text(f, levelMu)
	var equations []string
	for i := 0; i < len(p.equations); i++ {
		g := p.equations[i]
		equations = append(equations, "  "+p.names[g]+" = "+p.definition(g))
	}
	if len(equations) == 0 {
		return p.prolog + body
	}
	return p.prolog + "let\n" + strings.Join(equations, ",\n") + "\nin " + body
}

type printer struct {
	describe  func([]int) string
	uses      map[*Formula]int // of positive formulas
	known     map[*Formula]bool
	repeated  map[*Formula]bool // inside a short formula that is written several times
	names     map[*Formula]string
	taken     map[string]int // for each name in use, the last number tried after it
	equations []*Formula
	prefixes  map[string]string
	prolog    string
}

// survey counts the uses of f's operands, and keeps the names of elements from being given to variables.
func (p *printer) survey(f *Formula) bool {
	p.known[f] = true
	for _, g := range f.operands() {
		p.uses[g.positive()]++
	}
	if f.op == OpNamed {
		_, names, _ := f.names.Mentioned()
		for _, name := range names {
			p.taken[name.Local] = 1
		}
	}
	return len(p.known) < MaxPrinted
}

// isShort reports whether f is better repeated than named.
func isShort(f *Formula) bool {
	if f.op == OpMove || f.op == OpBox {
		return f.body.op != OpMove && f.body.op != OpBox && isShort(f.body)
	}
	return len(f.args) <= 2 && !slices.ContainsFunc(f.args, func(g *Formula) bool { return g.leaf == nil })
}

func (p *printer) repeat(f *Formula) {
	if p.repeated[f.positive()] = true; f.op != OpVar {
		for _, g := range f.operands() {
			p.repeat(g)
		}
	}
}

// isShared reports whether the junction or move f gets an equation.
func (p *printer) isShared(f *Formula) bool { return p.uses[f.positive()] > 1 && !isShort(f) }

// ownUses counts the uses of the variable x inside f that no other formula shares.
func (p *printer) ownUses(x, f *Formula) (n int) {
	switch f = f.positive(); {
	case f == x:
		return 1
	case f.op == OpVar || p.uses[f] > 1:
		return 0
	}
	for _, g := range f.operands() {
		n += p.ownUses(x, g)
	}
	return n
}

func (p *printer) text(f *Formula, level int) string {
	switch {
	case !p.known[f.positive()]:
		return "…"
	case f.op == OpVar && f.Negated(), p.isShared(f) && p.names[f.not] != "":
		return "~" + p.text(f.not, levelUnary)
	case p.names[f] != "":
		return p.names[f]
	case f.op == OpVar:
		return p.variable(f, level)
	case p.isShared(f):
		p.equations = append(p.equations, f)
		return p.christen(f, "E")
	}
	return p.connective(f, level)
}

func (p *printer) variable(x *Formula, level int) string {
	own := p.ownUses(x, x.Body())
	switch {
	case p.uses[x]-own > 1 || p.repeated[x]:
		p.equations = append(p.equations, x)
		return p.christen(x, x.name)
	case own == 0:
		return p.text(x.Body(), level)
	}
	return enclose("mu "+p.christen(x, x.name)+". "+p.text(x.Body(), levelMu), levelMu, level)
}

func (p *printer) definition(f *Formula) string {
	if f.op == OpVar {
		return p.text(f.Body(), levelOr)
	}
	return p.connective(f, levelOr)
}

// christen gives f a name, like the hint, that nothing else has.
func (p *printer) christen(f *Formula, hint string) string {
	stem := strings.Map(func(r rune) rune {
		if r == '.' || r == ':' || !xmltree.IsNameChar(r) {
			return '_'
		}
		return r
	}, hint)
	if stem = strings.TrimRight(stem, "_"); !xmltree.IsNCName(stem) || slices.Contains(keywords, stem) {
		stem = "X" + stem
	}
	name := stem
	for p.taken[name] > 0 {
		p.taken[stem]++
		name = stem + "_" + strconv.Itoa(p.taken[stem])
	}
	p.taken[name], p.names[f] = 1, name
	return name
}

func enclose(text string, binds, level int) string {
	if binds < level {
		return "(" + text + ")"
	}
	return text
}

func (p *printer) connective(f *Formula, level int) string {
	switch f.op {
	case OpTrue:
		return "T"
	case OpFalse:
		return "F"
	case OpAnd:
		return p.junction(f, " & ", levelAnd, level)
	case OpOr:
		return p.junction(f, " | ", levelOr, level)
	case OpMove:
		return "<" + f.dir.String() + ">" + p.text(f.body, levelUnary)
	case OpBox:
		if f.body.op == OpFalse {
			return "~<" + f.dir.String() + ">T"
		}
		return "[" + f.dir.String() + "]" + p.text(f.body, levelUnary)
	}
	if f.Negated() {
		return "~" + p.atom(f)
	}
	return p.atom(f)
}

// junction writes the operands of f. A kind and a name among them become one name test.
func (p *printer) junction(f *Formula, sign string, binds, level int) string {
	negated := f.op == OpOr
	kind := slices.IndexFunc(f.args, func(g *Formula) bool {
		return g.op == OpKind && g.Negated() == negated && (g.Kind() == xmltree.Element || g.Kind() == xmltree.Attribute)
	})
	name := slices.IndexFunc(f.args, func(g *Formula) bool { return g.Negated() == negated && isOneName(g) })
	var parts []string
	for i, g := range f.args {
		switch {
		case kind < 0 || name < 0 || i != kind && i != name:
			parts = append(parts, p.text(g, binds))
		case i == name && negated:
			parts = append(parts, "~"+p.nodeTest(f.args[kind], g))
		case i == name:
			parts = append(parts, p.nodeTest(f.args[kind], g))
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return enclose(strings.Join(parts, sign), binds, level)
}

func isOneName(f *Formula) bool {
	if f.op == OpNamed {
		_, single := f.names.Single()
		return single
	}
	return f.op == OpLocal
}

func (p *printer) nodeTest(kind, name *Formula) string {
	text := "*:" + name.name
	if single, ok := name.names.Single(); ok {
		text = p.qualified(single.Space, single.Local)
	}
	if kind.Kind() == xmltree.Attribute {
		return "@" + text
	}
	return text
}

// atom writes an atom as if it were not negated.
func (p *printer) atom(f *Formula) string {
	switch f.op {
	case OpKind:
		return "#" + kindNames[f.Kind()]
	case OpLocal:
		return "name(*:" + f.name + ")"
	case OpNamed:
		return p.nameSet(f.names)
	case OpValue:
		if only, ok := f.lang.Single(); ok && !strings.ContainsAny(only, "\r\n\t") {
			return quote(only)
		}
		return "matches(" + quote(f.lang.String()) + ")"
	case OpMark:
		return fmt.Sprintf("mark(%d)", f.number)
	}
	if p.describe != nil {
		return "type(" + p.describe(f.types) + ")"
	}
	return "type(" + strings.Trim(fmt.Sprint(f.types), "[]") + ")"
}

// nameSet writes a set as the namespaces and names that it adds or removes, in that order.
func (p *printer) nameSet(set xmltree.NameSet) string {
	spaces, names, others := set.Mentioned()
	var with, without []string
	if others {
		with = append(with, "(#element | #attribute)")
	}
	for _, space := range spaces {
		if test := "name(" + p.qualified(space, "*") + ")"; others {
			with[0] += " & ~" + test
		} else {
			with = append(with, test)
		}
	}
	for _, name := range names {
		if test := "name(" + p.qualified(name.Space, name.Local) + ")"; set.Has(name) {
			with = append(with, test)
		} else {
			without = append(without, " & ~"+test)
		}
	}
	text := strings.Join(with, " | ")
	if len(with) > 1 || others && len(spaces) > 0 {
		text = "(" + text + ")"
	}
	if len(without) > 0 {
		text = "(" + text + strings.Join(without, "") + ")"
	}
	return text
}

func (p *printer) qualified(space, local string) string {
	switch {
	case space == "" && (local == "*" || slices.Contains(keywords, local)):
		return "Q{}" + local
	case space == "":
		return local
	case p.prefixes[space] == "":
		prefix := "n" + strconv.Itoa(len(p.prefixes))
		p.prefixes[space] = prefix
		p.prolog += "namespace " + prefix + " = " + quote(space) + ";\n"
	}
	return p.prefixes[space] + ":" + local
}

func quote(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }
