package main

import (
	"fmt"
	"io"
	"os"

	"github.com/mattn/go-isatty"

	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && os.Getenv("TERM") != "dumb" && (isatty.IsTerminal(file.Fd()) || isatty.IsCygwinTerminal(file.Fd()))
}

// colored follows the conventions of NO_COLOR and CLICOLOR_FORCE.
func colored(w io.Writer) bool {
	force := os.Getenv("CLICOLOR_FORCE")
	return os.Getenv("NO_COLOR") == "" && (force != "" && force != "0" || isTerminal(w))
}

// printData writes XML or a query's result on a line. It is exact, except that a terminal gets no control character.
func printData(w io.Writer, text string) error {
	if isTerminal(w) {
		text = report.EscapeXML(text)
	}
	_, err := fmt.Fprintln(w, text)
	return err
}

// printNotes writes notes to standard error, for commands whose standard output is data.
func printNotes(stderr io.Writer, notes []string) {
	for _, note := range notes {
		_, _ = fmt.Fprintln(stderr, "note:", report.Escape(note)) // there is nowhere left to report to
	}
}
