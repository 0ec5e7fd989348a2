//go:build !libxml2

package verify

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

const linked = false

func (*Verifier) compile(*grammar.Grammar) validator {
	return func(string, *xmltree.Node) error { return Available(Engine) }
}
