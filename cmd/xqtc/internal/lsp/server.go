// Package lsp is the language server. It checks the open queries as they are typed,
// and answers requests about them: types, names, where those are used, and fixes.
//
// One goroutine reads messages and applies edits in order. Each check and each request
// runs by itself on a snapshot of the text, and an edit cancels the checks that it
// makes stale; so what is published is always about the text that the editor has.
//
// The protocol's few types are declared here, since a library of all of them would
// slow the start of every xqtc command.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
)

// A Config says how to serve.
type Config struct {
	Options check.Options // for every query; its Workspace must be set
	Timeout time.Duration // of one check or request
	Version string
	// Guard returns the context of one check or request, which ends when memory runs short. It may be nil.
	Guard func(context.Context) (_ context.Context, release func())
}

// limited returns the context of one check or request.
func (c Config) limited(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(parent, c.Timeout)
	if c.Guard == nil {
		return ctx, cancel
	}
	ctx, release := c.Guard(ctx)
	return ctx, func() {
		short := !errors.Is(context.Cause(ctx), ctx.Err())
		release()
		if cancel(); short {
			debug.FreeOSMemory() // or the next check would be blamed for this one's memory
		}
	}
}

// ErrNoShutdown says that the client left without asking the server to shut down.
var ErrNoShutdown = errors.New("the client left without a shutdown request")

type server struct {
	Config
	*connection
	ctx  context.Context
	work sync.WaitGroup

	mutex                 sync.Mutex // guards all below, and Options.Workspace
	client                capabilities
	initialized, stopping bool
	folders               []string             // those that the editor has open
	documents             map[string]*document // by path
	requests              map[string]context.CancelFunc
	watched               map[string]stamp // by path
	since                 time.Time        // when the workspace was made
	scratch               string           // the folder of counter-examples; empty until one is shown
}

// Serve speaks the protocol until the client exits, the input ends or ctx does.
func Serve(ctx context.Context, in io.Reader, out io.Writer, config Config) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &server{
		Config: config, connection: &connection{in: bufio.NewReader(in), out: out}, ctx: ctx, since: time.Now(),
		documents: map[string]*document{}, requests: map[string]context.CancelFunc{}, watched: map[string]stamp{},
	}
	s.work.Go(s.watch)
	ended := make(chan error, 1)
	go func() { ended <- s.listen() }()
	var err error
	select {
	case err = <-ended:
	case <-ctx.Done():
	}
	s.mutex.Lock()
	cancel()
	s.mutex.Unlock()
	s.work.Wait()
	return errors.Join(err, os.RemoveAll(s.scratch))
}

func (s *server) listen() error {
	for {
		m, err := s.read()
		if f, ok := errors.AsType[*failure](err); ok {
			s.reply(json.RawMessage("null"), nil, f)
			continue
		}
		switch ended := errors.Is(err, io.EOF) || m.Method == "exit"; {
		case ended && s.stopping:
			return nil
		case ended:
			return ErrNoShutdown
		case err != nil:
			return err
		case m.Method != "": // the server needs none of the client's responses
			s.dispatch(m)
		}
	}
}

func (s *server) dispatch(m message) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var p params
	var malformed error
	if m.Params != nil {
		malformed = json.Unmarshal(m.Params, &p)
	}
	switch {
	case s.ctx.Err() != nil:
	case m.ID == nil:
		if malformed == nil && s.initialized && !s.stopping {
			s.notified(m.Method, p)
		}
	case malformed != nil:
		s.reply(m.ID, nil, &failure{invalidParams, malformed.Error()})
	case s.stopping:
		s.reply(m.ID, nil, &failure{invalidRequest, "the server is shutting down"})
	case m.Method == "initialize":
		s.initialized, s.client = true, p.Capabilities
		for _, folder := range append(p.WorkspaceFolders, location{URI: p.RootURI}) {
			s.folders = append(s.folders, pathOf(folder.URI))
		}
		s.reply(m.ID, s.description(), nil)
	case !s.initialized:
		s.reply(m.ID, nil, &failure{notInitialized, "initialize must come first"})
	case m.Method == "shutdown":
		s.stopping = true
		s.reply(m.ID, nil, nil)
	default:
		s.requested(m, p)
	}
}

func (s *server) description() object {
	const incremental = 2
	return object{
		"serverInfo": object{"name": "xqtc", "version": s.Version},
		"capabilities": object{
			"positionEncoding":       "utf-16",
			"textDocumentSync":       object{"openClose": true, "change": incremental, "save": true},
			"hoverProvider":          true,
			"definitionProvider":     true,
			"completionProvider":     object{"triggerCharacters": []string{"/", "@", "<", ":", "$"}},
			"signatureHelpProvider":  object{"triggerCharacters": []string{"(", ","}},
			"documentSymbolProvider": true,
			"referencesProvider":     true,
			"renameProvider":         object{"prepareProvider": true},
			"codeActionProvider":     object{"codeActionKinds": []string{quickFix}},
			"codeLensProvider":       object{},
			"executeCommandProvider": object{"commands": []string{showCounterExample}},
		},
	}
}

func (s *server) notified(method string, p params) {
	switch method {
	case "initialized":
		s.registerWatchers()
	case "textDocument/didOpen":
		s.open(p)
	case "textDocument/didChange":
		s.change(p)
	case "textDocument/didClose":
		s.close(p)
	case "textDocument/didSave":
		if d := s.documents[pathOf(p.TextDocument.URI)]; d == nil || d.outcome.err != nil {
			s.reload()
		}
	case "workspace/didChangeWatchedFiles":
		s.reload()
	case "$/cancelRequest":
		if cancel := s.requests[string(encode(p.ID))]; cancel != nil {
			cancel()
		}
	}
}

// requested answers a request in a goroutine of its own, from the text as it is now.
func (s *server) requested(m message, p params) {
	answer, known := map[string]func(context.Context, *snapshot, params) (any, error){
		"textDocument/hover": hover, "textDocument/completion": completion, "textDocument/definition": definition,
		"textDocument/codeAction": codeActions, "textDocument/codeLens": codeLenses, "workspace/executeCommand": s.execute,
		"textDocument/documentSymbol": outline, "textDocument/references": references, "textDocument/signatureHelp": signatureHelp,
		"textDocument/prepareRename": prepareRename, "textDocument/rename": rename,
	}[m.Method]
	if !known {
		s.reply(m.ID, nil, &failure{methodNotFound, "there is no method " + m.Method})
		return
	}
	ctx, cancel := s.limited(s.ctx)
	s.requests[string(m.ID)] = cancel
	now := s.snapshot()
	s.work.Go(func() {
		defer cancel()
		result, err := guarded(func() (any, error) { return answer(ctx, now, p) })
		if ctx.Err() != nil {
			err = &failure{requestCancelled, context.Cause(ctx).Error()}
		}
		s.mutex.Lock()
		delete(s.requests, string(m.ID))
		s.mutex.Unlock()
		s.reply(m.ID, result, err)
	})
}

// guarded keeps a bug in one answer from ending the server.
func guarded(answer func() (any, error)) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = source.Bug(cause)
		}
	}()
	return answer()
}
