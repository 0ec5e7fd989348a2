package inspect

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery"
)

// maxEndings bounds how deep in brackets, tags and clauses a cursor may be.
const maxEndings = 64

// endings are what the start of a query may lack, besides end tags and quotes.
var endings = [...]string{
	")", "]", "}", "/>", ";", " 0", " else ()", " return ()", " then ()", " satisfies ()", " default return ()", " {}", " catch * {}", " case item() return ()", `=""`,
}

// A draft is what the parser makes of the start of a query.
type draft struct {
	whole   bool   // it is a query already
	viable  bool   // it has no error before its end
	awaited string // the end tag or the quote that it lacks, if it ends in text
}

func parse(text string) draft {
	noModules := func(string) (*source.File, error) { return nil, fs.ErrNotExist }
	_, err := xquery.Compile(&source.File{Text: text}, xquery.Options{Read: noModules})
	placed, ok := errors.AsType[*source.Error](err)
	switch {
	case !ok || placed.Code != "XPST0003" && placed.Code != "XQST0118":
		return draft{whole: true, viable: true}
	case strings.HasPrefix(placed.Hint, "add </"):
		return draft{viable: true, awaited: strings.TrimPrefix(placed.Hint, "add ")}
	case strings.HasSuffix(placed.Message, "attribute value is never closed"):
		return draft{viable: true, awaited: placed.Span.Text()}
	}
	return draft{viable: placed.Span.Start == len(text)}
}

// mended yields the texts that may be meant by an unfinished query, the most faithful first.
// It closes what is open at the cursor one ending at a time, and after each tries the rest of the
// text again. That rest may hold the callers of a function, so it is dropped only at last.
func mended(ctx context.Context, before, after string) iter.Seq[string] {
	return func(yield func(string) bool) {
		d := parse(before)
		for range maxEndings {
			if ctx.Err() != nil || after != "" && parse(before+after).whole && !yield(before+after) {
				return
			}
			if d.whole {
				_ = yield(before) && yield(before+" ()") // in Oracle's dialect, a prolog parses with no body
				return
			}
			if before, d = extend(ctx, before, d); !d.viable {
				return
			}
		}
	}
}

// extend adds the first ending that the parser takes.
func extend(ctx context.Context, text string, d draft) (string, draft) {
	if d.awaited != "" {
		return text + d.awaited, parse(text + d.awaited)
	}
	for _, ending := range endings {
		if next := parse(text + ending); next.viable || ctx.Err() != nil {
			return text + ending, next
		}
	}
	return text, draft{}
}
