// Package rule holds what a schema demands beyond its grammar: ISO Schematron, and the assertions of XSD 1.1.
//
// Each is a condition on a document. A Rule gives it as a core expression in two ways, which may err in opposite
// directions. Kept is true of at least every document that keeps the rule, so it may narrow inputs. Offenders has an
// item, or fails, on at least every document that breaks it, so a proof that it is empty is a proof of the rule.
package rule

import (
	"fmt"
	"path/filepath"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
)

// A Rule is one assert or report of Schematron, or one assertion of XSD. It may be shared between goroutines.
type Rule struct {
	Name   string // its id, or else its file and line
	Text   string // its own words, or else its test
	Test   string
	Span   source.Span
	Advice bool   // its role makes it a warning
	Unread string // why it cannot be evaluated, if it cannot

	// offenders returns a new tree each time, or nil. With sure, it errs towards too few.
	offenders  func(sure bool) core.Expr
	*assertion // nil in XSD, whose rules the validator of the grammar evaluates
}

// InGrammar reports whether the validator of the grammar evaluates the rule.
func (r *Rule) InGrammar() bool { return r.assertion == nil }

// Offenders returns an expression for the nodes of the context document that break the rule, or nil if there is none.
func (r *Rule) Offenders() core.Expr { return r.offenders(false) }

// Kept returns a condition on the context document, or nil if the rule tells nothing that the grammar's validator does not see to.
func (r *Rule) Kept() core.Expr {
	if offenders := r.offenders(true); offenders != nil && !r.Advice {
		return xpath.Call(fn.Empty, offenders)
	}
	return nil
}

// Premise is what a verdict rests on if the rule is neither proved nor broken.
func (r *Rule) Premise() source.Premise {
	message := fmt.Sprintf("the rule %q holds", source.Shorten(r.Text, 200))
	if r.Unread != "" {
		message += ", which is not checked since " + r.Unread
	}
	return source.Premise{Kind: source.RulePremise, Name: r.Name, Message: message, Span: r.Span}
}

func nameAt(at source.Span) string {
	if at.File == nil {
		return "rule"
	}
	line, column := at.File.Position(at.Start)
	return fmt.Sprintf("%s:%d:%d", filepath.Base(at.File.Path), line, column)
}

// unknown is one value of a type, of which a proof knows nothing. A run that needs it confirms nothing.
func unknown(at core.At, t *xdm.Type) core.Expr {
	refuse := func(xdm.Context, []xdm.Sequence) (xdm.Sequence, error) {
		return nil, xdm.Limitf("a rule cannot be evaluated here")
	}
	f := &xdm.Builtin{
		Name: xmltree.Name{Local: "unknown"}, ID: fn.OpUnknown, Traits: fn.Operator, Total: true, Impl: refuse,
		Params: []xdm.SequenceType{xdm.AnySequence()}, Result: xdm.One(t),
	}
	return &core.Call{At: at, Func: f, Args: []core.Expr{&core.Context{At: at}}, Static: &xdm.Static{}}
}

func where(nodes, condition core.Expr) core.Expr {
	return &core.Filter{At: core.At{Source: condition.Span()}, Base: nodes, Predicate: condition}
}
