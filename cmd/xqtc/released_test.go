package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

// TestReleasedCommands holds the commands, flags, finding codes and JSON fields to api/commands.txt.
// The script released.txtar holds the exit statuses, the values in a report, and the stored files.
func TestReleasedCommands(t *testing.T) {
	have := jsonFields(t)
	for _, c := range commands() {
		have["command "+c.Name] = true
		for _, f := range c.Flags {
			line := "flag " + c.Name + " --" + f.Names()[0]
			if f.(cli.DocGenerationFlag).TakesValue() {
				line += " VALUE"
			}
			have[line] = true
		}
	}
	// Another test holds this page to the codes that there are.
	for _, code := range regexp.MustCompile("(?m)(?:^### |`)([a-z-]+)").FindAllStringSubmatch(textOf(t, "docs/findings.md"), -1) {
		have["code "+code[1]] = true
	}
	for line := range strings.Lines(textOf(t, "api/commands.txt")) {
		if !have[strings.TrimSpace(line)] {
			t.Errorf("released, and gone or changed: %s", line)
		}
	}
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// jsonFields returns a line for each field of the JSON report.
func jsonFields(t *testing.T) map[string]bool {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), "internal/report/json.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	fields, holder := map[string]bool{}, ""
	for n := range ast.Preorder(file) {
		if spec, ok := n.(*ast.TypeSpec); ok {
			holder = spec.Name.Name
		} else if field, ok := n.(*ast.Field); ok && field.Tag != nil {
			fields["json "+holder+" "+reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json")] = true
		}
	}
	return fields
}
