package lsp

import (
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
)

// pathOf returns the path that a URI names, or "" if it names no file.
func pathOf(uri string) string {
	if path := slashPathOf(uri, runtime.GOOS == "windows"); path != "" {
		return filepath.Clean(path)
	}
	return ""
}

// slashPathOf is pathOf with slashes. On Windows a host makes a UNC path, as for a share or for \\wsl.localhost.
// Elsewhere the files of another host cannot be read, and are not those of the same path here.
func slashPathOf(uri string, windows bool) string {
	rest, ok := strings.CutPrefix(uri, "file:")
	if !ok {
		return ""
	}
	host := ""
	if after, ok := strings.CutPrefix(rest, "//"); ok { // by hand, since url.Parse refuses the host wsl%24
		host, rest, _ = strings.Cut(after, "/")
		rest = "/" + rest
	}
	host, errHost := url.PathUnescape(host)
	path, errPath := url.PathUnescape(rest)
	switch {
	case errHost != nil || errPath != nil:
		return ""
	case windows && len(host) == 2 && host[1] == ':': // file://C:/…
		return strings.ToUpper(host) + path
	case windows && len(path) > 2 && path[2] == ':' && host == "":
		return strings.ToUpper(path[1:2]) + path[2:] // editors differ in the case of a drive
	case windows && host != "":
		return "//" + host + path
	case host != "" && host != "localhost":
		return ""
	}
	return path
}

func uriOf(path string) string {
	return uriOfSlashPath(filepath.ToSlash(path), runtime.GOOS == "windows")
}

func uriOfSlashPath(path string, windows bool) string {
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(path, "/")}
	if share, ok := strings.CutPrefix(path, "//"); ok && windows {
		u.Host, u.Path, _ = strings.Cut(share, "/")
		u.Path = "/" + u.Path
	}
	return u.String()
}
