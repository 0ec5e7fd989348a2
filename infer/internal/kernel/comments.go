package kernel

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/logic"
)

// rootTest is the test that a root element passes.
var rootTest = xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}

// hasComments reports whether the inputs may have comments and processing instructions.
func (c *Kernel) hasComments() bool { return c.Flow.Problem.With.Has(feature.Comments) }

type rootKey struct{ f *logic.Formula }

// atRoot returns the formula "f holds at the root element" of a document. Only comments can come before that.
func (c *Kernel) atRoot(f *logic.Formula) *logic.Formula {
	b := c.B
	if !c.hasComments() {
		return b.Move(logic.Down, f)
	}
	return b.Move(logic.Down, b.Var(rootKey{f}, "root", func(self *logic.Formula) *logic.Formula {
		element := b.Kind(xmltree.Element)
		return b.Or(b.And(element, f), b.And(b.Not(element), b.Move(logic.Next, self)))
	}))
}

// onlyRoot reports whether a walk over the children of a document can come to nothing but its root element.
func (c *Kernel) onlyRoot(w Walk) bool {
	return !c.hasComments() || w.Nodes.ExceptKind(xmltree.Element).Max == 0
}

// Unsplit extends a formula that the one text of an element is in a language to <qty>1<!---->2</qty>.
// Where a text is in pieces, the Universe gives the whole of it to one comment, and nothing to the others.
func (c *Kernel) Unsplit(flat *logic.Formula, lang *strlang.Lang) *logic.Formula {
	if !c.hasComments() {
		return flat
	}
	b := c.B
	carrier := b.And(c.isComment(), b.Not(b.Value(strlang.Literal(""))))
	return b.Or(b.And(b.Not(c.Along(xdm.Child, carrier)), flat), c.Along(xdm.Child, b.And(carrier, b.Value(lang))))
}

// Divider returns the formula of a child that may divide the text of its parent.
func (c *Kernel) Divider() *logic.Formula {
	if !c.hasComments() {
		return c.B.Kind(xmltree.Element)
	}
	return c.B.Or(c.B.Kind(xmltree.Element), c.isComment())
}

func (c *Kernel) isComment() *logic.Formula {
	return c.B.Or(c.B.Kind(xmltree.Comment), c.B.Kind(xmltree.Instruction))
}
