package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A subject is a case or a mutant of one.
type subject struct {
	name    string
	expect  string
	queries []string          // paths
	texts   map[string]string // of the queries that were changed, by path
	schemas map[string]string // FILE#ROOT, by the input's binding or by output
	changes []string          // what was done to the case

	described draw.Description
}

// output is the key of the result's schema.
const output = "out"

// readCases reads folders of the judge's cases, and files of traps.
func readCases(o options, paths []string) (cases []*subject, err error) {
	for _, path := range paths {
		read := o.askJudge
		if strings.HasSuffix(path, ".txt") {
			read = readTraps
		}
		more, err := read(path)
		if err != nil {
			return nil, err
		}
		cases = append(cases, more...)
	}
	return slices.DeleteFunc(cases, func(s *subject) bool { return o.only != nil && !o.only.MatchString(s.name) }), nil
}

// askJudge returns the cases in a folder that have a query.
func (o options) askJudge(folder string) ([]*subject, error) {
	args := []string{"--commands"}
	if o.repos != "" {
		args = append(args, "--repos", o.repos)
	}
	judge := exec.Command(o.judge, append(args, folder)...)
	judge.Stderr = os.Stderr
	listing, err := judge.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.judge, err)
	}
	var cases []*subject
	for line := range bytes.Lines(listing) {
		var c struct {
			Name, Expect string
			Args         []string
		}
		if err := json.Unmarshal(line, &c); err != nil {
			return nil, err
		}
		if c.Args[0] != "compat" {
			s := parseCommand(c.Args[1:])
			s.name, s.expect = c.Name, c.Expect
			cases = append(cases, s)
		}
	}
	return cases, nil
}

// parseCommand reads the arguments of `xqtc check` or `xqtc pipeline`, as the judge writes them.
func parseCommand(args []string) *subject {
	s := &subject{texts: map[string]string{}, schemas: map[string]string{}}
	for ; len(args) > 0 && !strings.HasPrefix(args[0], "--"); args = args[1:] {
		s.queries = append(s.queries, args[0])
	}
	for pair := range slices.Chunk(args, 2) {
		switch flag := pair[0][2:]; flag {
		case "in":
			s.schemas[problem.Context] = pair[1]
		case output:
			s.schemas[output] = pair[1]
		default:
			name, schema, _ := strings.Cut(pair[1], "=")
			s.schemas[flag+":"+name] = schema
		}
	}
	return s
}

// command returns the arguments with which xqtc checks the subject, once its texts are saved.
func (s *subject) command() []string {
	args := append([]string{"pipeline"}, s.queries...)
	if len(s.queries) == 1 {
		args[0] = "check"
	}
	for _, key := range slices.Sorted(maps.Keys(s.schemas)) {
		kind, name, named := strings.Cut(key, ":")
		if named {
			args = append(args, "--"+kind, name+"="+s.schemas[key])
		} else {
			args = append(args, "--"+strings.Replace(kind, problem.Context, "in", 1), s.schemas[key])
		}
	}
	return append(args, s.described.Flags()...)
}

func (s *subject) clone() *subject {
	return &subject{s.name, s.expect, slices.Clone(s.queries), maps.Clone(s.texts), maps.Clone(s.schemas), slices.Clone(s.changes), s.described}
}

// key is equal for subjects with the same queries and schemas.
func (s *subject) key() string { return fmt.Sprint(s.texts, s.schemas) }

// named returns the schemas of the inputs of one kind, by name.
func (s *subject) named(kind string) map[string]string {
	schemas := map[string]string{}
	for key, schema := range s.schemas {
		if name, ok := strings.CutPrefix(key, kind+":"); ok {
			schemas[name] = schema
		}
	}
	return schemas
}

func (s *subject) options(w *check.Workspace) check.Options {
	return check.Options{In: s.schemas[problem.Context], Out: s.schemas[output], Docs: s.named(problem.Doc), Vars: s.named(problem.Var),
		Overlay: s.texts, Workspace: w, Jobs: 1, With: s.described.With, Without: s.described.Without, Assume: s.described.Assume}
}

func (s *subject) load(w *check.Workspace) (*load.Loaded, error) {
	o := s.options(w)
	return load.Queries(s.queries, load.Options{In: o.In, Out: o.Out, Docs: o.Docs, Vars: o.Vars, Overlay: o.Overlay, Workspace: w})
}
