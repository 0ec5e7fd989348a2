// Package regex matches XPath regular expressions, with groups and back-references, by backtracking within a budget.
// It compiles the tree that package strlang reads, from which the prover's languages are also built.
package regex

import (
	"errors"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxInstructions bounds an expression once its counted groups are written out.
const maxInstructions = 200_000

// A Regexp is a compiled expression. It is safe for concurrent use.
type Regexp struct {
	*strlang.Regexp

	program                      []instruction
	registers                    int // two for each group, then one for each loop
	multiline, foldCase, backref bool
}

type instruction struct {
	code     code
	chars    strlang.Set
	min, max int // of a run; a negative max is no bound
	register int
	target   int
	lazy     bool // of a fork: try the target first
}

type code uint8

const (
	run     code = iota // from min to max of chars, as many as possible
	begin               // ^
	end                 // $
	again               // the text of the group whose start is in register
	save                // put the position in register
	fork                // go on, and failing that go to target
	jump                // go to target
	stalled             // go to target if the position is that in register
	matched
)

// Compile reads an expression with its flags.
func Compile(expr, flags string) (*Regexp, error) {
	if len(expr) > maxInstructions {
		return nil, tooLarge()
	}
	tree, err := strlang.ParseRegexp(expr, flags)
	switch {
	case errors.Is(err, strlang.ErrFlags):
		return nil, xdm.Errorf("FORX0001", "%s are not flags of a regular expression", xdm.Quote(flags))
	case errors.Is(err, strlang.ErrTooDeep):
		return nil, xdm.Limitf("a regular expression is %v", strlang.ErrTooDeep)
	case err != nil:
		return nil, xdm.Errorf("FORX0002", "%s is not a regular expression: %v", xdm.Quote(expr), err)
	}
	re := &Regexp{Regexp: tree, registers: 2 * len(tree.Parents), multiline: tree.Flag('m'), foldCase: tree.Flag('i')}
	re.compile(tree.Root)
	if re.emit(instruction{code: matched}); re.full() {
		return nil, tooLarge()
	}
	return re, nil
}

func tooLarge() error {
	return xdm.Limitf("a regular expression needs more than the limit of %d instructions", maxInstructions)
}

// Size returns the number of instructions.
func (re *Regexp) Size() int { return len(re.program) }

func (re *Regexp) full() bool { return len(re.program) > maxInstructions }

func (re *Regexp) emit(i instruction) int {
	re.program = append(re.program, i)
	return len(re.program) - 1
}

// land makes the next instruction the target of earlier ones.
func (re *Regexp) land(from ...int) {
	for _, pc := range from {
		re.program[pc].target = len(re.program)
	}
}

func (re *Regexp) compile(n *strlang.Node) {
	switch n.Op {
	case strlang.OpChars:
		re.emit(instruction{code: run, chars: n.Chars, min: 1, max: 1})
	case strlang.OpBegin:
		re.emit(instruction{code: begin})
	case strlang.OpEnd:
		re.emit(instruction{code: end})
	case strlang.OpBackref:
		re.backref = true
		re.emit(instruction{code: again, register: 2 * n.Group})
	case strlang.OpGroup:
		re.emit(instruction{code: save, register: 2 * n.Group})
		re.compile(n.Parts[0])
		re.emit(instruction{code: save, register: 2*n.Group + 1})
	case strlang.OpRow:
		for _, part := range n.Parts {
			re.compile(part)
		}
	case strlang.OpChoice:
		re.compileChoice(n.Parts)
	case strlang.OpRepeat:
		re.compileRepeat(n)
	}
}

func (re *Regexp) compileChoice(branches []*strlang.Node) {
	var exits []int
	for _, branch := range branches[:len(branches)-1] {
		skip := re.emit(instruction{code: fork})
		re.compile(branch)
		exits = append(exits, re.emit(instruction{code: jump}))
		re.land(skip)
	}
	re.compile(branches[len(branches)-1])
	re.land(exits...)
}

func (re *Regexp) compileRepeat(n *strlang.Node) {
	body := n.Parts[0]
	if body.Op == strlang.OpChars && !n.Lazy {
		re.emit(instruction{code: run, chars: body.Chars, min: n.Min, max: n.Max})
		return
	}
	for i := 0; i < n.Min && !re.full(); i++ {
		size := len(re.program)
		if re.compile(body); len(re.program) == size {
			break
		}
	}
	if n.Max < 0 {
		register := re.registers
		re.registers++
		top := re.emit(instruction{code: fork, lazy: n.Lazy})
		re.emit(instruction{code: save, register: register})
		re.compile(body)
		exit := re.emit(instruction{code: stalled, register: register})
		re.emit(instruction{code: jump, target: top})
		re.land(top, exit)
		return
	}
	var exits []int
	for i := n.Min; i < n.Max && !re.full(); i++ {
		exits = append(exits, re.emit(instruction{code: fork, lazy: n.Lazy}))
		re.compile(body)
	}
	re.land(exits...)
}
