package draw

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/xquery"
)

// A Bench runs problems with xqtc's evaluator and validator. It belongs to one goroutine.
type Bench struct {
	Dir       string // where it writes schemas
	Workspace *load.Workspace
	// Err is the first schema that could not be written or read. That is a fault of the hunt, or of a schema reader.
	Err error

	references map[Schema]string
	documents  map[string]*xmltree.Node
}

// NewBench returns a Bench that works in a folder.
func NewBench(dir string) *Bench {
	return &Bench{Dir: dir, Workspace: load.NewWorkspace(), references: map[Schema]string{}, documents: map[string]*xmltree.Node{}}
}

// Reference saves a schema, and returns FILE#ROOT. With no schema it is empty.
func (b *Bench) Reference(s Schema) string {
	if _, saved := b.references[s]; !saved && s.Text != "" {
		path := filepath.Join(b.Dir, fmt.Sprintf("%.8x%s", sha256.Sum256([]byte(s.Text)), s.Extension))
		b.fail(os.WriteFile(path, []byte(s.Text), 0o666))
		b.references[s] = path + "#" + s.Root
	}
	return b.references[s]
}

func (b *Bench) fail(err error) {
	if b.Err == nil {
		b.Err = err
	}
}

// Compile compiles the text of a query.
func (b *Bench) Compile(text string) (*core.Program, error) {
	return xquery.Compile(&source.File{Path: filepath.Join(b.Dir, "query"+Extension(text)), Text: text}, xquery.Options{})
}

// parse reads a document that is known to be well-formed.
func (b *Bench) parse(text string) *xmltree.Node {
	if b.documents[text] == nil {
		document, err := xmltree.ParseString(text)
		b.documents[text] = document
		b.fail(err)
	}
	return b.documents[text]
}

func (b *Bench) mustBeValid(s Schema, text string) error {
	if document := b.parse(text); document != nil {
		if problems := b.validate(s, document); len(problems) > 0 {
			return fmt.Errorf("a drawn input is refused (%s):\n%s\n%s", problems[0].Code, text, s.Text)
		}
	}
	return b.Err
}

func (b *Bench) validate(s Schema, document *xmltree.Node) []btt.Problem {
	g, roots, _, err := load.Schema(b.Reference(s), false, b.Workspace)
	if err != nil {
		b.fail(fmt.Errorf("%w\n%s", err, s.Text))
		return nil
	}
	return append(btt.Compile(g).Validate(document, roots, btt.ValidateOptions{Quiet: true, Identity: true}), b.brokenRule(g, document)...)
}

// Try runs a problem. It sets Fault, and puts first the input that shows it. The error says why a query does not compile.
func (b *Bench) Try(p *Problem) error {
	var programs []*core.Program
	for _, text := range p.Stages {
		program, err := b.Compile(text)
		if err != nil {
			return err
		}
		programs = append(programs, program)
	}
	for i, text := range p.Inputs {
		if p.Fault = b.fault(p, programs, b.parse(text)); p.Fault != "" {
			p.lead(i)
			break
		}
	}
	return nil
}

// lead puts the i-th input first.
func (p *Problem) lead(i int) {
	p.Inputs = slices.Clone(p.Inputs)
	p.Inputs[0], p.Inputs[i] = p.Inputs[i], p.Inputs[0]
}

// fault returns the code of what goes wrong on a document, if anything is sure to.
func (b *Bench) fault(p *Problem, programs []*core.Program, document *xmltree.Node) (code string) {
	for i, program := range programs {
		result, err := p.run(program, document)
		if err != nil || i == len(programs)-1 && p.Out.Text == "" {
			return faultOf(err)
		}
		if document, code = written(result, nil); document == nil {
			return code
		}
	}
	if problems := b.validate(p.Out, document); len(problems) > 0 {
		return problems[0].Code
	}
	return ""
}

var now = time.Date(2024, 2, 29, 13, 45, 59, 0, time.UTC)

func (p *Problem) run(program *core.Program, document *xmltree.Node) (xdm.Sequence, error) {
	inputs := xquery.Inputs{Context: document, Now: now, Confirm: true, Way: p.Way, Steps: 20_000, Bytes: 1 << 20}
	return xquery.Run(context.Background(), program, inputs)
}

// unpromised are the errors of which a proof says nothing: overflows, and resources that cannot be had.
const unpromised = "FODT0001 FODT0002 FOCA0001 FOCA0003 FOCA0006 FOAR0002 FODC0002 FODC0005 FOUT1170"

// faultOf returns the code of an error that a proof rules out.
func faultOf(err error) string {
	if raised, ok := errors.AsType[*xquery.Error](err); ok && raised.Fault() && !strings.Contains(unpromised, raised.Code) {
		return raised.Code
	}
	return ""
}

// written serialises a result and reads it back. If it cannot, it returns the code of any fault.
func written(result xdm.Sequence, err error) (document *xmltree.Node, fault string) {
	if err != nil {
		return nil, faultOf(err)
	}
	if len(result) != 1 {
		return nil, "not-one-element"
	}
	if node, ok := result[0].(*xmltree.Node); ok && (node.Kind == xmltree.Element || node.Kind == xmltree.Document) {
		document, _ = xmltree.ParseString(xmltree.Serialize(node))
	}
	return document, ""
}
