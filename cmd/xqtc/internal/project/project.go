// Package project checks every query under some folders. Files are independent:
// they are checked in parallel, one that cannot be used stops no other, and the
// outcome is the same for any number of jobs and any state of the cache.
package project

import (
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// A Config says how to check a project.
type Config struct {
	Options  check.Options // its Workspace must be set, and its Jobs positive
	Cache    *Cache        // may be nil
	Progress func(done, total int)
	Stats    bool // keep the Stats of each report
	// Guard returns the context of one check, which ends when memory runs short. It may be nil.
	Guard func(context.Context) (_ context.Context, release func())
}

// A task is one query, or one pipeline of the settings.
type task struct {
	stages  []string
	schemas settings.Schemas // of a pipeline
	err     error            // why it is a folder that cannot be read
}

func (t task) name() string { return strings.Join(t.stages, " | ") }

// Check checks the files named, and the queries and pipelines under the folders named.
func Check(ctx context.Context, paths []string, config Config) (*report.Run, error) {
	found, err := discover(paths, config.Options.Workspace)
	if err != nil {
		return nil, err
	}
	run := &report.Run{Project: true, Files: (&runner{Config: config}).checkAll(ctx, found.tasks)}
	omissions := linkedAway(found.links, paths)
	if len(run.Files) == 0 {
		return nil, nothingToCheck(paths, omissions)
	}
	for _, s := range found.read {
		omissions = append(omissions, idleGlobs(s)...)
	}
	omit(run, append(omissions, unimported(found.stylesheets, run.Files)...), config.Options)
	return run, nil
}

// checkAll returns the outcome of each task.
func (r *runner) checkAll(ctx context.Context, tasks []task) []report.File {
	files := make([]report.File, len(tasks))
	r.tasks = tasks
	var next atomic.Int64
	var workers sync.WaitGroup
	var mutex sync.Mutex // of done and Progress
	done := 0
	for range min(r.Options.Jobs, len(tasks)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; int(i) < len(tasks); i = next.Add(1) - 1 {
				files[i] = r.check(ctx, tasks[i])
				mutex.Lock()
				if done++; r.Progress != nil {
					r.Progress(done, len(tasks))
				}
				mutex.Unlock()
			}
		})
	}
	workers.Wait()
	return files
}

// A runner checks the tasks of one run.
type runner struct {
	Config
	memory sync.RWMutex // shared by the checks under way, or held by one that needs it all
	texts  pool
	tasks  []task
}

// check checks a task. Where a module that it imports has an error, which that module's own task reports, it goes on without it.
func (r *runner) check(ctx context.Context, t task) report.File {
	if t.err != nil {
		return report.File{Path: t.name(), Err: t.err}
	}
	opts := withDefaults(r.Options, t.schemas)
	first := r.checkWith(ctx, t, opts)
	for f := first; ; f = r.checkWith(ctx, t, opts) {
		module := r.moduleAtFault(t, f.Err)
		switch {
		case f.Err == nil:
			return f
		case module == "" || slices.Contains(opts.Unusable, module):
			return first
		}
		opts.Unusable = append(opts.Unusable, module)
	}
}

// moduleAtFault returns the file of another task in which an error lies, or "".
func (r *runner) moduleAtFault(t task, err error) string {
	placed, ok := errors.AsType[*check.Error](err)
	if !ok || placed.Span.File == nil {
		return ""
	}
	path := filepath.Clean(placed.Span.File.Path)
	if slices.Contains(t.stages, path) || !slices.ContainsFunc(r.tasks, func(other task) bool { return other.name() == path }) {
		return ""
	}
	return path
}

func (r *runner) checkWith(ctx context.Context, t task, opts check.Options) report.File {
	key := r.Cache.key(t.stages, opts)
	f := report.File{Path: t.name(), Report: r.Cache.get(key)}
	if f.Report == nil {
		var stopped bool
		switch f.Report, stopped, f.Err = r.decide(ctx, t.stages, opts); {
		case f.Err != nil:
			return f
		case !stopped:
			r.Cache.put(key, f.Report)
		}
	}
	if r.texts.detach(f.Report); !r.Stats {
		f.Report.Stats = nil
	}
	return f
}

// decide runs a check beside the others. If memory runs short, another may be to blame, so it is run again alone.
func (r *runner) decide(ctx context.Context, stages []string, opts check.Options) (outcome *check.Report, stopped bool, err error) {
	r.memory.RLock()
	outcome, stopped, err = r.guarded(ctx, stages, opts)
	r.memory.RUnlock()
	if !stopped || ctx.Err() != nil {
		return outcome, stopped, err
	}
	r.memory.Lock()
	defer r.memory.Unlock()
	// A guard knows what is in use from the last collection.
	runtime.GC()
	defer runtime.GC()
	return r.guarded(ctx, stages, opts)
}

func (r *runner) guarded(ctx context.Context, stages []string, opts check.Options) (outcome *check.Report, stopped bool, err error) {
	if r.Guard != nil {
		var release func()
		ctx, release = r.Guard(ctx)
		defer release()
	}
	outcome, err = check.Pipeline(ctx, stages, opts)
	return outcome, ctx.Err() != nil, err
}

// withDefaults fills what the flags leave out from a pipeline's entry.
func withDefaults(opts check.Options, entry settings.Schemas) check.Options {
	all := load.Options{In: opts.In, Out: opts.Out, Docs: opts.Docs, Collections: opts.Collections, Vars: opts.Vars, Values: opts.Values, Samples: opts.Samples}.Schemas().Or(entry)
	names := func(schemas map[string]settings.Schema) map[string]string {
		plain := map[string]string{}
		for key, schema := range schemas {
			plain[key] = schema.Name
		}
		return plain
	}
	opts.In, opts.Out, opts.Docs, opts.Vars = all.In.Name, all.Out.Name, names(all.Docs), names(all.Vars)
	opts.Collections, opts.Values, opts.Samples = names(all.Collections), names(all.Values), nil
	for _, glob := range all.Samples {
		opts.Samples = append(opts.Samples, glob.Name)
	}
	return opts
}
