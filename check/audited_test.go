package check_test

import (
	"testing"

	"github.com/xqtc/xqtc/check"
)

// audited checks some stages with the audit on, and fails the test if a run contradicts an analysis.
func audited(t *testing.T, stages []string, opts check.Options) (*check.Report, error) {
	t.Helper()
	opts.Audit = true
	report, err := check.Pipeline(t.Context(), stages, opts)
	if err != nil {
		return nil, err
	}
	for _, f := range report.Findings {
		if f.Code == check.AuditCode {
			t.Errorf("the audit fails: %s\nin %s\non %q", f.Message, f.Place.Text, f.Witness.Inputs)
		}
	}
	return report, nil
}
