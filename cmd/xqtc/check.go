package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/project"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "check a query, or every query of a project",
		ArgsUsage: "[QUERY | FOLDER]…",
		Description: "Schemas come from the flags, then from the query's annotations, then from the nearest xqtc.toml.\n" +
			"With no argument, it checks the current folder.",
		Flags: reportFlags(schemaFlags(knownFlags(append(fixFlags(), auditFlag())...)...)...),
		Action: unguarded(0, -1, judging(func(ctx context.Context, c *cli.Context, opts check.Options) (*report.Run, error) {
			paths := c.Args().Slice()
			if len(paths) == 0 {
				paths = []string{"."}
			}
			if info, err := os.Stat(paths[0]); len(paths) > 1 || err == nil && info.IsDir() {
				opts.Fixes = suggesting(c, true)
				return checkProject(ctx, c, paths, opts)
			}
			opts.Fixes = suggesting(c, false)
			ctx, release := withinMemory(ctx)
			defer release()
			r, err := check.Check(ctx, paths[0], opts)
			run := single(paths[0], r)
			if err == nil {
				project.Unlisted(run, paths[0], opts)
			}
			return run, err
		})),
	}
}

func pipelineCommand() *cli.Command {
	return &cli.Command{
		Name:      "pipeline",
		Usage:     "check queries that run in order, each result being the next context document",
		ArgsUsage: "QUERY…",
		Flags:     reportFlags(schemaFlags(knownFlags(auditFlag())...)...),
		Action: taking(1, -1, judging(func(ctx context.Context, c *cli.Context, opts check.Options) (*report.Run, error) {
			r, err := check.Pipeline(ctx, c.Args().Slice(), opts)
			return single(strings.Join(c.Args().Slice(), " | "), r), err
		})),
	}
}

func compatCommand() *cli.Command {
	return &cli.Command{
		Name:      "compat",
		Usage:     "check that every document of one schema is valid for another",
		ArgsUsage: "SCHEMA SCHEMA",
		Flags:     reportFlags(mapNamespaceFlag(), samplesFlag()),
		Action: taking(2, 2, judging(func(ctx context.Context, c *cli.Context, opts check.Options) (*report.Run, error) {
			r, err := check.Compat(ctx, c.Args().Get(0), c.Args().Get(1), opts)
			run := single(c.Args().Get(0), r)
			run.Subject = report.Schemas
			return run, err
		})),
	}
}

func single(path string, r *check.Report) *report.Run {
	return &report.Run{Files: []report.File{{Path: path, Report: r}}}
}

func checkProject(ctx context.Context, c *cli.Context, paths []string, opts check.Options) (*report.Run, error) {
	defer paceForProject()()
	config := project.Config{Options: opts, Stats: c.Bool("stats"), Guard: betweenQueries}
	if !c.Bool("no-cache") {
		config.Cache = project.OpenCache()
	}
	if isTerminal(c.App.ErrWriter) {
		bar := report.NewProgress(c.App.ErrWriter)
		defer bar.Clear()
		config.Progress = bar.Show
	}
	return project.Check(ctx, paths, config)
}

// judging returns the action that runs some checks, reports them as the flags ask, and exits by their verdict.
func judging(checks func(context.Context, *cli.Context, check.Options) (*report.Run, error)) action {
	return func(ctx context.Context, c *cli.Context, opts check.Options) error {
		format, err := report.Lookup(c.String("format"))
		if err != nil {
			return err
		}
		var baseline *project.Baseline
		if path := c.String("baseline"); path != "" && !c.IsSet("write-baseline") {
			if baseline, err = project.ReadBaseline(path); err != nil {
				return err
			}
		}
		opts.Listings = c.String("format") == "html"
		if c.Bool("fix") && c.Bool("diff") {
			return errors.New("--fix applies the edits that --diff prints; give one of them")
		}
		if os.Getenv("GOGC") == "" {
			go watchGrowth(ctx)
		}
		run, err := checks(ctx, c, opts)
		if err == nil && (c.Bool("fix") || c.Bool("diff")) {
			err = mendAll(ctx, c, run, opts)
		}
		if err != nil {
			return unusableRun(c, format, err)
		}
		if c.Bool("diff") {
			format = unusableFiles(c.App.ErrWriter)
		}
		var unwritten error
		if path := c.String("write-baseline"); path != "" {
			baseline, unwritten = writeBaseline(ctx, path, run)
		}
		if baseline != nil {
			baseline.Apply(run.Files)
		}
		outcome := conclude(c, format, run)
		if unwritten != nil && (outcome == nil || ctx.Err() == nil) {
			return unwritten
		} else if unwritten != nil {
			fail(c.App.ErrWriter, unwritten)
		}
		return outcome
	}
}

// writeBaseline records the findings of a run. One that was cut short lacks some, so it leaves the old baseline.
func writeBaseline(ctx context.Context, path string, run *report.Run) (*project.Baseline, error) {
	if ctx.Err() != nil {
		return nil, fmt.Errorf("the baseline %s was not written, since the check was cut short", path)
	}
	baseline, err := project.WriteBaseline(path, run.Files)
	if err != nil {
		return nil, fmt.Errorf("the baseline %s was not written: %w", path, err)
	}
	return baseline, nil
}

// unusableRun returns the error that ended a run. A format for programs is still written, since one waits for it.
func unusableRun(c *cli.Context, format report.Format, err error) error {
	if c.String("format") == "text" || c.Bool("diff") {
		return err
	}
	run := &report.Run{Files: []report.File{{Path: cmp.Or(c.Args().First(), "."), Err: err}}, Version: c.App.Version}
	if failed := format(c.App.Writer, run, report.Options{}); failed != nil {
		return failed
	}
	return err
}

func conclude(c *cli.Context, format report.Format, run *report.Run) error {
	run.Version = c.App.Version
	if err := format(c.App.Writer, run, report.Options{Color: colored(c.App.Writer), Stats: c.Bool("stats"), All: c.Bool("all")}); err != nil {
		return err
	}
	if dir := c.String("witness-dir"); dir != "" {
		if err := report.WriteWitnesses(dir, run); err != nil {
			return err
		}
	}
	if run.Audit().Failed() {
		return statusAudit
	}
	return map[check.Verdict]error{check.Invalid: statusNo, report.Unusable: statusUnusable, check.Unknown: statusUnknown}[run.Verdict()]
}
