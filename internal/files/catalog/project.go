package catalog

import "slices"

// Folders returns a folder and those above it, up to the top of its repository or else a few levels.
func Folders(folder string) []string { return projectFolders(folder) }

// Below returns the files under a folder whose names end in one of the suffixes. They count as Sought.
func (r *Resolver) Below(top string, suffixes ...string) []string {
	for _, suffix := range suffixes {
		r.Seek(top + anywhere + suffix)
	}
	return slices.DeleteFunc(slices.Clone(r.filesBelow(top)), func(file string) bool {
		return !slices.ContainsFunc(suffixes, func(suffix string) bool { return endsIn(file, suffix) })
	})
}
