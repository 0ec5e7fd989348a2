package witness

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// The solver looks for a smallest model, and to shrink one takes a dozen runs that succeed once in a hundred.
// So where a query has many faults its models are taken as they are, but for the values that their formulas left free.

// fewFaults is the most that a query may have for each to be shrunk in full.
const fewFaults = 3

type model struct {
	inputs Inputs
	free   []*xmltree.Node
}

// KeepModel takes over a smallest model of the formula that describes a fault, with the nodes whose values do not matter to that.
func (r *Runner) KeepModel(id ID, inputs Inputs, free []*xmltree.Node) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.models[id] == nil {
		r.models[id] = &model{inputs, free}
	}
}

// takeModel returns the model of a fault that is one of many, or nil.
func (r *Runner) takeModel(id ID) *model {
	if !r.hasMany() {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	defer delete(r.models, id)
	return r.models[id]
}

// hasMany reports whether the runs so far have shown more than a few faults.
func (r *Runner) hasMany() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return len(r.lightest.Faults) > fewFaults
}

// strip empties the free values of a model at one go. If that loses the fault, they are sifted.
func (s *shrinker) strip(m *model) {
	var texts []*xmltree.Node
	for _, n := range m.free {
		switch {
		case n.Kind == xmltree.Text:
			texts = append(texts, n)
		case holdsValue(n):
			n.Value = ""
		}
	}
	for i, n := range m.inputs {
		if n != nil && n.Kind == xmltree.Attribute && slices.Contains(m.free, n) {
			m.inputs[i] = nil // so the smallest stands in
		}
	}
	remove(texts)
	t := s.Try(s.ctx, m.inputs)
	if s.budget -= t.Work; s.again(t) == nil {
		s.simplify()
	} else {
		s.best = s.lightestOf(s.best)
	}
}
