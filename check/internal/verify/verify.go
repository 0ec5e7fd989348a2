// Package verify has libxml2 give a second opinion on counter-examples: that
// their inputs are valid, and that their output is not. libxml2 does not run the
// query, and opens no file or connection itself: it is handed every schema text.
// Only a build with the tag libxml2 links it.
package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Engine is the name of the one engine that can be asked.
const Engine = "libxml2"

// Available returns nil if this build can ask the named engine.
func Available(engine string) error {
	switch {
	case engine != Engine:
		return &source.Error{Message: fmt.Sprintf("cannot verify with %q", engine), Hint: "the only engine is " + Engine}
	case !linked:
		return &source.Error{Message: "this xqtc was built without libxml2, so it cannot verify with it",
			Hint: "install libxml2's headers and a C compiler, then run: go install -tags libxml2 ./cmd/xqtc"}
	}
	return nil
}

// A Disagreement says where libxml2 judges a counter-example otherwise.
type Disagreement string

func (d Disagreement) Error() string { return string(d) }

// A rejection is libxml2's reason for finding a document invalid.
type rejection string

func (r rejection) Error() string { return string(r) }

// A validator returns nil for a valid document, a rejection for an invalid one, or why it cannot tell.
type validator func(text string, root *xmltree.Node) error

// A Verifier judges the counter-examples of one problem. It belongs to one goroutine.
type Verifier struct {
	problem    *problem.Problem
	resolver   *catalog.Resolver
	validators map[*grammar.Grammar]validator
	releases   []func()
}

// New returns a Verifier, which must be closed. The resolver finds what the schemas refer to.
func New(p *problem.Problem, resolver *catalog.Resolver) *Verifier {
	return &Verifier{problem: p, resolver: resolver, validators: map[*grammar.Grammar]validator{}}
}

// Close frees the schemas that libxml2 has compiled.
func (v *Verifier) Close() {
	for _, release := range v.releases {
		release()
	}
}

// Judge takes a text for each input, and the output, which is empty if the fault does not lie in one.
// It returns nil if libxml2 agrees, a Disagreement if it does not, and otherwise why it has no opinion.
func (v *Verifier) Judge(inputs []string, output string) error {
	var doubt error
	asked := false
	for i, in := range v.problem.Inputs {
		if in.Grammar == nil || in.Grammar.Declared() == grammar.Any() {
			continue
		}
		asked = true
		err := v.validate(in.Grammar, in.Roots, inputs[i])
		if why, ok := errors.AsType[rejection](err); ok {
			return Disagreement(fmt.Sprintf("libxml2 rejects the input %s: %s", in.Bind, why))
		}
		if doubt == nil {
			doubt = err
		}
	}
	if out := v.problem.Output; out != nil && output != "" {
		asked = true
		err := v.validate(out.Grammar, out.Roots, output)
		if err == nil {
			return Disagreement("libxml2 accepts the output")
		}
		if _, rejected := errors.AsType[rejection](err); !rejected && doubt == nil {
			doubt = err
		}
	}
	if !asked {
		return errors.New("no document in it has a schema")
	}
	return doubt
}

func (v *Verifier) validate(g *grammar.Grammar, roots []*grammar.Element, text string) error {
	document, err := xmltree.ParseString(text)
	if err != nil {
		return err
	}
	root := document.Root()
	i := slices.IndexFunc(roots, func(e *grammar.Element) bool {
		return e.Names.Has(root.Name) || g.Language == grammar.DTD && e.Label() == root.QName()
	})
	switch {
	case i < 0:
		return fmt.Errorf("libxml2 cannot be told which root to expect in place of <%s>", root.QName())
	case !slices.Contains(g.Start, roots[i]):
		return fmt.Errorf("libxml2 validates whole documents, and the schema does not declare <%s> as a root", root.QName())
	}
	if v.validators[g] == nil {
		v.validators[g] = v.compile(g)
	}
	return v.validators[g](text, root)
}
