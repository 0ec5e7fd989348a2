package problem

import (
	"fmt"
	"slices"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func steps(names ...string) core.Expr {
	all := &core.Sequence{}
	for _, name := range names {
		all.Items = append(all.Items, &core.Step{Test: xdm.NodeTest{Name: xdm.NameTest{Local: name}}})
	}
	return all
}

func TestOnlyRelevantRulesOfManyAreAwake(t *testing.T) {
	body := steps("order", "line")
	p := &Problem{Program: &core.Program{Body: body}, Body: body, Conditions: []Condition{
		{Text: "half", Expr: steps("line", "price")},
		{Text: "a third", Expr: steps("line", "price", "tax")},
		{Text: "the user's", Expr: steps("due"), Assumed: true},
		{Text: "like the user's", Expr: steps("due", "paid")},
	}}
	if len(p.Awake()) != len(p.Conditions) || p.Woken() != p {
		t.Fatal("one of a few conditions is not awake")
	}
	for i := range fewConditions {
		p.Conditions = append(p.Conditions, Condition{Text: "other", Expr: steps(fmt.Sprint("other", i))})
	}
	var got []string
	for _, c := range p.Awake() {
		got = append(got, c.Text)
	}
	if want := []string{"half", "the user's", "like the user's"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if woken := p.Woken(); len(woken.Awake()) != len(p.Conditions) || len(p.Awake()) != len(got) {
		t.Error("Woken must wake all the conditions, and of a copy")
	}
}
