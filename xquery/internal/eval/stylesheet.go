package eval

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// copyNamespaces gives the element the namespaces of the node whose name it has, as xsl:copy does.
func (b *builder) copyNamespaces(f frame) error {
	name, ok := b.expr.NameExpr.(*core.Call)
	if !ok {
		return nil
	}
	original, err := b.eval(name.Args[0], f)
	if err == nil {
		b.node.Bindings = original[0].(*xmltree.Node).InScope()
	}
	return err
}
