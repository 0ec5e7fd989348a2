package settings

import (
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/xqtc/xqtc/internal/files/source"
)

// places knows where each key of a file is written. Keys are dotted paths, such as "check.0.in".
type places struct {
	file  *source.File
	spans map[string]source.Span
}

// locate finds the keys of a file that is known to be well-formed.
func locate(file *source.File) places {
	p := places{file, map[string]source.Span{}}
	var parser unstable.Parser
	parser.Reset([]byte(file.Text))
	table, seen := "", map[string]int{}
	for parser.NextExpression() {
		expression := parser.Expression()
		var parts []string
		var start int
		for key := expression.Key(); key.Next(); {
			parts, start = append(parts, string(key.Node().Data)), int(key.Node().Raw.Offset)
		}
		name := strings.Join(parts, ".")
		switch expression.Kind {
		case unstable.ArrayTable:
			seen[name]++
			fallthrough
		case unstable.Table:
			parts[0] += "." + strconv.Itoa(seen[parts[0]]-1)
			name = strings.Join(parts, ".")
			table = name + "."
		default:
			name = table + name
		}
		line, _ := file.Position(start)
		p.spans[name] = source.Span{File: file, Start: start, End: file.Line(line).End}
	}
	return p
}

// at returns the place of a key, or else of the nearest table around it.
func (p places) at(key string) source.Span {
	for {
		if span, ok := p.spans[key]; ok {
			return span
		}
		dot := strings.LastIndexByte(key, '.')
		if dot < 0 {
			return source.Span{File: p.file}
		}
		key = key[:dot]
	}
}
