package project

import (
	"strings"
	"sync"

	"github.com/xqtc/xqtc/check"
)

// A pool holds one copy of each text that the reports of a run repeat. The zero pool is empty.
type pool struct {
	mutex sync.Mutex
	texts map[string]string
}

// detach makes a report small enough to keep to the end of a run: as it comes, each line that it quotes holds on to a whole file.
func (p *pool) detach(r *check.Report) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for i := range r.Findings {
		f := &r.Findings[i]
		p.share(&f.Code, &f.Message, &f.Label, &f.Rule, &f.Help, &f.Place.File, &f.Place.Text, &f.Schema.File, &f.Schema.Text)
	}
	for i := range r.Assumes {
		a := &r.Assumes[i]
		p.share(&a.Name, &a.Message, &a.Place.File, &a.Place.Text)
	}
	for _, list := range [][]string{r.Notes, r.Files, r.Sought} {
		for i := range list {
			p.share(&list[i])
		}
	}
}

func (p *pool) share(texts ...*string) {
	if p.texts == nil {
		p.texts = map[string]string{}
	}
	for _, text := range texts {
		shared, ok := p.texts[*text]
		if !ok {
			shared = strings.Clone(*text)
			p.texts[shared] = shared
		}
		*text = shared
	}
}
