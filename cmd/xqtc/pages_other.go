//go:build !linux

package main

import "math"

func addressRoom() int64 { return math.MaxInt64 }

func preferLargePages(int) {}
