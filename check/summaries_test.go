package check

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/setup/load"
)

// application returns modules for eXist-db that import each other, in a cycle too. The one called store is large.
func application() map[string]string {
	head := func(name string, imports ...string) string {
		text := fmt.Sprintf("module namespace %s = 'urn:%[1]s';\n", name)
		for _, other := range imports {
			text += fmt.Sprintf("import module namespace %s = 'urn:%[1]s' at '%[1]s.xqm';\n", other)
		}
		return text
	}
	const doubt = "declare function %s:first() { xs:date(session:get-attribute('day')) };\n"
	return map[string]string{
		"store.xqm": head("store", "view") + `declare function store:fields($n as node()*) { ` + strings.Repeat("upper-case($n/a[@b = 'c']/d), ", 30) + `view:label($n) };
			declare function store:size($n as node()*) { count($n) };
			declare function store:day($text as xs:string) { xs:date($text) };`,
		"view.xqm": head("view", "store") + fmt.Sprintf(doubt, "view") + `declare function view:label($n as node()*) { $n ! name() };
			declare function view:page($n as node()*) { <p>{ store:fields($n), store:size($n) + 1 }</p> };`,
		"feed.xqm": head("feed", "store") + fmt.Sprintf(doubt, "feed") + `declare function feed:all($n as node()*) { string-join(store:fields($n)) };
			declare function feed:day($n as node()*) { store:day('2019-04-31'), store:fields($n) };
			declare function feed:sent($n as node()*) { store:day(request:get-parameter('day', '')[1] || 'Z'), store:fields($n) };`,
		"main.xql": "import module namespace feed = 'urn:feed' at 'feed.xqm'; feed:all(collection('/db/a'))",
	}
}

func writeAll(t *testing.T, files map[string]string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		paths = append(paths, filepath.Join(dir, name))
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	slices.Sort(paths)
	return paths
}

func checkInExist(t *testing.T, path string, opts Options) *Report {
	t.Helper()
	opts.Engine = "exist"
	r, err := Check(t.Context(), path, opts)
	if err != nil {
		t.Fatal(err)
	}
	r.Stats = nil
	return r
}

func countSummaries(t *testing.T, path string, w *Workspace) (count int) {
	t.Helper()
	loaded, err := load.Queries([]string{path}, Options{Engine: "exist", Workspace: w}.forLoading())
	if err != nil {
		t.Fatal(err)
	}
	for range loaded.Summaries.Range {
		count++
	}
	return count
}

func TestSharingChangesNoReport(t *testing.T) {
	paths, alone := writeAll(t, application()), map[string]*Report{}
	for _, path := range paths {
		alone[path] = checkInExist(t, path, Options{})
	}
	for turn := range 2 * len(paths) {
		order := slices.Concat(paths[turn/2:], paths[:turn/2])
		if turn%2 == 1 {
			slices.Reverse(order)
		}
		w := NewWorkspace()
		for _, path := range order {
			if got := checkInExist(t, path, Options{Workspace: w}); !reflect.DeepEqual(got, alone[path]) {
				t.Errorf("in the order %v, %s has\n%+v\nand by itself\n%+v", order, path, got, alone[path])
			}
		}
		made := countSummaries(t, paths[0], w)
		if checkInExist(t, paths[0], Options{Workspace: w}); made == 0 || countSummaries(t, paths[0], w) != made {
			t.Errorf("there are %d summaries, and %d after a second check", made, countSummaries(t, paths[0], w))
		}
	}
}

func TestSummariesHideNoFault(t *testing.T) {
	feed := writeAll(t, application())[0]
	describe := func(r *Report) (faults []string, limits int) {
		for _, f := range r.Findings {
			if f.Status == Confirmed {
				faults = append(faults, fmt.Sprint(f.Code, filepath.Base(f.Place.File), f.Place.Line))
			} else if f.Code == "limit" && filepath.Base(f.Place.File) == "store.xqm" {
				limits++
			}
		}
		return faults, limits
	}
	spared, limits := describe(checkInExist(t, feed, Options{}))
	whole, none := describe(checkInExist(t, feed, Options{Effort: 2}))
	if len(whole) == 0 || !slices.Equal(spared, whole) || limits != 1 || none != 0 {
		t.Errorf("with summaries: %v and %d limits; without: %v and %d", spared, limits, whole, none)
	}
}

func TestModuleIsReadOnceUntilItChanges(t *testing.T) {
	paths, w := writeAll(t, application()), NewWorkspace()
	feed, main, store := paths[0], paths[1], paths[2]
	fileOf := func(importer string, opts Options) any {
		opts.Engine = "exist"
		loaded, err := load.Queries([]string{importer}, opts.forLoading())
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range loaded.Program.Files {
			if file.Path == store {
				return file
			}
		}
		return nil
	}
	first := fileOf(main, Options{Workspace: w})
	if first == nil || fileOf(feed, Options{Workspace: w}) != first || fileOf(store, Options{Workspace: load.Renewed(w)}) != first {
		t.Error("the module was read again")
	}
	mended := strings.Replace(application()["store.xqm"], "xs:date($text)", "$text", 1)
	if r := checkInExist(t, feed, Options{Workspace: w, Overlay: map[string]string{store: mended}}); r.Verdict != Unknown {
		t.Errorf("with the module mended in an editor: %s", r.Verdict)
	}
	if r := checkInExist(t, feed, Options{Workspace: w}); r.Verdict != Invalid {
		t.Errorf("with the module as it is saved: %s", r.Verdict)
	}
	if err := os.WriteFile(store, []byte(mended), 0o666); err != nil {
		t.Fatal(err)
	}
	if r := checkInExist(t, feed, Options{Workspace: w}); r.Verdict != Unknown {
		t.Errorf("with the module mended on disk: %s", r.Verdict)
	}
}
