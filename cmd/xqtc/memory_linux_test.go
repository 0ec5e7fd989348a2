package main

import (
	"errors"
	"os/exec"
	"strings"
	"testing"
)

func TestLimitOnAddressSpaceGivesNoCrash(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "r.dtd", "<!ELEMENT r (a*)><!ELEMENT a EMPTY>")
	writeFile(t, "large.xml", "<r>"+strings.Repeat("<a/>", 3_900_000)+"</r>")
	if out, err := exec.Command("sh", "-c", "ulimit -v 1700000; xqtc --version").CombinedOutput(); err != nil {
		t.Skipf("this build does not start under the limit: %s", out)
	}
	out, err := exec.Command("sh", "-c", "ulimit -v 1700000; xqtc validate r.dtd large.xml").CombinedOutput()
	exit, _ := errors.AsType[*exec.ExitError](err)
	refused := exit != nil && exit.ExitCode() == int(statusUnusable) && strings.Contains(string(out), "allow more with ulimit -v")
	if !refused && !strings.HasPrefix(string(out), "valid") {
		t.Errorf("%v: %.300s", err, out)
	}
}
