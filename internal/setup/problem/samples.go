package problem

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A Sample is a real document that is valid as one input.
type Sample struct {
	Path     string
	Bind     string
	Document *xmltree.Node
}

// SamplesOf returns the samples of one input.
func (p *Problem) SamplesOf(bind string) []Sample {
	return slices.DeleteFunc(slices.Clone(p.Samples), func(s Sample) bool { return s.Bind != bind })
}
