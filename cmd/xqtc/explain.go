package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
)

func explainCommand() *cli.Command {
	return &cli.Command{
		Name:      "explain",
		Usage:     "show the way of a value, from the schema to where it is used",
		ArgsUsage: "QUERY:LINE:COL",
		Flags: commonFlags(schemaFlags(
			&cli.StringFlag{Name: "only", Usage: "follow only the elements called `NAME`, or the attributes called @NAME"},
			&cli.BoolFlag{Name: "offending", Usage: "follow only what breaks the check at this place, or at every place if none is given", DisableDefaultText: true},
			allFlag(),
		)...),
		Action: taking(1, 1, promptly(explain)),
	}
}

func explain(ctx context.Context, c *cli.Context, opts check.Options) error {
	at := parsePlace(c.Args().First())
	q, err := inspect.Open(ctx, at.path, loadOptions(opts))
	switch {
	case err != nil:
		return err
	case c.Bool("offending"):
		return explainFaults(ctx, c, opts, q, at)
	case !at.given:
		return wrongArguments(c)
	}
	site, err := at.site(q)
	if err != nil {
		return err
	}
	hops := q.Trace(site, c.String("only"), listLength(c))
	if len(hops) == 0 {
		return &source.Error{Span: site.Span(), Message: fmt.Sprintf("no %s gets here", c.String("only")), Hint: "this is " + q.Describe(site, inspect.Brief)}
	}
	return report.Trace(c.App.Writer, nil, hops, listLength(c), textOptions(c))
}

// explainFaults checks the query, and explains the faults at a place.
func explainFaults(ctx context.Context, c *cli.Context, opts check.Options, q *inspect.Query, at placeArg) error {
	point, err := at.point(q.Program.File)
	if at.given && err != nil {
		return err
	}
	r, err := check.Check(ctx, at.path, opts)
	if err != nil {
		return err
	}
	explained := 0
	for _, f := range r.Findings {
		i := slices.IndexFunc(q.Program.Files, func(file *source.File) bool { return file.Path == f.Place.File })
		if i < 0 || f.Status == check.Warning {
			continue
		}
		span := source.Span{File: q.Program.Files[i], Start: f.Place.Start, End: f.Place.End}
		site, ok := q.Around(span)
		if !ok || at.given && !span.Contains(point) {
			continue
		}
		only := c.String("only")
		if name := offender(f.Witness); only == "" && q.Holds(site, name) {
			only = name
		}
		if explained++; explained > 1 {
			_, _ = fmt.Fprintln(c.App.Writer) // the next write fails too
		}
		if err := report.Trace(c.App.Writer, &f, q.Trace(site, only, listLength(c)), listLength(c), textOptions(c)); err != nil {
			return err
		}
	}
	if explained == 0 {
		return &source.Error{Message: "nothing offends at " + c.Args().First(), Hint: "xqtc check gives the place of each fault"}
	}
	return nil
}

// offender returns the name of the node that a counter-example's output is marked at, as NAME or @NAME.
func offender(w *check.Witness) string {
	if w == nil || w.Offset < 0 || w.Offset >= len(w.Output) {
		return ""
	}
	tag, isElement := strings.CutPrefix(w.Output[w.Offset:], "<")
	name := tag[:max(strings.IndexAny(tag, " =/>"), 0)]
	if isElement {
		return name
	}
	return "@" + name
}
