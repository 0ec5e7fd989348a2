package check_test

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

// A labelledCase is one entry of a cases.json. See testdata/cases/README.md.
type labelledCase struct {
	Name   string
	Query  queryList
	Inputs []caseSchema
	Out    *caseSchema
	Expect check.Verdict
	Why    string
}

type caseSchema struct{ Bind, Schema, Root string }

func (s caseSchema) in(dir string) string { return filepath.Join(dir, s.Schema) + "#" + s.Root }

// A queryList is written as one file name, or as a list of the stages of a pipeline.
type queryList []string

func (q *queryList) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		*q = make(queryList, 1)
		return json.Unmarshal(data, &(*q)[0])
	}
	return json.Unmarshal(data, (*[]string)(q))
}

func (c labelledCase) decide(ctx context.Context, dir string, workspace *check.Workspace) (*check.Report, error) {
	opts := check.Options{Docs: map[string]string{}, Vars: map[string]string{}, Workspace: workspace, Audit: true}
	if len(c.Query) == 0 {
		return check.Compat(ctx, c.Inputs[0].in(dir), c.Out.in(dir), opts)
	}
	for _, input := range c.Inputs {
		switch kind, name, _ := strings.Cut(input.Bind, ":"); kind {
		case "context":
			opts.In = input.in(dir)
		case "doc":
			opts.Docs[name] = input.in(dir)
		case "var":
			opts.Vars[name] = input.in(dir)
		}
	}
	if c.Out != nil {
		opts.Out = c.Out.in(dir)
	}
	var stages []string
	for _, query := range c.Query {
		stages = append(stages, filepath.Join(dir, query))
	}
	return check.Pipeline(ctx, stages, opts)
}

func readCases(t *testing.T, path string) (cases []labelledCase) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return cases
}

func TestLabelledCases(t *testing.T) {
	lists, _ := filepath.Glob(filepath.Join("..", "testdata", "cases", "*", "*", "cases.json"))
	if len(lists) == 0 {
		t.Fatal("found no cases")
	}
	for _, list := range lists {
		dir, workspace := filepath.Dir(list), check.NewWorkspace()
		family := filepath.Base(filepath.Dir(dir)) + "/" + filepath.Base(dir)
		for _, c := range readCases(t, list) {
			t.Run(family+"/"+c.Name, func(t *testing.T) {
				t.Parallel()
				report, err := c.decide(t.Context(), dir, workspace)
				if err != nil {
					t.Fatal(err)
				}
				if report.Verdict != c.Expect || report.Audit.Failed() {
					t.Errorf("got %s, want %s: %s", report.Verdict, c.Expect, c.Why)
					for _, f := range report.Findings {
						t.Log(f.Message)
					}
				}
			})
		}
	}
}
