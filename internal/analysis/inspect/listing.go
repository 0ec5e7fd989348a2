package inspect

import (
	"fmt"

	"github.com/xqtc/xqtc/internal/files/source"
)

// A Listing is the text of a query and its modules, with what is known at each site. It is plain data.
type Listing struct {
	Files []ListedFile
	Sites []ListedSite
}

// A ListedFile is the text of one module.
type ListedFile struct {
	Path, Text string
	Comments   [][2]int // the byte offsets of each one's start and end
}

// A ListedSite is a Site.
type ListedSite struct {
	File         int // an index into Files
	Start, End   int // the byte offsets of its anchor
	Excerpt      string
	Type         string
	Declarations []string
	From         []int // its Sources, as indexes into Sites
	Proved       bool  // it could fail, and was proved not to
}

// List returns the Listing of the query, in which the operations at some places are marked as proved.
func (q *Query) List(proved []source.Span) Listing {
	var l Listing
	files := map[*source.File]int{}
	for i, file := range q.Program.Files {
		files[file], l.Files = i, append(l.Files, ListedFile{Path: file.Path, Text: file.Text})
	}
	for _, comment := range q.Program.Comments {
		if i, listed := files[comment.File]; listed {
			l.Files[i].Comments = append(l.Files[i].Comments, [2]int{comment.Start, comment.End})
		}
	}
	safe := map[source.Span]bool{}
	for _, span := range proved {
		safe[span] = true
	}
	sites := q.Sites()
	numbers := map[source.Span]int{} // by anchor, so that a copy of a variable stands for its original
	for _, s := range sites {
		anchor := s.Anchor()
		if _, taken := numbers[anchor]; taken || anchor.Start == anchor.End {
			continue
		}
		numbers[anchor] = len(l.Sites)
		listed := ListedSite{File: files[anchor.File], Start: anchor.Start, End: anchor.End, Excerpt: s.Span().Excerpt(), Type: q.Describe(s, Brief)}
		listed.Proved = s.Expr != nil && (safe[s.Span()] || lastStep(s.Expr) != nil && safe[lastStep(s.Expr).Source])
		listed.Declarations = Cited(q.Declarations(s), Brief)
		l.Sites = append(l.Sites, listed)
	}
	for _, s := range sites {
		if to, listed := numbers[s.Anchor()]; listed && l.Sites[to].From == nil {
			for _, source := range q.Sources(s) {
				if from, listed := numbers[source.Anchor()]; listed && from != to {
					l.Sites[to].From = append(l.Sites[to].From, from)
				}
			}
		}
	}
	return l
}

// Cited returns a line for each declaration, with its place. It stops after most.
func Cited(all []Declaration, most int) (lines []string) {
	for i, d := range all {
		if i == most && len(all)-1 > most {
			return append(lines, fmt.Sprintf("… and %d more", len(all)-most))
		}
		line, _ := d.Span.File.Position(d.Span.Start)
		lines = append(lines, fmt.Sprintf("%s (%s:%d)", d.Text, d.Span.File.Path, line))
	}
	return lines
}
