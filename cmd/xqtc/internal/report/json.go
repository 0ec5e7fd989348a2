package report

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"runtime"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/check"
)

// jsonVersion changes only when a field is removed or changes its meaning.
const jsonVersion = 1

type jsonRun struct {
	Version  int              `json:"version"`
	Verdict  check.Verdict    `json:"verdict"`
	Findings []jsonFinding    `json:"findings"`
	Notes    []string         `json:"notes"`
	Assumes  []jsonAssumption `json:"assumes"`
	Checks   int              `json:"checks"`
	Proved   int              `json:"proved"`
	Accepted int              `json:"accepted,omitempty"`
	Rules    *jsonRules       `json:"rules,omitempty"`
	Audit    *jsonAudit       `json:"audit,omitempty"`
	Files    []jsonFile       `json:"files,omitempty"`
	Stats    []jsonStat       `json:"stats,omitempty"`
}

type jsonAudit struct {
	Inputs     int `json:"inputs"`
	Mismatches int `json:"mismatches"`
}

type jsonFile struct {
	File    string           `json:"file"`
	Verdict check.Verdict    `json:"verdict"`
	Error   string           `json:"error,omitempty"`
	Assumes []jsonAssumption `json:"assumes"`
}

type jsonPlace struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
}

type jsonFinding struct {
	Status  check.Status `json:"status"`
	Code    string       `json:"code"`
	Message string       `json:"message"`
	jsonPlace
	Label   string       `json:"label,omitempty"`
	Schema  *jsonPlace   `json:"schema,omitempty"`
	Rule    string       `json:"rule,omitempty"`
	Help    string       `json:"help,omitempty"`
	Always  bool         `json:"always,omitempty"`
	Origin  string       `json:"origin,omitempty"`
	Witness *jsonWitness `json:"witness,omitempty"`
	Fix     *jsonFix     `json:"fix,omitempty"`

	Rank        check.Rank `json:"rank,omitempty"`
	Needs       []string   `json:"needs,omitempty"`
	Sample      string     `json:"sample,omitempty"`
	HiddenBy    *jsonPlace `json:"hiddenBy,omitempty"`
	SeemsHidden bool       `json:"seemsHidden,omitempty"`
}

type jsonWitness struct {
	Inputs       map[string]string `json:"inputs"`
	Intermediate []string          `json:"intermediate,omitempty"`
	Stage        int               `json:"stage,omitempty"`
	Output       string            `json:"output"`
	Offset       *int              `json:"offset,omitempty"`
}

type jsonStat struct {
	File         string  `json:"file"`
	Name         string  `json:"name"`
	Milliseconds float64 `json:"ms"`
	Steps        int     `json:"steps,omitempty"`
	Detail       string  `json:"detail,omitempty"`
}

// JSON writes a Run as one object.
func JSON(w io.Writer, run *Run, opts Options) error {
	out := jsonRun{Version: jsonVersion, Verdict: run.Verdict(), Findings: []jsonFinding{}, Notes: run.notes(), Assumes: assumesJSON(run.assumes())}
	out.Proved, out.Checks = run.checks()
	out.Rules = run.rules()
	out.Audit = (*jsonAudit)(run.Audit())
	for _, file := range run.Files {
		switch {
		case file.Err != nil:
			out.Files = append(out.Files, jsonFile{file.Path, Unusable, file.Err.Error(), assumesJSON(nil)})
			continue
		case run.Project:
			out.Files = append(out.Files, jsonFile{File: file.Path, Verdict: file.Verdict(), Assumes: assumesJSON(file.assumes())})
		}
		out.Accepted += file.Report.Accepted
		for _, s := range file.Report.Stats {
			if opts.Stats {
				out.Stats = append(out.Stats, jsonStat{file.Path, s.Name, s.Time.Seconds() * 1000, s.Steps, s.Detail})
			}
		}
	}
	return writeJSON(w, out, "findings", eachFinding(run, findingJSON))
}

// eachFinding yields the findings of all files, in some form.
func eachFinding[T any](run *Run, form func(check.Finding) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, file := range run.Files {
			for _, f := range file.findings() {
				if !yield(form(f)) {
					return
				}
			}
		}
	}
}

func placeJSON(p check.Place) jsonPlace {
	return jsonPlace{p.File, p.Line, p.Column, p.EndLine, p.EndColumn}
}

func findingJSON(f check.Finding) jsonFinding {
	out := jsonFinding{Status: f.Status, Code: f.Code, Message: f.Message, jsonPlace: placeJSON(f.Place),
		Label: f.Label, Rule: f.Rule, Help: f.Help, Always: f.Always, Origin: f.Origin, Witness: witnessJSON(f.Witness), Fix: fixJSON(f.Fix)}
	out.Rank, out.Needs, out.Sample = f.Rank, f.Needs.Names(), f.Sample
	if f.Folded() {
		out.HiddenBy, out.SeemsHidden = new(placeJSON(f.HiddenBy)), f.SeemsHidden
	}
	if f.Schema.File != "" {
		out.Schema = new(placeJSON(f.Schema))
	}
	return out
}

func witnessJSON(w *check.Witness) *jsonWitness {
	if w == nil {
		return nil
	}
	out := &jsonWitness{Inputs: map[string]string{}, Intermediate: w.Intermediate, Stage: w.Stage, Output: w.Output}
	for _, in := range w.Inputs {
		out.Inputs[in.Bind] = in.Text
	}
	if w.Offset >= 0 {
		out.Offset = &w.Offset
	}
	return out
}

// writeJSON writes a value that has an empty list under a key, with the items in that list.
// They are encoded a batch at a time, since a project may have very many.
func writeJSON[T any](w io.Writer, value any, key string, items iter.Seq[T]) error {
	text, err := encodeJSON(value, "")
	if err != nil {
		return err
	}
	opening := `"` + key + `": [`
	before, after, _ := strings.Cut(text, opening)
	indent := before[strings.LastIndexByte(before, '\n')+1:]
	out := bufio.NewWriterSize(w, 64<<10)
	write := func(parts ...string) {
		for _, part := range parts {
			_, _ = out.WriteString(part) // the writer keeps its first error for Flush
		}
	}
	write(before, opening)
	comma, end := "", ""
	for batch := range batches(items) {
		texts, err := encodeEach(batch, indent+"  ")
		if err != nil {
			return err
		}
		for _, text := range texts {
			write(comma, "\n  ", indent, text)
			comma, end = ",", "\n"+indent
		}
	}
	write(end, after, "\n")
	return out.Flush()
}

const batchSize = 512

func batches[T any](items iter.Seq[T]) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		var batch []T
		for item := range items {
			if batch = append(batch, item); len(batch) == batchSize {
				if !yield(batch) {
					return
				}
				batch = nil
			}
		}
		yield(batch)
	}
}

// encodeEach shares the items of a long list among the cores.
func encodeEach[T any](items []T, indent string) ([]string, error) {
	const fewest = 32 // for one core
	texts, errs := make([]string, len(items)), make([]error, len(items))
	var workers sync.WaitGroup
	for first, n := 0, min(runtime.GOMAXPROCS(0), 1+len(items)/fewest); first < n; first++ {
		workers.Go(func() {
			for i := first; i < len(items); i += n {
				texts[i], errs[i] = encodeJSON(items[i], indent)
			}
		})
	}
	workers.Wait()
	return texts, errors.Join(errs...)
}

func encodeJSON(value any, indent string) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return escapeWith(indented(strings.TrimSuffix(text.String(), "\n"), indent), `\u%04x`, "\n"), err
}

// indented is json.Indent for compact text. That reads each byte of a string, and most of a report is the strings of witnesses.
func indented(compact, indent string) string {
	var text strings.Builder
	text.Grow(len(compact) + len(compact)/8)
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; {
		case c == '"':
			end := closingQuote(compact, i)
			text.WriteString(compact[i : end+1])
			i = end
		case (c == '{' || c == '[') && compact[i+1] == c+2: // {} or []
			text.WriteString(compact[i : i+2])
			i++
		case c == '{' || c == '[':
			indent += "  "
			text.WriteString(compact[i:i+1] + "\n" + indent)
		case c == '}' || c == ']':
			indent = indent[:len(indent)-2]
			text.WriteString("\n" + indent + compact[i:i+1])
		case c == ',':
			text.WriteString(",\n" + indent)
		case c == ':':
			text.WriteString(": ")
		default:
			text.WriteByte(c)
		}
	}
	return text.String()
}

// closingQuote returns the offset of the end of the JSON string that opens at start.
func closingQuote(text string, start int) int {
	for end := start; ; {
		end += 1 + strings.IndexByte(text[end+1:], '"')
		if backslashes := end - len(strings.TrimRight(text[:end], `\`)); backslashes%2 == 0 {
			return end
		}
	}
}
