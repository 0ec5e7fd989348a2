package lsp

// The parts of the Language Server Protocol 3.17 that the server uses.

type object = map[string]any

// A position counts lines and UTF-16 code units, both from 0.
type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

func (p position) before(q position) bool {
	return p.Line < q.Line || p.Line == q.Line && p.Character < q.Character
}

type textRange struct {
	Start position `json:"start"`
	End   position `json:"end"`
}

// touches reports whether two ranges overlap or meet.
func (r textRange) touches(s textRange) bool { return !r.End.before(s.Start) && !s.End.before(r.Start) }

type location struct {
	URI   string    `json:"uri"`
	Range textRange `json:"range"`
}

// params has the fields of all the messages that the server takes. Each message fills some.
type params struct {
	TextDocument struct {
		URI        string `json:"uri"`
		LanguageID string `json:"languageId"`
		Version    int    `json:"version"`
		Text       string `json:"text"`
	} `json:"textDocument"`
	ContentChanges []struct {
		Range *textRange `json:"range"`
		Text  string     `json:"text"`
	} `json:"contentChanges"`
	Position     position     `json:"position"`
	Range        textRange    `json:"range"`
	Command      string       `json:"command"`
	Arguments    []findingKey `json:"arguments"`
	ID           any          `json:"id"`
	Capabilities capabilities `json:"capabilities"`
	NewName      string       `json:"newName"`
	Context      struct {
		IncludeDeclaration bool `json:"includeDeclaration"`
	} `json:"context"`
	RootURI          string     `json:"rootUri"`
	WorkspaceFolders []location `json:"workspaceFolders"`
}

// capabilities are those of the client.
type capabilities struct {
	Workspace struct {
		DidChangeWatchedFiles struct {
			DynamicRegistration bool `json:"dynamicRegistration"`
		} `json:"didChangeWatchedFiles"`
		CodeLens struct {
			RefreshSupport bool `json:"refreshSupport"`
		} `json:"codeLens"`
	} `json:"workspace"`
	Window struct {
		ShowDocument struct {
			Support bool `json:"support"`
		} `json:"showDocument"`
	} `json:"window"`
}

// The severities of diagnostics and messages.
const (
	severityError = 1 + iota
	severityWarning
	severityInformation
)

type diagnostic struct {
	Range    textRange `json:"range"`
	Severity int       `json:"severity"`
	Code     string    `json:"code,omitempty"`
	Source   string    `json:"source"`
	Message  string    `json:"message"`
	Related  []related `json:"relatedInformation,omitempty"`
	Tags     []int     `json:"tags,omitempty"`
}

// tagUnnecessary has an editor fade the text of a diagnostic.
const tagUnnecessary = 1

type related struct {
	Location location `json:"location"`
	Message  string   `json:"message"`
}

type published struct {
	URI         string       `json:"uri"`
	Version     *int         `json:"version,omitempty"`
	Diagnostics []diagnostic `json:"diagnostics"`
}

type textEdit struct {
	Range   textRange `json:"range"`
	NewText string    `json:"newText"`
}

// The kinds of completion item.
const (
	kindFunction = 3
	kindField    = 5
	kindVariable = 6
	kindProperty = 10
)

type completionItem struct {
	Label    string   `json:"label"`
	Kind     int      `json:"kind"`
	Detail   string   `json:"detail"`
	SortText string   `json:"sortText"`
	Filter   string   `json:"filterText"`
	Edit     textEdit `json:"textEdit"`
}

type command struct {
	Title     string       `json:"title"`
	Command   string       `json:"command"`
	Arguments []findingKey `json:"arguments"`
}

type codeLens struct {
	Range   textRange `json:"range"`
	Command *command  `json:"command"`
}

type codeAction struct {
	Title       string         `json:"title"`
	Kind        string         `json:"kind"`
	Diagnostics []diagnostic   `json:"diagnostics"`
	Preferred   bool           `json:"isPreferred,omitempty"`
	Edit        *workspaceEdit `json:"edit,omitempty"`
	Command     *command       `json:"command,omitempty"`
}

type workspaceEdit struct {
	Changes map[string][]textEdit `json:"changes"`
}

// The kinds of symbol.
const (
	symbolFunction = 12
	symbolVariable = 13
)

type documentSymbol struct {
	Name      string           `json:"name"`
	Detail    string           `json:"detail"`
	Kind      int              `json:"kind"`
	Range     textRange        `json:"range"`
	Selection textRange        `json:"selectionRange"`
	Children  []documentSymbol `json:"children,omitempty"`
}

type signature struct {
	Label      string      `json:"label"`
	Parameters []parameter `json:"parameters"`

	name     string
	variadic bool // the last parameter stands for any number
}

type parameter struct {
	Label [2]int `json:"label"` // its start and end in the signature's
}

// requestFailed is the code of a request that was understood, and cannot be met.
const requestFailed = -32803
