package xsd

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

func (r *reader) complexType(s scope, n *xmltree.Node) *typeDef {
	t := &typeDef{
		complex: true, base: r.anyType, method: byRestriction,
		abstract: flag(n, "abstract"), mixed: flag(n, "mixed"), block: s.methodsAt(n, "block"),
	}
	body, content := n, part(n, "simpleContent", "complexContent")
	if content != nil {
		if all := parts(n); len(all) > 1 {
			fail(all[1], "<%s> may not follow <%s>; it belongs inside", all[1].QName(), content.QName())
		}
		body = parts(content)[0]
		t.base, t.method = r.typeNamed(s, body, attr(body, "base")), methodNamed(body.Name.Local)
		requireDerivable(body, t.base, body.Name.Local)
		if has(content, "mixed") {
			t.mixed = flag(content, "mixed")
		}
	}
	if content != nil && content.Name.Local == "simpleContent" {
		r.simpleContent(s, body, t)
	} else {
		r.complexContent(s, body, t)
		s.openContent(body, t)
	}
	own := r.attributeSet(s, body)
	if has(s.root, "defaultAttributes") && (!has(n, "defaultAttributesApply") || flag(n, "defaultAttributesApply")) {
		own.include(n, resolve[*attributeSet](r, s, s.root, attributeGroupKind, s.qname(s.root, attr(s.root, "defaultAttributes"))))
	}
	t.attributes = r.inheritAttributes(body, t, own)
	t.assertions = slices.Concat(t.base.assertions, s.assertions(body, "assert"))
	r.types = append(r.types, t)
	return t
}

func (r *reader) simpleContent(s scope, n *xmltree.Node, t *typeDef) {
	base := t.base
	t.mixed, t.simple = false, base.simple
	if t.method == byRestriction {
		if !base.complex {
			failWithHint(n, "use xs:extension, or an xs:simpleType", "simple content may not restrict the simple type %s", base.label())
		}
		if inline := part(n, "simpleType"); inline != nil && (base.simple != nil || base.mixed && base.particle.emptiable()) {
			t.simple = r.simpleType(s, inline).simple
		}
	}
	if t.simple == nil {
		fail(n, "%s does not have simple content", base.label())
	}
	if t.method == byRestriction {
		t.simple = s.restrict(t.simple, n)
	}
}

func (r *reader) complexContent(s scope, n *xmltree.Node, t *typeDef) {
	if !t.base.complex {
		failWithHint(n, "use xs:simpleContent", "complex content may not derive from the simple type %s", t.base.label())
	}
	if model := part(n, "group", "all", "choice", "sequence"); model != nil {
		if t.particle = r.particle(s, model); isVacant(model, t.particle) {
			t.particle = nil
		}
	}
	if t.particle == nil {
		t.particle = r.arrayItems(s, n, t)
	}
	if t.method == byExtension {
		r.extendContent(n, t)
	} else {
		checkRestrictedContent(n, t)
	}
}

// isVacant reports whether a content model, as written, makes its type's content empty.
func isVacant(n *xmltree.Node, p *particle) bool {
	return p.most == 0 || n.Name.Local != "group" && len(p.items) == 0 && (p.op != grammar.Choice || p.least == 0)
}

func (r *reader) extendContent(n *xmltree.Node, t *typeDef) {
	base := t.base
	switch {
	case t.particle == nil && !t.mixed:
		t.simple, t.particle, t.mixed = base.simple, base.particle, base.mixed
	case base.simple != nil:
		fail(n, "%s has simple content, which may not be extended with elements or mixed content", base.label())
	case base.mixed != t.mixed && (base.mixed || base.particle != nil):
		fail(n, "the content of %s and of its extension must be both mixed or both not", base.label())
	case t.particle == nil:
		t.particle = base.particle
	case base.particle == nil:
	case base.particle.isAll() && t.particle.isAll() && base.particle.least == t.particle.least:
		r.needNewer()
		t.particle = newGroup(n, grammar.Interleave, slices.Concat(base.particle.items, t.particle.items))
		t.particle.least = base.particle.least
	case base.particle.isAll() || t.particle.isAll():
		fail(n, "xs:all may be joined only to another xs:all with the same minOccurs")
	default:
		t.particle = newGroup(n, grammar.Sequence, []*particle{base.particle, t.particle})
	}
}

// checkRestrictedContent checks the kind of content, though not the content model, against the base.
func checkRestrictedContent(n *xmltree.Node, t *typeDef) {
	switch base := t.base; {
	case base.simple != nil:
		fail(n, "%s has simple content, so its restriction must too", base.label())
	case t.mixed && !base.mixed:
		fail(n, "%s is not mixed, so its restriction may not be", base.label())
	case t.particle.emptiable() && !base.particle.emptiable():
		fail(n, "%s needs child elements, so its restriction must too", base.label())
	case base.particle == nil && base.open == nil && t.particle != nil && t.particle.size > 0:
		fail(n, "%s has no child elements, so its restriction may have none", base.label())
	}
}
