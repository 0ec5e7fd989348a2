package load

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// typeValues gives external variables the atomic types that the options or the settings name.
func (l *loader) typeValues(stages ...*stage) error {
	var names []string
	for _, s := range stages {
		for _, g := range s.Globals {
			if !g.External {
				continue
			}
			var given, fallback settings.Schema
			for _, name := range s.spellings(g.Var.Name) {
				names, given = append(names, name), cmp.Or(given, l.given.Values[name])
				if l.given.Vars[name].Name == "" {
					fallback = cmp.Or(fallback, l.fallback.Values[name])
				}
			}
			if err := narrowTo(g, cmp.Or(given, fallback)); err != nil {
				return err
			}
		}
	}
	return stages[0].refuseUndeclared(names, slices.Sorted(maps.Keys(l.given.Values)))
}

// narrowTo declares a variable as one value of a built-in type, which the query's own declaration must admit.
func narrowTo(g *core.Global, named settings.Schema) error {
	if named.Name == "" {
		return nil
	}
	local := strings.TrimPrefix(strings.TrimPrefix(named.Name, "xs:"), "xsd:")
	t := xdm.TypeNamed(local)
	if t == nil || t.IsAbstract() || t.Item != nil {
		err := source.Errorf(named.Span, "%s is not a built-in atomic type that a value can have, such as xs:int", named.Name)
		var all []string
		for _, t := range xdm.Types {
			all = append(all, t.Name)
		}
		if near := spell.Nearest(local, all); near != "" && near != local {
			err.Hint = "did you mean xs:" + near + "?"
		}
		return err
	}
	if own := g.Type; own != nil && (own.Max == 0 || own.Item.Node != nil || own.Item.Func != nil || own.Item.Atomic != nil && !t.DerivesFrom(own.Item.Atomic)) {
		err := source.Errorf(g.Span, "$%s is declared as %s, so it cannot be an xs:%s", g.Var.Name, own, local)
		if own.Item.Atomic != nil {
			err.Hint = "to say what it looks like, use --assume '$" + g.Var.Name.String() + " castable as xs:" + local + "'"
		}
		return err
	}
	g.Type = new(xdm.One(t))
	return nil
}

// guessValue takes a variable of which nothing is said for text, if the query only ever uses it as a value.
// Where an element would act differently, as in <a>{ $v }</a>, that is a premise.
func (l *loader) guessValue(s *stage, g *core.Global, name string) {
	if g.Type != nil || s.parameterType(g) != nil || s.annotation(osb.Variable, nil, s.spellings(g.Var.Name)) != nil ||
		s.argument(g) >= 0 && len(s.Types) > 0 {
		return
	}
	u := &uses{Index: index.New(s.Program, s.Body), seen: map[*core.Var]bool{}}
	if len(u.Uses(g.Var)) == 0 || !u.ofVariable(g.Var) {
		return
	}
	g.Type = new(xdm.One(xdm.Untyped))
	l.notef("$%s has no type and is only used as a value, so it may be any text; --value %[1]s=TYPE says more", name)
	if u.differs {
		l.assume(plain(g.Span, "$%s is a value, not an element", name))
	}
}

// uses follows a variable to the places where its value ends up.
type uses struct {
	*index.Index
	seen    map[*core.Var]bool
	differs bool // one of them would treat an element otherwise than its text
}

func (u *uses) ofVariable(v *core.Var) bool {
	if u.seen[v] {
		return true
	}
	u.seen[v] = true
	return !slices.ContainsFunc(u.Uses(v), func(ref *core.VarRef) bool { return !u.asValue(ref) })
}

func (u *uses) asValue(e core.Expr) bool {
	switch parent := u.Parent(e).(type) {
	case *core.Cast:
		return true
	case *core.Call:
		return parent.Func.ID == fn.String || parent.Func.ID == fn.Data || parent.Func.Param(slices.Index(parent.Args, e)).Item.Atomic != nil
	case *core.Apply:
		i := slices.Index(parent.Args, e)
		t := parent.Func.Types[i].Item
		return t.Atomic != nil || t == xdm.ItemType{} && parent.Func.Body != nil && u.ofVariable(parent.Func.Params[i])
	case *core.Construct:
		u.differs = u.differs || parent.Kind == xmltree.Element && e != parent.NameExpr
		return parent.Kind != xmltree.Document
	case *core.Let:
		if e == parent.Value {
			return u.ofVariable(parent.Var)
		}
		return u.asValue(parent)
	case *core.If:
		u.differs = u.differs || e == parent.Cond
		return e == parent.Cond || u.asValue(parent)
	case *core.Sequence:
		return u.asValue(parent)
	default:
		return false
	}
}
