package witness

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// A wisher is a survey that also notes what the run missed. That is dear and most surveys are dropped for their score,
// so one that is kept is run again for it.
type wisher struct {
	*survey
	reads  map[core.Expr]*xmltree.Node
	wants  []want
	wanted map[wish]bool
}

// A change is a way to give an expression what it missed at a node.
type change uint8

const (
	addChild change = iota
	addAttribute
	addDescendant
	newValue
)

// A wish is a change that an expression asks of the nodes of one name. It is the same on all inputs.
type wish struct {
	by           core.Expr
	change       change
	parent, name string
	text         string // the local name to add, or the new value
}

// A want is a wish at one node.
type want struct {
	wish
	place int
}

// The most values of one operand that are wished for, and the most expressions on the way from an operand to its nodes.
const (
	maxWished = 4
	maxTraced = 60
)

// wishes returns what the run missed.
func (s *survey) wishes() *wisher {
	if s.wisher == nil {
		again := &survey{runner: s.runner, ctx: s.ctx, index: s.index, inputs: s.inputs, lazily: s.lazily, limit: s.limit, places: s.places}
		s.wisher = &wisher{survey: again, reads: map[core.Expr]*xmltree.Node{}, wanted: map[wish]bool{}}
		again.run(&xquery.Trace{Observe: s.wisher.observe, Stepped: s.wisher.stepped})
		again.discard()
		s.places, s.wisher.survey, s.wisher.wanted = again.places, nil, nil
	}
	return s.wisher
}

func (s *wisher) observe(e core.Expr, items xdm.Sequence, whole bool) {
	s.survey.observe(e, items, whole)
	switch e := e.(type) {
	case *core.Step:
		if n := s.inputIn(items); n != nil {
			s.reads[e] = n
		}
	case *core.InstanceOf:
		if test := e.Type.Item.Node; test != nil && isNothing(items) {
			s.wantSibling(e, s.inputIn(s.latest(e.Operand).items), test.Name.Local)
		}
	case *core.Cast:
		if e.Test && isNothing(items) {
			s.wantValues(e, e.Operand, castableTo(e.Type))
		} else if !e.Test && e.Type == xdm.Boolean {
			s.wantValues(e, e.Operand, []string{strconv.FormatBool(isNothing(items))})
		}
	case *core.Call, *core.Invoke, *core.Lookup:
		if !isNothing(items) {
			return
		}
		if operands := core.Children(e); len(operands) > 1 {
			s.compared(e, operands[0], operands[1])
			s.compared(e, operands[1], operands[0])
		}
	default:
	}
}

// castableTo returns plain values of a type. A date comes with its digits alone too, from which queries often build one.
func castableTo(t *xdm.Type) []string {
	texts := slices.DeleteFunc(plainValues(), func(text string) bool { return !fits(text, t) })
	if t.IsCalendar() && len(texts) > 0 {
		texts = append(texts, strings.NewReplacer("-", "", ":", "", "T", "").Replace(texts[0]), "01.01.2001", "01/01/2001")
	}
	return texts
}

// stepped wishes for the node that a step did not find.
func (s *wisher) stepped(e *core.Step, from *xmltree.Node, found int) {
	if found > 0 {
		return
	}
	if from.Kind == xmltree.Document && s.original(from) == nil && e.Axis != xdm.Child {
		from = from.Root()
	}
	if from = s.original(from); from == nil {
		return
	}
	switch local := e.Test.Name.Local; {
	case e.Test.Kind == xmltree.Text:
		s.want(e, newValue, from, "a")
	case e.Axis == xdm.Attribute:
		s.want(e, addAttribute, from, local)
	case e.Axis == xdm.Child:
		s.want(e, addChild, from, local)
	case local == "":
	case e.Axis == xdm.Descendant || e.Axis == xdm.DescendantOrSelf:
		if s.want(e, addDescendant, cmp.Or(from.Root(), from), local); s.copies != nil {
			s.want(e, addDescendant, from, local)
		}
	case e.Axis == xdm.Self || e.Axis == xdm.FollowingSibling || e.Axis == xdm.PrecedingSibling:
		s.wantSibling(e, from, local)
	}
}

func (s *wisher) want(by core.Expr, c change, n *xmltree.Node, text string) {
	w := wish{by: by, change: c, name: n.Name.Local, text: text}
	if n.Parent != nil {
		w.parent = n.Parent.Name.Local
	}
	if !s.wanted[w] && (c == newValue && holdsValue(n) && n.StringValue() != text || c != newValue && isElement(n)) {
		s.wanted[w], s.wants = true, append(s.wants, want{w, s.placeOf(n)})
	}
}

func (s *wisher) wantSibling(by core.Expr, n *xmltree.Node, local string) {
	if n != nil && n.Parent != nil && local != "" {
		s.want(by, addChild, n.Parent, local)
	}
}

// compared wishes that one operand of a test, such as @tag = "245", were like the other.
func (s *wisher) compared(e, operand, other core.Expr) {
	var texts []string
	for _, value := range atomsIn(s.latest(other).items) {
		text := value.String()
		call, isCall := e.(*core.Call)
		switch _, numeric := value.(xdm.Number); {
		case isCall && call.Func.Is(fn.TakesPattern):
			if other != call.Args[1] {
				continue
			}
			if members := s.runner.matching(call.Func, text); len(members) > 0 {
				texts = append(append(texts, members[max(len(members)-2, 0):]...), members[0])
			}
		case numeric && isLength(s.index.Defined(operand)):
			if n, err := strconv.Atoi(text); err == nil && n >= 0 && n <= maxSwept {
				texts = append(texts, strings.Repeat("a", n), strings.Repeat("1", n), strings.Repeat("a", n+1))
			}
		case numeric:
			texts = append(append(texts, text), neighbours(value)[:2]...)
		case isCall && !call.Func.Is(fn.Operator) && call.Func.Param(1).Item.Atomic == xdm.String:
			texts = append(texts, text, "1"+text+"1")
		default:
			texts = append(texts, text)
		}
	}
	s.wantValues(e, operand, texts)
}

// matching is the function of that name, with a memory.
func (r *Runner) matching(f *xdm.Builtin, pattern string) []string {
	members, known := r.members.Load(pattern)
	if !known {
		members = matching(f, pattern)
		r.members.Store(pattern, members)
	}
	return members.([]string)
}

func isLength(e core.Expr) bool {
	call, ok := e.(*core.Call)
	return ok && call.Func.ID == fn.StringLength
}

// atomsIn returns the first few values of a sequence, with the keys of a map in its place.
func atomsIn(items xdm.Sequence) (all []xdm.Atomic) {
	for _, item := range items[:min(len(items), maxWished)] {
		switch item := item.(type) {
		case xdm.Atomic:
			all = append(all, item)
		case *xmltree.Node:
			all = append(all, xdm.NewUntyped(item.StringValue()))
		case *xdm.Map:
			for _, entry := range item.Entries() {
				all = append(all, entry.Key)
			}
		}
	}
	return all[:min(len(all), maxWished)]
}

// wantValues wishes that an operand had each of some values. Its node gets the value whole, or in place of the part
// that the operand has now. An operand such as name($e) asks for a sibling.
func (s *wisher) wantValues(by, operand core.Expr, texts []string) {
	if len(texts) == 0 {
		return
	}
	n, now := s.origin(operand), atomsIn(s.latest(operand).items)
	if n == nil {
		return
	}
	for _, text := range texts {
		if len(now) > 0 && isElement(n) && (now[0].String() == n.Name.Local || now[0].String() == n.QName()) {
			s.wantSibling(by, n, text)
			continue
		}
		if s.want(by, newValue, n, text); len(now) == 0 || now[0].String() == "" || !holdsValue(n) {
			continue
		}
		for _, times := range []int{1, -1} {
			s.want(by, newValue, n, strings.Replace(n.StringValue(), now[0].String(), text, times))
		}
	}
}

// origin guesses the input node from which an expression got its latest value: the one that was seen last on the way.
func (s *survey) origin(e core.Expr) (origin *xmltree.Node) {
	todo, when := []core.Expr{e}, int32(0)
	for i := 0; i < min(len(todo), maxTraced); i++ {
		seen := s.latest(todo[i])
		n := s.fieldOf(todo[i])
		if n == nil {
			todo = append(todo, s.feeders(todo[i])...)
		} else if seen.time > when {
			origin, when = n, seen.time
		}
	}
	return origin
}
