package catalog

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

const namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"

// defaultCatalog is the system's, which need not exist.
const defaultCatalog = "/etc/xml/catalog"

// An action is what an entry does with an identifier. They are listed in the order that they apply.
type action uint8

const (
	exact action = iota
	rewrite
	suffix
	delegate
	next
)

// An entry maps a public identifier or a location. System identifiers and URIs
// are not told apart, since people write either kind of entry for a schema.
type entry struct {
	action action
	public bool
	// yields is true of a public entry under prefer="system": it applies only where there is no location.
	yields bool
	key    string
	target string // absolute, or relative to the working folder
}

type catalogFile struct {
	entries []entry
	err     error
}

// lookup returns what the catalogs map the identifiers to, or "". A catalog that
// the user named must be readable; the system's are skipped where they are not.
func (r *Resolver) lookup(publicID, location string) (string, error) {
	if r == nil {
		return "", nil
	}
	publicID, location = unwrapped(publicID, location)
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range r.own {
		if err := r.load(name).err; err != nil {
			return "", err
		}
	}
	// The user's catalogs go first for both identifiers, so that they can override the system's.
	for _, catalogs := range [][]string{r.own, systemCatalogs()} {
		if found := r.find(catalogs, query{key: location}, map[string]bool{}); found != "" {
			return found, nil
		}
		if found := r.find(catalogs, query{publicID, true, location != ""}, map[string]bool{}); found != "" {
			return found, nil
		}
	}
	return "", nil
}

func systemCatalogs() []string {
	if list, ok := os.LookupEnv("XML_CATALOG_FILES"); ok {
		return strings.Fields(list)
	}
	return []string{defaultCatalog}
}

type query struct {
	key         string
	public      bool
	hasLocation bool
}

func (e entry) matches(q query) bool {
	switch {
	case e.action == next:
		return true
	case e.public != q.public || e.yields && q.hasLocation:
		return false
	case e.action == exact:
		return q.key == e.key
	case e.action == suffix:
		return strings.HasSuffix(q.key, e.key)
	}
	return strings.HasPrefix(q.key, e.key)
}

func (r *Resolver) find(catalogs []string, q query, visited map[string]bool) string {
	for _, name := range catalogs {
		if q.key == "" || visited[name] {
			continue
		}
		visited[name] = true
		for _, e := range r.matching(name, q) {
			switch e.action {
			case exact, suffix:
				return e.target
			case rewrite:
				return e.target + q.key[len(e.key):]
			}
			if found := r.find([]string{e.target}, q, visited); found != "" {
				return found
			}
		}
	}
	return ""
}

// matching returns a catalog's entries for a query, best first: by action, then the longest match.
func (r *Resolver) matching(name string, q query) []entry {
	var found []entry
	for _, e := range r.load(name).entries {
		if e.matches(q) {
			found = append(found, e)
		}
	}
	slices.SortStableFunc(found, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.action, b.action), cmp.Compare(len(b.key), len(a.key)))
	})
	return found
}

func (r *Resolver) load(name string) *catalogFile {
	r.Seek(localPaths(".", name)...)
	c := r.catalogs[name]
	if c == nil {
		c = &catalogFile{}
		c.err = c.read(name)
		r.catalogs[name] = c
	}
	if c.err != nil && name != defaultCatalog {
		r.skip(name)
	}
	return c
}

func (c *catalogFile) read(name string) error {
	f, err := (*Resolver)(nil).Read("", name, source.Span{})
	if err != nil {
		return err
	}
	document, err := xmltree.Parse(f, xmltree.ParseOptions{Lean: true})
	if err != nil {
		return err
	}
	root := document.Root()
	if root.Name != (xmltree.Name{Space: namespace, Local: "catalog"}) {
		return source.Errorf(root.Span, `this is not an XML catalog: its root must be <catalog xmlns="%s">`, namespace)
	}
	c.add(root, filepath.ToSlash(f.Path), false)
	return nil
}

func (c *catalogFile) add(n *xmltree.Node, base string, yields bool) {
	if a := n.Attr(xmltree.Name{Space: xmltree.XMLNamespace, Local: "base"}); a != nil {
		base = Join(base, a.Value)
	}
	if prefer, ok := n.Get("prefer"); ok {
		yields = prefer == "system"
	}
	if n.Name.Local == "catalog" || n.Name.Local == "group" {
		for _, child := range n.Children {
			if child.Name.Space == namespace {
				c.add(child, base, yields)
			}
		}
		return
	}
	act, keyName, targetName := entryForm(n.Name.Local)
	key, hasKey := n.Get(keyName)
	target, hasTarget := n.Get(targetName)
	if !hasTarget || !hasKey && act != next {
		return
	}
	public := strings.HasPrefix(keyName, "public")
	if public {
		key = strings.Join(strings.Fields(key), " ")
	}
	c.entries = append(c.entries, entry{act, public, public && yields, key, Join(base, target)})
}

// entryForm returns what a kind of entry does, and the names of its two attributes.
func entryForm(kind string) (act action, key, target string) {
	switch kind {
	case "public":
		return exact, "publicId", "uri"
	case "system":
		return exact, "systemId", "uri"
	case "uri":
		return exact, "name", "uri"
	case "rewriteSystem":
		return rewrite, "systemIdStartString", "rewritePrefix"
	case "rewriteURI":
		return rewrite, "uriStartString", "rewritePrefix"
	case "systemSuffix":
		return suffix, "systemIdSuffix", "uri"
	case "uriSuffix":
		return suffix, "uriSuffix", "uri"
	case "delegatePublic":
		return delegate, "publicIdStartString", "catalog"
	case "delegateSystem":
		return delegate, "systemIdStartString", "catalog"
	case "delegateURI":
		return delegate, "uriStartString", "catalog"
	case "nextCatalog":
		return next, "", "catalog"
	}
	return exact, "", ""
}

// Join resolves a reference against a base, as xml:base does. Either may be a relative path.
func Join(base, reference string) string {
	if scheme(reference) != "" || strings.HasPrefix(reference, "/") || filepath.IsAbs(reference) {
		return reference
	}
	joined := base[:strings.LastIndexByte(base, '/')+1] + reference
	if scheme(joined) != "" {
		return joined
	}
	clean := filepath.ToSlash(filepath.Clean(joined))
	if strings.HasSuffix(joined, "/") && clean != "/" {
		clean += "/"
	}
	return clean
}
