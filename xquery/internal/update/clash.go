package update

// This file is about XUDY0023: a new name whose prefix is bound to another namespace where it comes to stand.

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// hasPlainName reports whether a renaming gives a constant name in no namespace.
func hasPlainName(edit *core.Call) bool {
	space := ""
	for _, b := range edit.Static.Scope {
		if b.Prefix == "" {
			space = b.URI
		}
	}
	name, constant := edit.Args[1].(*core.Literal)
	return constant && space == "" && !strings.ContainsAny(name.Value.String(), ":{")
}

// clash raises the error of a plain name for an element that is in a default namespace.
func (m maker) clash(edit *core.Call, target *core.Var) core.Expr {
	if !hasPlainName(edit) {
		return nil
	}
	dot := func() core.Expr { return &core.Context{At: m.at} }
	element := m.step(m.ref(target), xdm.Self, xdm.NodeTest{Kind: xmltree.Element})
	qualified := &core.Filter{At: m.at, Base: element, Predicate: m.call(fn.NamespaceUri, dot())}
	byDefault := m.call(fn.NamespaceUriForPrefix, &core.Literal{At: m.at, Value: xdm.NewString("")}, dot())
	return must(&core.Filter{At: m.at, Base: qualified, Predicate: byDefault}, xdm.SequenceType{}, "XUDY0023")
}

// assumeNoClash notes the edits whose clashes depend on which prefixes a document uses.
func (r *rebuilder) assumeNoClash() {
	const clause = "no prefix of a new name is bound to another namespace in the document"
	for _, edit := range r.sites {
		if !edit.Func.Derived.(Edit).AtOnce && r.mayBringPrefix(edit) {
			r.Unread = append(r.Unread, source.Premise{Kind: source.PlainPremise, Name: clause, Message: clause, Span: edit.Source})
			return
		}
	}
}

// mayBringPrefix reports whether an edit may give an element a name, or an attribute, with a prefix of its own.
func (r *rebuilder) mayBringPrefix(edit *core.Call) bool {
	switch kindOf(edit) {
	case Delete, Value:
		return false
	case Rename:
		return !hasPlainName(edit)
	default:
		made, direct := edit.Args[1].(*core.Construct)
		plain := direct && made.NameExpr == nil && (made.Name.Space == "" || made.Name.Space == xmltree.XMLNamespace)
		return !plain && r.sortOf(edit.Args[1])&attributes != 0
	}
}
