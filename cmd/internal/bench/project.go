package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// The folders of two real projects: OWNER+NAME of their GitHub repositories.
const (
	projectName = "manuelcortesgranados+ORACLE_OSB_PCO"
	hugeName    = "jmolano10+ficohsa-capa-media"
)

// projectLimit is how long the check of a project may run.
const projectLimit = 20 * time.Minute

// A checked is one file in the report on a project.
type checked struct{ File, Verdict string }

// A report is what is read of xqtc's.
type report struct {
	Files    []checked
	Findings []struct{ Status string }
}

func (r report) confirmed() (count int) {
	for _, f := range r.Findings {
		if f.Status == "confirmed" {
			count++
		}
	}
	return count
}

var errNoProjects = errors.New("this row needs -repos and -release")

// huge checks the largest project on two cores.
func (b *bench) huge() ([]line, error) {
	if b.repos == "" || b.release == "" {
		return nil, errNoProjects
	}
	l, _, err := b.besideRelease("ficohsa-capa-media on two cores", filepath.Join(b.repos, hugeName), "", 4)
	l.target, l.met = l.target+", under 1 GiB", l.met && l.ours.peak < 1024*mebibyte
	return []line{l}, err
}

// besideRelease checks a folder with both programs. Ours must be so many times faster, and confirm no fewer faults.
func (b *bench) besideRelease(work, dir, cache string, times float64) (line, report, error) {
	before, old, err := b.checkProject(b.release, dir, "0,1", "")
	if err != nil {
		return line{}, old, err
	}
	ours, r, err := b.checkProject(b.xqtc, dir, "0,1", cache)
	speedup := ratio(before.cpu, ours.cpu)
	return line{
		work: work, ours: ours, beside: fmt.Sprintf("the release: %s, %d faults", before, old.confirmed()),
		result: fmt.Sprintf("%.1f times faster by CPU; %d faults", speedup, r.confirmed()),
		target: fmt.Sprintf("%g times faster, no fewer faults", times), met: speedup >= times && r.confirmed() >= old.confirmed(),
	}, r, err
}

// project checks a copy of the project on two cores, again after an edit, and on one core.
func (b *bench) project() ([]line, error) {
	if b.repos == "" || b.release == "" {
		return nil, errNoProjects
	}
	dir, cache := filepath.Join(b.tmp, "project"), filepath.Join(b.tmp, "project-cache")
	if _, err := b.output("cp", "-R", filepath.Join(b.repos, projectName)+"/.", dir); err != nil {
		return nil, err
	}
	first, r, err := b.besideRelease("ORACLE_OSB_PCO on two cores", dir, cache, 2.5)
	if err != nil {
		return nil, err
	}
	cold, files := first.ours, r.Files
	decided := slices.DeleteFunc(slices.Clone(files), func(f checked) bool {
		return f.Verdict != "valid" && f.Verdict != "invalid"
	})
	if len(decided) == 0 {
		return nil, errors.New("no query was decided")
	}
	if err := edit(decided[len(decided)/2].File); err != nil {
		return nil, err
	}
	warm, _, err := b.checkProject(b.xqtc, dir, "0,1", cache)
	if err != nil {
		return nil, err
	}
	single, _, err := b.checkProject(b.xqtc, dir, "0", "")
	speedup, share := ratio(single.wall, cold.wall), ratio(warm.wall, cold.wall)
	first.result += fmt.Sprintf("; %d of %d decided", len(decided), len(files))
	return []line{first, {
		work: "ORACLE_OSB_PCO on one core", ours: single,
		result: fmt.Sprintf("two cores are %.2f times faster", speedup), target: "1.7 times", met: speedup >= 1.7,
	}, {
		work: "ORACLE_OSB_PCO after editing one query", ours: warm,
		result: fmt.Sprintf("%.0f%% of the cold time", 100*share), target: "10%", met: share <= 0.1,
	}}, err
}

// checkProject has a program check a folder on some cores.
func (b *bench) checkProject(program, dir, cores, cache string) (usage, report, error) {
	u, r, err := b.report(command{args: []string{"taskset", "-c", cores, program, "check", dir}, cache: cache, limit: projectLimit})
	b.logf(u, "%s on cores %s", program, cores)
	return u, r, err
}

// report runs a check, and reads its report.
func (b *bench) report(c command) (u usage, r report, err error) {
	c.args = append(c.args, "--format", "json")
	u, text, err := b.capture(c)
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	return u, r, err
}

// edit adds a blank line to a file.
func edit(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o600)
}
