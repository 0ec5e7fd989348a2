package check

import (
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// speakXSLT gives the run-time errors in stylesheets the codes that XSLT has for them.
func (r *Report) speakXSLT() {
	for i := range r.Findings {
		if f := &r.Findings[i]; load.IsStylesheet(f.Place.File) {
			f.Code = codes.InXSLT(f.Code)
		}
	}
}
