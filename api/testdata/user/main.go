// Command user is a program that was written against the last release, outside its module. Never edit it.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/schema"
	"github.com/xqtc/xqtc/solver"
	"github.com/xqtc/xqtc/xquery"
)

const catalog = "../../../testdata/catalog/"

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	opts := check.Options{
		In: catalog + "catalog.xsd#Catalog", Out: catalog + "discs.dtd#Products", Workspace: check.NewWorkspace(), Fixes: true,
	}
	report := must(check.Check(ctx, catalog+"sleeve-leaks.xq", opts))
	f := report.Findings[0]
	var code string = f.Code
	fmt.Println(report.Verdict, f.Status, code, f.Place.Line, len(f.Witness.Inputs), f.Fix.Safe)
	report.Accept(func(f check.Finding) bool { return f.Status == check.Confirmed })
	fmt.Println(report.Verdict == check.Valid, report.Accepted)
	fmt.Println(must(check.Pipeline(ctx, []string{catalog + "mended.xq"}, opts)).Verdict)
	fmt.Println(must(check.Compat(ctx, opts.Out, opts.Out, check.Options{})).Verdict)
	fmt.Println(len(must(check.Mend(ctx, catalog+"mended.xq", opts)).Titles))

	_, err := check.Check(ctx, "q.xq", check.Options{Overlay: map[string]string{"q.xq": "1 +"}})
	var unusable *check.Error
	fmt.Println(errors.As(err, &unusable), check.PlaceOf(unusable.Span).Line)

	file := *unusable.Span.File
	file.Text = "6 * 7"
	fmt.Println(must(xquery.Run(ctx, must(xquery.Compile(&file, xquery.Options{})), xquery.Inputs{})))

	discs := must(schema.NewLoader().Load(catalog + "discs.dtd"))
	b := logic.NewBuilder()
	s := solver.New(b, btt.NewUniverse([]btt.Input{{Grammar: discs, Roots: discs.Start}}))
	fmt.Println(s.Solve(ctx, b.True(), solver.DefaultBudget).Status == solver.Satisfiable)
	fmt.Println(s.Solve(ctx, b.False(), solver.DefaultBudget).Status == solver.Unsatisfiable)
	fmt.Println(infer.Options{Schemaless: true}.Schemaless, (&infer.Gap{Reason: "sorts"}).IsOpaque())
}
