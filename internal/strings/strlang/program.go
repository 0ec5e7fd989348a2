package strlang

import "slices"

// An instruction is one step of matching an XPath regular expression by backtracking.
type instruction struct {
	op          opcode
	chars       Set // of opChar
	group       int // of opOpen and opClose
	next, other *instruction
	ahead       match // what can be matched from here to the end of the expression
}

type opcode uint8

const (
	opDone  opcode = iota
	opChar         // read one of chars
	opSplit        // go to next or, if that leads to no match, to other
	opOpen
	opClose
	opBegin
	opEnd
)

// maxInstructions is the length of the longest program.
const maxInstructions = 600

// A groupSpan is where a capturing group stands among the others.
type groupSpan struct {
	last     int // the number of the last group inside it, or its own
	repeated bool
}

// A compiler makes the program of a regular expression, from its end backwards.
type compiler struct {
	*Regexp
	size   int
	failed bool // the program would be too long, or something that may be empty is repeated
}

// spans returns where each group stands, by its number.
func (re *Regexp) spans() (spans []groupSpan) {
	var walk func(n *Node, repeated bool)
	walk = func(n *Node, repeated bool) {
		if n.Op == OpGroup {
			spans = append(spans, groupSpan{repeated: repeated})
		}
		for _, part := range n.Parts {
			walk(part, repeated || n.Op == OpRepeat && n.Max != 1)
		}
		if n.Op == OpGroup {
			spans[n.Group].last = len(spans) - 1
		}
	}
	walk(re.Root, false)
	return spans
}

func done() *instruction { return &instruction{ahead: unanchored(epsilon)} }

// emit returns an instruction that matches m and goes on to its next.
func (c *compiler) emit(in instruction, m match) *instruction {
	if c.size++; c.size > maxInstructions {
		c.failed = true
	}
	in.ahead = m.then(in.next.ahead)
	return &in
}

func (c *compiler) split(next, other *instruction) *instruction {
	in := c.emit(instruction{op: opSplit, next: next, other: other}, unanchored(epsilon))
	for i, l := range other.ahead {
		in.ahead[i] = Union(in.ahead[i], l)
	}
	return in
}

// compile returns the instructions of a node, given those that follow it.
func (c *compiler) compile(n *Node, next *instruction) *instruction {
	if c.failed {
		return next
	}
	switch n.Op {
	case OpChars, OpBegin, OpEnd:
		m, _ := c.match(n)
		op := [...]opcode{OpChars: opChar, OpBegin: opBegin, OpEnd: opEnd}[n.Op]
		return c.emit(instruction{op: op, chars: n.Chars, next: next}, m)
	case OpGroup:
		end := c.emit(instruction{op: opClose, group: n.Group, next: next}, unanchored(epsilon))
		return c.emit(instruction{op: opOpen, group: n.Group, next: c.compile(n.Parts[0], end)}, unanchored(epsilon))
	case OpRow:
		for _, part := range slices.Backward(n.Parts) {
			next = c.compile(part, next)
		}
	case OpChoice:
		last := len(n.Parts) - 1
		at := c.compile(n.Parts[last], next)
		for _, part := range slices.Backward(n.Parts[:last]) {
			at = c.split(c.compile(part, next), at)
		}
		return at
	case OpRepeat:
		return c.repeat(n, next)
	case OpBackref:
		c.failed = true
	}
	return next
}

func (c *compiler) repeat(n *Node, next *instruction) *instruction {
	body := n.Parts[0]
	// optional tries one more round, which goes on to after.
	optional := func(after *instruction) *instruction {
		if n.Lazy {
			return c.split(next, c.compile(body, after))
		}
		return c.split(c.compile(body, after), next)
	}
	once, at := c.compile(body, done()).ahead, next
	if once.anchored() || once[free].nullable {
		c.failed = true // processors differ on a round that matches nothing
	}
	if n.Max < 0 {
		at = c.emit(instruction{next: next}, unanchored(repeat(once[free], 0, unbounded)))
		loop := optional(at)
		at.op, at.next, at.other = opSplit, loop.next, loop.other
	}
	for i := n.Min; i < n.Max && !c.failed; i++ {
		at = optional(at)
	}
	for i := 0; i < n.Min && !c.failed; i++ {
		at = c.compile(body, at)
	}
	return at
}

// succeeds returns the rests of a string on which a program finds a match from this instruction.
func (in *instruction) succeeds(atStart bool) *Lang {
	m := in.ahead
	if atStart {
		return Union(concat(Union(m[free], m[atBegin]), all), m[atEnd], m[atBegin|atEnd])
	}
	return Union(concat(m[free], all), m[atEnd])
}
