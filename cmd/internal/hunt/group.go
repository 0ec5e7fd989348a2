package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A group holds the disagreements that seem to have one cause: once shrunk, they share all the features of one.
type group struct {
	kind          string
	features      []string
	number, count int
}

// take counts a disagreement if it belongs. The group is then known by the fewer features.
func (g *group) take(kind string, features []string) bool {
	shared := slices.DeleteFunc(slices.Clone(features), func(f string) bool { return !slices.Contains(g.features, f) })
	if kind != g.kind || len(shared) < min(len(features), len(g.features)) {
		return false
	}
	g.features, g.count = shared, g.count+1
	return true
}

// commonplace are the features that the forms bring, or that come with others.
const commonplace = "Literal Sequence VarRef Let For If Context Root Step Path Filter Quantified Map Cast InstanceOf Keyed Tuple"

var commonCalls = []fn.ID{fn.Count, fn.Exists, fn.Empty, fn.String, fn.Not, fn.Data, fn.NodeName}

var nodeKinds = map[xmltree.Kind]string{
	xmltree.Document: "document", xmltree.Attribute: "attribute", xmltree.Text: "text", xmltree.Comment: "comment",
	xmltree.Instruction: "comment", xmltree.Namespace: "namespace",
}

// featuresOf lists the constructs and functions that a problem uses.
func featuresOf(bench *draw.Bench, p *draw.Problem) (features []string) {
	if len(p.Stages) > 1 {
		features = append(features, "pipeline")
	}
	for _, e := range slices.Concat(expressionsOf(bench, p)...) {
		switch e := e.(type) {
		case *core.Call:
			if !e.Func.Is(fn.General) && !slices.Contains(commonCalls, e.Func.ID) {
				features = append(features, string(e.Func.ID))
			}
		case *core.Construct:
			features = append(features, nodeKinds[e.Kind], map[bool]string{true: "computed-name"}[e.NameExpr != nil],
				map[bool]string{true: "copy-namespaces"}[e.NoPreserve || e.NoInherit])
		default:
			features = append(features, strings.TrimPrefix(fmt.Sprintf("%T", e), "*core."))
		}
	}
	features = slices.DeleteFunc(features, func(f string) bool {
		return f == "" || slices.Contains(strings.Fields(commonplace), f)
	})
	if len(features) == 0 || len(p.Stages) > 1 {
		features = append(features, "form:"+p.Form, "input:"+p.In.Extension)
	}
	return slices.Compact(slices.Sorted(slices.Values(features)))
}

// report counts a disagreement. It prints and keeps the first of a group.
func (c *campaign) report(bench *draw.Bench, found *disagreement, n int) error {
	p, features := found.problem, featuresOf(bench, found.problem)
	kind := found.kind
	if found.byEngines { // the first words tell a refused input from a run that passes or fails
		kind += " (" + strings.SplitN(found.why, ":", 2)[0] + ")"
	}
	for _, g := range c.groups {
		if g.take(kind, features) {
			return nil
		}
	}
	c.groups = append(c.groups, &group{kind, features, n, 1})
	c.printf("%s #%d (%s): %.300s\n", found.kind, n, p.Form, found.why)
	for _, text := range p.Stages {
		c.printf("    %s\n", strings.ReplaceAll(strings.TrimSpace(text), "\n", " "))
	}
	if c.keep == "" {
		return nil
	}
	return keep(filepath.Join(c.keep, fmt.Sprintf("%d-%d", c.seed, n)), found)
}

// keep writes the files of a disagreement, and the command that shows it.
func keep(dir string, found *disagreement) error {
	p, s := found.problem, &subject{schemas: map[string]string{}}
	files := map[string]string{"why.txt": found.kind + " " + found.why + "\n", "input.xml": p.Inputs[0]}
	for key, schema := range map[string]draw.Schema{problem.Context: p.In, output: p.Out} {
		if name := key + schema.Extension; schema.Text != "" {
			files[name], s.schemas[key] = schema.Text, name+"#"+schema.Root
		}
	}
	return s.save(dir, "", p.Stages, files)
}

// save writes the texts of the queries, some other files and the command, in which the queries lie under base.
func (s *subject) save(dir, base string, texts []string, files map[string]string) error {
	s.queries = nil
	for i, text := range texts {
		name := fmt.Sprint("query", i+1, draw.Extension(text))
		files[name], s.queries = text, append(s.queries, filepath.Join(base, name))
	}
	files["command.sh"] = "xqtc '" + strings.Join(s.command(), "' '") + "'\n"
	err := os.MkdirAll(dir, 0o777)
	for name, text := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	return err
}
