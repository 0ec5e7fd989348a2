package main

import (
	"errors"
	"flag"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

func TestAFailedAuditHasItsOwnStatusAndShowsTheInput(t *testing.T) {
	var out strings.Builder
	run := single("q.xq", &check.Report{Verdict: check.Invalid, Audit: &check.Audit{Inputs: 3, Mismatches: 1}, Findings: []check.Finding{{
		Status: check.Unproven, Code: check.AuditCode, Message: "it gives 2 items",
		Witness: &check.Witness{Inputs: []check.Input{{Bind: "context", Text: "<order/>"}}, Offset: -1},
	}}})
	err := conclude(cli.NewContext(newApp(&out, &out), flag.NewFlagSet("", flag.ContinueOnError), nil), report.Text, run)
	if !errors.Is(err, statusAudit) {
		t.Errorf("got %v", err)
	}
	for _, want := range []string{"unproven[audit]: it gives 2 items", "<order/>", "audit: ran 3 inputs, with 1 mismatch\n"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in\n%s", want, &out)
		}
	}
}
