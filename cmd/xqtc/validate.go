package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
)

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:        "validate",
		Usage:       "validate documents",
		ArgsUsage:   "[SCHEMA] DOCUMENT…",
		Description: "With no schema, each document is validated by those that it names: in its DOCTYPE, xsi:schemaLocation or xml-model.",
		Flags:       commonFlags(formatFlag()),
		Action:      taking(1, -1, promptly(validate)),
	}
}

func validate(_ context.Context, c *cli.Context, opts check.Options) error {
	format, err := report.Lookup(c.String("format"))
	if err != nil {
		return err
	}
	if load.AreDocuments(c.Args().Slice()) {
		return validateByOwn(c, format, opts)
	} else if c.NArg() < 2 {
		return wrongArguments(c)
	}
	g, roots, _, err := load.Schema(c.Args().First(), true, opts.Workspace)
	if err != nil {
		return unusableRun(c, format, err)
	}
	run := &report.Run{Project: c.NArg() > 2, Subject: report.Documents}
	for _, path := range c.Args().Tail() {
		r, err := validateFile(path, func(file *source.File) ([]load.Named, []source.Premise, error) {
			extended, err := load.WithSubset(c.Args().First(), g, file, opts.Workspace)
			return []load.Named{*cmp.Or(extended, &load.Named{Grammar: g, Roots: roots})}, nil, err
		})
		if err != nil && !run.Project {
			return unusableRun(c, format, err)
		}
		run.Files = append(run.Files, report.File{Path: path, Report: r, Err: err})
	}
	return conclude(c, format, run)
}

// validateByOwn validates each document by the schemas that it names.
func validateByOwn(c *cli.Context, format report.Format, opts check.Options) error {
	run := &report.Run{Project: c.NArg() > 1, Subject: report.Documents}
	for _, path := range c.Args().Slice() {
		r, err := validateFile(path, func(file *source.File) ([]load.Named, []source.Premise, error) {
			return load.NamedBy(file, opts.Workspace)
		})
		if err != nil && !run.Project {
			return unusableRun(c, format, err)
		}
		run.Files = append(run.Files, report.File{Path: path, Report: r, Err: err})
	}
	return conclude(c, format, run)
}

// validateFile validates a document by each schema that a function chooses for it, with what that function passed over.
func validateFile(path string, choose func(*source.File) ([]load.Named, []source.Premise, error)) (*check.Report, error) {
	file, err := load.File(path)
	if err != nil {
		return nil, err
	}
	schemas, premises, err := choose(file)
	if err != nil {
		return nil, err
	}
	document, err := xmltree.Parse(file, xmltree.ParseOptions{Entities: schemas[0].Grammar.Entities})
	if err != nil {
		return nil, err
	}
	r := &check.Report{Verdict: check.Valid}
	for _, s := range schemas {
		premises = slices.Concat(premises, s.Grammar.Unread, s.Grammar.Rules)
		for _, p := range btt.Compile(s.Grammar).Validate(document, s.Roots, btt.ValidateOptions{Identity: true}) {
			f := check.Finding{Status: check.Confirmed, Code: p.Code, Message: p.Message, Place: check.PlaceOf(p.Node.Span), Schema: check.PlaceOf(p.Decl)}
			if p.Model != "" {
				f.Rule = fmt.Sprintf("<%s> must hold %s", p.Parent.QName(), p.Model)
			}
			r.Verdict, r.Findings = check.Invalid, append(r.Findings, f)
		}
	}
	for _, p := range premises {
		r.Assumes = append(r.Assumes, check.Assumption{Kind: p.Kind, Name: p.Name, Message: p.Message, Place: check.PlaceOf(p.Span)})
	}
	return r, nil
}
