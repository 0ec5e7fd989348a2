package xsd

import (
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A rule says what one element of a schema document may hold. The later passes rely on it.
type rule struct {
	attributes, required []string
	slots                []slot
}

// A slot is a run of children with any of some names.
type slot struct {
	names              []string
	optional, repeated bool
}

// rules is keyed by an element's name, or by parent/name where the parent matters. In the
// table "!" marks a required attribute, and every element may have an id.
var rules = sync.OnceValue(func() map[string]rule {
	const (
		occurs      = " minOccurs maxOccurs"
		attributes  = " attribute|attributeGroup* anyAttribute?"
		typeEnd     = attributes + " assert*"
		definitions = "simpleType|complexType|group|attributeGroup|element|attribute|notation|annotation*"
		wild        = "namespace notNamespace notQName processContents"
		inXPath     = " xpathDefaultNamespace"
		model       = " openContent? group|all|choice|sequence?"
		particles   = "annotation? element|group|choice|sequence|any*"
		simple      = "annotation? restriction|list|union"
		complexes   = "annotation? openContent? simpleContent|complexContent|group|all|choice|sequence?" + typeEnd
		elements    = "annotation? simpleType|complexType? alternative* unique|key|keyref*"
		annotated   = "annotation?"
	)
	facets := " simpleType? " + strings.Join(facetNames(), "|") + "*"
	table := map[string][2]string{
		"schema": {"targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault defaultAttributes" + inXPath,
			"include|import|redefine|override|annotation* defaultOpenContent? " + definitions},
		"override":                  {"schemaLocation!", definitions},
		"assert":                    {"test!" + inXPath, annotated},
		"alternative":               {"test type" + inXPath, "annotation? simpleType|complexType?"},
		"openContent":               {"mode", "annotation? any?"},
		"defaultOpenContent":        {"mode appliesToEmpty", "annotation? any"},
		"openContent/any":           {wild, annotated},
		"defaultOpenContent/any":    {wild, annotated},
		"annotation":                {"", "appinfo|documentation*"},
		"include":                   {"schemaLocation!", annotated},
		"import":                    {"namespace schemaLocation", annotated},
		"redefine":                  {"schemaLocation!", "annotation|simpleType|complexType|group|attributeGroup*"},
		"notation":                  {"name! public system", annotated},
		"schema/element":            {"name! type substitutionGroup default fixed nillable abstract final block", elements},
		"element":                   {"name ref type default fixed nillable block form targetNamespace" + occurs, elements},
		"schema/attribute":          {"name! type default fixed inheritable", "annotation? simpleType?"},
		"attribute":                 {"name ref type use default fixed form targetNamespace inheritable", "annotation? simpleType?"},
		"schema/attributeGroup":     {"name!", annotated + attributes},
		"attributeGroup":            {"ref!", annotated},
		"schema/group":              {"name!", "annotation? all|choice|sequence"},
		"group":                     {"ref!" + occurs, annotated},
		"group/all":                 {"", "annotation? element|any|group*"},
		"all":                       {occurs, "annotation? element|any|group*"},
		"group/choice":              {"", particles},
		"choice":                    {occurs, particles},
		"group/sequence":            {"", particles},
		"sequence":                  {occurs, particles},
		"any":                       {wild + occurs, annotated},
		"anyAttribute":              {wild, annotated},
		"schema/complexType":        {"name! mixed abstract final block defaultAttributesApply", complexes},
		"complexType":               {"mixed defaultAttributesApply", complexes},
		"complexContent":            {"mixed", "annotation? restriction|extension"},
		"simpleContent":             {"", "annotation? restriction|extension"},
		"complexContent/extension":  {"base!", annotated + model + typeEnd},
		"simpleContent/extension":   {"base!", annotated + typeEnd},
		"simpleContent/restriction": {"base!", annotated + facets + typeEnd},
		"simpleType/restriction":    {"base", annotated + facets},
		"schema/simpleType":         {"name! final", simple},
		"simpleType":                {"", simple},
		"list":                      {"itemType", "annotation? simpleType?"},
		"union":                     {"memberTypes", "annotation? simpleType*"},
		"unique":                    {"name ref", "annotation? selector? field*"},
		"key":                       {"name ref", "annotation? selector? field*"},
		"keyref":                    {"name ref refer", "annotation? selector? field*"},
		"selector":                  {"xpath!" + inXPath, annotated},
		"field":                     {"xpath!" + inXPath, annotated},
	}
	table["complexContent/restriction"] = table["complexContent/extension"]
	for _, facet := range facetNames() {
		table[facet] = [2]string{"value! fixed", annotated}
	}
	table["assertion"] = table["assert"]
	table["pattern"], table["enumeration"] = [2]string{"value!", annotated}, [2]string{"value!", annotated}

	parsed := make(map[string]rule, len(table))
	for name, entry := range table {
		parsed[name] = parseRule(entry[0], entry[1])
	}
	return parsed
})

func parseRule(attributes, children string) rule {
	r := rule{attributes: []string{"id"}}
	for name := range strings.FieldsSeq(attributes) {
		name, required := strings.CutSuffix(name, "!")
		if r.attributes = append(r.attributes, name); required {
			r.required = append(r.required, name)
		}
	}
	for text := range strings.FieldsSeq(children) {
		r.slots = append(r.slots, slot{
			names:    strings.Split(strings.TrimRight(text, "?*+"), "|"),
			optional: strings.ContainsAny(text, "?*"),
			repeated: strings.ContainsAny(text, "*+"),
		})
	}
	return r
}

func ruleFor(parent, name string) rule {
	if parent == "redefine" || parent == "override" {
		parent = "schema"
	}
	if r, ok := rules()[parent+"/"+name]; ok {
		return r
	}
	return rules()[name]
}

// checkSyntax checks a schema document against the schema for schemas.
func (r *reader) checkSyntax(root *xmltree.Node) {
	syntaxChecker{r, map[string]bool{}}.element("", root)
}

// A syntaxChecker checks one document.
type syntaxChecker struct {
	reader *reader
	ids    map[string]bool // those seen
}

func (x syntaxChecker) element(parent string, n *xmltree.Node) {
	if parent == "annotation" {
		return
	}
	if isNewer(parent, n) {
		x.reader.needNewer()
	}
	r := ruleFor(parent, n.Name.Local)
	for _, a := range n.Attrs {
		x.attribute(r, n, a)
	}
	for _, name := range r.required {
		if !has(n, name) {
			fail(n, "<%s> needs the attribute %s here", n.QName(), name)
		}
	}
	checkChildren(r, n)
	for _, c := range n.Children {
		if c.Kind == xmltree.Element {
			x.element(n.Name.Local, c)
		}
	}
}

func checkChildren(r rule, n *xmltree.Node) {
	slots, filled := r.slots, false
	for _, c := range n.Children {
		if c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) {
			failWithHint(c, "put prose in xs:documentation", "<%s> may not hold text", n.QName())
		}
		if c.Kind != xmltree.Element {
			continue
		}
		if c.Name.Space != xmltree.XSDNamespace {
			fail(c, "<%s> is not in the namespace of XML Schema", c.QName())
		}
		for len(slots) == 0 || !slices.Contains(slots[0].names, c.Name.Local) || filled && !slots[0].repeated {
			if len(slots) == 0 || !filled && !slots[0].optional {
				failMisplaced(r, n, c)
			}
			slots, filled = slots[1:], false
		}
		filled = true
	}
	for i, s := range slots {
		if !s.optional && (i > 0 || !filled) {
			fail(n, "<%s> needs a child: %s", n.QName(), strings.Join(s.names, " or "))
		}
	}
}

func failMisplaced(r rule, parent, n *xmltree.Node) {
	var allowed []string
	for _, s := range r.slots {
		allowed = append(allowed, s.names...)
	}
	if slices.Contains(allowed, n.Name.Local) {
		fail(n, "<%s> is out of order in <%s>, or one too many", n.QName(), parent.QName())
	}
	failWithHint(n, spell.Hint(n.Name.Local, allowed), "<%s> is not allowed in <%s>", n.QName(), parent.QName())
}

func (x syntaxChecker) attribute(r rule, n, a *xmltree.Node) {
	if a.Name.Space != "" && a.Name.Space != xmltree.XSDNamespace {
		return
	}
	name := a.Name.Local
	if !slices.Contains(r.attributes, name) || a.Name.Space != "" {
		failWithHint(a, spell.Hint(name, r.attributes), "<%s> may not have the attribute %s here", n.QName(), a.QName())
	}
	value := trim(a.Value)
	if name == "id" {
		if x.ids[value] {
			fail(a, "the id %s is used twice", value)
		}
		x.ids[value] = true
	}
	checkAttributeValue(n, a, value, x.reader.newer)
}

func checkAttributeValue(n, a *xmltree.Node, value string, newer bool) {
	typed := func(builtin string) {
		if err := datatype.Builtin(builtin).Check(value, n); err != nil {
			fail(a, "%s: %v", a.Name.Local, err)
		}
	}
	oneOf := func(value string, keywords ...string) {
		if !slices.Contains(keywords, value) {
			fail(a, "%s: %q is not one of %s", a.Name.Local, value, strings.Join(keywords, ", "))
		}
	}
	switch a.Name.Local {
	case "name", "id":
		if !xmltree.IsNCName(value) {
			typed("NCName")
		}
	case "substitutionGroup":
		if len(strings.Fields(value)) <= 1 {
			typed("QName")
		}
	case "ref", "type", "base", "itemType", "refer":
		if _, _, ok := xmltree.SplitQName(value); !ok {
			typed("QName")
		}
	case "abstract", "nillable", "mixed", "inheritable", "appliesToEmpty", "defaultAttributesApply":
		typed("boolean")
	case "minOccurs", "maxOccurs":
		if value != "0" && value != "1" && (value != "unbounded" || a.Name.Local == "minOccurs") {
			typed("nonNegativeInteger")
		}
	case "form", "elementFormDefault", "attributeFormDefault":
		oneOf(value, "qualified", "unqualified")
	case "mode":
		oneOf(value, "interleave", "suffix", "none")
	case "use":
		oneOf(value, "optional", "required", "prohibited")
	case "processContents":
		oneOf(value, "strict", "lax", "skip")
	case "block", "blockDefault", "final", "finalDefault":
		for word := range strings.FieldsSeq(value) {
			if value != "#all" && (word != "extension" || !newer) {
				oneOf(word, derivationKeywords(n.Name.Local, a.Name.Local)...)
			}
		}
	}
}

func derivationKeywords(element, attribute string) []string {
	switch {
	case element == "simpleType":
		return []string{"restriction", "list", "union"}
	case attribute == "finalDefault":
		return []string{"extension", "restriction", "list", "union"}
	case attribute == "blockDefault" || attribute == "block" && element == "element":
		return []string{"extension", "restriction", "substitution"}
	}
	return []string{"extension", "restriction"}
}

// exclusive checks that n has at most one of two attributes.
func exclusive(n *xmltree.Node, a, b string) {
	if has(n, a) && has(n, b) {
		fail(n, "<%s> may not have both %s and %s", n.QName(), a, b)
	}
}

// isReference reports whether a local element or attribute refers to a global one.
// If so, it checks that n has no content and none of the attributes of a declaration.
func isReference(n *xmltree.Node, declaring ...string) bool {
	if !has(n, "ref") {
		if !has(n, "name") {
			fail(n, "<%s> needs the attribute name or ref", n.QName())
		}
		return false
	}
	for _, name := range declaring {
		exclusive(n, "ref", name)
	}
	if inside := parts(n); len(inside) > 0 {
		fail(inside[0], "<%s> with ref may not hold <%s>", n.QName(), inside[0].QName())
	}
	return true
}
