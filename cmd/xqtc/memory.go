package main

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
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
		limit, room, poll := int64(0), addressRoom(), memoryPoll
		if room < math.MaxInt64 {
			poll /= 10 // to pass that is a crash, so there is no waiting for the collector
		}
		for tick := time.Tick(poll); ; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
			if limit == 0 {
				limit = applyMemoryLimit()
			}
			cramped := room < math.MaxInt64 && memoryInUse() > uint64(room)
			if cramped || liveHeap() > uint64(limit/4*3) {
				hint := "allow more with GOMEMLIMIT, as in GOMEMLIMIT=8GiB"
				if cramped || limit == room {
					limit, hint = room, "that is what the limit on address space leaves; allow more with ulimit -v"
				}
				cancel(&source.Error{Message: fmt.Sprintf("the memory limit of %d MiB was reached", limit>>20), Hint: hint})
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// applyMemoryLimit returns the limit. It keeps back an eighth of its own, since the collector's limit is soft.
func applyMemoryLimit() int64 {
	own := min(defaultMemory, addressRoom())
	soft := own / 8 * 7
	if given := debug.SetMemoryLimit(-1); given != soft && given < addressRoom() {
		return given
	}
	debug.SetMemoryLimit(soft)
	return own
}

// memoryInUse returns the bytes that the process uses, garbage included.
func memoryInUse() uint64 {
	classes := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(classes)
	return classes[0].Value.Uint64() - classes[1].Value.Uint64() - classes[2].Value.Uint64()
}
