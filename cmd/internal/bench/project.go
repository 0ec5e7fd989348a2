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

// projectName is the folder of the largest real project: OWNER+NAME of its GitHub repository.
const projectName = "manuelcortesgranados+ORACLE_OSB_PCO"

// A checked is one file in the report on a project.
type checked struct{ File, Verdict string }

// project checks a copy of the project on two cores, again after an edit, and on one core.
func (b *bench) project() ([]line, error) {
	if b.repos == "" {
		return nil, errors.New("this row needs -repos")
	}
	dir, cache := filepath.Join(b.tmp, "project"), filepath.Join(b.tmp, "project-cache")
	if _, err := b.output("cp", "-R", filepath.Join(b.repos, projectName)+"/.", dir); err != nil {
		return nil, err
	}
	cold, files, err := b.checkProject(dir, "0,1", cache)
	if err != nil {
		return nil, err
	}
	decided := slices.DeleteFunc(slices.Clone(files), func(f checked) bool {
		return f.Verdict != "valid" && f.Verdict != "invalid"
	})
	if len(decided) == 0 {
		return nil, errors.New("no query was decided")
	}
	if err := edit(decided[len(decided)/2].File); err != nil {
		return nil, err
	}
	warm, _, err := b.checkProject(dir, "0,1", cache)
	if err != nil {
		return nil, err
	}
	single, _, err := b.checkProject(dir, "0", "")
	speedup, share := ratio(single.wall, cold.wall), ratio(warm.wall, cold.wall)
	return []line{{
		work: "ORACLE_OSB_PCO on two cores", ours: cold,
		result: fmt.Sprintf("%d of %d decided", len(decided), len(files)), target: "under 5 s", met: cold.wall < 5*time.Second,
	}, {
		work: "ORACLE_OSB_PCO on one core", ours: single,
		result: fmt.Sprintf("two cores are %.2f times faster", speedup), target: "1.7 times", met: speedup >= 1.7,
	}, {
		work: "ORACLE_OSB_PCO after editing one query", ours: warm,
		result: fmt.Sprintf("%.0f%% of the cold time", 100*share), target: "10%", met: share <= 0.1,
	}}, err
}

// checkProject checks a folder on some cores, and returns the verdicts of its files.
func (b *bench) checkProject(dir, cores, cache string) (usage, []checked, error) {
	u, text, err := b.capture(command{args: []string{"taskset", "-c", cores, b.xqtc, "check", dir, "--format", "json"}, cache: cache})
	if err != nil {
		return u, nil, err
	}
	b.logf(u, "project on cores %s", cores)
	var report struct{ Files []checked }
	err = json.Unmarshal(text, &report)
	return u, report.Files, err
}

// edit adds a blank line to a file.
func edit(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o600)
}
