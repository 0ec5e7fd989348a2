package problem

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// Library is what a Problem says beyond its program where that stands for a call from outside, or opens collections.
type Library struct {
	// Callee, if it is set, is the function that Body calls, and whose callers answer for its arguments.
	Callee *core.Function
	// Share, if it is set, is the number of such calls that have the work of one query among them.
	Share int
	// Code is that of the one function or variable of a library that the problem is about.
	Code source.Span
	// Doubted says that another of them has not been proved, so the module is not either.
	Doubted bool
	// Summarised says that some functions of other modules are known only by their summaries, and may fail.
	Summarised bool
	// Openers are the functions that stand for doc($uri) and collection($uri). What they return is an input.
	Openers map[*core.Function]bool
	// Pools are the variables of the inputs that hold the documents of collections.
	Pools []*core.Var
	// MayBeOne is true of a pool whose URI may well be that of a single document.
	MayBeOne map[*core.Var]bool
	// Held reads the documents of a pool that lie in the project.
	Held map[*core.Var]func() *Holding
	// Wildcards are the expressions that open documents whose schema is only that of "*".
	Wildcards map[core.Expr]bool
}

// A Holding says what some real documents are like.
type Holding struct {
	Children map[[2]xmltree.Name]Tally // by the names of a parent and of a child
	Sought   []string                  // where the documents were looked for
}

// A Tally counts the parents that have some child, and the most such children that one has.
type Tally struct{ Parents, Most int }
