package grammar

import (
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

func element(name string, content *Pattern) *Element {
	return &Element{Names: xmltree.OneName(xmltree.Name{Local: name}), Content: content}
}

func TestConstructorsAndPrinting(t *testing.T) {
	a, b := NewChild(element("a", NewEmpty())), NewChild(element("b", NewEmpty()))
	id := NewAttr(&Attribute{Names: xmltree.OneName(xmltree.Name{Local: "id"})})
	for want, p := range map[string]*Pattern{
		"(a, b, a)":       NewSequence(id, NewSequence(a, NewEmpty(), b), a),
		"(a | b){2,5}":    NewRepeat(NewChoice(a, NewNotAllowed(), b), 2, 5),
		"(text & a*)":     NewInterleave(NewText(), NewRepeat(a, 0, Unbounded)),
		"(a+)?":           NewOptional(NewRepeat(a, 1, Unbounded)),
		"a?":              NewChoice(a, NewEmpty()),
		"xs:date":         NewSequence(NewOptional(id), NewData(datatype.Builtin("date"))),
		"nothing":         NewSequence(a, NewChoice()),
		"empty":           NewOptional(NewNotAllowed()),
		"(text & (any)*)": Any().Start[0].Content,
	} {
		if got := p.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := NewSequence(slices.Repeat([]*Pattern{a}, 1000)...).String(); len(got) > maxPrinted+20 || !strings.HasSuffix(got, "…)") {
		t.Errorf("a long model is not cut short: %s", got)
	}
}

func TestWalking(t *testing.T) {
	leaf := element("leaf", NewEmpty())
	branch := element("branch", nil)
	branch.Content = NewChoice(NewChild(leaf), NewChild(branch), NewChild(leaf))
	root := element("root", NewChild(branch))
	if got := branch.Content.Elements(); !slices.Equal(got, []*Element{leaf, branch}) {
		t.Errorf("Elements gives %v", got)
	}
	if got := Descendants([]*Element{root}); !slices.Equal(got, []*Element{branch, leaf}) {
		t.Errorf("Descendants gives %v", got)
	}
}
