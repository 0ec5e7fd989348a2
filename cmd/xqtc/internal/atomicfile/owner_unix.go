//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// standsIn gives a new file the owner of an old one, and reports whether it can then take that file's place.
// It cannot where the old one has other names, or an owner that this user may not give.
func standsIn(temp *os.File, _ string, old fs.FileInfo) bool {
	was, ok := old.Sys().(*syscall.Stat_t)
	if !ok {
		return true
	}
	if info, err := temp.Stat(); err == nil && was.Nlink == 1 {
		if is, ok := info.Sys().(*syscall.Stat_t); ok && is.Uid == was.Uid && is.Gid == was.Gid {
			return true
		}
	}
	return was.Nlink <= 1 && temp.Chown(int(was.Uid), int(was.Gid)) == nil
}
