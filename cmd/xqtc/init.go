package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:        "init",
		Usage:       "write a first xqtc.toml from what lies in a project",
		ArgsUsage:   "[FOLDER]",
		Description: "It finds the engine, and the schemas that the project's documents name. It never overwrites a file.",
		Flags:       commonFlags(),
		Action: taking(0, 1, promptly(func(_ context.Context, c *cli.Context, opts check.Options) error {
			dir := cmp.Or(c.Args().First(), ".")
			path := filepath.Join(dir, settings.FileName)
			if _, err := os.Lstat(path); err == nil {
				return &check.Error{Message: path + " is there already", Hint: "edit it, or move it away to start again"}
			}
			survey, err := load.SurveyOf(dir, opts.Workspace)
			if err != nil {
				return err
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if err != nil {
				return err
			}
			_, err = file.WriteString(firstSettings(survey))
			if err = errors.Join(err, file.Close()); err != nil {
				return errors.Join(err, os.Remove(path))
			}
			_, err = fmt.Fprintf(c.App.Writer, "wrote %s; engine: %s; collections with a schema: %d\nread it, then run xqtc check %s\n",
				path, cmp.Or(survey.Engine, "not known"), len(survey.Collections), dir)
			return err
		})),
	}
}

// firstSettings words a survey as xqtc.toml. What it can only guess is a comment.
func firstSettings(s *load.Survey) string {
	const mostListed = 10
	lines := []string{"version = 1"}
	if s.Engine != "" {
		lines = append(lines, fmt.Sprintf("engine = %q # %s", s.Engine, strings.Join(strings.Fields(s.Why), " ")))
	}
	example := "schema.xsd"
	if len(s.Schemas) > 0 {
		example = s.Schemas[0]
		lines = append(lines, "", "# Schemas in the project:")
	}
	for _, schema := range s.Schemas[:min(len(s.Schemas), mostListed)] {
		lines = append(lines, fmt.Sprintf("#   %q", schema))
	}
	lines = append(lines, "", `# What collection(URI) holds. "*" stands for any other URI, computed ones too.`, "[collections]")
	for _, uri := range slices.Sorted(maps.Keys(s.Collections)) {
		example = s.Collections[uri]
		lines = append(lines, fmt.Sprintf("%q = %q", uri, example))
	}
	anyOther := fmt.Sprintf(`# "*" = %q`, example)
	return strings.Join(append(lines, anyOther, "", "# What doc(URI) is.", "[docs]", anyOther, ""), "\n")
}
