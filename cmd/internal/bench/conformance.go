package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// quickRounds multiplies the runs of a command that takes milliseconds.
const quickRounds = 7

const catalogSample = `<Catalog><Product><ProductNo>1</ProductNo><CD><Title/><Artist/></CD></Product></Catalog>`

// sampleTest measures what xqtc replaces: Saxon runs the catalogue example on one sample, and xmllint validates the result.
func (b *bench) sampleTest() (usage, error) {
	if b.saxon != nil {
		return *b.saxon, nil
	}
	if b.saxonJar == "" {
		return usage{}, errors.New("this row needs -saxon")
	}
	dir := filepath.Join(b.conformance, "cases", "core", "catalog")
	text, err := os.ReadFile(filepath.Join(dir, "mended.xq"))
	if err != nil {
		return usage{}, err
	}
	query, errQuery := b.write("mended.xq", string(text))
	_, errSample := b.write("catalog.xml", catalogSample)
	if err := errors.Join(errQuery, errSample); err != nil {
		return usage{}, err
	}
	result := filepath.Join(b.tmp, "discs.xml")
	usages, err := b.succeeding(b.runs,
		commandOf("java", "-cp", b.saxonJar, "net.sf.saxon.Query", "-q:"+query, "-o:"+result),
		commandOf("xmllint", "--noout", "--nonet", "--dtdvalid", filepath.Join(dir, "discs.dtd"), result))
	if err != nil {
		return usage{}, err
	}
	b.saxon = new(usages[0].then(usages[1]))
	return *b.saxon, nil
}

// succeeding is medians for commands that must succeed. It logs their usages.
func (b *bench) succeeding(rounds int, commands ...command) ([]usage, error) {
	usages, err := b.medians(rounds, commands...)
	for i, u := range usages {
		if b.logf(u, "%s", filepath.Base(commands[i].args[0])); u.status != 0 {
			return nil, fmt.Errorf("%s exits with %d", strings.Join(commands[i].args, " "), u.status)
		}
	}
	return usages, err
}

// besideSaxon measures the cases of an area, and the test that they are compared with.
func (b *bench) besideSaxon(area string, rounds int) (tally, usage, error) {
	questions, err := b.questions(filepath.Join(b.conformance, "cases", area), "")
	if err != nil {
		return tally{}, usage{}, err
	}
	test, err := b.sampleTest()
	if err != nil {
		return tally{}, usage{}, err
	}
	t, err := b.ask(questions, rounds)
	return t, test, err
}

func (b *bench) catalog() ([]line, error) {
	t, test, err := b.besideSaxon("core/catalog", quickRounds*b.runs)
	if err != nil {
		return nil, err
	}
	slowest := worst(t.usages)
	speedup := ratio(test.wall, slowest.wall)
	return []line{{
		work: "catalogue example, slowest query", ours: slowest, beside: "Saxon-HE and xmllint on one sample: " + test.String(),
		result: fmt.Sprintf("%s; %.0f times faster", t, speedup),
		target: "120 times faster, under 25 MiB", met: t.complete() && speedup >= 120 && slowest.peak < 25*mebibyte,
	}}, nil
}

func (b *bench) large() ([]line, error) {
	t, test, err := b.besideSaxon("large", b.runs)
	if err != nil {
		return nil, err
	}
	typical, slowest := median(t.usages), worst(t.usages)
	speedup := ratio(test.wall, typical.wall)
	return []line{{
		work: "DocBook, XHTML and SVG, median", ours: typical, beside: "the same Saxon-HE run",
		result: fmt.Sprintf("%s; %.1f times faster", t, speedup),
		target: "95% decided; 10 times faster", met: 100*t.decided >= 95*len(t.usages) && speedup > 10,
	}, {
		work: "DocBook, XHTML and SVG, worst", ours: slowest,
		target: "under 1 s and 500 MiB", met: slowest.wall < time.Second && slowest.peak < 500*mebibyte,
	}}, nil
}

func (b *bench) compat() ([]line, error) {
	questions, err := b.questions(filepath.Join(b.conformance, "cases", "large"), "docbook-4.4-to-4.5")
	if err != nil {
		return nil, err
	}
	commands := []command{b.command(questions[0])}
	for i, schema := range questions[0].Args[1:3] {
		dtd := strings.TrimSuffix(schema, "#article")
		document, err := b.write(fmt.Sprintf("article%d.xml", i), `<!DOCTYPE article SYSTEM "`+dtd+`"><article><para/></article>`)
		if err != nil {
			return nil, err
		}
		commands = append(commands, commandOf("xmllint", "--noout", "--nonet", "--valid", document))
	}
	usages, err := b.succeeding(quickRounds*b.runs, commands...)
	if err != nil {
		return nil, err
	}
	ours, theirs := usages[0], usages[1].then(usages[2])
	return []line{{
		work: "`compat` of DocBook 4.4 and 4.5", ours: ours, beside: "xmllint on a tiny document of each: " + theirs.String(),
		result: fmt.Sprintf("%.2f times the time", ratio(ours.wall, theirs.wall)),
		target: "no slower", met: ours.wall <= theirs.wall,
	}}, nil
}

// scale gives a line for each family. Its ratios are the greater of the valid and the invalid query's.
func (b *bench) scale() (lines []line, err error) {
	for _, family := range []string{"sequence", "all", "functions", "occurs"} {
		small, err := b.scaled(family, "130")
		if err != nil {
			return nil, err
		}
		big, err := b.scaled(family, "1300")
		if err != nil {
			return nil, err
		}
		var slower, bigger float64
		for i, u := range big.usages {
			slower, bigger = max(slower, ratio(u.wall, small.usages[i].wall)), max(bigger, ratio(u.peak, small.usages[i].peak))
		}
		both := tally{append(small.usages, big.usages...), small.decided + big.decided}
		lines = append(lines, line{
			work: "scale `" + family + "` at 1,300", ours: worst(big.usages), beside: "at 130: " + worst(small.usages).String(),
			result: fmt.Sprintf("%s; %.1f times the time, %.1f times the memory", both, slower, bigger),
			target: "all decided; at most 20 times", met: both.complete() && slower <= 20 && bigger <= 20,
		})
	}
	return lines, nil
}

// scaled generates the cases of a size, unless they are there, and measures those of one family.
func (b *bench) scaled(family, size string) (tally, error) {
	if b.conformance == "" {
		return tally{}, errNoConformance
	}
	dir := filepath.Join(b.tmp, "scale"+size, family)
	if _, err := os.Stat(dir); err != nil {
		if _, err := b.output(filepath.Join(b.conformance, "scale"), size, b.tmp); err != nil {
			return tally{}, err
		}
	}
	questions, err := b.questions(dir, "")
	if err != nil {
		return tally{}, err
	}
	return b.ask(questions, b.runs)
}
