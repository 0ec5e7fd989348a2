package lsp

import (
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// pollInterval is how often the files that checks have read are looked at. Not every editor reports changes on disk.
const pollInterval = 300 * time.Millisecond

// A stamp tells the versions of a file apart. That of a missing file is zero.
type stamp struct{ size, modified int64 }

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}
}

// registerWatchers asks the client to report new schemas, which polling misses unless a check has looked at that very path.
func (s *server) registerWatchers() {
	if s.client.Workspace.DidChangeWatchedFiles.DynamicRegistration {
		const method, created = "workspace/didChangeWatchedFiles", 1
		watchers := []object{{"globPattern": "**/*.{xsd,wsdl,dtd,rng,rnc,ebnf,xqm}", "kind": created}}
		s.ask("client/registerCapability", object{"registrations": []object{{"id": method, "method": method, "registerOptions": object{"watchers": watchers}}}})
	}
}

// notice starts to watch what a document's check has read, and every place where it has looked for a file or its settings might be.
func (s *server) notice(d *document) {
	add := func(path string) {
		if _, known := s.watched[path]; known || path == d.file.Path {
			return
		}
		now := stampOf(path)
		if now.modified > s.since.UnixNano() {
			now = stamp{} // the workspace may have read it before it changed
		}
		s.watched[path] = now
	}
	for _, path := range d.files {
		add(path)
	}
	for _, path := range load.Sought(s.Options.Workspace) {
		add(absolute(path))
	}
	for dir, below := filepath.Dir(d.file.Path), ""; dir != below; dir, below = filepath.Dir(dir), dir {
		add(filepath.Join(dir, settings.FileName))
	}
}

// watch reloads whenever a watched file changes, until the server ends.
func (s *server) watch() {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		}
		s.mutex.Lock()
		old := maps.Clone(s.watched)
		s.mutex.Unlock()
		changed := map[string]stamp{}
		for path := range old {
			if now := stampOf(path); now != old[path] {
				changed[path] = now
			}
		}
		s.mutex.Lock()
		if maps.Copy(s.watched, changed); len(changed) > 0 && s.ctx.Err() == nil {
			s.reload()
		}
		s.mutex.Unlock()
	}
}

// reload forgets the schemas and settings that were read, and checks every open document again.
func (s *server) reload() {
	s.Options.Workspace, s.since = load.Renewed(s.Options.Workspace), time.Now()
	for _, d := range s.documents {
		s.start(d)
	}
}
