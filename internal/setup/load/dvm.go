package load

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// tables makes each call of dvm:lookup read the domain value map of the project that it names.
// Where that cannot be done, a note says why, and the function is known by its signature alone.
func (l *loader) tables(s *stage) {
	var x *index.Index
	for e := range s.All() {
		call, ok := e.(*core.Call)
		if !ok || call.Func.ID != fn.DvmLookup && call.Func.ID != fn.DvmLookupValue || len(call.Args) != stdlib.DefaultArgument+1 {
			continue
		}
		if x == nil {
			x = index.New(s.Program, s.Body)
		}
		var names []string
		for _, i := range []int{0, 1, 3} {
			if literal, ok := x.Defined(call.Args[i]).(*core.Literal); ok {
				names = append(names, literal.Value.String())
			}
		}
		if len(names) < 3 {
			continue
		}
		if cells, err := l.columns(call.Span(), names[0], names[1], names[2]); err != nil {
			l.notef("%s may give any string: %v", call.Func.ID, err)
		} else {
			call.Func = stdlib.Reading(call.Func, cells)
		}
	}
}

// table finds a .dvm file: beside the query, as SOA Suite names it, or by its path in a Service Bus project.
func (l *loader) table(at source.Span, name string) (*xmltree.Node, error) {
	name = strings.TrimSuffix(name, ".dvm") + ".dvm"
	path, err := l.resolver.Resolve("", name, at)
	if err != nil && !strings.Contains(name, ":") {
		path, err = l.resolver.Resolve("", "oramds:/"+name, at)
	}
	if err != nil {
		return nil, source.Errorf(at, "the project has no %s", name)
	}
	l.Files = append(l.Files, path)
	document, err := Document(path, xmltree.ParseOptions{})
	if err != nil {
		return nil, err
	}
	return document.Root(), nil
}

// columns returns the cells of one column of a table by those of another. The first row with a key counts.
func (l *loader) columns(at source.Span, name, from, to string) (map[string]string, error) {
	table, err := l.table(at, name)
	if err != nil {
		return nil, err
	}
	var columns []string
	for _, column := range below(table, "columns", "column") {
		title, _ := column.Get("name")
		if qualifier, _ := column.Get("qualifier"); qualifier == "true" {
			return nil, source.Errorf(column.Span, "the table has qualifiers, which xqtc does not follow")
		}
		columns = append(columns, title)
	}
	for _, title := range []string{from, to} {
		if !slices.Contains(columns, title) {
			return nil, source.Errorf(table.Span, "the table has no column %q%s", title, suggestion(title, columns))
		}
	}
	byKey := map[string]string{}
	for _, row := range slices.Backward(below(table, "rows", "row")) {
		cells := below(row, "cell")
		if len(cells) != len(columns) {
			return nil, source.Errorf(row.Span, "this row has %d cells for %d columns", len(cells), len(columns))
		}
		text := func(title string) string { return xdm.TypedValue(cells[slices.Index(columns, title)]).String() }
		if text(from) == "" || text(to) == "" {
			return nil, source.Errorf(row.Span, "this row has an empty cell, which may or may not count as found")
		}
		byKey[text(from)] = text(to)
	}
	return byKey, nil
}

// below returns the elements that a path of local names leads to.
func below(n *xmltree.Node, path ...string) (found []*xmltree.Node) {
	if len(path) == 0 {
		return []*xmltree.Node{n}
	}
	for _, child := range elementsIn(n) {
		if child.Name.Local == path[0] {
			found = append(found, below(child, path[1:]...)...)
		}
	}
	return found
}
