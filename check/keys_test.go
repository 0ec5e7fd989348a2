package check_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xqtc/xqtc/check"
)

var twins = regexp.MustCompile(`(?s)«(.*?)¦(.*?)»`)

// testdata/keys.txtar says how its cases are written.
func TestKeysOfTheOutput(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/keys.txtar")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	save := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	for _, file := range archive.Files {
		words := strings.Fields(file.Name)
		if len(words) == 1 {
			save(file.Name, string(file.Data))
			continue
		}
		for which, want := range []check.Verdict{check.Valid, check.Invalid} {
			t.Run(words[0]+"/"+string(want), func(t *testing.T) {
				var stages []string
				for i, text := range strings.Split(twins.ReplaceAllString(string(file.Data), "${"+strconv.Itoa(which+1)+"}"), "\nthen\n") {
					extension := ".xq"
					if version, body, ok := strings.Cut(text, "\n"); ok && strings.HasPrefix(version, "xslt ") {
						extension, text = ".xsl", `<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="`+version[5:]+`">`+body+`</xsl:stylesheet>`
					}
					stages = append(stages, save("stage"+strconv.Itoa(i)+extension, text))
				}
				opts := check.Options{In: filepath.Join(dir, words[1]), Out: filepath.Join(dir, words[2]), Strict: !slices.Contains(words, "lax"), Audit: want == check.Valid}
				r, err := check.Pipeline(t.Context(), stages, opts)
				if err != nil {
					t.Fatal(err)
				}
				assumed := slices.ContainsFunc(r.Assumes, func(a check.Assumption) bool { return a.Kind == "key" })
				byKey := slices.ContainsFunc(r.Findings, func(f check.Finding) bool {
					return slices.Contains([]string{"duplicate-id", "duplicate-key", "dangling-reference", "invalid-key", "FOJS0003", "XQDY0137"}, f.Code)
				})
				if r.Verdict != want || want == check.Valid && assumed || want == check.Invalid && !byKey {
					t.Errorf("got %s, assuming %v", r.Verdict, r.Assumes)
					for _, f := range r.Findings {
						t.Log(f.Status, f.Code, f.Message)
					}
				}
			})
		}
	}
}

func TestCompatOfKeys(t *testing.T) {
	dir := t.TempDir()
	schema := func(name, code, keys string) string {
		declared := ""
		for key := range strings.SplitSeq(keys, ";") {
			if words := strings.Fields(key); len(words) > 0 {
				declared += "<xs:" + words[0] + ` name="` + words[1] + map[string]string{"keyref": `" refer="k`}[words[0]] + `"><xs:selector xpath="` + words[2] +
					`"/><xs:field xpath="` + strings.Join(words[3:], `"/><xs:field xpath="`) + `"/></xs:` + words[0] + ">"
			}
		}
		text := `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r"><xs:complexType><xs:choice maxOccurs="unbounded">
			<xs:element name="a" type="T"/><xs:element name="b" type="T"/></xs:choice></xs:complexType>` + declared + `</xs:element>
			<xs:complexType name="T"><xs:attribute name="code" type="xs:` + code + `" use="required"/><xs:attribute name="n" type="xs:int"/></xs:complexType></xs:schema>`
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	for _, c := range []struct {
		oldType, old, newType, new string
		want                       check.Verdict
	}{
		{"token", "key k a @code", "token", "unique k a @code @n", check.Valid},
		{"token", "unique k a @code @n", "token", "key k a @code", check.Invalid},
		{"token", "key k a|b @code", "token", "key k a @code", check.Valid},
		{"token", "key k a @code", "token", "key k * @code", check.Invalid},
		{"token", "key k a @code", "string", "key k a @code", check.Valid},
		{"string", "key k a @code", "token", "key k a @code", check.Invalid},
		{"integer", "key k a @code", "token", "key k a @code", check.Valid},
		{"integer", "key k a @code; keyref f b @code", "token", "key k a @code; keyref f b @code", check.Invalid},
		{"token", "key k a @code; keyref f b @code", "token", "unique k .//a @code; keyref f .//b @code", check.Valid},
		{"ID", "", "NCName", "key k * @code", check.Valid},
		{"NCName", "key k * @code", "ID", "", check.Valid},
		{"NCName", "key k a @code", "ID", "", check.Invalid},
		{"token", "unique k a @n", "token", "key k a @n", check.Invalid},
	} {
		r, err := check.Compat(t.Context(), schema("old.xsd", c.oldType, c.old), schema("new.xsd", c.newType, c.new), check.Options{})
		if err != nil {
			t.Fatal(err)
		} else if r.Verdict != c.want {
			t.Errorf("%+v: got %s", c, r.Verdict)
		}
	}
}

func TestKeysFollowFromAnAssumption(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"in.dtd": `<!ELEMENT r (i*)> <!ELEMENT i EMPTY> <!ATTLIST i k CDATA #REQUIRED>`,
		"out.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="o"><complexType><sequence><element name="k" type="string" minOccurs="0" maxOccurs="unbounded"/></sequence></complexType>
			<key name="k"><selector xpath="k"/><field xpath="."/></key></element></schema>`,
		"q.xq": `<o>{ /r/i ! <k>{ string(@k) }</k> }</o>`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for assume, want := range map[string]check.Verdict{
		"count(distinct-values(//i/@k)) = count(//i/@k)":               check.Valid,
		"every $i in //i satisfies not($i/@k = $i/preceding::i/@k)":    check.Valid,
		"every $i in //i satisfies not($i/@k = $i/preceding::i[2]/@k)": check.Invalid,
	} {
		r, err := check.Check(t.Context(), filepath.Join(dir, "q.xq"), check.Options{In: filepath.Join(dir, "in.dtd"), Out: filepath.Join(dir, "out.xsd"), Assume: []string{assume}})
		if err != nil {
			t.Fatal(err)
		} else if r.Verdict != want || slices.ContainsFunc(r.Assumes, func(a check.Assumption) bool { return a.Kind == "key" }) {
			t.Errorf("%s: got %s, assuming %v", assume, r.Verdict, r.Assumes)
		}
	}
}
