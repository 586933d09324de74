package main

import (
	"cmp"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed *_epoch.py jax_baselines.py
var scripts embed.FS

// A rival is a Python library that computes an epoch.
type rival struct {
	name, variable string // the environment variable names its Python
	script         string
}

// rivals returns PyTorch, and then JAX if it has a Python.
func rivals() []rival {
	all := []rival{{"PyTorch", "PYTHON", "torch_epoch.py"}}
	if os.Getenv("JAX_PYTHON") != "" {
		all = append(all, rival{"JAX", "JAX_PYTHON", "jax_epoch.py"})
	}
	return all
}

func pythonProgram() string { return cmp.Or(os.Getenv("PYTHON"), "python3") }

// start runs the rival on a problem in another process, until stop is called.
func (r rival) start(problem map[string]any) (_ *side, stop func(), err error) {
	dir, err := os.MkdirTemp("", "mclnn-benchmark")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(dir)
	script := filepath.Join(dir, r.script) // TorchScript reads its source from a file
	python := exec.Command(cmp.Or(os.Getenv(r.variable), pythonProgram()), script)
	// By default glibc returns each large tensor to the system, which slows both.
	python.Env = append(os.Environ(), "MALLOC_MMAP_THRESHOLD_=1073741824", "MALLOC_TRIM_THRESHOLD_=4294967296")
	python.Stderr = os.Stderr
	requests, inErr := python.StdinPipe()
	output, outErr := python.StdoutPipe()
	if err := errors.Join(inErr, outErr, os.CopyFS(dir, scripts), python.Start()); err != nil {
		return nil, nil, err
	}
	stop = func() {
		_ = requests.Close()
		_ = python.Wait()
	}
	answers := json.NewDecoder(output)
	ask := func(request, answer any) error {
		if err := errors.Join(json.NewEncoder(requests).Encode(request), answers.Decode(answer)); err != nil {
			return fmt.Errorf("%s did not answer (%w): set %s to a Python that has it", r.name, err, r.variable)
		}
		return nil
	}
	problem["trials"] = 6
	if *quick {
		problem["trials"] = 1
	}
	var first struct {
		Setup  string
		Result []float64
	}
	if err := ask(problem, &first); err != nil {
		stop()
		return nil, nil, err
	}
	epoch := func() (seconds float64, err error) {
		err = ask(nil, &seconds)
		return seconds, err
	}
	return &side{name: r.name + " " + first.Setup, result: first.Result, epoch: epoch}, stop, nil
}
