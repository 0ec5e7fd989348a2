package source

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	const latin, utf8 = `<?xml version="1.0" encoding="ISO-8859-1"?>`, `<?xml version="1.0" encoding="UTF-8"?>`
	const query = `(: a (: nested :) note :) xquery version "1.0" encoding 'Cp1252';`
	for _, test := range []struct {
		name, data, text string
		doubt            string
		guessed          bool
	}{
		{name: "UTF-8", data: "é\r\n", text: "é\r\n"},
		{name: "BOM", data: "\xEF\xBB\xBF<a/>", text: "<a/>"},
		{name: "UTF-16LE", data: "\xFF\xFEa\x00\xE9\x00\xFD\xFF", text: "aé\uFFFD"},
		{name: "UTF-16BE with no BOM", data: "\x00<\x00a", text: "<a"},
		{name: "UTF-32", data: "\xFF\xFE\x00\x00a\x00\x00\x00", text: "a"},
		{name: "Latin-1", data: latin + "\xE9", text: latin + "é"},
		{name: "Java's name", data: query + "\x80", text: query + "€"},
		{name: "Shift JIS", data: "<?xml encoding='Shift_JIS'?>\x82\xA0", text: "<?xml encoding='Shift_JIS'?>あ"},
		{name: "undeclared", data: "a\nb\xE9", text: "a\nbé", doubt: "f:2:2: the encoding is ambiguous: byte 0xE9", guessed: true},
		{name: "wrongly UTF-8", data: utf8 + "\xE9", text: utf8 + "é", doubt: "ambiguous", guessed: true},
		{name: "BOM against declaration", data: "\xEF\xBB\xBF" + latin, text: latin, doubt: "saved as UTF-8", guessed: true},
		{name: "looks like UTF-8", data: latin + "é", text: latin + "Ã©", doubt: "look like UTF-8"},
	} {
		t.Run(test.name, func(t *testing.T) {
			f, err := Decode("f", []byte(test.data))
			if err != nil {
				t.Fatal(err)
			}
			if f.Text != test.text || f.Guessed != test.guessed {
				t.Errorf("got %q, guessed %v", f.Text, f.Guessed)
			}
			if (f.Doubt == nil) != (test.doubt == "") || f.Doubt != nil && !strings.Contains(f.Doubt.Error(), test.doubt) {
				t.Errorf("got the doubt %v", f.Doubt)
			}
			if again, err := f.Encode(f.Text); err != nil || !bytes.Equal(again, []byte(test.data)) {
				t.Errorf("encoded again as %q, %v", again, err)
			}
		})
	}
}

func TestDecodeErrors(t *testing.T) {
	for data, want := range map[string]string{
		`<?xml version="1.0" encoding="Klingon"?>`: `f:1:31: unknown encoding "Klingon"`,
		"\xEF\xBB\xBFab\xFF":                       "f:1:3: the bytes here are not valid",
		"\xFF\xFEa\x00\x00\xD8b\x00":               "f:1:2: the bytes here are not valid",
	} {
		if _, err := Decode("f", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func TestEncodeRefusesWhatItCannotHold(t *testing.T) {
	if data, err := (&File{Encoding: "ISO-8859-1"}).Encode("€"); err == nil {
		t.Errorf("got %q", data)
	}
}

func TestSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxFileSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "file size limit") {
		t.Errorf("got %v", err)
	}
}

func TestPositions(t *testing.T) {
	f := &File{Text: "a\r\néb\rc\n"}
	for offset, want := range map[int][2]int{0: {1, 1}, 3: {2, 1}, 5: {2, 2}, 7: {3, 1}, 9: {4, 1}} {
		if line, column := f.Position(offset); [2]int{line, column} != want || f.Offset(line, column) != offset {
			t.Errorf("offset %d is at %d:%d, want %v", offset, line, column, want)
		}
	}
}
