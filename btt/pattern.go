package btt

import "github.com/xqtc/xqtc/internal/types/grammar"

// Pattern returns the elements and text that the shape may hold, as its schema wrote them.
func (sh *Shape) Pattern() *grammar.Pattern { return sh.content }
