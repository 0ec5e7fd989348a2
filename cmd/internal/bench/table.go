package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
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

// update puts lines into the table of a page, each in the place of the one for the same work or else at the end.
func update(path string, lines []line) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	before, rest, found := strings.Cut(string(text), header)
	if !found {
		return fmt.Errorf("%s has no table of figures", path)
	}
	table, after, _ := strings.Cut(rest, "\n\n")
	rows := strings.Split(table, "\n")
	for _, l := range lines {
		if i := slices.IndexFunc(rows, func(row string) bool { return strings.HasPrefix(row, "| "+l.work+" |") }); i >= 0 {
			rows[i] = l.String()
		} else {
			rows = append(rows, l.String())
		}
	}
	if strings.HasPrefix(after, measuredOn) {
		_, after, _ = strings.Cut(after, "\n\n")
	}
	return os.WriteFile(path, []byte(before+header+strings.Join(rows, "\n")+"\n\n"+machine()+"\n\n"+after), 0o600)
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

const measuredOn = "Measured on "

// machine describes the hardware, the toolchain and whether other work was running.
func machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for l := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(l, ":"); strings.TrimSpace(key) == "model name" {
			processor = strings.TrimSpace(value)
		}
	}
	text := fmt.Sprintf("%s%d cores of %s, %s/%s, with %s.", measuredOn, runtime.NumCPU(), processor, runtime.GOOS, runtime.GOARCH, runtime.Version())
	var load float64
	average, _ := os.ReadFile("/proc/loadavg") // likewise
	if _, err := fmt.Sscan(string(average), &load); err == nil && load > 1.5*float64(runtime.NumCPU()) {
		text += " Other work was running, so wall times, and the results that rest on them, mean little."
	}
	return text
}
