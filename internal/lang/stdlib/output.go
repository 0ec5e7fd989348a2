package stdlib

import (
	"cmp"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An output is text that is being built. After the first error nothing more is written.
type output struct {
	call
	buffer   strings.Builder
	err      error
	indented bool // whether lists take a line for each thing
	open     bool // whether the text is up to the processor, though an error is not
	level    int
}

func (o *output) put(parts ...string) {
	for _, part := range parts {
		if o.stop(o.fits(o.buffer.Len() + len(part))); o.err == nil {
			o.buffer.WriteString(part)
		}
	}
}

func (o *output) stop(err error) { o.err = cmp.Or(o.err, err) }

func (o *output) result() (xdm.Sequence, error) {
	improviseIf(o, o.err == nil && (o.open || o.indented))
	return textOr(o.buffer.String(), o.err)
}

// list writes n things between two brackets, with commas between them.
func (o *output) list(open string, n int, write func(i int), closer string) {
	o.put(open)
	o.level++
	for i := 0; i < n && o.err == nil; i++ {
		if i > 0 {
			o.put(",")
		}
		o.newLine()
		write(i)
	}
	if o.level--; n > 0 {
		o.newLine()
	}
	o.put(closer)
}

func (o *output) newLine() {
	if o.indented {
		o.put("\n", strings.Repeat("  ", o.level))
	}
}
