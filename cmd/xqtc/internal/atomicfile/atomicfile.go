// Package atomicfile writes files so that a reader, or a crash, sees either the
// old content or the new, and never a part. The exception is a file that a new one
// cannot stand in for, such as one with hard links: that is written in place.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path, or creates it. A file that exists keeps its permissions, its owner and its other names.
func Write(path string, data []byte) error {
	mode := fs.FileMode(0o644)
	info, err := os.Stat(path)
	if err == nil {
		if !info.Mode().IsRegular() {
			return &fs.PathError{Op: "write", Path: path, Err: errors.New("not a regular file")}
		}
		mode = info.Mode().Perm()
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".xqtc-*")
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	_, err = temp.Write(data)
	inPlace := info != nil && !standsIn(temp, path, info)
	if err = errors.Join(err, temp.Chmod(mode), temp.Close()); err == nil && inPlace {
		return overwrite(path, data, temp.Name())
	} else if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temp.Name()))
	}
	return nil
}

// overwrite writes a file in place. The spare has the same data, and is removed unless the file may be damaged.
func overwrite(path string, data []byte, spare string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return errors.Join(err, os.Remove(spare))
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Truncate(int64(len(data))), file.Close()); err != nil {
		return fmt.Errorf("%w; the whole new text is in %s", err, spare)
	}
	return os.Remove(spare)
}
