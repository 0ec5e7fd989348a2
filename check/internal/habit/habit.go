// Package habit finds what all the samples of an input have in common, and another document does not.
// Each such habit is an XQuery condition with no single quote, so that a shell and xqtc.toml can take it as it is.
package habit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A finder compares the nodes at each path of the samples with those of the odd document.
type finder struct {
	scope []xmltree.Binding
	read  map[string]bool // the local names that the query tests
	found []habit
}

type habit struct {
	condition string
	about     string // a local name
}

// Broken returns the habits of the samples that a document breaks. Those about names that the query reads come first.
func Broken(in problem.Input, query *core.Program, samples []*xmltree.Node, odd *xmltree.Node) (conditions []string) {
	f := &finder{scope: query.Scope, read: map[string]bool{}}
	for e := range query.All() {
		if step, ok := e.(*core.Step); ok {
			f.read[step.Test.Name.Local] = true
		}
	}
	path := "."
	switch kind, name := in.Split(); kind {
	case problem.Doc:
		path = fmt.Sprintf(`doc("%s")`, strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(name))
	case problem.Var:
		path = "$" + name
	}
	if in.Document {
		f.children(strings.TrimPrefix(path, "."), samples, []*xmltree.Node{odd}, true)
	} else {
		var roots []*xmltree.Node
		for _, document := range samples {
			roots = append(roots, document.Root())
		}
		f.children(path, roots, []*xmltree.Node{odd.Root()}, true)
	}
	for _, read := range []bool{true, false} {
		for _, h := range f.found {
			if f.read[h.about] == read && !strings.Contains(h.condition, "'") {
				conditions = append(conditions, h.condition)
			}
		}
	}
	return conditions
}

func (f *finder) add(about *xmltree.Node, format string, args ...any) {
	f.found = append(f.found, habit{fmt.Sprintf(format, args...), about.Name.Local})
}

// step returns the step that selects nodes like n, with a prefix of the query where it has one.
func (f *finder) step(n *xmltree.Node) string {
	name := "Q{" + n.Name.Space + "}" + n.Name.Local
	if unprefixed, _ := xdm.ResolvePrefix(f.scope, ""); n.Kind == xmltree.Element && n.Name.Space == unprefixed || n.Kind == xmltree.Attribute && n.Name.Space == "" {
		name = n.Name.Local
	} else {
		for _, b := range f.scope {
			if uri, _ := xdm.ResolvePrefix(f.scope, b.Prefix); b.Prefix != "" && uri == n.Name.Space {
				name = b.Prefix + ":" + n.Name.Local
			}
		}
	}
	if n.Kind == xmltree.Attribute {
		return "@" + name
	}
	return name
}

func parts(nodes ...*xmltree.Node) (all []*xmltree.Node) {
	for _, n := range nodes {
		all = append(append(all, n.Attrs...), n.Children...)
	}
	return slices.DeleteFunc(all, func(n *xmltree.Node) bool { return n.Kind != xmltree.Element && n.Kind != xmltree.Attribute })
}

func like(model *xmltree.Node, parents ...*xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(parts(parents...), func(n *xmltree.Node) bool { return n.Kind != model.Kind || n.Name != model.Name })
}

// counts returns the fewest and the most nodes like a model that one of the parents has.
func counts(model *xmltree.Node, parents []*xmltree.Node) (fewest, most int) {
	all := make([]int, len(parents))
	for i, parent := range parents {
		all[i] = len(like(model, parent))
	}
	return slices.Min(all), slices.Max(all)
}

// children compares what is in the nodes at a path. With single, each document has just one of them.
func (f *finder) children(path string, usual, odd []*xmltree.Node, single bool) {
	seen := map[string]bool{}
	for _, model := range parts(slices.Concat(usual, odd)...) {
		step := f.step(model)
		if seen[step] {
			continue
		}
		seen[step] = true
		fewest, most := counts(model, usual)
		oddFewest, oddMost := counts(model, odd)
		switch {
		case fewest > 0 && oddFewest == 0 && single:
			f.add(model, "exists(%s/%s)", path, step)
		case fewest > 0 && oddFewest == 0:
			f.add(model, "every $e in %s satisfies exists($e/%s)", path, step)
		case most == 0:
			f.add(model, "empty(%s/%s)", path, step)
		case most == 1 && oddMost > 1:
			f.add(model, "empty(%s/%s[2])", path, step)
		}
		if most > 0 && oddMost > 0 {
			f.values(path+"/"+step, like(model, usual...), like(model, odd...))
			f.children(path+"/"+step, like(model, usual...), like(model, odd...), single && fewest == 1 && most == 1)
		}
	}
}

// A form is a property of a text, with the condition on $v that says so.
type form struct {
	condition string
	has       func(string) bool
}

func castable(t *xdm.Type) form {
	return form{"$v castable as xs:" + t.Name, func(text string) bool {
		_, err := xdm.Cast(xdm.NewUntyped(text), t)
		return err == nil
	}}
}

// forms lists what texts may have in common, the weaker before the stronger.
func forms(usual []string) []form {
	length := utf8.RuneCountInString
	longest := length(slices.MaxFunc(usual, func(a, b string) int { return cmp.Compare(length(a), length(b)) }))
	all := []form{{`$v != ""`, func(text string) bool { return text != "" }}}
	for _, t := range []*xdm.Type{xdm.Decimal, xdm.Integer, xdm.TypeNamed("int"), xdm.Date, xdm.DateTime, xdm.Time, xdm.Boolean} {
		all = append(all, castable(t))
	}
	all = append(all,
		form{`$v castable as xs:decimal and xs:decimal($v) > 0`, func(text string) bool {
			return castable(xdm.Decimal).has(text) && !strings.Contains(text, "-") && strings.ContainsAny(text, "123456789")
		}},
		form{`matches($v, "^[0-9]+$")`, func(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }},
		form{fmt.Sprintf("string-length($v) <= %d", longest), func(text string) bool { return length(text) <= longest }})
	return all
}

// values compares the texts of the nodes at a path, if they hold no elements.
func (f *finder) values(path string, usual, odd []*xmltree.Node) {
	texts := func(nodes []*xmltree.Node) (all []string) {
		for _, n := range nodes {
			all = append(all, xdm.TypedValue(n).String())
		}
		return all
	}
	if slices.ContainsFunc(parts(usual...), func(n *xmltree.Node) bool { return n.Kind == xmltree.Element }) {
		return
	}
	for _, form := range forms(texts(usual)) {
		lacks := func(text string) bool { return !form.has(text) }
		if !slices.ContainsFunc(texts(usual), lacks) && slices.ContainsFunc(texts(odd), lacks) {
			f.add(usual[0], "every $v in %s satisfies %s", path, form.condition)
		}
	}
}
