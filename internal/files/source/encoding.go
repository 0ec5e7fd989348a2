package source

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sniff recognises the Unicode encodings by a byte order mark, or by the zero bytes of an ASCII first character.
func sniff(data []byte) (name string, bom bool) {
	has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case has(byteOrderMark):
		return "", true
	case has("\xFF\xFE\x00\x00"):
		return "UTF-32LE", true
	case has("\x00\x00\xFE\xFF"):
		return "UTF-32BE", true
	case has("\xFF\xFE"):
		return "UTF-16LE", true
	case has("\xFE\xFF"):
		return "UTF-16BE", true
	case has("<\x00\x00\x00"):
		return "UTF-32LE", false
	case has("\x00\x00\x00<"):
		return "UTF-32BE", false
	case len(data) < 4:
		return "", false
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return "UTF-16LE", false
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return "UTF-16BE", false
	}
	return "", false
}

// fold drops the differences in case and punctuation between spellings of an encoding's name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// unicodeWidth returns the bits in a code unit of a Unicode encoding, and 0 for any other.
func unicodeWidth(name string) int {
	switch fold(name) {
	case "utf8":
		return 8
	case "utf16", "utf16le", "utf16be", "unicode", "ucs2", "iso10646ucs2":
		return 16
	case "utf32", "utf32le", "utf32be", "ucs4", "iso10646ucs4":
		return 32
	}
	return 0
}

// lookup finds an encoding by its IANA or Java name. It avoids the x/text indexes, which build maps at start-up.
func lookup(name string) encoding.Encoding {
	switch name = fold(name); name {
	case "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case "utf32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case "utf32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case "ascii", "usascii", "iso646us", "latin1", "l1", "88591", "cp819", "ibm819":
		return charmap.ISO8859_1
	case "latin2":
		return charmap.ISO8859_2
	case "latin9":
		return charmap.ISO8859_15
	case "tis620", "iso885911":
		return charmap.Windows874
	case "macroman":
		return charmap.Macintosh
	case "shiftjis", "sjis", "windows31j", "ms932", "cp932":
		return japanese.ShiftJIS
	case "eucjp":
		return japanese.EUCJP
	case "iso2022jp":
		return japanese.ISO2022JP
	case "euckr", "ms949", "cp949", "ksc56011987":
		return korean.EUCKR
	case "gbk", "gb2312", "euccn", "ms936", "cp936":
		return simplifiedchinese.GBK
	case "gb18030":
		return simplifiedchinese.GB18030
	case "big5", "ms950", "cp950":
		return traditionalchinese.Big5
	}
	for _, codec := range charmap.All {
		if table, ok := codec.(*charmap.Charmap); ok && codePage(fold(table.String())) == codePage(name) {
			return table
		}
	}
	return nil
}

// codePage strips the vendor from a folded name, so that Cp1252 is windows-1252.
func codePage(name string) string {
	for _, vendor := range []string{"windows", "ibm", "codepage", "cp", "ms"} {
		name = strings.TrimPrefix(name, vendor)
	}
	return name
}
