package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:      "validate",
		Usage:     "validate documents",
		ArgsUsage: "SCHEMA DOCUMENT…",
		Flags:     commonFlags(formatFlag()),
		Action:    taking(2, -1, promptly(validate)),
	}
}

func validate(_ context.Context, c *cli.Context, opts check.Options) error {
	format, err := report.Lookup(c.String("format"))
	if err != nil {
		return err
	}
	g, roots, _, err := load.Schema(c.Args().First(), true, opts.Workspace)
	if err != nil {
		return err
	}
	run := &report.Run{Project: c.NArg() > 2, Subject: report.Documents}
	for _, path := range c.Args().Tail() {
		r, err := validateFile(path, g, roots)
		if err != nil && !run.Project {
			return err
		}
		for _, skipped := range slices.Concat(g.Unread, g.Rules) {
			if err == nil {
				r.Assumes = append(r.Assumes, check.Assumption{Kind: skipped.Kind, Name: skipped.Name, Message: skipped.Message, Place: check.PlaceOf(skipped.Span)})
			}
		}
		run.Files = append(run.Files, report.File{Path: path, Report: r, Err: err})
	}
	return conclude(c, format, run)
}

func validateFile(path string, g *grammar.Grammar, roots []*grammar.Element) (*check.Report, error) {
	document, err := load.Document(path, xmltree.ParseOptions{Entities: g.Entities})
	if err != nil {
		return nil, err
	}
	r := &check.Report{Verdict: check.Valid}
	for _, p := range btt.Compile(g).Validate(document, roots, btt.ValidateOptions{Identity: true}) {
		f := check.Finding{Status: check.Confirmed, Code: p.Code, Message: p.Message, Place: check.PlaceOf(p.Node.Span), Schema: check.PlaceOf(p.Decl)}
		if p.Model != "" {
			f.Rule = fmt.Sprintf("<%s> must hold %s", p.Parent.QName(), p.Model)
		}
		r.Verdict, r.Findings = check.Invalid, append(r.Findings, f)
	}
	return r, nil
}
