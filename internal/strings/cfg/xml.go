package cfg

import (
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Well-formed XML is not context-free, so its frames carry names: of the open element, of
// the attributes so far, and of the prefixes in scope. Each list of names is sorted, and joined by spaces.

// A markup makes the frames of XML or, if it has enclosed, of XQuery's direct constructors.
type markup struct {
	*machine
	enclosed *frame // an expression in braces
}

// A tag is a start tag that is being read.
type tag struct {
	markup
	scope, name, attributes string
}

const (
	eq          = `\s*=\s*`
	declaration = `<\?xml\s+version` + eq + `("1\.0"|'1\.0')`
	encoding    = `\s+encoding` + eq + `("(UTF|utf)-8"|'(UTF|utf)-8')`
	plainName   = `[A-Za-z_][A-Za-z0-9._\-]*`
)

func (x markup) document() *frame {
	misc := x.star(x.alt(x.pattern(`\s`), x.comment(), x.instruction()))
	prolog := x.pattern(`(` + declaration + `(` + encoding + `)?(\s+standalone` + eq + `("(yes|no)"|'(yes|no)'))?\s*\?>)?`)
	return x.seq(prolog, misc, x.pattern(`(<!DOCTYPE\s+`+plainName+`\s*>)?`), misc, x.element(""), misc)
}

func (x markup) fragment() *frame {
	return x.seq(x.pattern(`(`+declaration+encoding+`\s*\?>)?`), x.content(""))
}

// either is a document, or a fragment with an element in it.
func (x markup) either() *frame {
	return x.alt(x.document(), x.seq(x.content(""), x.element(""), x.content("")))
}

func (x markup) comment() *frame { return x.pattern(`<!--(-?[^\-])*-->`) }

func without(s string) *strlang.Lang {
	return strlang.Complement(strlang.Concat(strlang.Any(), strlang.Literal(s), strlang.Any()))
}

func (x markup) instruction() *frame {
	target := strlang.Minus(strlang.MustPattern(plainName), anyCase("xml"))
	data := strlang.Optional(strlang.Concat(strlang.Chars(strlang.Space()), without("?>")))
	return x.seq(x.text("<?"), x.regular(strlang.Concat(target, data, strlang.Literal("?>"))))
}

// reference returns the predefined entities, and the references to the characters that XML allows.
func reference() *strlang.Lang {
	const h = `[0-9a-fA-F]`
	codes := []*strlang.Lang{strlang.MustPattern(`x0*([9aAdD]|[2-9a-fA-F]` + h + `|[1-9a-fA-F]` + h + `{2}|[1-9a-cA-CeE]` + h + `{3}|[dD][0-7]` + h + `{2}|` +
		`[fF]([0-9a-eA-E]` + h + `{2}|[fF]([0-9a-eA-E]` + h + `|[fF][0-9a-dA-D]))|([1-9a-fA-F]|10)` + h + `{4})`)}
	for _, r := range strlang.AllChars().Ranges() {
		numbers := strlang.DecimalRange(strlang.Bound{Value: big.NewRat(int64(r.Lo), 1)}, strlang.Bound{Value: big.NewRat(int64(r.Hi), 1)})
		codes = append(codes, strlang.Intersect(strlang.MustPattern(`[0-9]+`), numbers))
	}
	return strlang.Union(strlang.MustPattern(`&(lt|gt|amp|quot|apos);`), strlang.Concat(strlang.Literal("&#"), strlang.Union(codes...), strlang.Literal(";")))
}

// characters returns one character that is none of some, a reference, or what XQuery has in braces.
func (x markup) characters(except string) *frame {
	type referenceKey struct{}
	ref := x.rule(referenceKey{}, false, func() *frame { return x.regular(reference()) })
	plain := strlang.SetOf(except + "<&").Complement()
	if x.enclosed == nil {
		return x.alt(x.regular(strlang.Chars(plain)), ref)
	}
	return x.alt(x.regular(strlang.Chars(plain.Minus(strlang.SetOf("{}")))), ref,
		x.pattern(`\{\{|\}\}`), x.seq(x.token(strlang.Literal("{"), strlang.SetOf("{")), x.enclosed))
}

func (x markup) content(scope string) *frame {
	brackets := x.token(strlang.MustPattern(`\]+`), strlang.SetOf("]>"))
	section := x.seq(x.text("<![CDATA["), x.regular(strlang.Concat(without("]]>"), strlang.Literal("]]>"))))
	return x.star(x.alt(x.characters("]"), brackets, x.text("]>"), section, x.comment(), x.instruction(), x.element(scope)))
}

func (x markup) element(scope string) *frame {
	return x.seq(x.text("<"), tag{markup: x, scope: scope}.naming(""))
}

// naming reads on in the name of the element or, once that is known, of an attribute.
func (t tag) naming(sofar string) *frame {
	type namingKey struct {
		tag
		sofar string
	}
	return t.intern(namingKey{t, sofar}, func(f *frame) {
		f.symbolic = strings.ContainsFunc(t.name+sofar, isSymbol)
		f.linear = func() []move {
			// These characters are in names by every edition of XML.
			letters := strlang.MustPattern(`[A-Za-z_:0-9.\-À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωА-яぁ-んァ-ヺ一-龥]`).Alphabet()
			next := func(c rune) *frame { return t.naming(sofar + string(c)) }
			moves := []move{{chars: letters, each: next}}
			if t.name == "" {
				moves = append(moves, move{symbol: firstSymbol, each: next})
			}
			if isQName(sofar) {
				moves = append(moves, t.moves(t.named(sofar))...)
			}
			return moves
		}
	})
}

func isQName(name string) bool {
	prefix, local, qualified := strings.Cut(strings.Map(func(c rune) rune {
		if isSymbol(c) {
			return 'a'
		}
		return c
	}, name), ":")
	return xmltree.IsNCName(prefix) && (!qualified || xmltree.IsNCName(local))
}

// endTag returns the rest of an end tag, given its text up to the end of the name.
func (x markup) endTag(name string) *frame {
	i := strings.IndexFunc(name, isSymbol)
	if i < 0 {
		return x.regular(strlang.Concat(strlang.Literal(name), strlang.MustPattern(`\s*>`)))
	}
	c, size := utf8.DecodeRuneInString(name[i:])
	return x.seq(x.text(name[:i]), x.letter(c), x.endTag(name[i+size:]))
}

// named returns what follows a name.
func (t tag) named(name string) *frame {
	if t.name == "" {
		t.name = name
		return t.rest()
	}
	for other := range strings.FieldsSeq(t.attributes) {
		if mayClash(name, other) {
			return t.regular(strlang.None())
		}
	}
	value := t.alt(t.quoted(`"`), t.quoted(`'`))
	if prefix, declares := strings.CutPrefix(name, "xmlns:"); declares || name == "xmlns" {
		if prefix == "xml" || name == "xmlns:xmlns" {
			return t.regular(strlang.None())
		}
		if value = t.namespace(!declares); declares {
			t.scope = with(t.scope, prefix)
		}
	}
	t.attributes = with(t.attributes, name)
	return t.seq(t.pattern(eq), value, t.rest())
}

// mayClash reports whether two attributes may have one expanded name.
func mayClash(a, b string) bool {
	prefixA, localA, qualifiedA := strings.Cut(a, ":")
	prefixB, localB, qualifiedB := strings.Cut(b, ":")
	return a == b || qualifiedA && qualifiedB && localA == localB && prefixA != "xmlns" && prefixB != "xmlns"
}

func with(list, name string) string {
	names := append(strings.Fields(list), name)
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " ")
}

func (x markup) quoted(quote string) *frame {
	return x.seq(x.text(quote), x.star(x.characters(quote)), x.text(quote))
}

func (x markup) namespace(mayBeEmpty bool) *frame {
	uri := strlang.Minus(strlang.MustPattern(`[^\s<&"'{}]+`), strlang.Literals(xmltree.XMLNamespace, "http://www.w3.org/2000/xmlns/"))
	if mayBeEmpty {
		uri = strlang.Optional(uri)
	}
	return x.alt(x.seq(x.text(`"`), x.regular(uri), x.text(`"`)), x.seq(x.text(`'`), x.regular(uri), x.text(`'`)))
}

// rest returns what follows the element's name or an attribute, up to the end of the element.
func (t tag) rest() *frame {
	type restKey struct{ tag }
	f := t.rule(restKey{t}, false, func() *frame {
		more := t.seq(t.pattern(`\s+`), t.naming(""))
		if !t.bound() {
			return more
		}
		// The content is a frame of its own, so that it stays in sight where the end tag is hidden.
		opened := t.seq(t.pattern(`\s*>`), t.content(t.scope))
		return t.alt(more, t.pattern(`\s*/>`), t.seq(opened, t.endTag("</"+t.name)))
	})
	f.symbolic = strings.ContainsFunc(t.name, isSymbol)
	return f
}

// bound reports whether the prefixes of the tag are declared. In XQuery that is no matter of syntax.
func (t tag) bound() bool {
	for i, name := range strings.Fields(t.name + " " + t.attributes) {
		prefix, _, qualified := strings.Cut(name, ":")
		reserved := i > 0 && (prefix == "xml" || prefix == "xmlns")
		if (qualified || prefix == "xmlns") && !reserved && t.enclosed == nil && !slices.Contains(strings.Fields(t.scope), prefix) {
			return false
		}
	}
	return true
}
