package project

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// A Cache keeps reports between runs, a file for each query. An entry counts only if
// its checksum is right, it was made by this very program with the same options, and
// every file that the check read still has the same content, as has every place where it
// looked for one. Anything else is a miss, and so is any failure to read or write. The nil Cache holds nothing.
type Cache struct {
	dir      string
	build    string // identifies the program
	start    time.Time
	digests  sync.Map          // by path: func() string
	places   sync.Map          // likewise, by a path that was sought
	resolver *catalog.Resolver // says what is at such a path
	create   sync.Once
}

type entry struct {
	Build   string
	Digests []string // of Report.Files, and then of Report.Sought
	Report  *check.Report
}

// OpenCache returns the cache under the user's cache folder, or nil if there is none.
func OpenCache() *Cache {
	dir, err := os.UserCacheDir()
	if err != nil {
		return nil
	}
	program, err := os.Executable()
	if err != nil {
		return nil
	}
	info, err := os.Stat(program)
	if err != nil {
		return nil
	}
	return NewCache(filepath.Join(dir, "xqtc"), fmt.Sprint(program, info.Size(), info.ModTime().UnixNano()))
}

// NewCache returns the cache in a folder, for one run of the program that build identifies.
func NewCache(dir, build string) *Cache {
	return &Cache{dir: dir, build: build, start: time.Now(), resolver: catalog.New()}
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// key returns the file of a check's entry. It covers all that the check depends on but the content of files.
func (c *Cache) key(stages []string, opts check.Options) string {
	if c == nil {
		return ""
	}
	here, _ := os.Getwd() // without it no relative path can be read, so nothing is stored
	settingsPath := ""
	if s, err := opts.Workspace.Settings(filepath.Dir(stages[0])); err != nil {
		settingsPath = err.Error()
	} else if s != nil {
		settingsPath = s.Path
	}
	identity := fmt.Appendf(nil, "%q", []any{here, stages, settingsPath, opts.Listings, opts.In, opts.Out, opts.Docs, opts.Collections, opts.Vars, opts.Fixes, opts.Verify, opts.Strict, opts.Effort,
		opts.Values, load.SampleFiles(stages, load.Options{Samples: opts.Samples, Workspace: opts.Workspace}),
		opts.With, opts.Without, opts.Assume, opts.InRules, opts.OutRules, opts.Engine, opts.Audit, opts.Unusable, opts.Workspace.Catalogs(), os.Getenv("XML_CATALOG_FILES")})
	return filepath.Join(c.dir, digest(identity)[:32])
}

// fileDigest hashes a file once in a run. It is empty for one that cannot be read, or
// was saved since the run began, since the check may have seen it before or after.
func (c *Cache) fileDigest(path string) string {
	compute, _ := c.digests.LoadOrStore(path, sync.OnceValue(func() string {
		data, err := os.ReadFile(path)
		if info, errStat := os.Stat(path); err != nil || errStat != nil || info.ModTime().After(c.start) {
			return ""
		}
		return digest(data)
	}))
	return compute.(func() string)()
}

// placeDigest hashes the files that are at a path that was sought, if any. It is empty where one of theirs is.
func (c *Cache) placeDigest(sought string) string {
	compute, _ := c.places.LoadOrStore(sought, sync.OnceValue(func() string {
		var all []byte
		for _, path := range c.resolver.Matches(sought) {
			if c.fileDigest(path) == "" {
				return ""
			}
			all = fmt.Appendln(all, path, c.fileDigest(path))
		}
		return digest(all)
	}))
	return compute.(func() string)()
}

// digestsOf returns the present state of all that a report depends on.
func (c *Cache) digestsOf(r *check.Report) (all []string) {
	for _, path := range r.Files {
		all = append(all, c.fileDigest(path))
	}
	for _, path := range r.Sought {
		all = append(all, c.placeDigest(path))
	}
	return all
}

func (c *Cache) get(key string) *check.Report {
	if c == nil {
		return nil
	}
	data, err := os.ReadFile(key)
	sum, body, _ := bytes.Cut(data, []byte("\n"))
	var e entry
	if err != nil || string(sum) != digest(body) || json.Unmarshal(body, &e) != nil ||
		e.Build != c.build || e.Report == nil {
		return nil
	}
	if slices.Contains(e.Digests, "") || !slices.Equal(e.Digests, c.digestsOf(e.Report)) {
		return nil
	}
	e.Report.Stats = []check.Stat{{Name: "read from the cache"}}
	return e.Report
}

func (c *Cache) put(key string, r *check.Report) {
	if c == nil {
		return
	}
	timeless := *r
	timeless.Stats = nil
	e := entry{Build: c.build, Report: &timeless, Digests: c.digestsOf(r)}
	// A cache that cannot be written costs time, and nothing else.
	c.create.Do(func() { _ = os.MkdirAll(c.dir, 0o700) })
	if body, err := json.Marshal(e); err == nil {
		_ = atomicfile.Write(key, append([]byte(digest(body)+"\n"), body...))
	}
}
