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
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/rule"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// mostProblems bounds those that one schema reports of a document, since each takes a kilobyte.
const mostProblems = 100_000

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:        "validate",
		Usage:       "validate documents",
		ArgsUsage:   "[SCHEMA] DOCUMENT…",
		Description: "With no schema, each document is validated by those that it names: in its DOCTYPE, xsi:schemaLocation or xml-model.",
		Flags:       commonFlags(formatFlag(), &cli.StringSliceFlag{Name: "rules", KeepSpace: true, Usage: "also validate by the Schematron in `FILE`"}),
		Action:      taking(1, -1, promptly(validate)),
	}
}

func validate(ctx context.Context, c *cli.Context, opts check.Options) error {
	format, err := report.Lookup(c.String("format"))
	if err != nil {
		return err
	}
	if load.AreDocuments(c.Args().Slice()) {
		return validateByOwn(ctx, c, format, opts)
	} else if c.NArg() < 2 {
		return wrongArguments(c)
	}
	given := load.Named{Grammar: grammar.Any(), Roots: grammar.Any().Start}
	if first := c.Args().First(); load.IsRules(first) {
		given.Rules = []string{first}
	} else {
		given.Grammar, given.Roots, _, err = load.Schema(first, true, opts.Workspace)
	}
	if err == nil {
		_, err = load.Rules(given.Grammar, slices.Concat(given.Rules, c.StringSlice("rules")), opts.Workspace)
	}
	if err != nil {
		return unusableRun(c, format, err)
	}
	run := &report.Run{Project: c.NArg() > 2, Subject: report.Documents}
	for _, path := range c.Args().Tail() {
		r, err := validateFile(ctx, c, opts, path, func(file *source.File) ([]load.Named, []source.Premise, error) {
			extended, err := load.WithSubset(c.Args().First(), given.Grammar, file, opts.Workspace)
			return []load.Named{*cmp.Or(extended, &given)}, nil, err
		})
		if err != nil && !run.Project {
			return unusableRun(c, format, err)
		}
		run.Files = append(run.Files, report.File{Path: path, Report: r, Err: err})
	}
	return conclude(c, format, run)
}

// validateByOwn validates each document by the schemas that it names.
func validateByOwn(ctx context.Context, c *cli.Context, format report.Format, opts check.Options) error {
	run := &report.Run{Project: c.NArg() > 1, Subject: report.Documents}
	for _, path := range c.Args().Slice() {
		r, err := validateFile(ctx, c, opts, path, func(file *source.File) ([]load.Named, []source.Premise, error) {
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
func validateFile(ctx context.Context, c *cli.Context, opts check.Options, path string,
	choose func(*source.File) ([]load.Named, []source.Premise, error),
) (*check.Report, error) {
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
	schemas[0].Rules = slices.Concat(schemas[0].Rules, c.StringSlice("rules"))
	for _, s := range schemas {
		problems := btt.Compile(s.Grammar).Validate(document, s.Roots, btt.ValidateOptions{Identity: true, Most: mostProblems + 1})
		if len(problems) > mostProblems {
			r.Notes = append(r.Notes, fmt.Sprintf("only the first %d problems are reported", mostProblems))
		}
		for _, p := range problems[:min(len(problems), mostProblems)] {
			f := check.Finding{Status: check.Confirmed, Code: p.Code, Message: p.Message, Place: check.PlaceOf(p.Node.Span), Schema: check.PlaceOf(p.Decl)}
			if p.Model != "" {
				f.Rule = fmt.Sprintf("<%s> must hold %s", p.Parent.QName(), p.Model)
			}
			r.Verdict, r.Findings = check.Invalid, append(r.Findings, f)
		}
		rules, err := load.Rules(s.Grammar, s.Rules, opts.Workspace)
		if err != nil {
			return nil, err
		}
		premises = slices.Concat(premises, s.Grammar.Unread, validateByRules(ctx, rules, document, r))
	}
	for _, p := range premises {
		r.Assumes = append(r.Assumes, check.Assumption{Kind: p.Kind, Name: p.Name, Message: p.Message, Place: check.PlaceOf(p.Span)})
	}
	return r, nil
}

// validateByRules adds a finding for each node that breaks a rule, and returns the rules that could not be evaluated.
func validateByRules(ctx context.Context, rules []*rule.Rule, document *xmltree.Node, r *check.Report) (premises []source.Premise) {
	outcome := rule.Validate(ctx, rules, document, xquery.Inputs{})
	for _, f := range outcome.Failures {
		finding := check.Finding{
			Status: check.Warning, Code: string(codes.Rule), Message: f.Message, Rule: f.Rule.Test,
			Place: check.PlaceOf(cmp.Or(f.Node.Span, document.Root().Span)), Schema: check.PlaceOf(f.Rule.Span),
		}
		if !f.Rule.Advice {
			r.Verdict, finding.Status = check.Invalid, check.Confirmed
		}
		r.Findings = append(r.Findings, finding)
	}
	for _, undecided := range outcome.Undecided {
		premises = append(premises, undecided.Premise())
	}
	return premises
}
