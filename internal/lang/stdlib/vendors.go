package stdlib

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A module is a namespace of a vendor's functions. They are known by their signatures, and are never run.
type module struct {
	prefix, namespace string
	signatures        []string
}

const (
	soaSuite = "http://www.oracle.com/XSL/Transform/java/oracle.tip."
	baseX    = "http://basex.org/modules/"
	eXist    = "http://exist-db.org/xquery/"
)

// VendorNamespaces returns the usual prefix of each module of Oracle's SOA Suite,
// BaseX and eXist. Where two modules share a prefix, it is given to the first.
func VendorNamespaces() []xmltree.Binding {
	var bindings []xmltree.Binding
	for _, m := range modules() {
		bindings = append(bindings, xmltree.Binding{Prefix: m.prefix, URI: m.namespace})
	}
	return bindings
}

// A parameter whose type varies between releases is given the widest one.
func modules() []module {
	lookup := []string{"lookup(string?, string?, atomic?, string?, atomic?; item*, ...) string", "lookupValue(string?, string?, atomic?, string?, atomic?; item*, ...) string"}
	xref := []string{
		"lookupXRef(string?, string?, string?, string?, boolean?) string",
		"lookupXRef1M(string?, string?, string?, string?, boolean?) node*",
		"populateXRefRow(string?, string?, string?, string?, string?, string?) string",
		"populateXRefRow1M(string?, string?, string?, string?, string?, string?) string",
		"lookupPopulatedColumns(string?, string?, string?, boolean?) node*",
		"markForDelete(string?, string?, string?) boolean",
	}
	return []module{
		{"dvm", "http://www.oracle.com/osb/xpath-functions/dvm", lookup},
		{"dvm", soaSuite + "dvm.LookupValue", append(lookup, "lookupValue1M(string?, string?, atomic?, string?; item*, ...) node*")},
		{"xref", "http://www.oracle.com/osb/xpath-functions/xref", xref},
		{"xref", soaSuite + "xref.xpath.XRefXPathFunctions", xref},
		{"xp20", soaSuite + "pc.services.functions.Xpath20", []string{
			"current-date() string", "current-dateTime() string", "current-time() string", "implicit-timezone() string",
			"format-dateTime(atomic?, string?) string", "upper-case(atomic?) string", "lower-case(atomic?) string",
			"add-dayTimeDuration-to-dateTime(atomic?, atomic?) string", "subtract-dayTimeDuration-from-dateTime(atomic?, atomic?) string",
			"matches(atomic?, string?) boolean", "ends-with(atomic?, atomic?) boolean", "compare(atomic?, atomic?) integer",
		}},
		{"oraext", soaSuite + "pc.services.functions.ExtFunc", []string{
			"generate-guid() string", "sequence-next-val(string?, string?) string", "parseXML(string?) node*",
			"query-database(string?, boolean?, boolean?, string?) item*", "lookup-table(string?, string?, atomic?, string?, string?) string",
			"left-trim(atomic?) string", "right-trim(atomic?) string", "get-content-as-string(item*) string",
			"create-delimited-string(item*, string?) string", "create-nodeset-from-delimited-string(atomic?, string?, string?) node*",
			"index-within-string(atomic?, atomic?) integer", "last-index-within-string(atomic?, atomic?) integer",
			"compare(atomic?, atomic?) integer", "compare-ignore-case(atomic?, atomic?) integer", "format-string(string?; atomic?, ...) string",
		}},

		{"xquery", baseX + "xquery", []string{"eval(atomic in xquery; item?, item?) item*", "eval-update(atomic in xquery; item?, item?) empty", "parse(atomic; item?) item?"}},
		{"sql", baseX + "sql", []string{
			"init(string) empty", "connect(string; string?, string?, item?) atomic", "execute(atomic, string in sql; item?) item*",
			"prepare(atomic, string in sql) atomic", "execute-prepared(atomic; item?, item?) item*",
			"commit(atomic) empty", "rollback(atomic) empty", "close(atomic) empty",
		}},
		{"db", baseX + "db", []string{
			"open(string; string?) document*", "get(string; string?) document*", "exists(string; string?) boolean",
			"list(; string?, string?) string*", "name(node) string", "path(node) string",
		}},
		{"proc", baseX + "proc", []string{"system(string; string*, item?) string", "execute(string; string*, item?) element"}},
		{"random", baseX + "random", []string{"uuid() string", "double() double", "integer(; integer?) integer"}},
		{"hash", baseX + "hash", []string{"md5(atomic) base64Binary", "sha1(atomic) base64Binary", "sha256(atomic) base64Binary"}},
		{"json", baseX + "json", []string{"parse(string?; item?) item?", "serialize(item?; item?) string"}},
		{"csv", baseX + "csv", []string{"parse(string?; item?) item?", "serialize(item?; item?) string"}},
		{"file", "http://expath.org/ns/file", []string{
			"exists(string) boolean", "list(string; boolean?, string?) string*", "read-text(string; string?, boolean?) string",
			"read-text-lines(string; string?, boolean?) string*", "write(string, item*; item?) empty", "write-text(string, string; string?) empty",
		}},
		{"http", "http://expath.org/ns/http-client", []string{"send-request(element?; string?, item*) item+"}},

		{"util", eXist + "util", []string{
			"eval(item in xquery; item*, item*, item*) item*", "eval-inline(item*, item; item*) item*", "eval-with-context(item, item?, boolean; item*, item*) item*",
			"uuid(; item) string", "random(; integer) numeric", "hash(item, string; boolean) string", "log(string, item*) empty",
			"parse(string?) document?", "parse-html(string?) document?", "serialize(node*, item*) string?", "document-name(item) string?",
			"base64-encode(string?; boolean) string?", "base64-decode(string?) string?", "system-dateTime() dateTime",
		}},
		{"request", eXist + "request", []string{
			"get-parameter(string, item*; boolean*) item*", "get-parameter-names() string*", "get-header(string) string*",
			"get-data() item?", "get-uri() anyURI", "get-url() string", "get-method() string", "get-attribute(string; item*) item*",
		}},
		{"xmldb", eXist + "xmldb", []string{
			"store(string, string?, item; string) string?", "login(string, string?, string?; boolean?) boolean", "remove(string; string) empty",
			"get-child-resources(item) string*", "get-child-collections(string) string*", "collection-available(string) boolean",
		}},
		{"sql", eXist + "sql", []string{"get-connection(string, string; item?, item?) long?", "execute(long, item in sql, item?; boolean) node?"}},
		{"util", baseX + "util", []string{"last(item*) item?", "item(item*, double) item?", "range(item*, double, double) item*"}},
		{"request", "http://exquery.org/ns/request", []string{"parameter(string; item*) item*", "header(string; item*) string*", "method() string", "uri() anyURI"}},
	}
}
