package witness

import (
	"context"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// underEveryChoice drops the faults of a run that go away when the processor chooses otherwise.
// If that is all of them, but every way has some fault, the input still fails, and they stay.
func (e *execution) underEveryChoice(ctx context.Context, base Trial) {
	steady := slices.Clone(e.Faults)
	for w := e.world; e.Outcome == Fails && w.way+1 < min(e.ways, xdm.AllOrders); {
		w.way, base.Work = w.way+1, e.Work
		other := e.execute(ctx, base, w)
		e.Work, e.ways, e.readClock = other.Work, max(e.ways, other.ways), e.readClock || other.readClock
		steady = slices.DeleteFunc(steady, func(f *Fault) bool {
			again := other.Find(f.ID)
			// Where the ways are only sampled, one that passes may be missed, so a fault must not even vary.
			return again == nil || e.ways > xdm.AllOrders && !f.isAbout(again)
		})
		if other.Outcome != Fails || len(steady) == 0 && e.ways > xdm.AllOrders {
			e.Outcome, e.Faults, e.Why = CannotTell, nil, "whether it fails depends on "+aChoice
		}
	}
	if len(steady) > 0 && e.Outcome == Fails {
		e.Faults = steady
	}
}

// isAbout reports whether two faults with one ID find fault with a node of the same name.
func (f *Fault) isAbout(other *Fault) bool {
	return f.node == nil || other.node == nil || f.node.Name == other.node.Name
}

const aChoice = "a choice that is left to the processor"

// noteUnknowns takes note of the results in a stage's run that the real run may not share.
func (e *execution) noteUnknowns(run *xquery.Trace) {
	e.stoodIn, e.ways = run.External || len(run.Improvised) > 0 || slices.ContainsFunc(e.problem.Inputs, isLost), max(e.ways, run.Ways)
	switch calls := run.Improvised; {
	case len(calls) == 0:
		e.taint, e.unknown = e.Runner.taint, "a function that is never run"
	case !slices.Equal(calls, e.improvised):
		e.taint, e.unknown = sync.OnceValue(func() *taint { return e.web().trace(append(lostValues(e.problem), calls...)...) }), aChoice
	}
	e.improvised, e.named, e.answers, e.lookedUp = run.Improvised, run.Named, run.Answers, run.LookedUp
}

// isUpset reports whether a result that the real run may not share could have caused an error. The names of stored
// documents are part of the input. But xqtc makes them up, so it reports no error in a value that may come from one.
func (e *execution) isUpset(raised *xquery.Error) bool {
	if e.lookedUp || e.mayBeDeclared(raised) { // what a function that was looked up is given is not followed
		return true
	} else if len(e.named) == 0 || !codes.Is(raised.Code, codes.XPTY0004) {
		return e.mayDiffer(func(t *taint) bool { return t.affectsError(raised) }, func() bool { return e.sent().causes(raised) })
	}
	open := slices.DeleteFunc(slices.Clone(e.improvised), func(call core.Expr) bool { return e.named[call] })
	return e.web().trace(append(lostValues(e.problem), open...)...).affectsError(raised)
}

// mayBeDeclared reports whether an error is about a prefix, in a run that has called a function which binds one.
func (e *execution) mayBeDeclared(raised *xquery.Error) bool {
	if !codes.Is(raised.Code, "FONS0004", "XQDY0074") {
		return false
	}
	for call := range e.answers {
		if c, ok := call.(*core.Call); ok && e.problem.Program.Engine.BindsPrefix(c.Func.Name) {
			return true
		}
	}
	return false
}
