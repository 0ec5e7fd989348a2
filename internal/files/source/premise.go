package source

// A Premise is something that was looked for and not found, read and skipped, or taken on trust.
// Whatever meets one hands it on, so that no verdict rests on it in silence.
type Premise struct {
	Kind    string
	Name    string
	Message string // a clause that may follow the word "assuming"
	Span    Span
}

// The kinds of Premise.
const (
	FeaturePremise  = "feature"    // inputs do not have it
	FunctionPremise = "function"   // it is known by its signature
	ModulePremise   = "module"     // a file or a folder was not read
	RulePremise     = "rule"       // the output was not checked for it
	KeyPremise      = "key"        // likewise
	CallersPremise  = "callers"    // of a library's function give it no argument on which it fails
	PlainPremise    = "assumption" // any other; its name is a clause too
)

// Unread returns the Premise for a file or a module that was named at a place, and not found.
func Unread(name string, at Span) Premise {
	return Premise{ModulePremise, name, name + ", which was not found, changes nothing", at}
}
