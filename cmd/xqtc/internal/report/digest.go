package report

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// This file keeps the text report of a project to a few screens, with what to mend first at the top.

// The measures of a report that is cut short.
const (
	mostUncut   = 200 // the lines of a report that is not
	mostInFull  = 3   // causes that are shown with their source and counter-example
	mostInBrief = 20  // faults that get a line each
	mostOthers  = 5   // lines for each other kind of thing
	mostKinds   = 12
	fewPlaces   = 3
)

// digest writes a project's report in full but for its exotic faults or, if that is long, cut short.
func (p *printer) digest(run *Run) {
	var whole bytes.Buffer
	trial := *p
	trial.out = bufio.NewWriter(&whole)
	trial.ranked(run)
	trial.summary(run)
	_ = trial.out.Flush() // a buffer takes everything
	p.brief = bytes.Count(whole.Bytes(), []byte("\n")) > mostUncut
	p.ranked(run)
}

// optional returns the features that a finding needs and that a setting can remove.
func optional(f check.Finding) feature.Set { return f.Needs & feature.All }

// ranked writes the findings of a project, gravest first.
func (p *printer) ranked(run *Run) {
	var needy []check.Finding
	byStatus := map[check.Status][][]check.Finding{}
	for _, g := range groupByCause(run) {
		if optional(g[0]) != 0 && g[0].Sample == "" {
			needy = append(needy, g...)
		} else {
			byStatus[g[0].Status] = append(byStatus[g[0].Status], g)
		}
	}
	faults := byStatus[check.Confirmed]
	if p.brief && len(faults) > 0 {
		slices.SortStableFunc(faults, func(a, b []check.Finding) int { return cmp.Or(urgency(a[0])-urgency(b[0]), len(b)-len(a)) })
		p.printf("%s %s\n\n", p.paint("mend first:"), rankCounts(faults))
	}
	p.causes(faults, mostInFull, mostInBrief)
	p.byFeature(needy)
	p.causes(byStatus[check.Unproven], 0, mostOthers)
	p.causes(byStatus[check.Warning], 0, mostOthers)
	p.unusables(run)
}

// rankCounts says how many causes of faults there are of each rank.
func rankCounts(groups [][]check.Finding) string {
	words := []string{"that a sample triggers", "that fail whenever they are reached", "that an ordinary input triggers", "on an input that no schema describes"}
	counts := make([]int, len(words))
	for _, g := range groups {
		counts[urgency(g[0])]++
	}
	var parts []string
	for i, n := range counts {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, words[i]))
		}
	}
	return plural(len(groups), "cause", "causes") + " of faults; " + strings.Join(parts, ", ")
}

// causes writes some groups in full and, in a report that is cut short, a line for each of some more.
func (p *printer) causes(groups [][]check.Finding, inFull, inBrief int) {
	for i, g := range groups {
		switch {
		case !p.brief || i < inFull:
			p.finding(g[0], g[1:])
		case i < inFull+inBrief:
			p.line(g[0], len(g)-1)
		}
	}
	if p.brief && len(groups) > inFull {
		p.rest(len(groups)-inFull-inBrief, "cause", "causes")
		p.printf("\n")
	}
}

// line writes a finding in the manner of a C compiler.
func (p *printer) line(f check.Finding, alike int) {
	word, tint := severity(f.Status)
	if f.Code != "" {
		word += "[" + Escape(f.Code) + "]"
	}
	text := head(f.Message, shownWithin)
	if i := strings.LastIndex(f.Message, "; this "); i >= 0 { // the namespaces, without which two names look alike
		text = head(f.Message[:i], shownWithin) + f.Message[i:]
	}
	if f.Sample != "" {
		text += " (on " + f.Sample + ")"
	}
	if alike > 0 {
		text += " (and " + plural(alike, "more place", "more places") + ")"
	}
	p.printf("%s: %s: %s\n", Escape(position(f.Place)), p.paint(word, tint), Escape(text))
}

// rest says how many things were left out.
func (p *printer) rest(n int, one, many string) {
	if n > 0 {
		p.printf("… and %s, which --all shows\n", plural(n, "more "+one, "more "+many))
	}
}

// byFeature writes a line for the faults that need each feature, and one for the proofs that need it to be absent.
func (p *printer) byFeature(findings []check.Finding) {
	for _, status := range []check.Status{check.Confirmed, check.Warning} {
		for one := range feature.All.Each() {
			some := slices.DeleteFunc(slices.Clone(findings), func(f check.Finding) bool { return f.Status != status || !f.Needs.Has(one) })
			if len(some) == 0 {
				continue
			}
			word, tint := severity(status)
			lead, count := word+"["+Escape(some[0].Code)+"]", plural(len(some), "query fails", "queries fail")
			if status == check.Confirmed {
				lead, count = "exotic", plural(len(some), "fault occurs only", "faults occur only")
			}
			p.printf("%s: %s on inputs with %s, first at %s; %s\n", p.paint(lead, tint), count, one, Escape(position(some[0].Place)), removal(one))
		}
	}
	if len(findings) > 0 {
		p.printf("--all shows each of these, with its counter-example\n\n")
	}
}

// removal names the setting that takes a feature away.
func removal(one feature.Set) string {
	return fmt.Sprintf("if yours have none, use --without %s, or without = [%q] in xqtc.toml", one, one)
}

func (p *printer) unusables(run *Run) {
	files := slices.DeleteFunc(slices.Clone(run.Files), func(f File) bool { return f.Err == nil })
	for i, f := range files {
		if finding := asFinding(f.Err); !p.brief {
			p.unusable(f)
		} else if i < mostOthers {
			finding.Place.File = cmp.Or(finding.Place.File, f.Path)
			p.line(finding, 0)
		}
	}
	if p.brief && len(files) > 0 {
		p.rest(len(files)-mostOthers, "file that cannot be used", "files that cannot be used")
		p.printf("\n")
	}
}

// doubtfulNeeds says why a fault ranks last, for the needs that no feature removes.
var doubtfulNeeds = [...]struct {
	needs  feature.Set
	remark string
}{
	{feature.ParameterList, "no schema says which parameters this list has, or what each holds; --assume can"},
	{feature.TextVariable | feature.TextField, "the value is declared as any text; if it is always sent in the form that is needed here, say so with --assume"},
	{feature.RepeatedParameter, "this ranks last, since the request must give a parameter more than once, as few forms and links do"},
	{feature.RepeatedKey, "this ranks last, since a document must have two of what the query picks by one value"},
	{feature.UnseenRepetition, "this ranks last, since an element must be repeated that the collection's documents in the project have only once"},
	{feature.FailingTest, "this ranks last, since it lies in a test, and each run of the tests shows it"},
	{feature.EmptyCollection, "this ranks last, since the collection must be empty"},
	{feature.SeveralDocuments, "this ranks last, since it takes two documents at a URI that may well name one"},
	{feature.NestedDocument, "this ranks last, since a document must have the head of another inside it"},
	{feature.OtherSchema, `this ranks last, since the query looks for what no document of the schema for "*" has; give this URI a schema of its own`},
}

// circumstances writes what is known of the inputs that trigger a finding, and of the checks that it hides.
func (p *printer) circumstances(f check.Finding, margin string) {
	if f.Sample != "" {
		p.remark(margin, "the sample "+f.Sample+" triggers this")
	} else if f.Status == check.Confirmed {
		for one := range optional(f).Each() {
			p.remark(margin, fmt.Sprintf("only inputs with %s trigger this; %s", one, removal(one)))
		}
		for _, why := range doubtfulNeeds {
			if f.Needs.Has(why.needs) {
				p.remark(margin, why.remark)
			}
		}
	}
	if n := p.hidden[fold{f.Place, false}]; n > 0 && f.Status == check.Confirmed {
		p.remark(margin, "this hides "+plural(n, "check", "checks")+" that no input reaches until it is mended")
	}
	if n := p.hidden[fold{f.Place, true}]; n > 0 && f.Status == check.Confirmed {
		p.remark(margin, "this seems to hide "+plural(n, "check", "checks")+": it came first on each input that was found, which is no proof")
	}
}

// A fold is the place of a fault that hides findings, or only seems to.
type fold struct {
	under check.Place
	seems bool
}

// hiddenBy counts the findings of each fold.
func hiddenBy(run *Run) map[fold]int {
	counts := map[fold]int{}
	for _, file := range run.Files {
		for _, f := range file.findings() {
			if f.Folded() {
				counts[fold{f.HiddenBy, f.SeemsHidden}]++
			}
		}
	}
	return counts
}
