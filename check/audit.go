package check

// AuditCode is the code of a finding in which a run contradicts an analysis. That is a bug in xqtc.
// The finding is Unproven, and its Witness has the inputs of that run.
const AuditCode = "audit"

// An Audit says how the analyses behind a verdict compared with runs.
type Audit struct {
	Inputs     int // that were run
	Mismatches int // each has a finding with AuditCode
}

// Failed reports whether there was an audit, and a run contradicted an analysis.
func (a *Audit) Failed() bool { return a != nil && a.Mismatches > 0 }
