package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
)

func fixFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "suggest", Usage: "work out a proved fix for each finding", DefaultText: "for one query, as text or html"},
		&cli.BoolFlag{Name: "fix", Usage: "apply the proved fixes that neither drop nor invent data, and report what is left", DisableDefaultText: true},
		&cli.BoolFlag{Name: "diff", Usage: "print what --fix would change, in place of the report", DisableDefaultText: true},
	}
}

// suggesting reports whether findings get their fixes. Those take further checks, so scripts and projects have to ask.
func suggesting(c *cli.Context, project bool) bool {
	if c.IsSet("suggest") {
		return c.Bool("suggest")
	}
	return !project && !c.Bool("diff") && slices.Contains([]string{"text", "html"}, c.String("format"))
}

// A mending is a file with its safe fixes.
type mending struct {
	*check.Mended
	file          *source.File
	before, after []byte // as on disk
	err           error
}

// mendAll carries out --fix or --diff. With the first, the run then holds the reports of the mended files.
func mendAll(ctx context.Context, c *cli.Context, run *report.Run, opts check.Options) error {
	opts.Fixes = suggesting(c, run.Project)
	mendings := make([]mending, len(run.Files))
	var workers sync.WaitGroup
	jobs := make(chan struct{}, opts.Jobs)
	for i, f := range run.Files {
		// A pipeline has no one file to mend.
		if f.Err == nil && len(f.Report.Findings) > 0 && slices.Contains(f.Report.Files, f.Path) {
			jobs <- struct{}{}
			workers.Go(func() {
				mendings[i] = mend(ctx, f.Path, opts)
				<-jobs
			})
		}
	}
	workers.Wait()
	for i, m := range mendings {
		f := &run.Files[i]
		if m.err == nil && m.after == nil {
			continue
		}
		switch {
		case m.err != nil:
		case leadsAway(f.Path, c.Args().Slice(), opts.Workspace):
			m.err = fmt.Errorf("it is a link to %s, which is outside the project", source.RealPath(f.Path))
		case c.Bool("diff"):
			if err := m.writePatch(c.App.Writer, c.App.ErrWriter); err != nil {
				return err
			}
		default:
			if m.err = m.save(); m.err == nil {
				f.Report = m.Report
				for _, title := range m.Titles {
					f.Report.Notes = append(f.Report.Notes, "fixed: "+title)
				}
			}
		}
		if m.err != nil { // the file is as it was, and so are its findings
			f.Report.Notes = append(f.Report.Notes, "not fixed: "+m.err.Error())
			if c.Bool("diff") {
				note(c.App.ErrWriter, f.Path+" is left out: "+m.err.Error())
			}
		}
	}
	return nil
}

func mend(ctx context.Context, path string, opts check.Options) (m mending) {
	ctx, release := withinMemory(ctx)
	defer release()
	if m.file, m.err = load.File(path); m.err != nil {
		return m
	}
	opts.Overlay = map[string]string{path: m.file.Text}
	if m.Mended, m.err = check.Mend(ctx, path, opts); m.err != nil || len(m.Titles) == 0 {
		return m
	}
	if m.before, m.err = m.file.Encode(m.file.Text); m.err == nil {
		m.after, m.err = m.file.Encode(m.Text)
	}
	return m
}

// save replaces the file, unless a byte outside the edits would change with it.
func (m mending) save() error {
	now, err := os.ReadFile(m.file.Path)
	if err != nil {
		return err
	}
	if !bytes.Equal(now, m.before) {
		return &source.Error{Span: source.Span{File: m.file}, Hint: "if nothing else is writing it, save it as UTF-8",
			Message: "the file has changed, or its encoding would not keep every byte"}
	}
	return atomicfile.Write(m.file.Path, m.after)
}

// leadsAway reports whether a query is a link to a file outside its project: the folder of its
// settings, the folders that were named, and its own.
func leadsAway(path string, named []string, workspace *check.Workspace) bool {
	homes := append(slices.Clip(named), filepath.Dir(path))
	if s, _ := workspace.Settings(filepath.Dir(path)); s != nil { // the check has read them
		homes = append(homes, filepath.Dir(s.Path))
	} else if len(named) == 0 {
		homes = append(homes, ".")
	}
	return !slices.ContainsFunc(homes, func(home string) bool {
		way, err := filepath.Rel(source.RealPath(home), source.RealPath(path))
		return err == nil && way != "." && filepath.IsLocal(way)
	})
}

// unusableFiles is the format that goes with a diff: it says only which files were left out.
func unusableFiles(stderr io.Writer) report.Format {
	return func(_ io.Writer, run *report.Run, _ report.Options) error {
		for _, f := range run.Files {
			if f.Err != nil {
				fail(stderr, f.Err)
			}
		}
		return nil
	}
}
