package suitetest

import (
	"bufio"
	"bytes"
	_ "embed"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

//go:embed Embedded.java
var embedded []byte

// An EXist is an embedded eXist-db with an empty database of its own.
type EXist struct {
	queries io.Writer
	answers *bufio.Reader
	log     string
}

// StartEXist starts the eXist-db of the conda environment $XQTC_EXIST. It skips the test where that is not set.
func StartEXist(t *testing.T) *EXist {
	t.Helper()
	prefix := os.Getenv("XQTC_EXIST")
	if prefix == "" {
		t.Skip("XQTC_EXIST is not set")
	}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	installed, home := filepath.Join(prefix, "share", "existdb"), t.TempDir()
	conf, err := os.ReadFile(filepath.Join(installed, "conf.xml"))
	must(err)
	conf = bytes.ReplaceAll(conf, []byte("webapp/WEB-INF/data"), []byte("data"))
	conf = regexp.MustCompile(`<trigger class="[^"]*(AutoDeployment|RestXqStartup)Trigger"/>`).ReplaceAll(conf, nil)
	must(os.WriteFile(filepath.Join(home, "conf.xml"), conf, 0o600))
	must(os.WriteFile(filepath.Join(home, "Embedded.java"), embedded, 0o600))
	must(os.Mkdir(filepath.Join(home, "data"), 0o700))

	var jars []string
	for _, jar := range strings.Fields(`exist.jar exist-optional.jar start.jar lib/core/* lib/endorsed/* lib/optional/* lib/extensions/*
		lib/user/* tools/jetty/lib/* tools/aspectj/lib/* extensions/indexes/lucene/lib/* extensions/expath/lib/* extensions/exquery/lib/*
		extensions/exquery/restxq/lib/*`) {
		jars = append(jars, filepath.Join(installed, jar))
	}
	java := exec.CommandContext(t.Context(), filepath.Join(prefix, "bin", "java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC",
		"-Dexist.home="+home, "-cp", strings.Join(jars, string(os.PathListSeparator)), "Embedded.java", home)
	db := &EXist{log: filepath.Join(home, "log")}
	log, err := os.Create(db.log)
	must(err)
	java.Dir, java.Stderr = home, log
	db.queries, err = java.StdinPipe()
	must(err)
	answers, err := java.StdoutPipe()
	must(err)
	db.answers = bufio.NewReader(answers)
	must(java.Start())
	must(log.Close())
	t.Cleanup(func() { _ = java.Wait() }) // the end of the test's context kills it
	return db
}

// Run returns the items of a query's result with spaces between them, or its error, which starts with its code.
// In the request, header.NAME and cookie.NAME are no parameters.
func (db *EXist) Run(t *testing.T, query string, request url.Values) (string, error) {
	t.Helper()
	_, err := fmt.Fprintf(db.queries, "%s\t%s\n", url.QueryEscape(query), request.Encode())
	line, ended := db.answers.ReadString('\n')
	code, text, _ := strings.Cut(strings.TrimSpace(line), "\t")
	text, garbled := url.QueryUnescape(text)
	if err != nil || ended != nil || garbled != nil {
		log, _ := os.ReadFile(db.log)
		t.Fatalf("eXist-db does not answer %s\n%s%s", query, line, log)
	}
	if code != "ok" {
		return "", fmt.Errorf("%s: %s", code, text)
	}
	return text, nil
}

// Store puts a document in the collection /db.
func (db *EXist) Store(t *testing.T, name, text string) {
	t.Helper()
	const store = `xmldb:store("/db", request:get-parameter("name", ()), request:get-parameter("text", ()), "application/xml")`
	if _, err := db.Run(t, store, url.Values{"name": {name}, "text": {text}}); err != nil {
		t.Fatal(err)
	}
}
