package narrow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check/internal/inferred/tree"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// longestType is the most characters that a change spends on a type.
const longestType = 120

// changes says in words how new content differs from that of a form. What changed inside a child is that child's to say.
func (n *narrower) changes(f *tree.Form, now *tree.Pattern) (changes []tree.Change) {
	add := func(format string, args ...any) {
		changes = added(changes, tree.Change{Text: fmt.Sprintf(format, args...), At: n.at})
	}
	var seen []string
	for _, part := range slices.Concat(leaves(f.Content), leaves(now)) {
		name := nameOf(part, f)
		if slices.Contains(seen, name) {
			continue
		}
		seen = append(seen, name)
		is := func(p *tree.Pattern) bool { return isLeaf(p) && nameOf(p, f) == name }
		least, most := f.Content.Count(is)
		if lo, hi := now.Count(is); part.Op != tree.Data && (lo > least || hi != most && most != 0) {
			add("%s %s", name, counted(lo, hi, most))
		}
		before, after := slices.DeleteFunc(leaves(f.Content), not(is)), slices.DeleteFunc(leaves(now), not(is))
		if len(after) == 1 && !slices.Contains(before, after[0]) {
			for _, text := range narrowing(name, before, after[0]) {
				add("%s", text)
			}
		}
	}
	if len(changes) == 0 && outline(f.Content) != outline(now) {
		add("%s may hold only some combinations", tree.Label(f.Node.Names))
	}
	return changes
}

func not(test func(*tree.Pattern) bool) func(*tree.Pattern) bool {
	return func(p *tree.Pattern) bool { return !test(p) }
}

func isLeaf(p *tree.Pattern) bool {
	return p.Op == tree.Child || p.Op == tree.Attribute || p.Op == tree.Data
}

func leaves(content *tree.Pattern) (all []*tree.Pattern) {
	content.Walk(func(p *tree.Pattern) {
		if isLeaf(p) {
			all = added(all, p)
		}
	})
	return all
}

func nameOf(p *tree.Pattern, in *tree.Form) string {
	switch p.Op {
	case tree.Child:
		return tree.Label(p.Element.Names)
	case tree.Attribute:
		if name, _ := p.Names.Single(); name.Space == xmltree.XSINamespace {
			return "@xsi:" + name.Local
		}
		return "@" + tree.Label(p.Names)
	default:
		return tree.Label(in.Node.Names)
	}
}

func counted(least, most, mostBefore int) string {
	switch {
	case most == 0:
		return "is not allowed"
	case least == 1 && most == mostBefore || least == 1 && mostBefore == 0:
		return "is required"
	case most == tree.Unbounded:
		return fmt.Sprintf("must occur at least %d times", least)
	case least == most && most == 1:
		return "must occur once"
	case least == 0 && most == 1:
		return "may occur only once"
	}
	return fmt.Sprintf("must occur %d to %d times", least, most)
}

// narrowing says which values, or which forms, a part has lost.
func narrowing(name string, before []*tree.Pattern, now *tree.Pattern) (texts []string) {
	if now.Op != tree.Child {
		if spec, _ := tree.Spec(now, false); spec != nil && now.Lang != tree.Values(now.Op, now.Node) {
			texts = append(texts, name+" must be "+source.Shorten(tree.Describe(spec), longestType))
		}
		return texts
	}
	for _, p := range before {
		for i := 0; p.Op == tree.Child && i < len(p.Element.Forms); i++ {
			node := p.Element.Forms[i].Node
			switch {
			case slices.ContainsFunc(now.Element.Forms, func(f *tree.Form) bool { return f.Node == node }):
			case node.Shape.Nil && !slices.ContainsFunc(now.Element.Forms, func(f *tree.Form) bool { return f.Node.Shape.Nil }):
				texts = append(texts, name+" may not be nil")
			case node.Shape.XsiType.Local != "":
				texts = append(texts, name+" may not have the xsi:type "+node.Shape.XsiType.Local)
			}
		}
	}
	return texts
}

// outline writes a pattern without what is inside its elements.
func outline(p *tree.Pattern) string {
	var text strings.Builder
	p.Walk(func(part *tree.Pattern) {
		if fmt.Fprint(&text, part.Op, len(part.Items), part.Min, part.Max, part.Names); part.Op == tree.Child {
			text.WriteString(part.Element.Names.String())
		}
	})
	return text.String()
}
