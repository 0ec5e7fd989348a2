package infer

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// A checker holds the state of an inference.
type checker struct {
	ctx       context.Context
	flow      *flow.Analysis
	program   *program
	b         *logic.Builder
	inference *Inference

	schemaless bool
	trace      func(rule string, at source.Span)
	rejects    bool // the query calls fn:error
	catches    bool // it has a try
	inspects   bool // the query steps into constructed nodes

	// A checker for examples keeps only the sure cases of inexact rules. One for violations makes it when first needed.
	forExamples bool
	examples    *Inference

	top      *pebble
	inputs   []*pebble
	initial  *env
	globals  map[*core.Var]binding
	isGlobal map[*core.Var]bool
	raisers  map[core.Expr][]*Obligation // the open obligations about errors

	// While a result is described: the languages that the query tests input values for, and whether the test at hand is only a guess.
	tests    map[*btt.Node][]*strlang.Lang
	guessing bool

	out             *btt.Schema
	naming          naming
	result          target
	parents, inside map[target][]target

	progress
	interned
	derived
	judgements
}

// progress is the state of the formula under way.
type progress struct {
	depth, unfolding       int // of the walks and of the recursive calls
	invocations            int // of function items, inside one another
	nesting, work, allWork int
	judging                map[invalidKey]bool
	looping                bool // the claim may be made of many bindings at once

	// How tight the formula is to be.
	unfoldable  int  // how many recursive calls may be unfolded inside one another
	roughCounts bool // large numbers of children are not counted one by one

	// Where it could be tighter.
	inexact     bool // the rule under way has approximated; judge returns that
	gap         *Gap // where it first did, for messages
	cut         bool // a caller was not looked into, or a count was rough
	discardable bool // an element was followed to where it may be thrown away
	folded      bool // some recursion could be unfolded further
}

// interned holds the values whose equality is identity.
type interned struct {
	ids, marks   int
	statements   map[statement]*claim
	compounds    map[string]*claim
	items        map[item]*item
	envs         map[env]*env
	tupleGroups  map[tupleGroup]*tupleGroup
	sets         map[string]*values.Set
	pebbles      map[pebbleKey]*pebble
	choices      map[choice]*pebble
	propositions map[string]int
	machines     map[machineKey]*machine
	fields       map[fieldKey]*fieldMachine
	tables       map[tableKey]*table
}

// derived holds facts about the query and the schemas, each worked out on first use.
type derived struct {
	layouts       map[*btt.Model]*layout
	misfits       map[misfitKey]func(*item) *claim
	doubts        map[doubtKey][]*btt.Node
	free          map[core.Expr][]*core.Var
	makers        map[*core.Function]bool
	writtenNames  map[*btt.Node]xmltree.NameSet
	computedNames map[computedKey]xmltree.NameSet
	letters       map[lettersKey][]*letter
	needed        map[needsKey][]xmltree.Binding
	namespaces    map[int][]xmltree.Binding
	rescoping     *rescoping
	keys          *keys
}

// judgements holds the results of the rules.
type judgements struct {
	runs, unfolded map[runKey]memo[outcomes]
	steps          map[stepKey]memo[outcomes]
	conditions     map[conditionKey]memo[condition]
	values         map[valueKey]memo[*claim]
	spellings      map[spellingKey]memo[*claim]
}

func newInterned() interned {
	return interned{
		ids:          never.id,
		statements:   map[statement]*claim{},
		compounds:    map[string]*claim{},
		items:        map[item]*item{},
		envs:         map[env]*env{},
		tupleGroups:  map[tupleGroup]*tupleGroup{},
		sets:         map[string]*values.Set{},
		pebbles:      map[pebbleKey]*pebble{},
		choices:      map[choice]*pebble{},
		propositions: map[string]int{},
		machines:     map[machineKey]*machine{},
		fields:       map[fieldKey]*fieldMachine{},
		tables:       map[tableKey]*table{},
	}
}

func newDerived() derived {
	return derived{
		layouts:       map[*btt.Model]*layout{},
		misfits:       map[misfitKey]func(*item) *claim{},
		doubts:        map[doubtKey][]*btt.Node{},
		free:          map[core.Expr][]*core.Var{},
		makers:        map[*core.Function]bool{},
		writtenNames:  map[*btt.Node]xmltree.NameSet{},
		computedNames: map[computedKey]xmltree.NameSet{},
		letters:       map[lettersKey][]*letter{},
		needed:        map[needsKey][]xmltree.Binding{},
		namespaces:    map[int][]xmltree.Binding{},
	}
}

func newJudgements() judgements {
	return judgements{
		runs:       map[runKey]memo[outcomes]{},
		unfolded:   map[runKey]memo[outcomes]{},
		steps:      map[stepKey]memo[outcomes]{},
		conditions: map[conditionKey]memo[condition]{},
		values:     map[valueKey]memo[*claim]{},
		spellings:  map[spellingKey]memo[*claim]{},
	}
}

func newChecker(ctx context.Context, a *flow.Analysis, b *logic.Builder, opts Options) *checker {
	c := &checker{
		ctx: ctx, flow: a, program: newProgram(a), b: b, schemaless: opts.Schemaless, trace: opts.Trace,
		globals: map[*core.Var]binding{}, isGlobal: map[*core.Var]bool{}, raisers: map[core.Expr][]*Obligation{},
		parents: map[target][]target{}, inside: map[target][]target{},
		progress: progress{unfoldable: fewUnfoldings, judging: map[invalidKey]bool{}},
		interned: newInterned(), derived: newDerived(), judgements: newJudgements(),
	}
	c.inference = &Inference{c: c}
	for _, g := range a.Problem.Program.Globals {
		c.isGlobal[g.Var] = true
	}
	c.rejects = slices.ContainsFunc(c.program.exprs, func(e core.Expr) bool { return flow.IsCall(e, fn.Error) })
	c.catches = slices.ContainsFunc(c.program.exprs, func(e core.Expr) bool {
		_, isTry := e.(*core.Try)
		return isTry
	})
	c.inspects = slices.ContainsFunc(c.program.exprs, func(e core.Expr) bool {
		_, isStep := e.(*core.Step)
		return isStep && a.Focus(e).HasOtherNodes()
	})
	c.placeInputs()
	return c
}

// unfoldUpTo sets how far recursion is followed, and forgets what was worked out under another limit.
func (c *checker) unfoldUpTo(calls int) {
	c.unfoldable, c.folded, c.judgements = calls, false, newJudgements()
}

func (c *checker) fresh() int {
	c.ids++
	return c.ids
}

func (c *checker) obligation(at site, code codes.Code, message string, broken func(*env) *claim) *Obligation {
	return &Obligation{Span: at.expr.Span(), Code: string(code), Message: message, Expr: at.expr, c: c, site: at, broken: broken}
}

// oblige adds an obligation, unless it is not possible to break or the flow types alone prove it. Then it returns nil.
func (c *checker) oblige(at site, code codes.Code, message string, possible bool, broken func(*env) *claim) *Obligation {
	if !c.flow.Reached(at.expr) {
		return nil
	}
	if possible {
		c.withinBudget(func() { possible = broken(typesOnly) != never })
	}
	if !possible {
		c.inference.Safe = append(c.inference.Safe, at.expr.Span())
		return nil
	}
	o := c.obligation(at, code, message, broken)
	c.inference.Obligations = append(c.inference.Obligations, o)
	if at.raises != "" {
		c.raisers[at.expr] = append(c.raisers[at.expr], o)
	}
	return o
}

// approximate notes that a rule is not exact at e, and returns the claim that is always true.
func (c *checker) approximate(e core.Expr, reason string) *claim {
	return c.loosen(e, reason, looseRule)
}

// opaque is approximate for an expression that has no rule at all.
func (c *checker) opaque(e core.Expr) *claim { return c.loosen(e, "is known only by its type", noRule) }

func (c *checker) loosen(e core.Expr, reason string, why cause) *claim {
	if c.inexact = true; c.gap == nil && e != nil {
		c.gap = &Gap{Span: e.Span(), Reason: reason, cause: why}
	}
	return always
}
