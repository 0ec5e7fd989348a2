package stdlib

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

const serializationNamespace = "http://www.w3.org/2010/xslt-xquery-serialization"

// serialization holds the parameters of fn:serialize that were given.
type serialization struct {
	values     map[string]xdm.Sequence
	characters map[rune]string // use-character-maps
}

// parameterType returns the type of a serialization parameter, or "".
func parameterType(name string) string {
	switch name {
	case "allow-duplicate-names", "byte-order-mark", "escape-uri-attributes", "include-content-type", "indent",
		"omit-xml-declaration", "standalone", "undeclare-prefixes":
		return "boolean?"
	case "doctype-public", "doctype-system", "encoding", "item-separator", "media-type", "normalization-form", "version":
		return "string?"
	case "method", "json-node-output-method":
		return "atomic?"
	case "cdata-section-elements", "suppress-indentation":
		return "QName*"
	case "html-version":
		return "decimal?"
	case "use-character-maps":
		return "map?"
	}
	return ""
}

func (s *serialization) value(name, otherwise string) string {
	if v := s.values[name]; len(v) > 0 {
		return v[0].(xdm.Atomic).String()
	}
	return otherwise
}

func (s *serialization) flag(name string) bool { return s.value(name, "") == "true" }

func (s *serialization) lists(name string, n *xmltree.Node) bool {
	return slices.ContainsFunc(s.values[name], func(item xdm.Item) bool { return item.(xdm.QNameValue).Name == n.Name })
}

// readSerialization reads a map of parameters, an output:serialization-parameters element, or nil.
func readSerialization(item xdm.Item) (s *serialization, err error) {
	s = &serialization{values: map[string]xdm.Sequence{}, characters: map[rune]string{}}
	n, _ := item.(*xmltree.Node)
	if m, ok := item.(*xdm.Map); ok {
		err = s.readMap(m)
	} else if n != nil && n.Name == (xmltree.Name{Space: serializationNamespace, Local: "serialization-parameters"}) {
		err = s.readElement(n)
	} else if item != nil {
		err = xdm.Errorf("XPTY0004", "expected serialization parameters, found %s", xdm.Describe(item))
	}
	return s, err
}

func (s *serialization) readMap(m *xdm.Map) (err error) {
	types := typeReader{}
	for _, e := range m.Entries() {
		name := e.Key.String()
		if e.Key.Type() == xdm.QName || parameterType(name) == "" {
			continue
		}
		if s.values[name], err = xdm.Coerce(e.Value, types.read(parameterType(name))); err != nil {
			return err
		}
	}
	for _, characters := range s.values["use-character-maps"] {
		if t := types.read("map(string, string)"); !t.Item.Matches(characters) {
			return xdm.Errorf("XPTY0004", "use-character-maps must be a %s", t)
		}
		for _, e := range characters.(*xdm.Map).Entries() {
			if utf8.RuneCountInString(e.Key.String()) != 1 {
				return xdm.Errorf("SEPM0016", "%s is not one character", xdm.Quote(e.Key.String()))
			}
			s.characters[[]rune(e.Key.String())[0]] = e.Value[0].(xdm.Atomic).String()
		}
	}
	return nil
}

func badParameter(n *xmltree.Node) error {
	return xdm.Errorf("SEPM0017", "%s is not valid among serialization parameters", xdm.Describe(n))
}

// hasOnly reports whether an element has just those attributes, leaving aside any in a foreign namespace.
func hasOnly(n *xmltree.Node, names ...string) bool {
	count := 0
	for _, a := range n.Attrs {
		if a.Name.Space == "" && slices.Contains(names, a.Name.Local) {
			count++
		} else if a.Name.Space == "" || a.Name.Space == serializationNamespace {
			return false
		}
	}
	return count == len(names)
}

func (s *serialization) readElement(root *xmltree.Node) (err error) {
	if !hasOnly(root) {
		return badParameter(root)
	}
	seen := map[xmltree.Name]bool{}
	for _, n := range root.Children {
		name := n.Name.Local
		switch {
		case n.Kind != xmltree.Element:
		case seen[n.Name]:
			err = xdm.Errorf("SEPM0019", "the parameter %s is given twice", name)
		case n.Name.Space != serializationNamespace && n.Name.Space != "":
		case n.Name.Space != "" && name == "use-character-maps" && hasOnly(n):
			err = s.readCharacterMaps(n)
		case n.Name.Space == "" || parameterType(name) == "" || !hasOnly(n, "value"):
			err = badParameter(n)
		default:
			if s.values[name], err = parameterValue(n); err != nil {
				err = badParameter(n)
			}
		}
		if seen[n.Name] = true; err != nil {
			return err
		}
	}
	return nil
}

func parameterValue(n *xmltree.Node) (xdm.Sequence, error) {
	written, _ := n.Get("value")
	word := xdm.Collapse(written)
	switch t := parameterType(n.Name.Local); {
	case n.Name.Local == "item-separator":
		word = written
	case n.Name.Local == "standalone" && word == "omit":
		return nil, nil
	case t == "boolean?" && (word == "yes" || word == "no"):
		return boolean(word == "yes")
	case t == "QName*":
		var names xdm.Sequence
		for token := range strings.FieldsSeq(word) {
			name, err := readName(token, scopeOf(n))
			if err != nil {
				return nil, err
			}
			names = append(names, xdm.NewQName(name, ""))
		}
		return names, nil
	}
	return xdm.Coerce(xdm.Sequence{xdm.NewUntyped(word)}, typeReader{}.read(parameterType(n.Name.Local)))
}

// readName reads a QName, or a name of the form Q{uri}local.
func readName(s string, scope []xmltree.Binding) (xmltree.Name, error) {
	if rest, ok := strings.CutPrefix(s, "Q{"); ok {
		if space, local, _ := strings.Cut(rest, "}"); xmltree.IsNCName(local) {
			return xmltree.Name{Space: space, Local: local}, nil
		}
	}
	name, err := xdm.CastIn(xdm.NewString(s), xdm.QName, scope)
	if err != nil {
		return xmltree.Name{}, err
	}
	return name[0].(xdm.QNameValue).Name, nil
}

func (s *serialization) readCharacterMaps(maps *xmltree.Node) error {
	for _, n := range maps.Children {
		if n.Kind != xmltree.Element {
			continue
		}
		character, _ := n.Get("character")
		if n.Name != (xmltree.Name{Space: serializationNamespace, Local: "character-map"}) ||
			!hasOnly(n, "character", "map-string") || utf8.RuneCountInString(character) != 1 {
			return badParameter(n)
		}
		r := []rune(character)[0]
		if _, ok := s.characters[r]; ok {
			return xdm.Errorf("SEPM0018", "the character %q is mapped twice", r)
		}
		s.characters[r], _ = n.Get("map-string")
	}
	return nil
}
