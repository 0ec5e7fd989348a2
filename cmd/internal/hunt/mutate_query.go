package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// tokenRewrites change an axis, an operator, a function, a type or a keyword.
var tokenRewrites = []rewrite{
	rewriting(`\b[a-z-]+::`, axes("", "")...),
	rewriting(`/+([A-Za-z*])`, append(axes("/", "$1"), "/$1", "//$1", "//$1", "/*/$1", "/../$1", "/@$1", "!$1")...),
	rewriting(`/\*`, "/node()", "/text()", "/@*", "/(@*|*)", "/(*|text())"),
	rewriting(`\b(text|node)\(\)`, "text()", "node()", "*", "."),
	rewriting(`\s(=|!=|<|<=|>|>=|eq|ne|lt|le|gt|ge)\s`, " = ", " != ", " < ", " <= ", " > ", " >= ", " eq ", " ne ", " lt ", " ge "),
	rewriting(`\s(\+|-|\*|div|idiv|mod)\s`, " + ", " - ", " * ", " div ", " idiv ", " mod "),
	rewriting(`\s(\||union|intersect|except)\s`, " | ", " intersect ", " except "),
	rewriting(`(\bas\s+[\w:-]+(?:\([^()]*\))?)[?*+]?`, "$1", "$1?", "$1*", "$1+"),
	rewriting(`\b(and|or)\s`, "and ", "or "),
	rewriting(`\bfor (\$[\w-]+) in\b`, "let $1 :=", "for $1 allowing empty in", "for $1 at $$at in"),
	rewriting(`\blet (\$[\w-]+) :=`, "for $1 in"),
	rewriting(`\breturn\b`, "order by 1 return", "count $$nth where $$nth le 2 return", "group by $$all := 1 return"),
	rewriting(`\bxs:(string|integer|decimal|double|date|dateTime|boolean|int)\b`,
		"xs:string", "xs:integer", "xs:decimal", "xs:double", "xs:date", "xs:dateTime", "xs:boolean", "xs:int", "xs:token"),
	among("some every"),
	among("exists empty not boolean count"),
	among("sum avg min max count"),
	among("round floor ceiling abs number"),
	among("string data normalize-space upper-case lower-case name local-name string-length"),
	among("contains starts-with ends-with substring-before substring-after"),
}

func axes(before, after string) []string {
	var steps []string
	for axis := range strings.FieldsSeq(`child descendant descendant-or-self self attribute parent ancestor ancestor-or-self
		following-sibling preceding-sibling following preceding`) {
		steps = append(steps, before+axis+"::"+after)
	}
	return steps
}

// wrappers stand in for an expression, which is %. Many keep its value, or nearly, so that the mutant is proved by other rules.
var wrappers = []string{
	"()", "(%, %)", "(%)[1]", "(%)[2]", "(%)[last()]", "(%)[position() > 1]", "(%)[position() < 3]", "(%)[position() != last()]",
	"(%)[.]", "(%)[*]", "(%)[@*]", "(%)[text()]", "(%)[. != '']", "(%)[following-sibling::*]", "(%)[not(preceding-sibling::*)]",
	"reverse(%)", "head(%)", "tail(%)", "subsequence(%, 1, 2)", "subsequence(%, 2)", "remove(%, 1)", "insert-before(%, 2, %)",
	"distinct-values(%)", "data(%)", "string(%)", "string-join(%, '')", "normalize-space(%)", "not(%)", "zero-or-one(%)", "one-or-more(%)",
	"(%)/.", "(%)/..", "(%)/../*", "(%)/*", "(%)/node()", "(%)/text()", "(%)/@*", "(%)//*", "(%)/self::*", "(%) ! (., .)",
	"((%) | (%))", "((%) except (%)[1])", "outermost(%)", "innermost(%)", "((%) + 1)", "(-(%))", "((%) || ' ')",
	"(for $m in % return $m)", "(for $m in % order by string($m) descending return $m)", "(for $m at $n in % where $n > 1 return $m)",
	"(for $m in % group by $k := string($m) return $m)", "(for $m in % group by $k := string($m) return $m[1])",
	"(let $m := % return if (exists($m)) then $m else ())", "(let $m := % return $m[count($m)])", "(try { % } catch * { () })",
	"<w>{%}</w>/node()", "<w>{%}</w>/*", "<w>{%}</w>/(@*, node())", "(document { % })/node()", "(text { % })",
	"(%) ! (element { node-name(.) } { @*, node() })", "(%) ! (element { local-name(.) } { node() })",
}

// expressions lists the expressions that are written in a program's own file.
func expressions(p *core.Program) []core.Expr {
	var all []core.Expr
	roots := []core.Expr{p.Body}
	for _, f := range p.Functions {
		roots = append(roots, f.Body)
	}
	for _, g := range p.Globals {
		roots = append(roots, g.Value)
	}
	for _, root := range slices.DeleteFunc(roots, func(e core.Expr) bool { return e == nil }) {
		core.Walk(root, func(e core.Expr) bool {
			if span := e.Span(); span.File == p.File && span.Start < span.End {
				all = append(all, e)
			}
			return true
		})
	}
	return all
}

// queryEdit proposes a change to a query. The result need not parse.
func (m *mutator) queryEdit(p *core.Program) (edit, bool) {
	all := expressions(p)
	if len(all) == 0 {
		return edit{}, false
	}
	e := pick(m.random, all)
	switch m.random.IntN(8) {
	case 0, 1:
		return m.rewrite(p.File.Text, tokenRewrites, func(at int) bool { return at >= e.Span().Start && at < e.Span().End })
	case 2:
		return replace(e, pick(m.random, all).Span().Text()), true
	case 3:
		return m.rename(p.File.Text, e)
	case 4, 5:
		return m.restructure(e)
	}
	if text := e.Span().Text(); !strings.HasPrefix(text, "<") && !isText(e) {
		return replace(e, strings.ReplaceAll(pick(m.random, wrappers), "%", text)), true
	}
	return m.restructure(e)
}

// isText reports whether an expression is literal text in a direct constructor.
func isText(e core.Expr) bool {
	literal, ok := e.(*core.Literal)
	return ok && literal.Value.String() == e.Span().Text() && !strings.ContainsAny(e.Span().Text(), "0123456789")
}

func replace(e core.Expr, with string) edit { return edit{e.Span().Start, e.Span().End, with} }

var stepName = regexp.MustCompile(`[/@<$]([A-Za-z_][\w.:-]*)`)

// rename gives a step, a variable or a constructor another name from the query.
func (m *mutator) rename(text string, e core.Expr) (edit, bool) {
	names := stepName.FindAllStringSubmatch(text, -1)
	own := stepName.FindStringSubmatch("/" + strings.TrimLeft(e.Span().Text(), "/@<$"))
	if own == nil || len(names) == 0 {
		return edit{}, false
	}
	return replace(e, strings.ReplaceAll(e.Span().Text(), own[1], pick(m.random, names)[1])), true
}

// restructure changes a bound, or swaps, drops or repeats the parts of an expression.
func (m *mutator) restructure(e core.Expr) (edit, bool) {
	text := e.Span().File.Text
	if n, err := strconv.Atoi(e.Span().Text()); err == nil {
		return replace(e, strconv.Itoa(pick(m.random, []int{n - 1, n + 1, n + 1, 0, n * 10}))), true
	}
	parts := slices.DeleteFunc(slices.Clone(core.Children(e)), func(c core.Expr) bool { return !e.Span().Contains(c.Span()) })
	if len(parts) == 0 {
		return edit{}, false
	}
	a, b := pick(m.random, parts).Span(), pick(m.random, parts).Span()
	if a.End <= b.Start {
		return edit{a.Start, b.End, b.Text() + text[a.End:b.Start] + a.Text()}, true
	}
	options := []edit{replace(e, a.Text()), {a.Start, a.End, "()"}, {a.Start, a.End, "true()"}, {a.Start, a.End, a.Text() + ", " + a.Text()}}
	if _, constructs := e.(*core.Construct); constructs {
		options = []edit{{a.Start, a.End, ""}, {a.Start, a.End, a.Text() + a.Text()}, {a.Start, a.Start, "{' '}"}}
	}
	return pick(m.random, options), true
}
