package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// standsIn reports whether a new file can take the place of an old one. It cannot where that has other names.
func standsIn(_ *os.File, path string, _ fs.FileInfo) bool {
	old, err := os.Open(path)
	if err != nil {
		return true
	}
	defer func() { _ = old.Close() }()
	var info syscall.ByHandleFileInformation
	return syscall.GetFileInformationByHandle(syscall.Handle(old.Fd()), &info) != nil || info.NumberOfLinks <= 1
}
