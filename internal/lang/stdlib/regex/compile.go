package regex

import (
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxInstructions bounds an expression once its counted groups are written out.
const maxInstructions = 200_000

// A Regexp is a compiled expression. It is safe for concurrent use.
type Regexp struct {
	// Parents holds the group that encloses each group. Group 0 is the whole match.
	Parents []int

	program                      []instruction
	registers                    int // two for each group, then one for each loop
	multiline, foldCase, backref bool
}

type instruction struct {
	code     code
	chars    strlang.Set
	min, max int // of a run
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
	if strings.Trim(flags, "smixq") != "" {
		return nil, xdm.Errorf("FORX0001", "%s are not flags of a regular expression", xdm.Quote(flags))
	}
	if len(expr) > maxInstructions {
		return nil, tooLarge()
	}
	p := &parser{rest: []rune(expr), flags: flags, parents: []int{0}, open: []int{0}}
	tree := p.parse()
	if e, ok := xdm.Catchable(p.err); ok {
		e.Message = xdm.Quote(expr) + " is not a regular expression: " + e.Message
	}
	if p.err != nil {
		return nil, p.err
	}
	re := &Regexp{Parents: p.parents, registers: 2 * len(p.parents), multiline: p.has('m'), foldCase: p.has('i'), backref: p.backref}
	re.compile(&node{op: opGroup, parts: []*node{tree}})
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

func (re *Regexp) compile(n *node) {
	switch n.op {
	case opChars:
		re.emit(instruction{code: run, chars: n.chars, min: 1, max: 1})
	case opBegin:
		re.emit(instruction{code: begin})
	case opEnd:
		re.emit(instruction{code: end})
	case opBackref:
		re.emit(instruction{code: again, register: 2 * n.number})
	case opGroup:
		re.emit(instruction{code: save, register: 2 * n.number})
		re.compile(n.parts[0])
		re.emit(instruction{code: save, register: 2*n.number + 1})
	case opSequence:
		for _, part := range n.parts {
			re.compile(part)
		}
	case opChoice:
		re.compileChoice(n.parts)
	case opRepeat:
		re.compileRepeat(n)
	}
}

func (re *Regexp) compileChoice(branches []*node) {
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

func (re *Regexp) compileRepeat(n *node) {
	body := n.parts[0]
	if body.op == opChars && !n.lazy {
		re.emit(instruction{code: run, chars: body.chars, min: n.min, max: n.max})
		return
	}
	for i := 0; i < n.min && !re.full(); i++ {
		size := len(re.program)
		if re.compile(body); len(re.program) == size {
			break
		}
	}
	if n.max == unbounded {
		register := re.registers
		re.registers++
		top := re.emit(instruction{code: fork, lazy: n.lazy})
		re.emit(instruction{code: save, register: register})
		re.compile(body)
		exit := re.emit(instruction{code: stalled, register: register})
		re.emit(instruction{code: jump, target: top})
		re.land(top, exit)
		return
	}
	var exits []int
	for i := n.min; i < n.max && !re.full(); i++ {
		exits = append(exits, re.emit(instruction{code: fork, lazy: n.lazy}))
		re.compile(body)
	}
	re.land(exits...)
}
