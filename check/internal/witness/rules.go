package witness

import (
	"context"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/rule"
	"github.com/xqtc/xqtc/xquery"
)

// Enforcing is New for a result that must also keep some rules.
func Enforcing(p *problem.Problem, rules ...*rule.Rule) *Runner {
	r := New(p)
	r.rules = rules
	r.hints = sync.OnceValue(func() *hints {
		mentioned := p.ConditionExprs()
		for _, each := range rules {
			if offenders := each.Offenders(); offenders != nil {
				mentioned = append(mentioned, offenders)
			}
		}
		return gather(p.Stages(), mentioned...).breaking(p)
	})
	return r
}

// brokenRules evaluates the Schematron rules that the result must keep. The run has limits of its own, so it ends.
func (e *execution) brokenRules(result *xmltree.Node) (problems []btt.Problem) {
	rules := e.rules
	if len(rules) == 0 {
		return nil
	}
	outcome := rule.Validate(context.Background(), rules, result, xquery.Inputs{Now: e.world.now, Confirm: true, Steps: mostSteps, Bytes: mostBytes})
	e.Work, e.readClock = e.Work+len(rules)/rulesPerWork+outcome.Steps/stepsPerWork, e.readClock || outcome.ReadClock
	for _, f := range outcome.Failures {
		node := f.Node
		if node.Kind == xmltree.Document {
			node = node.Root()
		}
		problems = append(problems, btt.Problem{Code: string(codes.Rule), Message: f.Message, Node: node, Decl: f.Rule.Span})
	}
	return problems
}

// rulesPerWork is how many rules cost a unit of Work to set up.
const rulesPerWork = 10
