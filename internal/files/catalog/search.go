package catalog

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Bounds on the search for an oramds: location.
const (
	maxSearchEntries = 200_000 // files and folders visited below one folder
	maxSearchLevels  = 4       // folders climbed, where no repository shows the top of the project
)

// matchCase returns the existing path that differs from name at most in letter case, or "".
func matchCase(name string) string {
	if _, err := os.Stat(name); err == nil {
		return name
	}
	folder := filepath.Dir(name)
	if folder == name {
		return ""
	}
	if folder = matchCase(folder); folder == "" {
		return ""
	}
	entries, _ := os.ReadDir(folder) // an unreadable folder has no match
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(name)) {
			return filepath.Join(folder, entry.Name())
		}
	}
	return ""
}

// savedAs returns the file at a path, in any letter case or under the name that an export from Oracle Service Bus gives it, or "".
func savedAs(name string) string {
	names, extension := []string{name}, filepath.Ext(name)
	switch stem := strings.TrimSuffix(name, extension); strings.ToLower(extension) {
	case ".xsd":
		names = append(names, stem+".XMLSchema")
	case ".xq", ".xqy":
		names = append(names, stem+".XQuery")
	}
	for _, name := range names {
		if found := matchCase(name); isFile(found) {
			return found
		}
	}
	return ""
}

// linked returns the file at a path from the top of the project, which is a folder or one above it, or "".
func (r *Resolver) linked(folder, link string) string {
	if link = filepath.FromSlash(link); !filepath.IsLocal(link) {
		return ""
	}
	absolute, _ := filepath.Abs(folder) // without it, only the folder itself is tried
	for range 1 + strings.Count(absolute, string(filepath.Separator)) {
		r.Seek(filepath.Join(folder, link))
		if found := savedAs(filepath.Join(folder, link)); found != "" {
			return found
		}
		folder = filepath.Join(folder, "..")
	}
	return ""
}

// searchProject finds the file for a path in Oracle's metadata store, which a
// project keeps in some folder of its own. It looks for the path, with or
// without its leading "apps", under each folder above, then anywhere in the project, and at last in a folder mds at any height.
func (r *Resolver) searchProject(folder, location string) string {
	wanted := path.Clean("/" + strings.ReplaceAll(location, `\`, "/"))
	suffixes := slices.Compact([]string{wanted, "/" + strings.TrimPrefix(wanted[1:], "apps/")})
	above := projectFolders(folder)
	for _, suffix := range suffixes {
		for _, top := range above {
			r.Seek(filepath.Join(top, suffix))
			if found := matchCase(filepath.Join(top, suffix)); isFile(found) {
				return found
			}
		}
	}
	for _, suffix := range suffixes {
		r.Seek(above[len(above)-1] + anywhere + filepath.FromSlash(suffix))
		if found := nearestWithSuffix(r.filesBelow(above[len(above)-1]), suffix, folder); found != "" {
			return found
		}
	}
	return r.linked(folder, "mds"+wanted)
}

// projectFolders returns a folder and those above it, up to the top of its repository.
func projectFolders(folder string) []string {
	var folders []string
	for {
		absolute, err := filepath.Abs(folder)
		if err != nil || len(folders) > 0 && filepath.Dir(absolute) == absolute {
			break
		}
		folders = append(folders, folder)
		if _, err := os.Stat(filepath.Join(folder, ".git")); err == nil {
			return folders
		}
		folder = filepath.Join(folder, "..")
	}
	if len(folders) == 0 {
		return []string{folder}
	}
	return folders[:min(len(folders), 1+maxSearchLevels)]
}

func (r *Resolver) filesBelow(top string) []string {
	if r == nil {
		return listFiles(top)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	files, ok := r.trees[top]
	if !ok {
		files = listFiles(top)
		r.trees[top] = files
	}
	return files
}

func listFiles(top string) []string {
	var files []string
	visited := 0
	// The callback returns no error of its own, and skips what cannot be read.
	_ = filepath.WalkDir(top, func(name string, entry fs.DirEntry, err error) error {
		switch visited++; {
		case visited > maxSearchEntries:
			return fs.SkipAll
		case err != nil || entry.IsDir() && name != top && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case entry.Type().IsRegular():
			files = append(files, name)
		}
		return nil
	})
	return files
}

// nearestWithSuffix returns, of the files whose path ends in suffix, the one that is fewest folders up from folder.
func nearestWithSuffix(files []string, suffix, folder string) string {
	best, fewest := "", 0
	suffix = filepath.FromSlash(suffix)
	origin, _ := filepath.Abs(folder)
	for _, file := range files {
		if !endsIn(file, suffix) {
			continue
		}
		target, _ := filepath.Abs(file)
		way, _ := filepath.Rel(origin, target) // on failure all ways are equally short
		if ups := strings.Count(filepath.ToSlash(way), "../"); best == "" || ups < fewest {
			best, fewest = file, ups
		}
	}
	return best
}

func endsIn(file, suffix string) bool {
	return len(file) >= len(suffix) && strings.EqualFold(file[len(file)-len(suffix):], suffix)
}
