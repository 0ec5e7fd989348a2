package stdlib

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A signature is the text of an entry's signature, taken apart.
type signature struct {
	id, result string
	params     []string
	required   int
	variadic   bool
	raises     string
	grammar    string // by which the parameter at parsed is read
	parsed     int
}

func splitSignature(text string) signature {
	open := strings.IndexByte(text, '(')
	s := signature{id: text[:open], required: -1}
	start, depth := open+1, 1
	for i := start; depth > 0; i++ {
		switch text[i] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth > 1 || depth == 1 && text[i] != ',' && text[i] != ';' {
			continue
		}
		if param := strings.TrimSpace(text[start:i]); param == "..." {
			s.variadic = true
		} else if param != "" {
			typ, grammar, isParsed := strings.Cut(param, " in ")
			if isParsed {
				s.grammar, s.parsed = grammar, len(s.params)
			}
			s.params = append(s.params, typ)
		}
		if start = i + 1; text[i] == ';' {
			s.required = len(s.params)
		}
	}
	if s.required < 0 {
		s.required = len(s.params)
	}
	s.result, s.raises, _ = strings.Cut(strings.TrimSpace(text[start:]), " raises ")
	if s.raises == "" && slices.Contains(s.params, "collation") {
		s.raises = "FOCH0002"
	}
	return s
}

// A typeReader reads the sequence types of the table, each one once.
type typeReader map[string]xdm.SequenceType

func (r typeReader) readAll(texts []string) []xdm.SequenceType {
	types := make([]xdm.SequenceType, len(texts))
	for i, text := range texts {
		types[i] = r.read(text)
	}
	return types
}

func (r typeReader) read(text string) xdm.SequenceType {
	t, ok := r[text]
	if !ok {
		t = r.sequenceType(text)
		r[text] = t
	}
	return t
}

func (r typeReader) sequenceType(text string) xdm.SequenceType {
	if text == "empty" {
		return xdm.SequenceType{}
	}
	t := xdm.SequenceType{Min: 1, Max: 1}
	if strings.HasPrefix(text, "fn(") {
		s := splitSignature(text)
		t.Item.Func = &xdm.FuncTest{Params: r.readAll(s.params), Result: r.read(s.result)}
		return t
	}
	name := strings.TrimRight(text, "?*+")
	switch text[len(name):] {
	case "?":
		t.Min = 0
	case "*":
		t.Min, t.Max = 0, -1
	case "+":
		t.Max = -1
	}
	t.Item = r.itemType(name)
	return t
}

func (r typeReader) itemType(text string) xdm.ItemType {
	name, inside, _ := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	switch name {
	case "item":
		return xdm.ItemType{}
	case "node":
		return xdm.ItemType{Node: &xdm.NodeTest{AnyKind: true, Name: xdm.AnyName()}}
	case "element":
		test := &xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}
		if inside != "" {
			test.Name = xdm.NameTest{Space: xdm.FnNamespace, Local: inside}
		}
		return xdm.ItemType{Node: test}
	case "document":
		test := &xdm.NodeTest{Kind: xmltree.Document, Name: xdm.AnyName()}
		if inside != "" {
			test.Inner = r.itemType(inside).Node
		}
		return xdm.ItemType{Node: test}
	case "function":
		return xdm.ItemType{Func: &xdm.FuncTest{Any: true}}
	case "array":
		return xdm.ItemType{Func: &xdm.FuncTest{Kind: xdm.ArrayKind, Any: true}}
	case "map":
		if key, value, ok := strings.Cut(inside, ", "); ok {
			return xdm.ItemType{Func: &xdm.FuncTest{Kind: xdm.MapKind, Key: xdm.TypeNamed(key), Result: r.read(value)}}
		}
		return xdm.ItemType{Func: &xdm.FuncTest{Kind: xdm.MapKind, Any: true}}
	case "atomic":
		return xdm.ItemType{Atomic: xdm.AnyAtomic}
	case "collation":
		return xdm.ItemType{Atomic: xdm.String}
	}
	t := xdm.TypeNamed(name)
	if t == nil {
		panic("stdlib: unknown type in a signature: " + text)
	}
	return xdm.ItemType{Atomic: t}
}
