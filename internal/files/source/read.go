package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"
)

// MaxFileSize is the size, in bytes, of the largest file that is read.
const MaxFileSize = 64 << 20

const (
	byteOrderMark = "\uFEFF"
	encodingHint  = "save the file as UTF-8, or declare the encoding that it has"
)

// Read reads and decodes a file. A file that cannot be opened gives an
// *fs.PathError, and one that cannot be decoded gives an *Error.
func Read(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, &fs.PathError{Op: "read", Path: path, Err: errors.New("is a folder, not a file")}
	case info.Size() > MaxFileSize:
		return nil, tooLarge(path)
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(file, MaxFileSize+1)); err != nil {
		return nil, err
	}
	return Decode(path, data.Bytes())
}

func tooLarge(path string) error {
	return Errorf(Span{File: &File{Path: path}}, "the file is larger than the file size limit of %d MiB", MaxFileSize>>20)
}

// Decode turns a file's bytes into text. The encoding comes from a byte order
// mark, else from an XML or XQuery version declaration, else it is UTF-8. Bytes
// that should be UTF-8 and are not are read as Windows-1252, and the file is Guessed.
func Decode(path string, data []byte) (*File, error) {
	if len(data) > MaxFileSize {
		return nil, tooLarge(path)
	}
	f := &File{Path: path}
	f.Encoding, f.BOM = sniff(data)
	var err error
	if f.Encoding != "" || f.BOM {
		err = f.decodeUnicode(data)
	} else {
		err = f.decodeDeclared(data)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// decodeUnicode decodes bytes whose start has already shown their encoding.
func (f *File) decodeUnicode(data []byte) error {
	if err := f.decode(data); err != nil {
		return err
	}
	actual := f.encodingName()
	if name, at := f.declaration(); name != "" && unicodeWidth(name) != unicodeWidth(actual) {
		f.guess(Errorf(at, "the encoding is ambiguous: the file declares %s but is saved as %s", name, actual))
	}
	return nil
}

// decodeDeclared decodes bytes in which ASCII stands for itself.
func (f *File) decodeDeclared(data []byte) error {
	f.Text = string(data)
	name, at := f.declaration()
	if name != "" && unicodeWidth(name) == 0 {
		return f.decodeLegacy(data, name, at)
	}
	if bad := firstInvalid(f.Text); bad >= 0 {
		f.Encoding = "windows-1252"
		before, _ := lookup(f.Encoding).NewDecoder().Bytes(data[:bad]) // every byte decodes
		f.guess(Errorf(Span{f, len(before), len(before)},
			"the encoding is ambiguous: byte 0x%02X is not UTF-8, and the file declares no other encoding (it may be Windows-1252)", data[bad]))
		return f.decode(data)
	}
	if unicodeWidth(name) > 8 {
		f.guess(Errorf(at, "the encoding is ambiguous: the file declares %s but is saved as UTF-8", name))
	}
	return nil
}

func (f *File) decodeLegacy(data []byte, name string, at Span) error {
	if lookup(name) == nil {
		return &Error{Span: at, Message: fmt.Sprintf("unknown encoding %q", name), Hint: "save the file as UTF-8"}
	}
	f.Encoding = name
	if IsASCII(f.Text) && !strings.Contains(f.Text, "\x1b") {
		return nil
	}
	if !IsASCII(f.Text) && utf8.ValidString(f.Text) {
		f.Doubt = Errorf(at, "the encoding is ambiguous: the file is read as %s, as it declares, but its bytes look like UTF-8", name)
	}
	return f.decode(data)
}

func (f *File) guess(doubt *Error) {
	doubt.Hint = encodingHint
	f.Doubt, f.Guessed = doubt, true
}

// decode sets Text from bytes in f.Encoding.
func (f *File) decode(data []byte) error {
	bad := -1
	if f.Encoding == "" {
		f.Text = strings.TrimPrefix(string(data), byteOrderMark)
		bad = firstInvalid(f.Text)
	} else {
		codec := lookup(f.Encoding)
		text, err := codec.NewDecoder().Bytes(data)
		if err != nil {
			return Errorf(Span{File: f}, "the file is not %s: %v", f.Encoding, err)
		}
		f.Text = strings.TrimPrefix(string(text), byteOrderMark)
		// A decoder marks what it cannot read with U+FFFD, which the file may also hold by right.
		if at := strings.IndexRune(f.Text, utf8.RuneError); at >= 0 && !f.Guessed {
			if again, err := codec.NewEncoder().Bytes(text); err != nil || !bytes.Equal(again, data) {
				bad = at
			}
		}
	}
	if bad < 0 {
		return nil
	}
	err := Errorf(Span{f, bad, bad}, "the bytes here are not valid in the file's encoding, %s", f.encodingName())
	err.Hint = encodingHint
	return err
}

func (f *File) encodingName() string { return cmp.Or(f.Encoding, "UTF-8") }

// Encode returns text as the bytes that the file would have on disk: in its encoding, with its byte order mark.
func (f *File) Encode(text string) ([]byte, error) {
	if f.BOM {
		text = byteOrderMark + text
	}
	if f.Encoding == "" {
		return []byte(text), nil
	}
	if codec := lookup(f.Encoding); codec != nil {
		if data, err := codec.NewEncoder().Bytes([]byte(text)); err == nil {
			return data, nil
		}
	}
	return nil, Errorf(Span{File: f}, "the text has a character that the file's encoding, %s, cannot hold", f.Encoding)
}

// declaration returns the encoding that an XML or XQuery version declaration names, and where.
func (f *File) declaration() (string, Span) {
	start, terminator := 0, ">"
	if !strings.HasPrefix(f.Text, "<?xml") || strings.HasPrefix(f.Text, "<?xml-") {
		start, terminator = skipComments(f.Text), ";"
		if !strings.HasPrefix(f.Text[start:], "xquery") {
			return "", Span{}
		}
	}
	head, _, _ := strings.Cut(f.Text[start:], terminator)
	_, rest, _ := strings.Cut(head, "encoding")
	rest = strings.TrimLeft(rest, " \t\r\n=")
	if rest == "" || rest[0] != '"' && rest[0] != '\'' {
		return "", Span{}
	}
	name, _, _ := strings.Cut(rest[1:], rest[:1])
	if !IsEncodingName(name) {
		return "", Span{} // the file's own parser reports it
	}
	start += len(head) - len(rest) + 1
	return name, Span{f, start, start + len(name)}
}

// skipComments returns the offset of the first thing that is neither whitespace nor an XQuery comment.
func skipComments(text string) int {
	i := 0
	for depth := 0; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], "(:"):
			depth++
			i++
		case depth > 0 && strings.HasPrefix(text[i:], ":)"):
			depth--
			i++
		case depth == 0 && text[i] > ' ':
			return i
		}
	}
	return i
}

// IsEncodingName reports whether name has the form that XML and XQuery require of an encoding's name.
func IsEncodingName(name string) bool {
	for i := range len(name) {
		c := name[i]
		letter := 'a' <= c|0x20 && c|0x20 <= 'z'
		if !letter && (i == 0 || !strings.Contains("0123456789._-", name[i:i+1])) {
			return false
		}
	}
	return name != ""
}

// IsASCII reports whether a text has no other characters.
func IsASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// firstInvalid returns the offset of the first byte that is not UTF-8, or -1.
func firstInvalid(text string) int {
	if utf8.ValidString(text) {
		return -1
	}
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			return i
		}
	}
	return -1
}
