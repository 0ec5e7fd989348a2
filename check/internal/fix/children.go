package fix

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A repair gathers the edits that make one constructor's children fit a declaration.
type repair struct {
	*query
	guesses int                                  // at what a name stands for
	decls   map[*core.Construct]*grammar.Element // of the constructors that it has renamed
	copied  map[core.Expr][]*grammar.Element     // of the copies that it has rebuilt
	edits   []edit
	actions []action
	lossy   bool
}

// An action is a phrase of a title, with what it is done to.
type action struct {
	format  string // holds one %s
	objects []string
}

func (q *query) newRepair() *repair {
	return &repair{query: q, decls: map[*core.Construct]*grammar.Element{}, copied: map[core.Expr][]*grammar.Element{}}
}

func (r *repair) do(format, object string, edits ...edit) {
	r.edits = append(r.edits, edits...)
	i := slices.IndexFunc(r.actions, func(a action) bool { return a.format == format })
	if i < 0 {
		i, r.actions = len(r.actions), append(r.actions, action{format: format})
	}
	if !slices.Contains(r.actions[i].objects, object) {
		r.actions[i].objects = append(r.actions[i].objects, object)
	}
}

// around is do for edits that go outside any so far with the same span.
func (r *repair) around(format, object string, edits ...edit) {
	r.do(format, object)
	r.edits = slices.Concat(edits, r.edits)
}

func (r *repair) proposal(holder *core.Construct) proposal {
	var phrases []string
	for _, a := range r.actions {
		phrases = append(phrases, strings.Replace(a.format, "%s", listed(a.objects), 1))
	}
	return proposal{strings.Join(phrases, "; "), slices.Clone(r.edits), !r.lossy, holder.Span()}
}

// A step is one kind of repair to the children of a holder.
type step func(r *repair, holder *core.Construct, decl *grammar.Element)

// A trouble is what the repairs of children depend on. One element may have hundreds of faults with the same.
type trouble struct {
	holder  *core.Construct
	missing bool
}

// forChildren tries ever wider repairs of an element's children.
func (q *query) forChildren(f fault) []proposal {
	key := trouble{f.holder, f.Code == codes.MissingElement}
	if q.repairs == nil {
		q.repairs = map[trouble][]proposal{}
	}
	if q.repairs[key] == nil {
		q.repairs[key] = q.repairChildren(f)
	}
	return slices.Clone(q.repairs[key])
}

func (q *query) repairChildren(f fault) (all []proposal) {
	rename, copies, reorder := (*repair).renameChildren, (*repair).mendCopies, (*repair).reorder
	prune, fill := (*repair).prune, (*repair).fill
	plans := [][]step{{rename}, {rename, reorder}, {rename, copies}, {rename, copies, reorder}}
	// No plan both drops and invents: that would make any query valid, and mend none.
	if f.Code == codes.MissingElement {
		plans = append(plans, []step{rename, reorder, fill}, []step{rename, copies, reorder, fill})
	} else {
		plans = append(plans, []step{rename, (*repair).recast, reorder}, []step{rename, prune, reorder}, []step{rename, copies, prune, reorder}, []step{rename, reorder, fill})
	}
	for _, plan := range plans {
		r := q.newRepair()
		for _, step := range plan {
			step(r, f.holder, q.places[f.holder].decl)
		}
		if !slices.ContainsFunc(all, func(p proposal) bool { return slices.EqualFunc(p.edits, r.edits, edit.equal) }) {
			all = append(all, r.proposal(f.holder))
		}
	}
	return all
}

// forRoot renames the root, and whatever is misnamed inside it.
func (q *query) forRoot(c *core.Construct) []proposal {
	r := q.newRepair()
	r.renameChildren(nil, q.result)
	return []proposal{r.proposal(c)}
}

// Where there are more pairs of a child and a declaration than mostCompared, a repair guesses at only a few names.
const mostCompared, mostGuesses = 10_000, 20

// renameChildren gives misspelt children, and those in the wrong namespace, a name that no other child has taken.
// The content of a renamed element has never been checked, so it is renamed likewise.
func (r *repair) renameChildren(holder *core.Construct, decl *grammar.Element) {
	m, children, written := r.model(decl), r.builtIn(holder), map[string]bool{}
	for _, c := range children {
		written[c.Name.Local] = true
	}
	for _, c := range children {
		if c.NameExpr != nil || r.decls[c] != nil || !r.isDirect(c) {
			continue
		}
		to := m.named(c.Name, c.Prefix)
		if to == nil && len(children)*len(m.children) > mostCompared && r.guesses > mostGuesses {
			continue
		} else if to == nil {
			r.guesses++
			if to = m.meant(c.Name, func(name xmltree.Name) bool {
				return name.Local != c.Name.Local && written[name.Local]
			}); to == nil || !r.rename(c, to) {
				continue
			}
		} else if r.decls[holder] == nil {
			continue
		}
		r.decls[c] = to
		r.renameChildren(c, to)
	}
}

// recast gives the one undeclared child the name of the one that is required and missing. That is a guess at its meaning.
func (r *repair) recast(holder *core.Construct, decl *grammar.Element) {
	m := r.model(decl)
	strays := slices.DeleteFunc(slices.Clone(r.builtIn(holder)), func(c *core.Construct) bool {
		return r.decls[c] != nil || m.named(c.Name, c.Prefix) != nil
	})
	given, _ := r.gives(&core.Sequence{Items: holder.Content}, m)
	missing := slices.DeleteFunc(slices.Clone(m.children), func(e *grammar.Element) bool { return m.usage[e].optional || slices.Contains(given, e) })
	if len(strays) == 1 && len(missing) == 1 && r.isDirect(strays[0]) && r.rename(strays[0], missing[0]) {
		r.lossy, r.decls[strays[0]] = true, missing[0]
	}
}

// meant returns the child that a wrong name stands for, if it is not taken; or else nil.
func (m *model) meant(wrong xmltree.Name, taken func(xmltree.Name) bool) *grammar.Element {
	var names []xmltree.Name
	for _, decl := range m.children {
		if name, ok := decl.Names.Single(); ok && !taken(name) {
			names = append(names, name)
		}
	}
	if name, ok := meant(wrong, names); ok {
		return m.named(name, "")
	}
	return nil
}

func (r *repair) rename(c *core.Construct, to *grammar.Element) bool {
	name, single := to.Names.Single()
	qname, xmlns, _, ok := scope(c.Scope).declare(name, false)
	if r.model(to).dtd {
		qname, xmlns, ok = to.Label(), "", true
	}
	if !single || !ok || qname == qnameOf(c) {
		return false
	}
	r.lossy = r.lossy || !spell.IsSlip(c.Name.Local, name.Local)
	t := r.tags(c)
	edits := []edit{replace(t.name, qname+xmlns)}
	if t.endName.File != nil {
		edits = append(edits, replace(t.endName, qname))
	}
	r.do("change %s", tagOf(c)+" to <"+qname+">", edits...)
	return true
}

// branches returns the expressions whose items are an expression's own, or nil if it makes its items itself.
func branches(e core.Expr) []core.Expr {
	switch e := e.(type) {
	case *core.Sequence:
		return e.Items
	case *core.If:
		return []core.Expr{e.Then, e.Else}
	case *core.For:
		return []core.Expr{e.Body}
	case *core.Let:
		return []core.Expr{e.Body}
	case *core.Sort:
		return []core.Expr{e.Source}
	case *core.Keyed:
		return []core.Expr{e.Body}
	default:
		return nil
	}
}

// eachLeaf visits the expressions that make the items of some others.
func eachLeaf(exprs []core.Expr, visit func(core.Expr)) {
	for _, e := range exprs {
		if inner := branches(e); inner != nil {
			eachLeaf(inner, visit)
		} else {
			visit(e)
		}
	}
}

// pieces returns the parts of some content, with sequences spread out.
func pieces(exprs []core.Expr) (all []core.Expr) {
	for _, e := range exprs {
		if s, ok := e.(*core.Sequence); ok {
			all = append(all, pieces(s.Items)...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

// gives returns the declarations of the elements that an expression gives once repaired, and whether it gives undeclared ones.
func (r *repair) gives(e core.Expr, m *model) (decls []*grammar.Element, strays bool) {
	note := func(decl *grammar.Element) {
		if strays = strays || decl == nil; decl != nil && !slices.Contains(decls, decl) {
			decls = append(decls, decl)
		}
	}
	eachLeaf([]core.Expr{e}, func(leaf core.Expr) {
		if rebuilt, ok := r.copied[leaf]; ok {
			for _, decl := range rebuilt {
				note(decl)
			}
			return
		}
		t := r.Of(leaf).OfKind(xmltree.Element)
		for _, c := range t.Built {
			note(cmp.Or(r.decls[c], m.named(c.Name, c.Prefix)))
		}
		for _, n := range t.Nodes {
			name, _ := n.Names.Single()
			note(m.named(name, ""))
		}
	})
	return decls, strays
}

// A ranked is a piece of content that gives declared children.
type ranked struct {
	core.Expr
	rank int
}

func (r *repair) ranked(exprs []core.Expr, m *model) (all []ranked) {
	for _, piece := range pieces(exprs) {
		if decls, _ := r.gives(piece, m); len(decls) > 0 {
			first := slices.MinFunc(decls, func(a, b *grammar.Element) int { return m.usage[a].rank - m.usage[b].rank })
			all = append(all, ranked{piece, m.usage[first].rank})
		}
	}
	return all
}

func (r *repair) reorder(holder *core.Construct, decl *grammar.Element) {
	r.sort(holder, holder.Content, r.model(decl))
}

// sort lets the pieces of some content change places, leaving all that lies between them as it is.
func (r *repair) sort(holder *core.Construct, exprs []core.Expr, m *model) {
	slots := r.ranked(exprs, m)
	for _, slot := range slots {
		for _, branch := range branches(slot.Expr) {
			r.sort(holder, []core.Expr{branch}, m)
		}
	}
	sorted := slices.Clone(slots)
	slices.SortStableFunc(sorted, func(a, b ranked) int { return a.rank - b.rank })
	if slices.Equal(sorted, slots) {
		return
	}
	first, _ := r.bare(slots[0].Expr)
	var parts []any
	at := first.Start
	for i, slot := range slots {
		to, intoContent := r.bare(slot.Expr)
		from, fromContent := r.bare(sorted[i].Expr)
		parts, at = append(parts, r.span(at, to.Start)), to.End
		switch {
		case intoContent && !fromContent:
			parts = append(parts, "{ ", from, " }")
		case intoContent:
			parts = append(parts, from)
		default:
			parts = append(parts, sorted[i].Span())
		}
	}
	r.around("put the children of %s in the schema's order", tagOf(holder), replace(r.span(first.Start, at), parts...))
}

// prune drops the children that are not declared, and all but the first of one that cannot repeat.
func (r *repair) prune(holder *core.Construct, decl *grammar.Element) {
	m := r.model(decl)
	var seen []*grammar.Element // those that are always there by now
	var visit func(exprs []core.Expr, always bool)
	visit = func(exprs []core.Expr, always bool) {
		for _, e := range pieces(exprs) {
			decls, strays := r.gives(e, m)
			single := len(decls) == 1 && !strays && !m.usage[decls[0]].inLoop
			t := r.Of(e)
			switch {
			case strays && len(decls) == 0 && !isWholesale(e), single && slices.Contains(seen, decls[0]):
				r.lossy = true
				r.around("leave out %s", r.describe(e), r.remove(e))
				r.copied[e] = nil
			case single && t.Max > 1:
				r.lossy = true
				r.around("keep only the first %s", "<"+decls[0].Label()+">", firstOf(e))
			default:
				visit(branches(e), false)
			}
			if single && always && t.Min > 0 {
				seen = append(seen, decls[0])
			}
		}
	}
	visit(holder.Content, true)
}

// isWholesale reports whether an expression copies all the content of an element, which is too much to drop.
func isWholesale(e core.Expr) bool {
	parent, _ := wholesale(e)
	return parent != nil
}

func (q *query) describe(e core.Expr) string {
	if built := q.Of(e).Built; len(built) == 1 && built[0].NameExpr == nil {
		return tagOf(built[0])
	}
	return e.Span().Excerpt()
}
