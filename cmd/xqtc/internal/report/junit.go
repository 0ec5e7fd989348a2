package report

import (
	"bufio"
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
	Output   string      `xml:"system-out,omitempty"`
}

type junitCase struct {
	Name       string           `xml:"name,attr"`
	Class      string           `xml:"classname,attr"`
	Properties *junitProperties `xml:"properties"`
	Failure    *junitOutcome    `xml:"failure"`
	Error      *junitOutcome    `xml:"error"`
	Skipped    *junitOutcome    `xml:"skipped"`
	Output     string           `xml:"system-out,omitempty"`
}

type junitProperties struct {
	All []junitProperty `xml:"property"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

// rankProperties gives the rank of a file's most urgent finding.
func rankProperties(ranked []check.Finding) *junitProperties {
	if len(ranked) == 0 {
		return nil
	}
	return &junitProperties{[]junitProperty{{"rank", standing(ranked[0])}}}
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",cdata"`
}

// JUnit writes a Run with a test for each file: an invalid one fails, and an unknown one is skipped.
func JUnit(w io.Writer, run *Run, _ Options) error {
	suite := junitSuite{Name: "xqtc", Tests: len(run.Files), Output: assumedLines(run.Assumes)}
	for _, file := range run.Files {
		test := junitCase{Name: Escape(file.Path), Class: "xqtc", Output: assumedLines(file.shownAssumes())}
		switch file.Verdict() {
		case check.Invalid:
			suite.Failures++
			ranked := slices.SortedStableFunc(slices.Values(file.findings()), byStanding)
			test.Failure, test.Properties = outcome(ranked), rankProperties(ranked)
		case check.Unknown:
			suite.Skipped++
			test.Skipped = outcome(file.findings())
			test.Skipped.Type = ""
		case Unusable:
			suite.Errors++
			test.Error = outcome(asFindings(file.Err))
		}
		suite.Cases = append(suite.Cases, test)
	}
	text, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func assumedLines(assumptions []check.Assumption) string {
	var lines []string
	for _, a := range assumptions {
		lines = append(lines, "assuming that "+Escape(assumption(a)))
	}
	return strings.Join(lines, "\n")
}

// outcome names the first finding, and holds the text report of them all.
func outcome(findings []check.Finding) *junitOutcome {
	if len(findings) == 0 {
		return &junitOutcome{}
	}
	var text strings.Builder
	p := &printer{out: bufio.NewWriter(&text)}
	for _, f := range findings {
		p.finding(f, nil)
	}
	_ = p.out.Flush() // a strings.Builder does not fail
	return &junitOutcome{Escape(findings[0].Message), Escape(findings[0].Code), text.String()}
}
