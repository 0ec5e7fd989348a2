package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

func inferCommand() *cli.Command {
	return &cli.Command{
		Name:      "infer",
		Usage:     "print the inferred input type: a formula that is true only of inputs on which the query cannot fail",
		ArgsUsage: "QUERY",
		Flags:     commonFlags(schemaFlags(&cli.BoolFlag{Name: "trace", Usage: "show the rules applied", DisableDefaultText: true})...),
		Action:    taking(1, 1, promptly(inferInputs)),
	}
}

func inferInputs(ctx context.Context, c *cli.Context, opts check.Options) error {
	loaded, err := load.Queries(c.Args().Slice(), loadOptions(opts))
	if err != nil {
		return err
	}
	printNotes(c.App.ErrWriter, loaded.Notes)
	analysis, err := flow.Analyze(ctx, loaded.Problem)
	if err != nil {
		return err
	}
	var text strings.Builder
	traced := map[string]bool{}
	trace := func(line string) {
		if c.Bool("trace") && !traced[line] {
			traced[line] = true
			text.WriteString(report.Escape(line) + "\n")
		}
	}
	inference := infer.New(ctx, analysis, logic.NewBuilder(), infer.Options{
		Schemaless: !slices.ContainsFunc(loaded.Inputs, func(in problem.Input) bool { return in.Atomic == nil && in.Grammar != grammar.Any() }),
		Trace:      func(rule string, at source.Span) { trace(fmt.Sprintf("%s: rule for %s: %s", at, rule, at.Excerpt())) },
	})
	text.WriteString(logic.PrintWith(inference.InputType(), func(types []int) string { return typeNames(analysis, types) }))
	return printData(c.App.Writer, text.String())
}

// typeNames lists the names of some input types.
func typeNames(analysis *flow.Analysis, types []int) string {
	var names []string
	for _, id := range types {
		switch n := analysis.Universe.Node(id); {
		case n.Attribute != nil:
			names = append(names, "@"+n.Attribute.Label())
		case n.Element != nil:
			names = append(names, n.Element.Label())
		default:
			names = append(names, "#text")
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " | ")
}
