package project

import "strings"

// isDropping reports whether a name is one that an editor, a merge or macOS leaves beside the real file.
func isDropping(name string) bool {
	for _, prefix := range []string{".#", "._", "~$"} {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	for _, suffix := range []string{"~", ".swp", ".swo", ".orig", ".rej", ".bak"} {
		if strings.HasSuffix(name, suffix) {
			return true
		}
	}
	return name == "__MACOSX" || name == ".DS_Store" || strings.HasPrefix(name, "#") && strings.HasSuffix(name, "#")
}
