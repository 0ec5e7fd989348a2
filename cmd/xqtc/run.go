package main

import (
	"context"
	"errors"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/xquery"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "run a query, to replay a counter-example",
		ArgsUsage: "QUERY",
		Flags: commonFlags(
			engineFlag(),
			&cli.StringFlag{Name: "in", Usage: "the context document's `FILE`, or that of the query's one doc(\"…\")"},
			&cli.StringSliceFlag{Name: "doc", KeepSpace: true, Usage: "the file of a document, as `URI=FILE`"},
			&cli.StringSliceFlag{Name: "var", KeepSpace: true, Usage: "the file of an external variable, as `NAME=FILE`"},
			&cli.StringSliceFlag{Name: "value", KeepSpace: true, Usage: "the value of an atomic external variable, as `NAME=TEXT`"},
		),
		Action: taking(1, 1, promptly(runQuery)),
	}
}

func runQuery(ctx context.Context, c *cli.Context, opts check.Options) error {
	values, err := pairs(c, "value")
	if err != nil {
		return err
	}
	program, inputs, err := load.Bound(c.Args().First(), loadOptions(opts), values)
	if err != nil {
		return err
	}
	result, err := xquery.Run(ctx, program, inputs)
	if sheet := program.Stylesheet; err == nil && sheet != nil && sheet.Text {
		return printData(c.App.Writer, result[0].(*xmltree.Node).StringValue())
	} else if err == nil {
		return printResult(ctx, c.App.Writer, result)
	}
	if ctx.Err() != nil {
		return err
	}
	if raised, ok := errors.AsType[*xquery.Error](err); ok {
		if program.Stylesheet != nil {
			raised.Code = codes.InXSLT(raised.Code)
		}
		err = &source.Error{Span: raised.Span, Code: raised.Code, Message: raised.Message}
	}
	fail(c.App.ErrWriter, err)
	return statusNo
}

// serializer writes a result as XML or, where it holds maps, functions or attributes, item by item.
const serializer = `declare variable $result external;
try { serialize($result, map { "method": "xml", "omit-xml-declaration": true() }) }
catch err:SENR0001 { serialize($result, map { "method": "adaptive", "omit-xml-declaration": true() }) }`

// printResult writes one node as a check does, so that a replay gives the very bytes of the counter-example.
func printResult(ctx context.Context, w io.Writer, result xdm.Sequence) error {
	if len(result) == 1 {
		if n, ok := result[0].(*xmltree.Node); ok && (n.Kind == xmltree.Element || n.Kind == xmltree.Document) {
			return printData(w, xmltree.Serialize(n))
		}
	}
	program, err := xquery.Compile(&source.File{Path: "(serializer)", Text: serializer}, xquery.Options{})
	if err != nil {
		return err
	}
	text, err := xquery.Run(ctx, program, xquery.Inputs{Vars: map[xmltree.Name]xdm.Sequence{{Local: "result"}: result}})
	if err != nil {
		return err
	}
	return printData(w, text[0].(xdm.Atomic).String())
}

// loadOptions serves the commands that load a query without checking it.
func loadOptions(opts check.Options) load.Options {
	return load.Options{In: opts.In, Out: opts.Out, Docs: opts.Docs, Collections: opts.Collections, Vars: opts.Vars, Engine: opts.Engine, Workspace: opts.Workspace}
}
