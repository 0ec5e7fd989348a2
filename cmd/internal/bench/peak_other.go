//go:build !unix

package main

import "os"

// peakMemory returns zero, since only Unix reports it.
func peakMemory(*os.ProcessState) int64 { return 0 }
