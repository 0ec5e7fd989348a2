package main

import (
	"math"
	"runtime"
	"runtime/debug"
	"syscall"
)

// preferLargePages asks for large pages under the next bytes of the heap, which many systems give only on request.
// A check walks tables all over its heap, and small pages cost it a sixth of its time. The block is never touched,
// and its addresses keep the advice once the collector has taken them back. Under a limit on memory, nothing is asked.
func preferLargePages(bytes int) {
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur != math.MaxUint64 || applyMemoryLimit() != defaultMemory {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_ = syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
