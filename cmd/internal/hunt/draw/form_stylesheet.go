package draw

import (
	"fmt"
	"strings"
)

// This form draws a stylesheet, and leaves it to another form to make that fail.

func init() { addForm(2, form{name: "stylesheet", draw: stylesheet, open: true}) }

// Extension returns that of the file for the text of a stage.
func Extension(text string) string {
	if strings.HasPrefix(text, "<xsl:stylesheet") {
		return ".xsl"
	}
	return ".xq"
}

func stylesheet(d *drawer, p *Problem) bool {
	if d.prefix == "*:" {
		return false
	}
	d.sheet = sheet{drawer: d, version: oneOf(d.chance, "1.0", "1.0", "2.0")}.text()
	return oneOf(d.chance, forbiddenValue, forbiddenShape, forbiddenShape, runTimeError)(d, p)
}

// A sheet draws the parts of a stylesheet. Templates are applied only downwards, so every run ends.
type sheet struct {
	*drawer
	version string
	named   bool // it is inside the named template, which does not call itself
}

func (s sheet) text() string {
	lines := []string{
		fmt.Sprintf(`<xsl:stylesheet version=%q xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:p="urn:p" xmlns:t="urn:t" exclude-result-prefixes="p t">`, s.version),
		`<xsl:template match="/*" priority="9"><xsl:param name="v"/><out>` + s.content(2) + `</out></xsl:template>`,
		`<xsl:key name="k" match="` + s.name() + `" use="` + oneOf(s.chance, ".", "@k") + `"/>`,
	}
	if s.oneIn(4) {
		lines = append(lines, `<xsl:strip-space elements="`+oneOf(s.chance, "*", s.name())+`"/>`)
	}
	if s.oneIn(3) {
		lines = append(lines, `<xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>`)
	}
	for range s.IntN(4) {
		lines = append(lines, `<xsl:template match="`+s.pattern()+`"`+oneOf(s.chance, "", "", "", ` mode="m"`, ` priority="1"`)+
			`><xsl:param name="v"`+oneOf(s.chance, "", ` select="2"`)+`/>`+s.content(1)+`</xsl:template>`)
	}
	s.named = true
	return strings.Join(append(lines, `<xsl:template name="n"><xsl:param name="v"/>`+s.content(1)+`</xsl:template>`, "</xsl:stylesheet>\n"), "\n")
}

func (s sheet) name() string { return s.prefix + oneOf(s.chance, "a", "a", "b", "c") }

func (s sheet) pattern() string {
	return oneOf(s.chance, s.name(), s.name(), "*", "text()", "@*", s.name()+"/"+s.name(), s.name()+"//*", s.name()+"[1]",
		s.name()+"[last()]", "*[2]", s.name()+"["+s.nodes()+"]", s.name()+"|"+s.name())
}

func (s sheet) nodes() string {
	return oneOf(s.chance, s.name(), s.name(), "*", "node()", "text()", "@k", s.name()+"/*", ".//"+s.name(), s.name()+"[1]", s.name()+"|"+s.name())
}

func (s sheet) value(depth int) string {
	if depth == 0 {
		return oneOf(s.chance, s.nodes(), s.nodes(), ".", "$v", "1", "'a'", "position()", "last()", "name()", "count("+s.nodes()+")", "key('k', .)", "key('k', @k)")
	}
	a, b := s.value(depth-1), s.value(depth-1)
	return oneOf(s.chance, a, a, "number("+a+")", "string("+a+")", "concat("+a+", "+b+")", "sum("+s.nodes()+")", "not("+a+")",
		"("+a+") "+oneOf(s.chance, "+", "-", "*", "div", "mod")+" "+b, "("+a+") "+oneOf(s.chance, "=", "!=", "&lt;", "&gt;=")+" "+b)
}

func (s sheet) content(depth int) (text string) {
	for range 1 + s.IntN(2) {
		text += s.instruction(depth)
	}
	return text
}

func (s sheet) instruction(depth int) string {
	given := oneOf(s.chance, "", `<xsl:with-param name="v" select="`+s.value(0)+`"/>`, `<xsl:with-param name="v">1</xsl:with-param>`)
	sorted := oneOf(s.chance, "", "", "", `<xsl:sort select="."/>`, `<xsl:sort select="." data-type="number" order="descending"/>`)
	leaves := []string{
		`<xsl:value-of select="` + s.value(1) + `"/>`, `<xsl:value-of select="` + s.value(2) + `"/>`, `<xsl:copy-of select="` + s.nodes() + `"/>`,
		`<xsl:apply-templates/>`, `<x v="{` + s.value(1) + `}"/>`, `<xsl:attribute name="v"><xsl:value-of select="` + s.value(1) + `"/></xsl:attribute>`,
		`<xsl:apply-templates select="` + s.nodes() + `"` + oneOf(s.chance, "", "", ` mode="m"`) + `>` + sorted + given + `</xsl:apply-templates>`,
		oneOf(s.chance, "a", "<y/>", "<xsl:number/>", `<xsl:if test="`+s.value(1)+`"><xsl:message terminate="yes"/></xsl:if>`),
	}
	if !s.named {
		leaves = append(leaves, `<xsl:call-template name="n">`+given+`</xsl:call-template>`)
	}
	if depth == 0 || s.oneIn(2) {
		return oneOf(s.chance, leaves...)
	}
	inside := s.content(depth - 1)
	return oneOf(s.chance, `<xsl:if test="`+s.value(1)+`">`+inside+`</xsl:if>`, `<xsl:for-each select="`+s.nodes()+`">`+sorted+inside+`</xsl:for-each>`,
		`<z>`+inside+`</z>`, `<xsl:choose><xsl:when test="`+s.value(1)+`">`+inside+`</xsl:when><xsl:otherwise><y/></xsl:otherwise></xsl:choose>`)
}
