package testkit

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Python has NumPy, PyTorch and ASE, and PythonWithJAX has JAX. .ci/run installs both.
var (
	Python        = cmp.Or(os.Getenv("PYTHON"), "python3")
	PythonWithJAX = cmp.Or(os.Getenv("JAX_PYTHON"), Python)
)

// A ModuleCase is a state, with the accelerations that an exported Python module must give for it.
type ModuleCase struct {
	Name   string `json:"name"`
	Module string `json:"module"`
	// Keywords are those of the module's functions.
	Keywords      map[string]any `json:"keywords"`
	Positions     []float64      `json:"positions"`
	Velocities    []float64      `json:"velocities"`
	Accelerations []float64      `json:"accelerations"`
}

// CheckModules lints the modules, and runs the cases in NumPy, PyTorch and JAX.
func CheckModules(t *testing.T, cases []ModuleCase) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cases.json")
	Must(0, os.WriteFile(path, Must(json.Marshal(cases)), 0o600))
	script := filepath.Join(Root(), "internal", "testkit", "testdata", "check_module.py")
	lint := []string{Python, "-m", "flake8", "--isolated"}
	for _, c := range cases {
		lint = append(lint, c.Module)
	}
	for name, command := range map[string][]string{
		"flake8": lint, "NumPy": {Python, script, "numpy", path}, "PyTorch": {Python, script, "torch", path}, "JAX": {PythonWithJAX, script, "jax", path},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
				t.Errorf("%v:\n%s", err, output)
			}
		})
	}
}
