package main

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"github.com/xqtc/xqtc/internal/files/source"
)

const (
	// defaultMemory is the memory limit in bytes, where GOMEMLIMIT gives none.
	defaultMemory = 2 << 30
	// memoryPoll is how often the memory in use is looked at. Most commands end before the first look.
	memoryPoll = 50 * time.Millisecond
)

// withinMemory returns a context that ends, with an error that names the limit, once memory runs short.
// The collector is told to stay under the limit, and work stops when live data fills three quarters of it.
func withinMemory(parent context.Context) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		limit := int64(0)
		for tick := time.Tick(memoryPoll); ; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
			if limit == 0 {
				limit = applyMemoryLimit()
			}
			if liveHeap() > uint64(limit/4*3) {
				cancel(&source.Error{Message: fmt.Sprintf("the memory limit of %d MiB was reached", limit>>20), Hint: "allow more with GOMEMLIMIT, as in GOMEMLIMIT=8GiB"})
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// applyMemoryLimit returns the limit. It keeps back an eighth of the default, since the collector's limit is soft.
func applyMemoryLimit() int64 {
	const soft = defaultMemory / 8 * 7
	if given := debug.SetMemoryLimit(-1); given != math.MaxInt64 && given != soft {
		return given
	}
	debug.SetMemoryLimit(soft)
	return defaultMemory
}
