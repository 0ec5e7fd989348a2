package stdlib

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib/regex"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func patternFunctions() []entry {
	return []entry{
		{"fn:matches(string?, string; string) boolean raises FORX0002", fn.TakesPattern, func(c call) (xdm.Sequence, error) { return c.matches(c.text(1), c.text(2)) }},
		{"fn:replace(string?, string, string; string) string raises FORX0002", fn.TakesPattern, replace},
		{"fn:tokenize(string?) string*", total, tokenizeOnSpace},
		{"fn:tokenize(string?, string; string) string*", fn.TakesPattern, tokenize},
		{"fn:analyze-string(string?, string; string) element(analyze-string-result)", volatile | fn.TakesPattern | fn.MakesNodes, analyzeString},
	}
}

// compiled holds recent regular expressions. It is emptied when they reach maxCompiled instructions.
var compiled struct {
	sync.Mutex
	byText map[[2]string]*regex.Regexp
	size   int
}

const maxCompiled = 1 << 16

// regexp compiles an expression. The charge is the same whether or not it was compiled before.
func (c call) regexp(expr, flags string) (re *regex.Regexp, err error) {
	compiled.Lock()
	defer compiled.Unlock()
	if re = compiled.byText[[2]string{expr, flags}]; re == nil {
		if re, err = regex.Compile(expr, flags); err != nil {
			if _, catchable := xdm.Catchable(err); !catchable {
				_ = c.Spend(maxCompiled, 0) // the run ends here, but a search should know what it cost
			}
			improviseIf(c, strings.ContainsAny(flags, ";!")) // Saxon's and BaseX's own flags
			return nil, err
		}
		if compiled.size += re.Size(); compiled.size > maxCompiled || compiled.byText == nil {
			compiled.byText, compiled.size = map[[2]string]*regex.Regexp{}, re.Size()
		}
		compiled.byText[[2]string{expr, flags}] = re
	}
	return re, c.Spend(re.Size()/8, 0)
}

func (c call) matches(expr, flags string) (xdm.Sequence, error) {
	re, err := c.regexp(expr, flags)
	if err != nil {
		return nil, err
	}
	m, err := re.Find(c.text(0), 0, c)
	return truth(m != nil, err)
}

// separator compiles argument 1, which must not match the empty string.
func (c call) separator(flags string) (*regex.Regexp, error) {
	re, err := c.regexp(c.text(1), flags)
	if err != nil {
		return nil, err
	}
	m, err := re.Find("", 0, c)
	if m != nil {
		return nil, xdm.Errorf("FORX0003", "the regular expression %s matches the empty string", xdm.Quote(c.text(1)))
	}
	return re, err
}

// scan calls visit with each match in argument 0 and the text before it, and last with nil and the rest of the text.
func (c call) scan(re *regex.Regexp, visit func(before string, m regex.Match) error) error {
	s := c.text(0)
	for done, from := 0, 0; ; {
		m, err := re.Find(s, from, c)
		switch {
		case err != nil:
			return err
		case m == nil:
			return visit(s[done:], nil)
		}
		if err := visit(s[done:m[0]], m); err != nil {
			return err
		}
		done, from = m[1], max(m[1], m[0]+1)
	}
}

func replace(c call) (xdm.Sequence, error) {
	re, err := c.separator(c.text(3))
	if err != nil {
		return nil, err
	}
	template, ok := re.Template(c.text(2))
	if !ok {
		return nil, xdm.Errorf("FORX0004", `%s has a \ or a $ that is not escaped`, xdm.Quote(c.text(2)))
	}
	var out strings.Builder
	err = c.scan(re, func(before string, m regex.Match) error {
		if out.WriteString(before); m == nil {
			return nil
		}
		out.WriteString(template.Texts[0])
		for i, group := range template.Groups {
			if m[2*group] >= 0 {
				out.WriteString(c.text(0)[m[2*group]:m[2*group+1]])
			}
			out.WriteString(template.Texts[i+1])
			if err := c.fits(out.Len()); err != nil {
				return err
			}
		}
		return c.fits(out.Len())
	})
	return textOr(out.String(), err)
}

func tokenizeOnSpace(c call) (tokens xdm.Sequence, err error) {
	for token := range strings.FieldsFuncSeq(c.text(0), xdm.IsSpace) {
		if err := c.allot(1); err != nil {
			return nil, err
		}
		tokens = append(tokens, xdm.NewString(token))
	}
	return tokens, nil
}

func tokenize(c call) (tokens xdm.Sequence, err error) {
	re, err := c.separator(c.text(2))
	if err != nil || c.text(0) == "" {
		return nil, err
	}
	err = c.scan(re, func(token string, _ regex.Match) error {
		tokens = append(tokens, xdm.NewString(token))
		return c.allot(1)
	})
	return tokens, err
}

// fnElement returns an element in the namespace of the standard functions, and appends it to parent.
// Without a parent it declares the namespace.
func fnElement(parent *xmltree.Node, local string) *xmltree.Node {
	n := &xmltree.Node{Kind: xmltree.Element, Name: xmltree.Name{Space: xdm.FnNamespace, Local: local}}
	if parent == nil || parent.Kind == xmltree.Document {
		n.Bindings = []xmltree.Binding{{URI: xdm.FnNamespace}}
	}
	if parent != nil {
		parent.Append(n)
	}
	return n
}

func addText(n *xmltree.Node, s string) { n.Append(&xmltree.Node{Kind: xmltree.Text, Value: s}) }

func addAttribute(n *xmltree.Node, local, value string) {
	n.Append(&xmltree.Node{Kind: xmltree.Attribute, Name: xmltree.Name{Local: local}, Value: value})
}

func analyzeString(c call) (xdm.Sequence, error) {
	re, err := c.separator(c.text(2))
	if err != nil {
		return nil, err
	}
	result := fnElement(nil, "analyze-string-result")
	err = c.scan(re, func(before string, m regex.Match) error {
		if before != "" {
			addText(fnElement(result, "non-match"), before)
		}
		if m != nil {
			addGroup(fnElement(result, "match"), c.text(0), re, m, 0)
		}
		return c.Spend(len(m)*len(m)/bytesPerStep, (len(m)+2)*nodeBytes)
	})
	xmltree.Rank(result)
	return value(result, err)
}

// addGroup fills n with the text of a group, marking up the groups within it.
func addGroup(n *xmltree.Node, s string, re *regex.Regexp, m regex.Match, group int) {
	var inner []int
	for g := group + 1; g < len(re.Parents); g++ {
		if re.Parents[g] == group {
			inner = append(inner, g)
		}
	}
	slices.SortStableFunc(inner, func(a, b int) int { return cmp.Compare(m[2*a], m[2*b]) })
	done, end := m[2*group], m[2*group+1]
	for _, g := range inner {
		if m[2*g] >= done && m[2*g+1] <= end {
			addText(n, s[done:m[2*g]])
			child := fnElement(n, "group")
			addAttribute(child, "nr", strconv.Itoa(g))
			addGroup(child, s, re, m, g)
			done = m[2*g+1]
		}
	}
	addText(n, s[done:end])
}
