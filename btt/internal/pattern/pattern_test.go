package pattern

import (
	"testing"

	"github.com/xqtc/xqtc/internal/types/grammar"
)

func TestRewriteSeesNoLeafOfItsOwn(t *testing.T) {
	kept, dropped, made := grammar.NewChild(&grammar.Element{}), grammar.NewChild(&grammar.Element{}), grammar.NewChild(&grammar.Element{})
	got := Rewrite(grammar.NewSequence(kept, dropped), func(p *grammar.Pattern) *grammar.Pattern {
		switch {
		case Compound(p):
			return p
		case p == kept:
			return made
		}
		return Empty
	})
	if got != made {
		t.Errorf("got %v, want the leaf that the rule made", got)
	}
}
