package draw

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// This form has IDs and keys in both schemas. Its queries are mostly right, since only a proof can be a wrong one.

func init() { addForm(2, form{name: "keys", draw: keyedOutput, open: true}) }

var keyedInput = xsd("r", "", `<xs:element name="r"><xs:complexType><xs:sequence>
  <xs:element name="g" minOccurs="0" maxOccurs="unbounded">
    <xs:complexType>
      <xs:sequence><xs:element ref="i" minOccurs="0" maxOccurs="unbounded"/></xs:sequence><xs:attributeGroup ref="fields"/>
    </xs:complexType>
    <xs:unique name="inGroup"><xs:selector xpath="i"/><xs:field xpath="@t"/></xs:unique>
  </xs:element>
  <xs:element ref="s" minOccurs="0" maxOccurs="unbounded"/>
 </xs:sequence></xs:complexType>
 <xs:key name="group"><xs:selector xpath="g"/><xs:field xpath="@n"/></xs:key>
 <xs:unique name="item"><xs:selector xpath=".//i"/><xs:field xpath="@s"/></xs:unique>
 <xs:unique name="pair"><xs:selector xpath="g|s"/><xs:field xpath="@s"/><xs:field xpath="@t"/></xs:unique>
 <xs:keyref name="member" refer="group"><xs:selector xpath="g/i"/><xs:field xpath="@n"/></xs:keyref>
</xs:element>
<xs:element name="i"><xs:complexType><xs:attributeGroup ref="fields"/></xs:complexType></xs:element>
<xs:element name="s"><xs:complexType>
  <xs:choice minOccurs="0" maxOccurs="unbounded"><xs:element ref="s"/><xs:element ref="i"/></xs:choice><xs:attributeGroup ref="fields"/>
</xs:complexType></xs:element>
<xs:attributeGroup name="fields">
  <xs:attribute name="n" type="xs:integer" use="required"/><xs:attribute name="s" type="xs:string" use="required"/>
  <xs:attribute name="t" type="xs:token"/><xs:attribute name="id" type="xs:ID"/><xs:attribute name="to" type="xs:IDREF"/>
</xs:attributeGroup>`)

// keyedDocument has few values, so that they meet. It need not be valid.
func keyedDocument(c chance) string {
	var element func(name string, depth int) string
	element = func(name string, depth int) string {
		text := fmt.Sprintf(`<%s n="%s" s="%s"`, name, oneOf(c, "1", "1", "01", "2", "11"), oneOf(c, "", "a", " a", "b", "A", "1", "a1", "a-1", "-", "11"))
		for _, optional := range [][]string{{"t", "a", "a ", "b", "1", ""}, {"id", "a", " a", "b", "a1", "a2", "b1"}, {"to", "a", "b"}} {
			if c.oneIn(2) && (optional[0] != "to" || c.oneIn(3)) {
				text += fmt.Sprintf(` %s="%s"`, optional[0], oneOf(c, optional[1:]...))
			}
		}
		text += ">"
		for n := c.IntN(3); n > 0 && name != "i" && depth < 3; n-- {
			text += element(oneOf(c, "i", map[string]string{"g": "i", "s": "s"}[name]), depth+1)
		}
		return text + "</" + name + ">"
	}
	text := ""
	for _, name := range []string{"g", "s"} {
		for range c.IntN(3) {
			text += element(name, 1)
		}
	}
	return "<r>" + text + "</r>"
}

// In these, $x and $y are elements, $p and $q numbers, and $v a value. A capital in brackets stands for one of its list.
var keyedParts = map[string][]string{
	"S": {
		"$r/g", "$r/g", "$r/g/i", "$r//i", "$r//i", "$r//s", "$r/s", "$r/*", "$r//*", "$x/i", "$x//i", "$x/*", "$x/..", "$x", "$x/ancestor::s", "$x/following-sibling::*",
		"[S][[C]]", "[S][[C]]", "([S])[1]", "([S])[last()]", "([S], [S])", "([S] | [S])", "([S] except [S])", "reverse([S])", "tail([S])", "([S])/..", "(([S]) ! ..)", "$r//i[1]",
		"(for $z in [S] order by $z/@s return $z)", "$r//*[@id]", "$r//*[@to]", "$r//i[@t]",
	},
	"C": {
		"@t", "@id", "not(@to)", "@n = 1", "@s = 'a'", "@s = $x/@s", "@s != $x/@s", "@t = $y/@t", "@s = ([S])/@s", "not(@s = ([S])/@s)", "self::i", "i", "position() > 1", ". is $x", ". << $x",
		"not(@s = preceding-sibling::*/@s)", "not(@t = preceding::i/@t)", "not(@n = following-sibling::*/@n)", "let $z := . return $z is ([S])[@s = $z/@s][1]",
		"normalize-space(@to) = ([S])/normalize-space(@id)", "xs:integer(@n) = ([S])/xs:integer(@n)", "[C] or [C]", "[C] and [C]", "not([C])", "count(*) > 0", "every $z in * satisfies $z/@t",
	},
	"N": {
		"$p", "$p", "$p", "$q", "1", "2", "$p + 1", "$p + $q", "2 * $p", "2 * $p + 1", "-1 * $p", "count([S]) + $p", "count([S]) + 1", "xs:integer(($x/@n, 0)[1])", "count($x/preceding-sibling::*)",
		"count($x/preceding-sibling::i)", "count($x/preceding::i)", "max((0, ([S])/xs:integer(@n))) + $p", "max((0, ([S])/xs:integer(@n)))",
	},
	"V": {
		"$x/@s", "$x/@s", "$x/@t", "$x/@n", "$x/@id", "$x/@to", "$x/../@n", "$y/@n", "$y/@s", "$v", "$v", "[N]", "[N]", "'a'", "'1'", "generate-id($x)", "generate-id($y)", "generate-id($x/..)",
		"normalize-space(string([V]))", "concat([V], [V])", "concat([N], '-', [V])", "concat([V], '-', [N])", "concat('a', [V])", "upper-case(string([V]))", "($x/@t, [V])[1]",
		"(if ($x[[C]]) then [V] else [V])", "([S])[1]/@s", "substring-after(string([V]), 'a')", "substring(string([V]), 2)", "format-number([N], '00')",
	},
	"I": {"concat('a', [N])", "concat('b', [N])", "concat('a', [N], '-', [N])", "generate-id($x)", "generate-id($y)", "concat('a', normalize-space($x/@id))", "concat('a', normalize-space($x/@to))"},
	"A": {`a="{ [V] }"`, `a="{ [V] }"`, `a="{ [V] }" b="{ [N] }"`, `a="{ [V] }" b="{ [V] }"`, `id="{ [I] }"`, `id="{ [I] }"`},
	"R": {"<k [A]/>", "<k [A]/>", "<k [A]/>", "<k>{ $x/@id }</k>", "<k>{ $x/@id, $x/@to }</k>", "<k>{ $x/@t ! attribute a { . } }</k>", "<k [A]>{ [L] }</k>", "<part>{ [L] }</part>", "$x[self::s | self::i]"},
	"L": {
		"for $x at $p in [S] return [B]", "for $x at $p in [S] return [B]", "for $x at $p in [S] return [B]", "for $y at $q in [S], $x at $p in $y/[D] return [B]",
		"for $v at $p in distinct-values(for $x in [S] return [V]) return [B]", "for $z in [S] group by $v := (let $x := $z return [V]) let $x := $z[1] return [B]",
		"for $x in [S] order by $x/@s count $p return [B]", "for $p in 1 to count([S]) return [B]", "([S]) ! (let $x := ., $p := position() return [B])", "([S]) ! local:down(., $r)",
	},
	"B": {"[R]", "[R]", "[R]", "[R]", "if ($x[[C]]) then [R] else ()", "if ($x[[C]]) then [R] else [R]", "([R], [R])"},
	"D": {"i", "*", "s", "*", "descendant::*", "descendant::i", "*[[C]]"},
}

var keyedHole = regexp.MustCompile(`\[[A-Z]\]`)

func (d *drawer) keyed(text string, depth int) string {
	return keyedHole.ReplaceAllStringFunc(text, func(hole string) string {
		choice := oneOf(d.chance, keyedParts[hole[1:2]]...)
		for tries := 0; depth > 3 && tries < depth && strings.Contains(choice, hole); tries++ {
			choice = oneOf(d.chance, keyedParts[hole[1:2]]...)
		}
		if depth > 2 && hole == "[L]" {
			return "()"
		}
		return d.keyed(choice, depth+1)
	})
}

func keyedOutput(d *drawer, p *Problem) bool {
	p.In, p.Inputs, p.Stages, p.Description = keyedInput, nil, nil, Description{}
	for len(p.Inputs) < 24 && d.bench.Err == nil {
		text := keyedDocument(d.chance)
		if document, _ := xmltree.ParseString(text); len(d.bench.validate(p.In, document)) == 0 {
			p.Inputs = append(p.Inputs, text)
		}
	}
	first := d.keyed("[L]", 0)
	body := first
	switch d.IntN(5) {
	case 0:
		body += ", " + d.keyed("[L]", 0)
	case 1, 2: // references that are made nearly as their targets are
		refs := strings.NewReplacer("<k", "<use", "</k>", "</use>", ` id="`, ` to="`).Replace(first)
		old := oneOf(d.chance, "$r/g", "$r//i", "$x/@s", "$x/@n", "$p", "@t", "none", "none")
		body += ", " + strings.Replace(refs, old, d.keyed(map[byte]string{'r': "[S]", 'x': "[V]", 'p': "$p", 't': "[C]"}[old[1]], 2), 1)
	}
	start := "let $y := $x, $p := 1, $q := 1, $v := 'a' return "
	down := "declare function local:down($x as element(), $r as element()) { " + start + d.keyed(oneOf(d.chance,
		"<k [A]>{ $x/[D] ! local:down(., $r) }</k>", "([R], for $z in $x/[D] return local:down($z, $r))", "<k>{ $x/@id, $x/@to, $x/[D] ! local:down(., $r) }</k>"), 3) + " };\n"
	query := "let $r := /r, $x := $r return " + start + "<out>{ " + body + " }</out>\n"
	if strings.Contains(body, "local:down") {
		query = down + query
	}
	if p.Stages = []string{query}; d.oneIn(6) {
		p.Stages = append(p.Stages, oneOf(d.chance, "/*", "<out>{ //k ! <k>{ @* }</k> }</out>", "<out>{ /out/*[@a], /out/use }</out>", `<out>{ /out/k ! <k a="{ @b }" b="{ position() }"/> }</out>`)+"\n")
	}
	p.Out = keyedSchema(d.chance)
	return true
}

func keyedSchema(c chance) Schema {
	fields := oneOf(c, `<xs:field xpath="@a"/>`, `<xs:field xpath="@a"/>`, `<xs:field xpath="@a"/><xs:field xpath="@b"/>`)
	kind := oneOf(c, "unique", "unique", "unique", "key")
	keys := fmt.Sprintf(`<xs:%s name="key"><xs:selector xpath="%s"/>%s</xs:%s><xs:keyref name="ref" refer="key"><xs:selector xpath="use"/>%s</xs:keyref>`,
		kind, oneOf(c, "k", "k", ".//k", "k|part/k"), fields, kind, fields)
	inPart, inOut := "", keys
	if c.oneIn(6) {
		inPart, inOut = keys, ""
	}
	elements := ""
	for _, name := range []string{"k", "use", "s", "i"} {
		elements += `<xs:element name="` + name + `" type="Any"/>`
	}
	return xsd("out", "", `<xs:element name="out" type="Any">`+inOut+`</xs:element><xs:element name="part" type="Any">`+inPart+`</xs:element>
<xs:complexType name="Any">
  <xs:choice minOccurs="0" maxOccurs="unbounded">`+elements+`<xs:element ref="part"/></xs:choice>
  <xs:attribute name="a" type="xs:`+oneOf(c, "string", "string", "token", "token", "normalizedString", "integer")+`"/><xs:attribute name="b" type="xs:`+oneOf(c, "string", "token")+`"/>
  <xs:attribute name="id" type="xs:ID"/><xs:attribute name="to" type="xs:IDREF"/>
  <xs:attribute name="n"/><xs:attribute name="s"/><xs:attribute name="t"/>
</xs:complexType>`)
}
