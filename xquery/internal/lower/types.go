package lower

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

func (s *scope) declaredType(t *syntax.SequenceType) *xdm.SequenceType {
	if t == nil {
		return nil
	}
	return new(s.sequenceType(*t))
}

func (s *scope) typeOrAny(t *syntax.SequenceType) xdm.SequenceType {
	if t == nil {
		return xdm.AnySequence()
	}
	return s.sequenceType(*t)
}

func (s *scope) sequenceType(t syntax.SequenceType) (lowered xdm.SequenceType) {
	defer func() {
		if s.noted(recover()) {
			lowered = xdm.AnySequence()
		}
	}()
	return xdm.SequenceType{Item: s.itemType(t.Item), Min: t.Min, Max: t.Max}
}

func (s *scope) itemType(t syntax.ItemType) xdm.ItemType {
	if t.Widened != nil {
		s.widen(t.Widened.Source)
	}
	switch t.Keyword {
	case "":
		if s.resolve(*t.Name, s.elementSpace()) == anySimpleType && s.syntax.Engine.Has(engine.MarkLogicForms) {
			return xdm.ItemType{Atomic: xdm.AnyAtomic}
		}
		if s.isForeignType(s.resolve(*t.Name, s.elementSpace())) {
			s.widen(t.Name.Source)
			return xdm.ItemType{}
		}
		return xdm.ItemType{Atomic: s.atomicType(*t.Name)}
	case "item":
		return xdm.ItemType{}
	case "function", "map", "array":
		return xdm.ItemType{Func: s.funcTest(t)}
	}
	return xdm.ItemType{Node: new(s.kindTest(t))}
}

func (s *scope) funcTest(t syntax.ItemType) *xdm.FuncTest {
	for _, a := range t.Annotations {
		s.isVisibility(a)
	}
	f := &xdm.FuncTest{Any: t.Result == nil}
	switch t.Keyword {
	case "map":
		f.Kind = xdm.MapKind
	case "array":
		f.Kind = xdm.ArrayKind
	}
	if t.Name != nil {
		f.Key = s.atomicType(*t.Name)
	}
	for _, p := range t.Params {
		f.Params = append(f.Params, s.sequenceType(p))
	}
	if t.Result != nil {
		f.Result = s.sequenceType(*t.Result)
	}
	return f
}

var anySimpleType = xmltree.Name{Space: xmltree.XSDNamespace, Local: "anySimpleType"}

func builtinType(name xmltree.Name) *xdm.Type {
	if name.Space != xmltree.XSDNamespace {
		return nil
	}
	return xdm.TypeNamed(name.Local)
}

func (s *scope) atomicType(name syntax.Name) *xdm.Type {
	t := builtinType(s.resolve(name, s.elementSpace()))
	if t == nil || t.Item != nil {
		fail(name.Source, "XPST0051", s.typeHint(name), "%s is not a built-in atomic type", name)
	}
	return t
}

func (s *scope) castTarget(written syntax.Name) *xdm.Type {
	name := s.resolve(written, s.elementSpace())
	t := builtinType(name)
	if t != nil && t.IsAbstract() || name == anySimpleType {
		fail(written.Source, "XPST0080", "", "nothing can be cast to the abstract type %s", written)
	}
	if t == nil {
		fail(written.Source, "XQST0052", s.typeHint(written), "%s is not a built-in simple type", written)
	}
	return t
}

func (s *scope) typeHint(name syntax.Name) string {
	candidates := []string{"item()", "node()", "element()", "attribute()", "text()", "document-node()"}
	for _, t := range xdm.Types {
		if name.Local == t.Name && t.Item == nil {
			return "did you mean " + t.String() + "?"
		}
		candidates = append(candidates, t.String())
	}
	return spell.Hint(name.String(), candidates)
}

func (s *scope) nameTest(name syntax.Name, usual string) xdm.NameTest {
	t := xdm.NameTest{AnySpace: name.Prefix == "*", AnyLocal: name.Local == "*"}
	if !t.AnySpace {
		t.Space = s.resolve(name, usual).Space
	}
	if !t.AnyLocal {
		t.Local = name.Local
	}
	return t
}

func (s *scope) nodeTest(t syntax.ItemType, axis xdm.Axis) xdm.NodeTest {
	switch {
	case t.Keyword != "":
		return s.kindTest(t)
	case axis == xdm.Attribute:
		return xdm.NodeTest{Kind: xmltree.Attribute, Name: s.nameTest(*t.Name, "")}
	}
	return xdm.NodeTest{Kind: xmltree.Element, Name: s.nameTest(*t.Name, s.elementSpace())}
}

func (s *scope) kindTest(t syntax.ItemType) xdm.NodeTest {
	test := xdm.NodeTest{Name: xdm.AnyName(), Nillable: t.Nillable}
	usual := ""
	switch t.Keyword {
	case "node":
		test.AnyKind = true
	case "element", "schema-element":
		test.Kind, usual = xmltree.Element, s.elementSpace()
	case "attribute", "schema-attribute":
		test.Kind = xmltree.Attribute
	case "text":
		test.Kind = xmltree.Text
	case "comment":
		test.Kind = xmltree.Comment
	case "processing-instruction":
		test.Kind = xmltree.Instruction
	case "namespace-node":
		test.Kind = xmltree.Namespace
	}
	if t.Name != nil {
		test.Name = s.nameTest(*t.Name, usual)
	}
	if test.Schema = t.Keyword == "schema-element" || t.Keyword == "schema-attribute"; test.Schema && s.syntax.Engine.Owns(test.Name.Space) {
		s.widen(t.Name.Source) // the engine has the schema, and so the substitution groups
		test.Schema, test.Name = false, xdm.AnyName()
	} else if test.Schema {
		s.needSchema(*t.Name, test.Name.Space)
	}
	if t.TypeName != nil && s.syntax.Engine.Owns(s.resolve(*t.TypeName, s.elementSpace()).Space) {
		s.widen(t.TypeName.Source)
	} else if t.TypeName != nil {
		test.TypeName = s.schemaType(*t.TypeName)
	}
	if t.Inner != nil {
		test.Inner = new(s.kindTest(*t.Inner))
	}
	return test
}

func (s *scope) schemaType(written syntax.Name) xmltree.Name {
	name := s.resolve(written, s.elementSpace())
	if name.Space != xmltree.XSDNamespace {
		s.needSchema(written, name.Space)
	} else if builtinType(name) == nil && !slices.Contains([]string{"anyType", "anySimpleType", "untyped"}, name.Local) {
		fail(written.Source, "XPST0008", s.typeHint(written), "there is no type %s", written)
	}
	return name
}

// needSchema refuses a name that no imported schema could declare. Oracle's imports are comments.
func (s *scope) needSchema(name syntax.Name, space string) {
	imports := func(i core.SchemaImport) bool { return i.Namespace == space }
	if !s.syntax.Oracle && !slices.ContainsFunc(s.program.Schemas, imports) {
		fail(name.Source, "XPST0008", `add an "import schema" for its namespace`, "no imported schema declares %s", name)
	}
}
