package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/check"
)

func TestNestedLoopsHaveTheirVerdicts(t *testing.T) {
	b := &bench{tmp: t.TempDir()}
	for _, states := range []int{3, 10} {
		questions, err := b.nestedLoops(states)
		if err != nil {
			t.Fatal(err)
		}
		for _, q := range questions {
			r, err := check.Check(t.Context(), q.Args[1], check.Options{In: q.Args[3], Out: q.Args[5]})
			if err != nil {
				t.Fatalf("%s: %v", q.Name, err)
			}
			if string(r.Verdict) != q.Expect {
				t.Errorf("%s is %s, want %s", q.Name, r.Verdict, q.Expect)
			}
		}
	}
}

func TestOnlyRightVerdictsCountAsDecided(t *testing.T) {
	b := &bench{log: io.Discard}
	q := question{Name: "q", Expect: "invalid"}
	var all tally
	for _, status := range []int{statusInvalid, 2, 3, stopped} {
		if err := b.count(&all, q, usage{status: status}); err != nil {
			t.Fatal(err)
		}
	}
	if all.String() != "1 of 4 decided" || all.complete() {
		t.Errorf("got %s", all)
	}
	if b.count(&all, q, usage{status: statusValid}) == nil {
		t.Error("a wrong proof is no error")
	}
}

func TestSummaries(t *testing.T) {
	all := []usage{
		{wall: time.Second, cpu: 4 * time.Millisecond, peak: 2 * mebibyte},
		{wall: time.Millisecond, cpu: 2 * time.Millisecond, peak: 32 * mebibyte},
		{wall: 27 * time.Millisecond, cpu: time.Millisecond, peak: mebibyte},
	}
	for _, c := range []struct {
		got  usage
		want string
	}{
		{median(all), "27 ms, 2.0 ms, 2 MiB"},
		{worst(all), "1.00 s, 4.0 ms, 32 MiB"},
		{geometricMean(all), "30 ms, 2.0 ms, 4 MiB"},
		{all[0].then(all[2]), "1.03 s, 5.0 ms, 2 MiB"},
	} {
		if c.got.String() != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

func TestUpdateReplacesLinesAndKeepsThePage(t *testing.T) {
	old, kept, fresh, added := line{work: "a"}, line{work: "a b"}, line{work: "a", met: true}, line{work: "c"}
	path, err := (&bench{tmp: t.TempDir()}).write("page.md", fmt.Sprintf("# Page\n\n%s%s\n%s\n\n%sanother.\n\nText.\n", header, kept, old, measuredOn))
	if err == nil {
		err = update(path, []line{fresh, added})
	}
	text, errRead := os.ReadFile(path)
	if err = errors.Join(err, errRead); err != nil {
		t.Fatal(err)
	}
	start := fmt.Sprintf("# Page\n\n%s%s\n%s\n%s\n\n%s", header, kept, fresh, added, measuredOn)
	if got := string(text); !strings.HasPrefix(got, start) || !strings.HasSuffix(got, ".\n\nText.\n") || strings.Contains(got, "another") {
		t.Errorf("got\n%s", got)
	}
}
