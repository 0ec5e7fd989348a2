package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
)

func typesCommand() *cli.Command {
	return &cli.Command{
		Name:        "types",
		Usage:       "show what an expression can hold, in the schema's names",
		ArgsUsage:   "QUERY[:LINE:COL]",
		Description: "With no place, it lists the variables, paths and calls of the query, and its result.",
		Flags:       commonFlags(schemaFlags(allFlag())...),
		Action: taking(1, 1, promptly(func(ctx context.Context, c *cli.Context, opts check.Options) error {
			at := parsePlace(c.Args().First())
			q, err := inspect.Open(ctx, at.path, loadOptions(opts))
			if err != nil {
				return err
			}
			if !at.given {
				return report.Outline(c.App.Writer, q, listLength(c), textOptions(c))
			}
			site, err := at.site(q)
			if err != nil {
				return err
			}
			return report.Type(c.App.Writer, q, site, listLength(c), textOptions(c))
		})),
	}
}

func allFlag() cli.Flag {
	return &cli.BoolFlag{Name: "all", Usage: "show long lists of names and values in full", DisableDefaultText: true}
}

func listLength(c *cli.Context) int {
	if c.Bool("all") {
		return math.MaxInt
	}
	return inspect.Brief
}

func textOptions(c *cli.Context) report.Options { return report.Options{Color: colored(c.App.Writer)} }

// A placeArg is an argument of the form FILE or FILE:LINE:COL.
type placeArg struct {
	path         string
	line, column int
	given        bool
}

// parsePlace splits an argument, unless all of it names a file: a path may hold colons.
func parsePlace(arg string) placeArg {
	parts := strings.Split(arg, ":")
	if _, err := os.Stat(arg); err == nil || len(parts) < 3 {
		return placeArg{path: arg}
	}
	line, errLine := strconv.Atoi(parts[len(parts)-2])
	column, errColumn := strconv.Atoi(parts[len(parts)-1])
	if errLine != nil || errColumn != nil {
		return placeArg{path: arg}
	}
	return placeArg{strings.Join(parts[:len(parts)-2], ":"), line, column, true}
}

// point returns the character at the place.
func (p placeArg) point(file *source.File) (source.Span, error) {
	offset := file.Offset(p.line, p.column)
	if line, column := file.Position(offset); line != p.line || column != p.column || offset == len(file.Text) {
		return source.Span{}, &source.Error{Message: fmt.Sprintf("%s has no line %d, column %d", p.path, p.line, p.column), Hint: "both count from 1"}
	}
	return source.Span{File: file, Start: offset, End: offset + 1}, nil
}

func (p placeArg) site(q *inspect.Query) (inspect.Site, error) {
	point, err := p.point(q.Program.File)
	if err != nil {
		return inspect.Site{}, err
	}
	site, ok := q.At(point.File, point.Start)
	if !ok {
		return site, &source.Error{Span: source.Span{File: point.File, Start: point.Start, End: point.Start},
			Message: "there is no expression here", Hint: "xqtc types " + p.path + " lists some places"}
	}
	return site, nil
}
