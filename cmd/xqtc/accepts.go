package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/accepts"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
)

func acceptsCommand() *cli.Command {
	return &cli.Command{
		Name:      "accepts",
		Usage:     "print the strings that a function takes without failing, as an XSD pattern",
		ArgsUsage: "QUERY FUNCTION",
		Flags:     commonFlags(engineFlag(), &cli.StringFlag{Name: "param", Usage: "the `NAME` of the parameter that holds the string"}),
		Action:    taking(2, 2, promptly(printAccepted)),
	}
}

func printAccepted(ctx context.Context, c *cli.Context, opts check.Options) error {
	program, f, err := load.Function(c.Args().Get(0), c.Args().Get(1), loadOptions(opts))
	if err != nil {
		return err
	}
	param, err := stringParameter(f, strings.TrimPrefix(c.String("param"), "$"))
	if err != nil {
		return err
	}
	result, err := accepts.Infer(ctx, program, f, param)
	if err != nil {
		return err
	}
	pattern, whole := result.Lang.AsPattern()
	const inexact = "the pattern is not exact: it matches every string that is taken, and perhaps some that fail"
	switch {
	case !result.Exact && result.Doubt.File != nil:
		printNotes(c.App.ErrWriter, []string{fmt.Sprintf("%s; see %s", inexact, result.Doubt)})
	case !result.Exact || !whole:
		printNotes(c.App.ErrWriter, []string{inexact})
	case result.Lang.IsEmpty():
		printNotes(c.App.ErrWriter, []string{"the function takes no string at all"})
	}
	return printData(c.App.Writer, pattern)
}

// stringParameter returns the parameter with a name or, with none, the first that is an xs:string, or else the first that can be given a string.
func stringParameter(f *core.Function, name string) (int, error) {
	found := -1
	var names []string
	for i, t := range f.Types {
		if t.Max == 0 || t.Item.Node != nil || t.Item.Func != nil {
			continue
		}
		names = append(names, "$"+f.Params[i].Name.Local)
		better := found < 0 || t.Item.Atomic == xdm.String && f.Types[found].Item.Atomic != xdm.String
		if f.Params[i].Name.Local == name || name == "" && better {
			found = i
		}
	}
	switch {
	case f.Body == nil:
		return 0, source.Errorf(f.Span, "%s is external, so there is no body to look at", f.Name.Local)
	case len(names) == 0:
		return 0, source.Errorf(f.Span, "%s has no parameter that takes a string", f.Name.Local)
	case found < 0:
		return 0, source.Errorf(f.Span, "%s has no parameter $%s that takes a string; it has %s", f.Name.Local, name, strings.Join(names, ", "))
	}
	return found, nil
}
