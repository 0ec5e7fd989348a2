package osb

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

const mapperNamespace = "http://www.oracle.com/xsl/mapper/schemas"

// A Mapper is what Oracle's XSLT mapper notes in a stylesheet. The first source is the context document.
type Mapper struct{ Sources, Targets []Mapped }

// A Mapped is a document that a stylesheet reads or writes.
type Mapped struct {
	Location string // of its schema; empty if it names none
	Root     xmltree.Name
	Param    string // the parameter that holds it, if any
	Span     source.Span
}

// MayHaveMapper reports whether a text may hold the mapper's annotations.
func MayHaveMapper(text string) bool {
	return strings.Contains(text, "<?oracle-xsl-mapper") || strings.Contains(text, mapperNamespace) && strings.Contains(text, "mapSources")
}

// ScanMapper finds the annotations of a stylesheet: in a processing instruction before it, as 11g writes them, or
// in an element among its declarations, as 12c does.
func ScanMapper(document *xmltree.Node) (m Mapper) {
	for _, n := range document.Children {
		if n.Kind != xmltree.Instruction || n.Name.Local != "oracle-xsl-mapper" {
			continue
		}
		if inside, err := xmltree.ParseFragment(&source.File{Text: n.Value}); err == nil {
			m.read(inside, func(*xmltree.Node) source.Span { return n.Span })
		}
	}
	for _, n := range document.Root().Children {
		if n.Name == (xmltree.Name{Space: mapperNamespace, Local: "schema"}) {
			m.read(n, func(n *xmltree.Node) source.Span { return n.Span })
		}
	}
	return m
}

func (m *Mapper) read(parent *xmltree.Node, place func(*xmltree.Node) source.Span) {
	for _, n := range parent.Children {
		switch n.Name.Local {
		case "mapSources", "mapTargets":
			m.read(n, place)
		case "source":
			m.Sources = append(m.Sources, readMapped(n, place))
		case "target":
			m.Targets = append(m.Targets, readMapped(n, place))
		}
	}
}

func readMapped(parent *xmltree.Node, place func(*xmltree.Node) source.Span) Mapped {
	m := Mapped{Span: place(parent)}
	for _, n := range parent.Children {
		switch n.Name.Local {
		case "schema":
			m.Location, _ = n.Get("location")
			m.Span = place(n)
		case "rootElement":
			m.Root.Local, _ = n.Get("name")
			m.Root.Space, _ = n.Get("namespace")
		case "param":
			m.Param, _ = n.Get("name")
		}
	}
	return m
}
