package rule

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// A Failure is a node that breaks a rule.
type Failure struct {
	Rule    *Rule
	Node    *xmltree.Node
	Message string // the rule's own words, with its values filled in
}

// An Outcome is what some rules say of one document.
type Outcome struct {
	Failures  []Failure // in the order of the rules
	Undecided []*Rule   // they cannot be evaluated, at least on this document
	Steps     int
	ReadClock bool
}

// Validate evaluates the Schematron among some rules on a ranked document. Of the inputs it takes the clock, the limits and Confirm.
// An error in a test breaks the rule, since it ends a validation; one in a context is no match, as in XSLT.
func Validate(ctx context.Context, rules []*Rule, document *xmltree.Node, inputs xquery.Inputs) Outcome {
	v := &validation{ctx: ctx, document: document, inputs: inputs, matched: map[*subject]match{}}
	for _, r := range rules {
		if r.Unread != "" || r.assertion != nil && !v.decide(r) {
			v.Undecided = append(v.Undecided, r)
		}
	}
	return v.Outcome
}

type validation struct {
	Outcome
	ctx      context.Context
	document *xmltree.Node
	inputs   xquery.Inputs
	matched  map[*subject]match
}

// A match is the nodes that a pattern matches.
type match struct {
	nodes  []*xmltree.Node
	has    map[*xmltree.Node]bool
	unsure bool
}

// run evaluates an expression. It is sure unless it met a limit, or an error that a processor might avoid.
func (v *validation) run(p *core.Program, focus *xmltree.Node) (result xdm.Sequence, sure bool, err error) {
	inputs := v.inputs
	inputs.Context, inputs.Trace = focus, &xquery.Trace{}
	result, err = xquery.Run(v.ctx, p, inputs)
	v.Steps, v.ReadClock = v.Steps+inputs.Trace.Steps, v.ReadClock || inputs.Trace.ReadClock
	if raised, ok := errors.AsType[*xquery.Error](err); ok {
		return nil, raised.Fault() || raised.Deliberate, errors.New(raised.Code + ": " + raised.Message)
	}
	return result, err == nil && (!inputs.Confirm || len(inputs.Trace.Improvised) == 0), err
}

func (v *validation) match(c *subject) match {
	m, known := v.matched[c]
	if known {
		return m
	}
	m.has = map[*xmltree.Node]bool{}
	items, _, err := v.run(c.selector, v.document)
	for _, n := range below(v.document, err != nil) {
		truth, sure, err := v.run(c.matcher(), n)
		if m.unsure = m.unsure || !sure; err == nil && isTrue(truth) {
			items = append(items, n)
		}
	}
	for _, item := range items {
		if n, ok := item.(*xmltree.Node); ok {
			m.nodes, m.has[n] = append(m.nodes, n), true
		}
	}
	v.matched[c] = m
	return m
}

// below returns the nodes of a tree, if they are wanted.
func below(n *xmltree.Node, wanted bool) []*xmltree.Node {
	if !wanted {
		return nil
	}
	all := append([]*xmltree.Node{n}, n.Attrs...)
	for _, c := range n.Children {
		all = append(all, below(c, true)...)
	}
	return all
}

func isTrue(s xdm.Sequence) bool { return s[0] == xdm.NewBoolean(true) }

// decide records the failures of a rule, and reports whether those are surely all.
func (v *validation) decide(r *Rule) bool {
	own := v.match(r.context)
	decided := !own.unsure
	for _, n := range own.nodes {
		if slices.ContainsFunc(r.context.earlier, func(c *subject) bool { return v.match(c).has[n] }) {
			continue
		}
		switch truth, sure, err := v.run(r.fails, n); {
		case !sure || slices.ContainsFunc(r.context.earlier, func(c *subject) bool { return v.match(c).unsure }):
			decided = false
		case err != nil:
			v.Failures = append(v.Failures, Failure{r, n, v.message(r, n) + " (its test raises " + err.Error() + ")"})
		case isTrue(truth):
			v.Failures = append(v.Failures, Failure{r, n, v.message(r, n)})
		}
	}
	return decided
}

func (v *validation) message(r *Rule, n *xmltree.Node) string {
	text := r.wording(func(p piece) string {
		items, _, _ := v.run(p.value, n) // a value that cannot be had is left out
		var words []string
		for _, item := range items {
			if word, err := xdm.StringOf(item); err == nil && (len(words) == 0 || !r.context.scope.older) {
				words = append(words, word)
			}
		}
		return strings.Join(words, " ")
	})
	if text == "" {
		return "the rule " + r.Text + " is broken"
	}
	return text
}
