package load

import (
	"errors"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
)

// lose goes on without a schema that the query names and that cannot be used. It returns any other error.
func (l *loader) lose(err error) error {
	placed, ok := errors.AsType[*source.Error](err)
	if !ok {
		return err
	}
	if !slices.ContainsFunc(l.Lost, func(other *source.Error) bool { return other.Message == placed.Message }) {
		l.Lost = append(l.Lost, placed)
	}
	if path := errorFile(err); path != "" {
		l.resolver.Seek(path)
	}
	return nil
}
