package lower

import (
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A Shelf keeps library modules as they were parsed, for all the programs that import them. Lowering only reads them.
// It holds the latest File of each path. The zero Shelf is empty, and it is safe for concurrent use.
type Shelf struct {
	modules sync.Map // by shelfMark: *syntax.Module
}

type shelfMark struct {
	path   string
	engine *engine.Engine
}

// parse is syntax.Parse, unless the shelf has that very File. The nil Shelf keeps nothing.
func (s *Shelf) parse(file *source.File, e *engine.Engine) (*syntax.Module, error) {
	if s == nil {
		return syntax.Parse(file, e)
	}
	mark := shelfMark{file.Path, e}
	if kept, ok := s.modules.Load(mark); ok && kept.(*syntax.Module).File == file {
		return kept.(*syntax.Module), nil
	}
	parsed, err := syntax.Parse(file, e)
	if err == nil && parsed.Target != nil {
		s.modules.Store(mark, parsed)
	}
	return parsed, err
}
