package main

import (
	"runtime/debug"
	"strings"
)

// released is the version of a release, which its build sets with -ldflags "-X main.released=…".
var released string

// version returns the version of the release, or else the module's as the Go toolchain recorded it.
func version() string {
	if released != "" {
		return released
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// commit words the commit that the binary was built from, as a remark to follow the version. It is empty if that is not known.
func commit(info *debug.BuildInfo) string {
	const short = 12
	var parts []string
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			parts = append([]string{"commit " + s.Value[:min(len(s.Value), short)]}, parts...)
		case s.Key == "vcs.modified" && s.Value == "true":
			parts = append(parts, "with changes")
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return " (" + strings.Join(parts, ", ") + ")"
}

// versionLine is what --version prints.
func versionLine() string {
	line := "xqtc version " + version()
	if info, ok := debug.ReadBuildInfo(); ok {
		line += commit(info)
	}
	return line
}
