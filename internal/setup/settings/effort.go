package settings

import (
	"strconv"

	"github.com/xqtc/xqtc/internal/files/source"
)

// MostEffort is the greatest effort. It keeps every budget within an int.
const MostEffort = 100

// efforts checks each effort of a document, and keeps the one at its top.
func (r reader) efforts(doc *document, s *Settings) (err error) {
	check := func(key string, effort *int) {
		if err == nil && effort != nil && (*effort < 1 || *effort > MostEffort) {
			err = source.Errorf(r.at(key), "the effort must be from 1 to %d, not %d", MostEffort, *effort)
		}
	}
	if check("effort", doc.Effort); doc.Effort != nil {
		s.effort = *doc.Effort
	}
	for i, table := range doc.Check {
		check("check."+strconv.Itoa(i)+".effort", table.Effort)
	}
	for i, table := range doc.Pipeline {
		check("pipeline."+strconv.Itoa(i)+".effort", table.Effort)
	}
	return err
}

// Effort returns how many times the default work a query, or a pipeline, may take. The first entry for it that says so
// decides, or else the top of the file. It is 0 if none does.
func (s *Settings) Effort(stages ...string) int {
	if s == nil {
		return 0
	}
	for _, entry := range s.entriesFor(stages) {
		if entry.effort != nil {
			return *entry.effort
		}
	}
	return s.effort
}
