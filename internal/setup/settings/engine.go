package settings

import (
	"errors"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

// EngineFor returns the name of a query's engine, or "". The first entry for it that says so decides, or else the top of the file.
func (s *Settings) EngineFor(query string) string {
	for _, entry := range s.Checks {
		if entry.engine != "" && s.matches(entry.Query, query) {
			return entry.engine
		}
	}
	return s.engine
}

// engine refuses a name that is no engine's.
func (r reader) engine(key, name string) error {
	_, err := engine.Named(name)
	if unknown, ok := errors.AsType[*source.Error](err); ok {
		unknown.Span = r.at(key)
	}
	return err
}
