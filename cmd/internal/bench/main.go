// Command bench measures xqtc against its speed targets and prints a Markdown table.
// Every figure is of whole processes with an empty cache, peers are measured in turn
// with xqtc, and a target counts as met only if no verdict was wrong.
//
//	go run ./cmd/internal/bench -conformance DIR -repos DIR -saxon JAR -release PROGRAM [-rows catalog,scale] [-write PAGE] [-v]
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A bench holds what the rows are measured with.
type bench struct {
	ctx context.Context
	tmp string
	log io.Writer // gets a line for each measurement

	xqtc, release, conformance, repos, saxonJar, jingJar, marcSchema string

	page      string // the file whose table gets the lines
	runs      int
	monaLimit time.Duration
	saxon     *usage // the catalogue example in Saxon and xmllint, once it is measured
}

// A row is one kind of work, which gives some lines of the table.
type row struct {
	name    string
	measure func(*bench) ([]line, error)
}

var rows = []row{
	{"catalog", (*bench).catalog},
	{"large", (*bench).large},
	{"compat", (*bench).compat},
	{"scale", (*bench).scale},
	{"loops", (*bench).loops},
	{"mona", (*bench).mona},
	{"project", (*bench).project},
	{"huge", (*bench).huge},
	{"cliffs", (*bench).cliffs},
	{"growth", (*bench).growth},
	{"marc", (*bench).marc},
	{"hardest", (*bench).hardest},
	{"editor", (*bench).editor},
	{"inferred", (*bench).inferred}, // only when it is named: its figures have a page of their own
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b := &bench{ctx: ctx, log: io.Discard}
	flag.StringVar(&b.xqtc, "xqtc", "", "the `program` to measure (default: build ./cmd/xqtc)")
	flag.StringVar(&b.conformance, "conformance", "", "the `folder` with judge, scale and cases")
	flag.StringVar(&b.repos, "repos", "", "the `folder` with checkouts of the projects, each named OWNER+NAME")
	flag.StringVar(&b.release, "release", "", "the `program` of an earlier release, to measure the projects against")
	flag.StringVar(&b.marcSchema, "marc", "", "the `file` MARC21slim.xsd")
	flag.StringVar(&b.saxonJar, "saxon", "", "the `jar` of Saxon-HE")
	flag.StringVar(&b.jingJar, "jing", "", "the `jar` of Jing")
	flag.StringVar(&b.page, "write", "", "also put the lines into the table of this Markdown `file`")
	flag.IntVar(&b.runs, "runs", 3, "take the median of this many runs")
	flag.DurationVar(&b.monaLimit, "mona-limit", 5*time.Second, "the time that MONA gets for one formula")
	names := flag.String("rows", strings.TrimSuffix(rowNames(), ",inferred"), "the `rows` to measure")
	verbose := flag.Bool("v", false, "print each measurement to standard error")
	flag.Parse()
	if *verbose {
		b.log = os.Stderr
	}
	err := b.measureRows(strings.Split(*names, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func rowNames() string {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	return strings.Join(names, ",")
}

// measureRows prints the table. A row that cannot be measured stops no other.
func (b *bench) measureRows(names []string) (err error) {
	if b.tmp, err = os.MkdirTemp("", "xqtc-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.tmp)) }()
	if b.xqtc == "" {
		b.xqtc = filepath.Join(b.tmp, "xqtc")
		if _, err := b.output("go", "build", "-o", b.xqtc, "github.com/xqtc/xqtc/cmd/xqtc"); err != nil {
			return err
		}
	}
	fmt.Print(header)
	for _, name := range names {
		i := slices.IndexFunc(rows, func(r row) bool { return r.name == name })
		if i < 0 {
			return fmt.Errorf("there is no row %q among %s", name, rowNames())
		}
		lines, failure := rows[i].measure(b)
		if failure = cmp.Or(b.ctx.Err(), failure); failure != nil {
			err, lines = errors.Join(err, fmt.Errorf("%s: %w", name, failure)), nil
		}
		for _, l := range lines {
			fmt.Println(l)
		}
		if b.page != "" && lines != nil {
			err = errors.Join(err, update(b.page, lines))
		}
	}
	fmt.Printf("\n%s\n", machine())
	return err
}
