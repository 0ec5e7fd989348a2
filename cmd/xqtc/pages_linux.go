package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"syscall"
)

// addressRoom returns the bytes that a limit on address space, such as that of ulimit -v, leaves for the heap; or
// math.MaxInt64. Go reserves over a gigabyte at its start.
var addressRoom = sync.OnceValue(func() int64 {
	const margin, least = 96 << 20, 32 << 20 // the heap grows 64 MiB at a time
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur >= math.MaxInt64 {
		return math.MaxInt64
	}
	var pages int64
	sizes, _ := os.ReadFile("/proc/self/statm") // without it, nothing counts as taken
	_, _ = fmt.Sscan(string(sizes), &pages)
	return max(int64(space.Cur)-pages*int64(os.Getpagesize())-margin, least)
})

// preferLargePages asks for large pages under the next bytes of the heap, which many systems give only on request.
// A check walks tables all over its heap, and small pages cost it a sixth of its time. The block is never touched,
// and its addresses keep the advice once the collector has taken them back. Under a limit on memory, nothing is asked.
func preferLargePages(bytes int) {
	if addressRoom() < math.MaxInt64 || applyMemoryLimit() != defaultMemory {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_ = syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
