package raise

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

const serializationNamespace = "http://www.w3.org/2010/xslt-xquery-serialization"

// harmlessParameters lists the values of serialization parameters with which whatever can be written as XML can be
// written. Those that are yes or no have none listed.
var harmlessParameters = map[string][]string{
	"method": {"xml", "xhtml", "text"}, "encoding": {"UTF-8", "utf-8", "UTF-16", "utf-16"}, "version": {"1.0"},
	"media-type": {"text/xml", "application/xml", "text/plain"},
	"indent":     nil, "omit-xml-declaration": nil, "byte-order-mark": nil, "escape-uri-attributes": nil, "include-content-type": nil,
}

// hasHarmlessOptions reports whether the second argument of fn:serialize is a map, or an element, of constants that
// cannot make it fail.
func (c *checker) hasHarmlessOptions(e *core.Call) bool {
	if options := c.Flow.ConstructedMap(e.Args[1]); options != nil {
		for i, key := range options.Keys {
			name, value := c.constant(key), c.constant(options.Values[i])
			if name == nil || value == nil || name.Type() != xdm.String {
				return false
			}
			allowed, known := harmlessParameters[name.String()]
			fits := known && (allowed == nil && value.Type() == xdm.Boolean || value.Type() == xdm.String && slices.Contains(allowed, value.String()))
			if !fits {
				return false
			}
		}
		return true
	}
	t := c.Flow.Of(e.Args[1])
	return len(t.Built) == 1 && t.Max == 1 && !t.Atomic && !t.Funcs && !t.Unknown && t.Text == nil && len(t.Nodes) == 0 && c.setsHarmlessly(t.Built[0])
}

func (c *checker) constant(e core.Expr) xdm.Atomic {
	if t := c.Flow.Of(e); t.OnlyAtoms() && t.Min == 1 && t.Max == 1 {
		value, _ := t.Atoms.Const()
		return value
	}
	return nil
}

// setsHarmlessly is hasHarmlessOptions for <output:serialization-parameters>, written out with each parameter once.
func (c *checker) setsHarmlessly(root *core.Construct) bool {
	isElement := func(made *core.Construct) bool {
		return made.Kind == xmltree.Element && made.NameExpr == nil && made.Name.Space == serializationNamespace
	}
	var seen []string
	return isElement(root) && root.Name.Local == "serialization-parameters" && !slices.ContainsFunc(root.Content, func(part core.Expr) bool {
		option, ok := part.(*core.Construct)
		if !ok || !isElement(option) || len(option.Content) != 1 || slices.Contains(seen, option.Name.Local) {
			return true
		}
		seen = append(seen, option.Name.Local)
		attribute, ok := option.Content[0].(*core.Construct)
		if !ok || attribute.Kind != xmltree.Attribute || attribute.NameExpr != nil || attribute.Name != (xmltree.Name{Local: "value"}) {
			return true
		}
		allowed, known := harmlessParameters[option.Name.Local]
		if allowed == nil {
			allowed = []string{"yes", "no"}
		}
		value, fixed := c.Flow.Spelling(attribute).Single()
		return !known || !fixed || !slices.Contains(allowed, value)
	})
}
