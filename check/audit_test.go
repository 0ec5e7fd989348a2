package check

import (
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/audit"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/logic"
)

var auditedOrder = load.Options{In: "testdata/audit.dtd#order"}

// retyping breaks the flow type of the expressions with that text.
func retyping(text string, change func(flow.Type) flow.Type) func(*audit.Claims) {
	return func(c *audit.Claims) {
		s := &c.Written.Stages[len(c.Written.Stages)-1]
		typeOf := s.TypeOf
		s.TypeOf = func(e core.Expr) flow.Type {
			if e.Span().Text() == text {
				return change(typeOf(e))
			}
			return typeOf(e)
		}
	}
}

func decided(t *testing.T, stages ...string) *prover {
	t.Helper()
	pr := newProver(t.Context(), problemOf(t, auditedOrder, stages...))
	pr.take(steps...)
	return pr
}

func TestTheAuditFindsABrokenAnalysis(t *testing.T) {
	const (
		lines = `/order/line`
		fails = `exactly-one(/order/note)`
		first = `<r>{ /order/line }</r>`
	)
	b := logic.NewBuilder()
	rewrittenAs := func(query string) func(*audit.Claims) {
		return func(c *audit.Claims) {
			c.Others = []audit.Form{decided(t, query).claims().Written}
			c.Others[0].Whole = true
		}
	}
	for _, c := range []struct {
		name, stages string
		breaks       func(*audit.Claims)
		want         string
	}{
		{"too few items", lines, retyping(lines, flow.Type.Item), "flow type has at"},
		{"too many items", lines, retyping(lines, func(t flow.Type) flow.Type { return t.Counted(1, t.Max) }), "has at least 1"},
		{"a stream that is cut short", `exists(for $l in /order/line return 1)`,
			retyping(`for $l in /order/line return 1`, func(flow.Type) flow.Type { return flow.Empty() }), "has at most 0"},
		{"a branch that is never taken", `if (/order/note) then 7 else 8`,
			retyping("7", func(flow.Type) flow.Type { return flow.Type{} }), "never does"},
		{"a type of node", `/order/*`,
			retyping(`/order/*`, func(t flow.Type) flow.Type { t.Nodes = t.Nodes[:1]; return t }), "not in its flow type"},
		{"a copy", `<r>{ /order/line }</r>/line`,
			retyping(`line`, func(t flow.Type) flow.Type { t.Copied = false; return t }), "not in its flow type"},
		{"a constructor", `(<a/>, <b/>)[last()]`,
			retyping(`(<a/>, <b/>)[last()]`, func(t flow.Type) flow.Type { t.Built = t.Built[:1]; return t }), "not in its flow type"},
		{"an atomic value", `count(/order/line)`,
			retyping(`count(/order/line)`, func(flow.Type) flow.Type { return flow.Scalar(values.Integers(0, 1)) }), "gives the xs:integer"},
		{"the type of the inputs", lines, func(c *audit.Claims) {
			c.Written.Stages[0].Universe = btt.NewUniverse([]btt.Input{{Grammar: decided(t, "<order/>", ".").written.stages[0].result}})
		}, "has no type for it"},
		{"a stage's grammar", first + " | /r/line", func(c *audit.Claims) {
			c.Written.Stages[0].Result = decided(t, `<r>{ /order/line[1] }</r>`, ".").written.stages[0].result
		}, "does not fit the grammar"},
		{"a rewrite's result", `count(/order/line)`, rewrittenAs(`count(/order/*)`), "another result"},
		{"a rewrite that drops an error", fails, rewrittenAs(`/order/note`), "raises FORG0005, but gives a result"},
		{"a rewrite that rejects", `1`, rewrittenAs(`error()`), "calls fn:error"},
		{"a missing obligation", fails, func(c *audit.Claims) { c.Written.Stages[0].Obligations = nil }, "no obligation"},
		{"a formula that is too tight", fails, func(c *audit.Claims) {
			c.Written.Stages[0].Obligations[0].Violations = slices.Values([]*logic.Formula{b.True(), b.And(b.Mark(1), b.Move(logic.Next, b.True()))})
		}, "no obligation"},
		{"the solver", fails, func(c *audit.Claims) {
			c.Written.Stages[0].Obligations[0].NoModel = b.Move(logic.Down, b.True())
		}, "found no model"},
		{"the verdict", fails, func(c *audit.Claims) { c.Proved = true }, "was proved, but fails with FORG0005"},
	} {
		t.Run(c.name, func(t *testing.T) {
			pr := decided(t, strings.Split(c.stages, " | ")...)
			r := pr.report
			if pr.audit(pr.claims()); r.Audit.Failed() || r.Audit.Inputs < 10 {
				t.Fatalf("before it is broken: %+v, %+v", r.Audit, r.Findings)
			}
			claims := pr.claims()
			c.breaks(&claims)
			pr.audit(claims)
			i := slices.IndexFunc(r.Findings, func(f Finding) bool { return f.Code == AuditCode && strings.Contains(f.Message, c.want) })
			if i < 0 || !r.Audit.Failed() || r.Verdict == Valid || !strings.Contains(r.Findings[i].Witness.Inputs[0].Text, "<order") {
				t.Errorf("got %s, %+v; want %q", r.Verdict, r.Findings, c.want)
			}
		})
	}
}
