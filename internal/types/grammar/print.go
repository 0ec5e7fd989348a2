package grammar

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxPrinted is the length in bytes past which a content model is cut short.
const maxPrinted = 400

// Label returns the element's name as a message shows it: local, or as a DTD spells it, or a description of a wildcard.
func (e *Element) Label() string { return label(e.Names, e.Prefix) }

// Label returns the attribute's name as a message shows it.
func (a *Attribute) Label() string { return label(a.Names, a.Prefix) }

func label(names xmltree.NameSet, prefix string) string {
	if name, ok := names.Single(); ok {
		if name.Space == xmltree.XMLNamespace {
			prefix = "xml"
		}
		if prefix == "" {
			return name.Local
		}
		return prefix + ":" + name.Local
	}
	spaces, _, others := names.Mentioned()
	switch {
	case others:
		return "*"
	case len(spaces) > 0:
		return "Q{" + strings.Join(spaces, "}* | Q{") + "}*"
	}
	return names.String()
}

// String returns the content model, without attributes, in the manner of a DTD: (Title, Artist+, (CD | LP)?).
// A long one is cut short.
func (p *Pattern) String() string {
	w := printer{shown: map[*Pattern]bool{}}
	if !w.shows(p) {
		return "empty"
	}
	w.print(p)
	return w.text.String()
}

type printer struct {
	text  strings.Builder
	shown map[*Pattern]bool
}

// shows reports whether p says anything about content.
func (w *printer) shows(p *Pattern) bool {
	shown, known := w.shown[p]
	if !known {
		shown = len(p.Items) == 0 && p.Op != Attr && p.Op != Empty || len(w.visible(p)) > 0
		w.shown[p] = shown
	}
	return shown
}

func (w *printer) visible(p *Pattern) []*Pattern {
	var items []*Pattern
	for _, item := range p.Items {
		if w.shows(item) {
			items = append(items, item)
		}
	}
	return items
}

func (w *printer) print(p *Pattern) {
	switch p.Op {
	case NotAllowed:
		w.text.WriteString("nothing")
	case Text:
		w.text.WriteString("text")
	case Data:
		w.text.WriteString(p.Type.String())
	case Child:
		switch label := p.Element.Label(); {
		case label == "*":
			w.text.WriteString("(any)")
		case strings.ContainsAny(label, "*|"):
			w.text.WriteString("(" + label + ")")
		default:
			w.text.WriteString(label)
		}
	case Repeat:
		if inner := p.Items[0]; inner.Op == Repeat {
			w.group(p.Items, "")
		} else {
			w.print(inner)
		}
		w.text.WriteString(strlang.Quantifier(p.Min, p.Max))
	default:
		items := w.visible(p)
		if len(items) == 1 {
			w.print(items[0])
		} else {
			w.group(items, map[Op]string{Choice: " | ", Sequence: ", ", Interleave: " & "}[p.Op])
		}
		if p.Op == Choice && len(items) < len(p.Items) {
			w.text.WriteString("?")
		}
	}
}

func (w *printer) group(items []*Pattern, separator string) {
	w.text.WriteString("(")
	for i, item := range items {
		if i > 0 {
			w.text.WriteString(separator)
		}
		if w.text.Len() > maxPrinted {
			w.text.WriteString("…")
			break
		}
		w.print(item)
	}
	w.text.WriteString(")")
}
