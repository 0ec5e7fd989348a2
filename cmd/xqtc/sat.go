package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/solver"
)

func satCommand() *cli.Command {
	return &cli.Command{
		Name:      "sat",
		Usage:     "find a tree in which a formula holds, or prove that there is none",
		ArgsUsage: "FORMULA-FILE",
		Flags: commonFlags(
			&cli.StringFlag{Name: "in", Usage: "look only among the documents of `SCHEMA`"},
			&cli.StringFlag{Name: "emit", Usage: "do not solve, but write the question for another `SOLVER`: mona"},
		),
		Action: taking(1, 1, promptly(satisfy)),
	}
}

func satisfy(ctx context.Context, c *cli.Context, opts check.Options) error {
	formula, err := load.File(c.Args().First())
	if err != nil {
		return err
	}
	var in *btt.Input
	if opts.In != "" {
		g, roots, notes, err := load.Schema(opts.In, false, opts.Workspace)
		if err != nil {
			return err
		}
		printNotes(c.App.ErrWriter, notes)
		in = &btt.Input{Grammar: g, Roots: roots}
	}
	if emit := c.String("emit"); emit == "mona" {
		return solver.WriteMona(c.App.Writer, formula, in)
	} else if emit != "" {
		return fmt.Errorf("--emit knows only mona, not %q", emit)
	}
	result, err := solver.Sat(ctx, formula, in)
	switch {
	case err != nil:
		return err
	case result.Status == solver.Satisfiable:
		return printData(c.App.Writer, xmltree.Serialize(result.Inputs[0]))
	case result.Status == solver.Unsatisfiable:
		return errors.Join(printData(c.App.Writer, "unsatisfiable"), statusNo)
	}
	return errors.Join(printData(c.App.Writer, "unknown: the solver's budget of steps ran out"), statusUnknown)
}
