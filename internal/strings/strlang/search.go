package strlang

import (
	"container/heap"
	"slices"
	"strings"
)

const (
	// searchBudget is the number of states that one search may expand, beyond those on the way to a long member.
	searchBudget = 12000
	// glanceBudget is the same for a search that is made for each state of another automaton.
	glanceBudget = 400
	// widthPerStep is the width at which expanding a state counts as one more step.
	widthPerStep = 32
	// longestExample is the length of the longest member that a search will spell out.
	longestExample = 1 << 18
	// largeCount is the upper bound above which a counter is first tried as if it were unbounded.
	largeCount = 48
)

// The outcomes of a search, as cached in Lang.emptiness.
const (
	unasked int32 = iota
	empty
	inhabited
	undecided
)

// IsEmpty reports whether l certainly has no member. It is false when the budget runs out.
func (l *Lang) IsEmpty() bool {
	if l.plain || l.nullable {
		return l == none
	}
	outcome := l.emptiness.Load()
	if outcome == unasked {
		var m Meter
		outcome = l.decide(&m)
		l.work.Store(int32(min(m.Work, unbounded)))
		l.emptiness.Store(outcome)
	}
	return outcome == empty
}

// isEvidentlyEmpty is IsEmpty on a small budget.
func (l *Lang) isEvidentlyEmpty() bool {
	if l.plain || l.nullable {
		return l == none
	}
	outcome := l.glance.Load()
	if outcome == unasked {
		_, outcome = search(l, false, glanceBudget)
		l.glance.Store(outcome)
	}
	return outcome == empty
}

// fullBudget leaves room for walking to the shortest member.
func (l *Lang) fullBudget() int { return searchBudget + 3*min(l.shortest, longestExample) }

// Cost is what expanding the state l takes from a budget.
func (l *Lang) Cost() int { return 1 + l.width/widthPerStep }

// A Meter asks questions, and counts the states of their long searches. The count does not depend on what others
// have asked: a search counts even if its outcome was at hand, but only once for a Meter. A nil Meter counts nothing.
type Meter struct {
	Work    int
	counted map[*Lang]bool
}

// IsEmpty is that of the language.
func (m *Meter) IsEmpty(l *Lang) bool {
	isEmpty := l.IsEmpty()
	if work := int(l.work.Load()); m != nil && work > 0 && !m.counted[l] {
		if m.Work += work; m.counted == nil {
			m.counted = map[*Lang]bool{}
		}
		m.counted[l] = true
	}
	return isEmpty
}

// Disjoint is the function of that name.
func (m *Meter) Disjoint(a, b *Lang) bool { return m.IsEmpty(Intersect(a, b)) }

func (l *Lang) decide(m *Meter) int32 {
	verdict := func(isEmpty bool) int32 {
		if isEmpty {
			return empty
		}
		return inhabited
	}
	switch l.kind {
	case kindUnion:
		return verdict(!slices.ContainsFunc(l.subs, func(s *Lang) bool { return !m.IsEmpty(s) }))
	case kindConcat, kindRepeat:
		return verdict(slices.ContainsFunc(l.subs, m.IsEmpty))
	case kindAnd:
		if words := l.fewestWords(); words != nil {
			return verdict(!slices.ContainsFunc(words, l.hasWord))
		}
		if cases := l.cases(); cases != nil {
			return verdict(m.IsEmpty(Union(cases...)))
		}
	}
	body, lo, hi := l.window()
	fits := func(length int) bool { return lo <= length && length <= hi }
	if body.plain && body != none && (fits(body.shortest) || fits(body.longest)) {
		return inhabited
	}
	if relaxed := relax(body); relaxed != body && m.Disjoint(relaxed, repeat(anyChar, lo, hi)) {
		return empty
	}
	// Heading straight for acceptance may run down two counters, past a short member that the readable order finds.
	for _, readable := range []bool{false, true} {
		if _, outcome := search(l, readable, glanceBudget); outcome != undecided {
			return outcome
		}
	}
	if l.kind == kindAnd && slices.ContainsFunc(l.subs, func(s *Lang) bool { return s.kind != kindAnd && !s.plain && l.has(s.pieced()) }) {
		return inhabited
	}
	left := l.fullBudget()
	_, outcome := searchWithin(l, false, &left)
	m.Work += l.fullBudget() - left
	return outcome
}

// pieced returns a likely member of l, made of members of its parts that are not "". A search would have to find its
// way through all of those at once, which for a row of dates and numbers takes more than its budget.
func (l *Lang) pieced() (member string) {
	const longest = 1000
	if known := l.piece.Load(); known != nil {
		return *known
	}
	switch l.kind {
	case kindConcat, kindUnion:
		for _, s := range l.subs {
			if member += s.pieced(); len(member) > longest || l.kind == kindUnion && member != "" {
				break
			}
		}
	case kindRepeat:
		member = l.subs[0].pieced()
		member = strings.Repeat(member, min(max(l.min, 1), 1+longest/(1+len(member))))
	case kindLiteral:
		member = l.text
	case kindChars:
		member = string(l.set.Pick())
	default:
		member, _ = search(Intersect(l, Length(1, -1)), false, glanceBudget)
	}
	l.piece.Store(&member)
	return member
}

// fewestWords returns the shortest list of words among the operands of an intersection, such as the names of a schema; or nil.
// It is cheaper to try each than to make the states of the product.
func (l *Lang) fewestWords() (words []*Lang) {
	isOther := func(s *Lang) bool { return s.kind != kindLiteral && s.kind != kindChars }
	for _, s := range l.subs {
		if s.kind == kindUnion && s.plain && (words == nil || len(s.subs) < len(words)) && !slices.ContainsFunc(s.subs, isOther) {
			words = s.subs
		}
	}
	return words
}

// hasWord reports whether l holds a literal, or one character of a set.
func (l *Lang) hasWord(word *Lang) bool {
	if word.kind == kindLiteral {
		return l.has(word.text)
	}
	return slices.ContainsFunc(l.Edges(), func(e Edge) bool { return e.Next.nullable && !e.Chars.Intersect(word.set).IsEmpty() })
}

// cases distributes an intersection over a union that involves lengths, so that the bounds can decide each case.
func (l *Lang) cases() []*Lang {
	for i, s := range l.subs {
		if s.kind == kindUnion && len(s.subs) <= 4 && len(l.subs) <= 6 && (s.counted || slices.ContainsFunc(s.subs, isLongLength)) {
			rest := Intersect(slices.Delete(slices.Clone(l.subs), i, i+1)...)
			return each(s.subs, func(alt *Lang) *Lang { return Intersect(rest, alt) })
		}
	}
	return nil
}

func isLongLength(l *Lang) bool { return l.shortest > largeCount }

// window splits l into a body and the bounds of a pure length constraint on it.
func (l *Lang) window() (body *Lang, lo, hi int) {
	if lo, hi, ok := l.asLength(); ok {
		return all, lo, hi
	}
	if i := slices.IndexFunc(l.subs, isLength); l.kind == kindAnd && i >= 0 {
		lo, hi, _ = l.subs[i].asLength()
		return Intersect(slices.Delete(slices.Clone(l.subs), i, i+1)...), lo, hi
	}
	if body, lo, hi := l.asRepeat(); body.kind == kindChars {
		return Over(body.set), lo, hi
	}
	return l, 0, unbounded
}

// relax returns a superset of l without large upper bounds on repetition.
func relax(l *Lang) *Lang {
	if !l.counted {
		return l
	}
	relaxed := l.relaxed.Load() // terms share their operands, and each derivative has most of them
	if relaxed == nil {
		relaxed = l.withRelaxed(each(l.subs, relax))
		l.relaxed.Store(relaxed)
	}
	return relaxed
}

func (l *Lang) withRelaxed(subs []*Lang) *Lang {
	switch l.kind {
	case kindConcat:
		return Concat(subs...)
	case kindUnion:
		return Union(subs...)
	case kindAnd:
		return Intersect(subs...)
	case kindRepeat:
		if l.max > largeCount {
			return repeat(subs[0], l.min, unbounded)
		}
		return repeat(subs[0], l.min, l.max)
	}
	return l.rewrap(subs[0])
}

// Subset reports whether every member of a is certainly in b. It is false when the budget runs out.
func Subset(a, b *Lang) bool { return (*Meter)(nil).Subset(a, b) }

// Subset is the function of that name.
func (m *Meter) Subset(a, b *Lang) bool {
	switch {
	case a == none || b == all || within(a, b):
		return true
	case a.nullable && !b.nullable:
		return false
	case a.kind == kindLiteral:
		return b.has(a.text)
	case b.kind == kindAnd:
		return !slices.ContainsFunc(b.subs, func(s *Lang) bool { return !m.Subset(a, s) })
	case a.kind == kindUnion && len(a.subs) <= 4:
		return !slices.ContainsFunc(a.subs, func(s *Lang) bool { return !m.Subset(s, b) })
	}
	steps := glanceBudget
	return !b.plain && builtWithin(a, b, &steps) || m.IsEmpty(Minus(a, b))
}

// builtWithin reports whether a ⊆ b follows from how the two are built, as for the text of some children and that of any.
func builtWithin(a, b *Lang, steps *int) bool {
	switch *steps--; {
	case *steps < 0:
		return false
	case within(a, b):
		return true
	case a.kind == kindUnion:
		return !slices.ContainsFunc(a.subs, func(s *Lang) bool { return !builtWithin(s, b, steps) })
	case b.kind == kindUnion:
		return slices.ContainsFunc(b.subs, func(s *Lang) bool { return builtWithin(a, s, steps) })
	case b.kind == kindRepeat && b.min == 0:
		rounds, ok := roundsOf(a, b.subs[0], steps)
		return ok && rounds <= b.max
	}
	return samePreimage(a, b) && builtWithin(a.subs[0], b.subs[0], steps)
}

// roundsOf returns a number such that each member of a is made of at most so many of body, if builtWithin shows one.
func roundsOf(a, body *Lang, steps *int) (rounds int, ok bool) {
	switch {
	case a == epsilon:
		return 0, true
	case builtWithin(a, body, steps):
		return 1, true
	case *steps < 0 || a.kind != kindConcat && a.kind != kindUnion && a.kind != kindRepeat:
		return 0, false
	}
	for _, s := range a.subs {
		n, ok := roundsOf(s, body, steps)
		switch {
		case !ok:
			return 0, false
		case a.kind == kindConcat:
			rounds = min(rounds+n, unbounded)
		case a.kind == kindUnion:
			rounds = max(rounds, n)
		default:
			rounds = times(n, a.max)
		}
	}
	return rounds, true
}

// Disjoint reports whether a and b certainly have no common member.
func Disjoint(a, b *Lang) bool { return Intersect(a, b).IsEmpty() }

// An example is the cached result of Shortest.
type example struct {
	text string
	ok   bool
}

// Shortest returns a short, readable member of l: it avoids whitespace and odd characters
// even at the price of a little length. It fails if l is empty or the budget runs out.
func (l *Lang) Shortest() (string, bool) {
	if e := l.example.Load(); e != nil {
		return e.text, e.ok
	}
	var e example
	if !l.IsEmpty() {
		text, outcome := search(l, true, l.fullBudget())
		if outcome == undecided {
			text, outcome = search(l, false, l.fullBudget())
		}
		e = example{text, outcome == inhabited}
	}
	l.example.Store(&e)
	return e.text, e.ok
}

// A visit is a state reached by a search, with the way back to the start.
type visit struct {
	state       *Lang
	from        int32 // index of the previous visit
	char        rune
	depth, cost int
	priority    int
}

// A searcher looks for a member whose length lies in [lo, hi], best visit first.
// Keeping that window out of the states keeps their number small.
type searcher struct {
	lo, hi   int
	readable bool // order by total cost (A*); otherwise head straight for acceptance
	visits   []visit
	queue    []int32
	best     map[searchKey]int // the least depth or cost at which each was reached
}

// A searchKey is a state and as much of its depth as the lower bound cares about.
type searchKey struct {
	state *Lang
	depth int
}

func search(l *Lang, readable bool, budget int) (string, int32) {
	return searchWithin(l, readable, &budget)
}

func searchWithin(l *Lang, readable bool, budget *int) (string, int32) {
	if l.shortest > longestExample {
		return "", undecided
	}
	s := &searcher{readable: readable, best: map[searchKey]int{}}
	var body *Lang
	body, s.lo, s.hi = l.window()
	s.add(visit{state: body, from: -1})
	for len(s.queue) > 0 {
		i := heap.Pop(s).(int32)
		v := s.visits[i]
		if v.state.nullable && v.depth >= s.lo {
			return s.spell(i), inhabited
		}
		if *budget -= v.state.Cost(); *budget < 0 {
			return "", undecided
		}
		for _, e := range v.state.Edges() {
			char, cost := e.Chars.pick()
			s.add(visit{state: e.Next, from: i, char: char, depth: v.depth + 1, cost: v.cost + cost})
		}
	}
	if readable && s.hi < unbounded {
		return "", undecided // a cheap but long way to a state may have hidden a short one
	}
	return "", empty
}

func (s *searcher) add(v visit) {
	l := v.state
	if v.depth+l.shortest > s.hi || v.depth+l.longest < s.lo {
		return
	}
	if l.kind == kindUnion && len(l.subs) <= pairwiseLimit {
		// Following the alternatives separately avoids the subset construction.
		for _, v.state = range l.subs {
			s.add(v)
		}
		return
	}
	v.priority = max(l.shortest, s.lo-v.depth)
	measure := 0
	if s.readable {
		v.priority, measure = v.priority*letterCost+v.cost, v.cost
	} else if s.hi < unbounded {
		measure = v.depth
	}
	at := searchKey{l, min(v.depth, s.lo)}
	if old, ok := s.best[at]; ok && old <= measure {
		return
	}
	s.best[at] = measure
	s.visits = append(s.visits, v)
	heap.Push(s, int32(len(s.visits)-1))
}

func (s *searcher) spell(i int32) string {
	text := make([]rune, s.visits[i].depth)
	for v := s.visits[i]; v.from >= 0; v = s.visits[v.from] {
		text[v.depth-1] = v.char
	}
	return string(text)
}

func (s *searcher) Len() int      { return len(s.queue) }
func (s *searcher) Swap(i, j int) { s.queue[i], s.queue[j] = s.queue[j], s.queue[i] }
func (s *searcher) Push(x any)    { s.queue = append(s.queue, x.(int32)) }
func (s *searcher) Pop() any {
	last := s.queue[len(s.queue)-1]
	s.queue = s.queue[:len(s.queue)-1]
	return last
}

func (s *searcher) Less(i, j int) bool {
	a, b := &s.visits[s.queue[i]], &s.visits[s.queue[j]]
	switch {
	case a.priority != b.priority:
		return a.priority < b.priority
	case a.depth != b.depth && (s.readable || s.hi == unbounded || min(a.depth, b.depth) < s.lo):
		return a.depth > b.depth
	case a.cost != b.cost:
		return a.cost < b.cost
	}
	return preference(a.char) < preference(b.char)
}
