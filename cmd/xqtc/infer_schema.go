package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

// inferSchema is infer with --as or --diff.
func inferSchema(ctx context.Context, c *cli.Context, opts check.Options) error {
	infer, language, nothing := check.InputSchema, c.String("as"), "no input is safe: the query fails on every valid document"
	switch {
	case c.Bool("result") && (c.Bool("diff") || language == ""):
		return errors.New("--result needs --as rng, rnc or xsd, and has no --diff")
	case c.Bool("result"):
		infer, nothing = check.ResultSchema, "the query never gives one element"
	case language == "":
		language = "rng"
	}
	schema, err := infer(ctx, c.Args().Slice(), language, opts)
	if err != nil {
		return err
	}
	notes := schema.Notes
	for _, lost := range schema.Lost {
		notes = append(notes, "the schema cannot say exactly: "+lost)
	}
	if schema.Refused != "" {
		notes = append(notes, "this document is safe, and is refused: "+schema.Refused)
	}
	switch schema.Verdict {
	case check.Invalid:
		printNotes(c.App.ErrWriter, append(notes, nothing))
		return statusNo
	case check.Unknown:
		printNotes(c.App.ErrWriter, append(notes, "no schema was found that can be proved"))
		return statusUnknown
	default:
		printNotes(c.App.ErrWriter, notes)
		return printSchema(c, schema)
	}
}

func printSchema(c *cli.Context, schema *check.Schema) error {
	if dir := c.String("o"); dir != "" {
		if err := saveSchema(dir, schema.Files); err != nil {
			return err
		}
		printNotes(c.App.ErrWriter, []string{"the schema starts in " + filepath.Join(dir, schema.Files[0].Name)})
	}
	switch {
	case c.Bool("diff"):
		var text strings.Builder
		for _, change := range schema.Changes {
			text.WriteString(report.Escape(fmt.Sprintf("%s:%d: in <%s>, %s", change.Place.File, change.Place.Line, change.Label, change.Message)) + "\n")
		}
		if len(schema.Changes) == 0 {
			text.WriteString("no change\n")
		}
		return printData(c.App.Writer, strings.TrimSpace(text.String()))
	case c.String("o") != "":
		return nil
	case len(schema.Files) > 1:
		return fmt.Errorf("this XSD has %d namespaces, and so as many files; name a folder for them with -o", len(schema.Files))
	}
	return printData(c.App.Writer, strings.TrimSpace(schema.Files[0].Text))
}

// saveSchema writes the files into a folder, unless that would overwrite something else.
func saveSchema(dir string, files []check.SchemaFile) error {
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if old, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) && string(old) != f.Text {
			return fmt.Errorf("%s is in the way; remove it, or name another folder", path)
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, f := range files {
		if err := atomicfile.Write(filepath.Join(dir, f.Name), []byte(f.Text)); err != nil {
			return err
		}
	}
	return nil
}
