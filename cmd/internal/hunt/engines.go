package main

import (
	"bufio"
	"embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
)

//go:embed *.java
var drivers embed.FS

// Where the judge's setup puts the engines.
const (
	saxonJar = ".local/share/xqtc-judge/lib/SaxonHE/saxon-he-12.5.jar" // under the home folder
	jingJar  = "/usr/share/java/jing.jar"
	basexJar = "/usr/share/java/basex.jar" // from Debian's package basex
)

// A refusal says why the engines can give no opinion.
type refusal string

func (r refusal) Error() string { return string(r) }

// engines are Saxon, BaseX, Xerces and Jing in one JVM. Driver.java describes the requests.
type engines struct {
	jvm      *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
}

func startEngines(judge, scratch string) (*engines, error) {
	home, err := os.UserHomeDir()
	if err != nil {
		return nil, err
	}
	sources := filepath.Join(scratch, "java")
	if err := os.CopyFS(sources, drivers); err != nil {
		return nil, err
	}
	classes := strings.Join([]string{scratch, filepath.Join(home, saxonJar), jingJar, basexJar}, string(filepath.ListSeparator))
	const grammarPool = "--add-exports=java.xml/com.sun.org.apache.xerces.internal.util=ALL-UNNAMED"
	javac := exec.Command("javac", "-J-XX:TieredStopAtLevel=1", grammarPool, "-cp", classes, "-d", scratch,
		filepath.Join(sources, "Driver.java"), filepath.Join(sources, "BaseX.java"), filepath.Join(filepath.Dir(judge), "Replay.java"))
	if said, err := javac.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("javac: %w\n%s", err, said)
	}
	e := &engines{jvm: exec.Command("java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmn256m", "-Xmx2g",
		"-Djdk.xml.maxOccurLimit=0", grammarPool, "-cp", classes, "Driver")}
	e.jvm.Stderr = os.Stderr
	if e.requests, err = e.jvm.StdinPipe(); err != nil {
		return nil, err
	}
	answers, err := e.jvm.StdoutPipe()
	if err != nil {
		return nil, err
	}
	e.answers = bufio.NewReader(answers)
	return e, e.jvm.Start()
}

func (e *engines) stop() error { return errors.Join(e.requests.Close(), e.jvm.Wait()) }

// ask sends one request. NUL separates its fields and U+0001 ends it, since XML can hold neither.
func (e *engines) ask(fields ...string) (string, error) {
	if _, err := io.WriteString(e.requests, strings.Join(fields, "\x00")+"\x01"); err != nil {
		return "", err
	}
	answer, err := e.answers.ReadString('\n')
	if err != nil {
		return "", fmt.Errorf("the JVM ended: %w", err)
	}
	answer = strings.TrimSpace(answer)
	if why, refused := strings.CutPrefix(answer, "refused "); refused {
		return "", refusal(why)
	}
	return answer, nil
}

// compile makes a subject the one that run runs.
func (e *engines) compile(s *subject, texts []string) error {
	fields := []string{"compile", s.schemas[output]}
	for i, text := range texts {
		engine := "saxon"
		if draw.HasUpdates(text) {
			engine = "basex"
		}
		fields = append(fields, engine, s.queries[i], text)
	}
	_, err := e.ask(fields...)
	return err
}

// run runs a stretch of a pool, as far as the first input that fails. It says why that one does.
func (e *engines) run(pool string, from, to int) (ran int, failure string, err error) {
	answer, err := e.ask("run", pool, strconv.Itoa(from), strconv.Itoa(to))
	if err != nil {
		return 0, "", err
	}
	count, failure, _ := strings.Cut(answer, " ")
	ran, err = strconv.Atoi(count)
	return ran, failure, err
}
