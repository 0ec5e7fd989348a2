package check

import (
	"slices"
	"time"

	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// A Verdict answers the question: does every valid input give a valid result, with no run-time error?
type Verdict string

// The verdicts.
const (
	Valid   Verdict = "valid"   // proved for every input, given what the Report Assumes
	Invalid Verdict = "invalid" // at least one counter-example was run and seen to fail
	Unknown Verdict = "unknown" // neither
)

// A Status says how much is known about a finding.
type Status string

// The statuses.
const (
	Confirmed Status = "confirmed" // it has a Witness
	Unproven  Status = "unproven"  // neither proved safe nor seen to fail
	Warning   Status = "warning"   // it does not change the verdict
)

// A Report is the outcome of one check. It is plain data, and holds on to no query or schema.
type Report struct {
	Verdict  Verdict
	Findings []Finding    // confirmed, then unproven, then warnings; each in source order
	Notes    []string     // how the problem was put together
	Assumes  []Assumption // what a proof rests on; with none, Valid holds for every input
	Checks   int          // the operations that could fail
	Proved   int          // those of them that were proved safe
	Accepted int          // the findings that a comment in the query, or Accept, took out
	Rules    RuleCount
	Stats    []Stat
	Files    []string  // every query, module, schema and settings file that was read
	Sought   []string  // the catalogs that were consulted, and the paths at which a file was looked for
	Listings []Listing // one for each stage, if the Options ask
	Audit    *Audit    // nil unless the Options ask
}

// An Assumption is something that a proof takes for granted.
type Assumption struct {
	// Kind is "feature" (inputs do not have it), "function" (it is known by its signature), "module" (a part of the
	// query or of a schema was not read), "rule" or "key" (the output was not proved to keep it), or "assumption".
	Kind    string
	Name    string // of the feature, function, module or key
	Message string // a clause that may follow the word "assuming"
	Place   Place  // what calls for it, if that is one place
}

// A Listing is the text of a query, with the type of each expression and where its value comes from.
type Listing = inspect.Listing

// Accept takes out the findings that the caller already knows, and judges by those that are left.
// After it, Valid means that all but the accepted findings are proved.
func (r *Report) Accept(known func(Finding) bool) {
	before := len(r.Findings)
	r.Findings = slices.DeleteFunc(r.Findings, known)
	r.Accepted += before - len(r.Findings)
	r.judge()
}

// judge sets the verdict from the findings.
func (r *Report) judge() {
	r.unfold()
	switch {
	case r.has(Confirmed):
		r.Verdict = Invalid
	case r.has(Unproven):
		r.Verdict = Unknown
	default:
		r.Verdict = Valid
	}
}

// unfold shows the findings again that were folded under a fault which has since been accepted.
func (r *Report) unfold() {
	for i := range r.Findings {
		f := &r.Findings[i]
		if f.Folded() && !slices.ContainsFunc(r.Findings, func(g Finding) bool { return g.Status == Confirmed && g.Place == f.HiddenBy }) {
			f.HiddenBy, f.SeemsHidden, f.Help = Place{}, false, "a fault that was accepted comes first; accept this too, or mend that one"
		}
	}
}

// seek adds to the paths that were Sought.
func (r *Report) seek(paths []string) {
	if len(r.Sought) == 0 {
		r.Sought = paths
	} else if !slices.Equal(r.Sought, paths) {
		r.Sought = slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Sought, paths))))
	}
}

func (r *Report) has(status Status) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Status == status })
}

// A Finding is one fault, one gap in the proof, or one warning.
type Finding struct {
	Status  Status
	Code    string // such as "unexpected-element"; the W3C code of a run-time error
	Message string
	Place   Place  // in the query; for Compat, in the first schema
	Label   string // what the expression at Place does to cause it
	Schema  Place  // the declaration that the output breaks, if any
	Rule    string // what that declaration demands, such as its content model
	Opaque  Place  // for a gap in the proof: the expression in its way, if nothing is known of that but a type
	Help    string // the next step
	Always  bool   // every input that was tried triggers it
	Origin  string // how the witness was found: "solver", "variation" or "search"
	Witness *Witness
	Fix     *Fix // nil unless Options.Fixes is set and an edit was proved to mend it

	Rank     Rank     // of a finding with a Witness
	Needs    Features // without which the fault cannot happen
	Sample   string   // the file of a real document that triggers it
	HiddenBy Place    // of an unproven finding: the confirmed one that comes first on every input that reaches it
	// SeemsHidden says that HiddenBy rests on the inputs that were tried, and is not proved.
	SeemsHidden bool
}

// Folded reports whether the finding belongs under the fault that hides it. See HiddenBy.
func (f Finding) Folded() bool { return f.HiddenBy != Place{} }

// A Rank says how likely a fault is to matter.
type Rank string

// The ranks, gravest first.
const (
	Sampled  Rank = "sample"   // a real document triggers it
	Certain  Rank = "certain"  // it fails whenever it is reached
	Ordinary Rank = "ordinary" // a plain input triggers it
	Exotic   Rank = "exotic"   // it has Needs
)

// Features is a set of features of inputs. Its Names are those that Options.With takes,
// "no-schema" for an input that has none, "repeated-parameter" for a request that has one,
// "test-argument" for an argument that xqtc made up for a test function, "failing-test" for a test that fails by itself,
// "repeated-key", "empty-collection", "several-documents", "unseen-repetition" and
// "nested-document" for a collection that is so, "other-schema" for a document that "*" seems to type wrongly,
// "parameter-list" for an entry in a list of names and values,
// and "text-variable" and "text-field" for a string that is used as a number or a date.
type Features = feature.Set

// A Fix is a change to the query. With it the finding is gone, and no new one appears.
type Fix struct {
	Title string // what it does, as a command: "change Titel to Title"
	Edits []Edit // they do not overlap
	Safe  bool   // it neither drops nor invents data, so it may be applied unasked
}

// An Edit replaces a stretch of a file. An empty Place is an insertion.
type Edit struct {
	Place Place
	Text  string
}

// A Witness is a counter-example: exactly the bytes that were run, and what came of them.
type Witness struct {
	Inputs       []Input
	Schemaless   []string // the Bind of each of them that has no schema
	Intermediate []string // the results of a pipeline's stages, before the one at fault
	Stage        int      // the stage at fault, counted from 0
	Output       string   // the result; empty after a run-time error
	IsString     bool     // Output is no result, but a string that does not fit its grammar
	Offset       int      // where the offending node, or character, starts in Output; negative if nowhere
	Remark       string   // what is wrong there, in a few words
}

// An Input is one input of a Witness.
type Input struct {
	Bind string // "context", "doc:URI", "var:NAME" or "value:NAME"
	Text string // XML with no DOCTYPE; for a value, its lexical form
}

// A Stat says what one stage or obligation cost.
type Stat struct {
	Name   string
	Time   time.Duration
	Steps  int
	Detail string
}

// A Place is a stretch of a file. The zero Place is nowhere.
type Place struct {
	File               string
	Line, Column       int    // from 1; columns count characters
	EndLine, EndColumn int    // just past the end
	Start, End         int    // byte offsets into the text, once decoded to UTF-8
	Text               string // the whole of the first line
}

// PlaceOf returns the Place of a span, such as that of an Error.
func PlaceOf(span source.Span) Place {
	if span.File == nil {
		return Place{}
	}
	p := Place{File: span.File.Path, Start: span.Start, End: span.End}
	p.Line, p.Column = span.File.Position(span.Start)
	p.EndLine, p.EndColumn = span.File.Position(span.End)
	p.Text = span.File.Line(p.Line).Text()
	return p
}

// An Error says why a query, a schema or an option cannot be used.
type Error = source.Error
