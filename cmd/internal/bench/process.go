package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// defaultLimit is how long a process may run.
const defaultLimit = 2 * time.Minute

// stopped is the exit status of a process that was ended at its limit.
const stopped = -1

// usage is what a process took, and how it ended.
type usage struct {
	wall, cpu time.Duration
	peak      int64 // resident bytes
	status    int
}

// then returns the usage of u followed by next.
func (u usage) then(next usage) usage {
	return usage{u.wall + next.wall, u.cpu + next.cpu, max(u.peak, next.peak), cmp.Or(u.status, next.status)}
}

// A command is a process to measure.
type command struct {
	args   []string
	cache  string        // XDG_CACHE_HOME; a new folder if empty
	limit  time.Duration // defaultLimit if zero
	stdout io.Writer     // discarded if nil
}

func commandOf(args ...string) command { return command{args: args} }

func (b *bench) run(c command) (u usage, err error) {
	if c.cache == "" {
		if c.cache, err = os.MkdirTemp(b.tmp, "cache"); err != nil {
			return u, err
		}
	}
	ctx, cancel := context.WithTimeout(b.ctx, cmp.Or(c.limit, defaultLimit))
	defer cancel()
	process := exec.CommandContext(ctx, c.args[0], c.args[1:]...)
	process.Env, process.Stdout = append(os.Environ(), "XDG_CACHE_HOME="+c.cache), c.stdout
	start := time.Now()
	err = process.Run()
	state := process.ProcessState
	if state == nil {
		return u, err
	}
	return usage{time.Since(start), state.UserTime() + state.SystemTime(), peakMemory(state), state.ExitCode()}, b.ctx.Err()
}

// capture runs a command and returns its output, which goes through a file so that no reader competes with it.
func (b *bench) capture(c command) (usage, []byte, error) {
	file, err := os.CreateTemp(b.tmp, "output")
	if err != nil {
		return usage{}, nil, err
	}
	c.stdout = file
	u, errRun := b.run(c)
	errClose := file.Close()
	text, err := os.ReadFile(file.Name())
	return u, text, errors.Join(errRun, errClose, err)
}

// medians runs the commands in turn, round after round, and returns the median usage of each.
func (b *bench) medians(rounds int, commands ...command) ([]usage, error) {
	all := make([][]usage, len(commands))
	for range max(rounds, 1) {
		for i, c := range commands {
			u, err := b.run(c)
			if err != nil {
				return nil, err
			}
			if len(all[i]) > 0 && u.status != all[i][0].status {
				return nil, fmt.Errorf("%s exits with %d and with %d", strings.Join(c.args, " "), all[i][0].status, u.status)
			}
			all[i] = append(all[i], u)
		}
	}
	result := make([]usage, len(commands))
	for i := range all {
		result[i] = median(all[i])
	}
	return result, nil
}

// median returns the median of each measure.
func median(all []usage) usage {
	return usage{
		wall:   middle(all, func(u usage) time.Duration { return u.wall }),
		cpu:    middle(all, func(u usage) time.Duration { return u.cpu }),
		peak:   middle(all, func(u usage) int64 { return u.peak }),
		status: all[0].status,
	}
}

func middle[T cmp.Ordered](all []usage, measure func(usage) T) T {
	sorted := slices.SortedFunc(slices.Values(all), func(a, b usage) int { return cmp.Compare(measure(a), measure(b)) })
	return measure(sorted[len(sorted)/2])
}

// worst returns the greatest of each measure.
func worst(all []usage) (w usage) {
	for _, u := range all {
		w = usage{wall: max(w.wall, u.wall), cpu: max(w.cpu, u.cpu), peak: max(w.peak, u.peak)}
	}
	return w
}

// output runs a command that prepares a measurement, and returns its standard output.
func (b *bench) output(name string, args ...string) ([]byte, error) {
	text, err := exec.CommandContext(b.ctx, name, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s: %w\n%s", name, err, exit.Stderr)
	}
	return text, err
}

func (b *bench) logf(u usage, format string, args ...any) {
	_, _ = fmt.Fprintf(b.log, "%-64s status %2d  %s\n", fmt.Sprintf(format, args...), u.status, u) // progress only
}
