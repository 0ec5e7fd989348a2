package values

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An Op is a scalar operation: each argument and the result is an optional atomic value.
// Callers must not change the slices that its methods return.
type Op struct{ *operation }

// A Failure is a box of arguments, one set for each, that may raise an error.
type Failure struct {
	Code string
	Args []Set
}

// A rule is what is known of an operation on sets of arguments, none of which is empty.
type rule struct {
	post func(args []Set) Set
	pre  func(args []Set, want Set) [][]Set // nil: any arguments may give any result of post
	fail func(args []Set) []Failure         // nil: it cannot fail
}

// An evaluator applies an operation to values. Nil stands for the empty sequence.
type evaluator func(args []xdm.Atomic) (xdm.Atomic, error)

type operation struct {
	rule
	run evaluator // nil if the result is not a function of the arguments

	posts    memo[string, Set]
	pres     memo[string, [][]Set]
	failures memo[string, []Failure]
}

func newOp(r rule, run evaluator) Op { return Op{&operation{rule: r, run: run}} }

func keyOf(args []Set, more ...Set) string {
	key := make([]byte, 0, keyRoom)
	for _, s := range args {
		key = s.appendKey(key)
	}
	for _, s := range more {
		key = s.appendKey(key)
	}
	return string(key)
}

func isVoid(box []Set) bool { return slices.ContainsFunc(box, Set.IsEmpty) }

// Post returns a superset of the results for all arguments in args.
func (op Op) Post(args []Set) Set {
	if isVoid(args) {
		return None()
	}
	return op.posts.get(keyOf(args), func() Set {
		trials, ok := op.tryAll(args)
		if !ok {
			return op.post(args)
		}
		var results Set
		for _, t := range trials {
			if t.err == nil {
				results = results.Union(Const(t.result))
			}
		}
		return results
	})
}

// Pre returns boxes within args that cover all arguments whose result is in want.
// When the boxes cannot all be exact, the tighter ones come first.
func (op Op) Pre(args []Set, want Set) [][]Set {
	if isVoid(args) || want.IsEmpty() {
		return nil
	}
	return op.pres.get(keyOf(args, want), func() [][]Set {
		if trials, ok := op.tryAll(args); ok {
			var boxes [][]Set
			for _, t := range trials {
				if t.err == nil && want.MayHold(t.result) {
					boxes = addBox(boxes, t.box())
				}
			}
			return boxes
		}
		if op.Post(args).Intersect(want).IsEmpty() {
			return nil
		}
		if op.pre == nil {
			return [][]Set{slices.Clone(args)}
		}
		var boxes [][]Set
		for _, box := range op.pre(args, want) {
			if len(boxes) > 0 && isTighter(boxes[len(boxes)-1], box) {
				boxes = append(boxes, box)
			} else {
				boxes = addBox(boxes, box)
			}
		}
		return boxes
	})
}

// Fail returns boxes within args that cover all arguments that raise an error.
func (op Op) Fail(args []Set) []Failure {
	if op.fail == nil || isVoid(args) {
		return nil
	}
	return op.failures.get(keyOf(args), func() []Failure {
		trials, ok := op.tryAll(args)
		if !ok {
			return mergeFailures(op.fail(args))
		}
		var failures []Failure
		for _, t := range trials {
			if t.err != nil {
				failures = append(failures, Failure{codeOf(t.err), t.box()})
			}
		}
		return mergeFailures(failures)
	})
}

func codeOf(err error) string {
	if e, ok := xdm.Catchable(err); ok {
		return e.Code
	}
	return xdm.LimitCode
}

// maxTrials is the number of argument tuples up to which an operation is simply run on each.
const maxTrials = 32

// maxFolded is the length in bytes of the longest string that is computed as a constant.
const maxFolded = 2048

// A trial is one run of an operation.
type trial struct {
	args   []xdm.Atomic
	result xdm.Atomic
	err    error
}

func (t trial) box() []Set { return constants(t.args) }

func constants(tuple []xdm.Atomic) []Set {
	box := make([]Set, len(tuple))
	for i, a := range tuple {
		box[i] = Const(a)
	}
	return box
}

// tryAll runs the operation on every tuple in args, if they are few and no run meets a limit.
func (op Op) tryAll(args []Set) ([]trial, bool) {
	if op.run == nil {
		return nil, false
	}
	all, ok := tuples(args, maxTrials)
	trials := make([]trial, len(all))
	for i, tuple := range all {
		result, err := op.run(tuple)
		if text, _ := result.(xdm.StringValue); err != nil && codeOf(err) == xdm.LimitCode || len(text.Text) > maxFolded {
			return nil, false
		}
		trials[i] = trial{tuple, result, err}
	}
	return trials, ok
}

// tuples lists the members of a box, if there are at most limit.
func tuples(box []Set, limit int) ([][]xdm.Atomic, bool) {
	all := [][]xdm.Atomic{nil}
	for _, s := range box {
		members, ok := s.Members(limit / max(len(all), 1))
		if !ok {
			return nil, false
		}
		var longer [][]xdm.Atomic
		for _, tuple := range all {
			for _, a := range members {
				longer = append(longer, append(slices.Clip(tuple), a))
			}
		}
		all = longer
	}
	return all, true
}

// isTighter reports whether box a differs from b in one argument, and lies within it there. Rules put such a box first
// to offer a witness, which joining the two would hide.
func isTighter(a, b []Set) bool {
	at, count := differences(a, b)
	return len(a) > 1 && count == 1 && a[at].Minus(b[at]).IsEmpty()
}

// differences returns in how many arguments two boxes differ, and the last of those.
func differences(a, b []Set) (last, count int) {
	for i := range a {
		if !a[i].Equal(b[i]) {
			last, count = i, count+1
		}
	}
	return last, count
}

// addBox adds a box to a list. It is joined with an earlier one that differs in at most one argument.
func addBox(boxes [][]Set, box []Set) [][]Set {
	if isVoid(box) {
		return boxes
	}
	for at, old := range boxes {
		differing, count := differences(box, old)
		if count == 1 {
			boxes[at] = replaced(old, differing, old[differing].Union(box[differing]))
		}
		if count <= 1 {
			return boxes
		}
	}
	return append(boxes, slices.Clone(box))
}

func mergeFailures(failures []Failure) []Failure {
	var codes []string
	boxes := map[string][][]Set{}
	for _, f := range failures {
		if !slices.Contains(codes, f.Code) {
			codes = append(codes, f.Code)
		}
		boxes[f.Code] = addBox(boxes[f.Code], f.Args)
	}
	var merged []Failure
	for _, code := range codes {
		for _, box := range boxes[code] {
			merged = append(merged, Failure{code, box})
		}
	}
	return merged
}

// replaced returns a copy of box with s as its i-th set.
func replaced(box []Set, i int, s Set) []Set {
	box = slices.Clone(box)
	box[i] = s
	return box
}

// failing returns the failure in which the i-th argument is one of bad.
func failing(code string, args []Set, i int, bad Set) []Failure {
	return []Failure{{code, replaced(args, i, bad)}}
}

// strict extends r to the empty sequence in the given positions, where it makes the result empty.
func strict(r rule, positions ...int) rule {
	present := func(args []Set) (out []Set, absent bool) {
		out = slices.Clone(args)
		for _, i := range positions {
			out[i], absent = args[i].Present(), absent || args[i].absent
		}
		return out, absent
	}
	extended := rule{
		post: func(args []Set) Set {
			args, absent := present(args)
			if isVoid(args) {
				return Absent()
			}
			return r.post(args).orAbsent(absent)
		},
		pre: func(args []Set, want Set) (boxes [][]Set) {
			if args, _ := present(args); !isVoid(args) {
				boxes = r.preimage(args, want)
			}
			for _, i := range positions {
				if want.absent && args[i].absent {
					boxes = append(boxes, replaced(args, i, Absent()))
				}
			}
			return boxes
		},
	}
	if r.fail != nil {
		extended.fail = func(args []Set) []Failure {
			if args, _ = present(args); isVoid(args) {
				return nil
			}
			return r.fail(args)
		}
	}
	return extended
}

// preimage is r.pre, or what r.post can tell if there is none.
func (r rule) preimage(args []Set, want Set) [][]Set {
	switch {
	case r.pre != nil:
		return r.pre(args, want)
	case r.post(args).Intersect(want).IsEmpty():
		return nil
	}
	return [][]Set{args}
}

// maxSettings is the number of cases into which a rule splits the arguments that steer it.
const maxSettings = 6

// steered makes the rule of a function whose argument at position subject is the data, and whose others
// are mostly constants. choose returns the rule for known constants, which it gets with nil for the subject;
// otherwise is for the remaining cases. Both rules see all arguments.
func steered(subject int, choose func(settings []xdm.Atomic) (rule, bool), otherwise rule) rule {
	visit := func(args []Set, f func(r rule, args []Set)) {
		all, ok := tuples(replaced(args, subject, Absent()), maxSettings)
		if !ok {
			f(otherwise, args)
		}
		for _, settings := range all {
			r, ok := choose(settings)
			if !ok {
				r = otherwise
			}
			f(r, replaced(constants(settings), subject, args[subject]))
		}
	}
	return rule{
		post: func(args []Set) (results Set) {
			visit(args, func(r rule, args []Set) { results = results.Union(r.post(args)) })
			return results
		},
		pre: func(args []Set, want Set) (boxes [][]Set) {
			visit(args, func(r rule, args []Set) { boxes = append(boxes, r.preimage(args, want)...) })
			return boxes
		},
		fail: func(args []Set) (failures []Failure) {
			visit(args, func(r rule, args []Set) {
				if r.fail != nil {
					failures = append(failures, r.fail(args)...)
				}
			})
			return failures
		},
	}
}

// giving is the rule of an operation that cannot fail, and of which only the possible results are known.
func giving(results Set) rule { return rule{post: func([]Set) Set { return results }} }

// mayFail returns r for an operation that may raise the error with any arguments.
func (r rule) mayFail(code string) rule {
	r.fail = func(args []Set) []Failure { return []Failure{{code, args}} }
	return r
}

// predicate is the rule of a test on the first argument. split returns its members that may pass and may fail.
func predicate(split func(subject Set) (pass, fail Set)) rule {
	return rule{
		post: func(args []Set) Set {
			pass, fail := split(args[0])
			return booleans(!pass.IsEmpty(), !fail.IsEmpty())
		},
		pre: func(args []Set, want Set) [][]Set {
			pass, fail := split(args[0])
			switch mayBeTrue, mayBeFalse := want.truths(); {
			case mayBeTrue && mayBeFalse:
				return [][]Set{args}
			case mayBeTrue:
				return [][]Set{replaced(args, 0, pass)}
			case mayBeFalse:
				return [][]Set{replaced(args, 0, fail)}
			}
			return nil
		},
	}
}

// truths reports which booleans are in s.
func (s Set) truths() (hasTrue, hasFalse bool) {
	return s.MayHold(xdm.NewBoolean(true)), s.MayHold(xdm.NewBoolean(false))
}
