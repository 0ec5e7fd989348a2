package catalog

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

func project(t *testing.T) (root string, from source.Span) {
	t.Helper()
	root = filepath.Join(t.TempDir(), "my #1 project")
	wrap := func(entries string) string { return `<catalog xmlns="` + namespace + `">` + entries + `</catalog>` }
	for name, text := range map[string]string{
		".git/HEAD": "", "maps/a b.xsd": "", "Schemas/Order.xsd": "", "lib/v1/x.xsd": "", "lib/y.dtd": "",
		"shared/mds/apps/common/z.xsd": "", "shared/types/w.xsd": "",
		"broken.xml": "<catalog/>",
		"catalog.xml": wrap(`<system systemId="http://a/y" uri="lib/y.dtd"/>
			<rewriteURI uriStartString="http://b/" rewritePrefix="nowhere/"/>
			<group xml:base="lib/"><rewriteURI uriStartString="http://b/long/" rewritePrefix="v1/"/></group>
			<group prefer="system"><public publicId="-//Shy" uri="lib/y.dtd"/></group>
			<uri name="urn:far" uri="http://c/far.xsd"/>
			<delegatePublic publicIdStartString="-//D" catalog="lib/more.xml"/>
			<nextCatalog catalog="catalog.xml"/><nextCatalog catalog="lib/more.xml"/>`),
		"lib/more.xml": wrap(`<public publicId=" -//D  1" uri="y.dtd"/><systemSuffix systemIdSuffix="/end.xsd" uri="v1/x.xsd"/>`),
	} {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("XML_CATALOG_FILES", "")
	return root, source.Span{File: &source.File{Path: filepath.Join(root, "maps", "q.xq")}}
}

func TestResolve(t *testing.T) {
	root, from := project(t)
	r := New(filepath.Join(root, "catalog.xml"))
	for _, test := range []struct{ public, location, want string }{
		{"", "a b.xsd", "maps/a b.xsd"},
		{"", "a%20b.xsd", "maps/a b.xsd"},
		{"", `..\schemas\ORDER.xsd`, "Schemas/Order.xsd"},
		{"", "file://" + filepath.ToSlash(root) + "/lib/y.dtd", "lib/y.dtd"},
		{"", "http://a/y", "lib/y.dtd"},
		{"", "http://b/long/x.xsd", "lib/v1/x.xsd"},
		{"", "http://any/end.xsd", "lib/v1/x.xsd"},
		{"-//D 1", "missing.dtd", "lib/y.dtd"},
		{"-//Shy", "", "lib/y.dtd"},
		{"", "oramds:/apps/common/z.xsd", "shared/mds/apps/common/z.xsd"},
		{"", "oramds:///apps/types/W.xsd", "shared/types/w.xsd"},
	} {
		got, err := r.Resolve(test.public, test.location, from)
		if err != nil || !strings.EqualFold(got, filepath.Join(root, test.want)) {
			t.Errorf("%q %q: got %q, %v", test.public, test.location, got, err)
		}
	}
}

func TestResolveErrors(t *testing.T) {
	root, from := project(t)
	r := New(filepath.Join(root, "catalog.xml"))
	for _, test := range []struct{ public, location, want string }{
		{"", "https://c/n.xsd", `<system systemId="https://c/n.xsd" uri="n.xsd"/>`},
		{"", "none.xsd", "q.xq:1:1: cannot find none.xsd"},
		{"", "../lib", "cannot find"},
		{"-//Shy", "none.dtd", `<public publicId="-//Shy" uri="none.dtd"/>`},
		{"", "http://b/x.xsd", "there is no such file"},
		{"", "urn:far", "not a local file"},
		{"", "oramds:/apps/none.xsd", "in the project"},
	} {
		if _, err := r.Resolve(test.public, test.location, from); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q %q: got %v, want %s", test.public, test.location, err, test.want)
		}
	}
}

func TestCatalogsAreReadOnlyWhenNeeded(t *testing.T) {
	root, from := project(t)
	r := New(filepath.Join(root, "broken.xml"))
	if _, err := r.Resolve("", "a b.xsd", from); err != nil {
		t.Error(err)
	}
	if _, err := r.Resolve("", "http://a/y", from); err == nil || !strings.Contains(err.Error(), "not an XML catalog") {
		t.Errorf("got %v", err)
	}
}

func TestCatalogsFromTheEnvironment(t *testing.T) {
	root, from := project(t)
	t.Chdir(root)
	t.Setenv("XML_CATALOG_FILES", "absent.xml catalog.xml")
	if got, err := New().Resolve("", "http://a/y", from); err != nil || got != filepath.Join("lib", "y.dtd") {
		t.Errorf("got %q, %v", got, err)
	}
}
