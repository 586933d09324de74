package main

import (
	"errors"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this binary on the PATH as mclnn.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"mclnn": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// exits CODE ARGS... runs mclnn, and wants that exit code.
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			code := 0
			if exit := new(exec.ExitError); errors.As(ts.Exec("mclnn", args[1:]...), &exit) {
				code = exit.ExitCode()
			}
			if strconv.Itoa(code) != args[0] {
				ts.Fatalf("exit code %d, want %s", code, args[0])
			}
		},
	}})
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range newRoot().Commands() {
		if !strings.Contains(command.Example, "mclnn "+command.Name()) {
			t.Errorf("%s --help has no example", command.Name())
		}
	}
}

// shell runs a script in dir, with args as $1 and on, and returns what it printed.
func shell(t *testing.T, dir, script string, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	sh := exec.Command("bash", append([]string{"-euo", "pipefail", "-c", script, "bash"}, args...)...)
	sh.Dir, sh.Stderr = dir, &complaints
	output, err := sh.Output()
	if err != nil {
		t.Fatalf("%s\nfailed with %v:\n%s%s", script, err, output, &complaints)
	}
	return string(output)
}
