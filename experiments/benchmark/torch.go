package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed torch_epoch.py
var torchScript []byte

func pythonProgram() string { return cmp.Or(os.Getenv("PYTHON"), "python3") }

// startTorch runs PyTorch on a problem in another process, until stop is called.
func startTorch(problem map[string]any) (_ *side, stop func(), err error) {
	dir, err := os.MkdirTemp("", "mclnn-benchmark")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(dir)
	script := filepath.Join(dir, "torch_epoch.py") // TorchScript reads its source from a file
	python := exec.Command(pythonProgram(), script)
	// By default glibc returns each large tensor to the system, which slows PyTorch.
	python.Env = append(os.Environ(), "MALLOC_MMAP_THRESHOLD_=1073741824", "MALLOC_TRIM_THRESHOLD_=4294967296")
	python.Stderr = os.Stderr
	requests, inErr := python.StdinPipe()
	output, outErr := python.StdoutPipe()
	if err := errors.Join(inErr, outErr, os.WriteFile(script, torchScript, 0o600), python.Start()); err != nil {
		return nil, nil, err
	}
	stop = func() {
		_ = requests.Close()
		_ = python.Wait()
	}
	answers := json.NewDecoder(output)
	ask := func(request, answer any) error {
		if err := errors.Join(json.NewEncoder(requests).Encode(request), answers.Decode(answer)); err != nil {
			return fmt.Errorf("PyTorch did not answer (%w): set PYTHON to a Python that has it", err)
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
	return &side{name: "PyTorch " + first.Setup, result: first.Result, epoch: epoch}, stop, nil
}
