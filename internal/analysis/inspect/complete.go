package inspect

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// hole stands in for the name that is being typed.
const hole = "xqtc-hole"

// A Completion is a name that the schemas allow at a place.
type Completion struct {
	Label     string
	Text      string // what replaces the word at the cursor
	Detail    string
	Attribute bool
}

// WordAt returns the bounds of the name around an offset, which a Completion replaces.
func WordAt(text string, offset int) (start, end int) {
	start = len(strings.TrimRightFunc(text[:offset], isQNameChar))
	if axis := strings.LastIndex(text[start:offset], "::"); axis >= 0 {
		start += axis + len("::")
	}
	return start, len(text) - len(strings.TrimLeftFunc(text[offset:], isQNameChar))
}

// Complete returns the names that may stand at an offset of a file's unsaved text, the likeliest first.
// The file is the query or a module that it imports, and need not be finished.
func Complete(ctx context.Context, query, file string, offset int, opts load.Options) []Completion {
	text := opts.Overlay[file]
	start, end := WordAt(text, offset)
	opts.Overlay = maps.Clone(opts.Overlay)
	for opts.Overlay[file] = range mended(ctx, text[:start]+hole, text[end:]) {
		if q, err := Open(ctx, query, opts); err == nil {
			return q.fillHole()
		}
	}
	return nil
}

func (q *Query) fillHole() []Completion {
	for _, e := range q.Index.All() {
		switch e := e.(type) {
		case *core.Step:
			if e.Test.Name.Local == hole {
				return q.stepNames(e)
			}
		case *core.Construct:
			if e.Name.Local == hole && e.Kind == xmltree.Attribute {
				return q.attributeNames(e)
			} else if e.Name.Local == hole {
				return q.elementNames(e)
			}
		default:
		}
	}
	return nil
}

// stepNames lists what a step could select. After a plain slash, that includes attributes.
func (q *Query) stepNames(step *core.Step) []Completion {
	from := q.Focus(step)
	if !from.HasNodes() || from.Unknown {
		from = q.guess(q.Index.FocusOf(step))
	}
	all := q.selectable(from, step, step.Axis, "")
	if TestSpan(step).Text() == hole {
		all = append(all, q.selectable(from, step, xdm.Attribute, "@")...)
	}
	return all
}

func (q *Query) selectable(from flow.Type, at *core.Step, axis xdm.Axis, lead string) (all []Completion) {
	kind := xmltree.Element
	if axis == xdm.Attribute {
		kind = xmltree.Attribute
	}
	selected := q.Step(from, axis, xdm.NodeTest{Kind: kind})
	for _, name := range Names(selected) {
		test := xdm.NodeTest{Kind: kind, Name: xdm.NameTest{Space: name.Space, Local: name.Local}}
		t := selected.Passing(xdm.ItemType{Node: &test}, true)
		if axis == xdm.Child || axis == xdm.Attribute {
			t = q.Step(from, axis, test)
		}
		text := lead + q.StepName(name, at, axis == xdm.Attribute)
		all = append(all, Completion{Label: text, Text: text, Detail: DescribeType(t, Brief), Attribute: axis == xdm.Attribute})
	}
	return all
}

// Names returns the names of the elements and attributes of a type, each once. Wildcards and the xsi attributes have none.
func Names(t flow.Type) (names []xmltree.Name) {
	seen := map[xmltree.Name]bool{}
	add := func(set xmltree.NameSet) {
		if _, listed, _ := set.Mentioned(); set.Finite() {
			for _, name := range listed {
				if !seen[name] && name.Local != "" && name.Space != xmltree.XSINamespace {
					seen[name], names = true, append(names, name)
				}
			}
		}
	}
	for _, n := range t.Nodes {
		add(n.Names)
	}
	for _, c := range t.Built {
		add(flow.StaticNames(c))
	}
	return names
}

// guess stands in for the type of an expression that no input reaches, as in a function that nothing calls yet.
// It goes by the declared types of parameters and the names in steps.
func (q *Query) guess(e core.Expr) flow.Type {
	if step := lastStep(e); step != nil {
		if t := q.Step(q.guess(q.Index.FocusOf(step)), step.Axis, step.Test); t.HasNodes() || !flow.TestsName(step.Test) {
			return t
		}
		return q.anywhere(step.Test)
	}
	switch e := e.(type) {
	case *core.Filter:
		return q.guess(e.Base)
	case *core.Treat:
		return q.guess(e.Operand)
	case *core.Context:
		return q.guess(q.Index.FocusOf(e))
	case *core.VarRef:
		b := q.Index.Binder(e.Var)
		if b.Function != nil && b.Function.Types[b.Param].Item.Node != nil {
			return q.anywhere(*b.Function.Types[b.Param].Item.Node)
		}
		if i := q.InputFor(e.Var); i >= 0 {
			return q.Input(i)
		}
		if values := q.ValuesOf(e.Var); b.Expr != nil && len(values) == 1 {
			return q.guess(values[0])
		}
	default:
	}
	return flow.Empty()
}

// anywhere returns the nodes of all the inputs that pass a test.
func (q *Query) anywhere(test xdm.NodeTest) flow.Type {
	all := flow.Empty()
	for i := range q.Problem.Inputs {
		all = all.Or(q.Step(q.Input(i), xdm.DescendantOrSelf, test))
	}
	return all
}

// elementNames lists what the output allows in the place of a constructor. What may come next is first.
func (q *Query) elementNames(c *core.Construct) (all []Completion) {
	budget := maxHolders
	seen := map[xmltree.Name]bool{}
	for _, e := range slices.Concat(q.expectedAt(c), q.allowedAt(c, &budget)) {
		if name, single := e.Names.Single(); single && !seen[name] {
			seen[name] = true
			all = append(all, q.constructed(name, e.Prefix, c, q.contentOf(e)))
		}
	}
	return all
}

// expectedAt returns the declarations that may follow the constructors written before one in its parent.
func (q *Query) expectedAt(c *core.Construct) []*grammar.Element {
	parent, ok := q.Index.Parent(c).(*core.Construct)
	if !ok {
		return nil
	}
	var expected []*grammar.Element
	for _, target := range q.Targets(parent) {
		for _, shape := range btt.Compile(q.Problem.Output.Grammar).Shapes(target) {
			state := shape.Model().Start()
			for _, part := range parent.Content[:max(slices.Index(parent.Content, core.Expr(c)), 0)] {
				for _, name := range Names(q.Of(part).OfKind(xmltree.Element)) {
					if matched := state.Candidates(name); len(matched) > 0 {
						state = state.Next(matched)
					}
				}
			}
			expected = append(expected, state.Expected()...)
		}
	}
	return expected
}

// attributeNames lists the attributes that the output allows, less those that the start tag has.
func (q *Query) attributeNames(c *core.Construct) (all []Completion) {
	taken := map[xmltree.Name]bool{}
	if parent, ok := q.Index.Parent(c).(*core.Construct); ok {
		for _, part := range parent.Content {
			if sibling, ok := part.(*core.Construct); ok && sibling.Kind == xmltree.Attribute {
				taken[sibling.Name] = true
			}
		}
	}
	for _, a := range q.attributesAt(c) {
		if name, single := a.Names.Single(); single && !taken[name] {
			taken[name] = true
			all = append(all, q.constructed(name, a.Prefix, c, a.Type.String()))
		}
	}
	return all
}

// constructed spells a name for a constructor, and declares its namespace where no prefix is bound to that.
func (q *Query) constructed(name xmltree.Name, prefix string, at *core.Construct, detail string) Completion {
	c := Completion{Detail: detail, Attribute: at.Kind == xmltree.Attribute}
	text, bound := q.qualified(name, at, c.Attribute)
	direct := strings.HasPrefix(strings.TrimPrefix(at.Source.Text(), "<"), hole)
	declaration := fmt.Sprintf(`="%s"`, strings.NewReplacer("&", "&amp;", `"`, "&quot;", "<", "&lt;", "{", "{{", "}", "}}").Replace(name.Space))
	switch {
	case bound:
		c.Label, c.Text = text, text
	case q.Problem.Output.Grammar.Language == grammar.DTD:
		c.Label = strings.TrimPrefix(prefix+":"+name.Local, ":")
		c.Text = c.Label
	case !direct:
		c.Label, c.Text = name.Local, "Q{"+name.Space+"}"+name.Local
	case c.Attribute:
		c.Label = cmp.Or(prefix, "ns") + ":" + name.Local
		c.Text = "xmlns:" + cmp.Or(prefix, "ns") + declaration + " " + c.Label
	default:
		c.Label, c.Text = name.Local, name.Local+" xmlns"+declaration
	}
	return c
}
