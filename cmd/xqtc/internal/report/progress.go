package report

import (
	"fmt"
	"io"
	"strings"
	"time"
)

// The measures of a progress bar. Work that ends within one interval shows none.
const (
	barWidth    = 30
	barInterval = 100 * time.Millisecond
)

// A Progress is a bar on one line of a terminal. It is only a courtesy, so it ignores write errors.
type Progress struct {
	terminal io.Writer
	drawn    time.Time
	visible  bool
}

// NewProgress returns a bar that is not yet visible.
func NewProgress(terminal io.Writer) *Progress {
	return &Progress{terminal: terminal, drawn: time.Now()}
}

// Show redraws the bar, unless it was drawn a moment ago.
func (p *Progress) Show(done, total int) {
	if time.Since(p.drawn) < barInterval {
		return
	}
	p.drawn, p.visible = time.Now(), true
	_, _ = fmt.Fprintf(p.terminal, "\rchecking [%-*s] %d/%d", barWidth, strings.Repeat("=", barWidth*done/total), done, total)
}

// Clear removes the bar.
func (p *Progress) Clear() {
	if p.visible {
		_, _ = io.WriteString(p.terminal, "\r\x1b[K")
	}
}
