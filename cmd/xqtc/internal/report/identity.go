package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/schema"
)

// Source returns the first line of the text at a place, with its spaces collapsed. With the file and the code,
// it identifies a finding wherever its line moves.
func Source(at check.Place) string {
	line := []rune(at.Text)
	if at.EndLine == at.Line {
		line = line[:min(max(at.EndColumn-1, 0), len(line))]
	}
	return strings.Join(strings.Fields(string(line[min(max(at.Column-1, 0), len(line)):])), " ")
}

// An entry is a finding, or a reason why a file cannot be used, with a name that stays the same from run to run.
type entry struct {
	check.Finding
	id string
}

// unusableCode stands for the code of an error that has none.
const unusableCode = "unusable-file"

// entries returns those of each file. Findings that look alike are numbered in the order of the text.
func entries(run *Run, top string) [][]entry {
	all, seen := make([][]entry, len(run.Files)), map[string]int{}
	for i, file := range run.Files {
		findings := file.findings()
		if file.Err != nil {
			findings = asFindings(file.Err)
		}
		for _, f := range findings {
			f.Code = cmp.Or(f.Code, unusableCode)
			all[i] = append(all[i], entry{Finding: f})
		}
		inOrder := make([]*entry, len(findings))
		for j := range inOrder {
			inOrder[j] = &all[i][j]
		}
		slices.SortStableFunc(inOrder, func(a, b *entry) int { return a.Place.Start - b.Place.Start })
		for _, e := range inOrder {
			query, _ := fromTop(top, file.first())
			path, _ := fromTop(top, cmp.Or(e.Place.File, file.first()))
			sum := sha256.Sum256([]byte(strings.Join([]string{query, path, e.Code, Source(e.Place)}, "\x00")))
			name := fmt.Sprintf("%x", sum[:8])
			seen[name]++
			e.id = fmt.Sprintf("%s-%d", name, seen[name])
		}
	}
	return all
}

// first returns the file of a query or a schema, or that of a pipeline's first stage.
func (f File) first() string {
	stage, _, _ := strings.Cut(f.Path, " | ")
	path, _ := schema.Split(stage)
	return path
}

// fromTop returns a path as seen from a folder, with slashes, and whether it lies under that. Any other is absolute.
// With no folder, the path stays as it is.
func fromTop(top, path string) (_ string, inside bool) {
	absolute, err := filepath.Abs(path)
	if top == "" || err != nil {
		return filepath.ToSlash(path), false
	}
	if way, err := filepath.Rel(top, absolute); err == nil && filepath.IsLocal(way) {
		return filepath.ToSlash(way), true
	}
	return filepath.ToSlash(absolute), false
}

// repositoryOf returns the top of the Git repository around the current folder, or else around the run's first file; or "".
func repositoryOf(run *Run) string {
	starts := []string{"."}
	if len(run.Files) > 0 {
		starts = append(starts, filepath.Dir(run.Files[0].first()))
	}
	for _, start := range starts {
		dir, err := filepath.Abs(start)
		for below := ""; err == nil && dir != below; dir, below = filepath.Dir(dir), dir {
			if _, missing := os.Stat(filepath.Join(dir, ".git")); missing == nil {
				return dir
			}
		}
	}
	return ""
}

// ranks lists what standing can return, the most urgent first.
var ranks = []string{"unusable", "sample", "certain", "ordinary", "exotic", "unproven", "warning"}

// standing returns the rank of a confirmed finding, and what any other is.
func standing(f check.Finding) string {
	switch f.Status {
	case check.Confirmed:
		return cmp.Or(string(f.Rank), "ordinary")
	case check.Unproven, check.Warning:
		return string(f.Status)
	}
	return "unusable"
}

func byStanding(a, b check.Finding) int {
	return slices.Index(ranks, standing(a)) - slices.Index(ranks, standing(b))
}

// rankClause says what the rank of a finding means for it. It is empty where there is nothing to say.
func rankClause(f check.Finding) string {
	switch {
	case f.Rank == check.Sampled:
		return "the real document " + f.Sample + " triggers it"
	case f.Rank == check.Certain:
		return "it fails whenever it is reached"
	case len(f.Needs.Names()) > 0:
		return "it needs an input with: " + strings.Join(f.Needs.Names(), ", ")
	}
	return ""
}
