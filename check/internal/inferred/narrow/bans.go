package narrow

// This file is the fallback for a violation that is too large to follow: plain demands that leave it no model.

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// The most bans for one violation, and the most that are weighed against one of its models.
const (
	mostBans    = 8
	mostWeighed = 16
)

// A Banner chooses bans: formulas such as "some note has a note inside", each true of the documents that must go.
type Banner struct {
	Formulas *logic.Builder
	Universe *btt.Universe
	Solve    func(*logic.Formula) solver.Result
	chosen   []*logic.Formula
}

// Bans returns some that, with those chosen before, leave a violation no model and the schema some document.
func (b *Banner) Bans(violation *logic.Formula) (bans []*logic.Formula, ok bool) {
	for range mostBans {
		result := b.solveWithout(violation, bans...)
		if result.NoModel() {
			bans = b.needed(violation, bans)
			b.chosen = append(b.chosen, bans...)
			return bans, true
		} else if result.Status != solver.Satisfiable {
			break
		}
		ban := b.choose(violation, bans, b.traits(result.Inputs[0], b.Universe.Input(0)))
		if ban == nil {
			break
		}
		bans = append(bans, ban)
	}
	return nil, false
}

func (b *Banner) solveWithout(f *logic.Formula, bans ...*logic.Formula) solver.Result {
	return b.Solve(b.Formulas.And(f, b.Formulas.Not(b.Formulas.Or(slices.Concat(b.chosen, bans)...))))
}

// choose prefers the mildest ban that settles the violation, and then the one that takes out the deepest node.
func (b *Banner) choose(violation *logic.Formula, bans []*logic.Formula, t traits) *logic.Formula {
	with := func(ban *logic.Formula) []*logic.Formula { return append(slices.Clip(bans), ban) }
	leavesSome := func(ban *logic.Formula) bool {
		return b.solveWithout(b.Formulas.True(), with(ban)...).Status == solver.Satisfiable
	}
	for _, kind := range [][]*logic.Formula{t.repeats, t.lacks, t.has} {
		for _, ban := range kind[:min(len(kind), mostWeighed)] {
			if b.solveWithout(violation, with(ban)...).NoModel() && leavesSome(ban) {
				return ban
			}
		}
	}
	all := slices.Concat(t.repeats, t.has, t.lacks)
	if i := slices.IndexFunc(all, leavesSome); i >= 0 {
		return all[i]
	}
	return nil
}

// needed drops each ban that the others make idle.
func (b *Banner) needed(violation *logic.Formula, bans []*logic.Formula) []*logic.Formula {
	for i := len(bans) - 2; i >= 0; i-- {
		if others := slices.Delete(slices.Clone(bans), i, i+1); b.solveWithout(violation, others...).NoModel() {
			bans = others
		}
	}
	return bans
}

// traits are the choices that a document makes where its schema leaves one, the deepest first.
type traits struct{ repeats, lacks, has []*logic.Formula }

func (b *Banner) traits(root *xmltree.Node, declared *btt.Node) (t traits) {
	var visit func(n *xmltree.Node, declared *btt.Node)
	visit = func(n *xmltree.Node, declared *btt.Node) {
		parts, entered := slices.Concat(n.Attrs, n.Children), map[*xmltree.Node]bool{}
		for _, o := range declared.Children() {
			if o.Node.Kind != xmltree.Element && o.Node.Kind != xmltree.Attribute {
				continue
			}
			found := slices.DeleteFunc(slices.Clone(parts), func(p *xmltree.Node) bool { return p.Kind != o.Node.Kind || !o.Node.Names.Has(p.Name) })
			for _, part := range found {
				if !entered[part] {
					entered[part] = true
					visit(part, o.Node)
				}
			}
			if n.Kind == xmltree.Element {
				b.note(&t, declared, o, len(found))
			}
		}
	}
	visit(root, declared)
	return t
}

// note adds the traits of an element that has so many children of one declaration.
func (b *Banner) note(t *traits, parent *btt.Node, child btt.Occurrence, count int) {
	f := b.Formulas
	is := func(n *btt.Node) *logic.Formula { return f.And(f.Kind(n.Kind), f.Named(n.Names)) }
	first := func(wanted *logic.Formula, dir logic.Dir) *logic.Formula {
		type onward struct{ *logic.Formula }
		return f.Move(dir, f.Var(onward{wanted}, "Onward", func(x *logic.Formula) *logic.Formula { return f.Or(wanted, f.Move(logic.Next, x)) }))
	}
	some := func(inside *logic.Formula) *logic.Formula { return f.Somewhere(f.And(is(parent), inside)) }
	one := is(child.Node)
	if count > max(1, child.Min) {
		t.repeats = added(t.repeats, some(first(f.And(one, first(one, logic.Next)), logic.Down)))
	}
	if count == 0 {
		t.lacks = added(t.lacks, some(f.Not(first(one, logic.Down))))
	} else if child.Min == 0 {
		t.has = added(t.has, some(first(one, logic.Down)))
	}
}
