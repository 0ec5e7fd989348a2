package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

// The pace of garbage collection. Most of what a check allocates stays alive to its end,
// so at Go's default pace a quarter of the time goes on marking the same schemas again.
const (
	leastHeadroom = 96 << 20 // bytes that are allocated between two collections
	mostHeadroom  = 192 << 20
	projectHeap   = 752 << 20 // a project allocates gigabytes, so its heap may fill this, and outgrows it only to keep a quarter free
	largeHeap     = 240 << 20 // so may that of one query with this much alive, which takes seconds to mark
	smallCheck    = 5 << 20   // bytes allocated; a check that needs no more is quicker on small pages
	goHeapFloor   = 4 << 20   // Go paces a smaller heap as if it had this size
)

// paceCollector lets the heap quadruple between two collections, within the bounds on headroom, and grow by three quarters at least.
// So most checks end before the first, and a huge one needs less memory than by default. GOGC overrides it.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		repace(0)
	}
}

var largePages = sync.OnceFunc(func() { preferLargePages(projectHeap) })

// watchGrowth asks for large pages once a check turns out not to be small.
func watchGrowth(ctx context.Context) {
	allocated := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	for wait := 8 * time.Millisecond; ; wait += wait / 4 {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		if metrics.Read(allocated); allocated[0].Value.Uint64() > smallCheck {
			largePages()
			return
		}
	}
}

// inProject says that a project is being checked.
var inProject atomic.Bool

// paceForProject gives the heap the headroom of a project, until stop is called. The pace is a
// ratio, and with every core busy the call of repace comes too late to keep it right. So this polls.
func paceForProject() (stop func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	inProject.Store(true)
	largePages()
	done, live := make(chan struct{}), liveHeap()
	pace(live)
	go func() {
		for tick := time.Tick(memoryPoll); ; {
			select {
			case <-done:
				return
			case <-tick:
			}
			if now := liveHeap(); now != live {
				live = now
				pace(live)
			}
		}
	}()
	return func() { close(done) }
}

// collecting is held by the worker of a project that is collecting garbage. The heap's size counts garbage that
// is yet to be swept, so what has been allocated since the last collection is reckoned here.
var collecting struct {
	sync.Mutex
	cycles, allocated uint64 // when that collection was first noticed
}

// betweenQueries is withinMemory for the next query of a project. If a collection is nearly due, it runs that first, and the
// other workers wait as they come here. One that runs beside busy workers takes four times as long, and slows them all the while.
func betweenQueries(ctx context.Context) (_ context.Context, release func()) {
	collecting.Lock()
	defer collecting.Unlock()
	if inProject.Load() && isCollectionDue() {
		debug.SetGCPercent(-1) // this waits for a collection that is under way, which will then do
		if isCollectionDue() {
			runtime.GC()
		}
		pace(liveHeap())
	}
	return withinMemory(ctx)
}

func isCollectionDue() bool {
	heap := []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(heap)
	cycles, allocated := heap[0].Value.Uint64(), heap[1].Value.Uint64()
	if cycles != collecting.cycles {
		collecting.cycles, collecting.allocated = cycles, allocated
	}
	return allocated-collecting.allocated > headroom(liveHeap())/4*3
}

// headroom returns the bytes that may be allocated between two collections.
func headroom(live uint64) uint64 {
	if inProject.Load() || live > largeHeap {
		return max(projectHeap-min(live, projectHeap), live/3)
	}
	return max(min(max(3*live, leastHeadroom), mostHeadroom), live/4*3)
}

func pace(live uint64) { debug.SetGCPercent(int(100 * headroom(live) / max(live, goHeapFloor))) }

// repace sets the pace for a live heap, and arranges to be called again after the next collection.
func repace(live uint64) {
	pace(live)
	runtime.AddCleanup(new(*byte), func(struct{}) { repace(liveHeap()) }, struct{}{})
}

// liveHeap returns the bytes that the last collection found in use.
func liveHeap() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
