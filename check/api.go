// Package check proves that a query gives a valid result, with no run-time
// error, on every valid input; or finds an input on which it does not.
//
// Two invariants carry the verdicts. Valid is given only when every operation
// that could fail has been proved safe. A finding is Confirmed only when its
// witness has been validated, run, and seen to fail.
package check

import (
	"context"

	"github.com/xqtc/xqtc/internal/setup/load"
)

// Options say what a query reads and must produce. A schema is FILE or FILE#ROOT.
// What they leave out comes from the query's annotations, then from the nearest
// xqtc.toml. An input with no schema is any document.
type Options struct {
	In   string            // the schema of the context document, or of the query's one doc("…")
	Docs map[string]string // the schema of doc(URI), by URI; or an XML file, which is that very document
	Vars map[string]string // the schema of an external variable, by name
	Out  string            // the schema of the result; without one, only run-time errors count

	// Collections gives the schema of the documents of collection(URI), and of each collection below it, by URI.
	// Here and in Docs, "*" stands for any URI that nothing else names, computed ones too.
	Collections map[string]string
	// Values gives external variables a built-in atomic type, such as "xs:int", by name.
	Values map[string]string
	// Samples are globs of real documents. They are run, and a fault that one triggers has the Rank Sampled.
	Samples []string
	// Namespaces renames those of the first schema of Compat, from the old URI to the new.
	Namespaces map[string]string

	// InRules names Schematron that the input satisfies, and OutRules what the result must. Each is FILE or FILE#PHASE.
	// The rules inside a schema count by themselves.
	InRules, OutRules []string

	// With and Without name features that inputs may have, and do not have, such as "comments" or "all".
	With, Without []string
	// Assume lists XQuery conditions. Only inputs of which they are all true count.
	Assume []string
	// Strict gives inputs every feature but those of Without, and makes the
	// verdict Unknown where a proof would have to assume something besides Assume.
	Strict bool

	// Engine is the processor that the query is for: "standard", "saxon", "basex", "exist", "marklogic" or "oracle".
	// If it is empty, and xqtc.toml names none, it is detected.
	Engine string

	// Unusable lists library modules that do not compile. A query for an engine that stores modules is checked
	// without them, for its own faults, and is not proved.
	Unusable []string

	// Overlay gives the text of queries and modules that are not saved, by path.
	Overlay map[string]string
	// Workspace shares compiled schemas between checks. If it is nil, a check has its own.
	Workspace *Workspace
	// Jobs is how many queries of a project are checked at once. A single check does not
	// use it: its obligations share what they learn, and are settled one after the other.
	Jobs int
	// Effort multiplies the work that each query may take. With 0 it comes from xqtc.toml, or else is 1.
	Effort int
	// Fixes asks for the Fix of each finding that has one, which takes further checks.
	Fixes bool
	// Listings asks for the Listings of the Report.
	Listings bool
	// Audit runs generated inputs against the proof and the analyses beneath it. See Report.Audit.
	Audit bool
	// Verify names an engine that gives a second opinion on each counter-example: "libxml2", in a build with that tag.
	Verify string
}

// A Workspace holds the schemas, settings and library modules that have been read. It may be used by
// several goroutines at once. It does not watch files, so make a new one when they change.
type Workspace = load.Workspace

// NewWorkspace returns a Workspace that tries these XML catalogs before the system's.
func NewWorkspace(catalogs ...string) *Workspace { return load.NewWorkspace(catalogs...) }

// Check checks the query in a file. The error says why a file or an option cannot be used.
// If ctx ends first, the report has the findings so far.
func Check(ctx context.Context, query string, opts Options) (*Report, error) {
	return Pipeline(ctx, []string{query}, opts)
}

// Pipeline checks queries that run in order, each result being the next one's context document.
func Pipeline(ctx context.Context, stages []string, opts Options) (*Report, error) {
	opts = opts.sharing()
	r, err := run(ctx, opts, func() (*load.Loaded, error) { return load.Queries(stages, opts.forLoading()) })
	if err != nil {
		return nil, err
	}
	return r, r.followSamples(ctx, stages, opts)
}

// Compat checks that every document of the first schema is valid for the second.
// Of the options, those that name schemas do not apply.
func Compat(ctx context.Context, from, to string, opts Options) (*Report, error) {
	return run(ctx, opts, func() (*load.Loaded, error) { return load.Schemas(from, to, opts.forLoading()) })
}

func (o Options) forLoading() load.Options {
	return load.Options{
		In: o.In, Docs: o.Docs, Vars: o.Vars, Out: o.Out, Overlay: o.Overlay, Engine: o.Engine, Workspace: o.Workspace,
		Libraries: true, Collections: o.Collections, Unusable: o.Unusable,
		Values: o.Values, Samples: o.Samples, Namespaces: o.Namespaces,
		InRules: o.InRules, OutRules: o.OutRules,
		With: o.With, Without: o.Without, Assume: o.Assume, Strict: o.Strict,
	}
}
