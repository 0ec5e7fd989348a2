package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"
)

const mebibyte = 1 << 20

const header = "| work | xqtc: wall, CPU, memory | beside | result | target | met |\n| --- | --- | --- | --- | --- | --- |\n"

// A line is one line of the table.
type line struct {
	work           string
	ours           usage
	beside         string
	result, target string
	met            bool
}

func (l line) String() string {
	met := "**no**"
	if l.met {
		met = "yes"
	}
	return fmt.Sprintf("| %s | %s | %s | %s | %s | %s |", l.work, l.ours, l.beside, l.result, l.target, met)
}

func (u usage) String() string {
	return fmt.Sprintf("%s, %s, %.0f MiB", short(u.wall), short(u.cpu), float64(u.peak)/mebibyte)
}

// short writes a time in two or three digits.
func short(d time.Duration) string {
	switch {
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	case d < time.Second:
		return fmt.Sprintf("%.0f ms", 1000*d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func ratio[T ~int64](a, b T) float64 { return float64(a) / float64(b) }

// machine describes the hardware and the toolchain.
func machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for l := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(l, ":"); strings.TrimSpace(key) == "model name" {
			processor = strings.TrimSpace(value)
		}
	}
	return fmt.Sprintf("Measured on %d cores of %s, %s/%s, with %s.", runtime.NumCPU(), processor, runtime.GOOS, runtime.GOARCH, runtime.Version())
}
