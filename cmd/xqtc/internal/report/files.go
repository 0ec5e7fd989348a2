package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/cmd/xqtc/internal/atomicfile"
)

// WriteWitnesses writes each counter-example into a folder of its own under dir, such as
// 1-discs-unexpected-element, with a file for each input, intermediate document and output.
func WriteWitnesses(dir string, run *Run) error {
	written := 0
	for _, file := range run.Files {
		for _, f := range file.findings() {
			if f.Witness == nil {
				continue
			}
			written++
			query := strings.TrimSuffix(filepath.Base(f.Place.File), filepath.Ext(f.Place.File))
			if err := writeWitness(filepath.Join(dir, safeName(fmt.Sprintf("%d-%s-%s", written, query, f.Code))), f.Witness); err != nil {
				return err
			}
		}
	}
	return nil
}

func writeWitness(dir string, w *check.Witness) error {
	files := map[string]string{}
	for i, in := range w.Inputs {
		extension := ".xml"
		if strings.HasPrefix(in.Bind, "value:") {
			extension = ".txt"
		}
		name := safeName(strings.TrimSuffix(in.Bind, extension)) + extension
		if _, taken := files[name]; taken {
			name = fmt.Sprintf("%d-%s", i+1, name)
		}
		files[name] = in.Text
	}
	for i, document := range w.Intermediate {
		files[fmt.Sprintf("stage-%d.xml", i+1)] = document
	}
	if w.Output != "" {
		files["output.xml"] = w.Output
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for name, text := range files {
		if err := atomicfile.Write(filepath.Join(dir, name), []byte(text)); err != nil {
			return err
		}
	}
	return nil
}

// safeName turns text from a query into one short file name, so that nothing is written outside the folder.
func safeName(text string) string {
	const longest = 60
	name := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '.' {
			return r
		}
		return '-'
	}, text))
	return string(name[:min(len(name), longest)])
}
