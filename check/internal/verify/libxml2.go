//go:build libxml2

package verify

/*
#cgo pkg-config: libxml-2.0
#include <stdint.h>
#include <stdlib.h>
#include <libxml/relaxng.h>

void xqtcIntercept(void);
xmlRelaxNGPtr xqtcParseRelaxNG(const char *url);
int xqtcValidateRelaxNG(xmlRelaxNGPtr schema, uintptr_t document);
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/lestrrat-go/libxml2/parser"
	"github.com/lestrrat-go/libxml2/types"
	"github.com/lestrrat-go/libxml2/xsd"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

const linked = true

// call is the one call into libxml2 that is under way. Its callbacks have nowhere else to look.
var call struct {
	sync.Mutex
	library *library
	first   string // the first error
	broken  bool   // an error was of another kind than a DTD's validity
}

//export xqtcOpen
func xqtcOpen(location, public *C.char, name **C.char, size *C.int) *C.char {
	url, data, err := call.library.open(C.GoString(public), C.GoString(location))
	if err != nil {
		call.first, call.broken = cmp.Or(call.first, err.Error()), true
		return nil
	}
	*name, *size = C.CString(url), C.int(len(data))
	return C.CString(string(data))
}

//export xqtcReport
func xqtcReport(message *C.char, validity C.int) {
	call.first = cmp.Or(call.first, strings.TrimSpace(C.GoString(message)))
	call.broken = call.broken || validity == 0
}

// serving runs calls into libxml2 that read from the library. It keeps to one thread, since error handlers belong to threads.
func serving(l *library, calls func() error) error {
	call.Lock()
	defer call.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	call.library, call.first, call.broken = l, "", false
	C.xqtcIntercept()
	return calls()
}

func (v *Verifier) compile(g *grammar.Grammar) validator {
	l := newLibrary(g, v.resolver)
	var check validator
	err := serving(l, func() error {
		switch g.Language {
		case grammar.DTD:
			check = dtdValidator(l)
		case grammar.XSD:
			check = v.xsdValidator(l)
		default:
			if !strings.HasPrefix(strings.TrimLeft(g.Files[0].Text, xmltree.Whitespace), "<") {
				return errors.New("libxml2 does not read RELAX NG's compact syntax")
			}
			check = v.relaxNGValidator(l)
		}
		if check == nil {
			return unreadable(l)
		}
		return nil
	})
	return func(text string, root *xmltree.Node) error {
		if err != nil {
			return err
		}
		return serving(l, func() error { return check(text, root) })
	}
}

func unreadable(l *library) error {
	return fmt.Errorf("libxml2 cannot read %s: %s", l.grammar.Files[0].Path, cmp.Or(call.first, "it gives no reason"))
}

// judge parses a document and applies a test to it.
func judge(text string, options parser.Option, valid func(types.Document) bool) error {
	document, err := parser.New(options | parser.XMLParseNoNet | parser.XMLParseHuge).ParseString(text)
	if err != nil {
		return fmt.Errorf("libxml2 cannot parse a document: %s", cmp.Or(call.first, err.Error()))
	}
	defer document.Free()
	if !valid(document) {
		return rejection(cmp.Or(call.first, "it gives no reason"))
	}
	return nil
}

// dtdValidator validates while it parses, since only then does libxml2 normalise attribute values.
func dtdValidator(l *library) validator {
	return func(text string, root *xmltree.Node) error {
		typed := fmt.Sprintf("<!DOCTYPE %s SYSTEM %q>%s", root.QName(), l.entry, text)
		err := judge(typed, parser.XMLParseDTDLoad|parser.XMLParseDTDValid, func(types.Document) bool { return call.first == "" })
		if call.broken {
			return unreadable(l)
		}
		return err
	}
}

func (v *Verifier) xsdValidator(l *library) validator {
	schema, err := xsd.ParseFromFile(l.entry)
	if err != nil {
		return nil
	}
	v.releases = append(v.releases, schema.Free)
	return func(text string, _ *xmltree.Node) error {
		return judge(text, 0, func(d types.Document) bool { return schema.Validate(d) == nil })
	}
}

func (v *Verifier) relaxNGValidator(l *library) validator {
	url := C.CString(l.entry)
	defer C.free(unsafe.Pointer(url))
	schema := C.xqtcParseRelaxNG(url)
	if schema == nil {
		return nil
	}
	v.releases = append(v.releases, func() { C.xmlRelaxNGFree(schema) })
	return func(text string, _ *xmltree.Node) error {
		return judge(text, 0, func(d types.Document) bool { return C.xqtcValidateRelaxNG(schema, C.uintptr_t(d.Pointer())) == 0 })
	}
}
