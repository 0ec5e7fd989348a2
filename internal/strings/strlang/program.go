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

// A fragment makes the instructions of a part of an expression, given those that follow it.
type fragment func(next *instruction) *instruction

// A groupSpan is where a capturing group stands among the others.
type groupSpan struct {
	last     int // the number of the last group inside it, or its own
	repeated bool
}

// A compiler makes the program of an expression that is known to be correct.
type compiler struct {
	*parser
	spans []groupSpan // by number; 0 is the whole expression
	size  int
}

// compile fails if the program would be too long, or if something that may be empty is repeated.
func compile(expr, flags string) (entry *instruction, spans []groupSpan, ok bool) {
	if _, err := parseXPath(expr, flags); err != nil {
		return nil, nil, false
	}
	c := &compiler{parser: &parser{src: []rune(expr), xpath: true, flags: flags}}
	if c.flag('x') && !c.flag('q') {
		c.src = withoutSpace(c.src)
	}
	entry = c.captured()(done())
	return entry, c.spans, c.err == nil
}

func done() *instruction { return &instruction{ahead: unanchored(epsilon)} }

// emit returns an instruction that matches m and goes on to its next.
func (c *compiler) emit(in instruction, m match) *instruction {
	if c.size++; c.size > maxInstructions {
		c.fail("%w", ErrNotRegular)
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

func (c *compiler) captured() fragment {
	group := len(c.spans)
	c.spans = append(c.spans, groupSpan{})
	body := c.choice()
	c.spans[group].last = len(c.spans) - 1
	return func(next *instruction) *instruction {
		end := c.emit(instruction{op: opClose, group: group, next: next}, unanchored(epsilon))
		return c.emit(instruction{op: opOpen, group: group, next: body(end)}, unanchored(epsilon))
	}
}

func (c *compiler) choice() fragment {
	first := c.row()
	if !c.accept('|') {
		return first
	}
	others := c.choice()
	return func(next *instruction) *instruction { return c.split(first(next), others(next)) }
}

func (c *compiler) row() fragment {
	var parts []fragment
	for r := c.peek(0); r != endOfInput && (c.flag('q') || r != '|' && r != ')'); r = c.peek(0) {
		if c.flag('q') {
			parts = append(parts, c.single(opChar, unanchored(Chars(c.span(c.next(), r)))))
		} else {
			parts = append(parts, c.piece())
		}
	}
	return func(next *instruction) *instruction {
		for _, part := range slices.Backward(parts) {
			if c.err == nil {
				next = part(next)
			}
		}
		return next
	}
}

func (c *compiler) single(op opcode, m match) fragment {
	return func(next *instruction) *instruction {
		return c.emit(instruction{op: op, chars: m[free].alphabet, next: next}, m)
	}
}

func (c *compiler) primary() fragment {
	switch {
	case c.peek(0) == '^':
		return c.single(opBegin, c.atom())
	case c.peek(0) == '$':
		return c.single(opEnd, c.atom())
	case !c.accept('('):
		return c.single(opChar, c.atom())
	}
	defer c.accept(')')
	if c.accept('?') && c.accept(':') {
		return c.choice()
	}
	return c.captured()
}

func (c *compiler) piece() fragment {
	firstGroup := len(c.spans)
	body := c.primary()
	lo, hi, quantified := c.quantifier()
	if !quantified {
		return body
	}
	reluctant := c.accept('?')
	for i := firstGroup; i < len(c.spans) && hi != 1; i++ {
		c.spans[i].repeated = true
	}
	either := func(more, enough *instruction) *instruction {
		if reluctant {
			return c.split(enough, more)
		}
		return c.split(more, enough)
	}
	return func(next *instruction) *instruction {
		once, at := body(done()).ahead, next
		if once.anchored() || once[free].nullable {
			c.fail("%w", ErrNotRegular) // processors differ on a round that matches nothing
		}
		if hi < 0 {
			at = c.emit(instruction{next: next}, unanchored(repeat(once[free], 0, unbounded)))
			loop := either(body(at), next)
			at.op, at.next, at.other = opSplit, loop.next, loop.other
		}
		for i := lo; i < hi && c.err == nil; i++ {
			at = either(body(at), next)
		}
		for i := 0; i < lo && c.err == nil; i++ {
			at = body(at)
		}
		return at
	}
}

// succeeds returns the rests of a string on which a program finds a match from this instruction.
func (in *instruction) succeeds(atStart bool) *Lang {
	m := in.ahead
	if atStart {
		return Union(concat(Union(m[free], m[atBegin]), all), m[atEnd], m[atBegin|atEnd])
	}
	return Union(concat(m[free], all), m[atEnd])
}
